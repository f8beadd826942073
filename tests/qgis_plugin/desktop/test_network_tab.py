"""The Network tab, and the values that are typed for a link."""

import processing
import pytest
from qgis.core import QgsFeatureRequest, QgsVectorLayer

from ...support import SAMPLE_CUSTOMERS, SAMPLE_TOWERS, read_raster
from .network import (
    assert_marked,
    by_name,
    id_of,
    in_one_step,
    named,
    plan,
    press_in_message,
    reopen,
    save_edits,
    set_all,
    show_tab,
    sites_from,
)
from .processing_dialog import Dialog
from .test_planning import offer, pick
from .user import ELSEWHERE, RX, TX, own_layer, project, rows

TOWER = ["name:string", "height_m:double", "frequency_mhz:double", "power_dbm:double"]


def choose(user, towers, customers):
    show_tab(user, "Network")
    user.choose("towers_layer", towers)
    user.choose("customers_layer", customers)


def small_network(user, home_columns=("Roof (ft):integer",), home=(20,), **where):
    towers = own_layer(TOWER, [([TX], "Hill", 30.0, 900.0, 30.0)], kind="Point")
    homes = own_layer(["name:string", *home_columns], [([RX], "Farm", *home)], kind="Point", **where)
    towers.setName("Towers"), homes.setName("Homes")
    choose(user, towers, homes)
    return towers, homes


def select_link(user, home):
    links = named("Best links")
    links.selectByIds([id_of(links, home, "rx_name")])
    user.wait()
    return links


def test_towers_and_customers_cannot_be_one_layer(user, tmp_path):
    towers = sites_from(user, SAMPLE_TOWERS, tmp_path)
    for same in (towers, project.addMapLayer(towers.clone())):
        choose(user, towers, same)
        assert "cannot both be 'towers'" in user.messages
        assert (user.settings.customers_layer, user.dock.form.widgets["customers_layer"].currentLayer()) == (
            "",
            None,
        )


def test_a_links_radio_never_reaches_the_network(user):
    user.enter(frequency_hz="11 GHz", tx_gain_dbi=35, rx_gain_dbi=35, sensitivity_dbm=-70, extra_loss_db=3)
    small_network(user)
    user.press("network_coverage")
    assert "Set 'Gain' on the Network tab" in user.messages
    assert not project.mapLayersByName("Coverage")
    user.enter(customer_gain_dbi=9)
    user.press("network_qualify")
    (link,) = rows(named("Best links"))
    assert link["received_dbm"] == pytest.approx(30 + 9 - link["total_loss_db"])
    assert (link["used_frequency_mhz"], link["used_extra_loss_db"], link["used_sensitivity_dbm"]) == (
        900,
        3,
        None,
    )
    assert "extra loss 3 dB" in user.reads


def test_the_map_is_for_the_customers_usual_radio(user, tmp_path):
    plan(user, SAMPLE_TOWERS, SAMPLE_CUSTOMERS, tmp_path, coverage_radius_m=3)
    assert (user.settings.customer_gain_dbi, user.settings.customer_sensitivity_dbm) == (23, -78)
    bands = read_raster(named("Coverage").source())[0]
    assert (bands["margin_db"] - bands["received_dbm"])[bands["margin_db"] > 0] == pytest.approx(78, abs=0.01)


def test_a_catalogues_radio_takes_the_place_of_the_numbers(user):
    _, homes = small_network(user)
    assert not user.dock.form.widgets["customer_radio"].isVisible()
    user.dock.form.widgets["radios"].setFilePath(str(SAMPLE_TOWERS.with_name("radios.csv")))
    user.enter(customer_gain_dbi=2)
    user.choose("customer_radio", "Example sector")
    user.press("network_qualify")
    (home,) = rows(homes)
    assert home["margin_db"] == pytest.approx(30 + 17 + 90 - home["total_loss_db"])


def test_towers_without_a_frequency_are_refused(user):
    choose(user, *(own_layer(["name:string"], [([each], "A")], kind="Point") for each in (TX, RX)))
    user.press("network_qualify")
    assert "Add a column named frequency_mhz" in user.messages


@pytest.mark.parametrize("file", ["homes.gpkg", "homes.shp"])
def test_results_go_beside_the_customers_own_columns(user, tmp_path, file):
    _, homes = small_network(user, ["verdict:string"], ["Wants fibre"], file=tmp_path / file)
    user.enter(customer_gain_dbi=9, customer_sensitivity_dbm=-130)
    for _ in range(2):
        user.press("network_qualify")
        assert homes.commitChanges()
        assert_marked(user)
    (home,) = rows(homes)
    assert (home["best_site"], list(home.values()).count("Wants fibre")) == ("Hill", 1)
    assert home["verdict"] == rows(named("Best links"))[0]["verdict"]


def test_customers_that_cannot_be_edited_get_a_copy(user, tmp_path):
    uri = f"{SAMPLE_CUSTOMERS.as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    customers = project.addMapLayer(QgsVectorLayer(uri, "From a CSV", "delimitedtext"))
    towers = sites_from(user, SAMPLE_TOWERS, tmp_path)
    choose(user, towers, customers)
    user.press("network_qualify")
    copy = named("Customers by tower")
    before = by_name(copy)["C16"]["margin_db"]
    set_all(user, towers, "gain_dbi", 0.0)
    user.press("refresh")
    assert by_name(copy)["C16"]["margin_db"] == pytest.approx(before - 16)
    select_link(user, "C16")
    user.enter(rx_height_m=15)
    user.press("apply")
    assert "'From a CSV' cannot be edited" in user.messages


def test_the_customers_from_before_keep_their_own_results(user):
    towers, first = small_network(user)
    user.press("network_qualify")
    second = own_layer(["name:string"], [([ELSEWHERE], "Mill"), ([RX], "Barn")], kind="Point")
    user.enter(coverage_radius_m=20)
    user.choose("customers_layer", second)
    user.press("refresh")
    assert_marked(user)
    assert (list(by_name(first)), sorted(by_name(named("Best links"), "rx_name"))) == (
        ["Farm"],
        ["Barn", "Mill"],
    )
    before = rows(first)[0]["received_dbm"]
    set_all(user, towers, "power_dbm", 20.0)
    user.press("refresh")
    assert [by_name(first)["Farm"]["received_dbm"]] == pytest.approx([before - 10])


def test_no_customer_in_range_leaves_no_link(user):
    _, homes = small_network(user)
    for range_km, count in ((1, 0), (12, 1), (1, 0)):
        user.enter(coverage_radius_m=range_km)
        user.press("network_qualify")
        assert (named("Best links").featureCount(), rows(homes)[0]["verdict"] == "out of reach") == (
            count,
            not count,
        )
        assert_marked(user)


@pytest.mark.parametrize(("column", "metres"), [("Height (ft):integer", 0.3048), ("note:integer", None)])
def test_a_minimum_height_goes_to_the_customer(user, column, metres):
    towers, homes = small_network(user, [column])
    user.press("network_qualify")
    min_height_m = rows(homes)[0]["min_rx_height_m"]
    select_link(user, "Farm")
    dialog = offer(user)
    assert dialog.answers["rx"].isChecked()
    pick(user, dialog, "rx")
    (home,) = rows(homes)
    assert (
        min_height_m <= (home["Height (ft)"] * metres if metres else home["rx_height_m"]) < min_height_m + 1
    )
    assert (home["path_type"], rows(towers)[0]["height_m"]) == ("clear", 30)
    assert_marked(user)


def test_each_value_that_is_applied_goes_to_its_site(user):
    towers, homes = small_network(user)
    user.press("network_qualify")
    links = select_link(user, "Farm")
    user.enter(frequency_hz=450, tx_height_m=40, rx_gain_dbi=12, extra_loss_db=2)
    user.press("apply")
    assert [rows(towers)[0][name] for name in ("frequency_mhz", "height_m")] == [450, 40]
    assert [rows(homes)[0][name] for name in ("rx_gain_dbi", "extra_loss_db")] == [12, 2]
    assert rows(homes)[0]["received_dbm"] == pytest.approx(30 + 12 - rows(links)[0]["total_loss_db"])
    assert not user.dock.commands["apply"].isEnabled()
    assert_marked(user)


def test_a_height_for_a_link_that_was_drawn_to_a_customer_goes_there_too(user):
    _, homes = small_network(user, ["height_m:double"])
    user.draw()
    user.enter(rx_height_m=27)
    user.press("apply")
    assert (user.link["used_rx_height_m"], rows(homes)[0]["height_m"]) == (27, 27)


def test_compute_layer_is_for_the_shown_links_layer(user):
    user.draw(TX, ELSEWHERE)
    drawn = rows(user.links)
    small_network(user)
    user.press("network_qualify")
    links = select_link(user, "Farm")
    before_db = rows(links)[0]["loss_db"]
    user.enter(clutter_m=20)
    assert "'Best links' is out of date. Press Refresh" in user.reads
    user.press("compute")
    assert (rows(links)[0]["loss_db"] > before_db, rows(user.links)) == (True, drawn)
    assert_marked(user, "Links")


def test_a_budget_that_was_not_applied_goes_to_the_next_link(user):
    user.draw()
    user.enter(tx_power_dbm=27, sensitivity_dbm=-95)
    user.draw(TX, ELSEWHERE)
    assert "Not applied to the last link: transmitter's power 27 dBm" in user.messages
    assert sorted(each["used_tx_power_dbm"] or 0 for each in rows(user.links)) == [0, 27]
    press_in_message(user, "Apply to That Link")
    assert [each["used_sensitivity_dbm"] for each in rows(user.links)] == [-95, -95]


def test_unapplied_values_are_offered_when_another_link_is_selected(user):
    user.draw()
    user.draw(TX, ELSEWHERE)
    user.enter(tx_power_dbm=27)
    user.links.selectByIds([max(user.links.allFeatureIds())])
    user.wait()
    assert user.settings.params.tx_power_dbm is None
    press_in_message(user, "Use for New Links")
    assert user.settings.params.tx_power_dbm == 27


def test_boxes_without_an_effect_are_left_out(user):
    def shown(name):
        return not user.dock.form.widgets[name].isHidden()

    assert not any(map(shown, ("time_percent", "azimuth_deg", "air_pressure_hpa", "tx_radio")))
    user.choose("method", "itm")
    user.enter(beamwidth_deg=90, rain_rate_mm_h=40, time_percent=90)
    assert all(map(shown, ("time_percent", "climate", "azimuth_deg", "air_pressure_hpa")))
    user.choose("method", "deygout")
    assert (shown("time_percent"), shown("climate")) == (True, False)


def test_selecting_a_customer_shows_its_link(user, tmp_path):
    _, customers = plan(user, SAMPLE_TOWERS, SAMPLE_CUSTOMERS, tmp_path, coverage_radius_m=6)
    customers.selectByIds([id_of(customers, "C16")])
    user.wait()
    assert user.dock.controller.result.margin_db == pytest.approx(by_name(customers)["C16"]["margin_db"])
    customers.removeSelection()
    user.wait()
    assert "From the other tabs" in user.reads


def test_a_link_is_not_drawn_into_the_best_links(user):
    small_network(user)
    user.press("network_qualify")
    user.choose("link_layer", named("Best links"))
    user.draw(TX, ELSEWHERE)
    assert (user.links.name(), named("Best links").featureCount()) == ("Links", 1)


def test_a_link_whose_site_was_deleted_without_it_is_named_on_opening(user, tmp_path):
    towers = sites_from(user, SAMPLE_TOWERS, tmp_path)
    user.press("new_geopackage", tmp_path / "links.gpkg")
    for place in ((36.3358, -84.24), (36.365, -84.1633)):
        user.draw(place, RX)
    save_edits(user)
    in_one_step(user, towers, lambda: towers.deleteFeature(id_of(towers, "Gap")))
    towers.commitChanges()
    reopen(user, tmp_path / "plan.qgz")
    assert "whose site no longer exists: 1" in user.messages


@pytest.mark.parametrize("way", ["dialog", "script"])
def test_columns_that_were_picked_apply_to_the_network_too(user, way):
    towers = own_layer(
        ["Kode:string", "Stick:double", "Kanal:double", "Drive:double"],
        [([TX], "Hill", 30, 900, 30)],
        kind="Point",
    )
    homes = own_layer(
        ["Who:string", "Roofy:double"], [([RX], "Farm", 6), ([ELSEWHERE], "Mill", 5)], kind="Point"
    )
    picks = {
        "NAME_FIELD": "Kode",
        "TX_HEIGHT_FIELD": "Stick",
        "FREQUENCY_FIELD": "Kanal",
        "TX_POWER_FIELD": "Drive",
    }
    picks |= {"TARGET_NAME_FIELD": "Who", "RX_HEIGHT_FIELD": "Roofy"}
    given = {"INPUT": towers, "TARGETS": homes, "DEM": user.settings.dem_layer, "WITHIN_M": 20_000} | picks
    given |= dict.fromkeys(("OUTPUT", "LINKS"), "TEMPORARY_OUTPUT")
    if way == "script":
        processing.runAndLoadResults("diffgeo:qualify", given)
    else:
        with Dialog("qualify", **given) as dialog:
            dialog.window.runButton().click()
            user.wait()
    user.wait()
    links = named("Best links")
    links.selectByIds([id_of(links, "Farm", "rx_Who")])
    user.wait()
    pick(user, offer(user), "rx")
    assert (homes.fields().names(), by_name(links, "rx_Who")["Farm"]["path_type"]) == (
        ["Who", "Roofy"],
        "clear",
    )
    assert_marked(user)
    if way == "script":
        return
    exported = project.addMapLayer(links.materialize(QgsFeatureRequest()))
    exported.setName("Exported")
    before_dbm = by_name(exported, "rx_Who")["Mill"]["received_dbm"]
    user.edit(towers, 1, Drive=10.0)
    assert by_name(exported, "rx_Who")["Mill"]["received_dbm"] == pytest.approx(before_dbm - 20)
    choose(user, towers, homes)
    user.enter(coverage_radius_m=20)
    user.press("network_qualify")
    assert by_name(homes, "Who")["Mill"]["received_dbm"] == pytest.approx(before_dbm - 20)


def test_one_customers_height_is_no_default_for_the_others(user):
    homes = [([RX], "Farm", 118.0), ([ELSEWHERE], "Mill", None), ([TX], "Barn", None)]
    user.choose("customers_layer", own_layer(["name:string", "height_m:double"], homes, kind="Point"))
    assert user.settings.customer_height_m is None
