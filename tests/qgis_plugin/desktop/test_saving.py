"""Save Layer Edits keeps every value of a new feature, also if the fields changed after it was added."""

import pytest
from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsVectorLayer

from .keeping import add_number_field, reshape, save_edits
from .test_sites import FARM, HILL, sites_of
from .user import ELSEWHERE, RX, TX, WGS84, converted, expected, own_layer, rows, values

BUDGET = {"tx_power_dbm": 27, "tx_gain_dbi": 12, "rx_gain_dbi": 6, "sensitivity_dbm": -90}


@pytest.fixture(params=["scratch", "geopackage"])
def file(request, tmp_path):
    return tmp_path / "links.gpkg" if request.param == "geopackage" else None


@pytest.fixture
def layer(user, file):
    """With one link that is not saved yet."""
    user.press(f"new_{'geopackage' if file else 'scratch'}", file)
    user.draw()
    return user.links


def assert_saved_whole(user, layer):
    """Save a layer, assert that no value was lost, and return the stored rows."""
    before = sorted(layer.getFeatures(), key=lambda each: (each.id() < 0, abs(each.id())))
    save_edits(user, layer)
    stored = QgsVectorLayer(layer.source()) if layer.providerType() == "ogr" else layer
    for old, new in zip(before, stored.getFeatures(), strict=True):
        assert new.geometry().asWkt() == old.geometry().asWkt()
        assert values(new) | {"fid": 0} == values(old) | {"fid": 0}
    return rows(stored)


def apply_budget(user):
    user.enter(**BUDGET)
    user.press("apply")


def test_apply_keeps_the_link_budget(user, layer):
    apply_budget(user)
    (saved,) = assert_saved_whole(user, layer)
    assert {name: saved[name] for name in BUDGET} == BUDGET
    assert saved["margin_db"] == pytest.approx(expected(layer, user.link, **BUDGET).margin_db)
    assert user.dock.controller.result.margin_db == pytest.approx(saved["margin_db"])


def test_undo_and_redo_of_apply(user, layer):
    apply_budget(user)
    for step in (user.undo, user.undo, user.redo, user.redo):
        step(layer)
    assert assert_saved_whole(user, layer)[0]["tx_power_dbm"] == 27


def test_a_second_link_brings_new_fields_and_the_order_and_selection_stay(user, layer):
    user.dock.controller.show_nothing()
    user.enter(**BUDGET)
    user.draw(TX, ELSEWHERE)
    first = max(layer.allFeatureIds())
    user.edit(layer, first, name="First", tx_power_dbm=20)
    layer.selectByIds([first])
    assert [each["tx_power_dbm"] for each in assert_saved_whole(user, layer)] == [20, 27]
    assert [each["name"] for each in layer.selectedFeatures()] == ["First"]


def test_compute_layer(user, layer):
    user.dock.controller.show_nothing()
    user.enter(**BUDGET)
    user.press("compute")
    assert assert_saved_whole(user, layer)[0]["used_tx_power_dbm"] == 27


def test_an_edit_whose_results_need_new_fields(user, layer):
    user.edit(layer, user.link.id(), method="itm")
    assert assert_saved_whole(user, layer)[0]["loss_itm_db"] is not None


def test_a_field_that_the_user_adds(user, layer):
    add_number_field(user, layer, "tx_power_dbm")
    user.edit(layer, user.link.id(), tx_power_dbm=30)
    (saved,) = assert_saved_whole(user, layer)
    assert saved["received_dbm"] == pytest.approx(30 - saved["total_loss_db"])


@pytest.mark.parametrize("change", ["rename", "delete"])
def test_a_field_that_the_user_renames_or_deletes(user, layer, change):
    user.edit(layer, user.link.id(), name="Backhaul")
    index = layer.fields().indexOf("name")
    assert layer.renameAttribute(index, "title") if change == "rename" else layer.deleteAttribute(index)
    (saved,) = assert_saved_whole(user, layer)
    assert (saved.get("title"), saved["frequency_mhz"]) == ("Backhaul" if change == "rename" else None, 2400)


def digitize(user, layer, shape, **cells):
    """Add a feature as QGIS's digitizing tools do."""
    feature = QgsFeature(layer.fields())
    feature.setGeometry(shape)
    for name, value in cells.items():
        feature[name] = value
    layer.startEditing()
    layer.beginEditCommand("Add feature")
    layer.addFeature(feature)
    layer.endEditCommand()
    user.wait()
    return feature.id()


def line(*places):
    return QgsGeometry.fromPolylineXY([QgsPointXY(lon, lat) for lat, lon in places])


def test_a_column_that_the_plugin_renames(user, file):
    layer = own_layer(["method:string"], [], file, crs="EPSG:4326")
    digitize(user, layer, line(TX, RX), method="laser")
    user.choose("link_layer", layer)
    user.press("compute")
    (saved,) = assert_saved_whole(user, layer)
    assert (saved["method_input"], saved["method"]) == ("laser", "delta-bullington")


def test_reversal_adds_the_column_of_the_other_end(user, file):
    layer = own_layer(["tx_name:string", "tx_owner:string", "rx_height_m:double"], [], file, crs="EPSG:4326")
    fid = digitize(user, layer, line(TX, RX), tx_owner="County", rx_height_m=25.0)
    reshape(user, layer, fid, RX, TX)
    (saved,) = assert_saved_whole(user, layer)
    assert (saved["rx_owner"], saved["tx_height_m"]) == ("County", 25)


def test_an_end_that_is_moved_onto_a_site(user, layer):
    sites_of(user, ([ELSEWHERE], *HILL[1:]))
    reshape(user, layer, user.link.id(), ELSEWHERE, RX)
    (saved,) = assert_saved_whole(user, layer)
    assert (saved["tx_name"], saved["tx_power_dbm"]) == ("Hill", 27)


def test_a_field_that_is_added_to_a_layer_with_a_new_site(user, file):
    sites = sites_of(user, FARM, file=file)
    shape = QgsGeometry.fromPointXY(converted(QgsPointXY(*TX[::-1]), WGS84, sites.crs()))
    fid = digitize(user, sites, shape, name="Hill", power_dbm=27.0)
    user.draw()
    add_number_field(user, sites, "feeder_loss_db")
    user.edit(sites, fid, feeder_loss_db=3)
    steps = user.links.undoStack().count()
    assert assert_saved_whole(user, sites)[1]["feeder_loss_db"] == 3
    assert user.links.undoStack().count() == steps
    assert assert_saved_whole(user, user.links)[0]["used_tx_feeder_loss_db"] == 3


def test_a_save_that_fails_leaves_the_edits_and_their_undo_steps(user, layer):
    apply_budget(user)
    before = rows(layer)
    # QGIS sends this signal first, and a provider that then refuses leaves the edits in the buffer.
    layer.beforeCommitChanges.emit(False)
    user.wait()
    assert (rows(layer), layer.dataProvider().featureCount()) == (before, 0)
    user.undo(layer)
    assert "tx_power_dbm" not in rows(layer)[0]
    user.redo(layer)
    assert assert_saved_whole(user, layer)[0]["tx_power_dbm"] == 27
