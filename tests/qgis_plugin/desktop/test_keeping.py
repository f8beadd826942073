"""A layer's source or fields change while the plugin is using the layer."""

import pytest
from qgis.core import QgsDataProvider, QgsVectorLayer

from .keeping import exported, make_permanent
from .user import ELSEWHERE, RX, TX, expected, own_layer, project, rows

BUDGET = {"tx_power_dbm": 27, "sensitivity_dbm": -95}


def assert_true(layer, masts_m):
    for feature, mast_m in zip(layer.getFeatures(), masts_m, strict=True):
        wanted = expected(layer, feature, tx_height_m=mast_m, **BUDGET)
        assert (feature["loss_db"], feature["margin_db"]) == pytest.approx((wanted.loss_db, wanted.margin_db))


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
@pytest.mark.parametrize("saves_the_first", [False, True])
def test_make_permanent_keeps_each_link_once(user, tmp_path, suffix, saves_the_first):
    user.enter(**BUDGET)
    user.draw()
    layer = user.links
    if saves_the_first:
        layer.commitChanges()
    user.edit(layer, user.link.id(), tx_height_m=33)
    user.draw(TX, ELSEWHERE)
    make_permanent(user, layer, tmp_path / f"kept{suffix}")
    masts_m = [33, 10] if rows(layer)[0]["distance_m"] < rows(layer)[1]["distance_m"] else [10, 33]
    assert_true(layer, masts_m)
    assert len(project.mapLayers()) == 2
    assert not layer.isModified()

    user.press("compute")
    assert "Links computed: 2." in user.messages
    assert not [name for name in layer.fields().names() if "inp" in name]
    user.draw(RX, ELSEWHERE)
    assert layer.commitChanges(), layer.commitErrors()
    assert_true(QgsVectorLayer(layer.source()), [*masts_m, 10])


def test_a_format_without_lines_loses_no_new_link(user, tmp_path):
    user.draw()
    drawn = rows(user.links)
    make_permanent(user, user.links, tmp_path / "table.csv")
    (apart,) = project.mapLayersByName("Links (unsaved)")
    assert rows(apart) == drawn
    assert "saved without its geometry" in user.messages


def test_another_source_does_not_get_edits_that_were_for_the_old_one(user, tmp_path):
    other = own_layer(["id:integer"], [([RX, ELSEWHERE], 7)], tmp_path / "other.gpkg").source()
    user.press("new_geopackage", tmp_path / "links.gpkg")
    user.draw()
    layer, drawn = user.links, rows(user.links)
    layer.setDataSource(other, "Links", "ogr", QgsDataProvider.ProviderOptions())
    user.wait()
    assert rows(layer) == [{"fid": 1, "id": 7}]
    assert "has a new source" in user.messages
    assert rows(project.mapLayersByName("Links (unsaved)")[0])[0]["loss_db"] == drawn[0]["loss_db"]


@pytest.mark.parametrize("deleted", ["name", "free_space_loss_db", "tx_power_dbm"])
def test_links_are_still_followed_when_a_column_is_deleted(user, deleted):
    user.enter(**BUDGET)
    user.draw()
    layer = user.links
    assert layer.deleteAttribute(layer.fields().indexOf(deleted))
    user.dock.controller.show_nothing()
    user.enter(tx_power_dbm=10)
    user.edit(layer, user.link.id(), tx_height_m=40)
    assert_true(layer, [40])


def test_a_renamed_column_is_not_silently_ignored(user):
    layer = own_layer(["Hauteur:double"], [([TX, RX], 100.0)])
    user.choose("link_layer", layer)
    user.press("compute")
    layer.selectAll()
    layer.renameAttribute(0, "Tx mast (ft)")
    user.wait()
    assert "Press Refresh" in user.reads


def test_a_shapefile_that_qgis_exported_keeps_its_budget(user, tmp_path):
    user.enter(**BUDGET)
    user.draw()
    layer = exported(user.links, tmp_path / "cut.shp")
    names = layer.fields().names()
    assert {"tx_power_d", "sensitivit", "free_space"} <= set(names)
    user.dock.controller.show_nothing()
    user.enter(tx_power_dbm=40, sensitivity_dbm=-109)
    user.choose("link_layer", layer)
    user.press("compute")
    assert_true(layer, [10])
    user.edit(layer, user.link.id(), tx_height_=25)
    assert_true(layer, [25])
    assert layer.fields().names() == names
