import numpy as np
import processing
import pytest
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer, QgsRasterRange

from ...support import SAMPLE_DEM, north_up, write_raster
from ...terrain.named_parts import NAMED_PARTS, two_bands_and_a_world_file
from ...terrain.tile_server import TILE, serve
from .user import RX, TX, WGS84, project, rows, values

AROUND = north_up(-84.5, 36.5, 0.01)


def add_raster(path, cells, name="Heights", **options):
    return project.addMapLayer(QgsRasterLayer(str(write_raster(path, cells, AROUND, **options)), name))


def test_the_only_dem_of_a_project_is_chosen(new_user, tmp_path):
    add_raster(tmp_path / "photo.tif", np.zeros((3, 50, 50), "uint8"))
    dem = add_raster(tmp_path / "dem.tif", np.zeros((50, 50), "float32"))
    assert new_user.dock.form.widgets["dem_layer"].currentLayer() is dem


@pytest.mark.parametrize("stated", [None, "EPSG:32616"])
def test_the_crs_that_the_user_assigned_is_used(user, tmp_path, stated):
    layer = add_raster(tmp_path / "dem.tif", np.full((50, 50), 1000, "float32"), crs=stated)
    layer.setCrs(QgsCoordinateReferenceSystem(stated or ""))
    user.choose("dem_layer", layer)
    assert "'Heights' cannot be used" in user.reads
    assert "`" not in user.reads
    assert "Set Layer CRS" in user.reads or stated
    layer.setCrs(WGS84)
    user.choose("z_unit", "Feet")
    user.draw()
    assert user.dock.controller.result.profile.elevation_m == pytest.approx(304.8)


def test_the_no_data_that_the_user_assigned_is_used(user, tmp_path):
    cells = np.full((50, 50), 100, "float32")
    cells[:, 31:33] = 8888.8
    layer = add_raster(tmp_path / "dem.tif", cells)
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(8888.8, 8888.8)])
    user.choose("dem_layer", layer)
    user.draw()
    assert "no data for" in user.link["error"]
    assert "'Longest void'" in user.reads


@pytest.mark.parametrize(("name", "expected_m"), NAMED_PARTS)
def test_a_source_that_is_no_path(user, tmp_path, name, expected_m):
    west = -85.5 if "WORLDFILE" in name else -84.5
    file = two_bands_and_a_world_file(tmp_path, north_up(west, 36.5, 0.01))
    layer = project.addMapLayer(QgsRasterLayer(name.format(file), "Part"))
    assert layer.extent().xMinimum() == pytest.approx(-84.5)
    user.choose("dem_layer", layer)
    user.draw()
    assert user.dock.controller.result.profile.elevation_m == pytest.approx(expected_m)
    inputs = {"INPUT": user.links, "DEM": layer, "FREQUENCY_MHZ": 2400, "OUTPUT": "memory:"}
    (link,) = rows(processing.run("diffgeo:linkloss", inputs)["OUTPUT"])
    assert link["loss_db"] == pytest.approx(user.link["loss_db"])


def test_a_layer_without_elevations_is_refused_by_name(user, tmp_path):
    user.choose("dem_layer", add_raster(tmp_path / "rgb.tif", np.zeros((3, 50, 50), "uint8"), "Photo"))
    assert "'Photo' cannot be used" in user.reads
    assert "colour image" in user.reads
    web = QgsRasterLayer(
        f"type=xyz&url={tmp_path.as_uri()}/%7Bz%7D/%7Bx%7D/%7By%7D.png&zmax=2", "Streets", "wms"
    )
    user.choose("dem_layer", project.addMapLayer(web))
    assert "'Streets' is a web map" in user.reads


def test_copernicus_through_the_network_manager(user, tmp_path, monkeypatch):
    with serve(tmp_path) as server:
        monkeypatch.setenv("DIFFGEO_COPERNICUS_URL", server.url)
        server.faults[TILE] = [503, "cut", 404]
        user.dock.form.widgets["copernicus"].setChecked(True)
        user.press("draw")
        user.click(TX)
        user.move(RX)
        assert "Click to download" in user.reads
        assert server.requests == []
        server.faults[TILE] = [503] * 6
        user.click(RX)
        assert "could not be downloaded" in user.reads
        assert values(user.link)["loss_db"] is None
        server.faults[TILE] = ["cut"]
        user.press("compute")
        assert user.dock.controller.result.profile.elevation_m == pytest.approx(300)
        assert user.link["loss_db"] == pytest.approx(user.dock.controller.result.loss_db)
        assert "Copernicus WorldDEM-30" in user.reads
        assert sorted(each.suffix for each in (tmp_path / "cache/copernicus").iterdir()) == [".tif", ".txt"]


@pytest.mark.parametrize("kind", ["gdaldem", "qgis", "named"])
def test_a_hillshade_is_not_taken_for_the_dem(new_user, tmp_path, kind):
    file = str(tmp_path / "out.tif")
    if kind == "gdaldem":
        gdal.DEMProcessing(file, str(SAMPLE_DEM), "hillshade", scale=111_120)
    elif kind == "qgis":
        processing.run("native:hillshade", {"INPUT": str(SAMPLE_DEM), "Z_FACTOR": 1e-5, "OUTPUT": file})
    else:
        write_raster(tmp_path / "out.tif", np.full((50, 50), 180, "float32"), AROUND)
    shade = project.addMapLayer(QgsRasterLayer(file, "Hillshade" if kind == "named" else "Output"))
    assert "needs terrain" in new_user.reads
    assert new_user.dock.form.widgets["dem_layer"].currentLayer() is None
    dem = project.addMapLayer(QgsRasterLayer(str(SAMPLE_DEM), "Other"))
    assert new_user.dock.form.widgets["dem_layer"].currentLayer() is dem
    assert "hillshade" not in new_user.messages
    new_user.choose("dem_layer", shade)
    assert new_user.messages.count("may be a hillshade") == 1
