"""Land cover in the dock and in Processing, and a network's map as QGIS draws it."""

import numpy as np
import processing
import pytest
from qgis.core import QgsProcessingException, QgsRasterLayer, QgsVectorLayer

from ...support import SAMPLE_DEM, north_up, read_raster, write_raster
from .user import RX, TX, expected, own_layer, project, rows


@pytest.fixture
def woods(tmp_path):
    """WorldCover's trees, grass and crops, in stripes over the sample terrain."""
    classes = np.resize(np.repeat([10, 30, 10, 40, 50], 9), 400).astype("uint8")
    return write_raster(tmp_path / "cover.tif", np.tile(classes[:, None], 400), north_up(-84.45, 36.5, 0.001))


def loss_db(layer, link, **terrain):
    return expected(layer, link, terrain=terrain, rx_height_m=2).loss_db


def test_the_dock_takes_land_cover_and_the_project_keeps_it(user, woods, tmp_path):
    layer = project.addMapLayer(QgsRasterLayer(str(woods), "cover"))
    user.enter(rx_height_m=2, clutter_m=3)
    user.choose("land_cover_layer", layer)
    user.draw()
    form = user.dock.form
    form.setCurrentIndex([form.tabText(each) for each in range(form.count())].index("Terrain"))
    user.look("20_land_cover")
    link = user.links, user.link
    assert user.link["loss_db"] == pytest.approx(loss_db(*link, land_cover=woods))
    assert user.link["loss_db"] > loss_db(*link) + 1
    assert not form.widgets["clutter_m"].isEnabled()

    (tmp_path / "own.csv").write_text("class,height\n10,30\n30,0\n40,0\n50,8\n")
    form.widgets["class_table"].setFilePath(str(tmp_path / "own.csv"))
    user.press("compute")
    assert user.link["loss_db"] == pytest.approx(
        loss_db(*link, land_cover=woods, land_cover_scheme=tmp_path / "own.csv")
    )
    kept = user.settings
    assert project.write(str(tmp_path / "woods.qgz"))
    user.close_project()
    assert project.read(str(tmp_path / "woods.qgz"))
    user.wait()
    assert (user.settings.land_cover_layer, user.settings.terrain) == (kept.land_cover_layer, kept.terrain)


def test_processing_takes_land_cover_and_does_not_take_it_for_heights(user, woods):
    common = {"INPUT": own_layer([], [([TX, RX],)]), "DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 900}
    common |= {"OUTPUT": "TEMPORARY_OUTPUT", "OBSTACLES": "TEMPORARY_OUTPUT", "SAMPLES": "TEMPORARY_OUTPUT"}
    samples = processing.run("diffgeo:profiles", common | {"LAND_COVER": [str(woods)]})["SAMPLES"]
    assert {each["clutter_m"] for each in rows(samples)} == {0, 15}
    for wrong, cause in (
        ({"CLUTTER": str(woods)}, "Give it as 'Land cover'"),
        (
            {"LAND_COVER": [str(woods)], "LAND_COVER_SCHEME": 2},
            "fit worldcover, so set 'Scheme of the land cover'",
        ),
    ):
        with pytest.raises(QgsProcessingException, match=cause):
            processing.run("diffgeo:profiles", common | wrong)


def test_processing_gives_land_cover_its_crs(user, woods, tmp_path):
    bands, transform, _, _ = read_raster(woods)
    bare = write_raster(tmp_path / "bare.tif", next(iter(bands.values())), transform, None)
    given = {"INPUT": own_layer([], [([TX, RX],)]), "DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 900}
    given |= dict.fromkeys(("OUTPUT", "OBSTACLES", "SAMPLES"), "TEMPORARY_OUTPUT")
    with pytest.raises(QgsProcessingException, match="CRS of land cover or clutter"):
        processing.run("diffgeo:profiles", given | {"LAND_COVER": [str(bare)]})
    layer = project.addMapLayer(QgsRasterLayer(str(bare), "cover"))
    layer.setCrs(QgsRasterLayer(str(woods)).crs())
    for cover in ({"LAND_COVER": [str(bare)], "CLUTTER_CRS": layer.crs()}, {"LAND_COVER": [layer.id()]}):
        samples = processing.run("diffgeo:profiles", given | cover)["SAMPLES"]
        assert {each["clutter_m"] for each in rows(samples)} == {0, 15}


@pytest.mark.parametrize(("band", "choice"), [("best_server", 5), ("received_dbm", 4), ("margin_db", 8)])
def test_qgis_paints_just_the_ground_that_is_served(user, tmp_path, band, choice):
    sectors = [
        ([place], f"{name} {turn:.0f}", turn)
        for name, place in (("Hill", TX), ("Farm", RX))
        for turn in (0.0, 180.0)
    ]
    job = {
        "INPUT": own_layer(["name:string", "azimuth:double"], sectors, kind="Point"),
        "DEM": str(SAMPLE_DEM),
    }
    job |= {
        "FREQUENCY_MHZ": 900,
        "RADIUS_M": 5000,
        "TX_POWER_DBM": 30,
        "SENSITIVITY_DBM": -95,
        "BEAMWIDTH_DEG": 120,
    }
    job |= {"BANDWIDTH_MHZ": 5, "BAND": choice, "OUTPUT": str(tmp_path / "map.tif")}
    if band == "best_server":
        job["POLYGONS"] = str(tmp_path / "servers.gpkg")
    processing.runAndLoadResults("diffgeo:coverage", job)
    user.look(f"21_{band}")
    bands = read_raster(tmp_path / "map.tif")[0]
    layer, (height, width) = QgsRasterLayer(str(tmp_path / "map.tif")), bands["sinr_db"].shape
    drawn = layer.renderer().block(1, layer.extent(), width, height)
    is_painted = np.frombuffer(bytes(drawn.data()), np.uint8).reshape(height, width, 4)[..., 3] > 0
    np.testing.assert_array_equal(is_painted, bands["received_dbm"] >= -95)
    assert 0.1 < is_painted.sum() / np.isfinite(bands["best_server"]).sum() < 0.9
    if band == "best_server":
        names = [each["name"] for each in rows(QgsVectorLayer(str(tmp_path / "servers.gpkg")))]
        assert names == ["Hill 0", "Hill 180", "Farm 0", "Farm 180"]
