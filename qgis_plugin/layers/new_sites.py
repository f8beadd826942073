"""Creates editable site layers from a table, from typed text, or from a read-only layer."""

from contextlib import suppress
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
)

from diffgeo import FileError
from diffgeo.inputs import PositionColumns, Sites, UserTable, numeric_columns

from ..compat import make_field
from .edited_layer import chosen_text
from .new_layer import saved_as
from .point_converter import PointConverter, wgs84
from .site_layer import SiteLayer
from .tower_style import style_towers

# The columns of a new site layer, besides the name. For an empty cell, the dock's value is used.
_DEFAULT_COLUMNS = ("height_m", "frequency_mhz", "power_dbm", "gain_dbi", "feeder_loss_db", "sensitivity_dbm")
_NAME_AND_POSITION = ["name", "lat", "lon"]


def _point(places: PointConverter, sites: Sites, row: int) -> QgsGeometry:
    lat, lon = sites.positions[row].tolist()
    return QgsGeometry() if row in sites.found.errors else QgsGeometry.fromPointXY(places.point(lon, lat))


def _add_layer(project: QgsProject, layer: QgsVectorLayer, file: Path | None) -> SiteLayer:
    sites = SiteLayer(saved_as(layer, file, "sites", project) if file else layer)
    style_towers(sites.layer)
    sites.mark(True)
    project.addMapLayer(sites.layer)
    return sites


def _empty_layer(name: str, fields: list[QgsField], crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
    layer = QgsVectorLayer("Point", name, "memory")
    layer.setCrs(crs)
    layer.dataProvider().addAttributes(fields)
    layer.updateFields()
    return layer


def copy_of_sites(
    project: QgsProject, table: UserTable, file: Path | None, original: QgsVectorLayer | None = None
) -> SiteLayer:
    """Return a new layer with every row and column. A row without a position is kept, with a note."""
    sites, numbers = Sites(table, "tx", "Site"), numeric_columns(table, "tx") | numeric_columns(table, "rx")
    # Numeric columns become real numbers, so that a column of whole heights can later take 22.5.
    fields = [
        QgsField(original.fields().field(name))
        if original and name not in numbers
        else make_field(name, float if name in numbers else str)
        for name in table.names
    ]
    crs = original.crs() if original and table.shapes else wgs84()
    layer, places = _empty_layer("Sites", fields, crs), PointConverter(crs, project.transformContext())
    columns = [numbers.get(name) or table.cells(name) for name in table.names]
    features = [QgsFeature(layer.fields()) for _ in range(table.count)]
    for row, feature in enumerate(features):
        feature.setGeometry(_point(places, sites, row))
        feature.setAttributes([each[row] for each in columns])
    if not layer.dataProvider().addFeatures(features)[0]:
        raise FileError(f"The sites could not be copied ({layer.dataProvider().lastError()}).")
    copy = _add_layer(project, layer, file)
    if table.chosen:
        copy.choose_columns(chosen_text(table.chosen))
    copy.notes += [*sites.found.warnings, *sites.left_out()]
    return copy


def add_sites(project: QgsProject, table: UserTable, layer: SiteLayer | None) -> SiteLayer:
    """Add typed sites to a layer if it has their columns, and otherwise to a new scratch layer."""
    sites = Sites(table, "tx", "Site", folder=Path(project.homePath()))
    if not table.count:
        raise FileError("There are no sites in the text. Write one site on each line.")
    for row, reason in (sites.found.errors | sites.own_inputs()[1].errors).items():
        raise FileError(f"{sites.title(row)}: {reason}")
    if layer is None or (columns := _columns_in(layer, sites)) is None:
        if list(table.names) != _NAME_AND_POSITION:
            return copy_of_sites(project, table, None)
        fields = [make_field("name", str), *(make_field(name, float) for name in _DEFAULT_COLUMNS)]
        layer, columns = _add_layer(project, _empty_layer("Sites", fields, wgs84()), None), {"name": "name"}
    with layer.undo_step("Add sites"):
        for row in range(table.count):
            cells = {own: layer.fitted(own, table.texts(name)[row] or None) for name, own in columns.items()}
            layer.add_feature(_point(layer.places, sites, row), cells)
    layer.layer.triggerRepaint()
    layer.notes += sites.found.warnings
    return layer


def _columns_in(layer: SiteLayer, sites: Sites) -> dict[str, str] | None:
    """Return the layer's column for each typed column, except the coordinates.

    Return None if the layer has no such column, or if a column cannot store one of the typed cells.
    """
    table, own = sites.table, {name.lower(): name for name in layer.names}
    if sites.name_column and (column := Sites(layer.headers, "tx", "Site").name_column):
        own[sites.name_column.lower()] = column
    names = [
        name
        for name in table.names
        if name not in PositionColumns(table, "tx").names and any(table.texts(name))
    ]
    with suppress(KeyError, FileError):
        for name in names:
            for text in table.distinct_texts(name):
                layer.fitted(own[name.lower()], text)
        return {name: own[name.lower()] for name in names}
    return None
