"""Layers as CSV and XLSX."""

import datetime
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...errors import FileError
from ...inputs.columns import END_COLUMNS, end_columns, position_columns
from ...inputs.data_frames import coordinates_of, ends_of, positions_of
from ..archives import read_member, zip_members
from ..atomic import whole_file
from ..encoding import read_text
from ..tables import IsHeader, Row, Table, read_delimited, table_under_header, unique_name, write_csv
from .common import Request, attributes_of, long_results, rows_of, typed, with_shapes

_XLSX_ROWS, _XLSX_CHARACTERS = 1_048_575, 32_767
_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


def _wkt_column(names: Any) -> str | None:
    return next((name for name in names if name.lower() in ("wkt", "geometry", "geom", "wkt_geom")), None)


def _header_test(request: Request) -> IsHeader:
    placing = position_columns if request.points else end_columns
    return lambda names: bool(placing(names) or _wkt_column(names))


def _layer(table: Table | None, request: Request) -> Any:
    if table is None:
        needed = "lat and lon" if request.points else "tx_lat, tx_lon, rx_lat and rx_lon"
        raise FileError(
            f"'{request.file.name}' has no header row with the columns {needed}: add one, or rename them."
        )
    frame = pd.DataFrame(
        {name: [None if c == "" else c for c in cells] for name, cells in table.columns.items()}, dtype=object
    )
    columns = (position_columns if request.points else end_columns)(frame.columns)
    if not columns:
        shapes = shapely.from_wkt(frame[_wkt_column(frame.columns)].to_numpy(), on_invalid="ignore")
        in_degrees = (np.abs(shapely.get_coordinates(shapes)) <= (360, 90)).all()
        return with_shapes(frame, shapes, request.crs or ("EPSG:4326" if in_degrees else None))
    # A row whose cells cannot be read has no shape; its error comes when the links are worked out.
    degrees = coordinates_of(frame, columns.values(), {})
    known = (np.abs(degrees) <= (90, 360) * (len(columns) // 2)).all(axis=1)
    lon_lat = degrees[known].reshape(-1, len(columns) // 2, 2)[..., ::-1]
    shapes = np.empty(len(frame), dtype=object)
    shapes[known] = shapely.points(lon_lat[:, 0]) if request.points else shapely.linestrings(lon_lat)
    return with_shapes(frame, shapes)


def read_csv(request: Request) -> Any:
    """Every cell is kept as the text that it was."""
    text = read_text(request.file, request.encoding)
    return _layer(read_delimited(text, _header_test(request), request.file.name), request)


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


def read_xlsx(request: Request) -> Any:
    """The named sheet, or the one sheet that has a header."""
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
        tables = {
            each.title: table_under_header(_sheet_rows(each), _header_test(request), file.name)
            for each in chosen
        }
    finally:
        book.close()
    found = [title for title, table in tables.items() if table]
    if len(found) > 1:
        raise FileError(f"'{file.name}' has several such sheets: choose {' or '.join(found)} with --layer.")
    frame = _layer(tables[found[0]] if found else None, request)
    frame.attrs["layer"] = found[0]
    return frame


def _with_coordinates(frame: Any) -> Any:
    """The attributes, with the geometry as columns of degrees unless the user's columns already say it."""
    table = attributes_of(frame)
    if not len(frame):
        return table
    is_points = (frame.geom_type == "Point").all()
    names, own = (
        (("lat", "lon"), position_columns(table.columns))
        if is_points
        else (END_COLUMNS, end_columns(table.columns))
    )
    degrees = positions_of(frame) if is_points else ends_of(frame)[0]
    if own:
        if np.allclose(coordinates_of(table, own.values(), {}), degrees, rtol=0, atol=1e-7, equal_nan=True):
            return table
        table = table.rename(
            columns={each.name: unique_name(f"{each.name}_input", table.columns) for each in own.values()}
        )
    table = table.rename(
        columns={n: unique_name(f"{n}_input", table.columns) for n in names if n in table.columns}
    )
    first_result = len(table.columns) - len(long_results(table))
    for offset, name in enumerate(names):
        table.insert(first_result + offset, name, degrees[:, offset])
    return table


def write_csv_layer(frame: Any, file: Path) -> None:
    """A row per feature."""
    table = _with_coordinates(frame)
    write_csv(file, list(map(str, table.columns)), rows_of(table))


def write_xlsx(frame: Any, file: Path, layer: str | None) -> None:
    """One sheet; a workbook that is already there keeps its other sheets."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    table = _with_coordinates(typed(frame))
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
