import ast
import re

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio

import diffgeo
from diffgeo.cli.flags import flag_names
from diffgeo.inputs import INPUTS, parse_overrides, split_overrides
from diffgeo.naming import named, using_names
from qgis_plugin.input_names import algorithm_names, dock_name, for_qgis

from .cli.running import HILL_LINK, run, run_json
from .messages import PYTHON_ONLY, core_modules, ids_in_messages, texts_in
from .support import SAMPLE_DEM, north_up, write_raster

# At 18 GHz, a budget without a rain rate gets a warning that names it.
RAINLESS = ("-f", "18GHz", "--tx-power", 20, "--sensitivity", -70)


@pytest.mark.slow
def test_no_message_in_the_core_names_a_flag():
    modules = dict(core_modules())
    # It quotes the command of another program.
    del modules["present/matplotlib_check.py"]
    spelled = {
        (name, text)
        for name, module in modules.items()
        for text in texts_in(module)
        if re.search("--[a-z]", text)
    }
    from_the_table = {
        (name, node.lineno)
        for name, module in modules.items()
        for node in ast.walk(module)
        if isinstance(node, ast.Attribute) and node.attr == "option"
    }
    assert spelled | from_the_table == set()


@pytest.mark.slow
def test_every_id_has_a_flag():
    ids, flag = ids_in_messages() - PYTHON_ONLY, flag_names([])
    assert {"rain_rate_mm_h", "dem_crs", "columns", "radius_m"} <= ids
    assert [each for each in ids | INPUTS.keys() if not flag(each)] == []
    assert [flag(each) for each in ("step_m", "columns", "tx_height_amsl_m", "values")] == [
        "--step",
        "--column",
        "--tx-height",
        "--at",
    ]


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("The sites' own `step_m`, or the link's `step_m`.", "The sites' own STEP, or the link's STEP."),
        ("'Bob's `step_m`' is empty: set `step_m`.", "'Bob's `step_m`' is empty: set STEP."),
        ('Use x="`step_m`" or `step_m`.', 'Use x="`step_m`" or STEP.'),
        ("At 36° 23' 10\" N, set `step_m` or 'x'.", "At 36° 23' 10\" N, set STEP or 'x'."),
        ("`unknown` and step_m stay.", "`unknown` and step_m stay."),
    ],
)
def test_only_ids_outside_quotes_are_replaced(message, shown):
    with using_names({"step_m": "STEP"}.get):
        assert named(message) == shown
    assert named(message) == message


@pytest.mark.slow
def test_python_shows_the_id(tmp_path):
    ground = diffgeo.Profile([0, 3000, 6000], [0, 0, 0])
    result = diffgeo.analyze(
        ground, diffgeo.LinkParameters(18e9, 50, 50, tx_power_dbm=20, sensitivity_dbm=-70)
    )
    assert "`rain_rate_mm_h`" in " ".join(result.warnings)
    diffgeo.write_report(result, tmp_path / "a.html")
    assert "`rain_rate_mm_h`" in (tmp_path / "a.html").read_text("utf-8")


def assert_names_the_flag(text, flag="--rain-rate"):
    assert flag in text
    assert "`" not in text


@pytest.mark.slow
def test_all_that_a_link_writes_names_flags(tmp_path):
    report, plot, table = tmp_path / "a.html", tmp_path / "a.svg", tmp_path / "a.csv"
    said = run("link", *HILL_LINK, *RAINLESS, "--clutter", 5, "--report", report, "--plot", plot).output
    (record,) = run_json("link", *HILL_LINK, *RAINLESS, "--clutter", 5, "--details")
    run("sweep", *HILL_LINK, *RAINLESS, "--over", "rx-height", "--at", 5, "--at", 9, "-o", table)
    for text in (said, str(record), report.read_text("utf-8"), table.read_text("utf-8")):
        assert_names_the_flag(text)
    # An SVG has each text in a comment, in which two dashes are kept apart.
    assert_names_the_flag(plot.read_text("utf-8"), "-rain-rate")


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".csv", ".gpkg"])
def test_a_layer_names_flags_and_keeps_the_users_text(tmp_path, suffix):
    row = {"name": "`step_m`", "tx_lat": 36.386, "tx_lon": -84.345, "rx_lat": 36.434, "rx_lon": -84.347}
    pd.DataFrame([row]).to_csv(tmp_path / "in.csv", index=False)
    links = ("links", tmp_path / "in.csv", "--dem", SAMPLE_DEM, *RAINLESS)
    (printed,) = run_json(*links, "-o", tmp_path / f"out{suffix}")
    for record in (printed, geopandas.read_file(tmp_path / f"out{suffix}").iloc[0]):
        assert_names_the_flag(str(record["warnings"]))
        assert record["name"] == "`step_m`"


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".xlsx"])
def test_a_layer_that_is_computed_in_its_own_file_names_flags_too(tmp_path, suffix):
    row = {"tx_lat": 36.386, "tx_lon": -84.345, "rx_lat": 36.434, "rx_lon": -84.347}
    pd.DataFrame([row]).to_csv(tmp_path / "in.csv", index=False)
    output = tmp_path / f"out{suffix}"
    for source in (tmp_path / "in.csv", output):
        run_json("links", source, "--dem", SAMPLE_DEM, *RAINLESS, "-o", output)
    assert_names_the_flag(diffgeo.read_links(output)["warnings"].iloc[0])


def test_a_maps_metadata_names_flags(tmp_path):
    sea_bed = write_raster(
        tmp_path / "dem.tif", np.full((50, 50), -200, "float32"), north_up(-84.5, 36.5, 0.01)
    )
    site = ("--dem", sea_bed, "--tx", "36.3,-84.25", "--radius", "3km", "-f", 900)
    run("coverage", *site, "-o", tmp_path / "a.tif")
    with rasterio.open(tmp_path / "a.tif") as raster:
        assert_names_the_flag(raster.tags()["warnings"], "--sea-level")


def test_qgis_shows_the_docks_label_or_the_algorithms_description():
    message = "Set `tx_power_dbm`, `resolution_m` or `step_m`."
    assert for_qgis(message) == "Set 'Power', 'Resolution' in Processing or 'Step'."
    descriptions = {
        "TX_POWER_DBM": "Transmitter's power (dBm)",
        "RESOLUTION_M": "Resolution (m); 0 is the DEM's",
    }
    with using_names(algorithm_names(descriptions)):
        assert for_qgis(message) == "Set 'Transmitter's power', 'Resolution' or 'Step'."
    assert all(map(dock_name, INPUTS))


def test_advice_on_several_columns_can_be_pasted_into_the_box():
    said = for_qgis('`columns` tx_height_m="Mast A" `columns` rx_height_m="Mast B"')
    pasted = said.removeprefix("'Columns' ")
    assert parse_overrides(split_overrides(pasted)) == {"tx_height_m": "Mast A", "rx_height_m": "Mast B"}
