"""Processing's field pickers show the core's guess, and override it only when they are changed."""

import processing
import pytest
from qgis.core import QgsProcessingFeatureSourceDefinition

from .processing_dialog import Dialog
from .test_customers import Log
from .test_short_dialogs import JOB, points
from .user import ELSEWHERE, RX, TX, own_layer, project, rows

OF_TOWERS = "NAME_FIELD", "TX_HEIGHT_FIELD", "FREQUENCY_FIELD", "TX_POWER_FIELD", "TX_GAIN_FIELD"
OF_CUSTOMERS = "TARGET_NAME_FIELD", "RX_HEIGHT_FIELD", "RX_GAIN_FIELD", "SENSITIVITY_FIELD"


def best_link(towers, homes, **given):
    job = JOB | {"INPUT": towers, "TARGETS": homes, "LINKS": "TEMPORARY_OUTPUT"}
    (link,) = rows(processing.run("diffgeo:qualify", job | given)["LINKS"])
    return link


def test_the_pickers_follow_the_layer_and_the_columns_box(user):
    columns = {
        "Site": "Hill",
        "Mast (ft)": "100",
        "Freq (GHz)": "5.8",
        "ERP (W)": "4",
        "Gain": "17",
        "x1": "9",
    }
    towers, homes = points("Towers", TX, **columns), points("Homes", RX, name="Farm", Sens="-80", Gain="23")
    points("Others", ELSEWHERE, height_m="20", Power="solar")
    with Dialog("qualify", INPUT=towers, TARGETS=homes) as dialog:
        assert dialog.shows(*OF_TOWERS) == list(columns)[:5]
        assert dialog.shows(*OF_CUSTOMERS) == ["name", "", "Gain", "Sens"]
        assert "Tx antenna height (towers): Mast (ft)" in dialog.summaries["Columns"]
        assert [dialog.values[key] for key in (*OF_TOWERS, *OF_CUSTOMERS)] == [None] * 9
        dialog.choose("NAME_FIELD", "x1")
        dialog.panel.wrappers["COLUMNS"].wrappedWidget().setText("tx_height_m=x1")
        assert dialog.shows("NAME_FIELD", "TX_HEIGHT_FIELD") == ["x1", "x1"]
        dialog.panel.wrappers["COLUMNS"].wrappedWidget().setText("")
        dialog.choose("INPUT", "Others")
        assert dialog.shows(*OF_TOWERS) == ["", "height_m", "", "", ""]


def test_the_guess_applies_to_selected_features(user):
    towers = points("Towers", TX, height_m="30")
    towers.selectAll()
    with Dialog("coverage", INPUT=QgsProcessingFeatureSourceDefinition(towers.id(), True)) as dialog:
        assert dialog.shows("TX_HEIGHT_FIELD") == ["height_m"]


def test_a_picker_at_the_guess_changes_nothing(user):
    """An override would make the bad cell an error, and hide the height above sea level and the power."""
    fields = ["Mast A (ft)", "Tx Height (masl)", "EIRP (dBW)", "Power A", "Gain B"]
    cells = [("100", "", "6", "", "23"), ("", "900", "", "20", "23"), ("50", "", "6", "", "high")]
    links = own_layer([f"{each}:string" for each in fields], [([TX, RX], *each) for each in cells])
    with Dialog("linkloss", INPUT=links) as dialog:
        keys = "TX_HEIGHT_FIELD", "TX_POWER_FIELD", "RX_GAIN_FIELD"
        picked = dict(zip(keys, dialog.shows(*keys), strict=True))
    assert list(picked.values()) == ["Mast A (ft)", "EIRP (dBW)", "Gain B"]
    logs = Log(), Log()
    plain, at_guess = (
        rows(processing.run("diffgeo:linkloss", JOB | {"INPUT": links} | more, feedback=log)["OUTPUT"])
        for more, log in zip(({}, picked), logs, strict=True)
    )
    assert at_guess == plain
    assert logs[0].text.partition("Results")[0] == logs[1].text.partition("Results")[0]
    assert all(each["received_dbm"] for each in plain)


def test_each_layer_has_its_own_pickers(user):
    towers = points("Towers", TX, name="T", code="t1", height_m="30", pole="45")
    homes = points("Homes", RX, name="H", code="h1", height_m="5", pole="8")
    for picked, heights_m in (
        ({"TX_HEIGHT_FIELD": "pole"}, (45, 5)),
        ({"RX_HEIGHT_FIELD": "pole"}, (30, 8)),
        ({"TX_HEIGHT_FIELD": "pole", "RX_HEIGHT_FIELD": "pole"}, (45, 8)),
        ({"RX_HEIGHT_FIELD": "-", "RX_HEIGHT": 3}, (30, 3)),
        ({"TX_HEIGHT_FIELD": "-", "TX_HEIGHT": 3}, (3, 5)),
        ({"COLUMNS": "tx_height_ft=pole", "TX_HEIGHT_FIELD": "height_m"}, (30, 5)),
        ({"COLUMNS": "tx_height_ft=pole", "TX_HEIGHT_FIELD": "pole"}, (45 * 0.3048, 5)),
    ):
        link = best_link(towers, homes, **picked)
        assert (link["used_tx_height_m"], link["used_rx_height_m"]) == pytest.approx(heights_m), picked
    job = JOB | {"INPUT": towers, "TARGETS": homes}
    for key, name in (("NAME_FIELD", "t1"), ("TARGET_NAME_FIELD", "T")):
        assert rows(processing.run("diffgeo:qualify", job | {key: "code"})["OUTPUT"])[0]["best_site"] == name


@pytest.mark.parametrize(
    ("key", "header", "cell", "same_as"),
    [
        ("TX_HEIGHT_FIELD", "Pole (ft)", "100", {"height_m": "30.48"}),
        ("TX_HEIGHT_FIELD", "New height (masl)", "900", {"height_m": "", "Antenna height (masl)": "900"}),
        ("TX_POWER_FIELD", "Licence (W)", "1", {"power_dbm": "30"}),
        ("TX_POWER_FIELD", "Licensed ERP (W)", "1", {"power_dbm": "15.15"}),
        ("FREQUENCY_FIELD", "Band (GHz)", "5.8", {"frequency_mhz": "5800"}),
        ("TX_GAIN_FIELD", "Panel (dBd)", "10", {"gain_dbi": "12.15"}),
    ],
)
def test_a_picked_column_keeps_the_unit_and_the_form_in_its_header(user, key, header, cell, same_as):
    usual, homes = {"height_m": "20", "power_dbm": "10", "gain_dbi": "17"}, points("Homes", RX)
    picked = best_link(points("Towers", TX, **usual, **{header: cell}), homes, **{key: header})
    wanted = best_link(points("Towers", TX, **usual | same_as), homes)
    assert picked["received_dbm"] == pytest.approx(wanted["received_dbm"], abs=0.01)


def test_an_emptied_picker_reads_no_column(user):
    links = own_layer(["tx_height_m:double"], [([TX, RX], 30.0)])
    with Dialog("linkloss", INPUT=links, TX_HEIGHT=7, **JOB) as dialog:
        dialog.choose("TX_HEIGHT_FIELD", "")
        assert rows(processing.run("diffgeo:linkloss", dialog.values)["OUTPUT"])[0]["used_tx_height_m"] == 7


def test_a_layer_can_be_removed_while_the_dialog_is_open(user):
    towers, others = points("Towers", TX, height_m="30"), points("Others", RX, Mast="20")
    with Dialog("coverage", INPUT=towers) as dialog:
        for layer, shown in ((towers, "Mast"), (others, "")):
            project.removeMapLayer(layer)
            user.wait()
            assert dialog.shows("TX_HEIGHT_FIELD") == [shown]


def test_the_measurement_can_be_picked(user):
    cells = [([TX, RX], -90.0, -100.0, 150.0), ([RX, TX], -92.0, -102.0, 152.0)]
    links = own_layer(["RSSI:double", "evening:double", "total:double"], cells)
    with Dialog("compare", INPUT=links) as dialog:
        assert dialog.shows("LEVEL_FIELD", "LOSS_FIELD") == ["RSSI", ""]
    job = JOB | {"INPUT": links, "TX_POWER_DBM": 30}
    guessed, by_level, by_loss = (
        processing.run("diffgeo:compare", job | more)["BIAS_DB"]
        for more in ({}, {"LEVEL_FIELD": "evening"}, {"LOSS_FIELD": "total"})
    )
    assert (guessed - by_level, guessed - by_loss) == pytest.approx((10, 30))
