"""A profile's column as metres. Its unit and its decimal mark are decided for the whole of it."""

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
    """A column's values, the unit of its bare numbers, and how it was read, in words."""

    values_m: FloatArray
    unit_m: float
    is_unit_known: bool
    how: str


def pointer(quantity: str, heading: Heading, ending: str = "m") -> str:
    """The option that settles what a column is."""
    return f'`columns` {quantity}_{ending}="{heading.text}"'


def read_lengths(sheet: ProfileTable, quantity: str, heading: Heading, option_unit: str | None) -> Lengths:
    """An empty cell is an error; or among clutter, none."""
    name, texts = heading.text, sheet.table.texts(heading.text)
    stated = heading.unit or option_unit or ""
    units = _units_by_row(sheet, quantity, heading)
    used = {unit for unit, text in zip(units, texts, strict=True) if text and unit}
    unit = stated or (min(used) if len(used) == 1 else "m")
    unit_m, mark = length_unit_m(unit) or 1.0, _mark(sheet, name)
    values_m = np.zeros(len(texts))
    for row, text in enumerate(texts):
        try:
            if not text and quantity != "clutter":
                raise InputError(f"the {quantity} is missing: fill it in, or remove the line.")
            values_m[row] = parse_length_m(text or "0", LENGTH_UNITS_M.get(units[row], unit_m), mark)
        except InputError as error:
            raise sheet.error_at(row, error) from error
    has_bare_numbers = any(value and not own for value, own in zip(values_m, units, strict=True))
    if heading.unknown_notes:
        sheet.warnings.append(
            f"In the header '{name}', '{' '.join(heading.unknown_notes)}' is not understood, and the column "
            f"was read without it. If that is right, say so with {pointer(quantity, heading)}."
        )
    if has_bare_numbers and used and not stated:
        sheet.warnings.append(
            f"In '{name}' only some cells state a unit, and the others were taken as {unit_symbol(unit)}: "
            "put the unit in the header, or in every cell."
        )
    elif has_bare_numbers and not stated:
        _doubt_metres(sheet, quantity, heading)
    if mark is None and unit_m <= 1:
        _doubt_points(sheet, name, values_m, MAX_PATH_M if quantity == "distance" else HIGHEST_GROUND_M)
    symbols = used | {unit_symbol(unit)} if has_bare_numbers or not used else used
    shown = name.replace("_", " ") if is_unnamed(name) else f"'{name}'"
    how = f"{shown}, in {' or '.join(sorted(symbols))}"
    if not heading.unit and not used:
        how += f" (as {_OPTIONS[quantity]} says)" if stated else " (no unit is stated)"
    return Lengths(values_m, unit_m, bool(stated or used), how)


def _units_by_row(sheet: ProfileTable, quantity: str, heading: Heading) -> list[str]:
    """The unit that each cell has in it, or in a column such as `Distance unit`; empty where it has none."""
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
            raise sheet.error_at(row, f"'{text}' is no unit of the {quantity}: write one like m, km or ft.")
    in_cells = (_UNIT_IN_CELL.search(text) for text in table.texts(heading.text))
    return [unit_symbol(own[1].lower() if own else text) for own, text in zip(in_cells, beside, strict=True)]


def _mark(sheet: ProfileTable, name: str) -> str | None:
    """The column's own decimal mark; or if it shows none, that of the other lengths, or of the positions."""
    roles = sheet.roles
    lengths = [each.text for each in (*roles.distance, *roles.elevation, *roles.clutter)]
    marks = (
        decimal_mark(text for each in names for text in sheet.table.distinct_texts(each))
        for names in ([name], lengths, roles.places)
    )
    return next(filter(None, marks), None)


def _doubt_metres(sheet: ProfileTable, quantity: str, heading: Heading) -> None:
    """Where a column states no unit, and the rest of the file is in feet or miles."""
    if heading.text.lower() in FIELDS.values() or (quantity in sheet.chosen and not is_unnamed(heading.text)):
        return
    words = [read_heading(name).unit for name in sheet.table.own_names]
    words += re.findall(r"[a-z]+", sheet.title.lower())
    units = set(map(unit_symbol, words))
    if {"ft", "usft", "mi"} & units or (sheet.table.crs and frame_of(sheet.table.crs).in_feet):
        likely = "mi" if quantity == "distance" and "mi" in units else "ft"
        sheet.warnings.append(
            f"The column '{heading.text}' states no unit, and was taken as m. If it is in {likely}, say so "
            f"with {pointer(quantity, heading, likely)}; or put the unit in its header."
        )


def _doubt_points(sheet: ProfileTable, name: str, values_m: FloatArray, most_m: float) -> None:
    """Where nothing shows the decimal mark, and 1.200 could as well be 1200."""
    texts = sheet.table.texts(name)
    rows = [row for row, text in enumerate(texts) if _GROUPED_BY_A_POINT.match(text)]
    if rows and 1000 * values_m[rows].max() <= most_m:
        text = texts[rows[0]]
        sheet.warnings.append(
            f"In '{name}', the point in {text} was taken as a decimal one. If it parts thousands, write "
            f"{text.replace('.', '')}."
        )
