"""An unusable cell never fails its row if the first release ignored its column."""

import math

import numpy as np
import pandas as pd
import pytest

import diffgeo
from diffgeo import LinkParameters
from diffgeo.inputs import PER_LINK

from ..support import CASES
from .reading import read, run_links

FOLDER = CASES / "ignored_cells"
BUDGET = ("-f", "900", "--tx-power", "20", "--sensitivity", "-90")
WITH_SECTOR = LinkParameters(9e8, tx_power_dbm=20, beamwidth_deg=65, azimuth_deg=0)
READ_BY_THE_FIRST_RELEASE = {
    "frequency_hz",
    "k_factor",
    "tx_power_dbm",
    "sensitivity_dbm",
    *(f"{end}_{name}" for end in ("tx", "rx") for name in ("height_m", "gain_dbi", "feeder_loss_db")),
}


@pytest.mark.parametrize("cell", ["TBD", "-99999", "12 parsecs"])
@pytest.mark.parametrize("name", [name for name, row in PER_LINK.items() if row.group != "radios"])
def test_only_the_inputs_of_the_first_release_fail_a_row(name, cell):
    column = PER_LINK[name].short if name == "method" else PER_LINK[name].column
    links = read({column: [cell, None]}, WITH_SECTOR.with_values(rx_beamwidth_deg=65, rx_azimuth_deg=0))
    if name in READ_BY_THE_FIRST_RELEASE:
        assert list(links.found.errors) == [0]
        return
    assert links.found.errors == {}
    for text in (links.found.row_warnings[0], *links.found.warnings[:1]):
        assert f"'{cell}' in column '{column}' was ignored" in text
    for values in (links.radio | links.settings).values():
        np.testing.assert_equal(values[0], values[1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "field", "words"),
    [
        ("beamwidth_pair.csv", "beamwidth_deg", "'65/7' in column 'Beamwidth'"),
        ("azimuth_compass.csv", "azimuth_deg", "'NE' in column 'Azimuth'"),
        ("eirp_tbd.csv", "eirp_dbm", "'TBD' in column 'EIRP'"),
        ("pattern_pdf.csv", "pattern", "'sector.pdf' in column 'Pattern'"),
        ("unused_input.csv", "mdvar", "'x' in column 'mdvar'"),
    ],
)
def test_links_have_the_result_that_they_have_without_the_column(tmp_path, name, field, words):
    links, said = run_links(tmp_path, FOLDER / name, *BUDGET)
    assert links.loss_db[0] == pytest.approx(43.42, abs=0.005)
    without, _ = run_links(tmp_path, FOLDER / name, *BUDGET, "--column", f"{field}=", output="without.gpkg")
    assert links.received_dbm[0] == without.received_dbm[0]
    assert words in said
    assert words in links.warnings[0]


def test_a_site_stays_on_its_map(dem):
    sites = diffgeo.read_sites(FOLDER / "sites_eirp_tbd.csv")
    made = diffgeo.coverage(dem, sites, LinkParameters(9e8, tx_power_dbm=20), 300)
    assert made.server_names == ["A", "B"]
    assert "'TBD' in column 'EIRP'" in made.warnings[0]


def test_an_eirp_far_from_the_power_gives_a_warning(tmp_path):
    assert "gain of 35 dBi" in run_links(tmp_path, FOLDER / "eirp_and_power.csv", *BUDGET)[0].warnings[0]


@pytest.mark.parametrize(
    ("columns", "name", "right", "words"),
    [
        ({"Height A": [30, "tall"]}, "tx_height_m", 10, "'tall' in column 'Height A'"),
        ({"Tx Frequency": [18, 38]}, "frequency_hz", 1.2e9, "'38' in column 'Tx Frequency'"),
        ({"ERP (kW)": "TBD"}, "eirp_dbm", math.nan, "'TBD' in column 'ERP (kW)'"),
        ({"tx_height": 30, "Height unit": "storeys"}, "tx_height_m", 30, "'storeys' in column 'Height unit'"),
        ({"Height A": 30, "Height 1": 40}, "tx_height_m", 10, "'40' in column 'Height 1'"),
        ({"Tx Height": 30, "Height A": 40}, "tx_height_m", 30, "'40' in column 'Height A'"),
        ({"tx_lat_dir": "?"}, "tx_height_m", 10, "'?' in column 'tx_lat_dir'"),
    ],
)
def test_newer_headers_of_older_inputs_and_ambiguous_pairs(columns, name, right, words):
    links = read(columns)
    assert links.found.errors == {}
    assert links.radio[name][-1] == pytest.approx(right, nan_ok=True)
    assert words in links.found.row_warnings[len(links) - 1]


def test_a_column_that_the_user_named_is_strict():
    assert "'TBD'" in read({"P": "TBD"}, eirp_dbm="P").found.errors[0]


def test_two_columns_that_the_first_release_read_are_still_an_error():
    with pytest.raises(diffgeo.FileError, match="Both 'Tx Height' and 'Tx Mast'"):
        read({"Tx Height": 30, "Tx Mast": 40})


def test_many_ignored_cells_make_few_warnings_for_the_run_and_one_for_each_row():
    found = read({"EIRP": [f"see note {each}" for each in range(50)]}).found
    assert len(found.warnings) == 4
    assert "50 cells" in found.warnings[-1]
    assert "'see note 49'" in found.row_warnings[49]


def test_a_map_still_leaves_out_a_site_whose_azimuth_cannot_be_read(dem):
    sites = pd.DataFrame({"lat": [36.33, 36.34], "lon": -84.24, "azimuth": ["up", "90"]})
    assert "1 is left out" in diffgeo.coverage(dem, sites, WITH_SECTOR, 300).warnings[-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    "columns",
    [
        {"height_amsl_m": [30, None]},
        {"rx_height_amsl_m": [900, None]},
        {"Az": [120, None]},
        {"VBW": [7, None]},
        {"Coverage radius (m)": [-5, 1e9]},
        {"EIRP": ["TBD", "40"]},
    ],
)
def test_a_map_is_the_same_as_without_a_cell_that_it_cannot_use(dem, columns):
    sites, params = pd.DataFrame({"lat": [36.33, 36.335], "lon": -84.24}), LinkParameters(9e8, 25)
    made, without = (diffgeo.coverage(dem, each, params, 300) for each in (sites.assign(**columns), sites))
    np.testing.assert_array_equal(made.bands["loss_db"], without.bands["loss_db"])
    assert "was ignored" in " ".join(made.warnings)
