import numpy as np
import pytest
from pyproj import Geod
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsRectangle
from qgis.PyQt.QtCore import QEvent, QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from .user import (
    ELSEWHERE,
    OUT,
    RX,
    TX,
    WGS84,
    canvas,
    converted,
    expected,
    iface,
    own_layer,
    project,
    rows,
    vertices,
)


def test_first_link(new_user):
    user = new_user
    assert "needs terrain" in user.reads
    assert not user.dock.commands["draw"].isEnabled()
    user.look("1_no_dem")
    user.load_sample()
    assert "Draw Link" in user.reads
    user.press("new_geopackage", OUT / "drawn")
    user.enter(frequency_hz=1200, tx_height_m=30, k_factor="1,5")
    user.draw((36.246, -84.210), (36.362, -84.123))
    user.draw((36.386, -84.345), (36.434, -84.347))
    user.draw((36.255, -84.192), (36.218, -84.094))
    user.click((36.43, -84.39))
    assert "Click the receiver" in user.reads
    user.move((36.263, -84.25))
    user.look("2_drawing")
    QTest.keyClick(canvas, Qt.Key.Key_Escape)
    user.draw()
    user.look("3_drawn")
    assert [each["frequency_mhz"] for each in rows(user.links)] == [1200] * 4
    last = rows(user.links)[0]
    assert (last["tx_height_m"], last["rx_height_m"], last["k_factor"]) == (30, 10, 1.5)
    assert user.links.attributeDisplayName(user.links.fields().indexOf("loss_db")) == "Diffraction loss (dB)"
    shown = user.reads
    assert user.links.commitChanges()
    user.wait()
    assert user.reads == shown
    table = iface.showAttributeTable(user.links)
    table.resize(1400, 250)
    user.wait()
    table.grab().save(str(OUT / "4_table.png"))
    table.close()


def test_loss_follows_the_cursor_and_escape_stores_nothing(user):
    user.press("draw")
    user.click(TX)
    seen = []
    for place in (RX, ELSEWHERE):
        user.move(place)
        result = user.dock.controller.result
        assert (result.profile.rx.lat, result.profile.rx.lon) == pytest.approx(place, abs=1e-3)
        assert f"{result.loss_db:.1f} dB" in user.reads
        seen.append(result.loss_db)
    assert seen[0] != seen[1]
    user.move((36.3, -84.05))
    assert "leaves the DEM" in user.reads
    user.look("5_off_the_dem")
    QTest.keyClick(canvas, Qt.Key.Key_Escape)
    assert "Click the transmitter" in user.reads
    assert user.links is None
    assert user.dock.controller.marks.band.numberOfVertices() == 0


def test_rubber_band_is_the_geodesic(user):
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    canvas.setExtent(QgsRectangle(-11e6, 3e6, -8e6, 6e6))
    user.press("draw")
    user.click((36.3, -84.3))
    user.move((38, -96))
    points = [
        converted(each, project.crs(), WGS84)
        for each in vertices(user.dock.controller.marks.band.asGeometry())
    ]
    (middle,) = Geod(ellps="WGS84").npts(points[0].x(), points[0].y(), points[-1].x(), points[-1].y(), 1)
    assert tuple(points[len(points) // 2]) == pytest.approx(middle, abs=1e-6)


def test_ends_snap_to_features(user):
    own_layer([], [([TX],)], kind="Point")
    config = project.snappingConfig()
    config.setEnabled(True)
    project.setSnappingConfig(config)
    canvas.snappingUtils().snapToMap(QgsPointXY(TX[1], TX[0]))
    user.draw((TX[0] + 0.002, TX[1]), RX)
    assert tuple(user.link.geometry().asPolyline()[0]) == pytest.approx(TX[::-1], abs=1e-9)


def test_an_end_moves_to_the_summit(user):
    user.enter(summit_radius_m=800)
    user.draw((36.201, -84.233), RX)
    # Cross Mountain, the highest cell of the sample.
    assert tuple(user.link.geometry().asPolyline()[0]) == pytest.approx((-84.2308, 36.1983), abs=1e-4)
    assert user.dock.controller.result.profile.elevation_m[0] == pytest.approx(1076, abs=0.01)


def test_hovering_over_the_plot_marks_the_map(user):
    user.draw()
    plot, marker = user.dock.panel.plot, user.dock.controller.marks.marker
    user.hover(plot, QPoint(round(plot.frame.center().x()), 100))
    assert marker.isVisible()
    assert tuple(marker.center()) == pytest.approx(np.mean([TX, RX], axis=0)[::-1], abs=1e-3)
    user.look("6_hover")
    QApplication.sendEvent(plot, QEvent(QEvent.Type.Leave))
    assert not marker.isVisible()


def test_selecting_a_link_shows_it_and_apply_stores_the_typed_values(user):
    user.enter(frequency_hz=900)
    user.draw()
    first = user.link
    user.edit(user.links, first.id(), name="<b>A & B</b>")
    user.click(TX)
    user.enter(frequency_hz=5800)
    user.click(ELSEWHERE)
    iface.setActiveLayer(user.links)
    user.links.selectByIds([first.id()])
    assert "<b>A & B</b>: The path is obstructed" in user.reads
    assert user.dock.form.widgets["frequency_hz"].value() == 900
    assert not user.dock.commands["apply"].isEnabled()
    user.enter(rx_height_m=80)
    assert "Preview only" in user.reads
    assert user.links.getFeature(first.id())["rx_height_m"] == 10
    user.press("apply")
    wanted = expected(user.links, first, 900, rx_height_m=80)
    assert user.links.getFeature(first.id())["loss_db"] == pytest.approx(wanted.loss_db)
    assert "Preview only" not in user.reads


def test_a_bad_k_factor_is_refused(user):
    user.enter(k_factor="-2")
    assert "k-factor cannot be -2" in user.messages
    assert user.dock.form.widgets["k_factor"].currentText() == "4/3"


def test_budget(user):
    user.enter(tx_power_dbm=30, tx_gain_dbi=12, sensitivity_dbm=-95)
    user.draw()
    assert user.link["margin_db"] == pytest.approx(
        30 + 12 + 95 - expected(user.links, user.link).total_loss_db
    )


def test_exports(user, tmp_path):
    user.draw()
    user.press("export_plot", tmp_path / "plot")
    user.press("export_profile", tmp_path / "ground.csv")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    saved = np.loadtxt(tmp_path / "ground.csv", delimiter=",", skiprows=1)
    assert saved[:, 1] == pytest.approx(expected(user.links, user.link).profile.elevation_m)
