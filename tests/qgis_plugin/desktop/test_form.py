"""What the boxes accept, and whether they change the defaults or a link."""

import math

import pytest
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from .user import ELSEWHERE, RX, expected, project, rows


def shown(user, name):
    return user.dock.form.widgets[name].text()


def test_boxes_take_units(user):
    user.enter(frequency_hz="5.8 GHz", tx_height_m="100 ft", rx_height_m="461 masl", tx_power_dbm="5 W")
    assert user.messages == ""
    texts = [shown(user, name) for name in ("frequency_hz", "tx_height_m", "rx_height_m", "tx_power_dbm")]
    assert texts == ["5800 MHz", "30.48 m", "461 masl", "36.9897 dBm"]
    user.draw()
    wanted = expected(
        user.links,
        user.link,
        5800,
        tx_height_m=30.48,
        rx_height_amsl_m=461,
        tx_power_dbm=10 * math.log10(5000),
    )
    assert user.link["received_dbm"] == pytest.approx(wanted.received_dbm)
    assert shown(user, "rx_height_m") == "461 masl"
    user.enter(rx_height_m=12)
    assert user.dock.controller.result.used_rx_height_m == 12


def test_a_bare_number_is_in_the_shown_unit_and_the_other_boxes_take_units_too(user):
    user.enter(frequency_hz="433,92", sea_fraction=25, coverage_radius_m=3, tx_power_dbm="100 W ERP")
    params = user.settings.params
    assert (params.frequency_hz, params.sea_fraction, user.settings.coverage_radius_m) == (
        433.92e6,
        0.25,
        3000,
    )
    assert params.eirp_dbm == pytest.approx(52.15)
    user.enter(coverage_radius_m="5 mi", clutter_m="50ft", clearance_f1="80 %")
    assert (user.settings.coverage_radius_m, user.settings.terrain.clutter_m) == pytest.approx(
        (8046.72, 15.24)
    )
    assert user.settings.clearance_f1 == 0.8
    user.enter(clutter_m="", eirp_dbm="")
    assert (user.settings.terrain.clutter_m, user.settings.params.tx_power_dbm) == (0, None)
    assert user.messages == ""


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("frequency_hz", "5.8", "For 5.8 GHz, write 5.8GHz"),
        ("frequency_hz", "", "cannot be left empty"),
        ("tx_height_m", "tall", "'Tx height' is still 10 m. 'tall' is not a number"),
        ("tx_height_m", "5 W", "unknown unit"),
        ("rx_height_m", "-3", "cannot be -3 m"),
        ("tx_power_dbm", "30 ft", "is not a power"),
        ("coverage_radius_m", "9000 km", "range cannot be"),
    ],
)
def test_anything_else_is_refused_with_the_reason(user, name, text, said):
    before = user.settings, shown(user, name)
    user.enter(**{name: text})
    assert said in user.messages
    assert (user.settings, shown(user, name)) == before


def test_a_button_takes_what_is_still_being_typed_or_stops(user):
    user.draw()
    box = user.dock.form.widgets["tx_height_m"]
    for text, frequency_mhz, stored in (("50 ft", 900, (15.24, 900)), ("fifty", 450, (15.24, 900))):
        user.enter(frequency_hz=frequency_mhz)
        box.selectAll()
        QTest.keyClicks(box, text)
        user.press("apply")
        assert (user.link["tx_height_m"], user.link["frequency_mhz"]) == pytest.approx(stored)
    assert "'fifty' is not a number" in user.messages


def test_the_arrows_step(user):
    user.enter(rx_height_m="461masl", tx_height_m=0.5)
    keys = {"rx_height_m": Qt.Key.Key_Up, "tx_height_m": Qt.Key.Key_Down, "sensitivity_dbm": Qt.Key.Key_Up}
    for name, key in keys.items():
        QTest.keyClick(user.dock.form.widgets[name], key)
    assert [shown(user, name) for name in keys] == ["462 masl", "0 m", "-90 dBm"]


def test_working_on_one_link_leaves_the_defaults(user):
    user.enter(frequency_hz=900)
    user.draw()
    defaults = user.settings.params
    assert "This link" in user.dock.scope.label.text()
    user.enter(tx_height_m=140, frequency_hz=5800, tx_power_dbm=30, dem_error_m=2)
    user.choose("method", "deygout")
    user.press("apply")
    user.draw(ELSEWHERE, RX)
    assert user.settings.params == type(user.settings).load(project).params == defaults
    links = {(each["frequency_mhz"], each["tx_height_m"], each["method"]) for each in rows(user.links)}
    assert sum(each["loss_p95_db"] is not None for each in rows(user.links)) == 1
    assert links == {(5800, 140, "deygout"), (900, 10, "delta-bullington")}


def test_the_defaults_change_when_asked(user):
    user.draw()
    user.enter(tx_height_m=40)
    user.push(user.dock.scope.make_default)
    assert user.settings.params.tx_height_m == 40
    user.push(user.dock.scope.show_defaults)
    assert "Defaults" in user.dock.scope.label.text()
    user.enter(rx_height_m=3)
    assert (user.settings.params.rx_height_m, user.link["rx_height_m"]) == (3, 10)
