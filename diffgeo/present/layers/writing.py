"""Writing a complete layer, in the format that the file extension selects."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas
import pandas as pd
import shapely

from ...arrays import FloatArray
from ...files.atomic import PathLike, check_output
from ...files.job import note_output
from ...files.layers import geopackage, gpx, ogr, workbooks
from ...files.layers.frames import rows_of
from ...files.layers.packed import PackedLayer
from ...files.tables import write_csv
from ...inputs.tables.stored_results import earlier_results
from ...naming import with_named_messages
from ..exports import LAYER_SUFFIXES
from . import styled_kml
from .attributes import (
    for_shapefile,
    with_bytes_as_hex,
    with_coordinates,
    with_named_messages_in_layer,
    with_named_messages_in_part,
    with_numeric_columns,
)

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from ...maps.areas import Area


def check_layer_output(path: PathLike, layer: str | None) -> None:
    """Raise, before the computation starts, the errors that `write_layer` would raise for this output."""
    file = check_output(path, LAYER_SUFFIXES)
    if file.suffix.lower() == ".xlsx" and file.exists():
        note_output(file, workbooks.sheet_title(layer))
        workbooks.check_can_keep(file)
    elif file.suffix.lower() == ".gpkg" and geopackage.is_there(file):
        geopackage.check_free(file)
        if layer:
            note_output(file, layer)


def write_layer(
    frame: "GeoDataFrame", path: PathLike, *, layer: str | None = None, heights_m: FloatArray | None = None
) -> None:
    """Write a GeoDataFrame, completely or not at all, in the format that the file extension selects.

    `heights_m` has the two antenna heights of each link, for KML and KMZ.
    """
    file = check_output(path, LAYER_SUFFIXES)
    if (suffix := file.suffix.lower()) == ".gpkg":
        write_geopackage(PackedLayer(frame), file, layer)
        return
    frame = with_bytes_as_hex(with_named_messages_in_layer(frame))
    if suffix == ".csv":
        table = with_coordinates(frame)
        write_csv(file, list(map(str, table.columns)), rows_of(table))
    elif suffix == ".xlsx":
        workbooks.write(with_coordinates(with_numeric_columns(frame)), file, layer)
    elif suffix in (".kml", ".kmz"):
        styled_kml.write(frame, file, heights_m)
    elif suffix == ".gpx":
        gpx.write(frame, file)
    elif suffix == ".shp":
        ogr.write(for_shapefile(with_numeric_columns(frame)), file, layer)
    else:
        ogr.write(with_numeric_columns(frame), file, layer)


def write_geopackage(source: PackedLayer, file: Path, layer: str | None) -> None:
    """Write a layer to a GeoPackage. Each part of the added columns is written as soon as it is ready."""
    frame = with_numeric_columns(with_named_messages_in_layer(source.frame), source.added_names)
    added = map(with_named_messages_in_part, source.added)
    ogr.write_geopackage(
        replace(source, frame=frame, added=added), file, layer, lambda names: bool(earlier_results(names))
    )


def write_areas(areas: Sequence["Area"], crs: Any, path: PathLike, names: Sequence[str]) -> None:
    """Write one multipolygon for each threshold, with its area in km² and its name."""
    shapes = [shapely.MultiPolygon([(rings[0], rings[1:]) for rings in each.polygons]) for each in areas]
    columns = {name: [getattr(each, name) for each in areas] for name in ("band", "threshold", "area_km2")}
    columns["name"] = list(names)
    write_layer(geopandas.GeoDataFrame(columns, geometry=shapes, crs=crs), path, layer="served")


def write_relays(rows: Sequence[Mapping[str, Any]], path: PathLike) -> None:
    """Write a point for each relay site."""
    from ...planning.relay import RELAY_FIELDS

    rows = list(map(with_named_messages, rows))
    if Path(path).suffix.lower() == ".csv":
        write_csv(path, list(RELAY_FIELDS), ([row[name] for name in RELAY_FIELDS] for row in rows))
        return
    table = pd.DataFrame(rows, columns=list(RELAY_FIELDS))
    table = table.astype({name: object if kind is str else kind for name, kind in RELAY_FIELDS.items()})
    points = geopandas.points_from_xy(table["lon"], table["lat"], crs="EPSG:4326")
    write_layer(geopandas.GeoDataFrame(table, geometry=points), path, layer="relays")
