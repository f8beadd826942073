"""Links between sites of the same kind, such as two towers or two nodes of a mesh.

Each site is read once, as a transmitter. Its antenna and radio then apply at either end of a link.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..errors import InputError, PathError
from ..inputs.links import Links
from ..inputs.parameters.arrays import to_heights_above_ground
from ..inputs.parameters.end_inputs import RX, TX
from ..inputs.parameters.link_parameters import INPUTS, TWINS, LinkParameters, base_of
from ..inputs.sites import Sites, links_between
from ..inputs.tables.findings import Findings
from ..limits import MIN_PATH_M
from ..terrain.dem import Dem
from ..terrain.tile_fetching import fetch_around_each
from .pairs import Pairs

# Two radios whose frequencies differ by more than this fraction are in different bands.
SAME_BAND = 0.05
# The other end's values come from the other site. These placeholders prevent warnings that they are missing.
_UNUSED_RECEIVER = {RX.power: 0.0, RX.sensitivity: -100.0}


def without_receiver(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the inputs of the transmitting end and of the whole link."""
    return {name: value for name, value in given.items() if INPUTS[name].end != "rx"}


def facing(given: Mapping[str, Any], other: Mapping[str, Any]) -> LinkParameters:
    """Return the parameters of a link from the transmitting end of `given` to that of `other`."""
    twins = {TWINS[name]: value for name, value in other.items() if INPUTS[name].end == "tx"}
    return LinkParameters.of(without_receiver(given) | twins)


def for_all_nodes(params: LinkParameters) -> LinkParameters:
    """Return the options with each value at both ends. A node both transmits and receives."""
    given = without_receiver(params.given)
    for name, value in params.given.items():
        if INPUTS[name].end == "rx":
            twin = TWINS[name]
            same = [each for each in given if base_of(each) == base_of(twin)]
            if same and given.get(twin) != value:
                raise InputError(
                    f"`{same[0]}` and `{name}` differ, but each node both transmits and receives. Give only "
                    "one of them, and put the differences between nodes in a column."
                )
            given[twin] = value
    return facing(given, given)


class Peers:
    """The inputs of sites that have links to each other.

    `options` must have the same values at both ends. `rows` has the sites that can be used, and `found` the
    reason why each other site cannot.
    """

    def __init__(self, sites: Sites, options: LinkParameters, dem: Dem) -> None:
        self.sites, self.options = sites, options
        own = links_between({sites: np.arange(len(sites))}, options.with_values(**_UNUSED_RECEIVER))
        self._resolved, self._settings, self.found = own.resolved, own.settings, own.found
        self.found.errors |= sites.found.errors
        self.found.warnings[:0] = sites.found.warnings
        ground_m = self._ground_m(dem)
        self._radio, of_heights = to_heights_above_ground(own.radio, ground_m, ground_m * np.nan)
        self.found.errors = of_heights.errors | self.found.errors
        self.found.incomplete |= of_heights.incomplete
        for row, text in of_heights.row_warnings.items():
            self.found.warn([row], f"{sites.title(row)}: {text}")
        for name, noun, option in (
            (TX.power, "power", TX.power),
            (TX.sensitivity, "sensitivity", "sensitivity_dbm"),
        ):
            self.found.fail(
                np.flatnonzero(np.isnan(self._radio[name])),
                f"It has no {noun}, and a link must work in both directions. Fill it in, or set `{option}`.",
            )
        self.rows = np.setdiff1d(sites.rows, list(self.found.errors)).astype(int)

    def _ground_m(self, dem: Dem) -> FloatArray:
        sites, ground_m = self.sites, np.full(len(self.sites), np.nan)
        fetch_around_each(dem, sites.positions[sites.rows], 1.0)
        ground_m[sites.rows] = dem.ground.heights_at(*sites.positions[sites.rows, ::-1].T)
        for row in sites.rows[np.isnan(ground_m[sites.rows])].tolist():
            try:
                dem.check_site(sites.site(row), sites.noun.lower())
            except PathError as error:
                self.found.fail([row], str(error))
        return ground_m

    @property
    def inputs(self) -> dict[str, str]:
        """The source of each input, for the list of a run's inputs."""
        own = {
            name: text
            for name, text in self.found.inputs.items()
            if name not in INPUTS or INPUTS[name].end != "rx"
        }
        return {f"{self.sites.noun.lower()}s": self.sites.origin} | own

    def given_at(self, row: int) -> dict[str, Any]:
        """Return the inputs of one site, with its height above the ground."""
        given = without_receiver(self._resolved.parameters_at(row).given)
        given.pop(TX.height_amsl, None)
        return given | {TX.height: float(self._radio[TX.height][row])}

    def can_link(self, pairs: Pairs, others: "Peers") -> BoolArray:
        """Return which pairs with `others` are at different positions and in the same band."""
        ratio = self._radio["frequency_hz"][pairs.tx_rows] / others._radio["frequency_hz"][pairs.rx_rows]
        return (np.maximum(ratio, 1 / ratio) <= 1 + SAME_BAND) & (pairs.distance_m >= MIN_PATH_M)

    def links(self, pairs: Pairs, others: "Peers") -> Links:
        """Return the links from these sites to `others`. The first site gives a whole link's inputs."""

        def source(name: str) -> tuple[Peers, str, IntArray]:
            return (
                (others, TWINS[name], pairs.rx_rows)
                if INPUTS[name].end == "rx"
                else (self, name, pairs.tx_rows)
            )

        radio, settings = {}, {}
        for name in self._radio:
            peers, own_name, rows = source(name)
            radio[name] = peers._radio[own_name][rows]
        for name in (
            *self._settings,
            *(TWINS[each] for each in others._settings if INPUTS[each].end == "tx"),
        ):
            peers, own_name, rows = source(name)
            settings[name] = peers._resolved.values(own_name)[rows]
        settings.pop("dem_error_m", None)
        is_incomplete = np.isin(pairs.tx_rows, list(self.found.incomplete))
        is_incomplete |= np.isin(pairs.rx_rows, list(others.found.incomplete))
        return Links(
            pairs.ends, radio, settings, Findings(incomplete=set(np.flatnonzero(is_incomplete).tolist()))
        )
