"""The differences between QGIS 3.22 and 4, and between Qt 5 and 6."""

from functools import reduce
from typing import Any

from qgis import core
from qgis.core import Qgis, QgsField, QgsVectorLayer
from qgis.PyQt import QtCore, QtGui, QtWidgets

QAction: Any = getattr(QtGui, "QAction", None) or QtWidgets.QAction
QUndoCommand: Any = getattr(QtGui, "QUndoCommand", None) or QtWidgets.QUndoCommand


def _moved(new: str, old: str) -> Any:
    """Return an enum value that later versions of QGIS have moved into `Qgis`."""
    try:
        return reduce(getattr, new.split("."), Qgis)
    except AttributeError:
        return reduce(getattr, old.split("."), core)


LINE_GEOMETRY = _moved("GeometryType.Line", "QgsWkbTypes.LineGeometry")
POINT_GEOMETRY = _moved("GeometryType.Point", "QgsWkbTypes.PointGeometry")
POLYGON_GEOMETRY = _moved("GeometryType.Polygon", "QgsWkbTypes.PolygonGeometry")
WKB_POINT = _moved("WkbType.Point", "QgsWkbTypes.Point")
WKB_LINE = _moved("WkbType.LineString", "QgsWkbTypes.LineString")
WKB_LINE_Z = _moved("WkbType.LineStringZ", "QgsWkbTypes.LineStringZ")
WKB_MULTIPOLYGON = _moved("WkbType.MultiPolygon", "QgsWkbTypes.MultiPolygon")
RASTER_LAYERS = _moved("LayerFilter.RasterLayer", "QgsMapLayerProxyModel.RasterLayer")
LINE_LAYERS = _moved("LayerFilter.LineLayer", "QgsMapLayerProxyModel.LineLayer")
POINT_LAYERS = _moved("LayerFilter.PointLayer", "QgsMapLayerProxyModel.PointLayer")
POLYGON_LAYERS = _moved("LayerFilter.PolygonLayer", "QgsMapLayerProxyModel.PolygonLayer")
LABEL_ALONG_LINE = _moved("LabelPlacement.Line", "QgsPalLayerSettings.Line")
CAN_ADD_FEATURES = _moved("VectorProviderCapability.AddFeatures", "QgsVectorDataProvider.AddFeatures")
CAN_ADD_FIELDS = _moved("VectorProviderCapability.AddAttributes", "QgsVectorDataProvider.AddAttributes")
CAN_RENAME_FIELDS = _moved(
    "VectorProviderCapability.RenameAttributes", "QgsVectorDataProvider.RenameAttributes"
)
CAN_CHANGE_VALUES = _moved(
    "VectorProviderCapability.ChangeAttributeValues", "QgsVectorDataProvider.ChangeAttributeValues"
)
LINE_SOURCE = _moved("ProcessingSourceType.VectorLine", "QgsProcessing.TypeVectorLine")
POINT_SOURCE = _moved("ProcessingSourceType.VectorPoint", "QgsProcessing.TypeVectorPoint")
POLYGON_SOURCE = _moved("ProcessingSourceType.VectorPolygon", "QgsProcessing.TypeVectorPolygon")
TABLE_SOURCE = _moved("ProcessingSourceType.Vector", "QgsProcessing.TypeVector")
RASTER_SOURCE = _moved("ProcessingSourceType.Raster", "QgsProcessing.TypeRaster")
FOLDER = _moved("ProcessingFileParameterBehavior.Folder", "QgsProcessingParameterFile.Folder")
DOUBLE = _moved("ProcessingNumberParameterType.Double", "QgsProcessingParameterNumber.Double")
INTEGER = _moved("ProcessingNumberParameterType.Integer", "QgsProcessingParameterNumber.Integer")
ADVANCED = _moved("ProcessingParameterFlag.Advanced", "QgsProcessingParameterDefinition.FlagAdvanced")
ANY_GEOMETRY = _moved(
    "ProcessingFeatureSourceFlag.SkipGeometryValidityChecks",
    "QgsProcessingFeatureSource.FlagSkipGeometryValidityChecks",
)


def make_field(name: str, kind: type, length: int = 0, precision: int = 0) -> QgsField:
    """Return a field for the type float, int or bool, and a text field for any other `kind`."""
    if Qgis.QGIS_VERSION_INT >= 33800:
        types = QtCore.QMetaType.Type
        text = types.QString
    else:
        types = QtCore.QVariant.Type
        text = types.String
    return QgsField(
        name,
        {float: types.Double, int: types.Int, bool: types.Bool}.get(kind, text),
        len=length,
        prec=precision,
    )


def save_default_style(layer: QgsVectorLayer, name: str, description: str) -> None:
    """Store the layer's style in its GeoPackage. QGIS 3.44 deprecates the older method."""
    save = getattr(layer, "saveStyleToDatabaseV2", None) or layer.saveStyleToDatabase
    save(name, description, True, "")


def from_qt(value: Any) -> Any:
    """Return an attribute's value, with None for NULL."""
    return None if isinstance(value, QtCore.QVariant) and value.isNull() else value


def without_placeholder(field: QgsField, value: Any) -> Any:
    """Return None for the placeholder text in an unsaved feature's key, which a numeric field rejects."""
    return None if isinstance(value, str) and field.isNumeric() else value


def is_real(field: QgsField) -> bool:
    """Return whether a field stores numbers with decimals."""
    return bool(field.type() == make_field("", float).type())
