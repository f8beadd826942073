import zipfile
from pathlib import Path

import numpy as np
import processing
import pytest
from qgis.core import QgsDistanceArea, QgsProcessingException, QgsProcessingFeedback, QgsVectorLayer

import diffgeo

from ...maps.test_outputs import sector_text
from ...support import SAMPLE_DEM, read_raster, site
from .user import ELSEWHERE, RX, TX, own_layer, project

COMMON = {"DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 900, "RADIUS_M": 4000, "OUTPUT": "TEMPORARY_OUTPUT"}


def maps():
    return [each for each in project.mapLayers().values() if " from " in each.name()]


def by_library(bands, tags, params, radius_m):
    tx = site(float(tags["lat"]), float(tags["lon"]))
    cover = diffgeo.coverage(diffgeo.open_dem(SAMPLE_DEM), tx, params, radius_m)
    np.testing.assert_array_equal(bands["loss_db"], cover.loss_db)
    return tx.lat, tx.lon


def test_one_press_maps_the_shown_link_and_a_click_moves_the_site(user):
    user.enter(frequency_hz=450, tx_height_m=35, coverage_radius_m=8)
    user.draw(ELSEWHERE, RX)
    user.press("coverage")
    user.look("10_coverage")
    params = diffgeo.LinkParameters(450e6, tx_height_m=35)
    for place in (ELSEWHERE, TX):
        (layer,) = maps()
        bands, _, tags, _ = read_raster(layer.source())
        assert by_library(bands, tags, params, 8000) == pytest.approx(place, abs=2e-3)
        assert layer.renderer().type() == "singlebandpseudocolor"
        assert project.layerTreeRoot().layerOrder()[:2] == [user.links, layer]
        user.click(TX)
    assert "No data" in user.messages

    maps()[0].setName("Kept, from the first try")
    user.click(RX)
    assert len(maps()) == 2
    user.click((36.3, -84.5))
    assert "outside the DEM" in user.messages


def test_the_algorithm_with_many_transmitters(user, tmp_path):
    (tmp_path / "sector.msi").write_text(sector_text())
    sites = own_layer(
        ["name:string", "height_m:double", "azimuth:double"],
        [([TX], "East", 40.0, 300.0), ([RX], "West", 20.0, 120.0)],
        kind="Point",
    )
    extras = {"PATTERN": str(tmp_path / "sector.msi"), "TX_POWER_DBM": 30, "THRESHOLDS": "-90; -70"}
    outputs = {"POLYGONS": str(tmp_path / "served.gpkg"), "KMZ": str(tmp_path / "map.kmz")}
    made = processing.runAndLoadResults(
        "diffgeo:coverage", COMMON | extras | outputs | {"INPUT": sites, "RADIUS_M": 8000}
    )
    user.look("11_coverage_many")
    pattern = diffgeo.read_pattern(tmp_path / "sector.msi")
    transmitters = [
        diffgeo.Transmitter(
            site(*place),
            diffgeo.LinkParameters(900e6, mast_m, tx_power_dbm=30),
            8000,
            diffgeo.Antenna(pattern, azimuth_deg),
        )
        for place, mast_m, azimuth_deg in ((TX, 40, 300), (RX, 20, 120))
    ]
    wanted = diffgeo.coverage(diffgeo.open_dem(SAMPLE_DEM), transmitters)
    bands = read_raster(made["OUTPUT"])[0]
    assert list(bands) == list(wanted.bands)
    assert np.nanpercentile(abs(bands["received_dbm"] - wanted.received_dbm), 99) < 0.01
    (shown,) = [each for each in project.mapLayers().values() if each.source() == made["OUTPUT"]]
    assert shown.renderer().usesBands() == [4]

    ruler, served = QgsDistanceArea(), QgsVectorLayer(outputs["POLYGONS"])
    ruler.setSourceCrs(served.crs(), project.transformContext())
    ruler.setEllipsoid("EPSG:7030")
    assert [each["threshold"] for each in served.getFeatures()] == [-90, -70]
    for each in served.getFeatures():
        assert each["area_km2"] == pytest.approx(ruler.measureArea(each.geometry()) / 1e6, rel=1e-3)
    assert "doc.kml" in zipfile.ZipFile(outputs["KMZ"]).namelist()


def test_a_table_of_sites_on_another_grid(user, tmp_path):
    (tmp_path / "sites.csv").write_text("lat,lon\n36.3,-84.3\n")
    grid = {"CRS": "EPSG:32616", "RESOLUTION_M": 200}
    made = processing.run("diffgeo:coverage", COMMON | grid | {"INPUT": str(tmp_path / "sites.csv")})
    bands, transform, _, _ = read_raster(made["OUTPUT"])
    assert (transform[0], transform[4]) == (200, -200)
    assert np.isfinite(bands["loss_db"]).sum() == pytest.approx(np.pi * 20**2, rel=0.02)


def test_cancel_and_refusal_leave_no_file(user, tmp_path):
    given = COMMON | {"INPUT": own_layer([], [([TX],)], kind="Point"), "OUTPUT": str(tmp_path / "map.tif")}
    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(feedback.cancel)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        processing.run("diffgeo:coverage", given, feedback=feedback)
    with pytest.raises(QgsProcessingException, match="Set 'Resolution' to"):
        processing.run("diffgeo:coverage", given | {"RESOLUTION_M": 0.1})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["radio.qgz", "radio.qgs"])
def test_the_docks_maps_come_back_with_the_project_wherever_it_goes(user, tmp_path, name):
    user.enter(coverage_radius_m=3)
    user.draw()
    user.press("relay")
    user.press("coverage")
    user.click(ELSEWHERE)
    project.removeMapLayer(project.mapLayersByName("Worse hop (dB)")[0])
    first = maps()[0].source()
    before = read_raster(first)[0]["loss_db"]
    (tmp_path / "here").mkdir()
    assert project.write(str(tmp_path / "here" / name))
    user.close_project()
    assert not Path(first).exists()

    folder = (tmp_path / "here").rename(tmp_path / "there")
    assert project.read(str(folder / name))
    user.wait()
    (layer,), (sites,) = maps(), project.mapLayersByName("Relay sites")
    np.testing.assert_array_equal(read_raster(layer.source())[0]["loss_db"], before)
    assert (layer.renderer().type(), sites.featureCount()) == ("singlebandpseudocolor", 5)
    assert len([each for each in project.attachedFiles() if "diffgeo_" in Path(each).name]) == 2
    user.press("coverage")
    user.click(RX)
    assert len(maps()) == 1
