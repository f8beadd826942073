"""Tables from CSV and XLSX, and into XLSX."""

import datetime
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import FileError
from ..archives import read_member, zip_members
from ..atomic import whole_file
from ..encoding import read_text
from ..tables import IsHeader, Row, Table, read_delimited, table_under_header
from .frames import Request, rows_of

_XLSX_ROWS, _XLSX_CHARACTERS = 1_048_575, 32_767
_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


def _frame(table: Table | None, sheet: str | None = None) -> Any:
    if table is None:
        return None
    columns = {name: [None if c == "" else c for c in cells] for name, cells in table.columns.items()}
    frame = pd.DataFrame(columns, dtype=object)
    frame.attrs["layer"] = sheet
    return frame


def read_csv(request: Request, is_header: IsHeader) -> Any:
    """Every cell is kept as the text that it was. None if no row is a header."""
    text = read_text(request.file, request.encoding)
    return _frame(read_delimited(text, is_header, request.file.name))


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    def shown(cell: Any) -> Any:
        # 7 in the format 000 is the id 007 to whoever typed it.
        padded = type(cell.value) is int and re.fullmatch("00+", cell.number_format or "")
        return str(cell.value).zfill(len(cell.number_format)) if padded else cell.value

    sheet.reset_dimensions()
    rows = [[shown(cell) for cell in row] for row in sheet.iter_rows()]
    width = max(map(len, rows), default=0)
    for line, cells in enumerate(rows, start=1):
        if any(cell is not None and str(cell).strip() for cell in cells):
            yield line, cells + [None] * (width - len(cells))


def _open_workbook(file: Path, **options: bool) -> Any:
    import openpyxl

    zip_members(file)
    try:
        return openpyxl.load_workbook(file, **options)
    except Exception as error:  # openpyxl lets its parsers' own errors through
        raise FileError(
            f"'{file.name}' cannot be read as a workbook ({error}): save it again as .xlsx."
        ) from error


def read_xlsx(request: Request, is_header: IsHeader) -> Any:
    """The named sheet, or the one sheet that has a header; None if none has."""
    file = request.file
    sheets = (name for name in zip_members(file) if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name))
    if any(_UNCALCULATED.search(read_member(file, name)) for name in sheets):
        raise FileError(
            f"'{file.name}' has formulas with no stored value: open it in a spreadsheet program and save it."
        )
    book = _open_workbook(file, read_only=True, data_only=True)
    try:
        if request.layer and request.layer not in book.sheetnames:
            raise FileError(
                f"'{file.name}' has no sheet '{request.layer}': choose {' or '.join(book.sheetnames)}."
            )
        chosen = [book[request.layer]] if request.layer else book.worksheets
        tables = {each.title: table_under_header(_sheet_rows(each), is_header, file.name) for each in chosen}
    finally:
        book.close()
    found = [title for title, table in tables.items() if table]
    if len(found) > 1:
        raise FileError(f"'{file.name}' has several such sheets: choose {' or '.join(found)} with --layer.")
    return _frame(tables[found[0]], found[0]) if found else None


def write_xlsx(table: Any, file: Path, layer: str | None) -> None:
    """One sheet; a workbook that is already there keeps its other sheets."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if len(table) > _XLSX_ROWS:
        raise FileError(f"A worksheet cannot hold {len(table):,} rows: write a .gpkg or .csv file.")
    book = _open_workbook(file) if file.exists() else openpyxl.Workbook(write_only=True)
    title = re.sub(r"[\[\]:*?/\\]", "_", layer or "diffgeo")[:31]
    place = book.sheetnames.index(title) if title in book.sheetnames else None
    if place is not None:
        book.remove(book[title])
    sheet = book.create_sheet(title, place)
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if value is None or isinstance(value, datetime.timedelta) or _fits_a_cell(value):
            return value
        if len(str(value)) > _XLSX_CHARACTERS:
            raise FileError(
                f"A cell cannot hold the text that starts '{str(value)[:30]}': write a .gpkg or .csv file."
            )
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value)))
        # Or one that starts with = would become a formula.
        text.data_type = "s"
        return text

    for row in (table.columns, *rows_of(table)):
        sheet.append([cell(value) for value in row])
    with whole_file(file) as draft:
        book.save(draft)


def _fits_a_cell(value: Any) -> bool:
    """Whether a spreadsheet's own types hold the value whole; its numbers have 15 digits."""
    if isinstance(value, datetime.date | datetime.time):
        return getattr(value, "tzinfo", None) is None
    return (isinstance(value, float) and math.isfinite(value)) or (
        isinstance(value, int) and abs(value) < 1e15
    )
