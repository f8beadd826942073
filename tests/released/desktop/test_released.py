"""The releases' projects and files, in the real window."""

import processing
import pytest
from qgis.core import QgsRasterLayer, QgsVectorLayer

from ...qgis_plugin.desktop.keeping import places_of, reshape
from ...qgis_plugin.desktop.user import iface, project, rows
from ...support import SAMPLE_DEM, read_raster
from ..comparing import assert_same_bands, assert_same_rows, assert_values_kept
from ..corrections import undo_corrections
from ..promise import each_recorded
from .typed import CHOSEN, FARM, GAP, TYPED, WEATHER


def open_project(user, file):
    assert iface.addProject(str(file))
    user.wait()
    assert all(each.isValid() for each in project.mapLayers().values())
    assert user.dock.form.widgets["dem_layer"].currentLayer().name() == "Terrain"
    # A later QGIS has a message of its own.
    assert [each.text() for each in iface.messageBar().items() if "saved by QGIS" not in each.text()] == []
    assert not project.isDirty()


def in_boxes(user, names):
    return {name: user.dock.form.widgets[name].value() for name in names}


def layer_named(name):
    (layer,) = project.mapLayersByName(name)
    return layer


def assert_computed_alike(user, layer):
    before = rows(layer)
    user.press("compute")
    assert "Links computed" in user.messages
    assert_values_kept(rows(layer), before)


@pytest.fixture
def as_released(file, monkeypatch):
    undo_corrections(file.parent, monkeypatch, "diffgeo_qgis.diffgeo")


@each_recorded("project.qgz")
def test_the_project_opens_with_its_settings_and_links(new_user, stored, as_released):
    user = new_user
    open_project(user, stored)
    assert in_boxes(user, TYPED) == TYPED
    assert {name: user.dock.form.widgets[name].currentText() for name in CHOSEN} == CHOSEN
    assert "path_type" in user.links.renderer().classAttribute()
    assert [each["frequency_mhz"] for each in rows(user.links)] == [433.92, 868]

    user.links.selectByIds([2])
    user.wait()
    assert f"{rows(user.links)[1]['loss_db']:.1f} dB (deygout)" in user.reads
    assert "Press Refresh" not in user.reads
    user.links.removeSelection()
    assert_computed_alike(user, user.links)


@pytest.fixture
def network(new_user, stored, as_released):
    open_project(new_user, stored)
    return new_user


@each_recorded("network.qgz")
def test_a_network_opens_with_its_weather_and_links(network):
    assert in_boxes(network, WEATHER) == WEATHER
    ends = [(each["tx_name"], each["rx_name"]) for each in rows(network.links)]
    assert ends == [("Gap east", "Farm"), ("North Ridge", "Gap east")]
    assert_computed_alike(network, network.links)


@each_recorded("network.qgz")
def test_a_link_between_the_same_sites_is_drawn_as_it_was(network):
    network.draw(GAP, FARM)
    first, _, drawn = sorted(rows(network.links), key=lambda each: each["fid"] not in (1, 2))
    results = [name for name in first if name.startswith(("used_", "loss_")) or name.endswith("_name")]
    results += ["margin_db", "pattern_loss_db", "availability_percent"]
    assert_same_rows([drawn], [{name: first[name] for name in results}])


@each_recorded("network.qgz")
def test_links_still_follow_their_sites(network):
    links, moved = network.links, (36.34, -84.235)
    before = rows(links)
    network.edit(layer_named("Customers"), 1, gain_dbi=28)
    assert [each["margin_db"] for each in rows(links)] == pytest.approx(
        [before[0]["margin_db"] + 3, before[1]["margin_db"]]
    )
    reshape(network, layer_named("Towers"), 1, moved)
    outward, inward = (places_of(links, each) for each in links.getFeatures())
    assert outward[:2] + inward[2:] == pytest.approx(moved * 2)
    network.undo(layer_named("Towers"))
    network.undo(layer_named("Customers"))
    assert_same_rows(rows(links), before)


@each_recorded("network.qgz")
def test_the_customers_of_a_network_are_served_as_they_were(network):
    served = layer_named("Served")
    assert "verdict" in served.renderer().classAttribute()
    call = {"INPUT": layer_named("Towers"), "WITHIN_M": 9000, "DEM": layer_named("Terrain")}
    call |= {"RAIN_RATE_MM_H": WEATHER["rain_rate_mm_h"], "OUTPUT": "TEMPORARY_OUTPUT"}
    for customers in (layer_named("Customers"), served):
        again = processing.run("diffgeo:qualify", call | {"TARGETS": customers})["OUTPUT"]
        assert_same_rows(rows(again), rows(served))


@each_recorded("network.qgz")
def test_the_map_inside_a_project_is_made_again(network):
    def the_map():
        (layer,) = [each for each in project.mapLayers().values() if each.name().startswith("Received")]
        assert layer.renderer().type() == "singlebandpseudocolor"
        return layer.id(), read_raster(layer.source())[0]

    old_id, before = the_map()
    network.links.selectByIds([1])
    network.wait()
    network.press("coverage")
    new_id, after = the_map()
    assert new_id != old_id
    assert_same_bands(after, before)


@each_recorded("links.gpkg", "links.shp", "links.geojson", "network_links.gpkg")
def test_a_link_layer_is_computed_again_from_its_own_columns(new_user, stored, as_released):
    project.setPresetHomePath(str(stored.parent))
    project.addMapLayer(QgsRasterLayer(str(stored.with_name(SAMPLE_DEM.name)), "Terrain", "gdal"))
    layer = project.addMapLayer(QgsVectorLayer(str(stored), "Stored", "ogr"))
    new_user.choose("link_layer", layer)
    assert_computed_alike(new_user, layer)


@each_recorded("links.gpkg", "links.shp", "network_links.gpkg")
def test_processing_computes_a_link_layer_again_from_its_own_columns(new_user, stored, as_released):
    project.setPresetHomePath(str(stored.parent))
    layer = QgsVectorLayer(str(stored), "Stored", "ogr")
    call = {"INPUT": layer, "DEM": str(SAMPLE_DEM), "OUTPUT": str(stored.with_name(f"again{stored.suffix}"))}
    again = QgsVectorLayer(processing.run("diffgeo:linkloss", call)["OUTPUT"], "Again", "ogr")
    assert_values_kept(rows(again), rows(layer))


# The band that the style of each raster shows.
SHOWN = {
    **dict.fromkeys(("coverage", "coverage_by_margin"), "received_dbm"),
    **dict.fromkeys(("relay", "coverage_loss"), "loss_db"),
    "coverage_sectors": "served_by",
}


@each_recorded("*.tif")
def test_a_map_opens_in_its_style(new_user, stored):
    layer = project.addMapLayer(QgsRasterLayer(str(stored), "Stored", "gdal"))
    new_user.wait()
    bands = list(read_raster(stored)[0])
    assert layer.bandCount() == len(bands)
    assert layer.renderer().usesBands() == [bands.index(SHOWN[stored.stem]) + 1]
    assert layer.renderer().type() in ("singlebandpseudocolor", "paletted")
    assert not new_user.plugin.session.has_terrain
