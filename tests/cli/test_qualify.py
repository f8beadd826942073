import shutil

import numpy as np
import pandas as pd
import pytest

import diffgeo
from diffgeo.inputs import result_columns

from ..support import SAMPLE_CUSTOMERS, SAMPLE_DEM, SAMPLE_TOWERS, contents, rows
from .running import run

FORMATS = ["csv", "gpkg", "shp", "geojson", "xlsx", "kml", "gpx"]


def qualify(*options, towers=SAMPLE_TOWERS, to=SAMPLE_CUSTOMERS, within="12km", status=0):
    return run(
        "qualify", towers, "--to", to, "--within", within, "--dem", SAMPLE_DEM, *options, status=status
    )


def numbers(frame, name):
    return pd.to_numeric(frame[result_columns(list(frame.columns))[name]]).to_numpy(float, na_value=np.nan)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", FORMATS)
def test_running_again_on_the_output_replaces_the_results(tmp_path, suffix):
    first, again, direct = tmp_path / f"first.{suffix}", tmp_path / "again.csv", tmp_path / "direct.csv"
    qualify("-o", first, "--method", "deygout", within="4km")
    qualify("-o", again, to=first)
    qualify("-o", direct)
    qualify("-o", first, to=first)
    wanted = diffgeo.read_sites(direct)
    for ours in map(diffgeo.read_sites, (again, first)):
        assert len(ours.columns) == len(wanted.columns)
        assert ours["best_site"].fillna("").tolist() == wanted["best_site"].fillna("").tolist()
        for name in ("margin_db", "min_rx_height_m", "runner_up_margin_db"):
            np.testing.assert_allclose(numbers(ours, name), numbers(wanted, name), atol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [each for each in FORMATS if each != "gpx"])
def test_a_customer_with_no_position_keeps_its_row(tmp_path, suffix):
    customers, out = tmp_path / "customers.csv", tmp_path / f"out.{suffix}"
    customers.write_text("id,lat,lon\n007,36.33,-84.17\n008,,\n009,36.34,-84.15\n")
    assert "Customer 2: " in qualify("-o", out, to=customers).stderr
    written = diffgeo.read_sites(out)
    assert written["id"].tolist() == ["007", "008", "009"]
    assert written["verdict"].iloc[1] == "failed"


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "gpkg", "shp"])
def test_the_links_give_the_same_numbers_with_no_option(tmp_path, suffix):
    towers, customers = tmp_path / "towers.csv", tmp_path / "customers.csv"
    towers.write_text("Label,lat,lon,Hauteur,Gain (dBi)\nA,36.365,-84.1633,100,17\nB,36.2758,-84.1692,130,\n")
    customers.write_text("Label,lat,lon,Height (m)\nP,36.33,-84.17,4\nQ,36.29,-84.2,\nR,36.31,-84.12,7\n")
    out, links, again = tmp_path / "out.csv", tmp_path / f"links.{suffix}", tmp_path / "again.csv"
    options = (
        "-f 5.8GHz --rx-height 6 --eirp 36 --tx-gain 12 --rx-gain 23 --sensitivity -78 --k-factor 1 "
        "--polarization vertical --method deygout --column tx_height_ft=Hauteur --column name=Label"
    )
    printed = qualify("-o", out, "--links", links, *options.split(), towers=towers, to=customers).stdout
    assert "transmitter's antenna height: 'Hauteur' of the towers, in ft" in printed
    said = "--column", "tx_height_ft=Hauteur"
    run("links", links, "--dem", SAMPLE_DEM, "-o", again, *said)
    for customer, link in zip(rows(out), rows(again), strict=True):
        assert (link["tx_Label"], link["rx_Label"]) == (customer["best_site"], customer["Label"])
        assert (link["method"], float(link["used_k_factor"])) == ("deygout", 1)
        assert float(link["used_tx_height_m"]) == pytest.approx({"A": 30.48, "B": 39.624}[link["tx_Label"]])
        assert float(link["used_rx_height_m"]) == {"P": 4, "Q": 6, "R": 7}[link["rx_Label"]]
        assert float(link["margin_db"]) == pytest.approx(36 + 23 + 78 - float(customer["total_loss_db"]))


@pytest.mark.slow
def test_customers_and_links_can_share_a_geopackage(tmp_path):
    out = tmp_path / "net.gpkg"
    qualify("-o", out, "--links", out, "--links-layer", "drops")
    assert (len(diffgeo.read_sites(out, layer="net")), len(diffgeo.read_links(out, layer="drops"))) == (
        30,
        28,
    )


@pytest.mark.slow
@pytest.mark.parametrize("suffix", FORMATS)
def test_with_nobody_in_reach_there_are_no_links(tmp_path, suffix):
    printed = qualify(
        "-o", tmp_path / "out.csv", "--links", tmp_path / f"links.{suffix}", within="10m"
    ).stdout
    assert "30 out of reach" in printed
    assert "0 links written" in printed


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "status", "reason"),
    [
        ("-o towers.csv", 1, "is an input"),
        ("-o out.csv --links towers.csv", 1, "is an input"),
        ("-o out.csv --links customers.csv", 1, "is an input"),
        ("-o customers.csv --links customers.csv", 1, "is an input"),
        ("-o out.csv --links ./out.csv", 2, "would both be written to"),
        ("-o out.gpkg --links out.gpkg", 2, "--links-layer"),
        ("-o out.csv --links links.docx", 2, "format"),
        ("-o out.csv --links-layer drops", 2, "Give that file too"),
        ("-o out.csv --column rx_height_m=Roof", 2, "no column 'Roof'"),
        ("-o out.csv --column rx_lat=North", 2, "no column 'North'"),
        ("-o out.csv --column name=Title", 2, "no column 'Title'"),
        ("-o out.csv --within 0", 2, "must be greater than 0"),
    ],
)
def test_a_refused_run_changes_nothing(tmp_path, monkeypatch, options, status, reason):
    monkeypatch.chdir(tmp_path)
    for file in (SAMPLE_TOWERS, SAMPLE_CUSTOMERS):
        shutil.copy(file, tmp_path)
    before = contents(tmp_path)
    assert reason in qualify(*options.split(), towers="towers.csv", to="customers.csv", status=status).stderr
    assert contents(tmp_path) == before


def test_it_is_an_error_if_every_customer_fails(tmp_path):
    customers = tmp_path / "customers.csv"
    customers.write_text("lat,lon\n36.45,-84.28\n")
    assert "leaves the DEM" in qualify("-o", tmp_path / "out.csv", to=customers, status=1).stderr


@pytest.mark.slow
def test_a_header_that_both_tables_have_is_used_at_the_end_that_gives_it(tmp_path):
    towers, customers, links = (tmp_path / f"{name}.csv" for name in ("towers", "customers", "links"))
    towers.write_text("lat,lon,Kanal,P,Dach\n36.365,-84.1633,5.8,1,30\n")
    customers.write_text("lat,lon,Kanal,P,Dach\n36.33,-84.17,2.4,0.1,6\n")
    said = "--column frequency_ghz=Kanal --column power_w=P --column height_m=Dach"
    qualify("-o", tmp_path / "out.csv", "--links", links, *said.split(), towers=towers, to=customers)
    (link,) = rows(links)
    used = ("frequency_mhz", "tx_power_dbm", "tx_height_m", "rx_height_m")
    assert [float(link[f"used_{name}"]) for name in used] == [5800, 30, 30, 6]


@pytest.mark.slow
def test_what_a_tower_says_of_the_other_end(tmp_path):
    towers, customers, out = (tmp_path / f"{name}.csv" for name in ("towers", "customers", "out"))
    towers.write_text(
        "lat,lon,frequency_mhz,eirp_dbm,CPE gain (dBi),Sens (dBm)\n36.365,-84.1633,5800,36,23,-78\n"
    )
    customers.write_text("lat,lon\n36.33,-84.17\n")
    said = 'sensitivity_dbm="Sens (dBm)"'
    assert f"--column {said}" in qualify("-o", out, towers=towers, to=customers).stderr
    assert "-90 dBm from" in qualify("-o", out, "--sensitivity", -90, towers=towers, to=customers).stderr
    declined = "--sensitivity", -90, "--column", "sensitivity_dbm="
    assert not qualify("-o", out, *declined, towers=towers, to=customers).stderr
    # The name that the column has in a layer of links works too.
    assert not qualify("-o", out, "--column", said.replace('"S', '"tx_S'), towers=towers, to=customers).stderr
    assert not qualify("-o", out, "--column", said, towers=towers, to=customers).stderr
    (customer,) = rows(out)
    assert float(customer["margin_db"]) == pytest.approx(36 + 23 + 78 - float(customer["total_loss_db"]))
