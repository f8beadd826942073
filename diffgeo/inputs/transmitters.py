"""What a map is made for, and how a table's rows become that."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import BoolArray
from ..errors import FileError, InputError, LimitError
from ..limits import MAX_PATH_M
from ..propagation.methods import METHODS
from ..terrain.site import Site
from ..units import format_length, length_unit_m, unit_symbol
from .antenna import Antenna, antenna_of
from .cells import Reader, pointer, reader_of
from .columns import looks_like_a_number
from .numbers import parse_length_m, parse_number
from .own_values import read_parameters
from .parameters import LinkParameters, inputs_in
from .patterns import read_pattern
from .places import read_positions
from .radio import parameters_at
from .sources import given_inputs
from .user_table import UserTable

# A radius below this is more likely in km.
_SMALL_RADIUS_M = 200
_MOST_EXPLAINED = 10


@dataclass(frozen=True)
class Transmitter:
    """A site with its own parameters. Where `tx_gain_dbi` is not given, the pattern's own gain counts.

    `number` is what `best_server` calls it; by default, its place in the list, from 1.
    """

    site: Site
    params: LinkParameters
    radius_m: float
    antenna: Antenna | None = None
    number: int | None = None

    def __post_init__(self) -> None:
        self.params.required_frequency_hz()
        if not self.radius_m > 0:
            raise InputError(f"A radius of {self.radius_m:g} m holds no map: give one like 30km.")
        if self.radius_m > MAX_PATH_M:
            raise LimitError(f"The radius is past the limit of {format_length(MAX_PATH_M)}: check its unit.")
        if self.antenna and self.params.tx_power_dbm is None:
            raise InputError("A pattern shapes only the received level, which needs a power: set --tx-power.")
        if self.params.rx_height_amsl_m is not None:
            raise InputError("A map has its receivers on masts: give --rx-height above the ground.")
        if self.antenna and self.antenna.pattern.gain_dbi and not self.params.is_given("tx_gain_dbi"):
            object.__setattr__(
                self, "params", replace(self.params, tx_gain_dbi=self.antenna.pattern.gain_dbi)
            )

    def described(self) -> dict[str, Any]:
        """Everything that is set, by name."""
        values = asdict(self.site) | {"radius_m": self.radius_m} | asdict(self.params)
        if self.number:
            values["number"] = self.number
        if self.antenna:
            turned = {"azimuth_deg": self.antenna.azimuth_deg, "tilt_deg": self.antenna.tilt_deg}
            values |= turned | {"pattern": self.antenna.pattern.name}
        of_models = inputs_in("model").keys() - METHODS[self.params.method].inputs
        unused = of_models | inputs_in("ranges", "profile").keys()
        if not self.params.has_weather:
            unused |= inputs_in("weather").keys()
        return {
            name: "inf" if value == math.inf else value
            for name, value in values.items()
            if value not in (None, "") and name not in unused
        }


def numbered(noun: str, number: int, name: str) -> str:
    """`Site 3 (Hill)`, or without a name, `Site 3`."""
    return f"{noun} {number} ({name})" if name else f"{noun} {number}"


def server_numbers(transmitters: Sequence[Transmitter]) -> list[int]:
    """What `best_server` calls each."""
    return [each.number or place for place, each in enumerate(transmitters, start=1)]


def left_out(failures: Sequence[tuple[str, object]]) -> list[str]:
    """A warning for each site and its reason, and one for all of a long list's rest."""
    rest = [who for who, _ in failures[_MOST_EXPLAINED:]]
    explained = [f"{who} is left out. {reason}" for who, reason in failures[:_MOST_EXPLAINED]]
    return [*explained, f"Also left out: {', '.join(rest)}."] if rest else explained


@dataclass
class Transmitters:
    """Those of a map, with where their inputs came from and what was doubtful or left out."""

    usable: list[Transmitter]
    inputs: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def transmitters_at(
    sites: Sequence[Site | Transmitter],
    params: LinkParameters,
    radius_m: float | None,
    antenna: Antenna | None,
) -> Transmitters:
    """The other arguments hold for each that is only a site."""
    found = Transmitters([])
    for each in sites:
        if not isinstance(each, Site | Transmitter):
            raise InputError(f"{each!r} is not a transmitter: give a Site, like Site(lat=36.31, lon=-84.30).")
        if isinstance(each, Transmitter):
            found.usable.append(each)
        elif radius_m is None:
            raise InputError("No radius was given: set --radius (radius_m in Python), like 30km.")
        else:
            found.usable.append(Transmitter(each, params, radius_m, antenna))
            found.inputs = given_inputs(params) | {"radius_m": f"{format_length(radius_m)} from --radius"}
    _tell_patterns_gain(found, [antenna] if found.inputs else [], params)
    return found


def transmitters_in(
    table: UserTable,
    params: LinkParameters,
    radius_m: float | None,
    antenna: Antenna | None = None,
    folder: Path = Path(),
) -> Transmitters:
    """One for each row, whose own columns override the other arguments. A bad row is left out with a warning.

    Pattern files are looked for from `folder`.
    """
    reader = reader_of(table, "tx")
    positions = read_positions(reader, "tx")
    radio, settings = read_parameters(reader, params)
    radii_m = _radii_m(reader, radius_m)
    azimuths, tilts = (
        _numbers(reader, name, _parse_angle, getattr(antenna, name, None))
        for name in ("azimuth_deg", "tilt_deg")
    )
    names, files = (_texts(reader, name) for name in ("name", "pattern"))
    gain = reader.layout.column("tx_gain_dbi")
    rows_with_gain = set(reader.filled(gain)) if gain else set()
    pattern_in = cache(lambda file: read_pattern(folder / file))
    _fail_the_few_without_power(reader, np.isnan(radio["tx_power_dbm"]))
    usable: list[Transmitter] = []
    failures: list[tuple[str, Exception]] = []
    for row, (name, own_m) in enumerate(zip(names, radii_m, strict=True)):
        try:
            if row in reader.found.errors:
                raise InputError(reader.found.errors[row])
            if own_m is None:
                raise InputError("It has no radius: set --radius, or add a radius_m column.")
            pattern = pattern_in(files[row]) if files[row] else getattr(antenna, "pattern", None)
            site = Site(lat=float(positions[row, 0]), lon=float(positions[row, 1]), name=name)
            own = parameters_at(radio | settings, row, params)
            if row not in rows_with_gain:
                own = replace(own, tx_gain_dbi=params.tx_gain_dbi)
            number = row + 1 if failures else None
            usable.append(
                Transmitter(site, own, own_m, antenna_of(pattern, azimuths[row], tilts[row]), number)
            )
        except (InputError, FileError, LimitError) as error:
            failures.append((numbered("Transmitter", row + 1, name), error))
    if failures and not usable:
        raise FileError(f"{failures[0][0]}: {failures[0][1]}")
    found = Transmitters(usable, reader.found.inputs, [*reader.found.doubts, *left_out(failures)])
    _tell_patterns_gain(found, [] if gain else [each.antenna for each in usable], params)
    return found


def _tell_patterns_gain(
    found: Transmitters, antennas: Sequence[Antenna | None], params: LinkParameters
) -> None:
    gains_dbi = {each.pattern.gain_dbi for each in antennas if each and each.pattern.gain_dbi}
    if gains_dbi and not params.is_given("tx_gain_dbi"):
        found.inputs["tx_gain_dbi"] = (
            f"{' or '.join(f'{each:g}' for each in sorted(gains_dbi))} dBi from the pattern"
        )
    elif gains_dbi and params.tx_gain_dbi == 0:
        found.warnings.append(
            f"The gain is set to 0 dBi, in place of the pattern's {max(gains_dbi):g} dBi: leave --tx-gain "
            "unset to use the pattern's."
        )


def _fail_the_few_without_power(reader: Reader, lacks_power: BoolArray) -> None:
    if 0 < lacks_power.sum() < len(lacks_power) / 2:
        reader.found.fail(np.flatnonzero(lacks_power), "It has no power: fill it in, or set --tx-power.")


def _parse_angle(text: str, _: str | None) -> float:
    return parse_number(text.rstrip("° "), "," if "," in text else ".")


def _texts(reader: Reader, name: str) -> list[str]:
    column = reader.layout.column(name)
    if column and name != "name":
        reader.found.inputs[name] = f"'{column.name}'"
    return reader.table.texts(column.name) if column else [""] * reader.table.count


def _numbers(
    reader: Reader, name: str, parse: Callable[[str, str | None], float], otherwise: float | None
) -> list[float | None]:
    if not (column := reader.layout.column(name)):
        quantity = name.partition("_")[0]
        for each in (each for each in reader.layout.unread if each.header.resembles == quantity):
            reader.found.doubt(
                (row for row, text in enumerate(reader.table.texts(each.name)) if looks_like_a_number(text)),
                f"Nothing read the column '{each.name}': if it is the {quantity}, say so with "
                f"{pointer(name, each)}.",
            )
        return [otherwise] * reader.table.count
    reader.doubt_notes(column, name)
    reader.found.inputs[name] = f"'{column.name}', in degrees"
    return [otherwise if math.isnan(value) else value for value in reader.numbers(column, parse).tolist()]


def _radii_m(reader: Reader, radius_m: float | None) -> list[float | None]:
    column = reader.layout.column("radius_m")
    unit = column.header.unit if column else ""
    unit_m = length_unit_m(unit) or 1.0
    radii_m = _numbers(reader, "radius_m", lambda text, mark: parse_length_m(text, unit_m, mark), radius_m)
    origins = [f"'{column.name}', in {unit_symbol(unit or 'm')}"] if column else []
    if radius_m is not None and radius_m in radii_m:
        origins.append(f"{format_length(radius_m)} from --radius")
    reader.found.inputs["radius_m"] = "; or else ".join(origins)
    if column and not unit:
        reader.found.doubt(
            (row for row in reader.filled(column) if (radii_m[row] or math.inf) < _SMALL_RADIUS_M),
            f"The column '{column.name}' states no unit, and was taken as m. If it is in km, say so with "
            f"{pointer('radius_m', column, 'km')}.",
        )
    return radii_m
