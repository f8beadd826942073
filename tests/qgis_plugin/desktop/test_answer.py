"""How the dock and the map present a link's result."""

import pytest
from pyproj import Geod
from qgis.core import (
    QgsExpression,
    QgsExpressionContextUtils,
    QgsLineSymbol,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent, QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from .user import ELSEWHERE, TX, canvas, expected

BLUE, ORANGE, VERMILION = "#0072b2", "#e69f00", "#d55e00"
LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def click_text(user, words):
    page = user.dock.panel.numbers
    cursor = page.document().find(words)
    cursor.setPosition(cursor.selectionStart() + 2)
    page.setTextCursor(cursor)
    page.ensureCursorVisible()
    QTest.mouseClick(page.viewport(), LEFT, NO_KEY, page.cursorRect(cursor).center())
    user.wait()


def test_the_answer_comes_first_then_the_warnings_and_the_methods_are_folded(user):
    user.enter(frequency_hz="11 GHz", tx_power_dbm=27, sensitivity_dbm=-80)
    user.draw()
    wanted = expected(user.links, user.link, 11_000)
    assert user.reads.strip().startswith(f"Unserved: the signal is {wanted.total_loss_db - 107:.1f} dB below")
    places = [user.reads.index(words) for words in ("is obstructed", "Warning:", "All 10 methods", "Inputs")]
    assert places == sorted(places)
    assert "Radius (m)" not in user.reads
    click_text(user, "All 10 methods")
    user.look("25_methods")
    assert f"{wanted.loss_deygout_db:.1f}" in user.reads
    assert "Radius (m)" in user.reads
    click_text(user, "All 10 methods")
    assert "Radius (m)" not in user.reads


def test_separate_hills_get_words_in_place_of_rounded_losses_and_arcs(user):
    user.draw()
    wanted = expected(user.links, user.link)
    click_text(user, "All 10 methods")
    user.look("25_separate_hills")
    assert user.reads.count("does not apply") == 4
    assert f"{wanted.loss_rounded_exact_db:.1f}" not in user.reads
    user.push(user.dock.panel.plot.arcs_button)
    labels = [shape.label for shape in user.dock.panel.plot.scene.shapes if "arc" in shape.label.lower()]
    assert labels == ["No arc: separate hills"]


def test_the_bearings_and_elevations(user):
    user.draw()
    tx, rx = user.link.geometry().asPolyline()
    for bearing_deg in Geod(ellps="WGS84").inv(*tx, *rx)[:2]:
        assert f"{bearing_deg % 360:.1f}°" in user.reads
    assert f"{-user.link['tx_elevation_deg']:.2f}° down" in user.reads


def look_of(layer, feature):
    """The colour and the label that QGIS gives a feature."""
    context = QgsRenderContext.fromMapSettings(canvas.mapSettings())
    context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(layer))
    context.expressionContext().setFeature(feature)
    renderer = layer.renderer().clone()
    renderer.startRender(context, layer.fields())
    colour = renderer.symbolForFeature(feature, context).color().name()
    renderer.stopRender(context)
    return colour, QgsExpression(layer.labeling().settings().fieldName).evaluate(context.expressionContext())


def test_with_a_budget_links_are_coloured_and_labelled_by_margin(user):
    user.enter(tx_height_m=150, rx_height_m=150)
    user.draw()
    layer, total_db = user.links, user.link["total_loss_db"]
    assert look_of(layer, user.link) == (BLUE, "0.0 dB")
    for margin_db, colour, label in ((-9, VERMILION, "−9.0"), (4, ORANGE, "+4.0"), (15, BLUE, "+15.0")):
        user.enter(tx_power_dbm=f"{total_db - 90 + margin_db:.4f}", sensitivity_dbm=-90)
        user.press("apply")
        assert look_of(layer, user.link) == (colour, f"{label} dB margin")
        assert user.dock.controller.marks.band.strokeColor().name() == colour
    for _ in range(3):
        user.undo(layer)
    assert look_of(layer, user.link) == (BLUE, "0.0 dB")


def test_a_geopackage_is_coloured_by_margin_in_another_project_too(user, tmp_path):
    user.press("new_geopackage", tmp_path / "links.gpkg")
    user.enter(tx_height_m=150, rx_height_m=150, tx_power_dbm=0, sensitivity_dbm=-90)
    user.draw()
    assert user.links.commitChanges()
    source = user.links.source()
    user.close_project()
    again = QgsVectorLayer(source)
    assert next(again.getFeatures())["margin_db"] < 0
    assert look_of(again, next(again.getFeatures()))[0] == VERMILION


def test_a_margin_that_does_not_cover_the_high_end_of_the_likely_range_is_marginal(user):
    user.draw()
    link = user.link
    assert f"Likely range: {link['likely_low_db']:.0f} to {link['likely_high_db']:.0f} dB" in user.reads
    total_db, needed_db = link["total_loss_db"], link["likely_high_db"] - link["loss_db"]
    assert needed_db > 12
    for margin_db, colour, words in (
        (needed_db - 1, ORANGE, "Marginal: the loss may be"),
        (needed_db + 1, BLUE, "Served"),
    ):
        user.enter(tx_power_dbm=f"{total_db - 120 + margin_db:.4f}", sensitivity_dbm=-120)
        user.press("apply")
        assert user.reads.strip().startswith(words)
        assert look_of(user.links, user.link)[0] == colour
        assert user.dock.controller.marks.band.strokeColor().name() == colour


def test_colours_that_the_user_chose_stay_when_a_budget_is_added(user):
    user.draw()
    symbol = QgsLineSymbol.createSimple({"color": "#123456"})
    user.links.renderer().updateCategorySymbol(2, symbol)
    user.enter(tx_power_dbm=27, sensitivity_dbm=-80)
    user.press("apply")
    assert look_of(user.links, user.link)[0] == "#123456"


def scroll(plot, at, notches):
    none, phase = Qt.MouseButton.NoButton, Qt.ScrollPhase.NoScrollPhase
    turn = QPoint(0, 120 * notches)
    QApplication.sendEvent(plot, QWheelEvent(at, at, QPoint(), turn, none, NO_KEY, phase, False))


def test_the_plot_zooms_about_the_cursor_and_pans(user):
    user.draw()
    plot, result = user.dock.panel.plot, user.dock.controller.result
    whole, top = plot.view, result.geometry.top
    at = QPointF(*plot.pixels(*top))
    scroll(plot, at, 6)
    user.look("26_zoomed")
    assert plot.view.width_m == pytest.approx(result.distance_m / 1.25**6)
    assert plot.pixels(*top) == pytest.approx((at.x(), at.y()))
    user.hover(plot, at)
    marked = user.dock.controller.marks.marker.center()
    start = user.link.geometry().asPolyline()[0]
    assert Geod(ellps="WGS84").inv(*start, *marked)[2] == pytest.approx(top.distance_m, abs=10)

    QTest.mousePress(plot, LEFT, NO_KEY, at.toPoint())
    to = QPointF(at.toPoint() + QPoint(40, 0))
    QApplication.sendEvent(
        plot, QMouseEvent(QEvent.Type.MouseMove, to, Qt.MouseButton.NoButton, LEFT, NO_KEY)
    )
    QTest.mouseRelease(plot, LEFT, NO_KEY, to.toPoint())
    assert plot.pixels(*top)[0] == pytest.approx(at.x() + 40)

    zoomed = plot.view
    user.enter(rx_height_m=12)
    assert plot.view == zoomed
    user.enter(rx_height_m=10)
    QTest.mouseDClick(plot, LEFT)
    assert plot.view == whole
    scroll(plot, at, -3)
    assert plot.view == pytest.approx(whole)
    scroll(plot, at, 3)
    user.draw(TX, ELSEWHERE)
    assert not plot.is_zoomed


def test_a_path_of_very_many_samples_waits_for_the_click(user):
    user.enter(step_m="10 cm")
    user.press("draw")
    user.click(TX)
    user.move(ELSEWHERE)
    assert "Click to compute" in user.reads
    user.click(ELSEWHERE)
    assert f"Diffraction loss: {user.link['loss_db']:.1f} dB" in user.reads
