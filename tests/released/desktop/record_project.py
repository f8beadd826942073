"""The QGIS projects of a record, made in the real window. `record_files.py` runs this."""

import shutil

import processing
import pytest
from qgis.core import QgsRasterLayer, QgsVectorLayer

from ...qgis_plugin.desktop.user import ELSEWHERE, OUT, RX, iface, project
from ...support import SAMPLE_DEM
from .offer import offer
from .typed import CHOSEN, FARM, GAP, NORTH_RIDGE, TYPED, WEATHER

FOLDER = OUT / "recorded"


@pytest.fixture
def planner(new_user):
    project.addMapLayer(QgsRasterLayer(str(shutil.copy(SAMPLE_DEM, FOLDER)), "Terrain", "gdal"))
    new_user.wait()
    return new_user


def test_record_processing(new_user):
    (FOLDER / "processing.txt").write_text("\n".join(offer()) + "\n", "utf-8")


def test_record_drawn_links(planner):
    planner.press("new_geopackage", FOLDER / "drawn.gpkg")
    planner.enter(**TYPED | {"frequency_hz": 433.92}, k_factor=CHOSEN["k_factor"])
    for name in ("method", "polarization", "raised"):
        planner.choose(name, CHOSEN[name])
    planner.draw()
    # While a link is on show, the boxes are that link's and not the defaults.
    planner.dock.controller.show_nothing()
    planner.enter(frequency_hz=TYPED["frequency_hz"])
    planner.draw(ELSEWHERE, RX)
    assert planner.links.commitChanges()
    assert project.write(str(FOLDER / "project.qgz"))


def sites_from(user, name):
    table = project.addMapLayer(QgsVectorLayer(str(FOLDER / f"given_{name}.csv"), name, "ogr"))
    iface.setActiveLayer(table)
    user.press("sites_use", FOLDER / f"network_{name}.gpkg")
    sites = iface.activeLayer()
    project.removeMapLayer(table)
    sites.setName(name.capitalize())
    return sites


def test_record_a_network(planner):
    towers, customers = sites_from(planner, "towers"), sites_from(planner, "customers")
    planner.press("new_geopackage", FOLDER / "network_links.gpkg")
    planner.enter(**WEATHER)
    for ends in ((GAP, FARM), (NORTH_RIDGE, GAP)):
        planner.draw(*ends)
        assert planner.links.commitChanges()
    assert planner.links.featureCount() == 2, planner.messages + planner.reads
    given = {"INPUT": towers, "TARGETS": customers, "WITHIN_M": 9000, "DEM": str(FOLDER / SAMPLE_DEM.name)}
    given |= {"RAIN_RATE_MM_H": WEATHER["rain_rate_mm_h"], "OUTPUT": str(FOLDER / "network_served.gpkg")}
    made = processing.runAndLoadResults("diffgeo:qualify", given)
    planner.wait()
    (served,) = [
        each for each in project.mapLayers().values() if made["OUTPUT"] in (each.id(), each.source())
    ]
    served.setName("Served")
    planner.links.selectByIds([1])
    planner.wait()
    planner.press("coverage")
    assert project.write(str(FOLDER / "network.qgz"))
