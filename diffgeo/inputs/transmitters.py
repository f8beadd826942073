"""What a map is made for, and how a table's rows become that."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..errors import FileError, InputError, LimitError
from ..limits import MAX_PATH_M
from ..terrain.site import Site
from ..units import format_length, length_unit_m
from .antenna import Antenna, antenna_of
from .columns import MAST_WORDS, SPELLINGS, UNREAD, is_blank, match_columns, parse_cells, read_radio
from .numbers import parse_length_m, parse_number
from .parameters import QUANTITIES, LinkParameters, inputs_in
from .patterns import read_pattern
from .radio import parameters_at

# A table of transmitters need not say "tx" of what is theirs.
_SPELLINGS = {name: SPELLINGS[name] for name in QUANTITIES} | {
    "tx_height_m": SPELLINGS["tx_height_m"] | set(MAST_WORDS),
    "tx_power_dbm": SPELLINGS["tx_power_dbm"] | {"power", "pwr"},
    "tx_gain_dbi": SPELLINGS["tx_gain_dbi"] | {"gain", "antennagain"},
    "tx_feeder_loss_db": SPELLINGS["tx_feeder_loss_db"] | {"feederloss", "cableloss"},
    "radius_m": {"radius", "range"},
    "azimuth_deg": {"azimuth", "bearing"},
    "tilt_deg": {"tilt", "downtilt"},
    "pattern": {"pattern", "patternfile", "msi"},
    "polarization": UNREAD["polarization"],
    "name": {"name"},
}


@dataclass(frozen=True)
class Transmitter:
    """A site with its own parameters. Where `tx_gain_dbi` is 0, the pattern's own gain counts."""

    site: Site
    params: LinkParameters
    radius_m: float
    antenna: Antenna | None = None

    def __post_init__(self) -> None:
        self.params.required_frequency_hz()
        if not self.radius_m > 0:
            raise InputError(f"A radius of {self.radius_m:g} m holds no map: give one like 30km.")
        if self.radius_m > MAX_PATH_M:
            raise LimitError(f"The radius is past the limit of {format_length(MAX_PATH_M)}: check its unit.")
        if self.antenna and self.params.tx_power_dbm is None:
            raise InputError("A pattern shapes only the received level, which needs a power: set --tx-power.")
        if self.antenna and self.antenna.pattern.gain_dbi and not self.params.tx_gain_dbi:
            object.__setattr__(
                self, "params", replace(self.params, tx_gain_dbi=self.antenna.pattern.gain_dbi)
            )

    def described(self) -> dict[str, Any]:
        """Everything that is set, by name."""
        values = asdict(self.site) | {"radius_m": self.radius_m} | asdict(self.params)
        if self.antenna:
            turned = {"azimuth_deg": self.antenna.azimuth_deg, "tilt_deg": self.antenna.tilt_deg}
            values |= turned | {"pattern": self.antenna.pattern.name}
        return {
            name: "inf" if value == math.inf else value
            for name, value in values.items()
            if value not in (None, "") and name not in inputs_in("ranges")
        }


def numbered(noun: str, number: int, name: str) -> str:
    """`Site 3 (Hill)`, or without a name, `Site 3`."""
    return f"{noun} {number} ({name})" if name else f"{noun} {number}"


def own_columns(names: Iterable[Any]) -> list[str]:
    """The columns of a table of sites that set a parameter."""
    return [column.name for wanted, column in match_columns(names, _SPELLINGS).items() if wanted != "name"]


def read_transmitters(
    positions: FloatArray,
    names: Sequence[Any],
    cells_of: Callable[[str], Any],
    params: LinkParameters,
    radius_m: float | None,
    antenna: Antenna | None = None,
    folder: Path = Path(),
) -> list[Transmitter]:
    """One for each row of latitude and longitude; its own columns override the other arguments.

    Pattern files are looked for from `folder`. A bad row is an error, since a map without it would mislead.
    """
    columns, count = match_columns(names, _SPELLINGS), len(positions)
    errors: dict[int, str] = {}
    radio = read_radio(columns, cells_of, count, params, errors)

    def numbers(
        name: str, parse: Callable[[str, str | None], float], otherwise: float | None
    ) -> list[float | None]:
        own = (
            parse_cells(cells_of(columns[name].name), columns[name].name, parse, errors)
            if name in columns
            else np.full(count, np.nan)
        )
        return [otherwise if math.isnan(value) else value for value in own.tolist()]

    def texts(name: str) -> list[str]:
        cells = cells_of(columns[name].name) if name in columns else [None] * count
        return ["" if is_blank(cell) else str(cell).strip() for cell in cells]

    unit_m = length_unit_m(columns["radius_m"].unit) if "radius_m" in columns else None
    radii_m = numbers("radius_m", lambda text, mark: parse_length_m(text, unit_m or 1, mark), radius_m)
    azimuths, tilts = (
        numbers(
            name,
            lambda text, _: parse_number(text.rstrip("° "), "," if "," in text else "."),
            getattr(antenna, name, None),
        )
        for name in ("azimuth_deg", "tilt_deg")
    )
    pattern_in = cache(lambda file: read_pattern(folder / file))
    found, polarizations = [], texts("polarization")
    for row, (name, file, own_m) in enumerate(zip(texts("name"), texts("pattern"), radii_m, strict=True)):
        try:
            if row in errors:
                raise InputError(errors[row])
            if own_m is None:
                raise InputError("It has no radius: set --radius, or add a radius_m column.")
            pattern = pattern_in(file) if file else getattr(antenna, "pattern", None)
            site = Site(lat=float(positions[row, 0]), lon=float(positions[row, 1]), name=name)
            own_antenna = antenna_of(pattern, azimuths[row], tilts[row])
            own = replace(
                parameters_at(radio, row, params), polarization=polarizations[row] or params.polarization
            )
            found.append(Transmitter(site, own, own_m, own_antenna))
        except (InputError, FileError) as error:
            raise FileError(f"{numbered('Transmitter', row + 1, name)}: {error}") from error
    return found
