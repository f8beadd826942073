"""Follows the two QGIS tutorials. The screenshots that this leaves are the tutorials' pictures."""

import re

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAbstractButton, QAction, QDockWidget, QGroupBox, QLabel, QMenu, QTabBar

from ...support import ROOT, SAMPLE_CUSTOMERS, SAMPLE_TOWERS
from .keeping import make_permanent
from .network import assert_marked, by_name, id_of, named, reopen, save_edits, show_tab, sites_from
from .test_network_tab import select_link
from .test_planning import offer, pick
from .test_sites import paste
from .user import iface, project


class Tutorial:
    """A page, whose quotations must appear in the dock in their order."""

    def __init__(self, name, user):
        self.text, self.user = (ROOT / "docs/tutorials" / name).read_text("utf-8"), user
        self.quotes = re.findall(r"^ *> (.+)", self.text, re.MULTILINE)
        self.labels = set()

    def sees(self, count=1, text=None):
        shown = " ".join((text or self.user.reads).split())
        for _ in range(count):
            assert self.quotes.pop(0) in shown
        self.labels |= labels_in_window()

    def assert_finished(self):
        assert self.quotes == []
        bold = (part for each in re.findall(r"\*\*(.+?)\*\*", self.text) for part in each.split(" > "))
        # The plugin manager is not opened here.
        assert set(bold) - self.labels <= {"Install from ZIP", "Install Plugin"}


def labels_in_window():
    window = iface.mainWindow()
    texts = [each.text() for kind in (QAbstractButton, QAction, QLabel) for each in window.findChildren(kind)]
    texts += [each.title() for kind in (QMenu, QGroupBox) for each in window.findChildren(kind)]
    texts += [bar.tabText(index) for bar in window.findChildren(QTabBar) for index in range(bar.count())]
    texts += [each.name() for each in project.mapLayers().values()]
    return {re.sub(r"<.*?>|&", "", each) for each in texts}


def photograph(user, name):
    """Take a screenshot without the message bar, and with room for the layers' names."""
    window = iface.mainWindow()
    layout = window.saveState()
    iface.messageBar().clearWidgets()
    window.findChild(QDockWidget, "Browser").hide()
    window.resizeDocks([window.findChild(QDockWidget, "Layers")], [230], Qt.Orientation.Horizontal)
    user.look(name)
    window.restoreState(layout)
    user.wait()


def test_a_first_link(new_user, tmp_path):
    user, page = new_user, Tutorial("first-link.md", new_user)
    page.sees(0)
    user.load_sample()
    paste(user, "Farm, 36.297, -84.228\nVillage, 36.230, -84.155")
    user.enter(frequency_hz="1.2 GHz", tx_height_m=30)
    show_tab(user, "Budget")
    user.enter(tx_power_dbm=25, tx_gain_dbi=12, rx_gain_dbi=12, sensitivity_dbm=-90)
    user.draw((36.297, -84.228), (36.230, -84.155))
    page.sees(2)
    show_tab(user, "Link")
    photograph(user, "first-link")
    dialog = offer(user)
    page.sees(1, " ".join(each.text() for each in dialog.answers.values()))
    pick(user, dialog, "equal")
    page.sees(1)
    photograph(user, "first-link-served")
    page.assert_finished()
    for name in ("Links", "Sites"):
        make_permanent(user, named(name), tmp_path / f"{name}.gpkg")
    save_edits(user)
    iface.messageBar().clearWidgets()
    reopen(user, tmp_path / "first.qgz")
    assert (user.link["verdict"], user.link["tx_name"], user.messages) == ("served", "Farm", "")


def test_a_network(user, tmp_path):
    page = Tutorial("network.md", user)
    towers, customers = (sites_from(user, each, tmp_path) for each in (SAMPLE_TOWERS, SAMPLE_CUSTOMERS))
    show_tab(user, "Network")
    user.choose("towers_layer", towers)
    user.choose("customers_layer", customers)
    user.enter(coverage_radius_m=12)
    user.press("network_qualify")
    page.sees(1)
    user.press("network_coverage")
    page.sees(0)
    photograph(user, "network")
    select_link(user, "C02")
    dialog = offer(user)
    page.sees(1, next(iter(dialog.answers.values())).text())
    pick(user, dialog, "rx")
    assert by_name(customers)["C02"]["verdict"] == "served"
    user.edit(towers, id_of(towers, "Upland"), power_dbm=23)
    assert_marked(user, "Best links", "customers", "Coverage")
    page.sees(1, user.dock.stale.label.text())
    user.press("refresh")
    named("Best links").removeSelection()
    show_tab(user, "Network")
    page.sees(1)
    page.assert_finished()
    save_edits(user)
    reopen(user, tmp_path / "network.qgz")
    assert_marked(user)
