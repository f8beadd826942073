"""Helpers that plan a network in the QGIS window and inspect its results."""

from pathlib import Path

from qgis.core import QgsGeometry, QgsPointXY, QgsRasterLayer, QgsVectorLayer, QgsVectorLayerUtils
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QPushButton

from .user import answer_file_dialog, iface, project, rows


def named(name):
    (layer,) = project.mapLayersByName(name)
    return layer


def by_name(layer, column="name"):
    return {each[column]: each for each in rows(layer)}


def id_of(layer, name, column="name"):
    (fid,) = [each.id() for each in layer.getFeatures() if each[column] == name]
    return fid


def marked():
    """Return the names of the layers that are marked as out of date in the layer tree."""
    view = iface.layerTreeView()
    nodes = project.layerTreeRoot().findLayers()
    return {
        node.name()
        for node in nodes
        if any("Out of date" in each.toolTip() for each in view.indicators(node))
    }


def assert_marked(user, *names):
    """Assert that exactly these layers are marked as out of date, in the layer tree and in the dock."""
    user.wait()
    assert marked() == set(names), marked()
    assert user.dock.stale.isVisible() == bool(names)
    assert all(f"'{name}'" in user.dock.stale.label.text() for name in names)


def show_tab(user, title):
    form = user.dock.form
    form.setCurrentIndex([form.tabText(each) for each in range(form.count())].index(title))
    user.wait()


def add_raster(file, name):
    return project.addMapLayer(QgsRasterLayer(str(file), name, "gdal"))


def sites_from(user, file, folder):
    """Run Sites > From a CSV, and store the GeoPackage in `folder`."""
    QTimer.singleShot(600, lambda: answer_file_dialog(folder / f"{Path(file).stem}.gpkg"))
    user.press("sites_file", file)
    return named(Path(file).stem)


def plan(user, towers, homes, folder, **boxes):
    """Load two CSV files, and run Best Tower and Coverage."""
    layers = [sites_from(user, each, folder) for each in (towers, homes)]
    show_tab(user, "Network")
    user.choose("towers_layer", layers[0])
    user.choose("customers_layer", layers[1])
    user.enter(**boxes)
    user.press("network_qualify")
    user.press("network_coverage")
    return layers


def in_one_step(user, layer, change):
    layer.startEditing()
    layer.beginEditCommand("Edit")
    change()
    layer.endEditCommand()
    user.wait()


def add_site(user, layer, place, **cells):
    values = {layer.fields().indexOf(name): value for name, value in cells.items()}
    point = QgsGeometry.fromPointXY(QgsPointXY(place[1], place[0]))
    in_one_step(
        user, layer, lambda: layer.addFeature(QgsVectorLayerUtils.createFeature(layer, point, values))
    )


def set_all(user, layer, column, value):
    index = layer.fields().indexOf(column)
    in_one_step(
        user, layer, lambda: [layer.changeAttributeValue(fid, index, value) for fid in layer.allFeatureIds()]
    )


def press_in_message(user, text):
    buttons = (each for item in iface.messageBar().items() for each in item.findChildren(QPushButton))
    next(each for each in buttons if each.text() == text).click()
    user.wait()


def save_edits(user):
    for layer in project.mapLayers().values():
        if isinstance(layer, QgsVectorLayer) and layer.isEditable():
            assert layer.commitChanges()
    user.wait()


def reopen(user, file):
    """Save and reopen the project. Unsaved layer edits are discarded."""
    user.wait()
    assert project.write(str(file))
    user.close_project()
    assert iface.addProject(str(file))
    user.wait()
