"""Warnings of columns that nothing read, where an input was left to an option or a default."""

from collections.abc import Mapping

import numpy as np

from ..arrays import BoolArray, FloatArray
from .cells import Reader, pointer
from .columns import Column, looks_like_a_number
from .headers import PLACES
from .input_rows import Choice, Input, Quantity
from .parameters import INPUTS, LinkParameters
from .sources import form_given, setting_of
from .user_table import listed, quoted

_MASTS = ("tx_height_m", "rx_height_m")
# Understood, and no input of a link.
_HARMLESS = (*PLACES, "ground", "azimuth", "tilt", "radius", "name")
_MOST_NAMED = 8


def doubt_unread(
    reader: Reader, params: LinkParameters, radio: Mapping[str, FloatArray], lacking: Mapping[str, BoolArray]
) -> None:
    """`lacking` has, for each input, the rows with no value of their own."""
    has_power = ~np.isnan(radio["tx_power_dbm"])
    # A gain or a sensitivity shows that a budget is wanted.
    wants_power = any(
        params.is_given(name) or not rows.all()
        for name, rows in lacking.items()
        if INPUTS[name].group == "budget"
    )
    concerns: dict[tuple[Column, ...], list[str]] = {}
    rows_of: dict[tuple[Column, ...], BoolArray] = {}
    for name, rows in lacking.items():
        row = INPUTS[name]
        if row.group == "budget" and row.quantity != "power":
            rows = rows & has_power
        if not rows.any() or name in reader.layout.declined:
            continue
        is_essential = name in _MASTS or (row.quantity == "power" and wants_power)
        by_default = is_essential and not params.is_given(form_given(params, name).name)
        filled = {
            column: numbers
            for column in reader.layout.unread
            if _resembles(column, row) or (by_default and _could_be(column, row))
            if (numbers := rows & _holds_number(reader, column, row)).any()
        }
        if filled:
            concerns.setdefault(tuple(filled), []).append(name)
            rows_of[tuple(filled)] = np.any(
                [rows_of.get(tuple(filled), rows & False), *filled.values()], axis=0
            )
    for columns, names in concerns.items():
        reader.found.doubt(np.flatnonzero(rows_of[columns]), _warning(columns, names, params))


def _resembles(column: Column, row: Input) -> bool:
    """Whether it may have been meant for this input. `Tx Power B` is understood, and is for the way back."""
    header = column.header
    if header.resembles != row.quantity or (row.end and column.end not in (row.end, "")):
        return False
    is_the_way_back = header.is_understood and header.role and header.side in ("tx", "rx")
    return not is_the_way_back


def _could_be(column: Column, row: Input) -> bool:
    header = column.header
    if header.is_understood and column.end not in (row.end, ""):
        return False
    if header.unit and isinstance(row, Quantity) and not row.takes(header.unit):
        return False
    return "other" not in header.marks and not (header.is_understood and header.quantity in _HARMLESS)


def _holds_number(reader: Reader, column: Column, row: Input) -> BoolArray:
    says_something = row.is_meant_by if isinstance(row, Choice) else looks_like_a_number
    texts = reader.table.texts(column.name)
    numbers = set(filter(says_something, set(texts) - {""}))
    return np.array([text in numbers for text in texts], dtype=bool)


def _warning(columns: tuple[Column, ...], names: list[str], params: LinkParameters) -> str:
    likeliest = sorted(columns, key=lambda each: not _resembles(each, INPUTS[names[0]]))
    headers = quoted(each.name for each in likeliest[:_MOST_NAMED])
    more = f" (and {len(columns) - _MOST_NAMED} more)" if len(columns) > _MOST_NAMED else ""
    used = listed(f"the {INPUTS[name].label} is {setting_of(params, name) or 'not set'}" for name in names)
    return (
        f"Nothing read the {'column' if len(columns) == 1 else 'columns'} {headers}{more}, while {used}. "
        f"To read one, name it, like {pointer(names[0], likeliest[0])}."
    )
