"""The dock on a small screen: under the map and beside it, in a light theme and a dark one."""

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtWidgets import QToolBar

from .user import canvas, iface

BUDGET = {"tx_power_dbm": 27, "tx_gain_dbi": 12, "rx_gain_dbi": 12, "sensitivity_dbm": -80}


@pytest.fixture
def small(user):
    window = iface.mainWindow()
    window.setGeometry(0, 0, 1366, 768)
    user.wait()
    yield user
    if window.dockWidgetArea(user.dock) != Qt.DockWidgetArea.BottomDockWidgetArea:
        user.press("place")


@pytest.fixture
def dark():
    QgsApplication.setUITheme("Night Mapping")
    yield
    QgsApplication.setUITheme("default")


def top_of(widget):
    return widget.mapToGlobal(QPoint()).y()


def assert_all_in_sight(user):
    assert (iface.mainWindow().width(), iface.mainWindow().height()) == (1366, 768)
    bar = user.dock.findChild(QToolBar)
    assert all(bar.widgetForAction(each).isVisible() for each in bar.actions())
    assert user.dock.form.tabBar().sizeHint().width() <= user.dock.form.width()


def test_the_dock_stands_at_the_side_and_goes_back(small):
    user, dock = small, small.dock
    user.enter(**BUDGET)
    user.draw()
    user.look("20_bottom")
    assert_all_in_sight(user)
    height = canvas.height()
    user.press("place")
    user.look("21_side")
    assert_all_in_sight(user)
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
    assert_all_in_sight(user)
    user.press("place")
    user.look("23_dark_side")
    assert_all_in_sight(user)
