import csv

import processing
import pytest
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QDialog, QPushButton

from ...support import SAMPLE_DEM, SAMPLE_LINKS
from .user import OUT, RX, TX, answer_file_dialog, expected, own_layer, project, rows

HILL = (36.386, -84.345), (36.434, -84.347)


def offer(user):
    user.press("masts")
    (dialog,) = [each for each in user.dock.findChildren(QDialog) if each.isVisible()]
    return dialog


def pick(user, dialog, raised):
    dialog.answers[raised].click()
    user.push(dialog.apply_button)


def test_minimum_heights_offers_three_answers_and_changes_only_what_is_picked(user):
    user.draw()
    before, defaults = rows(user.links), user.settings.params
    dialog = offer(user)
    dialog.grab().save(str(OUT / "12_minimum_heights.png"))
    assert [each.isEnabled() for each in dialog.answers.values()] == [True] * 3
    dialog.reject()
    assert rows(user.links) == before

    for raised, changed in (("equal", (True, True)), ("tx", (True, False)), ("rx", (False, True))):
        pick(user, offer(user), raised)
        assert (user.link["tx_height_m"] > 10, user.link["rx_height_m"] > 10) == changed
        assert 0.6 <= user.link["clearance_f1"] < 0.61
        user.undo(user.links)
        assert rows(user.links) == before

    user.choose("raised", "the receiver's antenna")
    user.enter(clearance_f1="", max_loss_db=6)
    user.push(offer(user).apply_button)
    assert user.link["tx_height_m"] == 10
    assert 5.9 < user.link["loss_db"] <= 6
    assert type(user.settings).load(project).clearance_f1 is None

    user.enter(min_margin_db=10)
    user.press("masts")
    assert "A fade margin needs a link budget. Set 'Power'" in user.messages
    user.draw(*HILL)
    assert user.settings.params == defaults
    assert user.dock.controller.result.used_rx_height_m == 10


def test_minimum_heights_lowers_a_tower_only_when_asked(user):
    user.enter(tx_height_m=140)
    user.draw()
    dialog = offer(user)
    dialog.grab().save(str(OUT / "12_minimum_heights_tower.png"))
    assert "Lower the transmitter's antenna from 140 to" in dialog.answers["equal"].text()
    assert not any(each.isEnabled() for each in dialog.answers.values() if "ower the" in each.text())
    assert not dialog.answers["equal"].isEnabled()
    dialog.may_lower.click()
    pick(user, dialog, "equal")
    assert user.link["tx_height_m"] == user.link["rx_height_m"] < 140


def test_heights_found_for_a_link_that_has_changed_are_not_applied(user):
    user.draw()
    dialog = offer(user)
    user.edit(user.links, user.link.id(), frequency_mhz=100)
    pick(user, dialog, "rx")
    assert user.link["rx_height_m"] == 10
    assert "Press Minimum Antenna Heights again" in user.messages


def test_sweeps_and_the_trade_off_open_in_windows(user, tmp_path):
    user.draw()
    for command in ("trade_off", "sweep_k-factor", "sweep_rx-height"):
        user.press(command)
        (window,) = [each for each in user.dock.findChildren(QDialog) if each.isVisible()]
        window.grab().save(str(OUT / f"13_{command}.png"))
        if command == "sweep_rx-height":
            (button,) = [each for each in window.findChildren(QPushButton) if "Table" in each.text()]
            QTimer.singleShot(200, lambda: answer_file_dialog(tmp_path / "sweep.csv"))
            user.push(button)
        window.close()
    with (tmp_path / "sweep.csv").open() as file:
        *_, last = csv.DictReader(file)
    assert float(last["loss_db"]) == pytest.approx(expected(user.links, user.link, rx_height_m=100).loss_db)


def test_the_report(user, tmp_path):
    user.draw()
    user.press("export_report", tmp_path / "link.html")
    page = (tmp_path / "link.html").read_text()
    assert f"Diffraction loss: {user.link['loss_db']:.1f} dB" in page
    assert page.count("data:image/png") == 2


def test_full_wave_comes_from_the_background_with_its_field(user):
    user.enter(frequency_hz=450, tx_height_m=30)
    user.choose("method", "full-wave")
    user.press("draw")
    user.click(HILL[0])
    user.move(HILL[1])
    assert "full-wave will be computed after you click" in user.reads
    assert not user.dock.commands["export_report"].isEnabled()
    user.click(HILL[1])
    user.look("14_full_wave")
    wanted = expected(user.links, user.link, 450, tx_height_m=30, method="full-wave")
    assert user.link["loss_db"] == user.link["loss_full_wave_db"] == pytest.approx(wanted.loss_db)
    assert f"{wanted.loss_db:.1f} dB (full-wave)" in user.reads
    assert user.dock.panel.plot.field is not None


def test_a_dem_error_gives_ranges_in_the_dock_and_in_processing(user):
    user.enter(dem_error_m=4)
    user.draw()
    user.look("15_dem_error")
    wanted = expected(user.links, user.link, dem_error_m=4)
    assert user.link["loss_p95_db"] == pytest.approx(wanted.loss_p95_db)
    assert f"to {wanted.loss_p95_db:.1f} dB in 90 % of the trials" in user.reads
    given = {"INPUT": user.links, "DEM": str(SAMPLE_DEM), "DEM_ERROR_M": 8, "OUTPUT": "TEMPORARY_OUTPUT"}
    (row,) = rows(processing.run("diffgeo:linkloss", given)["OUTPUT"])
    assert row["loss_p95_db"] == pytest.approx(expected(user.links, user.link, dem_error_m=8).loss_p95_db)


def test_the_relay_button(user):
    user.enter(frequency_hz=5800, tx_power_dbm=25, tx_gain_dbi=23, rx_gain_dbi=23, sensitivity_dbm=-80)
    user.enter(relay_height_m="50 ft")
    user.draw()
    for _ in range(2):
        user.press("relay")
    user.look("16_relay_button")
    assert "The best relay site is at" in user.messages
    (sites,), (worse_hop,) = project.mapLayersByName("Relay sites"), project.mapLayersByName("Worse hop (dB)")
    assert worse_hop.renderer().type() == "singlebandpseudocolor"
    best, end = rows(sites)[0], user.link.geometry().asPolyline()[0]
    hop = own_layer([], [([(end.y(), end.x()), (best["lat"], best["lon"])],)])
    wanted = expected(hop, next(hop.getFeatures()), 5800, rx_height_m=15.24)
    assert best["hop1_margin_db"] == pytest.approx(25 + 23 + 23 + 80 - wanted.total_loss_db, abs=0.01)


def test_relay_sites(user):
    budget = {"TX_POWER_DBM": 25, "TX_GAIN_DBI": 23, "RX_GAIN_DBI": 23, "SENSITIVITY_DBM": -80}
    given = budget | {"DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 5800, "COUNT": 3}
    given |= dict.fromkeys(("OUTPUT", "SITES"), "TEMPORARY_OUTPUT")
    made = processing.runAndLoadResults("diffgeo:relay", given | {"INPUT": own_layer([], [([TX, RX],)])})
    user.look("16_relay")
    best, *others = rows(project.mapLayer(made["SITES"]))
    assert (best["rank"], len(others)) == (1, 2)
    relay = best["lat"], best["lon"]
    hops = own_layer([], [([TX, relay],), ([relay, RX],)])
    radio = {name.lower(): value for name, value in budget.items()}
    margins_db = [expected(hops, each, 5800, **radio).margin_db for each in hops.getFeatures()]
    assert best["margin_db"] == pytest.approx(min(margins_db), abs=0.01)
    assert best["margin_db"] > 20
    with pytest.raises(QgsProcessingException, match=r"the layer has 8\. Select one"):
        processing.run("diffgeo:relay", given | {"INPUT": str(SAMPLE_LINKS)})
