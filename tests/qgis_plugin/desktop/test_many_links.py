"""Results that are written a slice at a time."""

import sys

import pytest
from qgis.PyQt.QtTest import QTest

from diffgeo import FIELDS

from .user import ELSEWHERE, RX, TX, expected, own_layer, rows

COUNT = 400


@pytest.fixture
def layer(user):
    lines = [([(TX[0] + row / 1e4, TX[1]), RX], 20.0) for row in range(COUNT)]
    user.choose("link_layer", own_layer(["tx_height_m:double"], lines))
    return user.links


def has_rows(layer, wanted):
    """Compare outside the assertion, because pytest would take minutes to explain a difference."""
    return rows(layer) == wanted


def start_writing(user):
    user.dock.commands["compute"].trigger()
    while not any(each.get("loss_db") is not None for each in rows(user.links)):
        QTest.qWait(1)
    assert 0 < sum(each["loss_db"] is not None for each in rows(user.links)) < COUNT


def assert_all_true(layer):
    features = list(layer.getFeatures())
    assert all(each["used_tx_height_m"] == each["tx_height_m"] for each in features)
    for each in (features[0], features[-1]):
        wanted = expected(layer, each, tx_height_m=each["tx_height_m"])
        assert each["loss_db"] == pytest.approx(wanted.loss_db)


def test_one_undo_takes_back_every_slice(user, layer):
    before = rows(layer)
    user.press("compute")
    assert layer.undoStack().count() > 2
    assert_all_true(layer)
    after = rows(layer)
    user.undo(layer)
    assert has_rows(layer, before)
    user.redo(layer)
    assert has_rows(layer, after)


@pytest.mark.parametrize("steps", [1, 5, 7, 9, 14, 16, 30])
def test_a_run_that_is_cancelled_among_the_new_fields_can_be_run_again(user, layer, monkeypatch, steps):
    # Make each slice one step, as it is with the attribute table open.
    monkeypatch.setattr(sys.modules["diffgeo_qgis.layers.recompute"], "_SLICE_S", 0)
    stack, tasks = layer.undoStack(), user.plugin.session.tasks
    stack.indexChanged.connect(lambda index: index == steps and [each.cancel() for each in tasks.running])
    user.press("compute")
    assert stack.count() == steps
    assert len(layer.fields()) == 1 + steps
    monkeypatch.undo()
    user.press("compute")
    assert_all_true(layer)
    assert not [name for name in layer.fields().names() if name.endswith("_input")]


@pytest.mark.parametrize("column", ["distance_m", "rx_elevation_deg"])
def test_a_filled_column_with_the_name_and_alias_of_a_result_is_kept(user, column):
    layer = own_layer([f"{column}:double"], [([TX, RX], 123.0)])
    layer.setFieldAlias(0, FIELDS[column].alias)
    user.choose("link_layer", layer)
    user.press("compute")
    (row,) = rows(layer)
    assert row[f"{column}_input"] == 123
    assert row[column] not in (None, 123)


def test_an_edit_between_two_slices_is_not_overwritten(user, layer):
    start_writing(user)
    user.edit(layer, COUNT, tx_height_m=70)
    assert_all_true(layer)
    assert f"Links computed: {COUNT}." in user.messages


def test_a_save_that_gives_new_ids_leaves_no_link_out(user, layer):
    user.draw(TX, ELSEWHERE)
    layer.beginEditCommand("Paste")
    layer.addFeatures(list(layer.getFeatures()))
    layer.endEditCommand()
    assert layer.commitChanges()
    user.wait()
    pasted = rows(layer)[COUNT + 1 :]
    assert len(pasted) == COUNT + 1
    assert all(each["error"] is None and each["loss_db"] is not None for each in pasted)


@pytest.mark.parametrize("way", ["undo", "discard"])
def test_taking_it_back_stops_the_writing(user, layer, way):
    before = rows(layer)
    start_writing(user)
    user.undo(layer) if way == "undo" else layer.rollBack()
    user.wait()
    assert has_rows(layer, before)


def test_an_edit_to_many_links_and_its_results_are_undone_together(user, layer):
    user.press("compute")
    before = rows(layer)
    layer.beginEditCommand("Field calculator")
    for fid in layer.allFeatureIds():
        layer.changeAttributeValue(fid, 0, 45.0)
    layer.endEditCommand()
    assert all(each["loss_db"] is None and "Not computed yet" in each["error"] for each in rows(layer))
    user.wait()
    assert_all_true(layer)
    user.undo(layer)
    assert has_rows(layer, before)
