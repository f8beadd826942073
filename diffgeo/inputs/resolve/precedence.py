"""The rule of precedence: each input of each row comes from the first source that has a value for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum, auto
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import BoolArray, FloatArray
from ..parameters.arrays import has_antenna
from ..parameters.climate import has_weather
from ..parameters.end_inputs import END_INPUTS, EndInputs
from ..parameters.link_parameters import INPUTS, QUANTITIES, RASTERS, LinkParameters, base_of
from ..parameters.specs import Quantity


class ValueSource(IntEnum):
    """The sources of a value, from the highest precedence to the lowest."""

    # The cell in the link's row.
    CELL = auto()
    # The site at the end that the input belongs to. An input of the whole link belongs to the transmitter.
    SITE = auto()
    # The site at the other end, if its header names the input's end, like a tower's `CPE height`, or no end.
    OTHER_SITE = auto()
    # Exception: if only one end has a table, as on a map, a site's `sensitivity_dbm` or `rx_gain_dbi`
    # describes the other end. If both ends have a table, such a column describes the radio at the site
    # itself.
    LONE_SITE = auto()
    # The catalogue's values for the radio that a cell or a site names.
    RADIO = auto()
    # An option that the user gave in this run, and then the radio that an option names.
    OPTION = auto()
    OPTION_RADIO = auto()
    # A value that an earlier run recorded in the row, and then a recorded value that was the default.
    RECORD = auto()
    RECORDED_DEFAULT = auto()
    # Exception: the height at which a KML line was drawn is in a cell, but it is often arbitrary.
    DRAWN_HEIGHT = auto()
    # The value shown in the QGIS dock, for a link that has no full record.
    DOCK = auto()
    # The radio that the record or the dock names.
    STORED_RADIO = auto()
    # The gain that the row's pattern file states.
    PATTERN = auto()
    # The default. Climate values are looked up later, when the path is known.
    DEFAULT = auto()


FROM_TABLES = (
    ValueSource.CELL,
    ValueSource.SITE,
    ValueSource.OTHER_SITE,
    ValueSource.LONE_SITE,
    ValueSource.DRAWN_HEIGHT,
)
DEFAULTS = (ValueSource.RECORDED_DEFAULT, ValueSource.DEFAULT)
FROM_RADIOS = (ValueSource.RADIO, ValueSource.OPTION_RADIO, ValueSource.STORED_RADIO)
_IMPLIED = (*DEFAULTS, *FROM_RADIOS, ValueSource.PATTERN)
# If one source gives an input in both of its forms, these forms take precedence.
_PREFERRED_FORMS = ("tx_height_m", "rx_height_m", "eirp_dbm", "return_eirp_dbm")


@dataclass(frozen=True)
class Candidate:
    """The values that one source gives for one input, in some rows. None means that the input is not set."""

    name: str
    source: ValueSource
    # One value for all of `rows`, or an array with an element for every row of the run.
    values: Any
    rows: Any = True
    # The column or the file that the values come from, for the list of inputs read.
    origin: str = ""
    # Whether the values come from a column in which unusable cells are ignored.
    may_be_ignored: bool = False


@dataclass
class Resolved:
    """Each input's value and source, for each of `count` rows."""

    count: int = 0
    # For each base input, the candidates that are used, each limited to the rows in which it is used.
    winners: dict[str, list[Candidate]] = field(default_factory=dict)
    # All candidates, including those that are not used.
    candidates: list[Candidate] = field(default_factory=list)

    def values(self, name: str) -> NDArray[Any]:
        """Return each row's value, or NaN or None where the input is not set or is set in its other form."""
        is_number = isinstance(INPUTS[name], Quantity)
        values = np.full(self.count, np.nan) if is_number else np.empty(self.count, dtype=object)
        for each in self.winners[base_of(name)]:
            if each.name == name and each.values is not None:
                # As an object, one text is not converted again for each row.
                np.copyto(values, np.asarray(each.values, dtype=values.dtype), where=each.rows)
        return values

    def _shared_values(self, name: str) -> FloatArray:
        """Like `values`, but a value that is used in every row is stored only once."""
        winners = self.winners[base_of(name)]
        if len(winners) != 1 or np.ndim(value := winners[0].values):
            return self.values(name)
        is_set = winners[0].name == name and value is not None
        return np.broadcast_to(np.float64(value if is_set else np.nan), self.count)

    def rows_from(self, name: str, *sources: ValueSource) -> BoolArray:
        """Return the rows in which an input, in either form, comes from one of these sources."""
        rows = np.zeros(self.count, dtype=bool)
        for each in self.winners[base_of(name)]:
            if each.source in sources:
                rows |= each.rows
        return rows

    @cached_property
    def radio(self) -> dict[str, FloatArray]:
        """An array for each of QUANTITIES, with the power derived from any EIRP. Do not change the arrays."""
        radio = {name: self._shared_values(name) for name in QUANTITIES}
        for end in END_INPUTS.values():
            power_dbm = end.power_from_eirp_dbm(radio)
            if not np.isnan(power_dbm).all():
                radio[end.power] = np.where(np.isnan(power_dbm), radio[end.power], power_dbm)
        return radio

    @cached_property
    def settings(self) -> dict[str, NDArray[Any]]:
        """An array for each other input, unless the options and the defaults give it for every row."""
        return {
            name: self.values(name)
            for name, winners in self.winners.items()
            if name not in QUANTITIES
            and any(each.source not in (ValueSource.OPTION, *DEFAULTS) for each in winners)
        }

    @cached_property
    def has_antennas(self) -> dict[str, BoolArray]:
        """For tx and rx, the rows that have a beamwidth or a pattern at that end."""
        return {at: has_antenna(self.radio, self.values(end.pattern), end) for at, end in END_INPUTS.items()}

    @property
    def has_antenna(self) -> BoolArray:
        """The rows that have a beamwidth or a pattern at the transmitter."""
        return self.has_antennas["tx"]

    @cached_property
    def has_weather(self) -> BoolArray:
        """The rows in which rain and multipath fading are computed."""
        return has_weather(self.radio, self.values("rain_rate_raster"))

    def overruled(self, *sources: ValueSource) -> Iterator[tuple[Candidate, BoolArray]]:
        """Yield each candidate from these sources, with the rows in which a different value is used."""
        for each in self.candidates:
            if each.source in sources and each.values is not None and np.any(each.rows):
                yield each, each.rows & (self.values(each.name) != each.values)

    def replaced_records(self) -> list[str]:
        """Return the inputs for which an option has replaced a different recorded value, in any row."""
        recorded = self.overruled(ValueSource.RECORD, ValueSource.RECORDED_DEFAULT)
        names = (
            base_of(each.name)
            for each, rows in recorded
            if (rows & self.rows_from(each.name, ValueSource.OPTION)).any()
        )
        return list(dict.fromkeys(names))

    def unused_options(self) -> list[str]:
        """Return the options that are used in no row, because every row has another value."""
        differing = (each.name for each, rows in self.overruled(ValueSource.OPTION) if rows.any())
        return [name for name in differing if not self.rows_from(name, ValueSource.OPTION).any()]

    def at(self, name: str, row: int) -> Candidate:
        """Return the candidate used for an input in one row, in whichever form, with that row's value."""
        winner = next(each for each in self.winners[base_of(name)] if each.rows[row])
        return replace(winner, values=winner.values[row]) if np.ndim(winner.values) else winner

    def given_at(self, row: int) -> dict[str, Any]:
        """Return one row's values by name, except for defaults and values from a pattern file or a radio."""
        winners = (self.at(name, row) for name in self._given_in_any_row)
        return {each.name: each.values for each in winners if each.source not in _IMPLIED}

    def parameters_at(self, row: int) -> LinkParameters:
        """Return `given_at` as parameters. Without a catalogue, a column of radios is only a note."""
        params = LinkParameters.of(self.given_at(row))
        is_a_note = not params.radios and (params.tx_radio or params.rx_radio)
        if is_a_note:
            return params.without("tx_radio", "rx_radio")
        # A record also has the values that came from its radios. They were not given for the link itself.
        of_radios = params.radio_values.items()
        recorded = (name for name, value in of_radios if params.given.get(name) == value)
        return params.without(*(name for name in recorded if self.at(name, row).source is ValueSource.RECORD))

    @cached_property
    def _given_in_any_row(self) -> list[str]:
        """The inputs that are given in any row. The others need not be looked up for each row."""
        return [
            name for name, each in self.winners.items() if any(one.source not in _IMPLIED for one in each)
        ]


def resolve(candidates: Sequence[Candidate], count: int) -> Resolved:
    """Decide which value is used for each input, in each of `count` rows.

    Parameters
    ----------
    candidates
        The values that the sources give, in any order. The defaults are added here.

    Returns
    -------
    The values, each with its source.
    """
    defaults = [
        Candidate(name, ValueSource.DEFAULT, row.default)
        for name, row in INPUTS.items()
        if not row.instead_of
    ]
    winners: dict[str, list[Candidate]] = {each.name: [] for each in defaults}
    # Most inputs have one source for all rows, and then share these two arrays.
    undecided, nowhere = dict.fromkeys(winners, np.ones(count, dtype=bool)), np.zeros(count, dtype=bool)
    for each in sorted(
        [*candidates, *defaults], key=lambda each: (each.source, each.name not in _PREFERRED_FORMS)
    ):
        name = base_of(each.name)
        rows = undecided[name] if each.rows is True else undecided[name] & each.rows
        if rows.any():
            winners[name].append(replace(each, rows=rows))
            undecided[name] = nowhere if each.rows is True else undecided[name] & ~rows
    return Resolved(count, winners, list(candidates))


def given_in(
    params: LinkParameters, source: ValueSource = ValueSource.OPTION, rows: Any = True
) -> list[Candidate]:
    """Return a candidate for each input that is given in `params`, for these rows or for all rows."""
    given = params.given
    # A raster replaces a value from a source of lower precedence, and a beamwidth replaces such a pattern.
    replaced = {of: f"'{Path(given[name]).name}'" for name, of in RASTERS.items() if name in given}
    replaced |= {end.pattern: "" for end in END_INPUTS.values() if end.beamwidth in given}
    return [
        *(Candidate(name, source, value, rows) for name, value in given.items()),
        *(Candidate(name, source, None, rows, origin) for name, origin in replaced.items()),
    ]


def pattern_gains(patterns: NDArray[Any], end: EndInputs) -> Candidate:
    """Return the gain that each row's pattern file states at one end."""
    rows = patterns.astype(bool)
    gains_dbi = np.zeros(len(patterns))
    gains_dbi[rows] = [each.gain_dbi or 0.0 for each in patterns[rows]]
    return Candidate(end.gain, ValueSource.PATTERN, gains_dbi, gains_dbi != 0)
