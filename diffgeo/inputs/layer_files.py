"""Links and sites from a file. GeoPandas loads only when one is read."""

from typing import Any

import numpy as np

from ..errors import FileError
from ..files.atomic import PathLike
from ..files.encoding import existing_file
from ..terrain.frame import frame_of
from .columns import end_columns, position_columns
from .data_frames import coordinates_of


def read_links(
    path: PathLike, *, layer: str | None = None, crs: str | None = None, encoding: str | None = None
) -> Any:
    """A GeoDataFrame of links from GeoPackage, Shapefile, GeoJSON, KML, KMZ, GPX, CSV or XLSX.

    `layer` picks a layer or a sheet. `crs` and `encoding` supply what the file does not state.
    """
    return _read(path, False, layer, crs, encoding)


def read_sites(
    path: PathLike, *, layer: str | None = None, crs: str | None = None, encoding: str | None = None
) -> Any:
    """A GeoDataFrame of points, from the same formats as `read_links`; a table needs `lat` and `lon`."""
    return _read(path, True, layer, crs, encoding)


def _read(path: PathLike, points: bool, layer: str | None, crs: str | None, encoding: str | None) -> Any:
    from ..files.layers import gpx, kml, ogr, spreadsheets
    from ..files.layers.frames import Request

    file = existing_file(path)
    suffix, request = file.suffix.lower(), Request(file, points, layer, crs and frame_of(crs).crs, encoding)
    if suffix in (".xls", ".ods"):
        raise FileError(
            f"'{file.name}' is in a spreadsheet format that is not read: save it as .xlsx or .csv."
        )
    if suffix not in (".csv", ".tsv", ".txt", ".xlsx", ".xlsm"):
        return {".kml": kml.read, ".kmz": kml.read, ".gpx": gpx.read}.get(suffix, ogr.read)(request)
    placing = position_columns if points else end_columns
    read = spreadsheets.read_xlsx if suffix.startswith(".xls") else spreadsheets.read_csv
    table = read(request, lambda names: bool(placing(names) or _wkt_column(names)))
    if table is None:
        needed = "lat and lon" if points else "tx_lat, tx_lon, rx_lat and rx_lon"
        raise FileError(
            f"'{file.name}' has no header row with the columns {needed}: add one, or rename them."
        )
    return _with_shapes(table, points, crs)


def _wkt_column(names: Any) -> str | None:
    return next((name for name in names if name.lower() in ("wkt", "geometry", "geom", "wkt_geom")), None)


def _with_shapes(table: Any, points: bool, crs: str | None) -> Any:
    import shapely

    from ..files.layers.frames import with_shapes

    columns = (position_columns if points else end_columns)(table.columns)
    if not columns:
        shapes = shapely.from_wkt(table[_wkt_column(table.columns)].to_numpy(), on_invalid="ignore")
        in_degrees = (np.abs(shapely.get_coordinates(shapes)) <= (360, 90)).all()
        return with_shapes(table, shapes, crs or ("EPSG:4326" if in_degrees else None))
    # A row whose cells cannot be read has no shape; its error comes when the links are worked out.
    degrees = coordinates_of(table, columns.values(), {})
    known = (np.abs(degrees) <= (90, 360) * (len(columns) // 2)).all(axis=1)
    lon_lat = degrees[known].reshape(-1, len(columns) // 2, 2)[..., ::-1]
    shapes = np.empty(len(table), dtype=object)
    shapes[known] = shapely.points(lon_lat[:, 0]) if points else shapely.linestrings(lon_lat)
    return with_shapes(table, shapes)
