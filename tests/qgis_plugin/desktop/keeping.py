"""User actions that save or export a layer, add a field, and reverse or move a feature."""

from qgis.core import QgsGeometry, QgsPointXY, QgsVectorFileWriter, QgsVectorLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QComboBox

from .user import WGS84, converted, iface, project, vertices


def save_edits(user, layer):
    """Save a layer with QGIS's Save Layer Edits."""
    iface.setActiveLayer(layer)
    iface.actionSaveActiveLayerEdits().trigger()
    user.wait()
    assert not layer.isModified(), layer.commitErrors()


def make_permanent(user, layer, file):
    """Make a scratch layer permanent through its context menu and QGIS's dialog."""

    def answer():
        dialog = QApplication.activeModalWidget()
        formats = dialog.findChild(QComboBox, "mFormatComboBox")
        formats.setCurrentIndex(formats.findData(QgsVectorFileWriter.driverForExtension(file.suffix)))
        dialog.findChild(QgsFileWidget, "mFilename").setFilePath(str(file))
        dialog.accept()

    iface.setActiveLayer(layer)
    menu = iface.layerTreeView().menuProvider().createContextMenu()
    (action,) = [each for each in menu.actions() if "Permanent" in each.text()]
    QTimer.singleShot(200, answer)
    action.trigger()
    user.wait()
    assert layer.providerType() == "ogr"


def exported(layer, file, without=()):
    """Export a layer as Export > Save Features As does, and add the file to the project."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(file.suffix)
    options.attributes = [index for index, name in enumerate(layer.fields().names()) if name not in without]
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(file), project.transformContext(), options)
    return project.addMapLayer(QgsVectorLayer(str(file), file.stem, "ogr"))


def add_number_field(user, layer, name):
    """Add a field as New Field in the attribute table does."""
    field = QgsVectorLayer(f"None?field={name}:double", "", "memory").fields().at(0)
    layer.startEditing()
    layer.beginEditCommand("Attribute added")
    assert layer.addAttribute(field)
    layer.endEditCommand()
    user.wait()


def reshape(user, layer, fid, *places):
    """Change a feature's geometry as QGIS's editing tools do."""
    points = [converted(QgsPointXY(lon, lat), WGS84, layer.crs()) for lat, lon in places]
    layer.startEditing()
    layer.beginEditCommand("Moved")
    layer.changeGeometry(
        fid, QgsGeometry.fromPolylineXY(points) if len(points) > 1 else QgsGeometry.fromPointXY(points[0])
    )
    layer.endEditCommand()
    user.wait()


def places_of(layer, feature):
    """Return the latitude and longitude of each vertex, in one flat tuple."""
    points = [converted(each, layer.crs(), WGS84) for each in vertices(feature.geometry())]
    return tuple(degrees for each in points for degrees in (each.y(), each.x()))
