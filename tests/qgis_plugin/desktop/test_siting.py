"""New Sites and Mesh, in the dock and in Processing."""

import numpy as np
import processing
import pytest
from matplotlib.image import imread
from qgis.core import QgsFeature, QgsField, QgsGeometry, QgsProcessingException, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QVariant
from qgis.PyQt.QtWidgets import QDialog

from ...support import SAMPLE_CUSTOMERS, SAMPLE_DEM, SAMPLE_NODES, SAMPLE_TOWERS, north_up, write_raster
from .network import (
    add_raster,
    assert_marked,
    by_name,
    id_of,
    in_one_step,
    named,
    reopen,
    save_edits,
    show_tab,
    sites_from,
)
from .processing_dialog import Dialog
from .user import OUT, iface, own_layer, project, rows

MAP = "Newly served by a tower in each cell"
WEST = QgsRectangle(-84.5, 36.1, -84.25, 36.8)


def load_network(user, folder):
    towers, homes = (sites_from(user, each, folder) for each in (SAMPLE_TOWERS, SAMPLE_CUSTOMERS))
    show_tab(user, "Network")
    user.choose("towers_layer", towers)
    user.choose("customers_layer", homes)
    user.enter(coverage_radius_m=12)
    return towers, homes


def run(user, command, **boxes):
    user.press(command)
    user.enter(**boxes)
    user.push(user.dock.form.siting.run_button)


def polygons(name, box):
    layer, feature = QgsVectorLayer("Polygon?crs=EPSG:4326", name, "memory"), QgsFeature()
    feature.setGeometry(QgsGeometry.fromRect(box))
    layer.dataProvider().addFeatures([feature])
    return project.addMapLayer(layer)


def points(layer):
    return [each.geometry().asPoint() for each in layer.getFeatures()]


def count_served(layer):
    return sum(each["verdict"] == "served" for each in rows(layer))


def assert_kinds_match(links):
    assert {(each["mesh_link"] == "two-way", each["verdict"] == "served") for each in rows(links)} == {
        (True, True),
        (False, False),
    }


def close_plots(user):
    shown = (each for each in user.dock.findChildren(QDialog) if each.isVisible())
    plots = [each for each in shown if each.windowTitle() == "Served by New Sites"]
    for each in plots:
        each.close()
    return plots


def test_new_sites_serve_what_best_tower_then_finds(user, tmp_path):
    towers, homes = load_network(user, tmp_path)
    user.press("network_qualify")
    before = count_served(homes)
    user.press("network_place")
    user.dock.form.siting.grab().save(str(OUT / "new_sites_dialog.png"))
    run(user, "network_place", new_site_count=2, new_site_height_m=40)
    assert close_plots(user)
    sites = rows(named("New sites"))
    assert [(each["rank"], each["height_m"]) for each in sites] == [(1, 40), (2, 40)]
    assert sites[1]["total_served"] == before + sum(each["newly_served"] for each in sites) > before
    assert named(MAP).isValid()
    assert not project.mapLayersByName("Backhaul links")
    assert_marked(user)
    user.look("new_sites")

    named("New sites").selectAll()
    iface.copySelectionToClipboard(named("New sites"))
    towers.startEditing()
    iface.pasteFromClipboard(towers)
    user.press("network_qualify")
    assert count_served(homes) == sites[1]["total_served"]


def test_a_changed_area_marks_the_sites_and_refresh_moves_them(user, tmp_path):
    load_network(user, tmp_path)
    file = str(tmp_path / "permits.shp")
    processing.run("native:savefeatures", {"INPUT": polygons("Drawn", WEST), "OUTPUT": file})
    area = project.addMapLayer(QgsVectorLayer(file, "Permits"))
    user.press("network_place")
    user.choose("area_layer", area)
    user.dock.form.widgets["needs_backhaul"].click()
    run(user, "network_place", new_site_count=2)
    assert {WEST.contains(each) for each in points(named("New sites"))} == {True}
    links = rows(named("Backhaul links"))
    assert [each["verdict"] for each in links] == ["served"] * named("New sites").featureCount()

    east = QgsRectangle(-84.25, 36.1, -84.0, 36.8)
    in_one_step(user, area, lambda: area.changeGeometry(area.allFeatureIds()[0], QgsGeometry.fromRect(east)))
    assert_marked(user, "New sites", "Backhaul links", MAP)
    assert not close_plots(user)
    user.press("refresh")
    save_edits(user)
    assert_marked(user)
    assert {east.contains(each) for each in points(named("New sites"))} == {True}


def test_new_sites_survive_saving_and_a_change_of_mind(user, tmp_path):
    _, homes = load_network(user, tmp_path)
    assert project.write(str(tmp_path / "plan.qgz"))
    run(user, "network_place", new_site_count=1)
    run(user, "network_place", new_site_count=3)
    close_plots(user)
    save_edits(user)
    before = rows(named("New sites"))
    assert len(before) == 3
    reopen(user, tmp_path / "plan.qgz")
    assert (rows(named("New sites")), user.settings.new_site_count) == (before, 3)
    assert named(MAP).isValid()
    assert_marked(user)
    homes = named("customers")
    in_one_step(user, homes, lambda: homes.deleteFeature(homes.allFeatureIds()[0]))
    assert_marked(user, "New sites", MAP)


def test_a_new_sites_values_do_not_change_the_existing_towers(user, tmp_path):
    towers, homes = load_network(user, tmp_path)
    user.edit(towers, id_of(towers, "North Ridge"), height_m=None)
    user.enter(customer_power_dbm=0)
    user.press("network_qualify")
    run(user, "network_place", new_site_count=1, new_site_height_m=90, new_site_sensitivity_dbm=-80)
    close_plots(user)
    (site,) = rows(named("New sites"))
    assert site["total_served"] - site["newly_served"] == count_served(homes)
    assert "Add 'return_sensitivity_dbm' to them before you paste" in user.reads


def test_a_note_on_a_proposed_site_stays_at_its_position(user, tmp_path):
    _, homes = load_network(user, tmp_path)
    run(user, "network_place", new_site_count=2)
    sites = named("New sites")
    in_one_step(user, sites, lambda: sites.addAttribute(QgsField("owner", QVariant.String)))
    for name, owner in (("New 1", "Smith"), ("New 2", "Jones")):
        user.edit(sites, id_of(sites, name), owner=owner)
    save_edits(user)
    places = {each["owner"]: each.geometry().asWkt() for each in sites.getFeatures()}

    around = sites.getFeature(id_of(sites, "New 1")).geometry().boundingBox().buffered(0.03)
    user.choose("avoid_layer", polygons("Park", around))
    user.press("refresh")
    assert {each["owner"]: each.geometry().asWkt() for each in sites.getFeatures() if each["owner"]} == places
    by_owner = by_name(sites, "owner")
    assert (by_owner["Smith"]["rank"], by_owner["Smith"]["newly_served"]) == (None, None)
    assert by_owner["Smith"]["name"] == "Formerly New 1"
    assert "no longer proposed" in by_owner["Smith"]["left_out"]
    job = {"INPUT": sites, "TARGETS": homes, "DEM": str(SAMPLE_DEM), "WITHIN_M": 12_000, "OUTPUT": "memory:"}
    best = {each["best_site"] for each in rows(processing.run("diffgeo:qualify", job)["OUTPUT"])}
    assert best - {None} == {"New 1", "New 2"}
    assert_marked(user)
    user.look("left_out")

    user.choose("avoid_layer", None)
    user.press("refresh")
    assert [(each["owner"], each["rank"], each["left_out"]) for each in rows(sites)] == [
        ("Smith", 1, None),
        ("Jones", 2, None),
    ]

    plots = own_layer(["Plot:string", "Mast (ft):integer"], [([(36.4, -84.1817)], "A", 90)], kind="Point")
    user.choose("candidates_layer", plots)
    user.press("refresh")
    assert [name for name in sites.fields().names() if name in ("height_m", "Mast (ft)")] == ["Mast (ft)"]
    assert {each["owner"] for each in rows(sites)} >= {"Smith", "Jones"}


def test_a_repeater_keeps_its_height_among_whole_numbers(user, tmp_path):
    fields = ["Height (m):integer", "frequency_mhz:double", "power_dbm:double", "sensitivity_dbm:double"]
    ends = [([each], 4, 915.0, 20.0, -115.0) for each in ((36.386, -84.345), (36.434, -84.347))]
    nodes = own_layer(fields, ends, kind="Point", file=tmp_path / "nodes.gpkg")
    show_tab(user, "Network")
    user.choose("towers_layer", nodes)
    run(user, "network_mesh")
    assert not project.layerTreeRoot().findLayer(nodes).isVisible()
    user.choose("customer_surroundings", "suburban")
    assert_marked(user, "Mesh nodes", "Mesh links")
    run(user, "network_mesh", repeater_count=3, repeater_height_m="40 ft")
    save_edits(user)
    assert_marked(user)
    assert {each["Height (m)"] for each in rows(named("Mesh nodes"))} == {4, 12.192}
    assert [name for name in named("Mesh nodes").fields().names() if "fid" in name] in ([], ["fid"])
    links = rows(named("Mesh links"))
    assert {each[f"used_{end}_surroundings"] for each in links for end in ("tx", "rx")} == {"suburban"}


def test_sites_that_became_the_towers_are_not_replaced(user, tmp_path):
    load_network(user, tmp_path)
    run(user, "network_place", new_site_count=1)
    adopted = named("New sites")
    before = rows(adopted)
    user.choose("towers_layer", adopted)
    run(user, "network_place")
    close_plots(user)
    assert rows(adopted) == before
    assert len([each for each in project.mapLayers().values() if each.name().startswith("New sites")]) == 2


def test_a_population_raster_needs_no_towers_or_customers(user, tmp_path):
    people = np.zeros((10, 10), np.float32)
    people[4, 4], people[5, 5] = 70, 30
    raster = add_raster(write_raster(tmp_path / "people.tif", people, north_up(-84.3, 36.4, 0.002)), "People")
    show_tab(user, "Network")
    user.enter(customer_gain_dbi=10, customer_sensitivity_dbm=-90, coverage_radius_m=2)
    user.press("network_place")
    user.choose("population_layer", raster)
    run(user, "network_place", new_site_frequency_hz=900, new_site_power_dbm=30)
    close_plots(user)
    assert [each["newly_served"] for each in rows(named("New sites"))] == [100]

    more = write_raster(tmp_path / "more.tif", 50 * people, north_up(-84.3, 36.4, 0.002))
    user.choose("population_layer", add_raster(more, "More people"))
    run(user, "network_place", coverage_radius_m=1)
    close_plots(user)
    assert "5,000" in named(MAP).renderer().legendSymbologyItems()[-1][0]


def test_a_mesh_and_its_repeaters(user, tmp_path):
    nodes = sites_from(user, SAMPLE_NODES, tmp_path)
    show_tab(user, "Network")
    user.choose("towers_layer", nodes)
    user.enter(coverage_radius_m=15)
    run(user, "network_mesh")
    found, links = rows(named("Mesh nodes")), named("Mesh links")
    assert len(found) == nodes.featureCount()
    assert max(each["island"] for each in found) > 1
    assert_kinds_match(links)
    symbols = {
        each.value(): each.symbol().symbolLayer(0).properties() for each in links.renderer().categories()
    }
    assert len({str(symbols[kind]) for kind in ("two-way", "marginal", "one-way")}) == 3

    user.press("network_mesh")
    user.dock.form.siting.grab().save(str(OUT / "mesh_dialog.png"))
    run(user, "network_mesh", repeater_count=3)
    joined = by_name(named("Mesh nodes"))
    assert joined["Repeater 1"]["rank"] == 1
    assert sum(each["island"] == 1 for each in joined.values()) > 1 + sum(
        each["island"] == 1 for each in found
    )
    user.look("mesh")
    user.edit(nodes, id_of(nodes, found[0]["name"]), height_m=2)
    assert_marked(user, "Mesh nodes", "Mesh links")
    user.press("refresh")
    assert_marked(user)
    assert rows(named("Mesh nodes"))[0]["height_m"] == 2
    assert_kinds_match(links)

    link = next(each for each in links.getFeatures() if each["rx_name"] in by_name(nodes))
    links.selectByIds([link.id()])
    user.wait()
    show_tab(user, "Link")
    user.enter(rx_height_m=31)
    user.press("apply")
    assert by_name(nodes)[link["rx_name"]]["height_m"] == 31
    assert by_name(named("Mesh nodes"))[link["rx_name"]]["height_m"] == 31
    assert_marked(user)
    assert_kinds_match(links)


def test_processing_keeps_the_candidates_columns_and_crs(user, tmp_path):
    fields = ["name:string", "Owner:string", "height_m:double"]
    hills = own_layer(
        fields,
        [([(36.3358, -84.24)], "Top", "=Smith", 45.0), ([(36.6, -84.1)], "Far", "Lee", None)],
        kind="Point",
    )
    homes = own_layer(["name:string", "Rent:double"], [([(36.33, -84.245)], "A", 12.5)], kind="Point")
    radio = {"FREQUENCY_MHZ": 450, "TX_POWER_DBM": 40, "SENSITIVITY_DBM": -100, "DEM": str(SAMPLE_DEM)}
    given = radio | {"CUSTOMERS": homes, "CANDIDATES": hills, "WEIGHT": "Rent", "OUTPUT": "memory:"}
    found = processing.run(
        "diffgeo:place", given | {"PLOT": str(tmp_path / "plot.png"), "MAP": str(tmp_path / "map.tif")}
    )
    (site,) = rows(found["OUTPUT"])
    assert (site["name"], site["Owner"], site["height_m"], site["newly_served"]) == (
        "Top",
        "=Smith",
        45,
        12.5,
    )
    assert (found["SERVED"], found["OUTPUT"].crs()) == (12.5, hills.crs())
    # Cells that add nothing are transparent, so the plot is nowhere dark over a large area.
    assert (imread(tmp_path / "plot.png")[..., :3].max(axis=2) < 0.33).mean() < 0.04

    nowhere = processing.run(
        "diffgeo:place", given | {"AVOID": polygons("All", QgsRectangle(-85, 36, -84, 37))}
    )
    assert (nowhere["OUTPUT"].featureCount(), nowhere["SERVED"]) == (0, 0)
    with pytest.raises(QgsProcessingException, match="'Existing towers'"):
        processing.run("diffgeo:place", given | {"BACKHAUL": True})


def test_the_processing_dialog_starts_with_the_network(user, tmp_path):
    load_network(user, tmp_path)
    with Dialog("place") as dialog:
        dialog.window.grab().save(str(OUT / "processing_place.png"))
        values = dialog.values
    found = processing.run("diffgeo:place", values)
    # Of the sample's customers, the manual's towers serve 14.
    assert found["SERVED"] - found["NEWLY_SERVED"] == 14 < found["SERVED"]


def test_processing_limits_the_relay_sites(user):
    link = own_layer([], [([(36.265, -84.140), (36.325, -84.217)],)])
    north = QgsRectangle(-84.3, 36.31, -84.1, 36.4)
    given = {"INPUT": link, "DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 5800, "AREA": polygons("North", north)}
    found = processing.run("diffgeo:relay", given | {"OUTPUT": "TEMPORARY_OUTPUT", "SITES": "memory:"})
    assert {north.contains(each) for each in points(found["SITES"])} == {True}
