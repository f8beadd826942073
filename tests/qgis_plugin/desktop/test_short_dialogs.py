"""Processing's dialogs show the main inputs, and summarize every value in a collapsed group."""

import re
import sys
from pathlib import Path

import processing
import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
)
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QLineEdit

from ...support import ROOT, SAMPLE_DEM
from .processing_dialog import Dialog
from .test_customers import Log
from .user import RX, TX, own_layer, project, rows

ALGORITHMS = ("linkloss", "profiles", "coverage", "relay", "qualify", "pairs", "compare", "place", "mesh")
JOB = {"DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 900, "OUTPUT": "TEMPORARY_OUTPUT"}


def algorithm(name):
    return QgsApplication.processingRegistry().algorithmById(f"diffgeo:{name}")


def points(name, place, file=None, /, **columns):
    fields = [f"{each}:string" for each in columns]
    layer = own_layer(fields, [([place], *columns.values())], file, kind="Point")
    layer.setName(name)
    return layer


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_dialog_is_short_and_its_groups_hold_the_rest(user, name):
    with Dialog(name) as dialog:
        assert len(dialog.visible) <= 16
        assert dialog.summaries == {}
        if name in ("coverage", "qualify"):
            assert {"RX_HEIGHT", "RX_GAIN_DBI", "SENSITIVITY_DBM", "RX_RADIO"} <= dialog.visible
        for group in dialog.panel.groups.values():
            assert group.form.rows.rowCount() <= 13
            group.button.click()
        assert dialog.visible == {each.name() for each in algorithm(name).parameterDefinitions()}


def test_a_closed_group_lists_its_values(user):
    user.enter(clutter_m=8, rx_feeder_loss_db=0, rain_rate_mm_h=42)
    with Dialog("linkloss", POLARIZATION=1, SEA_LEVEL=True, DEM_TILES=[user.settings.dem_layer]) as dialog:
        group = dialog.panel.groups["Antenna patterns"]
        QTest.mouseClick(group.button, Qt.MouseButton.LeftButton)
        box = dialog.panel.wrappers["TILT_DEG"].wrappedWidget().findChild(QLineEdit)
        box.selectAll()
        QTest.keyClicks(box, "2\t")
        QTest.mouseClick(group.button, Qt.MouseButton.LeftButton)
        assert re.fullmatch(r"More DEM layers: .+; Sea at 0 m; Clutter \(m\): 8", dialog.summaries["Terrain"])
        assert dialog.summaries | {"Terrain": ""} == {
            "Terrain": "",
            "Path and method": "Polarization: vertical",
            "Link budget": "Receiver's feeder loss (dB): 0",
            "Antenna patterns": "Tilt (°): 2",
            "Rain and multipath": "Rain rate (mm/h): 42",
        }


@pytest.mark.parametrize("name", ["coverage", "qualify"])
def test_sites_do_not_get_the_antennas_of_the_docks_link(user, name):
    user.enter(
        rx_gain_dbi=35, tx_power_dbm=24, rx_height_m=40, beamwidth_deg=2, k_factor=1, coverage_radius_m=4
    )
    with Dialog(name, INPUT=points("Towers", TX), TARGETS=points("Homes", RX)) as dialog:
        values = dialog.values
    assert [values[key] for key in ("RX_GAIN_DBI", "TX_POWER_DBM", "RX_HEIGHT", "BEAMWIDTH_DEG")] == [
        None
    ] * 4
    assert (float(values["K_FACTOR"]), values["DEM"]) == (1, user.settings.dem_layer)
    assert values["RADIUS_M" if name == "coverage" else "WITHIN_M"] == 4000


def test_the_history_restores_a_run_whatever_the_dock_now_has(user, tmp_path):
    towers = points("Towers", TX, tmp_path / "towers.gpkg", height_m="30", pole="12")
    homes = points("Homes", RX, tmp_path / "homes.gpkg", height_m="5")
    with Dialog("qualify", INPUT=towers, TARGETS=homes, TILT_DEG=3, RX_GAIN_DBI=20) as dialog:
        dialog.choose("TX_HEIGHT_FIELD", "pole")
        dialog.choose("RX_HEIGHT_FIELD", "")
        context = dialog.panel.processing_context
        command = algorithm("qualify").asPythonCommand(dialog.values, context)
    user.enter(clutter_m=8, k_factor=1, rain_rate_mm_h=42, frequency_hz=900)
    user.choose("method", "deygout")
    opened = eval(
        command.replace("processing.run(", "processing.createAlgorithmDialog("), {"processing": processing}
    )
    again = algorithm("qualify").asPythonCommand(opened.createProcessingParameters(), context)
    opened.close()
    assert "'TX_HEIGHT_FIELD':'pole'" in command
    assert again == command


def test_a_model_keeps_its_values_and_gains_none_from_the_dock(user):
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    user.enter(clutter_m=8, rx_gain_dbi=35)
    stored = {"TILT_DEG": 3, "METHOD": 2, "COLUMNS": "tx_height_ft=Pole", "SEA_LEVEL": True}
    model, child = QgsProcessingModelAlgorithm(), QgsProcessingModelChildAlgorithm("diffgeo:linkloss")
    for key, value in stored.items():
        child.addParameterSources(key, [QgsProcessingModelChildParameterSource.fromStaticValue(value)])
    child_id = model.addChildAlgorithm(child)
    dialog = ModelerParametersDialog(algorithm("linkloss").create(), model, child_id)
    sources = dialog.createAlgorithm().parameterSources()
    saved = {key: sources[key][0].staticValue() for key in (*stored, "RX_GAIN_DBI", "CLUTTER_M")}
    assert {key: saved[key] for key in stored} == stored
    assert not saved["RX_GAIN_DBI"]
    assert not saved["CLUTTER_M"]


def test_the_plain_dialog_opens_if_processing_has_changed(user, monkeypatch):
    monkeypatch.setitem(sys.modules, "diffgeo_qgis.processing.window.panel", None)
    with Dialog("coverage", INPUT=points("Towers", TX), **JOB) as dialog:
        assert not hasattr(dialog.panel, "groups")
        assert "RX_GAIN_DBI" in dialog.visible
        assert dialog.values["FREQUENCY_MHZ"] == 900


def test_towers_and_customers_are_not_the_same_layer_by_accident(user):
    points("Towers", TX), points("Homes", RX)
    with Dialog("qualify") as dialog:
        assert dialog.shows("TARGETS") == [""]
        for key in ("INPUT", "TARGETS"):
            dialog.choose(key, "Towers")
        before = len(project.mapLayers())
        dialog.window.runButton().click()
        user.wait()
        assert (
            "'Towers' and 'Customers' are the same layer" in dialog.window.messageBar().currentItem().text()
        )
        assert len(project.mapLayers()) == before
        dialog.choose("TARGETS", "Homes")
        dialog.window.setParameters({"FREQUENCY_MHZ": 900})
        dialog.window.runButton().click()
        user.wait()
        assert len(rows(project.mapLayer(dialog.window.results()["OUTPUT"]))) == 1


def test_a_script_with_one_layer_for_both_runs_with_a_warning(user):
    sites, log = own_layer([], [([TX],), ([RX],)], kind="Point"), Log()
    made = processing.run("diffgeo:qualify", JOB | {"INPUT": sites, "TARGETS": sites}, feedback=log)
    assert len(rows(made["OUTPUT"])) == 2
    assert "'Towers' and 'Customers' are the same layer" in log.text


@pytest.mark.parametrize(
    ("columns", "given", "warns"),
    [
        ({}, {}, False),
        ({}, {"TX_POWER_DBM": 20}, True),
        ({"eirp_dbm": "36", "gain_dbi": "17"}, {}, True),
        ({}, {"TX_POWER_DBM": 20, "RX_GAIN_DBI": 0}, False),
        ({"power_dbm": "20", "CPE gain": "0"}, {}, False),
        (
            {"power_dbm": "20"},
            {"RADIOS": str(ROOT / "sample_dem/radios.csv"), "RX_RADIO": "Example sector"},
            False,
        ),
    ],
)
def test_coverage_warns_if_nothing_gives_the_receivers_gain(user, columns, given, warns):
    log, job = Log(), JOB | {"INPUT": points("Towers", TX, **columns), "RADIUS_M": 500}
    processing.run("diffgeo:coverage", job | given, feedback=log)
    assert ("an antenna of 0 dBi. Set 'Receiver's gain'" in log.text) == warns


@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_help_link_opens_a_page_that_the_plugin_carries(new_user, name):
    page = Path(QUrl(algorithm(name).helpUrl()).toLocalFile()).read_text("utf-8")
    assert f"<h1>{algorithm(name).displayName()}</h1>" in page
    assert algorithm(name).shortHelpString() in page
    assert not re.search(r"`|\*\*|]\(", page)
    assert set(re.findall(r'href="#?([^"]*)"', page)) <= set(re.findall(r'id="([^"]*)"', page))
    pickers = {each.name() for each in algorithm(name).parameterDefinitions() if each.type() == "field"}
    assert set(re.findall(r"<code>(\w+_FIELD|WEIGHT)</code>", page)) == pickers
