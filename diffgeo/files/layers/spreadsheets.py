"""Conversion of tables to data frames, and reading of XLSX files."""

import itertools
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...errors import FileError
from ...units import is_unit
from ..archives import read_member, zip_members
from ..job import note_input
from ..packed_cells import PackedCells
from ..tables import IsHeader, Row, Table, table_under_header
from .frames import ReadRequest
from .library_warnings import Replacements, replaced_warnings
from .packed import PackedColumn

if TYPE_CHECKING:
    from pandas import DataFrame

_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')

# The warnings of openpyxl about things that are neither read nor lost.
HARMLESS_WARNINGS: Replacements = dict.fromkeys(
    ("Workbook contains no (default style|stylesheet)", "Title is more than 31 characters")
)
# Its warnings about features that it drops, with a name for each feature.
DROPPED_FEATURES = {
    ".* extension is not supported": "an Excel extension",
    "Failed to load a conditional formatting rule": "a conditional formatting rule",
    "Cannot parse header or footer": "a page header or footer",
    "Print area cannot be set": "a print area",
    "Defined names for sheet index": "a named range",
    "Unknown type for": "a custom document property",
    "File contains an invalid specification": "an entry in the list of sheets",
    "DrawingML support|Unable to read chart|The image .* will be removed|.* image format is not": "a drawing",
}
NOT_A_DATE = r"Cell (\w+) is marked as a date"
_WHEN_READING: Replacements = {
    **HARMLESS_WARNINGS,
    **dict.fromkeys(DROPPED_FEATURES),
    NOT_A_DATE: (
        "Cell {0} in '{file}' has a date format, but its number is not a date. It was read as #VALUE!. "
        "Change the cell's format."
    ),
}


def _column(cells: Any) -> Any:
    if isinstance(cells, PackedCells):
        return PackedColumn(cells)
    values = np.fromiter(cells, object)
    values[values == ""] = None
    return pd.Series(values, dtype=object)


def frame_of_table(table: Table | None, sheet: str | None = None) -> "DataFrame | None":
    """Return a table as a data frame. Cells keep their values, and an empty cell becomes None."""
    if table is None:
        return None
    frame = pd.DataFrame({name: _column(cells) for name, cells in table.columns.items()})
    frame.attrs |= {"layer": sheet, "title": table.title}
    return frame


@cache
def _unit_shown(number_format: str) -> str:
    """Return the unit in a number format, such as `ft` in `0.0 "ft"`, or an empty string."""
    literals = re.findall(r'"([^"]*)"|\\(.)', number_format.partition(";")[0])
    text = "".join(itertools.chain(*literals)).strip()
    return text if text and is_unit(text.split()[0]) else ""


def sheet_rows(sheet: Any) -> Iterator[Row]:
    """Yield each non-empty row with its row number."""

    def shown(cell: Any) -> Any:
        if type(cell.value) in (int, float) and (unit := _unit_shown(cell.number_format or "")):
            return f"{cell.value} {unit}"
        # With the number format 000, the value 7 is shown as the id 007.
        padded = type(cell.value) is int and re.fullmatch("00+", cell.number_format or "")
        return str(cell.value).zfill(len(cell.number_format)) if padded else cell.value

    if sheet.parent.read_only:
        sheet.reset_dimensions()
    rows = [[shown(cell) for cell in row] for row in sheet.iter_rows()]
    width = max(map(len, rows), default=0)
    for line, cells in enumerate(rows, start=1):
        if any(cell is not None and str(cell).strip() for cell in cells):
            yield line, cells + [None] * (width - len(cells))


def open_workbook(file: Path, **options: bool) -> Any:
    """With openpyxl's options."""
    import openpyxl

    zip_members(file)
    try:
        return openpyxl.load_workbook(file, **options)
    except Exception as error:  # openpyxl lets its parsers' own errors through
        raise FileError(
            f"'{file.name}' cannot be read as a workbook ({error}). Save it again as .xlsx."
        ) from error


def read_xlsx(request: ReadRequest, is_header: IsHeader | None) -> "DataFrame | None":
    """Read the named sheet, or else the only sheet with a matching header. Return None if there is none."""
    # In read-only mode, openpyxl gives some warnings only when it reads the rows.
    with replaced_warnings(_WHEN_READING, request.file.name):
        return _read_xlsx(request, is_header)


def _read_xlsx(request: ReadRequest, is_header: IsHeader | None) -> "DataFrame | None":
    file = request.file
    sheets = (name for name in zip_members(file) if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name))
    if any(_UNCALCULATED.search(read_member(file, name)) for name in sheets):
        raise FileError(
            f"'{file.name}' has formulas with no stored value. Open it in a spreadsheet program and save it."
        )
    book = open_workbook(file, read_only=True, data_only=True)
    try:
        if request.layer and request.layer not in book.sheetnames:
            raise FileError(
                f"'{file.name}' has no sheet '{request.layer}'. Choose {' or '.join(book.sheetnames)}."
            )
        chosen = [book[request.layer]] if request.layer else book.worksheets
        tables = {each.title: table_under_header(sheet_rows(each), is_header, file.name) for each in chosen}
    finally:
        book.close()
    found = [title for title, table in tables.items() if table]
    if len(found) > 1:
        raise FileError(
            f"'{file.name}' has several sheets with suitable columns. Choose {' or '.join(found)} with "
            "`layer`."
        )
    if not found:
        return None
    note_input(file, found[0])
    return frame_of_table(tables[found[0]], found[0])
