"""Warnings about unread columns that could have changed the result."""

import re
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from ...arrays import BoolArray
from ...units import LENGTH_UNITS_M, is_unit
from ..parameters.link_parameters import INPUTS, PER_LINK
from ..parameters.specs import Choice, Input
from .cells import CellReader, column_option_hint
from .columns import Column, field_label, has_numbers
from .headers import COORDINATES
from .measured_columns import MEASURED
from .site_names import name_column_in
from .user_table import listed, quoted

HEIGHTS = ("tx_height_m", "rx_height_m")
_NOT_HEIGHTS = (*COORDINATES, "ground", "tilt", "radius", "name")
_ANGLES = ("azimuth", "beamwidth", "vertical_beamwidth")
_RESULT = re.compile(r"(?i)path|total|free|margin|measured|predicted|diffract|terrain|packet|return|system")
# A number with or without a unit. Call signs and dates do not match.
_NUMBER = re.compile(r"\W*\d[\d\s.,/']*(e[-+]?\d+)?(\D*|\w* ?[/;&] ?\d.*)", re.IGNORECASE)

# For each column, the rows in which it has a value.
Filled = dict[Column, BoolArray]


def warn_unread_columns(reader: CellReader, missing: Mapping[str, BoolArray]) -> None:
    """List the unread columns of numbers, and warn about those whose header suggests an input.

    Parameters
    ----------
    reader
        The table. The list is added to its `found.inputs`, and the warnings to its `found`.
    missing
        For each input that matters in this run, the rows for which neither a cell nor an option gave it.
    """
    layout, everywhere = reader.layout, np.ones(reader.table.count, dtype=bool)
    has_power = ~missing.get("tx_power_dbm", everywhere)
    _list_unread_columns(reader)
    _warn_tied_columns(reader, missing)
    for name in HEIGHTS:
        _warn_other_heights(reader, name, ~missing.get(name, everywhere))
    # A link has only one extra loss, although a tower and its customer may each have a column for it.
    if (extra := layout.fields.get("extra_loss_db")) and not extra.is_chosen:
        others = (each for each in layout.unread if each.header.quantity == "extra_loss")
        advice = f"'{extra.name}' was used as the link's total extra loss. Add the losses up in one column."
        _warn_ignored(reader, _numbers_in(reader, others, everywhere), advice)
    angles = (each for each in layout.unread if _is_elevation_angle(each))
    _warn_ignored(
        reader,
        _numbers_in(reader, angles, missing.get("tilt_deg", ~everywhere)),
        "An elevation angle is positive upward, and a tilt is positive downward. To use the column, reverse "
        "its signs and name it tilt_deg.",
    )
    unnamed = [each for each in layout.unread if each.name not in reader.found.named_columns]
    # `Max EIRP` may be a limit that the sum of the power and the gain exceeds.
    if "eirp_dbm" not in layout.fields.keys() | layout.declined:
        limits = (
            each for each in unnamed if each.header.radiated and each.header.unknown and each.end != "rx"
        )
        _warn_ignored(
            reader,
            _numbers_in(reader, limits, has_power),
            "The power and the gain were used, even where their sum is higher. To use the column instead, "
            'name it with its unit, like `columns` eirp_dbm="HEADER" or erp_w="HEADER".',
        )
    _warn_ignored(
        reader,
        _numbers_in(reader, (each for each in unnamed if _is_budget_term(reader, each)), has_power),
        "To include such a gain or loss in the link budget, add it to the gain or the feeder loss at its "
        "end, or to the extra loss.",
    )


def warn_columns_for(
    reader: CellReader,
    without_cell: Mapping[str, BoolArray],
    missing: Mapping[str, BoolArray],
    value_used: Callable[[str], str],
) -> None:
    """Warn about unread columns whose header resembles an input, in rows that have no cell for the input.

    If an antenna height is the default, the warning also names other unread columns of numbers. Call this
    before `warn_unread_columns`, which then skips the columns that were named here.

    Parameters
    ----------
    reader, missing
        See `warn_unread_columns`.
    without_cell
        For each input in `missing`, the rows that have no cell for it.
    value_used
        Takes an input's name, and describes the value that those rows got. Returns "" if it is not set.
    """
    layout = reader.layout
    # Grouped by quantity, so that both ends share a warning.
    concerns: dict[str, dict[str, Filled]] = {}
    for name, rows in without_cell.items():
        row = INPUTS[name]
        if not rows.any() or name in layout.declined:
            continue
        # A table of transmitters is not expected to give the receivers' heights.
        is_height = name in HEIGHTS and layout.site_end in (row.end, "")
        # If other rows have a height, the column of heights is already known.
        has_column = name in layout.fields and reader.table.distinct_texts(layout.fields[name].name)
        is_default = is_height and missing[name].any() and not has_column
        suspects = (
            each
            for each in layout.unread
            if each not in layout.tied.get(name, ())
            and each.name not in reader.found.named_columns
            and (_resembles(each, row) or (is_default and _could_be_height(each, row.end)))
        )
        if filled := _numbers_in(reader, suspects, rows, row):
            concerns.setdefault(row.quantity, {})[name] = filled
    for inputs in concerns.values():
        found: Filled = {}
        for column, rows in (pair for filled in inputs.values() for pair in filled.items()):
            found[column] = found.get(column, False) | rows
        columns = sorted(found, key=lambda each: not any(_resembles(each, INPUTS[name]) for name in inputs))
        used = listed(f"the {INPUTS[name].label} is {value_used(name) or 'not set'}" for name in inputs)
        advice = f"T{used[1:]}. {_column_advice(reader, list(inputs), columns)}"
        _warn_ignored(reader, {each: found[each] for each in columns}, advice)


def _warn_ignored(reader: CellReader, filled: Filled, advice: str) -> None:
    if names := [each.name for each in filled]:
        subject = f"Column {quoted(names)} was" if len(names) == 1 else f"Columns {quoted(names, 8)} were"
        rows = np.flatnonzero(np.any(list(filled.values()), axis=0)).tolist()
        reader.found.warn(rows, f"{subject} ignored. {advice}")
        reader.found.named_columns.update(names)


def _list_unread_columns(reader: CellReader) -> None:
    table = reader.table
    names = [each.name for each in reader.layout.unread if "other" not in each.header.marks]
    site_names = name_column_in(table.own_names)
    if numeric := [name for name in names if name != site_names and has_numbers(table, name)]:
        reader.found.inputs["ignored_columns"] = quoted(numeric, 20)


def _warn_tied_columns(reader: CellReader, missing: Mapping[str, BoolArray]) -> None:
    for name, columns in reader.layout.tied.items():
        read = reader.layout.fields.get(name)
        if name in PER_LINK and (PER_LINK[name].instead_of or name) not in (
            *missing,
            "pattern",
            "rx_pattern",
        ):
            continue
        for column in (each for each in columns if each is not read):
            other = read or next(each for each in columns if each is not column)
            hint = column_option_hint(name, column)
            reason = f"'{other.name}' could also be {field_label(name)}. Choose one with {hint}."
            reader.ignore(column, dict.fromkeys(reader.filled(column), reason))
            reader.found.named_columns.add(column.name)


def _is_elevation_angle(column: Column) -> bool:
    header = column.header
    is_an_angle = "degrees" in header.marks or "ang" in column.name.lower()
    return header.quantity == "elevation" and is_an_angle and column.end != "rx"


def _is_budget_term(reader: CellReader, column: Column) -> bool:
    """Return whether the column looks like a term of the link budget, such as a radome loss.

    The results of a budget from another tool are excluded.
    """
    header, gain = column.header, reader.layout.fields.get(f"{column.end}_gain_dbi")
    # Several losses can add up, but an antenna has only one gain, and the user has chosen its column.
    is_settled = (gain and gain.is_chosen) or f"{column.end}_gain_dbi" in reader.layout.declined
    if is_settled and header.is_understood and header.quantity == "gain":
        return False
    # A layer of pairs has the value in use under the input's standard name, next to the sites' columns.
    own = [
        (each.end, each.header.quantity) for name, each in reader.layout.fields.items() if each.name == name
    ]
    if header.is_understood and (column.end, header.quantity) in own:
        return False
    if "other" in header.marks or header.has_crossed_ends or header.quantity == "extra_loss":
        return False
    is_in_db = header.resembles in ("feeder_loss", "extra_loss", "gain") or "loss" in column.name.lower()
    return is_in_db and not _RESULT.search(column.name)


def _warn_other_heights(reader: CellReader, name: str, rows: BoolArray) -> None:
    """Warn about unread heights. An antenna may be below the top of its tower, or on a pole on a roof."""
    read, row = reader.layout.fields.get(name), INPUTS[name]
    if not read or read.is_chosen or read.name.lower() in (row.column, row.short):
        return
    if read.header.is_of_antenna and read.header.datum:
        return

    def is_a_height(column: Column) -> bool:
        header = column.header
        if header.is_understood or column.end not in (row.end, "") or not _could_be_height(column, row.end):
            return False
        if "tower" in read.header.marks and not read.header.is_of_antenna:
            return True
        is_a_length = header.unit in LENGTH_UNITS_M and header.resembles != "radius"
        return header.resembles == "height" or (
            is_a_length and not read.header.is_of_antenna and bool(column.end)
        )

    _warn_ignored(
        reader,
        _numbers_in(reader, filter(is_a_height, reader.layout.unread), rows),
        f"'{read.name}' was used as the antenna's total height above the ground. If that is wrong, name the "
        f'right column with `columns` {name}="HEADER".',
    )


def _resembles(column: Column, row: Input) -> bool:
    """Return whether the column may be meant for this input. `Tx Frequency B` is not: it is the uplink's."""
    header = column.header
    if header.resembles != row.quantity or (row.end and column.end not in (row.end, "")):
        return False
    if row.twin_of and (not column.end or header.is_received_power):
        return False
    return not (header.is_understood and header.has_crossed_ends)


def _could_be_height(column: Column, end: str) -> bool:
    """Return whether the header allows the column to be the antenna height at this end."""
    header = column.header
    if (header.is_understood or header.role) and column.end not in (end, ""):
        return False
    if header.unit not in ("", *LENGTH_UNITS_M) or header.quantity in (*MEASURED, *_ANGLES):
        return False
    is_another = header.quantity in _NOT_HEIGHTS and header.is_understood
    return not (is_another or "other" in header.marks or re.search("(?i)°|deg", column.name))


def _numbers_in(
    reader: CellReader, columns: Iterable[Column], rows: BoolArray, row: Input | None = None
) -> Filled:
    """For each column, return which of `rows` contain a number, or an option if `row` is a choice.

    Columns with no such row are omitted.
    """
    says_something = row.is_meant_by if isinstance(row, Choice) else _NUMBER.fullmatch
    filled = {}
    for column in columns:
        texts = reader.table.texts(column.name)
        numbers = {text for text in set(texts) - {""} if says_something(text)}
        filled[column] = rows & np.array([text in numbers for text in texts], dtype=bool)
    return {column: holds for column, holds in filled.items() if holds.any()}


def _column_advice(reader: CellReader, names: list[str], columns: list[Column]) -> str:
    """Return advice on how to use the columns.

    Users follow it literally, so it names a column only if the column's end and unit are unambiguous.
    """
    # Choosing another column would replace one that the other rows need.
    read = [reader.layout.fields[name].name for name in names if name in reader.layout.fields]
    if gaps := [name for name in read if reader.table.distinct_texts(name)]:
        return f"If that is wrong, fill in the blank cells of {quoted(gaps)}."
    plain = {name: [each for each in columns if _clearly_matches(each, INPUTS[name])] for name in names}
    if all(len(each) == 1 for each in plain.values()):
        options = " ".join(column_option_hint(name, each[0]) for name, each in plain.items())
        return f"To use {'the column' if len(names) == 1 else 'the columns'} instead, set {options}."
    row = INPUTS[names[0]]
    others = {
        "height": f", {row.end}_height_ft or {row.end}_height_amsl_m",
        "power": ", tx_power_w, eirp_dbm or erp_kw",
    }
    example = f'`columns` {row.column}="HEADER"{others.get(row.quantity, "")}'
    return f"To use a column instead, name it with its end and unit, like {example}."


def _clearly_matches(column: Column, row: Input) -> bool:
    header = column.header
    has_other_unit = header.unknown_notes or any(map(is_unit, header.unknown))
    is_of_the_end = column.end == row.end or not row.end or (row.quantity == "power" and not header.side)
    return _resembles(column, row) and is_of_the_end and not has_other_unit and header.datum != "sea"
