"""Outputs that contain the user's columns, followed by the results."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsField, QgsGeometry, QgsPointXY, QgsWkbTypes

from diffgeo.arrays import FloatArray
from diffgeo.fields import SITE_FIELDS
from diffgeo.inputs import (
    UserTable,
    clash_warning,
    has_receiver_results,
    names_for_clashes,
    reserved_fields,
    shapefile_inputs,
)
from diffgeo.links import Columns

from ..compat import LINE_GEOMETRY, WKB_LINE, WKB_POINT, from_qt, without_placeholder
from ..layers.attribute_table import show_fields
from ..layers.features import Features
from ..layers.point_converter import wgs84
from ..layers.schema import result_field, result_rows
from .run import Run

_ERRORS_SHOWN = 10


class UserColumn(NamedTuple):
    """One of the user's columns: its field, and the value of each row as QGIS stores it."""

    field: QgsField
    values: list[Any]


def own_columns(fields: Any, features: Features) -> dict[str, UserColumn]:
    """Return all columns of a layer, except the results of an earlier run."""
    return {
        field.name(): UserColumn(
            field, [without_placeholder(field, each.attribute(index)) for each in features.features]
        )
        for index, field in enumerate(fields)
        if field.name() in features.table.own_names
    }


def log_failures(run: Run, results: Columns, rows: list[int], noun: str) -> None:
    """Log the errors of the first few of these rows."""
    for row in rows[:_ERRORS_SHOWN]:
        run.warn(f"{noun} {row + 1}: {results['error'][row]}")


@dataclass
class Copy:
    """Features to write to an output. `chosen` has the columns that the user has chosen, by field."""

    columns: dict[str, UserColumn]
    chosen: Mapping[str, str]
    wkb_type: Any
    crs: Any
    shapes: list[Any]
    # The end of a link at which the points are, unless their results show it.
    site_end: str = ""

    def write(
        self, run: Run, name: str, results: Columns, style: Callable[[Any], None] | None = None
    ) -> str | None:
        """Write the features and `results` to an output. Return its id, or None if it was left out."""
        short = run.destination(name).lower().endswith(".shp")
        renamed = self._renamed(run, name, results, short)
        own = [QgsField(each.field) for each in self.columns.values()]
        for field, column in zip(own, self.columns, strict=True):
            field.setName(renamed.get(column, column))
        added = [result_field(each, short) for each in results]
        of_results: Iterable[list[Any]] = (
            result_rows(results, results, short) if results else [[]] * len(self.shapes)
        )
        rows = (
            (shape, [each.values[row] for each in self.columns.values()] + values)
            for row, (shape, values) in enumerate(zip(self.shapes, of_results, strict=True))
        )

        chosen = {field: renamed.get(header, header) for field, header in self.chosen.items()}

        def finish(layer: Any) -> None:
            show_fields(
                layer, [*(each for each in own if each.name() in SITE_FIELDS and each.alias()), *added]
            )
            if style:
                style(layer)

        return run.write(name, own + added, self.wkb_type, self.crs, rows, finish, chosen)

    def _renamed(self, run: Run, name: str, results: Columns, short: bool) -> dict[str, str]:
        names = list(self.columns)
        taken = [each.short if short else each.name for each in reserved_fields(results).values()]
        renamed = names_for_clashes(names, taken, 10 if short else 255)
        for old, new in renamed.items():
            run.warn(clash_warning(old, new))
        is_geopackage = ".gpkg" in run.destination(name).lower()
        for old, new in names_for_clashes(names, ["fid"]).items():
            if is_geopackage and not self.columns[old].field.isNumeric():
                run.warn(
                    f"The column '{old}' was renamed to '{new}', because a GeoPackage needs numbers in it."
                )
                renamed[old] = new
        if short:
            table = UserTable(names, len(self.shapes), self._cells, chosen=self.chosen)
            has_lines = QgsWkbTypes.geometryType(self.wkb_type) == LINE_GEOMETRY
            renamed |= shapefile_inputs(
                table, "rx" if has_receiver_results(list(results)) and not has_lines else self.site_end
            )
        return renamed

    def _cells(self, name: str) -> list[Any]:
        return list(map(from_qt, self.columns[name].values))


def shape_at(degrees: FloatArray) -> QgsGeometry:
    """Return the point or the line at these latitudes and longitudes."""
    if not np.isfinite(degrees).all():
        return QgsGeometry()
    points = [QgsPointXY(lon, lat) for lat, lon in degrees.reshape(-1, 2).tolist()]
    return QgsGeometry.fromPolylineXY(points) if len(points) > 1 else QgsGeometry.fromPointXY(points[0])


def copy_of(
    source: Any, features: Features, degrees: FloatArray, chosen: Mapping[str, str] | None = None
) -> Copy:
    """Return a copy of an input's features.

    A table without geometry gets its geometry from `degrees`. Each row of `degrees` has the latitude and
    longitude of one point, or of both ends of a line.
    """
    columns = own_columns(source.fields(), features)
    chosen = features.table.chosen if chosen is None else chosen
    if features.places:
        shapes = [each.geometry() for each in features.features]
        return Copy(columns, chosen, source.wkbType(), source.sourceCrs(), shapes)
    wkb_type = WKB_POINT if degrees.shape[1] == 2 else WKB_LINE
    return Copy(columns, chosen, wkb_type, wgs84(), list(map(shape_at, degrees)))
