"""Simulates a user in the QGIS window, with the mouse, the keys and the buttons."""

import html
import os
import time
from pathlib import Path

import qgis.utils
from qgis.core import (
    NULL,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QLineEdit

import diffgeo

from ...support import SAMPLE_DEM

OUT = Path(os.environ["DIFFGEO_OUT"])
WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")
TX, RX, ELSEWHERE = (36.265, -84.140), (36.325, -84.217), (36.30, -84.30)
iface, project = qgis.utils.iface, QgsProject.instance()
canvas = iface.mapCanvas()


def converted(point, source, target):
    return QgsCoordinateTransform(source, target, project).transform(QgsPointXY(point))


def vertices(geometry):
    """Return the vertices as a list, because the iterator does not keep its geometry alive."""
    return list(geometry.vertices())


def values(feature):
    return {name: None if feature[name] == NULL else feature[name] for name in feature.fields().names()}


def rows(layer):
    return [values(each) for each in layer.getFeatures()]


def expected(layer, feature, frequency_mhz=2400, terrain=None, **params):
    """Return the library's result for a feature's ends."""
    first, *_, last = (converted(each, layer.crs(), WGS84) for each in vertices(feature.geometry()))
    ends = (diffgeo.Site(lat=each.y(), lon=each.x()) for each in (first, last))
    profile = diffgeo.open_dem(SAMPLE_DEM, **terrain or {}).profile(*ends)
    return diffgeo.analyze(profile, diffgeo.LinkParameters(frequency_mhz * 1e6, **params))


def own_layer(fields, features, file=None, crs="EPSG:32616", kind="LineString"):
    """Add a user's layer. Each feature is given as its (lat, lon) points, followed by its attributes."""
    layer = QgsVectorLayer(
        f"{kind}?crs={crs}&" + "&".join(f"field={each}" for each in fields), "Mine", "memory"
    )
    for points, *attributes in features:
        feature = QgsFeature(layer.fields())
        line = [converted(QgsPointXY(lon, lat), WGS84, layer.crs()) for lat, lon in points]
        shape = QgsGeometry.fromPointXY(line[0]) if kind == "Point" else QgsGeometry.fromPolylineXY(line)
        feature.setGeometry(shape.coerceToType(layer.wkbType())[0])
        feature.setAttributes(attributes)
        layer.dataProvider().addFeature(feature)
    if file:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = QgsVectorFileWriter.driverForExtension(file.suffix)
        QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(file), project.transformContext(), options)
        layer = QgsVectorLayer(str(file), "Mine", "ogr")
    return project.addMapLayer(layer)


def answer_file_dialog(file):
    dialog = QApplication.activeModalWidget()
    assert isinstance(dialog, QFileDialog)
    dialog.findChild(QLineEdit).setText(str(file))
    dialog.accept()


class User:
    def __init__(self):
        iface.mainWindow().setGeometry(0, 0, 1400, 900)
        iface.newProject()
        iface.messageBar().clearWidgets()
        if not self.dock.isVisible():
            self.plugin.action.trigger()
        self.dock.form.setCurrentIndex(0)
        self.wait()

    @property
    def plugin(self):
        return qgis.utils.plugins["diffgeo_qgis"]

    @property
    def dock(self):
        return self.plugin.dock

    @property
    def settings(self):
        return self.plugin.session.settings

    @property
    def links(self):
        return self.plugin.session.layer("link_layer")

    @property
    def link(self):
        (feature,) = self.links.getFeatures()
        return feature

    @property
    def reads(self):
        """The text in the dock."""
        panel = self.dock.panel
        if panel.text_page.isVisible():
            return panel.text_page.toPlainText()
        return panel.numbers.toPlainText() if panel.plot.isVisible() else panel.message.text()

    @property
    def messages(self):
        return " ".join(html.unescape(item.text()) for item in iface.messageBar().items())

    @property
    def busy_with(self):
        """The names of the activities that are still running."""
        session = self.plugin.session
        busy = {
            "a task of QGIS's": QgsApplication.taskManager().countActiveTasks(),
            "a task of the plugin's": session.tasks.running,
            "the check of results": session.results.is_checking,
            "Refresh": self.dock.refresher.is_refreshing,
            "the labels": self.plugin.site_labels.is_pending,
        }
        return [name for name, is_busy in busy.items() if is_busy]

    def wait(self):
        """Wait until the window and the background tasks are idle."""
        QTest.qWait(30)
        deadline = time.monotonic() + 200
        while busy_with := self.busy_with:
            assert time.monotonic() < deadline, busy_with
            QTest.qWait(20)
        QTest.qWait(10)

    def close_project(self):
        self.wait()
        layers = [each for each in project.mapLayers().values() if isinstance(each, QgsVectorLayer)]
        # Discarding a site's edits updates its links, which creates new edits in the link layer.
        while edited := [each for each in layers if each.isEditable()]:
            for layer in edited:
                layer.rollBack()
            self.wait()
        iface.actionPan().trigger()
        canvas.waitWhileRendering()
        # QGIS 3.22 caches a snapping index by the layer's memory address, which a later layer may reuse.
        canvas.snappingUtils().clearAllLocators()
        project.clear()

    def load_sample(self):
        self.push(self.dock.panel.sample_button)

    def press(self, command, file=None):
        """Press a button, and give the file dialog a name if it asks for one."""

        assert self.dock.commands[command].isEnabled()
        if file:
            QTimer.singleShot(200, lambda: answer_file_dialog(file))
        self.dock.commands[command].trigger()
        self.wait()

    def enter(self, **texts):
        """Type into the form's boxes."""
        for name, text in texts.items():
            box = self.dock.form.widgets[name].findChild(QLineEdit)
            box.selectAll()
            QTest.keyClick(box, Qt.Key.Key_Delete)
            QTest.keyClicks(box, str(text))
            QTest.keyClick(box, Qt.Key.Key_Return)
        self.wait()

    def push(self, button):
        assert button.isVisible()
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)
        self.wait()

    def choose(self, name, item):
        """Pick a layer or a text from a list."""
        box = self.dock.form.widgets[name]
        box.setCurrentText(item) if isinstance(item, str) else box.setLayer(item)
        box.activated.emit(box.currentIndex())
        self.wait()

    def pixel(self, place):
        point = converted(QgsPointXY(place[1], place[0]), WGS84, canvas.mapSettings().destinationCrs())
        on_screen = canvas.getCoordinateTransform().transform(point)
        return QPoint(round(on_screen.x()), round(on_screen.y()))

    def hover(self, widget, pixel):
        none = Qt.MouseButton.NoButton
        QApplication.sendEvent(
            widget,
            QMouseEvent(QEvent.Type.MouseMove, QPointF(pixel), none, none, Qt.KeyboardModifier.NoModifier),
        )

    def move(self, place):
        self.hover(canvas.viewport(), self.pixel(place))
        self.wait()

    def click(self, place, button=Qt.MouseButton.LeftButton):
        self.move(place)
        QTest.mouseClick(canvas.viewport(), button, Qt.KeyboardModifier.NoModifier, self.pixel(place))
        self.wait()

    def draw(self, tx=TX, rx=RX):
        if canvas.mapTool() is not self.dock.tool:
            self.press("draw")
        self.click(tx)
        self.click(rx)

    def edit(self, layer, fid, **changes):
        """Edit cells as the attribute table does."""
        layer.startEditing()
        layer.beginEditCommand("Attribute changed")
        for name, value in changes.items():
            layer.changeAttributeValue(fid, layer.fields().indexOf(name), value)
        layer.endEditCommand()
        self.wait()

    def undo(self, layer, name="mActionUndo"):
        iface.setActiveLayer(layer)
        (action,) = [each for each in iface.editMenu().actions() if each.objectName() == name]
        assert action.isEnabled()
        action.trigger()
        self.wait()

    def redo(self, layer):
        self.undo(layer, "mActionRedo")

    def look(self, name):
        """Save a screenshot."""
        # QGIS draws the map again half a second after its size has changed.
        QTest.qWait(650)
        canvas.waitWhileRendering()
        self.wait()
        iface.mainWindow().grab().save(str(OUT / f"{name}.png"))
