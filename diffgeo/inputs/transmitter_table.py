"""Reading of a map's transmitters from a table."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import FileError, InputError, LimitError
from ..limits import MAX_PATH_M
from ..terrain.site import Site
from ..units import format_length, length_unit_m, unit_symbol
from .antennas.antenna import Antenna
from .parameters.link_parameters import LinkParameters, base_of
from .parameters.quantities import parse_length_m
from .resolve.rows import resolve_rows
from .resolve.table_values import InputTable
from .sites import Sites
from .tables.cells import CellReader, column_option_hint
from .tables.columns import Column, looks_like_a_number
from .tables.receiver_columns import receiver_columns
from .tables.user_table import UserTable, quoted
from .transmitters import (
    NO_ANTENNA,
    Transmitter,
    Transmitters,
    antenna_warnings,
    left_out,
    with_antenna,
)

# A radius below this was probably meant to be in km.
_SMALL_RADIUS_M = 200


def transmitters_in(
    table: UserTable,
    params: LinkParameters,
    radius_m: float | None,
    antenna: Antenna | None = None,
    folder: Path = Path(),
) -> Transmitters:
    """Return a transmitter for each row. A row's cells take precedence over the other arguments.

    An unusable row is left out with a warning. Pattern paths are relative to `folder`.
    """
    sites = Sites(table, "tx", "Transmitter", folder=folder)
    reader = replace(sites.reader(), found=sites.found, is_for_map=True)
    params = with_antenna(params, antenna)
    resolved = resolve_rows([InputTable(reader)], reader.found, params)
    radii_m = _radii_m(reader, radius_m)
    lacks_power = np.isnan(resolved.radio["tx_power_dbm"])
    powers = {name: each for name, each in reader.layout.fields.items() if base_of(name) == "tx_power_dbm"}
    if table.count / 2 <= lacks_power.sum() < table.count and not any(map(reader.is_strict, powers.values())):
        # A map cannot mix sites with and without a power.
        found = transmitters_in(
            replace(table, chosen={**table.chosen, **dict.fromkeys(powers, "")}),
            params,
            radius_m,
            folder=folder,
        )
        found.warnings.append(
            f"{quoted(each.name for each in powers.values())} was ignored, since half the sites or more "
            "have no power. Fill in the missing powers, or set `tx_power_dbm`."
        )
        return found
    positions, names = sites.positions, sites.own_names
    radio, is_aimed = resolved.radio, resolved.has_antenna
    _fail_sectors_without_width(reader, positions, np.where(is_aimed, np.nan, radio["azimuth_deg"]))
    _fail_the_few_without_power(reader, lacks_power)
    usable: list[Transmitter] = []
    failures: list[tuple[str, Exception]] = []
    for row, (name, own_m) in enumerate(zip(names, radii_m, strict=True)):
        try:
            if row in reader.found.errors:
                raise InputError(reader.found.errors[row])
            if own_m is None:
                raise InputError("It has no radius. Set `radius_m`, or add a radius_m column.")
            site = Site(lat=float(positions[row, 0]), lon=float(positions[row, 1]), name=name)
            own = resolved.parameters_at(row)
            number = row + 1 if failures else None
            usable.append(
                Transmitter(site, own, own_m, number=number, spare_height_m=radio["tx_height_m"][row])
            )
        except (InputError, FileError, LimitError) as error:
            failures.append((sites.title(row), error))
    if failures and not usable:
        raise FileError(" ".join([f"{failures[0][0]}: {failures[0][1]}", *reader.found.warnings]))
    warnings = [*reader.found.warnings, *antenna_warnings(usable), *left_out(failures)]
    return Transmitters(usable, reader.found.inputs, warnings, list(receiver_columns(reader)))


def _fail_sectors_without_width(
    reader: CellReader, positions: FloatArray, idle_azimuth_deg: FloatArray
) -> None:
    """Fail sites with an azimuth of 0 and no antenna, if others on their tower have another azimuth.

    Otherwise such a site is treated as omnidirectional.
    """
    towers = set(map(tuple, positions[np.nan_to_num(idle_azimuth_deg) != 0].tolist()))
    north = np.flatnonzero(idle_azimuth_deg == 0).tolist()
    reader.found.fail((row for row in north if tuple(positions[row].tolist()) in towers), NO_ANTENNA)


def _fail_the_few_without_power(reader: CellReader, lacks_power: BoolArray) -> None:
    if 0 < lacks_power.sum() < len(lacks_power) / 2:
        reader.found.fail(np.flatnonzero(lacks_power), "It has no power. Fill it in, or set `tx_power_dbm`.")


def _warn_unread_radii(reader: CellReader) -> None:
    for each in (each for each in reader.layout.unread if each.header.resembles == "radius"):
        reader.found.warn(
            (row for row, text in enumerate(reader.table.texts(each.name)) if looks_like_a_number(text)),
            f"Column '{each.name}' was ignored. If it is the radius, use "
            f"{column_option_hint('radius_m', each)}.",
        )


def radii_in_m(reader: CellReader, column: Column) -> FloatArray:
    """Return the radii in a column, in metres, with NaN for blanks."""
    unit_m = length_unit_m(column.header.unit) or 1.0
    return reader.numbers(column, lambda text, mark: parse_length_m(text, unit_m, mark))


def _radii_m(reader: CellReader, radius_m: float | None) -> list[float | None]:
    column = reader.layout.column("radius_m")
    unit = column.header.unit if column else ""
    radii_m = [radius_m] * reader.table.count
    if column:
        reader.warn_unknown_notes(column, "radius_m")
        own_m = radii_in_m(reader, column)
        impossible = np.flatnonzero((own_m <= 0) | (own_m > MAX_PATH_M)).tolist()
        reader.reject(
            column,
            dict.fromkeys(
                impossible,
                f"A radius must be more than 0 and within the limit of {format_length(MAX_PATH_M)}. Check "
                "its unit.",
            ),
        )
        own_m[impossible] = np.nan
        radii_m = [radius_m if math.isnan(each) else each for each in own_m.tolist()]
    else:
        _warn_unread_radii(reader)
    origins = [f"'{column.name}', in {unit_symbol(unit or 'm')}"] if column else []
    if radius_m is not None and radius_m in radii_m:
        origins.append(f"{format_length(radius_m)} from `radius_m`")
    reader.found.inputs["radius_m"] = "; otherwise ".join(origins)
    if column and not unit:
        reader.found.warn(
            (row for row in reader.filled(column) if (radii_m[row] or math.inf) < _SMALL_RADIUS_M),
            f"The column '{column.name}' states no unit, and was read as m. If it is in km, use "
            f"{column_option_hint('radius_m', column, 'km')}.",
        )
    return radii_m
