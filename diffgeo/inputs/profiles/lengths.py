"""Conversion of a profile's column to metres. The unit and decimal mark are decided for the whole column."""

import re
from dataclasses import dataclass

import numpy as np

from ...arrays import FloatArray
from ...errors import InputError
from ...limits import HIGHEST_GROUND_M, MAX_PATH_M
from ...terrain.frame import frame_of
from ...units import LENGTH_UNITS_M, length_unit_m, unit_symbol
from ..parameters.quantities import decimal_mark, parse_length_m
from .headings import FIELDS, Heading, read_heading
from .sheets import ProfileTable, is_unnamed

_OPTIONS = {"distance": "`distance_unit`", "elevation": "`z_unit`", "clutter": "`z_unit`"}
_UNIT_IN_CELL = re.compile(r"\d\.?\s*([^\d.,\s][^\d.,]*)$")
_GROUPED_BY_A_POINT = re.compile(r"[1-9]\d{0,2}\.\d{3}")


@dataclass
class Lengths:
    """A column's values, the unit of its cells that state none, and a description of how it was read."""

    values_m: FloatArray
    unit_m: float
    is_unit_known: bool
    how: str


def column_hint(quantity: str, heading: Heading, ending: str = "m") -> str:
    """Return the `columns` option that assigns a column to a quantity, for use in a message."""
    return f'`columns` {quantity}_{ending}="{heading.text}"'


def read_lengths(sheet: ProfileTable, quantity: str, heading: Heading, option_unit: str | None) -> Lengths:
    """Read a column as metres. An empty cell is an error, except for clutter, where it means 0."""
    name, texts = heading.text, sheet.table.texts(heading.text)
    stated = heading.unit or option_unit or ""
    units = _units_by_row(sheet, quantity, heading)
    used = {unit for unit, text in zip(units, texts, strict=True) if text and unit}
    unit = stated or (min(used) if len(used) == 1 else "m")
    unit_m, mark = length_unit_m(unit) or 1.0, _decimal_mark_of(sheet, name)
    values_m = np.zeros(len(texts))
    for row, text in enumerate(texts):
        try:
            if not text and quantity != "clutter":
                raise InputError(f"The {quantity} is missing. Fill it in, or remove the line.")
            values_m[row] = parse_length_m(text or "0", LENGTH_UNITS_M.get(units[row], unit_m), mark)
        except InputError as error:
            raise sheet.error_at(row, error) from error
    has_bare_numbers = any(value and not own for value, own in zip(values_m, units, strict=True))
    if heading.unknown_notes:
        sheet.warnings.append(
            f"In the header '{name}', '{' '.join(heading.unknown_notes)}' is not understood and was "
            f"ignored. If the column was read correctly, confirm it with {column_hint(quantity, heading)}."
        )
    if has_bare_numbers and used and not stated:
        sheet.warnings.append(
            f"In '{name}', only some cells state a unit. The others were read as {unit_symbol(unit)}. Put "
            "the unit in the header, or in every cell."
        )
    elif has_bare_numbers and not stated:
        _warn_assumed_metres(sheet, quantity, heading)
    if mark is None and unit_m <= 1:
        _warn_ambiguous_points(
            sheet, name, values_m, MAX_PATH_M if quantity == "distance" else HIGHEST_GROUND_M
        )
    symbols = used | {unit_symbol(unit)} if has_bare_numbers or not used else used
    shown = name.replace("_", " ") if is_unnamed(name) else f"'{name}'"
    how = f"{shown}, in {' or '.join(sorted(symbols))}"
    if not heading.unit and not used:
        how += f" (as {_OPTIONS[quantity]} says)" if stated else " (no unit is stated)"
    return Lengths(values_m, unit_m, bool(stated or used), how)


def _units_by_row(sheet: ProfileTable, quantity: str, heading: Heading) -> list[str]:
    """Return each row's unit, from its cell or from a column like `Distance unit`. It is empty if unknown."""
    table = sheet.table
    beside = [""] * table.count
    for before, name in zip(["", *table.own_names], table.own_names, strict=False):
        other = read_heading(name)
        is_its_own = other.quantity == heading.quantity if other.quantity else before == heading.text
        if "unit" in other.marks and is_its_own:
            texts = [text.lower() for text in table.texts(name)]
            beside = texts if LENGTH_UNITS_M.keys() & set(texts) else beside
    for row, text in enumerate(beside):
        if text and text not in LENGTH_UNITS_M:
            raise sheet.error_at(row, f"'{text}' is not a unit of the {quantity}. Use m, km or ft.")
    in_cells = (_UNIT_IN_CELL.search(text) for text in table.texts(heading.text))
    return [unit_symbol(own[1].lower() if own else text) for own, text in zip(in_cells, beside, strict=True)]


def _decimal_mark_of(sheet: ProfileTable, name: str) -> str | None:
    """Return the column's decimal mark. If it shows none, use that of the other lengths or the positions."""
    roles = sheet.roles
    lengths = [each.text for each in (*roles.distance, *roles.elevation, *roles.clutter)]
    marks = (
        decimal_mark(text for each in names for text in sheet.table.distinct_texts(each))
        for names in ([name], lengths, roles.coordinates)
    )
    return next(filter(None, marks), None)


def _warn_assumed_metres(sheet: ProfileTable, quantity: str, heading: Heading) -> None:
    """Warn if a column states no unit, and the rest of the file is in feet or miles."""
    if heading.text.lower() in FIELDS.values() or (quantity in sheet.chosen and not is_unnamed(heading.text)):
        return
    words = [read_heading(name).unit for name in sheet.table.own_names]
    words += re.findall(r"[a-z]+", sheet.title.lower())
    units = set(map(unit_symbol, words))
    if {"ft", "usft", "mi"} & units or (sheet.table.crs and frame_of(sheet.table.crs).in_feet):
        likely = "mi" if quantity == "distance" and "mi" in units else "ft"
        sheet.warnings.append(
            f"The column '{heading.text}' states no unit, and was read as metres. If it is in {likely}, "
            f"give {column_hint(quantity, heading, likely)}, or put the unit in its header."
        )


def _warn_ambiguous_points(sheet: ProfileTable, name: str, values_m: FloatArray, max_m: float) -> None:
    """Warn if the decimal mark is unknown, and a value like 1.200 could also mean 1200."""
    texts = sheet.table.texts(name)
    rows = [row for row, text in enumerate(texts) if _GROUPED_BY_A_POINT.match(text)]
    if rows and 1000 * values_m[rows].max() <= max_m:
        text = texts[rows[0]]
        sheet.warnings.append(
            f"In '{name}', the point in {text} was read as a decimal point. If it is a thousands separator, "
            f"write {text.replace('.', '')}."
        )
