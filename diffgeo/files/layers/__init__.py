"""Layers of links or sites, in and out of files. Needs GeoPandas, so the QGIS plugin leaves it out."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import shapely

from ...arrays import FloatArray
from ...errors import FileError
from ...maps.loss_map import Area
from ...planning.relay import RELAY_FIELDS
from ..atomic import PathLike, check_output
from ..encoding import existing_file
from ..tables import write_csv
from . import gpx, kml, ogr, spreadsheets
from .common import Request

OUTPUT_SUFFIXES = (".gpkg", ".geojson", ".json", ".shp", ".csv", ".xlsx", ".kml", ".kmz", ".gpx")
_READERS = {
    **dict.fromkeys((".csv", ".tsv", ".txt"), spreadsheets.read_csv),
    **dict.fromkeys((".xlsx", ".xlsm"), spreadsheets.read_xlsx),
    **dict.fromkeys((".kml", ".kmz"), kml.read),
    ".gpx": gpx.read,
}


def read_layer(
    path: PathLike,
    *,
    points: bool = False,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
) -> Any:
    """A GeoDataFrame of the file's lines, or with `points`, of its points."""
    file = existing_file(path)
    if file.suffix.lower() in (".xls", ".ods"):
        raise FileError(
            f"'{file.name}' is in a spreadsheet format that is not read: save it as .xlsx or .csv."
        )
    return _READERS.get(file.suffix.lower(), ogr.read)(Request(file, points, layer, crs, encoding))


def write_layer(
    frame: Any, path: PathLike, *, layer: str | None = None, masts_m: FloatArray | None = None
) -> None:
    """Write a GeoDataFrame in the format that the name's ending gives, whole or not at all."""
    file: Path = check_output(path, OUTPUT_SUFFIXES)
    suffix = file.suffix.lower()
    if suffix == ".csv":
        spreadsheets.write_csv_layer(frame, file)
    elif suffix == ".xlsx":
        spreadsheets.write_xlsx(frame, file, layer)
    elif suffix in (".kml", ".kmz"):
        kml.write(frame, file, masts_m)
    elif suffix == ".gpx":
        gpx.write(frame, file)
    else:
        ogr.write(frame, file, layer)


def write_areas(areas: Sequence[Area], crs: Any, path: PathLike) -> None:
    """One multipolygon for each threshold, with the area that it serves."""
    shapes = [shapely.MultiPolygon([(rings[0], rings[1:]) for rings in each.polygons]) for each in areas]
    columns = {name: [getattr(each, name) for each in areas] for name in ("band", "threshold", "area_km2")}
    write_layer(geopandas.GeoDataFrame(columns, geometry=shapes, crs=crs), path, layer="served")


def write_relays(rows: Sequence[Mapping[str, Any]], path: PathLike) -> None:
    """A point for each site."""
    if Path(path).suffix.lower() == ".csv":
        write_csv(path, list(RELAY_FIELDS), ([row[name] for name in RELAY_FIELDS] for row in rows))
        return
    table = pd.DataFrame(list(rows), columns=list(RELAY_FIELDS))
    table = table.astype({name: object if kind is str else kind for name, kind in RELAY_FIELDS.items()})
    points = geopandas.points_from_xy(table["lon"], table["lat"], crs="EPSG:4326")
    write_layer(geopandas.GeoDataFrame(table, geometry=points), path, layer="relays")
