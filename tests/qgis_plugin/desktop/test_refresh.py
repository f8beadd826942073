"""Results record their inputs, and Refresh recomputes them in place."""

import shutil

import numpy as np
import processing
import pytest
from diffgeo_qgis.compat import make_field
from diffgeo_qgis.layers.site_layer import SiteLayer
from osgeo import gdal
from qgis.core import (
    QgsFeatureRequest,
    QgsLineSymbol,
    QgsProcessingFeatureSourceDefinition,
    QgsSingleSymbolRenderer,
)

from ...support import SAMPLE_CUSTOMERS, SAMPLE_DEM, SAMPLE_TOWERS, read_raster
from .keeping import reshape
from .network import (
    add_raster,
    add_site,
    assert_marked,
    by_name,
    id_of,
    in_one_step,
    marked,
    named,
    plan,
    reopen,
    save_edits,
    set_all,
    sites_from,
)
from .user import ELSEWHERE, RX, TX, expected, iface, own_layer, project, rows, values

NEW = "TEMPORARY_OUTPUT"
RESULTS = ("customers", "Best links", "Coverage")


@pytest.fixture
def network(user, tmp_path):
    return plan(user, SAMPLE_TOWERS, SAMPLE_CUSTOMERS, tmp_path, coverage_radius_m=6)


def write_steeper(file):
    """The sample's terrain, with hills of twice the height."""
    gdal.Translate(str(file), str(SAMPLE_DEM), scaleParams=[[0, 1000, 0, 2000]])
    return file


def run(user, algorithm, **parameters):
    """Run an algorithm with the dock's terrain, and return the layers that Processing has loaded."""
    before = set(project.mapLayers())
    processing.runAndLoadResults(
        f"diffgeo:{algorithm}", {"DEM": user.settings.dem_layer, "OUTPUT": NEW} | parameters
    )
    user.wait()
    return [each for key, each in project.mapLayers().items() if key not in before]


def contents(layer):
    if layer.providerType() == "gdal":
        return {name: np.nan_to_num(band).tolist() for name, band in read_raster(layer.source())[0].items()}
    shapes = [each.geometry().asWkt(6) for each in layer.getFeatures()]
    cells = [
        {
            name: f"{cell:.5f}" if isinstance(cell, float) else cell
            for name, cell in row.items()
            if name != "fid" and cell is not None
        }
        for row in rows(layer)
    ]
    return sorted(map(repr, zip(shapes, map(sorted, map(dict.items, cells)), strict=True)))


def test_styles_and_own_columns_outlast_a_refresh(user, network):
    (towers, _), links, cover = network, named("Best links"), named("Coverage")
    links.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple({"color": "#123456"})))
    cover.setOpacity(0.25)
    shown = cover.bandName(cover.renderer().usesBands()[0]).partition(": ")[2]
    in_one_step(user, links, lambda: links.addAttribute(make_field("installer", str)))
    user.edit(links, id_of(links, "C07", "rx_name"), installer="Tuesday")
    save_edits(user)
    assert_marked(user)

    tower = by_name(links, "rx_name")["C07"]["tx_name"]
    others = [each.id() for each in towers.getFeatures() if each["name"] == tower]
    in_one_step(user, towers, lambda: towers.deleteFeatures(others))
    user.enter(coverage_radius_m=15, customer_power_dbm=20)
    user.press("refresh")
    assert_marked(user)
    link = by_name(links, "rx_name")["C07"]
    assert (link["installer"], link["tx_name"] != tower) == ("Tuesday", True)
    assert links.renderer().symbol().color().name() == "#123456"
    assert (cover.opacity(), cover.bandName(cover.renderer().usesBands()[0]).partition(": ")[2]) == (
        0.25,
        shown,
    )


def test_only_what_decides_a_result_marks_it(user, network):
    towers, customers = network
    in_one_step(user, towers, lambda: towers.addAttribute(make_field("landlord", str)))
    set_all(user, towers, "landlord", "The county")
    user.enter(frequency_hz="11 GHz", rx_gain_dbi=35, tx_height_m=50)
    towers.setName("Our towers")
    save_edits(user)
    assert_marked(user)
    user.edit(customers, 1, height_m=12.0)
    assert_marked(user, *RESULTS[:2])
    user.undo(customers)
    assert_marked(user)
    for change, back in (
        ({"customer_gain_dbi": 30}, {"customer_gain_dbi": 23}),
        ({"clutter_m": 5}, {"clutter_m": 0}),
    ):
        user.enter(**change)
        assert_marked(user, *RESULTS)
        user.enter(**back)
        assert_marked(user)
    towers.setSubsetString("name <> 'Gap'")
    assert_marked(user, *RESULTS)


@pytest.mark.parametrize("way", ["undo", "discard", "close"])
def test_results_that_are_taken_back_are_out_of_date(user, network, tmp_path, way):
    towers, customers = network
    save_edits(user)
    set_all(user, towers, "power_dbm", 5.0)
    towers.commitChanges()
    user.press("refresh")
    assert "save the edits of 'customers'" in user.messages
    if way == "close":
        reopen(user, tmp_path / "plan.qgz")
    else:
        user.undo(customers) if way == "undo" else customers.rollBack()
    assert_marked(user, "customers")
    user.press("refresh")
    assert_marked(user)


@pytest.mark.parametrize("name", ["plan.qgz", "plan.qgs"])
def test_a_project_that_is_moved_stays_up_to_date(new_user, tmp_path, name):
    user, here = new_user, tmp_path / "here"
    here.mkdir()
    add_raster(shutil.copy(SAMPLE_DEM, here), "Terrain")
    user.wait()
    user.dock.form.widgets["radios"].setFilePath(shutil.copy(SAMPLE_TOWERS.with_name("radios.csv"), here))
    towers, _ = plan(user, SAMPLE_TOWERS, SAMPLE_CUSTOMERS, here, coverage_radius_m=6)
    set_all(user, towers, "height_m", 45.0)
    user.press("refresh")
    save_edits(user)
    before = contents(named("Best links"))
    assert project.write(str(here / name))
    user.close_project()
    there = shutil.copytree(here, tmp_path / "there", copy_function=shutil.copy)
    shutil.rmtree(here)
    assert iface.addProject(str(there / name))
    assert_marked(user)
    assert contents(named("Best links")) == before

    (there / "radios.csv").write_text("radio,power_dbm,gain_dbi,sensitivity_dbm\nOther,10,5,-80\n")
    user.plugin.session.results.look_at_files()
    assert_marked(user, *RESULTS)
    assert "'radios.csv' has changed" in user.dock.stale.label.text()


def test_drawn_links_follow_the_terrain_and_its_file(new_user, tmp_path):
    user, file = new_user, tmp_path / "dem.tif"
    first = add_raster(shutil.copy(SAMPLE_DEM, file), "First")
    user.wait()
    user.draw()
    user.draw(TX, ELSEWHERE)
    losses_db = [each["loss_db"] for each in rows(user.links)]
    user.choose("dem_layer", add_raster(write_steeper(tmp_path / "steep.tif"), "Steep"))
    assert_marked(user, "Links")
    assert "'Links' is out of date. Press Refresh" in user.reads
    user.choose("dem_layer", first)
    assert_marked(user)

    # With one link from each terrain, the layer is out of date for both terrains.
    user.choose("dem_layer", named("Steep"))
    user.edit(user.links, min(user.links.allFeatureIds()), tx_height_m=10.5)
    user.edit(user.links, min(user.links.allFeatureIds()), tx_height_m=10.0)
    assert_marked(user, "Links")
    user.choose("dem_layer", first)
    assert_marked(user, "Links")
    user.press("refresh")
    assert_marked(user)
    assert [each["loss_db"] for each in rows(user.links)] == losses_db

    shutil.copy(tmp_path / "steep.tif", file)
    user.plugin.session.results.look_at_files()
    assert_marked(user, "Links")
    user.press("refresh")
    assert all(each["loss_db"] > old + 3 for each, old in zip(rows(user.links), losses_db, strict=True))
    user.undo(user.links)
    assert_marked(user, "Links")


def test_links_from_elsewhere_are_marked_once_one_is_seen_to_differ(user, tmp_path):
    given = {"INPUT": own_layer([], [([TX, RX],)]), "FREQUENCY_MHZ": 900, "OUTPUT": NEW}
    made = processing.run("diffgeo:linkloss", given | {"DEM": str(write_steeper(tmp_path / "steep.tif"))})[
        "OUTPUT"
    ]
    layer = project.addMapLayer(made.materialize(QgsFeatureRequest()))
    layer.setName("Imported")
    user.wait()
    layer.selectAll()
    assert_marked(user, "Imported")
    user.press("refresh")
    assert rows(layer)[0]["loss_db"] == pytest.approx(expected(layer, next(layer.getFeatures()), 900).loss_db)


def _sites(user, tmp_path):
    return [sites_from(user, each, tmp_path) for each in (SAMPLE_TOWERS, SAMPLE_CUSTOMERS)]


@pytest.mark.parametrize("suffix", ["", ".gpkg", ".shp"])
@pytest.mark.parametrize("algorithm", ["qualify", "coverage", "linkloss", "profiles", "relay", "compare"])
def test_each_output_of_processing_is_refreshed_as_a_new_run_makes_it(user, tmp_path, algorithm, suffix):
    towers, customers = _sites(user, tmp_path)
    lines = [([TX, RX], "One", 20.0, 140.0), ([RX, ELSEWHERE], "Two", 25.0, 150.0)]
    links = own_layer(
        ["name:string", "tx_height_m:double", "measured_loss_db:double"], lines[: 2 - (algorithm == "relay")]
    )
    given, tables = {
        "qualify": ({"INPUT": towers, "TARGETS": customers, "WITHIN_M": 6000}, ["OUTPUT", "LINKS"]),
        "coverage": ({"INPUT": towers, "RADIUS_M": 2000, "THRESHOLDS": "-80"}, ["POLYGONS"]),
        "linkloss": ({"INPUT": links}, ["OUTPUT"]),
        "profiles": ({"INPUT": links}, ["OUTPUT", "OBSTACLES"]),
        "relay": ({"INPUT": links, "RESOLUTION_M": 300}, ["SITES"]),
        "compare": ({"INPUT": links}, ["OUTPUT"]),
    }[algorithm]

    def run_into(folder):
        folder.mkdir()
        files = {"OUTPUT": str(folder / "map.tif")} | {
            name: str(folder / f"{name}{suffix}") for name in tables
        }
        made = run(
            user, algorithm, FREQUENCY_MHZ=900, **given, **files if suffix else dict.fromkeys(files, NEW)
        )
        user.wait()
        return sorted(made, key=lambda each: (each.providerType() == "gdal", each.name()))

    made = run_into(tmp_path / "first")
    assert_marked(user)
    source, before = given["INPUT"], list(map(contents, made))
    set_all(user, source, "height_m" if source is towers else "tx_height_m", 400.0)
    if source is towers:
        in_one_step(user, towers, lambda: towers.deleteFeature(id_of(towers, "Gap")))
    assert_marked(user, *(each.name() for each in made))
    user.press("refresh")
    assert_marked(user)
    assert list(map(contents, made)) != before
    assert list(map(contents, made)) == list(map(contents, run_into(tmp_path / "second")))


def test_a_job_with_a_terrain_of_its_own_keeps_it(user, tmp_path):
    links = own_layer(["tx_height_m:double"], [([TX, RX], 20.0)])
    steep = write_steeper(tmp_path / "steep.tif")
    (own,), (docks,) = (
        run(user, "linkloss", INPUT=links, FREQUENCY_MHZ=900, DEM=str(each))
        for each in (steep, user.settings.dem_layer)
    )
    own.setName("Own"), docks.setName("Dock's")
    loss_db = rows(own)[0]["loss_db"]
    user.enter(clutter_m=10)
    assert_marked(user, "Dock's")
    user.edit(links, 1, tx_height_m=20.01)
    user.press("refresh")
    assert rows(own)[0]["loss_db"] == pytest.approx(loss_db, abs=0.01)
    wanted = expected(links, links.getFeature(1), 900, {"clutter": 10}, tx_height_m=20.01)
    assert rows(docks)[0]["loss_db"] == pytest.approx(wanted.loss_db)


def test_a_job_on_selected_features_keeps_to_them(user, tmp_path):
    towers, _ = _sites(user, tmp_path)
    add_site(user, towers, TX, name="Unsaved", height_m=20.0, frequency_mhz=900.0, power_dbm=20.0)
    towers.selectByIds([id_of(towers, "Unsaved")])
    (cover,) = run(
        user, "coverage", INPUT=QgsProcessingFeatureSourceDefinition(towers.id(), True), RADIUS_M=2000
    )
    towers.removeSelection()
    user.edit(towers, id_of(towers, "Gap"), height_m=50.0)
    save_edits(user)
    assert_marked(user)
    user.edit(towers, id_of(towers, "Unsaved"), height_m=33.0)
    assert_marked(user, cover.name())
    user.press("refresh")
    assert float(read_raster(cover.source())[2]["tx_height_m"]) == 33
    in_one_step(user, towers, lambda: towers.deleteFeature(id_of(towers, "Unsaved")))
    user.press("refresh")
    assert "are no longer in 'towers'" in user.messages
    assert_marked(user, cover.name())


def test_a_row_that_was_added_to_a_copy_is_kept_without_results(user, tmp_path):
    towers, customers = _sites(user, tmp_path)
    (copy,) = run(user, "qualify", INPUT=towers, TARGETS=customers, WITHIN_M=6000)
    add_site(user, copy, RX, name="Stray", verdict="served")
    in_one_step(user, customers, lambda: customers.deleteFeature(id_of(customers, "C01")))
    user.press("refresh")
    stray = by_name(copy)["Stray"]
    assert (stray["verdict"], "C01" in by_name(copy)) == (None, False)
    assert "added to a result" in stray["error"]


def test_the_docks_maps_follow_their_link(user):
    user.enter(coverage_radius_m=3)
    user.draw()
    user.press("relay")
    user.press("coverage")
    (cover,) = [each for each in project.mapLayers().values() if " from " in each.name()]
    user.links.commitChanges()
    assert_marked(user)
    user.edit(user.links, user.link.id(), rx_height_m=25.0)
    assert_marked(user, cover.name(), "Worse hop (dB)", "Relay sites")
    user.press("refresh")
    assert_marked(user)
    assert cover.name().endswith("receivers at 25 m")
    assert float(read_raster(cover.source())[2]["rx_height_m"]) == 25


def test_a_removed_input_is_named_and_the_mark_moves_with_its_layer(user, network):
    project.removeMapLayer(network[0])
    user.press("refresh")
    assert "No layer of towers is chosen" in user.messages
    root = project.layerTreeRoot()
    node = root.findLayer(named("Coverage"))
    root.addGroup("Maps").addChildNode(node.clone())
    root.removeChildNode(node)
    assert_marked(user, *RESULTS)


def test_a_tile_that_is_overwritten_in_its_folder_is_read_again(new_user, tmp_path):
    user, tile = new_user, shutil.copy(SAMPLE_DEM, tmp_path)
    add_raster(SAMPLE_DEM, "Backdrop")
    user.plugin.session.update(dem_layer="", dem_folder=str(tmp_path))
    user.wait()
    user.draw()
    before_db = user.link["loss_db"]
    dem = gdal.Open(tile, gdal.GA_Update)
    dem.GetRasterBand(1).WriteArray(2 * dem.ReadAsArray())
    del dem
    user.press("refresh")
    assert user.link["loss_db"] > before_db + 3


def test_a_side_car_of_the_dem_marks_results_unless_it_holds_only_statistics(new_user, tmp_path):
    user, side_car = new_user, tmp_path / "dem.tif.aux.xml"
    add_raster(shutil.copy(SAMPLE_DEM, tmp_path / "dem.tif"), "DEM")
    user.wait()
    user.draw()
    before_db = user.link["loss_db"]
    statistics = '<Metadata><MDI key="STATISTICS_MAXIMUM">1076</MDI></Metadata>'
    for content, names in ((statistics, ()), ("<Scale>2</Scale>", ("Links",))):
        side_car.write_text(f'<PAMDataset><PAMRasterBand band="1">{content}</PAMRasterBand></PAMDataset>')
        user.plugin.session.results.look_at_files()
        assert_marked(user, *names)
    user.press("refresh")
    assert user.link["loss_db"] > before_db + 3


def test_a_duplicate_is_marked_and_is_not_refreshed(user, tmp_path):
    towers, customers = _sites(user, tmp_path)
    given = {"INPUT": towers, "TARGETS": customers, "WITHIN_M": 6000}
    for output, stays_marked in ((NEW, True), (str(tmp_path / "served.gpkg"), False)):
        (result,) = run(user, "qualify", OUTPUT=output, **given)
        duplicate = result.clone()
        duplicate.setName("Kept")
        project.addMapLayer(duplicate)
        assert_marked(user)
        set_all(user, towers, "power_dbm", 5.0 + stays_marked)
        assert marked() == {result.name(), "Kept"}
        user.press("refresh")
        assert (marked(), user.dock.stale.isVisible()) == ({"Kept"} if stays_marked else set(), False)
        project.removeMapLayers([result.id(), duplicate.id()])


def test_another_job_leaves_a_refreshed_result_alone(user, tmp_path):
    towers, customers = _sites(user, tmp_path)
    for _ in range(2):
        run(user, "qualify", INPUT=towers, TARGETS=customers, WITHIN_M=6000, LINKS=NEW)
    in_one_step(user, customers, lambda: customers.deleteFeature(id_of(customers, "C16")))
    iface.messageBar().clearWidgets()
    user.press("refresh")
    assert "deleted" not in user.messages
    run(user, "linkloss", INPUT=own_layer([], [([TX, RX],)]), FREQUENCY_MHZ=900)
    assert_marked(user)


def test_own_values_outlast_a_run_without_their_row(user, network):
    (_, customers), links = network, named("Best links")
    in_one_step(user, links, lambda: links.addAttribute(make_field("crew", str)))
    user.edit(links, id_of(links, "C16", "rx_name"), crew="Tuesday")
    save_edits(user)
    before = by_name(links, "rx_name")
    customers.setSubsetString("name < 'C10'")
    user.press("refresh")
    assert [(name, each["verdict"]) for name, each in by_name(links, "rx_name").items() if name >= "C10"] == [
        ("C16", None)
    ]
    save_edits(user)
    customers.setSubsetString("")
    user.press("refresh")
    assert by_name(links, "rx_name")["C16"] == before["C16"]


@pytest.mark.parametrize("change", ["power", "emptied", "moved", "deleted", "own value"])
def test_a_drawn_link_that_missed_a_change_of_its_site_catches_up(user, tmp_path, change):
    towers = sites_from(user, SAMPLE_TOWERS, tmp_path)
    user.press("new_geopackage", tmp_path / "Links.gpkg")
    user.enter(rx_height_m=30, sensitivity_dbm=-90)
    user.draw((36.3358, -84.24), (36.345, -84.23))
    user.edit(user.links, user.link.id(), tx_gain_dbi=12.0)
    save_edits(user)
    assert user.link["verdict"] == "served"
    gap = id_of(towers, "Gap")
    if change == "moved":
        reshape(user, towers, gap, (36.33, -84.25))
    elif change == "deleted":
        in_one_step(user, towers, lambda: towers.deleteFeature(gap))
    else:
        user.edit(
            towers,
            gap,
            **{"power": {"power_dbm": -9.0}, "emptied": {"power_dbm": None}}.get(change, {"gain_dbi": 3.0}),
        )
    assert_marked(user)
    followed = values(user.link)
    towers.commitChanges()
    reopen(user, tmp_path / "plan.qgz")
    assert_marked(user, *["Links"] * (change != "own value"))
    user.press("refresh")
    assert_marked(user)
    assert values(user.link) == pytest.approx(followed)
    assert user.link["used_tx_gain_dbi"] == 12


def test_a_filter_on_a_result_neither_marks_it_nor_doubles_its_rows(user, network):
    (towers, _), links = network, named("Best links")
    count = links.featureCount()
    links.setSubsetString("verdict = 'served'")
    assert_marked(user)
    set_all(user, towers, "power_dbm", 25.0)
    user.press("refresh")
    assert "'Best links' has a filter" in user.messages
    links.rollBack()
    links.setSubsetString("")
    user.press("refresh")
    assert_marked(user)
    assert links.featureCount() == count


@pytest.mark.parametrize("then", ["power", "height", "link", "name", "height after a poll"])
def test_a_missed_change_does_not_become_the_links_own(user, tmp_path, then):
    towers = sites_from(user, SAMPLE_TOWERS, tmp_path)
    user.press("new_geopackage", tmp_path / "Links.gpkg")
    user.draw((36.3358, -84.24), RX)
    save_edits(user)
    gap = id_of(towers, "Gap")
    user.edit(towers, gap, **{"name": "Pass"} if then == "name" else {"power_dbm": 10.0})
    user.links.rollBack()
    assert_marked(user, "Links")
    if then == "height after a poll":
        # QGIS itself changes the date of a GeoPackage that it has open.
        for file in tmp_path.glob("*.gpkg"):
            file.touch()
        user.plugin.session.results.look_at_files()
    if then == "link":
        user.edit(user.links, user.link.id(), rx_height_m=12.0)
    elif then != "name":
        user.edit(towers, gap, **{"power_dbm": 5.0} if then == "power" else {"height_m": 50.0})
    user.press("refresh")
    assert_marked(user)
    tower, link = values(towers.getFeature(gap)), values(user.link)
    assert [
        link.get(name) for name in ("tx_name", "used_tx_power_dbm", "used_tx_height_m", "tx_ignored")
    ] == [*(tower[name] for name in ("name", "power_dbm", "height_m")), None]


def test_the_dock_reads_refreshed_links_as_their_job_did(user, network):
    towers, _ = network
    in_one_step(user, towers, lambda: towers.addAttribute(make_field("Pole", float)))
    set_all(user, towers, "Pole", 3.0)
    links = named("Best links")
    for columns, is_pole in (("height_m=Pole", True), ("", False)):
        SiteLayer(towers).choose_columns(columns)
        user.press("refresh")
        links.selectByIds([id_of(links, "C16", "rx_name")])
        assert_marked(user)
        assert user.dock.controller.result.params.tx_height_m == (3 if is_pole else 36)
        links.removeSelection()
