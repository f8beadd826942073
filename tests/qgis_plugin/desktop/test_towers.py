"""Towers with several radios: which one a link takes, and what moving or deleting them does."""

import processing
import pytest
from qgis.core import QgsFeature, QgsFeatureRequest
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QPushButton

from ...support import SAMPLE_DEM
from .keeping import exported, make_permanent, places_of, reshape
from .test_sites import MOVED, fid_of, sites_of, update_links
from .user import ELSEWHERE, OUT, RX, TX, canvas, expected, iface, project, rows, values

RADIO = (
    "height_m",
    "frequency_mhz",
    "power_dbm",
    "gain_dbi",
    "sensitivity_dbm",
    "azimuth_deg",
    "beamwidth_deg",
)
FIELDS = ["name:string", *(f"{name}:double" for name in (*RADIO, "CPE gain"))]
# From Gap, at TX, the bearing of Knob, at RX, is 314°.
SECTORS = [
    ([TX], "Gap SE", 150.0, 5745.0, 19.0, 17.0, -85.0, 135.0, 90.0, 23.0),
    ([TX], "Gap NW", 160.0, 5785.0, 20.0, 16.0, -86.0, 300.0, 90.0, 23.0),
    ([RX], "Knob S", 170.0, 5805.0, 21.0, 15.0, -87.0, 150.0, 90.0, 23.0),
    ([RX], "Knob N", 170.0, 5825.0, 21.0, 15.0, -87.0, 0.0, 90.0, 23.0),
]
DISHES = {"tx_power_dbm": 26, "tx_gain_dbi": 35, "rx_gain_dbi": 34, "sensitivity_dbm": -70}
BACKHAUL = DISHES | {"frequency_mhz": 11_000, "tx_height_m": 150, "rx_height_m": 170}
OF_GAP_NW = {"frequency_mhz": 5785, "tx_height_m": 160, "tx_power_dbm": 20, "tx_gain_dbi": 16}
OF_GAP_NW |= {"azimuth_deg": 300, "beamwidth_deg": 90}


@pytest.fixture
def towers(user):
    return sites_of(user, *SECTORS, fields=FIELDS)


@pytest.fixture
def backhaul(user, towers):
    user.enter(frequency_hz="11 GHz", **DISHES)
    user.draw()
    return user.links


def assert_budget(user, **params):
    wanted, link = expected(user.links, user.link, **params), user.link
    assert (link["loss_db"], link["received_dbm"]) == pytest.approx((wanted.loss_db, wanted.received_dbm))
    assert values(link).get("margin_db") == pytest.approx(wanted.margin_db)
    assert values(link).get("return_margin_db") == pytest.approx(wanted.return_margin_db)


def choose(user, end, text):
    box = user.dock.drawer.radios.boxes[end]
    assert box.isVisible()
    box.showPopup()
    view = box.view()
    view.setCurrentIndex(box.model().index(box.findText(text, Qt.MatchFlag.MatchStartsWith), 0))
    view.window().grab().save(str(OUT / "radio_list.png"))
    QTest.keyClick(view, Qt.Key.Key_Return)
    user.wait()


def chosen(user):
    return [box.currentText().split(",")[0].split(":")[0] for box in user.dock.drawer.radios.boxes.values()]


def delete(user, layer, *names):
    layer.startEditing()
    layer.beginEditCommand("Features deleted")
    layer.deleteFeatures([fid_of(layer, name) for name in names])
    layer.endEditCommand()
    user.wait()


def place_of(layer, name):
    return pytest.approx(places_of(layer, layer.getFeature(fid_of(layer, name))), abs=1e-7)


def reopen(user, tmp_path):
    assert project.write(str(tmp_path / "plan.qgz"))
    user.close_project()
    iface.messageBar().clearWidgets()
    assert iface.addProject(str(tmp_path / "plan.qgz"))
    user.wait()


def test_a_backhaul_keeps_the_dishes_that_were_typed(user, towers, backhaul):
    assert_budget(user, **BACKHAUL)
    assert (user.link["tx_name"], user.link["rx_name"]) == ("Gap", "Knob")
    assert chosen(user) == ["No radio", "No radio"]
    assert "at 'Gap', with this link's values (35 dBi, antenna height 150 m)" in user.messages
    iface.mainWindow().resize(1366, 768)
    user.look("backhaul")
    before = rows(backhaul)
    for fid in towers.allFeatureIds():
        user.edit(towers, fid, frequency_mhz=2400.0, height_m=20.0, gain_dbi=None, **{"CPE gain": 9.0})
    user.press("sites_update")
    assert "from their sites: 0." in user.messages
    assert rows(backhaul) == before


def test_a_typed_height_is_used_for_an_end_with_no_radio(user, towers):
    user.enter(frequency_hz="11 GHz", tx_height_m=120, **DISHES)
    user.draw()
    assert_budget(user, **BACKHAUL | {"tx_height_m": 120})


def test_with_nothing_typed_the_facing_sector_transmits_and_no_sector_receives(user, towers):
    user.draw()
    assert chosen(user) == ["Gap NW", "No radio"]
    assert_budget(user, **OF_GAP_NW, rx_height_m=170)
    user.edit(towers, fid_of(towers, "Gap NW"), **{"CPE gain": 9.0})
    assert_budget(user, **OF_GAP_NW, rx_height_m=170)


def test_a_selected_row_is_taken_whatever_was_typed(user, towers):
    towers.selectByIds([fid_of(towers, "Gap SE"), fid_of(towers, "Knob N")])
    user.enter(frequency_hz="11 GHz", **DISHES)
    user.draw()
    assert chosen(user) == ["Gap SE", "Knob N"]
    assert user.link["used_frequency_mhz"] == 5745


def test_a_home_gets_the_sector_that_faces_it_and_a_tower_the_dish(user):
    dishes = [
        ([at], name, 140.0, 11e3, 26.0, 35.0, -70.0, None, None, None) for at, name in ((TX, "A"), (RX, "B"))
    ]
    sites_of(user, *dishes, *SECTORS, fields=FIELDS)
    sites_of(user, ([ELSEWHERE], "Farm", 6.0), fields=FIELDS[:2])
    user.draw()
    assert chosen(user) == ["A", "B"]
    user.push(user.dock.scope.show_defaults)
    user.enter(frequency_hz="11 GHz")
    user.draw(TX, ELSEWHERE)
    assert chosen(user) == ["Gap NW", "Farm"]


def test_a_choice_rewrites_the_link_in_one_undo_step(user, towers, backhaul):
    before = rows(backhaul)
    choose(user, "tx", "Gap NW")
    assert chosen(user) == ["Gap NW", "No radio"]
    assert_budget(user, **BACKHAUL | OF_GAP_NW)
    user.undo(backhaul)
    assert rows(backhaul) == before
    assert chosen(user) == ["No radio", "No radio"]
    choose(user, "tx", "Gap SE")
    choose(user, "tx", "Gap NW")
    choose(user, "rx", "Knob S")
    knob = {"rx_gain_dbi": 15, "sensitivity_dbm": -87, "rx_azimuth_deg": 150, "rx_beamwidth_deg": 90}
    assert_budget(user, **BACKHAUL | OF_GAP_NW | knob, return_power_dbm=21, return_sensitivity_dbm=-86)
    user.edit(towers, fid_of(towers, "Knob S"), height_m=180.0)
    choose(user, "tx", "No radio")
    choose(user, "rx", "No radio")
    assert_budget(user, **BACKHAUL | {"tx_height_m": 160, "rx_height_m": 180})
    assert (user.link["tx_name"], values(user.link)["azimuth_deg"]) == ("Gap", None)


def test_a_copy_of_a_best_link_can_have_another_sector_or_none(user, towers):
    homes = sites_of(user, ([(36.27, -84.15)], "Farm", 6.0, -80.0), fields=[*FIELDS[:2], FIELDS[5]])
    given = {"INPUT": towers, "TARGETS": homes, "WITHIN_M": 3000, "DEM": str(SAMPLE_DEM)}
    given |= dict.fromkeys(("OUTPUT", "LINKS"), "TEMPORARY_OUTPUT")
    made = processing.run("diffgeo:qualify", given)["LINKS"]
    user.choose("link_layer", project.addMapLayer(made.materialize(QgsFeatureRequest())))
    user.enter(frequency_hz="11 GHz", **DISHES)
    user.links.selectAll()
    user.wait()
    assert chosen(user) == ["Gap NW", "Farm"]
    farm = {"rx_height_m": 6, "sensitivity_dbm": -80}
    choose(user, "tx", "Gap SE")
    gap_se = {"frequency_mhz": 5745, "tx_height_m": 150, "tx_power_dbm": 19, "tx_gain_dbi": 17}
    assert_budget(user, **gap_se, **farm, azimuth_deg=135, beamwidth_deg=90, rx_gain_dbi=23)
    choose(user, "tx", "No radio")
    assert_budget(user, **BACKHAUL | farm)
    user.press("sites_update")
    assert "from their sites: 0." in user.messages


def test_no_radio_takes_the_values_that_are_not_yet_applied(user, towers):
    user.draw()
    user.enter(frequency_hz="11 GHz", **DISHES)
    choose(user, "tx", "No radio")
    assert_budget(user, **BACKHAUL | {"tx_height_m": 160})


def test_reversing_gives_an_end_with_no_radio_nothing_of_a_sector(user, towers, backhaul):
    reshape(user, backhaul, user.link.id(), RX, TX)
    turned = {"tx_height_m": 170, "rx_height_m": 150, "tx_gain_dbi": 34, "rx_gain_dbi": 35}
    assert_budget(user, **BACKHAUL | turned)
    reshape(user, backhaul, user.link.id(), TX, RX)
    choose(user, "tx", "Gap NW")
    reshape(user, backhaul, user.link.id(), RX, TX)
    assert chosen(user) == ["No radio", "Gap NW"]
    assert (user.link["used_tx_power_dbm"], user.link["used_tx_gain_dbi"]) == (26, 34)


def test_an_end_with_no_radio_that_is_put_on_another_tower_takes_only_its_name(user, backhaul):
    sites_of(user, ([ELSEWHERE], "Mill", *SECTORS[0][2:]), fields=FIELDS)
    reshape(user, backhaul, user.link.id(), TX, ELSEWHERE)
    assert user.link["rx_name"] == "Mill"
    assert_budget(user, **BACKHAUL)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_the_choice_survives_an_export_and_a_reopened_project(user, towers, backhaul, tmp_path, suffix):
    make_permanent(user, towers, tmp_path / "towers.gpkg")
    user.choose("link_layer", exported(backhaul, tmp_path / f"links{suffix}"))
    backhaul.rollBack()
    project.removeMapLayer(backhaul)
    reopen(user, tmp_path)
    assert "sites" not in user.messages
    user.press("sites_update")
    assert "from their sites: 0." in user.messages
    user.press("compute_reset")
    user.press("compute")
    wanted = expected(user.links, user.link, **BACKHAUL)
    assert user.link["margin_db"] == pytest.approx(wanted.margin_db)
    assert "_values" not in user.messages + str(user.link["warnings"])
    user.links.selectAll()
    user.wait()
    assert chosen(user) == ["No radio", "No radio"]


def test_a_backhaul_that_was_not_saved_with_its_tower_is_found_by_name(user, towers, backhaul, tmp_path):
    make_permanent(user, backhaul, tmp_path / "links.gpkg")
    backhaul.commitChanges()
    reshape(user, towers, fid_of(towers, "Gap NW"), MOVED)
    backhaul.rollBack()
    make_permanent(user, towers, tmp_path / "towers.gpkg")
    reopen(user, tmp_path)
    assert "ends are not at their sites: 1" in user.messages
    user.press("sites_update")
    assert places_of(user.links, user.link) == pytest.approx(MOVED + RX, abs=1e-7)
    assert_budget(user, **BACKHAUL)


@pytest.mark.parametrize(
    ("answer", "start", "power_dbm"), [("Keep", MOVED, 10), ("Use", MOVED, 20), ("Cancel", TX, 10)]
)
def test_update_links_asks_before_it_replaces_a_value(user, towers, answer, start, power_dbm):
    user.draw()
    user.edit(user.links, user.link.id(), tx_power_dbm=10.0)
    user.links.commitChanges()
    reshape(user, towers, fid_of(towers, "Gap NW"), MOVED)
    user.links.rollBack()
    assert update_links(user, answer) == "1 link has values that differ from its sites: transmitter's power."
    assert places_of(user.links, user.link)[:2] == pytest.approx(start, abs=1e-7)
    assert_budget(user, **OF_GAP_NW | {"tx_power_dbm": power_dbm}, rx_height_m=170)


def test_the_vertex_tool_moves_a_whole_tower_and_one_undo_takes_it_back(user, towers, backhaul):
    towers.selectByIds([1])
    user.draw(TX, ELSEWHERE)
    towers.selectByIds([2])
    user.draw(TX, ELSEWHERE)
    before = rows(backhaul)
    iface.setActiveLayer(towers)
    towers.removeSelection()
    towers.startEditing()
    iface.actionVertexToolActiveLayer().trigger()
    canvas.snappingUtils().locatorForLayer(towers).init()
    user.move(TX)
    user.click(TX)
    user.click(MOVED)
    place = places_of(towers, towers.getFeature(1))
    assert place == pytest.approx(MOVED, abs=1e-3)
    assert [place_of(towers, "Gap NW"), place_of(towers, "Knob S")] == [place, RX]
    assert [places_of(backhaul, each)[:2] for each in backhaul.getFeatures()] == [
        place_of(towers, "Gap NW")
    ] * 3
    user.look("tower_moved")
    user.undo(towers)
    assert [place_of(towers, "Gap NW"), place_of(towers, "Gap SE")] == [TX, TX]
    assert rows(backhaul) == before


def test_editing_a_latitude_moves_the_tower_and_its_other_rows_cells(user):
    features = [([TX], name, *TX) for name in ("Gap 1", "Gap 2")]
    towers = sites_of(user, *features, fields=["name:string", "lat:double", "lon:double"])
    user.edit(towers, 1, lat=36.3)
    assert place_of(towers, "Gap 2") == (36.3, TX[1])
    assert towers.getFeature(2)["lat"] == pytest.approx(36.3)


def test_one_sector_can_be_moved_alone(user, towers, backhaul):
    before = rows(backhaul)
    reshape(user, towers, fid_of(towers, "Gap NW"), MOVED)
    user.push(iface.messageBar().currentItem().findChild(QPushButton))
    assert [place_of(towers, "Gap NW"), place_of(towers, "Gap SE")] == [MOVED, TX]
    assert rows(backhaul) == before
    user.undo(towers)
    assert not towers.isModified()


def test_a_pasted_copy_leaves_its_tower_where_it_is(user, tmp_path):
    towers = sites_of(user, *SECTORS, fields=FIELDS, file=tmp_path / "towers.gpkg")
    towers.startEditing()
    copy = QgsFeature(towers.getFeature(1))
    copy["fid"] = None
    towers.addFeature(copy)
    user.wait()
    reshape(user, towers, copy.id(), MOVED)
    assert [places_of(towers, towers.getFeature(fid)) for fid in (1, 2)] == [pytest.approx(TX)] * 2


def test_customers_in_one_building_are_moved_one_by_one(user):
    homes = sites_of(user, ([RX], "Flat 1"), ([RX], "Flat 2"), fields=FIELDS[:1])
    user.choose("customers_layer", homes)
    reshape(user, homes, 1, MOVED)
    assert place_of(homes, "Flat 2") == RX


@pytest.fixture
def served(user, towers):
    """A short link from the sector Gap NW."""
    user.enter(sensitivity_dbm=-90)
    user.draw(TX, (36.27, -84.15))
    assert (user.link["tx_name"], user.link["verdict"]) == ("Gap NW", "served")
    return user.links


@pytest.mark.parametrize("is_edited_meanwhile", [False, True])
def test_a_deleted_sectors_link_is_not_served_until_that_is_undone(user, towers, served, is_edited_meanwhile):
    delete(user, towers, "Gap NW")
    assert (user.link["verdict"], user.link["tx_ignored"]) == ("marginal", "The site 'Gap NW' was deleted.")
    assert "marginal at best: 1" in user.messages
    if is_edited_meanwhile:
        user.edit(served, user.link.id(), rx_height_m=30.0)
    user.undo(towers)
    assert (user.link["verdict"], values(user.link).get("tx_ignored")) == ("served", None)
    user.redo(towers)
    assert user.link["verdict"] == "marginal"
    choose(user, "tx", "Gap SE")
    assert (user.link["used_frequency_mhz"], values(user.link)["tx_ignored"]) == (5745, None)


def test_saving_a_new_site_is_no_deletion(user, tmp_path):
    towers = sites_of(user, *SECTORS[2:], fields=FIELDS, file=tmp_path / "towers.gpkg")
    towers.startEditing()
    copy = QgsFeature(towers.getFeature(1))
    copy["fid"], copy["name"] = None, "New"
    towers.addFeature(copy)
    towers.selectByIds([copy.id()])
    user.draw(RX, TX)
    towers.renameAttribute(towers.fields().indexOf("CPE gain"), "Customer gain")
    assert towers.commitChanges()
    user.wait()
    assert (user.link["tx_name"], values(user.link).get("tx_ignored")) == ("New", None)


def test_an_end_with_no_radio_lasts_until_its_towers_last_row_is_deleted(user, towers, backhaul):
    before = rows(backhaul)
    delete(user, towers, "Knob S")
    assert rows(backhaul) == before
    delete(user, towers, "Knob N")
    assert user.link["rx_ignored"] == "The site 'Knob' was deleted."
    user.undo(towers)
    assert rows(backhaul) == before


def test_two_quick_undos_and_a_save_leave_no_link_halfway(user, towers, served):
    for _ in range(7):
        served.beginEditCommand("Paste")
        served.addFeatures(list(served.getFeatures()))
        served.endEditCommand()
    user.wait()
    assert served.commitChanges()
    before = rows(served)
    reshape(user, towers, fid_of(towers, "Gap NW"), MOVED)
    user.edit(towers, fid_of(towers, "Gap NW"), frequency_mhz=5200.0)
    assert {each["used_frequency_mhz"] for each in rows(served)} == {5200}
    assert served.undoStack().count() > 4
    for _ in range(2):
        towers.undoStack().undo()
        QTest.qWait(1)
    assert served.commitChanges()
    user.wait()
    is_as_before = rows(served) == before
    assert is_as_before
    assert "Undo in the site layer too" not in user.messages
