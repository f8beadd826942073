"""The ways in which a user keeps a layer, and reverses or moves a feature."""

from qgis.core import QgsGeometry, QgsPointXY, QgsVectorFileWriter, QgsVectorLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QComboBox

from .user import WGS84, converted, iface, project, vertices


def save_edits(user, layer):
    """By QGIS's Save Layer Edits."""
    iface.setActiveLayer(layer)
    iface.actionSaveActiveLayerEdits().trigger()
    user.wait()
    assert not layer.isModified(), layer.commitErrors()


def make_permanent(user, layer, file):
    """By the layer's menu and QGIS's own dialog."""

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
    """As Export > Save Features As does it; the file is added to the project."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(file.suffix)
    options.attributes = [index for index, name in enumerate(layer.fields().names()) if name not in without]
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(file), project.transformContext(), options)
    return project.addMapLayer(QgsVectorLayer(str(file), file.stem, "ogr"))


def add_number_field(user, layer, name):
    """As New Field in the attribute table does it."""
    field = QgsVectorLayer(f"None?field={name}:double", "", "memory").fields().at(0)
    layer.startEditing()
    layer.beginEditCommand("Attribute added")
    assert layer.addAttribute(field)
    layer.endEditCommand()
    user.wait()


def reshape(user, layer, fid, *places):
    """As the tools that change a geometry do it."""
    points = [converted(QgsPointXY(lon, lat), WGS84, layer.crs()) for lat, lon in places]
    layer.startEditing()
    layer.beginEditCommand("Moved")
    layer.changeGeometry(
        fid, QgsGeometry.fromPolylineXY(points) if len(points) > 1 else QgsGeometry.fromPointXY(points[0])
    )
    layer.endEditCommand()
    user.wait()


def places_of(layer, feature):
    """The latitude and longitude of each vertex in turn."""
    points = [converted(each, layer.crs(), WGS84) for each in vertices(feature.geometry())]
    return tuple(degrees for each in points for degrees in (each.y(), each.x()))
