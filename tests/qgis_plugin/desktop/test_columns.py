"""Columns with the user's headers, in the dock and in Processing."""

import processing
import pytest
from qgis.core import QgsProcessingFeedback
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QDialog

from ...support import CASES, SAMPLE_DEM, read_raster
from .user import OUT, RX, TX, expected, own_layer

COMMON = {"DEM": str(SAMPLE_DEM), "OUTPUT": "TEMPORARY_OUTPUT"}
CLEAN = [(36.297, -84.228), (36.230, -84.155)]


def processed(name, **given):
    feedback = QgsProcessingFeedback()
    given = COMMON | {"INPUT": str(CASES / "links" / name)} | given
    (link,) = processing.run("diffgeo:linkloss", given, feedback=feedback)["OUTPUT"].getFeatures()
    return link, feedback.textLog()


def test_processing_lists_the_columns_read_and_accepts_overrides(user):
    link, log = processed("misspelt.csv")
    assert "Columns 'tx_hieght' and 'rx_hieght' were ignored" in log
    assert "'Columns'" in link["warnings"]
    link, log = processed("misspelt.csv", COLUMNS="tx_height_m=tx_hieght; rx_height_m=rx_hieght")
    assert link["loss_db"] == pytest.approx(17.66, abs=0.005)
    assert "transmitter's antenna height: 'tx_hieght', in m above ground" in log
    assert "--" not in log
    link, log = processed("misspelt.csv", COLUMNS="tx_height_m=rx_hieght; tx_height_ft=tx_hieght")
    assert "One field of 'Columns' was given more than once: 'tx_height_ft=tx_hieght' is used" in log


@pytest.mark.parametrize(
    ("name", "given", "field", "right"),
    [
        ("ends_a_b.csv", {}, "loss_db", 17.66),
        ("above_sea_level.csv", {}, "loss_db", 17.66),
        ("utm.csv", {"COLUMNS_CRS": "EPSG:32616"}, "loss_db", 17.66),
        ("thousands_point.csv", {}, "loss_db", 29.65),
        ("watts.csv", {}, "received_dbm", -94.6),
        ("clean.csv", {"EIRP_DBM": 50, "TX_GAIN_DBI": 20}, "received_dbm", -81.6),
    ],
)
def test_processing_reads_as_the_command_line_does(user, name, given, field, right):
    assert processed(name, **given)[0][field] == pytest.approx(right, abs=0.05)


def test_a_gain_that_is_not_set_is_the_patterns(user, tmp_path):
    given = {"INPUT": own_layer([], [([TX],)], kind="Point"), "DEM": str(SAMPLE_DEM), "RADIUS_M": 500}
    given |= {"FREQUENCY_MHZ": 900, "TX_POWER_DBM": 30, "PATTERN": str(CASES / "patterns/omni.msi")}
    levels_dbm = []
    for gain in (None, 0):
        file = tmp_path / f"{gain}.tif"
        processing.run("diffgeo:coverage", given | {"TX_GAIN_DBI": gain, "OUTPUT": str(file)})
        levels_dbm.append(read_raster(file)[0]["received_dbm"][4, 4])
    assert levels_dbm[0] - levels_dbm[1] == pytest.approx(15, abs=1e-3)


def computed(user, fields, features):
    layer = own_layer(fields, features)
    user.choose("link_layer", layer)
    user.press("compute")
    layer.selectByIds([next(layer.getFeatures()).id()])
    user.wait()
    return layer


def test_the_dock_warns_of_a_column_and_accepts_an_override(user):
    layer = computed(user, ["Hauteur:double"], [([TX, RX], 100.0)])
    assert "Column 'Hauteur' was ignored" in user.messages
    assert "Column 'Hauteur' was ignored" in user.reads

    def answer():
        dialog = QApplication.activeModalWidget()
        dialog.setTextValue("tx_height_ft=Hauteur")
        dialog.grab().save(str(OUT / "columns_dialog.png"))
        dialog.accept()

    QTimer.singleShot(200, answer)
    user.press("columns")
    user.press("compute")
    (link,) = layer.getFeatures()
    assert link["loss_db"] == pytest.approx(expected(layer, link, tx_height_m=30.48).loss_db)
    assert "'Hauteur', in ft above ground" in user.reads
    user.look("columns")
    again = processing.run("diffgeo:linkloss", COMMON | {"INPUT": layer, "FREQUENCY_MHZ": 900})["OUTPUT"]
    assert next(again.getFeatures())["used_tx_height_m"] == pytest.approx(30.48)


def test_the_dock_writes_in_the_users_units_and_leaves_the_rest_as_typed(user):
    fields = ["Tx Height (masl):double", "Rx Height:string", "Tx Power (W):double", "Power:string"]
    layer = computed(user, fields, [(CLEAN, 461.4, "65 ft", 5.0, "solar")])
    assert user.dock.form.widgets["tx_height_m"].text() == "461.4 masl"
    user.enter(tx_power_dbm=40)
    user.press("apply")
    (link,) = layer.getFeatures()
    assert link.attributes()[:4] == [461.4, "65 ft", pytest.approx(10), "solar"]
    user.enter(tx_height_m=50)
    user.press("apply")
    assert next(layer.getFeatures())["used_tx_height_m"] == 50


def test_a_height_under_the_ground_is_ignored_by_the_dock_and_by_every_algorithm(user):
    user.enter(tx_height_m=35)
    layer = computed(user, ["Tx Height (masl):double"], [([TX, RX], 30.0)])
    wanted = expected(layer, user.link, tx_height_m=35)
    assert user.link["loss_db"] == pytest.approx(wanted.loss_db)
    assert user.dock.controller.result.loss_db == pytest.approx(wanted.loss_db)
    assert "The cell was ignored, and 35 m above ground was used" in user.reads
    user.look("height_under_the_ground")
    user.enter(rx_height_m=25)
    user.press("apply")
    assert (user.link["Tx Height (masl)"], user.link["used_tx_height_m"]) == (30, 35)
    for command in ("masts", "sweep_frequency"):
        user.press(command)
        assert "below the ground" not in user.messages
    user.press("relay")
    assert "The best relay site is at" in user.messages
    assert "35 m above ground was used" in user.messages
    for window in user.dock.findChildren(QDialog):
        window.close()

    feedback, given = QgsProcessingFeedback(), COMMON | {"INPUT": layer, "SAMPLES": "TEMPORARY_OUTPUT"}
    samples = processing.run("diffgeo:profiles", given, feedback=feedback)["SAMPLES"]
    assert next(samples.getFeatures())["clear_m"] == pytest.approx(35)
    assert "35 m above ground was used" in feedback.textLog()
    given = COMMON | {"INPUT": layer, "SITES": "TEMPORARY_OUTPUT", "COUNT": 2}
    assert processing.run("diffgeo:relay", given)["SITES"].featureCount() == 2
