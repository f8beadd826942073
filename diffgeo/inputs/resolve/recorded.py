"""The inputs that each link of a layer was last computed with, which its results record."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import BoolArray
from ...errors import InputError
from ...fields import FIELDS
from ...units import unit_symbol
from ..parameters.link_parameters import ALTERNATIVES, INPUTS, RASTERS, LinkParameters, inputs_in
from ..parameters.specs import Choice, Input, PatternFile, Quantity
from ..tables.cells import Reader, column_option_hint
from ..tables.columns import Column
from ..tables.user_table import UserTable, text_of
from .provenance import form_given

# The result that records each input. A height above sea level is recorded as the mast that it made.
RECORDS = {
    name: field
    for name, row in INPUTS.items()
    if (field := "method" if name == "method" else f"used_{row.column}") in FIELDS
}


@dataclass(frozen=True)
class Recorded:
    """One input's earlier values. In one of `rows`, NaN means that the input was not set."""

    values: NDArray[Any]
    rows: BoolArray


def record_of(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """The results that record these inputs, each a value or an array. Null is a flat earth's k-factor."""
    record = {}
    for name in RECORDS.keys() & inputs.keys():
        row, value = INPUTS[name], inputs[name]
        if isinstance(row, Quantity):
            value = np.asarray(value, dtype=float) / row.per_column_unit
            value = np.where(np.isinf(value), np.nan, value)[()]
        elif isinstance(row, PatternFile):
            value = np.frompyfunc(lambda pattern, row=row: pattern and row.as_text(pattern), 1, 1)(value)
        record[RECORDS[name]] = value
    return record


def _values(row: Input, cells: Any) -> NDArray[Any]:
    """Null for a cell that holds no possible value."""
    texts = list(map(text_of, cells))
    known = {}
    for text in set(texts) - {""}:
        with suppress(ValueError, InputError):
            known[text] = row.check(float(text) * row.per_column_unit if isinstance(row, Quantity) else text)
    return np.array([known.get(text) for text in texts], dtype=object if isinstance(row, Choice) else float)


def _read(table: UserTable, name: str) -> Recorded:
    column = table.results.get(RECORDS[name])
    values = _values(INPUTS[name], table.cells(column) if column else [None] * table.count)
    return Recorded(values, values.astype(bool) if values.dtype == object else ~np.isnan(values))


def fully_recorded(table: UserTable) -> BoolArray:
    """The rows that record every input. The first release recorded only the frequency, masts and k-factor."""
    return _read(table, "polarization").rows


def recorded_in(table: UserTable, names: Collection[str]) -> dict[str, Recorded]:
    """These inputs, but for the method and the pattern, which are read like a column of the user's."""
    if not table.results or not names:
        return {}
    found = {name: _read(table, name) for name in RECORDS if name not in ("method", "pattern")}
    is_whole, has_power = fully_recorded(table), found["tx_power_dbm"].rows
    for name, rows, null_means in (
        ("k_factor", found["frequency_hz"].rows, np.inf),
        ("extra_loss_db", found["frequency_hz"].rows, 0.0),
        ("tx_power_dbm", is_whole, np.nan),
        ("sensitivity_dbm", has_power, np.nan),
        ("dem_error_m", is_whole, 0.0),
        # These are recorded only where they count.
        *(
            (name, is_whole, np.nan if row.default is None else row.default)
            for name, row in inputs_in("model", "weather", "antenna").items()
            if name in found
        ),
    ):
        each = found[name]
        found[name] = Recorded(np.where(each.rows, each.values, null_means), each.rows | rows)
    return {name: each for name, each in found.items() if name in names and each.rows.any()}


def left_to_the_record(columns: Collection[str], params: LinkParameters) -> set[str]:
    """The inputs that a layer has a column for, and that no option gives: an empty cell stays as it was."""
    bases = {ALTERNATIVES.get(name, name) for name in columns}
    bases |= inputs_in("ranges").keys() if "dem_error_m" in bases else set()
    if bases & inputs_in("weather").keys():
        bases |= inputs_in("weather").keys()
    # A stored method stays unless another is given, and its own inputs with it.
    if not params.is_given("method"):
        bases |= inputs_in("model").keys()
    left = {name for name in bases if getattr(params, name) is None or not _is_set(params, name)}
    left -= {name for raster, name in RASTERS.items() if getattr(params, raster)}
    return left | {name for name, base in ALTERNATIVES.items() if base in left}


def _is_set(params: LinkParameters, name: str) -> bool:
    return params.is_given(form_given(params, name).name)


def doubt_lost_weather(reader: Reader, has_weather: BoolArray) -> None:
    """Its gases leave the level with it, so a margin can rise by tens of dB."""
    if "gas_loss_db" in reader.table.results:
        reader.found.doubt(
            np.flatnonzero(_read(reader.table, "target_availability_percent").rows & ~has_weather),
            "The weather was in the last computation, and is not in this one: to keep it, set --rain-rate "
            "or --availability again.",
        )


# Units that leave the same first ten letters of a name.
_AS_LIKELY = {"tx_power_dbm": "dbw", "tx_height_m": "ft", "rx_height_m": "ft"}


def doubt_cut_names(reader: Reader, columns: Mapping[str, Column], least_rows: int) -> None:
    """A name that was cut has lost its unit: `tx_height_` may have been in feet, and the record shows it."""
    table = reader.table
    for name, column in columns.items():
        row, record = INPUTS[name], table.results.get(RECORDS.get(name, ""))
        if column.is_cut and (other := _AS_LIKELY.get(name)) and not table.results:
            reader.found.doubt(
                reader.filled(column),
                f"The column '{column.name}' has lost the end of its name, and was taken as {row.column}. "
                f"If it is in {unit_symbol(other)}, say so with {column_option_hint(name, column, other)}.",
            )
        if not (column.is_cut and record and isinstance(row, Quantity)):
            continue
        own, used = (
            _values(row, [*table.cells(each), *table.other_cells(each)]) for each in (column.name, record)
        )
        compared = ~np.isnan(own + used)
        # The other cells are a sample of the whole layer, so they may hold the table's rows again.
        count = max(compared[: table.count].sum(), compared[table.count :].sum())
        if count >= least_rows and not np.isclose(own, used).any():
            reader.found.doubt(
                reader.filled(column),
                f"The column '{column.name}' has lost the end of its name, and was taken as {row.column}, "
                "though the links were last computed with other values. If it is in another unit or datum, "
                "rename it, or say what it is with --column.",
            )
