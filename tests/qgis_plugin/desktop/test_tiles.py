"""Terrain in several files: the sample, cut in two between the ends of a link."""

import processing
import pytest
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsRasterLayer, QgsRasterRange
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication

from ...support import SAMPLE_DEM
from .user import ELSEWHERE, OUT, RX, TX, WGS84, canvas, expected, iface, own_layer, project, rows


@pytest.fixture
def folder(tmp_path):
    whole, tiles = gdal.Open(str(SAMPLE_DEM)), tmp_path / "job/tiles"
    tiles.mkdir(parents=True)
    west, cell, *_ = whole.GetGeoTransform()
    cut = round((-84.18 - west) / cell)
    for name, first, count in (("west", 0, cut), ("east", cut, whole.RasterXSize - cut)):
        gdal.Translate(str(tiles / f"{name}.tif"), whole, srcWin=[first, 0, count, whole.RasterYSize])
    return tiles


def load(folder, name):
    return project.addMapLayer(QgsRasterLayer(str(folder / f"{name}.tif"), name))


def look_at_the_link():
    project.setCrs(WGS84)
    canvas.setExtent(QgsRasterLayer(str(SAMPLE_DEM)).extent())


def open_tiles(user):
    user.push(user.dock.form.tiles_button)
    return QApplication.activeModalWidget()


def assert_as_on_the_whole(user):
    wanted = expected(user.links, user.link)
    assert user.dock.controller.result.loss_db == pytest.approx(wanted.loss_db, abs=1e-4)
    assert user.link["loss_db"] == pytest.approx(wanted.loss_db, abs=1e-4)


def test_tiles_side_by_side_are_taken_together_and_kept(new_user, folder):
    user = new_user
    project.addMapLayers([QgsRasterLayer(str(folder / f"{name}.tif"), name) for name in ("west", "east")])
    user.wait()
    assert "The terrain is now 'east' and 'west'" in user.messages
    look_at_the_link()
    user.press("new_geopackage", folder.parent / "links.gpkg")
    user.draw()
    user.look("30_tiles")
    assert_as_on_the_whole(user)
    assert user.dock.form.tiles_button.text() == "+1"
    assert user.links.commitChanges()
    assert project.write(str(folder.parent / "radio.qgz"))
    user.close_project()
    assert iface.addProject(str(folder.parent / "radio.qgz"))
    user.wait()
    assert [each.name() for each in user.plugin.session.dem_layers] == ["east", "west"]
    assert not project.isDirty()


def test_of_two_rasters_of_one_place_neither_is_guessed(new_user):
    project.addMapLayers([QgsRasterLayer(str(SAMPLE_DEM), name) for name in ("2010", "2020")])
    assert "needs terrain" in new_user.reads


def test_a_tile_that_was_left_out_is_offered(new_user, folder):
    user, _, east = new_user, load(folder, "west"), load(folder, "east")
    user.choose("dem_layer", east)
    look_at_the_link()
    user.draw()
    user.look("31_tile_left_out")
    assert "crosses 'west'" in user.reads
    user.push(user.dock.panel.tiles_button)
    assert "press Refresh" in user.messages
    user.press("compute")
    assert_as_on_the_whole(user)


def test_each_layer_keeps_its_own_crs_and_no_data(user, folder):
    gdal.Translate(str(folder / "wrong.tif"), str(folder / "west.tif"), outputSRS="EPSG:32616")
    east, wrong = load(folder, "east"), load(folder, "wrong")
    assert wrong.crs() == QgsCoordinateReferenceSystem("EPSG:32616")
    wrong.setCrs(WGS84)
    user.choose("dem_layer", east)
    dialog = open_tiles(user)
    dialog.layers.findItems("wrong", Qt.MatchFlag.MatchExactly)[0].setCheckState(Qt.CheckState.Checked)
    dialog.grab().save(str(OUT / "32_tiles_dialog.png"))
    dialog.accept()
    user.draw()
    assert_as_on_the_whole(user)
    east.dataProvider().setUserNoDataValue(1, [QgsRasterRange(0, 2000)])
    user.draw(ELSEWHERE, RX)
    assert "Free-space loss: " in user.reads
    user.draw()
    assert "no data under the transmitter" in user.reads


def test_a_folder_moves_with_the_project(new_user, folder, tmp_path):
    user, dialog = new_user, open_tiles(new_user)
    dialog.folder.setFilePath(str(folder))
    dialog.accept()
    assert "Opening the terrain" in user.reads
    look_at_the_link()
    user.press("new_geopackage", folder.parent / "links.gpkg")
    user.draw()
    assert user.links.commitChanges()
    assert project.write(str(folder.parent / "radio.qgz"))
    user.close_project()
    moved = folder.parent.rename(tmp_path / "moved")
    assert iface.addProject(str(moved / "radio.qgz"))
    user.links.selectAll()
    user.wait()
    assert_as_on_the_whole(user)

    (tmp_path / "empty").mkdir()
    dialog = open_tiles(user)
    dialog.folder.setFilePath(str(tmp_path / "empty"))
    dialog.accept()
    user.wait()
    assert "contains no elevation file" in user.reads


def test_processing_takes_tiles_or_a_folder(new_user, folder):
    links, west, east = own_layer([], [([TX, RX],)]), str(folder / "west.tif"), str(folder / "east.tif")
    common = {"INPUT": links, "FREQUENCY_MHZ": 2400, "OUTPUT": "memory:"}
    for terrain in (
        {"DEM": west, "DEM_TILES": [east]},
        {"DEM_TILES": [west, east]},
        {"DEM_FOLDER": str(folder)},
    ):
        (link,) = rows(processing.run("diffgeo:linkloss", common | terrain)["OUTPUT"])
        assert link["loss_db"] == pytest.approx(expected(links, next(links.getFeatures())).loss_db, abs=1e-4)
    with pytest.raises(QgsProcessingException, match=r"DEM_TILES|More DEM layers"):
        processing.run("diffgeo:linkloss", common | {"DEM_TILES": [west, str(folder / "gone.tif")]})
    with pytest.raises(QgsProcessingException, match="part of the terrain"):
        processing.run("diffgeo:relay", common | {"DEM_FOLDER": str(folder), "OUTPUT": east})
