"""Conversion of inputs back to the headers and cells of a user's table."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import FileError
from ...files.shapefile import SHAPEFILE_LETTERS
from ...units import unit_symbol
from ..parameters.link_parameters import PER_LINK, LinkParameters, base_of
from ..parameters.quantities import DIPOLE_GAIN_DBI, MILLIWATTS
from ..parameters.specs import Quantity
from .cells import plain_scale, reader_of
from .columns import Column, input_columns
from .measured_columns import MEASURED
from .qualified_values import split_terms
from .user_table import UserTable

# Short enough to leave room for an end before them and "unit" after them.
_PART_STEMS = {"height": "ht_", "frequency": "freq", "power": "pwr_", "gain": "gain"}


def shapefile_inputs(table: UserTable, site_end: str = "") -> dict[str, str]:
    """Return a short name with the same meaning for each input column that is too long for a Shapefile."""
    renamed, layout = {}, reader_of(table, site_end, is_paired=bool(site_end)).layout
    for part in (each for each in layout.parts if each.header.quantity in _PART_STEMS):
        word = "unit" if part.header.part == "unit" else "ref"
        if len(part.name) > SHAPEFILE_LETTERS:
            end = _end_in_name(part) if site_end else part.end
            renamed[part.name] = f"{end}{_PART_STEMS[part.header.quantity]}{word}"
    for name, column in input_columns(layout).items():
        unit, short = column.header.unit, _short_at_site(name, column) if site_end else PER_LINK[name].short
        short = short.replace("eirp", "erp") if column.header.radiated == "erp" else short
        symbol = unit_symbol(unit).lower()
        spellings = (f"{short}_{symbol}".rstrip("_"), short.replace("_", "") + symbol, short)
        fitting = [each for each in spellings if len(each) <= SHAPEFILE_LETTERS]
        if len(column.name) > SHAPEFILE_LETTERS:
            renamed[column.name] = fitting[0] if fitting else short.replace("_", "")
    for name, row in MEASURED.items():
        measured = layout.fields.get(name)
        if measured and len(measured.name) > SHAPEFILE_LETTERS:
            unit = measured.header.unit
            renamed[measured.name] = row.short if unit in ("", "db", "dbm") else f"meas_{unit}"
    return renamed


def _end_in_name(column: Column) -> str:
    """Return the end that a site's header names, or "". Without one, the site can be used at either end."""
    header = column.header
    return {"tx": "ap", "rx": "cpe"}.get(header.party) or ("ret" if header.is_return else header.role)


def _short_at_site(name: str, column: Column) -> str:
    row = PER_LINK[PER_LINK[name].twin_of or name]
    return f"{_end_in_name(column)}_{row.short.removeprefix(row.end).lstrip('_')}".lstrip("_")


def column_of(name: str, values: NDArray[Any], rows: Any = True) -> tuple[str, NDArray[Any]]:
    """Return an input's standard header, and cells that have `values` in `rows` and are otherwise null."""
    spec = PER_LINK[name]
    if isinstance(spec, Quantity):
        return spec.column, np.where(rows, values.astype(float) / spec.per_column_unit, np.nan)
    texts = np.array([each and spec.as_text(each) for each in values], dtype=object)
    # The name `method` is taken by the result.
    return spec.short if name == "method" else spec.column, np.where(rows, texts, np.array(None))


def option_columns(table: UserTable, params: LinkParameters) -> dict[str, NDArray[Any]]:
    """Return a column for each given input that has none, so that the option need not be given again."""
    have = {base_of(name) for name in input_columns(reader_of(table).layout, with_aim=True)}
    # The method is stored with the results.
    have.add("method")
    taken, columns = {name.lower() for name in table.own_names}, dict[str, NDArray[Any]]()
    for name, row in PER_LINK.items():
        if params.is_given(name) and base_of(name) not in have and row.column not in taken:
            columns |= [column_of(name, np.full(table.count, getattr(params, name), dtype=object))]
    return columns


def numeric_columns(table: UserTable, site_end: str) -> dict[str, list[float | None]]:
    """Return the input and coordinate columns that contain only plain numbers, converted to numbers."""
    reader, numbers = reader_of(table, site_end), {}
    for name, column in () if reader.has_decimal_commas else reader.layout.fields.items():
        if isinstance(PER_LINK.get(name), Quantity) or column.header.quantity in ("lat", "lon", "x", "y"):
            with suppress(ValueError):
                numbers[column.name] = [float(text) if text else None for text in table.texts(column.name)]
    return numbers


def _states_terms(text: str, row: Quantity) -> bool:
    return any(split_terms(text, row.quantity)[1] or ())


def cell_for(name: str, value: Any, column: Column, table: UserTable) -> Any:
    """Convert an input's value to the unit and format of its column."""
    row, unit = PER_LINK[name], column.header.unit
    if value is None or not isinstance(row, Quantity):
        return value and row.as_text(value)
    if reader_of(table).layout.parts_of(column, "unit"):
        raise FileError(f"The unit of '{column.name}' is in another column. Change the value in the table.")
    if any(_states_terms(text, row) for text in table.distinct_texts(column.name)):
        # Among cells like "65 ft", a number without a unit would be read as feet too.
        datum = "AMSL" if row.unit.endswith("sea level") else "AGL" if row.quantity == "height" else ""
        words = f"{value / row.per_column_unit:.12g}", row.shown_unit, "EIRP" if "eirp" in name else datum
        return " ".join(filter(None, words))
    if column.header.radiated == "erp":
        value -= DIPOLE_GAIN_DBI
    if scale := plain_scale(row, unit):
        return value / scale
    if unit in MILLIWATTS:
        return 10 ** ((value - row.parse(f"1{unit}")) / 10)
    return value * 100 if unit == "%" else value - row.parse(f"0{unit}")
