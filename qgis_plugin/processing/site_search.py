"""Parameters and outputs that the algorithms which search for sites share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from qgis.core import QgsField, QgsFieldConstraints, QgsGeometry, QgsProcessingParameterFeatureSource

from diffgeo.arrays import FloatArray
from diffgeo.fields import SITE_FIELDS
from diffgeo.inputs import checked_outlines
from diffgeo.planning import LinkRows, SiteLimits, SiteRows, SiteTable

from ..compat import (
    POINT_SOURCE,
    POLYGON_GEOMETRY,
    POLYGON_SOURCE,
    TABLE_SOURCE,
    WKB_LINE,
    WKB_POINT,
    make_field,
)
from ..layers.features import Features
from ..layers.point_converter import PointConverter, wgs84
from ..terrain import crs_text
from .base import Algorithm
from .copies import Copy, UserColumn, own_columns, shape_at
from .run import Run

LIMITS_HELP = {
    "AREA": "Polygons that a site must be inside. A site is never in water.",
    "AVOID": "Polygons that a site must be outside.",
}
SEARCH_HELP = {
    "CANDIDATES": (
        "The possible sites. Their own columns, such as height_m, take precedence. Leave it empty to search "
        "every cell of the terrain."
    ),
    **LIMITS_HELP,
    "RESOLUTION_M": "The size of the cells that are searched. 0 keeps the grid of the DEM.",
}


def add_points(
    algorithm: Algorithm, name: str, label: str, optional: bool = True, advanced: bool = False
) -> None:
    algorithm.add(
        QgsProcessingParameterFeatureSource(name, label, [POINT_SOURCE, TABLE_SOURCE], optional=optional),
        advanced,
    )


def add_limits(algorithm: Algorithm, advanced: bool = False) -> None:
    for name, label in (("AREA", "Search area"), ("AVOID", "Areas to avoid")):
        algorithm.add(
            QgsProcessingParameterFeatureSource(name, label, [POLYGON_SOURCE], optional=True), advanced
        )


def site_table(run: Run, name: str) -> SiteTable | None:
    """Return an optional layer of sites."""
    if not run.has_source(name):
        return None
    features = run.features(name)
    return SiteTable(features.table, features.folder)


def _polygons(shape: QgsGeometry) -> list[list[FloatArray]]:
    straight = QgsGeometry(shape.constGet().segmentize())
    straight.convertToMultiType()
    return [
        [np.array([(each.x(), each.y()) for each in ring]) for ring in rings]
        for rings in straight.asMultiPolygon()
        if rings
    ]


def site_limits(run: Run) -> SiteLimits:
    """Return the polygons of `add_limits`."""
    found = {}
    for name in filter(run.has_source, LIMITS_HELP):
        shapes = [each.geometry() for each in run.features(name).features]
        areas = [each for each in shapes if each.type() == POLYGON_GEOMETRY]
        polygons, crs = [rings for each in areas for rings in _polygons(each)], run.source(name).sourceCrs()
        blanks = sum(each.isNull() for each in shapes)
        found[name.lower()] = checked_outlines(
            f"`{name.lower()}`", crs_text(crs), polygons, len(shapes) - len(areas), blanks
        )
    return SiteLimits(**found)


def _set_column(name: str, kind: type, values: list[Any]) -> UserColumn:
    # A refresh may add weights, so a count has the same type as a sum of weights.
    field = make_field(name, SITE_FIELDS[name].kind if name in SITE_FIELDS else kind)
    field.setAlias(SITE_FIELDS[name].alias if name in SITE_FIELDS else "")
    return UserColumn(field, values)


def write_sites(run: Run, name: str, rows: SiteRows, source: str, style: Callable[[Any], None]) -> str | None:
    """Write sites to an output. Some may be copies of features of the input `source`."""
    features: Features | None = run.read.get(source)
    given = own_columns(run.source(source).fields(), features) if features else {}
    source_rows, columns = rows.source_rows.tolist(), {}
    for header, each in rows.columns.items():
        if header == "fid" and header in given and given[header].field.isNumeric():
            # A GeoPackage's row numbers. The output has other rows.
            continue
        if isinstance(each, tuple):
            columns[header] = _set_column(header, *each)
        else:
            field = QgsField(given[each].field)
            # A proposed site has no value for a column that needs one.
            field.setConstraints(QgsFieldConstraints())
            columns[header] = UserColumn(
                field, [given[each].values[row] if row >= 0 else None for row in source_rows]
            )
    crs = run.source(source).sourceCrs() if features and features.places else wgs84()
    places = PointConverter(crs, run.context.transformContext())
    points = [
        QgsGeometry() if np.isnan(lat) else QgsGeometry.fromPointXY(places.point(lon, lat))
        for lat, lon in rows.positions.tolist()
    ]
    return Copy(columns, rows.chosen, WKB_POINT, crs, points, "tx").write(run, name, {}, style)


def write_links(run: Run, name: str, rows: LinkRows, style: Callable[[Any], None]) -> str | None:
    """Write links between sites to an output."""
    columns = {header: UserColumn(make_field(header, str), values) for header, values in rows.labels.items()}
    return Copy(columns, {}, WKB_LINE, wgs84(), list(map(shape_at, rows.ends))).write(
        run, name, rows.results, style
    )
