"""Reading of the polygons that limit a search for sites. GeoPandas is loaded only when it is needed."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import FloatArray
from ..errors import FileError
from ..files.atomic import PathLike
from ..files.encoding import existing_file
from ..files.markup import kml_vertices, read_features
from ..terrain.frame import frame_of
from ..terrain.outlines import Outlines
from .tables.layer_files import read_sites

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

# GDAL's notation for one layer of a file, as QGIS shows it.
_LAYER_MARK = "|layername="


def checked_outlines(
    label: str, crs: str | None, polygons: list[list[FloatArray]], others: int = 0, blanks: int = 0
) -> Outlines:
    """Return the polygons of the input that `label` names.

    `others` counts its points and lines, and `blanks` its features without a geometry.
    """
    if blanks or not all(np.isfinite(ring).all() for rings in polygons for ring in rings):
        raise FileError(f"{label} has a feature whose shape is missing or damaged. Correct it, or delete it.")
    if others:
        raise FileError(f"{label} has points or lines. Buffer them to make polygons, or remove them.")
    if not polygons:
        raise FileError(f"{label} has no polygons. Draw at least one, or leave it out.")
    if not crs:
        raise FileError(f"{label} does not state its CRS. Assign one to it.")
    vertices = np.concatenate([rings[0] for rings in polygons])
    if frame_of(crs).in_degrees and not (np.abs(vertices) <= (360, 90)).all():
        raise FileError(f"{label} has a CRS in degrees, but its coordinates are not. Assign the right CRS.")
    return Outlines(crs, polygons)


def outlines_of(given: "GeoDataFrame | PathLike | Outlines | None", name: str) -> Outlines | None:
    """Return the polygons of a GeoDataFrame or of a file. `name` is the id of the input, for messages."""
    if given is None or isinstance(given, Outlines):
        return given
    if not isinstance(given, str | os.PathLike):
        return _in_frame(given, f"`{name}`")
    path, _, layer = os.fspath(given).partition(_LAYER_MARK)
    file = existing_file(path)
    label = f"'{file.name}' (`{name}`)"
    if file.suffix.lower() in (".kml", ".kmz"):
        return checked_outlines(label, "EPSG:4326", _in_kml(file))
    if file.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx"):
        return _in_frame(read_sites(file, layer=layer or None), label)
    from ..files.layers import ogr
    from ..files.layers.frames import ReadRequest

    return _in_frame(ogr.read(ReadRequest(file, False, layer or None, None, None, polygons=True)), label)


def _in_frame(frame: Any, label: str) -> Outlines:
    import shapely

    # Twice, because a collection may contain a multipolygon.
    parts = shapely.get_parts(shapely.get_parts(frame.geometry.to_numpy()))
    parts = parts[~shapely.is_empty(parts)]
    polygons = [
        [shapely.get_coordinates(ring) for ring in shapely.get_rings(each)]
        for each in parts[shapely.get_dimensions(parts) == 2]
    ]
    crs, blanks = frame.crs and frame.crs.to_wkt(), int(frame.geometry.isna().sum())
    return checked_outlines(label, crs, polygons, len(parts) - len(polygons), blanks)


def _in_kml(file: Path) -> list[list[FloatArray]]:
    """Return the polygons of all folders. Other placemarks, such as pins, are common and are ignored."""
    polygons = []
    for polygon in (each for feature in read_features(file) for each in feature.find_all("Polygon")):
        rings = [
            [each[:2] for each in kml_vertices(ring, file.name)] for ring in polygon.find_all("LinearRing")
        ]
        if closed := [np.array([*ring, ring[0]], float) for ring in rings if len(ring) > 2]:
            polygons.append(closed)
    return polygons
