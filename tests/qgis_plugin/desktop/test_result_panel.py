"""The dock's table of the budget, the plot's arcs, and a page of text in their place."""

from qgis.PyQt.QtCore import Qt

from .user import expected, iface

ONE_HILL = (36.386, -84.345), (36.434, -84.347)


def test_the_budget_of_both_directions_is_in_view_in_a_small_dock(user):
    window, page = iface.mainWindow(), user.dock.panel.numbers
    window.setGeometry(0, 0, 1366, 768)
    user.enter(tx_power_dbm=27, tx_gain_dbi=12, rx_gain_dbi=20, sensitivity_dbm=-80)
    user.enter(return_power_dbm=20, return_sensitivity_dbm=-90)
    user.draw()
    height = user.dock.height()
    window.resizeDocks([user.dock], [330], Qt.Orientation.Vertical)
    user.look("27_budget")
    loss_db = expected(user.links, user.link).total_loss_db
    assert (
        f"Forward Return Power (dBm) 27.0 20.0 Antenna gains (dBi) 32.0 32.0 "
        f"Losses (dB) {-loss_db:.1f} {-loss_db:.1f} "
        f"Received signal level (dBm) {59 - loss_db:.1f} {52 - loss_db:.1f} Sensitivity (dBm) -80.0 -90.0 "
        f"Fade margin (dB) {139 - loss_db:.1f} {142 - loss_db:.1f} Planning margin"
    ) in " ".join(user.reads.split())
    assert page.cursorRect(page.document().find("Planning margin")).bottom() < page.viewport().height()
    assert page.horizontalScrollBar().maximum() == 0
    window.resizeDocks([user.dock], [height], Qt.Orientation.Vertical)


def test_the_arcs_are_shown_for_a_rounded_method_or_on_request(user):
    plot = user.dock.panel.plot

    def has_arcs():
        return {"Arc, exact", "Vertex"} <= {shape.label for shape in plot.scene.shapes}

    user.enter(tx_height_m=30)
    user.draw(*ONE_HILL)
    assert not has_arcs()
    user.push(plot.arcs_button)
    user.enter(tx_power_dbm=20)
    assert has_arcs()
    user.push(plot.arcs_button)
    assert not has_arcs()
    user.choose("method", "rounded-exact")
    user.look("28_arcs")
    assert has_arcs()
    user.choose("method", "deygout")
    assert not has_arcs()


def test_a_page_of_text_stays_scrolled_when_it_is_updated(user):
    panel = user.dock.panel
    panel.show_html("<p>Old</p>" * 500)
    user.wait()
    panel.text_page.verticalScrollBar().setValue(5000)
    panel.show_html("<p>New</p>" * 500)
    user.wait()
    assert panel.text_page.isVisible()
    assert panel.text_page.toPlainText().startswith("New")
    assert panel.text_page.verticalScrollBar().value() == 5000
