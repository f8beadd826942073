"""The dock says which rasters it takes as the terrain, and no raster has two roles."""

import numpy as np
import processing
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterLayer
from qgis.PyQt.QtWidgets import QPushButton

from ...support import SAMPLE_DEM, north_up, reference, write_raster
from .test_tiles import folder, load, open_tiles  # noqa: F401
from .user import OUT, RX, TX, canvas, iface, own_layer, project

# Two hills of Bilbao.
HILLS = (43.3255, -3.003), (43.301, -2.970)


def bilbao(name):
    return QgsRasterLayer(str(reference("lidar", "bilbao", f"{name}.tif")), name)


@pytest.fixture
def smooth_roofs(tmp_path):
    """Bilbao's roofs in cells so small that their values look like ground."""
    file = str(tmp_path / "fine.tif")
    gdal.Translate(
        file, bilbao("BDSM").source(), srcWin=[660, 660, 40, 40], width=800, resampleAlg="bilinear"
    )
    return lambda: QgsRasterLayer(file, "BDSM")


def terrain_of(user):
    user.wait()
    return [each.name() for each in user.plugin.session.dem_layers]


def test_roofs_that_are_added_later_are_not_taken(new_user, smooth_roofs):
    user, dem = new_user, project.addMapLayer(bilbao("DEM"))
    assert terrain_of(user) == ["DEM"]
    assert "The terrain is now 'DEM'" in user.messages
    roofs = project.addMapLayer(smooth_roofs())
    assert terrain_of(user) == ["DEM"]
    assert "BDSM" not in user.messages
    user.choose("clutter_layer", roofs)
    project.setCrs(dem.crs())
    canvas.setExtent(dem.extent())
    user.draw(*HILLS)
    user.look("33_roofs")
    assert user.dock.controller.result.profile.elevation_m.max() > 30


def test_of_the_ground_and_its_roofs_neither_is_guessed(new_user, smooth_roofs):
    project.addMapLayers([bilbao("DEM"), smooth_roofs()])
    assert terrain_of(new_user) == []


@pytest.mark.parametrize("role", ["clutter_layer", "land_cover_layer"])
@pytest.mark.parametrize("is_loaded_twice", [False, True])
def test_a_guess_is_given_up_for_another_role(new_user, smooth_roofs, role, is_loaded_twice):
    user, roofs = new_user, project.addMapLayer(smooth_roofs())
    project.addMapLayer(bilbao("DEM"))
    assert terrain_of(user) == ["BDSM"]
    user.choose(role, project.addMapLayer(smooth_roofs()) if is_loaded_twice else roofs)
    assert terrain_of(user) == ["DEM"]
    assert "no longer includes 'BDSM'" in user.messages
    assert "The terrain is now 'DEM'" in user.messages


def test_a_later_tile_is_named_and_not_added(new_user, folder):  # noqa: F811
    for name in ("west", "east"):
        load(folder, name)
    assert terrain_of(new_user) == ["west"]
    assert new_user.messages == (
        "The terrain is 'west'. It does not include 'east'. To add tiles, press + next to 'DEM'."
    )
    new_user.look("34_later_tile")


def test_a_project_that_has_its_terrain_opens_without_a_message(user, tmp_path):
    assert project.write(str(tmp_path / "radio.qgz"))
    user.close_project()
    assert iface.addProject(str(tmp_path / "radio.qgz"))
    assert len(terrain_of(user)) == 1
    assert user.messages == ""


def test_the_users_own_choice_of_two_roles_is_refused(user):
    user.choose("clutter_layer", user.plugin.session.dem_layers[0])
    user.wait()
    user.look("35_two_roles")
    assert "both 'DEM' and 'Clutter raster'" in user.reads


def test_tick_all_leaves_out_other_roles_and_our_maps(user, tmp_path):
    cells = np.full((50, 50), 5, "float32")
    trees = QgsRasterLayer(str(write_raster(tmp_path / "a.tif", cells, north_up(-84.5, 36.5, 0.01))), "Trees")
    user.choose("clutter_layer", project.addMapLayer(trees))
    given = {"INPUT": own_layer([], [([TX],)], kind="Point"), "DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 900}
    made = processing.run("diffgeo:coverage", given | {"RADIUS_M": 500, "OUTPUT": str(tmp_path / "b.tif")})
    project.addMapLayer(QgsRasterLayer(made["OUTPUT"], "Map"))
    before, dialog = terrain_of(user), open_tiles(user)
    next(each for each in dialog.findChildren(QPushButton) if each.text() == "Tick All").click()
    dialog.grab().save(str(OUT / "36_tick_all.png"))
    dialog.accept()
    assert terrain_of(user) == before


def test_a_clutter_raster_without_a_crs_is_named_and_not_the_dem(user, tmp_path):
    file = write_raster(tmp_path / "roofs.tif", np.ones((9, 9), "float32"), north_up(-84, 36, 0.01), crs=None)
    user.choose("clutter_layer", project.addMapLayer(QgsRasterLayer(str(file), "Roofs")))
    assert "'roofs.tif' does not state its CRS" in user.reads
    assert "Sample terrain" not in user.reads


def test_processing_refuses_two_roles(new_user):
    roofs = bilbao("BDSM").source()
    given = {"INPUT": own_layer([], [([TX, RX],)]), "FREQUENCY_MHZ": 900, "OUTPUT": "memory:"}
    with pytest.raises(QgsProcessingException, match="both 'DEM' and 'Clutter raster'"):
        processing.run(
            "diffgeo:linkloss", given | {"DEM_TILES": [bilbao("DEM").source(), roofs], "CLUTTER": roofs}
        )
