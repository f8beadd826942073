"""The dock on a small screen: under the map and beside it, in a light theme and a dark one."""

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtWidgets import QTextBrowser, QToolBar

from .user import canvas, iface

BUDGET = {"tx_power_dbm": 27, "tx_gain_dbi": 12, "rx_gain_dbi": 12, "sensitivity_dbm": -80}


@pytest.fixture
def small(user):
    window = iface.mainWindow()
    window.setGeometry(0, 0, 1366, 768)
    user.wait()
    # The dock keeps the height that earlier tests left, until it is moved.
    user.press("place")
    user.press("place")
    yield user
    if window.dockWidgetArea(user.dock) != Qt.DockWidgetArea.BottomDockWidgetArea:
        user.press("place")


@pytest.fixture
def dark():
    palette = QgsApplication.palette()
    QgsApplication.setUITheme("Night Mapping")
    yield
    QgsApplication.setUITheme("default")
    QgsApplication.setPalette(palette)


def top_of(widget):
    return widget.mapToGlobal(QPoint()).y()


def assert_all_visible(user):
    assert (iface.mainWindow().width(), iface.mainWindow().height()) == (1366, 768)
    bar = user.dock.findChild(QToolBar)
    assert all(bar.widgetForAction(each).isVisible() for each in bar.actions())
    assert user.dock.form.tabBar().sizeHint().width() <= user.dock.form.width()


def test_the_dock_stands_at_the_side_and_goes_back(small):
    user, dock = small, small.dock
    user.enter(**BUDGET)
    user.draw()
    user.look("20_bottom")
    (label,) = canvas.labelingResults().labelsWithinRect(canvas.extent())
    assert label.labelText == f"−{-user.link['margin_db']:.1f} dB margin"
    assert_all_visible(user)
    height = canvas.height()
    user.press("place")
    user.look("21_side")
    assert_all_visible(user)
    assert canvas.height() > 600
    assert canvas.width() > 680
    assert top_of(dock.panel.numbers) < top_of(dock.panel.plot) < top_of(dock.form)
    user.press("place")
    assert top_of(dock.panel.numbers) == top_of(dock.panel.plot)
    assert canvas.height() >= height


def test_a_dark_theme(small, dark):
    user = small
    user.enter(**BUDGET)
    user.draw()
    user.look("22_dark")
    assert_all_visible(user)
    corner = user.dock.panel.plot.grab().toImage().pixelColor(1, 1)
    assert corner.lightness() < 60
    user.press("place")
    user.look("23_dark_side")
    assert_all_visible(user)


def test_a_long_message_is_shown_whole(small):
    user = small
    user.press("place")
    user.plugin.session.complain("The path leaves the DEM, and this says at length what to do about it. " * 5)
    user.look("24_long_message")
    page = iface.messageBar().currentItem().findChild(QTextBrowser)
    assert page.document().size().height() > 3 * page.fontMetrics().height()
    assert page.verticalScrollBar().maximum() == 0
    assert page.visibleRegion().boundingRect().height() == page.height()

    user.dock.panel.show_message("Word after word. " * 200)
    user.wait()
    label = user.dock.panel.message
    assert label.height() >= label.heightForWidth(label.width())
    assert_all_visible(user)
