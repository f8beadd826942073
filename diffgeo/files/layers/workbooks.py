"""Writing of tables to XLSX. A workbook is refused if it contains features that openpyxl would lose."""

import datetime
import math
import re
import tempfile
import traceback
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import FileError
from ..archives import read_member, zip_members
from ..job import note_output
from ..markup import xml_safe
from ..tables import table_under_header
from ..updates import check_unchanged, update_file, version_of
from .frames import Changes, rows_of
from .library_warnings import Replacements, replaced_warnings
from .spreadsheets import DROPPED_FEATURES, HARMLESS_WARNINGS, NOT_A_DATE, open_workbook, sheet_rows

if TYPE_CHECKING:
    from pandas import DataFrame

_XLSX_ROWS, _XLSX_CHARACTERS = 1_048_575, 32_767
# Parts that openpyxl saves again, or that contain only caches and printer settings.
_KEPT_PART = re.compile(
    r"\[Content_Types\]\.xml|(.*/)?_rels/.*|docProps/.*|xl/(workbook|styles|sharedStrings|calcChain)\.xml"
    r"|xl/(theme|worksheets|tables|printerSettings|persons)/[^/]+"
)
_PART_NAMES = {"comments": "comments", "vml": "comments or controls", "pivot": "pivot tables"}
_PART_NAMES |= dict.fromkeys(("drawing", "chart", "media"), "text boxes, charts or pictures")
_LOST_IN_SHEETS = {
    "formulas, whose values": re.compile(rb"<(\w+:)?f[ />]"),
    "newer formatting rules, validation rules or sparklines, which": re.compile(rb"<(\w+:)?extLst>"),
}
# Google Sheets gives each sheet a drawing with nothing in it.
_EMPTY_DRAWING = re.compile(rb"\s*(<\?xml[^>]*>\s*)?<(\w+:)?wsDr[^>]*>\s*(</(\w+:)?wsDr>\s*)?")
_WHEN_UPDATING: Replacements = {
    **HARMLESS_WARNINGS,
    **{
        pattern: f"'{{file}}' has {feature} that diffgeo cannot keep. Add it again in a spreadsheet program."
        for pattern, feature in DROPPED_FEATURES.items()
    },
}
_LOST_VALUES: Replacements = {
    NOT_A_DATE: (
        "Cell {0} in '{file}' has a date format, but its number is not a date. The number would be lost if "
        "diffgeo saved the workbook. Change the cell's format, or write to another file."
    )
}


def _losses(file: Path) -> Iterator[str]:
    for part in zip_members(file):
        if re.fullmatch(r"xl/worksheets/[^/]+", part):
            sheet = read_member(file, part)
            yield from (what for what, pattern in _LOST_IN_SHEETS.items() if pattern.search(sheet))
        elif not _KEPT_PART.fullmatch(part) and not _EMPTY_DRAWING.fullmatch(read_member(file, part)):
            names = (name for word, name in _PART_NAMES.items() if word in part.lower())
            yield f"{next(names, f'the part {part}')}, which"


def check_can_keep(file: Path) -> None:
    """Raise FileError if saving the workbook with openpyxl would lose any of its contents."""
    if loss := next(_losses(file), None):
        raise FileError(
            f"'{file.name}' has {loss} would be lost if diffgeo saved the workbook. Write to another file, "
            f"such as '{file.stem}_results.xlsx'."
        )


def _reopened(file: Path) -> Any:
    def refuse(message: str) -> None:
        raise FileError(message)

    check_can_keep(file)
    with replaced_warnings(_WHEN_UPDATING, file.name), replaced_warnings(_LOST_VALUES, file.name, refuse):
        return open_workbook(file, rich_text=True)


def sheet_title(layer: str | None) -> str:
    """Return a layer's name as a valid sheet name."""
    return re.sub(r"[\[\]:*?/\\]", "_", xml_safe(layer or "diffgeo"))[:31]


def _fits_a_cell(value: Any) -> bool:
    """Return whether a spreadsheet can store the value exactly as a date, or as a number of 15 digits."""
    if isinstance(value, datetime.date | datetime.time):
        return getattr(value, "tzinfo", None) is None
    return (isinstance(value, float) and math.isfinite(value)) or (
        isinstance(value, int) and abs(value) < 1e15
    )


def _cell_value(value: Any) -> Any:
    if value is None or isinstance(value, datetime.timedelta) or _fits_a_cell(value):
        return value
    if len(str(value)) > _XLSX_CHARACTERS:
        raise FileError(
            f"The text that starts with '{str(value)[:30]}' is too long for a cell. Write a .gpkg or .csv "
            "file."
        )
    return xml_safe(str(value))


def _fill(cell: Any, value: Any) -> Any:
    cell.value = value
    if isinstance(value, str):
        # Otherwise a text that starts with = would become a formula.
        cell.data_type = "s"
    return cell


@contextmanager
def _saved(book: Any, draft: Path) -> Iterator[None]:
    """Save the workbook when the block ends.

    After a failure, openpyxl leaves its archive and its temporary files open. Python would close them
    later, fail again, and print a traceback. So they are closed here.
    """
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    try:
        yield
        book.properties.modified = datetime.datetime.now(datetime.timezone.utc).replace(tzinfo=None)
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            ExcelWriter(book, archive).write_data()
    except BaseException as error:
        # Only the traceback has the writer of a sheet that was loaded from a file.
        callers = (frame.f_locals.get("self") for frame, _ in traceback.walk_tb(error.__traceback__))
        failed = [each for each in callers if isinstance(each, WorksheetWriter)]
        streams = [getattr(sheet, name, None) for sheet in book for name in ("_rows", "_writer")]
        for stream in filter(None, (*streams, *failed)):
            with suppress(Exception):
                stream.close()
        if failed and isinstance(error, OSError):
            raise FileError(
                f"'{draft.name}' could not be written ({error.strerror}). There is no space for its rows in "
                f"the temporary folder '{tempfile.gettempdir()}'. Free some disk space, or write a .csv "
                "file."
            ) from error
        raise


def write(table: "DataFrame", file: Path, layer: str | None) -> None:
    """Write a table as one sheet. An existing workbook keeps its other sheets."""
    update_file(file, lambda draft: _write_sheet(table, file, layer, draft))


def _write_sheet(table: "DataFrame", file: Path, layer: str | None, draft: Path) -> None:
    import openpyxl
    from openpyxl.cell.cell import WriteOnlyCell

    if len(table) > _XLSX_ROWS:
        raise FileError(f"{len(table):,} rows are too many for a worksheet. Write a .gpkg or .csv file.")
    title = sheet_title(layer)
    note_output(file, title)
    book = _reopened(file) if file.exists() else openpyxl.Workbook(write_only=True)
    titles = [each.lower() for each in book.sheetnames]
    index = titles.index(title.lower()) if title.lower() in titles else None
    if index is not None:
        del book[book.sheetnames[index]]
    sheet = book.create_sheet(title, index)
    sheet.freeze_panes = "A2"
    # A new workbook's rows go straight to the disk.
    with _saved(book, draft):
        for row in (table.columns, *rows_of(table)):
            values = map(_cell_value, row)
            sheet.append([_fill(WriteOnlyCell(sheet), v) if isinstance(v, str) else v for v in values])


def amend(file: Path, title: str, columns: Sequence[str], changes: Changes) -> None:
    """Change some columns of the table that was read as `columns`; all other cells stay as they are."""
    update_file(file, lambda draft: _write_amended(file, title, columns, changes, draft))


def _write_amended(file: Path, title: str, columns: Sequence[str], changes: Changes, draft: Path) -> None:
    check_unchanged(file, version_of(file), changes.read_as)
    book = _reopened(file)
    sheet = book[title]
    rows = list(sheet_rows(sheet))

    def is_header(names: list[str]) -> bool:
        return set(filter(None, names)) <= set(columns)

    table = table_under_header(rows, is_header, file.name)
    if table is None or len(table.lines) != len(changes.added):
        raise FileError(f"The results cannot be matched to the rows of '{title}'. Write to another file.")
    header_line, header = next(row for row in rows if is_header([str(c or "").strip() for c in row[1]]))
    column_numbers = {
        str(name).strip(): column for column, name in enumerate(header, start=1) if name is not None
    }
    for old, new in changes.renamed.items():
        _fill(sheet.cell(header_line, column_numbers[old]), new)
        for listed in (each for area in sheet.tables.values() for each in area.tableColumns):
            listed.name = new if listed.name == old else listed.name

    filled = (column for _, cells in rows for column, cell in enumerate(cells, start=1) if cell is not None)
    first_free = 1 + max([*filled, *(each.max_col for each in sheet.merged_cells.ranges)])
    names = list(changes.added.columns)
    slots = sorted(column_numbers[name] for name in changes.dropped)
    slots += range(first_free, first_free + len(names) - len(slots))
    with _saved(book, draft):
        for line, values in zip([header_line, *table.lines], [names, *rows_of(changes.added)], strict=True):
            for index, column in enumerate(slots):
                _fill(sheet.cell(line, column), _cell_value(values[index]) if index < len(values) else None)
