import pytest
from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsVectorLayer

from .user import ELSEWHERE, RX, TX, canvas, expected, iface, own_layer, project, rows, values


def assert_true(layer, *settings, **params):
    for feature in layer.getFeatures():
        assert feature["loss_db"] == pytest.approx(
            expected(layer, feature, *settings, **params).loss_db, abs=1e-5
        )


def test_drawing_is_one_undo_step(user):
    user.draw()
    drawn = rows(user.links)
    assert_true(user.links)
    assert user.links.undoStack().count() == 1
    user.undo(user.links)
    assert rows(user.links) == []
    assert "Click the transmitter" in user.reads
    user.redo(user.links)
    assert rows(user.links) == drawn
    assert "obstructed" in user.reads


@pytest.mark.parametrize("saved", [False, True])
def test_the_vertex_tool_recomputes_in_the_same_step(user, saved):
    user.draw()
    if saved:
        user.links.commitChanges()
        user.links.startEditing()
    before, steps = rows(user.links), user.links.undoStack().count()
    iface.setActiveLayer(user.links)
    iface.actionVertexToolActiveLayer().trigger()
    # The tool finds no vertex until this index is built, which it would do in the background.
    canvas.snappingUtils().locatorForLayer(user.links).init()
    user.move(RX)
    user.click(RX)
    user.click(ELSEWHERE)
    after = rows(user.links)
    assert tuple(user.link.geometry().asPolyline()[1]) == pytest.approx(ELSEWHERE[::-1], abs=1e-3)
    assert_true(user.links)
    assert f"{after[0]['loss_db']:.1f} dB" in user.reads
    assert user.links.undoStack().count() == steps + 1
    user.undo(user.links)
    assert rows(user.links) == before
    user.redo(user.links)
    assert rows(user.links) == after
    assert user.links.undoStack().count() == steps + 1


def test_editing_a_parameter_recomputes_with_what_the_link_had(user):
    user.choose("method", "deygout")
    user.draw()
    user.choose("method", "knife-edge")
    user.edit(user.links, user.link.id(), frequency_mhz=450, tx_height_m=55)
    assert_true(user.links, 450, tx_height_m=55, method="deygout")
    assert user.links.undoStack().count() == 2
    user.edit(user.links, user.link.id(), method="bullington")
    assert_true(user.links, 450, tx_height_m=55, method="bullington")
    user.edit(user.links, user.link.id(), tx_height_m=-3)
    assert "antenna height cannot be -3" in user.link["error"]
    assert values(user.link)["loss_db"] is None


def test_no_stale_loss_stays_when_the_dem_is_gone(user):
    user.draw()
    project.removeMapLayer(user.plugin.session.layer("dem_layer"))
    user.edit(user.links, user.link.id(), frequency_mhz=450)
    assert values(user.link)["loss_db"] is None
    assert "No terrain" in user.link["error"]


def test_changes_by_a_script_are_followed(user):
    user.draw()
    user.links.changeAttributeValue(user.link.id(), user.links.fields().indexOf("frequency_mhz"), 150)
    user.wait()
    assert_true(user.links, 150)


def test_an_abandoned_command_leaves_no_trace(user):
    user.draw()
    before = rows(user.links)
    user.links.beginEditCommand("Abandoned")
    user.links.changeAttributeValue(user.link.id(), user.links.fields().indexOf("frequency_mhz"), 150)
    user.links.destroyEditCommand()
    user.wait()
    assert rows(user.links) == before
    assert user.links.undoStack().count() == 1
    assert user.links.undoStack().canUndo()


def test_many_pasted_links_are_computed_in_the_background(user):
    user.draw()
    layer, original = user.links, user.link
    layer.beginEditCommand("Paste")
    for index in range(250):
        copy = QgsFeature(original)
        copy.setGeometry(
            QgsGeometry.fromPolylineXY([QgsPointXY(-84.3, 36.2 + index / 2000), QgsPointXY(-84.2, 36.3)])
        )
        layer.addFeature(copy)
    layer.endEditCommand()
    assert sum(each["loss_db"] is None for each in rows(layer)) == 250
    user.wait()
    assert_true(layer)


@pytest.mark.parametrize("name", ["mine.gpkg", "mine.geojson", None])
def test_the_users_own_layer_and_pending_edits(user, tmp_path, name):
    fields = ["id:string", "Freq (GHz):double", "method:string"]
    layer = own_layer(
        fields, [([TX, ELSEWHERE], "007", 5.8, "laser")], name and tmp_path / name, kind="MultiLineStringZ"
    )
    user.choose("link_layer", layer)
    user.edit(layer, user.link.id(), id="008")
    user.draw()
    old, new = sorted(layer.getFeatures(), key=lambda each: -each.id())
    assert (old["id"], old["method_input"], new["Freq (GHz)"]) == ("008", "laser", 2.4)
    assert "was renamed to 'method_input'" in user.messages
    assert new["loss_db"] == pytest.approx(expected(layer, new).loss_db)
    assert [each["id"] for each in layer.dataProvider().getFeatures()] == ["007"]
    user.undo(layer)
    assert layer.fields().names()[-3:] == ["id", "Freq (GHz)", "method"]
    assert [(each["id"], each["method"]) for each in rows(layer)] == [("008", "laser")]
    user.redo(layer)
    user.press("compute")
    titles = map(layer.undoStack().text, range(layer.undoStack().count()))
    assert sum(not each.endswith("(continued)") for each in titles) == 3
    assert layer.commitChanges(), layer.commitErrors()
    saved = {each["Freq (GHz)"]: each for each in layer.getFeatures()}
    assert saved[5.8]["method_input"] == "laser"
    for ghz, feature in saved.items():
        assert feature["loss_db"] == pytest.approx(expected(layer, feature, 1000 * ghz).loss_db)


def test_a_shapefile_gets_short_names(user, tmp_path):
    layer = own_layer(["id:integer"], [([TX, RX], 1)], tmp_path / "mine.shp")
    user.choose("link_layer", layer)
    user.press("compute")
    assert layer.commitChanges(), layer.commitErrors()
    user.enter(frequency_hz=100)
    user.edit(layer, user.link.id(), tx_h=40)
    assert user.link["l_deyg_db"] == pytest.approx(expected(layer, user.link, tx_height_m=40).loss_deygout_db)


@pytest.mark.parametrize("kind", ["flag", "provider"])
def test_a_read_only_layer_is_named(user, tmp_path, kind):
    if kind == "flag":
        layer = own_layer([], [])
        layer.setReadOnly(True)
    else:
        (tmp_path / "a.csv").write_text('id,wkt\n1,"LINESTRING(-84.3 36.3, -84.2 36.3)"\n')
        uri = f"{(tmp_path / 'a.csv').as_uri()}?wktField=wkt&crs=EPSG:4326"
        layer = project.addMapLayer(QgsVectorLayer(uri, "Mine", "delimitedtext"))
    user.choose("link_layer", layer)
    user.draw()
    assert "The layer 'Mine' is read-only" in user.messages
    assert "obstructed" in user.reads
    assert not layer.isEditable()
    user.look("7_read_only")


def test_a_new_layer_keeps_the_others_in_its_geopackage(user, tmp_path):
    own_layer(["id:integer"], [([TX, RX], 1)], tmp_path / "mine.gpkg")
    for _ in range(2):
        user.press("new_geopackage", tmp_path / "mine.gpkg")
        assert user.messages == ""
        user.draw()
        assert user.links.commitChanges()
    for table in ("mine", "links", "links_2"):
        assert QgsVectorLayer(f"{tmp_path}/mine.gpkg|layername={table}").featureCount() == 1
