"""Outputs that hold a user's own columns, with results beside them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsField, QgsGeometry, QgsPointXY, QgsWkbTypes

from diffgeo.arrays import FloatArray
from diffgeo.inputs import UserTable, clashing, is_of_receivers, reserved_fields, shapefile_inputs
from diffgeo.links import Columns

from ..compat import LINE_GEOMETRY, WKB_LINE, WKB_POINT, from_qt, without_placeholder
from ..layers.attribute_table import show_fields
from ..layers.features import Features
from ..layers.places import wgs84
from ..layers.schema import result_field, result_rows
from .run import Run

_ERRORS_SHOWN = 10


class OwnColumn(NamedTuple):
    """A field, and each row's value as QGIS holds it."""

    field: QgsField
    values: list[Any]


def own_columns(fields: Any, features: Features) -> dict[str, OwnColumn]:
    """All of a layer's columns but the results of an earlier run."""
    return {
        field.name(): OwnColumn(
            field, [without_placeholder(field, each.attribute(index)) for each in features.features]
        )
        for index, field in enumerate(fields)
        if field.name() in features.table.own_names
    }


def tell_failures(run: Run, results: Columns, rows: list[int], noun: str) -> None:
    """Why the first few of these rows failed."""
    for row in rows[:_ERRORS_SHOWN]:
        run.warn(f"{noun} {row + 1}: {results['error'][row]}")


@dataclass
class Copy:
    """Features to write. `chosen` is the user's word on what the columns are."""

    columns: dict[str, OwnColumn]
    chosen: Mapping[str, str]
    wkb_type: Any
    crs: Any
    shapes: list[Any]

    def write(
        self, run: Run, name: str, results: Columns, style: Callable[[Any], None] | None = None
    ) -> str | None:
        """Fill an output; None if the user left it out."""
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
            show_fields(layer, added)
            if style:
                style(layer)

        return run.write(name, own + added, self.wkb_type, self.crs, rows, finish, chosen)

    def _renamed(self, run: Run, name: str, results: Columns, short: bool) -> dict[str, str]:
        names = list(self.columns)
        taken = [each.short if short else each.name for each in reserved_fields(results).values()]
        renamed = clashing(names, taken, 10 if short else 255)
        for old, new in renamed.items():
            run.warn(f"The column '{old}' has the name of a result, so it is now '{new}'.")
        is_geopackage = ".gpkg" in run.destination(name).lower()
        for old, new in clashing(names, ["fid"]).items():
            if is_geopackage and not self.columns[old].field.isNumeric():
                run.warn(f"In a GeoPackage, '{old}' must hold numbers, so that column is now '{new}'.")
                renamed[old] = new
        if short:
            table = UserTable(names, len(self.shapes), self._cells, chosen=self.chosen)
            has_lines = QgsWkbTypes.geometryType(self.wkb_type) == LINE_GEOMETRY
            renamed |= shapefile_inputs(
                table, "rx" if is_of_receivers(list(results)) and not has_lines else ""
            )
        return renamed

    def _cells(self, name: str) -> list[Any]:
        return list(map(from_qt, self.columns[name].values))


def _shape(degrees: FloatArray) -> QgsGeometry:
    if not np.isfinite(degrees).all():
        return QgsGeometry()
    points = [QgsPointXY(lon, lat) for lat, lon in degrees.reshape(-1, 2).tolist()]
    return QgsGeometry.fromPolylineXY(points) if len(points) > 1 else QgsGeometry.fromPointXY(points[0])


def copy_of(
    source: Any, features: Features, degrees: FloatArray, chosen: Mapping[str, str] | None = None
) -> Copy:
    """An input's features. A table gets its shapes from `degrees`: a latitude and longitude, or two."""
    columns = own_columns(source.fields(), features)
    chosen = features.table.chosen if chosen is None else chosen
    if features.places:
        shapes = [each.geometry() for each in features.features]
        return Copy(columns, chosen, source.wkbType(), source.sourceCrs(), shapes)
    wkb_type = WKB_POINT if degrees.shape[1] == 2 else WKB_LINE
    return Copy(columns, chosen, wkb_type, wgs84(), list(map(_shape, degrees)))
