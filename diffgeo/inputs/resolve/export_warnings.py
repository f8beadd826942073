"""Warnings about column names that a Shapefile has truncated.

A link whose inputs depend on a guess cannot get the verdict `served`.
"""

from collections.abc import Iterable

import numpy as np

from ...arrays import FloatArray
from ...propagation.verdict import IGNORED_CELL
from ...units import LENGTH_UNITS_M
from ..parameters.link_parameters import AIM, INPUTS, PER_LINK
from ..parameters.specs import Quantity
from ..tables.cells import TALL_ANTENNA_M, CellReader, column_option_hint
from ..tables.columns import Column, Layout, field_of
from ..tables.cut_names import could_be, possible_headers
from ..tables.ends import end_at_site
from ..tables.findings import Findings
from ..tables.stored_results import is_cut_result
from ..tables.user_table import UserTable
from .precedence import FROM_TABLES, Resolved
from .provenance import inputs_in_use
from .recorded import RECORDS, recorded_numbers
from .table_values import InputTable

# The quantities that have several units, which only the end of a column's name tells apart.
_WITH_UNITS = ("frequency", "height", "power", "gain", "sensitivity", "dem_error")


def warn_cut_names(table: InputTable, resolved: Resolved, is_edit: bool) -> None:
    """Warn about truncated names that have lost their unit, and about those that can no longer be read."""
    for name, column in table.columns.items():
        if column.is_cut and isinstance(row := INPUTS[name], Quantity) and row.quantity in _WITH_UNITS:
            _warn_lost_unit(table.reader, row, column, is_edit)
    if table.sites is not None or not _is_record_trusted(table.reader.table):
        for column in table.reader.layout.unread:
            _warn_lost_input(table, resolved, column)


def _warn_incomplete(reader: CellReader, rows: Iterable[int], text: str) -> None:
    affected = list(rows)
    reader.found.warn(affected, text)
    reader.found.incomplete.update(affected)


def _is_record_trusted(table: UserTable) -> bool:
    """Return whether the record is older than the truncation. A newer record only repeats the guesses."""
    verdicts, causes = (
        table.distinct_texts(table.results[name]) if name in table.results else set()
        for name in ("verdict", "limited_by")
    )
    record = RECORDS["frequency_hz"]
    return "served" in verdicts or (is_cut_result(record, table.results) and IGNORED_CELL not in causes)


def _values_and_record(table: UserTable, row: Quantity, column: Column) -> tuple[FloatArray, FloatArray, int]:
    """Return the column's values and the recorded values in the rows that have both, and the row count."""
    record = table.results.get(RECORDS.get(row.name, ""))
    if not record:
        return np.empty(0), np.empty(0), 0
    cells = {each: [*table.cells(each), *table.other_cells(each)] for each in (column.name, record)}
    both = CellReader(UserTable(list(cells), len(cells[record]), cells.__getitem__), Layout(), Findings())
    own, used = (recorded_numbers(both, row, each) for each in cells)
    compared = ~np.isnan(own + used)
    # The other cells are a sample of the whole layer, so they may include the table's rows again.
    return own[compared], used[compared], max(compared[: table.count].sum(), compared[table.count :].sum())


def _warn_lost_unit(reader: CellReader, row: Quantity, column: Column, is_edit: bool) -> None:
    """Warn that `tx_height_` may have been in feet or above sea level, unless the record rules that out."""
    own, used, count = _values_and_record(reader.table, row, column)
    lost = f"The column '{column.name}' has a truncated name, and was read as {row.column}"
    is_height = row.quantity == "height"
    # In a layer of one link, an edited cell differs from the record on purpose.
    could_be_edit = is_edit and count == 1
    if is_height and could_be_edit:
        could_be_edit = not (np.isclose(own * LENGTH_UNITS_M["ft"], used) | (own > TALL_ANTENNA_M)).any()
    if count and not could_be_edit and not np.isclose(own, used).any():
        _warn_incomplete(
            reader,
            reader.filled(column),
            f"{lost}. However, the links were last computed with other values. If the column has another "
            "unit or datum, rename it, or specify it with `columns`.",
        )
    elif is_height and not (count and _is_record_trusted(reader.table)):
        others = f"{row.end}_height_ft, {row.end}_height_amsl_m or {row.end}_height_amsl_ft"
        _warn_incomplete(
            reader,
            reader.filled(column),
            f"{lost}. If that is right, confirm it with {column_option_hint(row.name, column)}. If it is in "
            f"ft or above sea level, use the field {others} instead.",
        )
    elif row.name == "tx_power_dbm" and not reader.table.results:
        # Reading a power in dBW as dBm never makes a link look better than it is.
        hint = column_option_hint(row.name, column, "dbw")
        reader.found.warn(reader.filled(column), f"{lost}. If it is in dBW, use {hint}.")


def _warn_lost_input(table: InputTable, resolved: Resolved, column: Column) -> None:
    """Warn about truncated names that cannot be read but may have been inputs, such as `Antenna He`."""
    reader, layout = table.reader, table.reader.layout
    headers = [] if column.header.is_understood else possible_headers(column.name, reader.table)
    names = dict.fromkeys(
        field_of(Column(column.name, each.role or column.end or end_at_site(each, layout.site_end), each))
        for each in headers
    )
    if not names or names.keys() & layout.declined:
        return
    in_use, texts = inputs_in_use(resolved), reader.table.texts(column.name)
    rows, labels = np.zeros(len(texts), dtype=bool), []
    for row in (PER_LINK[name] for name in names if name in PER_LINK):
        lacking = ~resolved.rows_from(row.name, *FROM_TABLES)
        if row.name in AIM or row.group in ("model", "budget"):
            lacking &= in_use.get(row.name, False)
        possible = {text for text in set(texts) if text and could_be(text, row)}
        if (affected := table.table_rows(lacking) & [text in possible for text in texts]).any():
            rows |= affected
            labels.append(row.column)
    if labels:
        reader.found.named_columns.add(column.name)
        _warn_incomplete(
            reader,
            np.flatnonzero(rows).tolist(),
            f"Column '{column.name}' was ignored. A Shapefile may have truncated its name, and it could "
            f"be an input such as {' or '.join(labels[:2])}. Name the input with its unit, like `columns` "
            f'{labels[0]}="{column.name}". If it is not an input, rename it.',
        )
