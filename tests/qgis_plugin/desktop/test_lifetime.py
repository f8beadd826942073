"""Projects that are saved and opened again, and the plugin loaded and unloaded."""

import math
import sys

import pytest
import qgis.utils
from qgis.core import QgsApplication
from qgis.gui import QgsMapTool
from qgis.PyQt.QtWidgets import QDockWidget

from .user import TX, canvas, expected, iface, project, rows


def test_only_stock_packages_and_its_own_core(user):
    for name in ("rasterio", "geopandas", "shapely", "pandas"):
        with pytest.raises(ImportError):
            __import__(name)
    assert "/python/plugins/diffgeo_qgis/" in sys.modules[type(user.plugin.session.dem()).__module__].__file__


def test_a_project_comes_back_whole(user, tmp_path):
    user.press("new_geopackage", tmp_path / "links.gpkg")
    user.enter(frequency_hz=433.92, tx_height_m=22.5, k_factor="inf", tx_power_dbm=20, clutter_m=0)
    user.choose("method", "deygout")
    user.draw()
    assert user.links.commitChanges()
    settings, links = user.plugin.session.settings, rows(user.links)
    classes = user.links.renderer().classAttribute()
    assert project.write(str(tmp_path / "radio.qgz"))
    user.close_project()
    assert user.dock.form.widgets["frequency_hz"].value() == 2400

    assert iface.addProject(str(tmp_path / "radio.qgz"))
    user.wait()
    assert user.plugin.session.settings == settings
    assert not project.isDirty()
    assert user.dock.form.widgets["frequency_hz"].value() == 433.92
    assert user.dock.form.widgets["link_layer"].currentLayer() is user.links
    assert rows(user.links) == links
    assert user.links.renderer().classAttribute() == classes
    user.edit(user.links, user.link.id(), rx_height_m=3)
    wanted = expected(user.links, user.link, 433.92, tx_height_m=22.5, rx_height_m=3, k_factor=math.inf)
    assert user.link["loss_db"] == pytest.approx(wanted.loss_deygout_db)


def traces():
    window = iface.mainWindow()
    return {
        "docks": [
            each.objectName() for each in window.findChildren(QDockWidget) if "diffgeo" in each.objectName()
        ],
        "tools": sum("diffgeo" in type(each).__module__ for each in canvas.findChildren(QgsMapTool)),
        "items": len(canvas.scene().items()),
        "buttons": len(iface.pluginToolBar().actions()),
        "menus": [each.text() for each in iface.pluginMenu().actions() if "diffgeo" in each.text()],
        "provider": QgsApplication.processingRegistry().providerById("diffgeo") is not None,
        "signals": [
            project.receivers(project.readProject),
            project.receivers(project.cleared),
            project.receivers(project.layersRemoved),
            project.receivers(project.layersAdded),
            canvas.receivers(canvas.destinationCrsChanged),
            canvas.receivers(canvas.mapToolSet),
        ],
    }


def test_unloading_leaves_nothing_behind(user):
    user.draw()
    layer = user.links
    assert qgis.utils.unloadPlugin("diffgeo_qgis")
    bare = traces()
    assert not any(bare[name] for name in ("docks", "tools", "menus", "provider"))
    for _ in range(2):
        assert qgis.utils.loadPlugin("diffgeo_qgis")
        assert qgis.utils.startPlugin("diffgeo_qgis")
        user.plugin.action.trigger()
        user.press("draw")
        user.click(TX)
        user.move((36.3, -84.3))
        loaded = traces()
        assert all(loaded[name] != bare[name] for name in bare)
        assert qgis.utils.unloadPlugin("diffgeo_qgis")
        assert traces() == bare
        assert canvas.mapTool() is None
    feature = next(layer.getFeatures())
    layer.beginEditCommand("Nobody watches")
    layer.changeAttributeValue(feature.id(), layer.fields().indexOf("frequency_mhz"), 100)
    layer.endEditCommand()
    assert next(layer.getFeatures())["loss_db"] == feature["loss_db"]
    qgis.utils.loadPlugin("diffgeo_qgis")
    qgis.utils.startPlugin("diffgeo_qgis")


def test_no_module_outlives_a_reload(user):
    user.draw()
    old = {name: each for name, each in sys.modules.items() if name.startswith("diffgeo_qgis")}
    assert "diffgeo_qgis.diffgeo.files.raster.gdal_backend" in old
    qgis.utils.reloadPlugin("diffgeo_qgis")
    assert [name for name, each in old.items() if sys.modules.get(name) is each] == []
