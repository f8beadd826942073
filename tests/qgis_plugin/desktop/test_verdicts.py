"""Both directions, radios from a catalogue, and the verdict in the dock, the styles and Processing."""

import shutil
from pathlib import Path

import processing
import pytest
from qgis.core import QgsField, QgsFields, QgsRasterLayer
from qgis.PyQt.QtCore import QVariant
from qgis.PyQt.QtWidgets import QDialog

from diffgeo.present.colours import BLUE, ORANGE

from ...support import ROOT, SAMPLE_DEM
from .keeping import exported, places_of, reshape
from .test_answer import look_of
from .test_customers import legend_entries
from .test_sites import fid_of, sites_of
from .user import RX, TX, expected, iface, own_layer, project, rows, values

HIGH = {"tx_height_m": 150, "rx_height_m": 150}
SECTOR, DISH, BACKHAUL = "Example sector", "Example dish", "Example backhaul"
FIELDS = "margin_db", "return_margin_db", "rate_mbps", "return_rate_mbps", "verdict", "limited_by"


@pytest.fixture
def radios(user, tmp_path):
    file = shutil.copy(ROOT / "sample_dem/radios.csv", tmp_path)
    user.dock.form.setCurrentIndex(1)
    user.enter(radios=file)
    return file


def assert_budget(user, **params):
    wanted = expected(user.links, user.link, **HIGH | params)
    assert [values(user.link)[name] for name in FIELDS] == pytest.approx(
        [getattr(wanted, name) for name in FIELDS]
    )


def test_the_weaker_direction_decides_and_a_reversal_swaps_the_margins(user):
    user.enter(**HIGH, tx_power_dbm=50, sensitivity_dbm=-90)
    user.draw()
    margin_db = user.link["margin_db"]
    assert look_of(user.links, user.link)[0] == BLUE
    assert "Only the forward direction was checked" in user.reads
    user.enter(return_power_dbm=f"{54 - margin_db:.6f}", return_sensitivity_dbm=-90)
    user.press("apply")
    assert look_of(user.links, user.link) == (ORANGE, "+4.0 dB margin")
    assert user.reads.strip().splitlines()[0].endswith("4.0 dB in the return direction.")
    reshape(
        user,
        user.links,
        user.link.id(),
        *[(each.y(), each.x()) for each in user.link.geometry().asPolyline()][::-1],
    )
    assert (user.link["margin_db"], user.link["return_margin_db"]) == pytest.approx((4, margin_db), abs=1e-4)
    assert (user.link["verdict"], user.link["limited_by"]) == ("marginal", "fade margin")


def test_radios_that_are_chosen_changed_saved_and_reopened(user, radios, tmp_path):
    user.press("new_geopackage", tmp_path / "links.gpkg")
    user.enter(**HIGH)
    user.choose("tx_radio", SECTOR)
    user.choose("rx_radio", DISH)
    user.draw()
    user.look("60_radios")
    assert_budget(user, radios=radios, tx_radio=SECTOR, rx_radio=DISH)
    assert f"Data rate (Mbit/s) {user.link['rate_mbps']:g} " in " ".join(user.reads.split())

    user.choose("rx_radio", BACKHAUL)
    user.enter(tx_power_dbm=3)
    user.press("apply")
    changed = {"radios": radios, "tx_radio": SECTOR, "rx_radio": BACKHAUL, "tx_power_dbm": 3}
    assert_budget(user, **changed)

    assert user.links.commitChanges()
    assert project.write(str(tmp_path / "plan.qgz"))
    user.close_project()
    assert iface.addProject(str(tmp_path / "plan.qgz"))
    user.wait()
    assert user.dock.form.widgets["rx_radio"].currentText() == DISH
    user.edit(user.links, user.link.id(), rx_height_m=140.0)
    assert_budget(user, **changed, rx_height_m=140)
    user.edit(user.links, user.link.id(), rx_radio=DISH)
    assert_budget(user, **changed | {"rx_radio": DISH}, rx_height_m=140)


def test_a_link_follows_its_sites_radios(user, radios):
    fields = ["name:string", "height_m:double", "radio:string"]
    sites = sites_of(user, ([TX], "Hill", 150.0, SECTOR), ([RX], "Farm", 150.0, DISH), fields=fields)
    user.draw()
    assert_budget(user, radios=radios, tx_radio=SECTOR, rx_radio=DISH)
    user.edit(sites, fid_of(sites, "Hill"), radio=BACKHAUL)
    assert_budget(user, radios=radios, tx_radio=BACKHAUL, rx_radio=DISH)
    reshape(user, user.links, user.link.id(), RX, TX)
    assert_budget(user, radios=radios, tx_radio=DISH, rx_radio=BACKHAUL)
    user.edit(sites, fid_of(sites, "Hill"), radio="Exmple dish")
    assert user.link["verdict"] != "served"
    assert "has no radio 'Exmple dish'" in user.link["warnings"]


def test_processing_gives_customers_and_maps_their_rates(user, radios, tmp_path):
    fields = ["name:string", "height_m:double", "radio:string"]
    towers = sites_of(user, ([TX], "Hill", 150.0, SECTOR), fields=fields)
    homes = sites_of(user, ([RX], "Farm", 150.0, DISH), fields=fields)
    shared = {"INPUT": towers, "DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 2400, "RADIOS": radios}
    outputs = {"OUTPUT": "TEMPORARY_OUTPUT", "LINKS": "TEMPORARY_OUTPUT"}
    made = processing.run("diffgeo:qualify", shared | outputs | {"TARGETS": homes, "WITHIN_M": 20_000})
    user.choose("link_layer", project.addMapLayer(made["LINKS"]))
    assert_budget(user, radios=radios, tx_radio=SECTOR, rx_radio=DISH)
    assert [rows(made["OUTPUT"])[0][name] for name in FIELDS] == [user.link[name] for name in FIELDS]

    of_map = {"RX_RADIO": DISH, "RADIUS_M": 2000, "OUTPUT": str(tmp_path / "map.tif")}
    raster = QgsRasterLayer(processing.run("diffgeo:coverage", shared | of_map)["OUTPUT"])
    names = " ".join(raster.bandName(each + 1) for each in range(raster.bandCount()))
    assert all(name in names for name in ("planning_margin_db", "return_margin_db", "return_rate_mbps"))


@pytest.fixture
def sites(user, radios):
    """Two sites whose radios are also the dock's defaults, which must not hide a site's missing value."""
    user.choose("tx_radio", SECTOR)
    user.choose("rx_radio", DISH)
    fields = ["name:string", "height_m:double", "radio:string", "gain_dbi:string"]
    return sites_of(
        user, ([TX], "Hill", 150.0, SECTOR, None), ([RX], "Farm", 150.0, DISH, None), fields=fields
    )


def test_a_link_drawn_to_a_misspelt_radio_is_marginal_until_the_site_is_corrected(user, radios, sites):
    user.edit(sites, fid_of(sites, "Farm"), radio="Exmple dish")
    user.draw()
    assert user.link["limited_by"] == "ignored cell"
    assert "Marginal: a value in the table could not be used" in user.reads
    reshape(user, user.links, user.link.id(), RX, TX)
    assert (user.link["limited_by"], user.link["tx_radio"]) == ("ignored cell", "Exmple dish")
    user.edit(sites, fid_of(sites, "Farm"), radio=BACKHAUL)
    assert_budget(user, radios=radios, tx_radio=BACKHAUL, rx_radio=SECTOR)


@pytest.mark.parametrize("column", ["gain_dbi", "power"])
def test_a_sites_unreadable_cell_keeps_its_links_from_being_served(user, radios, sites, column):
    """The first column is strict, and the second is not."""
    if column not in sites.fields().names():
        sites.startEditing()
        sites.addAttribute(QgsField(column, QVariant.String))
    user.draw()
    user.edit(sites, fid_of(sites, "Farm"), **{column: "3O"})
    assert (user.link["verdict"], user.link["limited_by"]) == ("marginal", "ignored cell")
    assert "'3O'" in user.reads
    user.edit(sites, fid_of(sites, "Farm"), **{column: None})
    assert_budget(user, radios=radios, tx_radio=SECTOR, rx_radio=DISH)


def test_a_link_loses_the_values_of_a_radio_that_its_site_no_longer_has(user, sites):
    user.draw()
    user.edit(sites, fid_of(sites, "Farm"), radio=None)
    assert [values(user.link)[name] for name in ("verdict", "used_rx_gain_dbi")] == [None, 0]


def test_a_later_radio_brings_its_feeder_loss_and_its_gain(user, radios):
    Path(radios).write_text(
        "radio,power_dbm,gain_dbi,sensitivity_dbm,feeder_loss_db\nA,20,10,-90,\nB,20,30,-90,2\n"
    )
    user.enter(radios="")
    user.enter(radios=radios)
    user.choose("tx_radio", "A")
    user.draw()
    user.edit(user.links, user.link.id(), tx_radio="B")
    assert (user.link["used_tx_gain_dbi"], user.link["used_tx_feeder_loss_db"]) == (30, 2)
    user.enter(tx_power_dbm="")
    assert "comes from the radio" in user.messages


def test_a_reversal_does_not_hide_an_ignored_cell(user):
    fields = ["tx_height_m:double", "rx_height_m:double", "Cable Loss A:string", "Cable Loss B:double"]
    user.choose("link_layer", own_layer(fields, [([TX, RX], 150.0, 150.0, "TBD", 1.0)]))
    user.enter(tx_power_dbm=50, sensitivity_dbm=-90)
    user.press("compute")
    assert user.link["limited_by"] == "ignored cell"
    reshape(user, user.links, user.link.id(), RX, TX)
    assert (user.link["limited_by"], user.link["used_tx_feeder_loss_db"]) == ("ignored cell", 1)
    assert "'TBD'" in user.link["warnings"]


def test_a_customer_without_a_budget_does_not_look_served(user, radios):
    fields = ["name:string", "height_m:double", "radio:string"]
    towers = own_layer(fields, [([TX], "Hill", 150.0, SECTOR)], kind="Point")
    homes = own_layer(fields, [([RX], "Farm", 150.0, DISH), ([RX], "Barn", 150.0, None)], kind="Point")
    given = {"INPUT": towers, "TARGETS": homes, "WITHIN_M": 20_000, "DEM": str(SAMPLE_DEM), "RADIOS": radios}
    processing.runAndLoadResults(
        "diffgeo:qualify", given | {"FREQUENCY_MHZ": 2400, "OUTPUT": "TEMPORARY_OUTPUT"}
    )
    (layer,) = [
        each
        for each in project.mapLayers().values()
        if "best_site" in getattr(each, "fields", QgsFields)().names()
    ]
    assert list(legend_entries(layer)) == ["Served", "Clear path, no budget"]


def test_a_two_way_link_keeps_its_budgets_in_a_shapefile_that_qgis_exports(user, radios, tmp_path):
    user.enter(**HIGH)
    user.choose("tx_radio", SECTOR)
    user.choose("rx_radio", DISH)
    user.enter(return_power_dbm=-3, return_sensitivity_dbm=-87)
    user.draw()
    copy = exported(user.links, tmp_path / "copy.shp")
    user.choose("link_layer", copy)
    copy.selectAll()
    user.wait()
    shown = user.dock.controller.result
    params = {"radios": radios, "tx_radio": SECTOR, "rx_radio": DISH, "return_power_dbm": -3}
    wanted = expected(copy, user.link, **HIGH, **params, return_sensitivity_dbm=-87)
    assert [getattr(shown, name) for name in FIELDS] == pytest.approx(
        [getattr(wanted, name) for name in FIELDS]
    )
    assert "Press Refresh" not in user.reads


def test_a_reversal_without_the_catalogue_does_not_fix_the_radios_numbers(user, radios, sites):
    user.draw()
    away = Path(radios).rename(f"{radios}.away")
    reshape(user, user.links, user.link.id(), RX, TX)
    away.rename(radios)
    user.edit(sites, fid_of(sites, "Farm"), radio=BACKHAUL)
    assert_budget(user, radios=radios, tx_radio=BACKHAUL, rx_radio=SECTOR)


def test_a_site_that_is_edited_while_another_of_its_cells_is_unreadable(user):
    fields = ["name:string", "height_m:string", "power_dbm:double"]
    sites = sites_of(user, ([TX], "Hill", "150", 50.0), ([RX], "Farm", "150", None), fields=fields)
    user.draw()
    for change in ({"height_m": "15o"}, {"power_dbm": -25.0}, {"height_m": "140"}):
        user.edit(sites, fid_of(sites, "Hill"), **change)
    assert (user.link["used_tx_power_dbm"], user.link["used_tx_height_m"]) == (-25, 140)


def test_a_radio_that_is_typed_again_has_its_present_values(user, radios, sites):
    user.draw()
    user.edit(sites, fid_of(sites, "Farm"), radio=BACKHAUL)
    Path(radios).write_text(Path(radios).read_text().replace(",23,", ",2,"))
    user.edit(sites, fid_of(sites, "Farm"), radio=DISH)
    assert user.link["used_rx_gain_dbi"] == 2


def test_a_misspelt_radio_is_served_nowhere_and_leaves_nothing_when_it_is_emptied(user, sites):
    user.draw()
    user.edit(sites, fid_of(sites, "Farm"), radio="Wek")
    user.press("masts")
    (dialog,) = (each for each in iface.mainWindow().findChildren(QDialog) if each.isVisible())
    labels = [each.text() for each in dialog.answers.values()]
    dialog.reject()
    assert all(each.endswith("(marginal: ignored cell)") for each in labels)
    user.edit(sites, fid_of(sites, "Farm"), radio=None)
    assert values(user.link)["verdict"] is None


def test_a_link_whose_cells_cannot_be_swapped_is_not_reversed(user):
    fields = ["tx_height_m:double", "rx_height_m:string"]
    user.choose("link_layer", own_layer(fields, [([TX, RX], 30.0, "tall")]))
    user.press("compute")
    reshape(
        user, user.links, user.link.id(), *[places_of(user.links, user.link)[at : at + 2] for at in (2, 0)]
    )
    assert places_of(user.links, user.link) == pytest.approx(TX + RX)
    assert "was not reversed" in user.messages
