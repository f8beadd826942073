"""Reading of links and sites from a file. GeoPandas is loaded only when a file is read."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...argument_types import explains_wrong_types
from ...errors import FileError
from ...files.atomic import PathLike
from ...files.encoding import existing_file
from ...files.tables import IsHeader, unique_name
from ...terrain.frame import crs_text, frame_of
from .cells import reader_of
from .column_overrides import find_column
from .columns import has_ends, layout_of, looks_like_a_number
from .data_frames import CHOSEN, COLUMNS_CRS, FOLDER, PLACED_BY_COLUMNS, table_in
from .ends import ENDS
from .headers import read_header
from .positions import coordinates
from .repeats import warn_repeated_fields
from .user_table import UserTable, text_of

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

    from ...files.layers.packed import PackedLayer


@explains_wrong_types
def read_links(
    path: PathLike,
    *,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> "GeoDataFrame":
    """Read a layer of links from a file.

    Parameters
    ----------
    path : str or path-like
        A GeoPackage, Shapefile, GeoJSON, KML, KMZ, GPX, CSV or XLSX file. A CSV or XLSX table needs columns
        for the coordinates of both ends, such as `tx_lat`, `tx_lon`, `rx_lat` and `rx_lon`, or a column of
        WKT geometries.
    layer : str, optional
        The name of the layer or sheet to read, if the file has several.
    crs : str, optional
        The CRS of the coordinates, such as `"EPSG:32616"`, if the file does not state it. By default, columns
        in degrees are read as WGS 84.
    encoding : str, optional
        The text encoding, such as `"cp1252"`, if the file does not state it.
    columns : mapping of str to str, optional
        The header to read for each field, such as `{"tx_height_m": "Mast A"}`. It takes precedence over the
        automatic matching of headers. An empty header means that no column is read for the field. The mapping
        is kept in the frame's `attrs`, so `analyze_links` uses it too.

    Returns
    -------
    GeoDataFrame
        One row per link, with the file's columns and a line from the transmitter to the receiver. A row of a
        table whose coordinates cannot be read has no geometry, and gets an error when it is analyzed.

    Raises
    ------
    FileError
        If the file cannot be read, or a table has no usable coordinate columns.
    InputError
        If `columns` names an unknown field, or a column that a CSV or XLSX table does not have.

    Notes
    -----
    The columns of a CSV file are kept as text, so that an id like 007 or a value like 100ft is not changed.
    Convert a column before you calculate with it or sort by it, as in `table["tx_height_m"].astype(float)`.
    """
    return _read(path, "", layer, crs, encoding, columns or {}).unpacked()


def read_packed_links(
    path: PathLike,
    *,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> "PackedLayer":
    """Like `read_links`, but use less memory if the file is a table."""
    return _read(path, "", layer, crs, encoding, columns or {}, packed=True)


@explains_wrong_types
def read_sites(
    path: PathLike,
    *,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> "GeoDataFrame":
    """Read a layer of sites, such as towers or customers, from a file.

    Parameters
    ----------
    path : str or path-like
        A GeoPackage, Shapefile, GeoJSON, KML, KMZ, GPX, CSV or XLSX file. A CSV or XLSX table needs columns
        for the coordinates, such as `lat` and `lon`, or a column of WKT geometries.
    layer : str, optional
        The name of the layer or sheet to read, if the file has several.
    crs : str, optional
        The CRS of the coordinates, such as `"EPSG:32616"`, if the file does not state it. By default, columns
        in degrees are read as WGS 84.
    encoding : str, optional
        The text encoding, such as `"cp1252"`, if the file does not state it.
    columns : mapping of str to str, optional
        The header to read for each field, such as `{"height_m": "Tower"}`. It takes precedence over the
        automatic matching of headers. An empty header means that no column is read for the field. The mapping
        is kept in the frame's `attrs`, so the functions that take the frame use it too.

    Returns
    -------
    GeoDataFrame
        One row per site, with the file's columns and a point. A row of a table whose coordinates cannot be
        read has no geometry.

    Raises
    ------
    FileError
        If the file cannot be read, or a table has no usable coordinate columns.
    InputError
        If `columns` assigns a column of a CSV or XLSX table to an unknown field.

    Notes
    -----
    The columns of a CSV file are kept as text, so that an id like 007 or a value like 100ft is not changed.
    Convert a column before you calculate with it or sort by it, as in `table["height_m"].astype(float)`.
    """
    return _read(path, "tx", layer, crs, encoding, columns or {}).unpacked()


def _read(
    path: PathLike,
    site_end: str,
    layer: str | None,
    crs: str | None,
    encoding: str | None,
    chosen: Mapping[str, str],
    packed: bool = False,
) -> "PackedLayer":
    warn_repeated_fields(chosen)
    file = existing_file(path)
    suffix = file.suffix.lower()
    stated_crs = crs and frame_of(crs).crs
    attrs = {CHOSEN: dict(chosen), COLUMNS_CRS: crs_text(crs), FOLDER: str(file.parent)}
    if suffix in (".xls", ".ods"):
        raise FileError(
            f"'{file.name}' is in a spreadsheet format that is not supported. Save it as .xlsx or .csv."
        )
    read: Callable[[IsHeader | None], DataFrame | None]
    if suffix in (".csv", ".tsv", ".txt"):
        from ...files.layers.delimited import read_csv

        read = partial(read_csv, file, encoding, packed, lambda name: read_header(name).is_coordinate)
    else:
        from ...files.layers import gpx, kml, ogr, spreadsheets
        from ...files.layers.frames import ReadRequest
        from ...files.layers.packed import PackedLayer

        request = ReadRequest(file, bool(site_end), layer, stated_crs, encoding)
        if suffix not in (".xlsx", ".xlsm"):
            frame = {".kml": kml.read, ".kmz": kml.read, ".gpx": gpx.read}.get(suffix, ogr.read)(request)
            frame.attrs |= attrs
            return PackedLayer(frame)
        read = partial(spreadsheets.read_xlsx, request)
    table = read(lambda names: is_header(names, site_end, chosen))
    if table is None and any(map(str.isdigit, chosen.values())):
        table = read(None)
    if table is None:
        needed = "lat and lon" if site_end else "tx_lat, tx_lon, rx_lat and rx_lon"
        raise FileError(
            f"'{file.name}' has no header row with the columns {needed}. "
            "Add one, rename the columns, or name them "
            f'like `columns` {needed.split()[0].rstrip(",")}="HEADER". In a file with no header, give the '
            "number of the column."
        )
    table = _with_units_in_header(table)
    table.attrs |= attrs
    return _with_shapes(table, site_end, crs)


def is_header(cells: list[str], site_end: str, chosen: Mapping[str, str]) -> bool:
    names: list[str] = []
    for cell in filter(None, cells):
        names.append(unique_name(cell, names))
    # An override that names a missing column gets a separate error, once the header has been found.
    present = {name: header for name, header in chosen.items() if find_column(header, "", names)}
    if any(len(each) > 2 and looks_like_a_number(each) for each in names):
        # In a row of values, a cell that contains 1 is not the header of column 1.
        present = {name: header for name, header in present.items() if not header.isdigit()}
    layout = layout_of(UserTable(names, 0, lambda _: (), chosen=present), site_end)
    # A title such as "Site coordinates" is not a header.
    has_positions = len(names) > 1 and has_ends(layout, [site_end] if site_end else ENDS)
    return has_positions or bool(_wkt_column(names))


def _wkt_column(names: Any) -> str | None:
    return next((name for name in names if name.lower() in ("wkt", "geometry", "geom", "wkt_geom")), None)


def names_with_units(first_row: Mapping[str, Any]) -> dict[str, str]:
    """Return new column names that include the units if the first row is a row of units, otherwise {}."""
    first = {name: text_of(cell).strip("()[]") for name, cell in first_row.items()}
    said = [read_header(text) for text in first.values() if text]
    has_numbers = any(each.side.isdigit() or any(map(str.isdigit, each.unknown)) for each in said)
    if has_numbers or not any(each.unit or "degrees" in each.marks for each in said):
        return {}
    return {name: f"{name} ({text})" for name, text in first.items() if text}


def _with_units_in_header(table: "DataFrame") -> "DataFrame":
    """Merge a row of units below the header into the header."""
    renamed = names_with_units({name: cells.iloc[0] for name, cells in table.items()} if len(table) else {})
    return table.iloc[1:].rename(columns=renamed).reset_index(drop=True) if renamed else table


def _with_shapes(table: "DataFrame", site_end: str, crs: str | None) -> "PackedLayer":
    import shapely

    from ...files.layers.frames import with_shapes
    from ...files.layers.packed import PackedLayer

    ends, own = (site_end,) if site_end else ENDS, table_in(table)
    if site_end:
        # The sites may be at either end, and some overrides may be meant for the sites at the other end.
        found = {field: name for field, name in own.chosen.items() if find_column(name, "", own.own_names)}
        tx, rx = (
            {field: found[field] for field in found if read_header(field).role in (end, "")} for end in ENDS
        )
        own.chosen = tx or rx
    reader = reader_of(own, site_end)
    if not has_ends(reader.layout, ends):
        if not (column := _wkt_column(table.columns)):
            raise FileError(
                "The coordinate columns contain no numbers. Fill them in, or choose other columns with "
                "`columns`."
            )
        shapes = shapely.from_wkt(table[column].to_numpy(), on_invalid="ignore")
        in_degrees = (np.abs(shapely.get_coordinates(shapes)) <= (360, 90)).all()
        return PackedLayer(with_shapes(table, shapes, crs or ("EPSG:4326" if in_degrees else None)))
    # A row whose cells cannot be read has no geometry. It gets its error when the links are computed.
    degrees = coordinates(reader, "", ends)
    known = (np.abs(degrees) <= (90, 360) * len(ends)).all(axis=1)
    shapes = np.empty(len(table), dtype=object)
    table.attrs[PLACED_BY_COLUMNS] = True
    if site_end:
        shapes[known] = shapely.points(degrees[known, ::-1])
        return PackedLayer(with_shapes(table, shapes))
    degrees[~known] = np.nan
    return PackedLayer(with_shapes(table, shapes), degrees)
