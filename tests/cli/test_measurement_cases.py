"""Measurements that are easy to misread, and the settings that `compare` recommends."""

import math
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import diffgeo

from ..support import CASES, SAMPLE_DEM, reference
from .running import run, run_json

FILES = CASES / "measurements"
DRIVE = CASES / "tables/drive_clean.csv"
GAP = diffgeo.Site(lat=36.3358, lon=-84.24)
SETUP = ("--dem", SAMPLE_DEM, "-f", 450, "--tx-height", 24, "--rx-height", 2)
FROM_GAP = (*SETUP, "--tx", "36.3358,-84.24", "--eirp", 50)


def compared(file, *options):
    return run_json("compare", file, *options)[0]


def said(*arguments, status=0):
    return " ".join(run("compare", *arguments, status=status).output.split())


@pytest.mark.slow
def test_an_snr_takes_the_noise_out_of_an_rssi():
    found, clean = (
        compared(FILES / name, *FROM_GAP, "--eirp", 18) for name in ("lora_snr.csv", "lora_clean.csv")
    )
    assert found["bias_db"] == pytest.approx(clean["bias_db"], abs=0.02)
    assert round(found["bias_db"], 1) == -6.0
    declined = compared(FILES / "lora_snr.csv", *FROM_GAP, "--eirp", 18, "--column", "snr_db=")
    assert round(declined["bias_db"], 1) == -2.0


@pytest.mark.slow
def test_two_gateways_are_warned_of_and_one_can_be_chosen():
    (warning,) = compared(FILES / "two_gateways.csv", *FROM_GAP)["warnings"]
    assert "'gateway_id'" in warning
    chosen = compared(
        FILES / "two_gateways.csv", *FROM_GAP, *shlex.split(re.search(r'--only ".*?"', warning)[0])
    )
    assert chosen["bias_db"] == pytest.approx(compared(FILES / "mixed_clean.csv", *FROM_GAP)["bias_db"])
    assert (round(chosen["bias_db"], 1), chosen["warnings"]) == (-5.7, [])
    assert "'gw-far' and 'gw-gap'" in said(
        FILES / "two_gateways.csv", *FROM_GAP, "--only", "gateway_id=gw", status=2
    )


@pytest.mark.slow
@pytest.mark.parametrize(("header", "cells", "direct"), [("hop limit", [3, 2], 3), ("hops_away", [1, 0], 0)])
def test_relayed_packets_are_warned_of(tmp_path, header, cells, direct):
    pd.read_csv(DRIVE).assign(**{header: cells * 25}).to_csv(tmp_path / "a.csv", index=False)
    assert f'--only "{header}={direct}"' in said(tmp_path / "a.csv", *FROM_GAP)
    chosen = compared(tmp_path / "a.csv", *FROM_GAP, "--only", f"{header}={direct}")
    assert chosen["count"] == 25
    assert not any("relayed" in each for each in chosen["warnings"])


@pytest.mark.slow
def test_a_gps_height_is_warned_of_and_can_be_left_out():
    assert "Column 'Height'" in compared(FILES / "gps_height.txt", *FROM_GAP)["warnings"][0]
    found = compared(FILES / "gps_height.txt", *FROM_GAP, "--column", "rx_height_m=")
    assert (round(found["bias_db"], 1), found["warnings"]) == (-6.5, [])


def test_levels_that_slipped_to_the_next_line_are_explained():
    assert "is at the start of the next line" in said(
        FILES / "rangetest_split.csv", *SETUP, "--eirp", 50, status=1
    )


@pytest.mark.slow
def test_the_models_are_scored_and_always_at_their_median():
    scores = compared(DRIVE, *FROM_GAP)["scores"]
    assert [round(scores[each]["bias_db"], 1) for each in ("itm", "p1812")] == [-2.3, -6.6]
    found = compared(DRIVE, *FROM_GAP, "--method", "p1812", "--location-percent", 95)
    assert found["recommended"]["options"] == {"method": "p1812", "extra_loss_db": 6.6}
    assert "median" in found["warnings"][0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "header", ["measured_dbuv_m", "Field strength (dBµV/m)", "E dBuV/m", "Signal [dBμV/m]", "field_dbuv_m"]
)
def test_a_field_strength_needs_no_receiving_gain(tmp_path, header):
    points = pd.read_csv(DRIVE)
    # ITU-R P.525, for an isotropic antenna.
    points[header] = points.pop("measured_dbm") + 20 * math.log10(450) + 77.2
    points.to_csv(tmp_path / "a.csv", index=False)
    found = compared(tmp_path / "a.csv", *FROM_GAP, "--rx-gain", 9)
    assert found["bias_db"] == pytest.approx(compared(DRIVE, *FROM_GAP)["bias_db"], abs=0.05)


@pytest.mark.slow
def test_each_point_is_compared_with_its_own_site(tmp_path):
    (tmp_path / "sites.csv").write_text(
        "name,lat,lon,height_m,eirp_dbm\nGW-far,36.30,-84.25,40,44\ngw-gap,36.3358,-84.24,24,50\n"
    )
    options = ("--dem", SAMPLE_DEM, "-f", 450, "--rx-height", 2, "--sites", tmp_path / "sites.csv")
    run("compare", FILES / "two_gateways.csv", *options, "-o", tmp_path / "both.csv")
    both = pd.read_csv(tmp_path / "both.csv").groupby("gateway_id").residual_db.mean()
    far = ("--tx", "36.30,-84.25", "--tx-height", 40, "--eirp", 44, "--only", "gateway_id=gw-far")
    assert both["gw-far"] == pytest.approx(compared(FILES / "two_gateways.csv", *FROM_GAP, *far)["bias_db"])
    assert round(both["gw-gap"], 1) == -5.7
    assert "No column of the measurements names the sites" in said(DRIVE, *options, status=1)
    (tmp_path / "sites.csv").write_text("name,lat,lon,height_m,eirp_dbm\ngw-gap,36.3358,-84.24,24,50\n")
    assert "no site of --sites is called 'gw-far'" in said(FILES / "two_gateways.csv", *options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("truth", "clutter"),
    [
        ({}, None),
        ({"extra_loss_db": 9.0}, None),
        ({"rx_surroundings": "urban"}, None),
        ({}, 10.0),
        ({"method": "itm"}, None),
    ],
)
@pytest.mark.filterwarnings("ignore::diffgeo.DiffgeoWarning")
def test_the_setting_behind_the_measurements_is_recommended(dem, truth, clutter):
    random, params = np.random.default_rng(2), diffgeo.LinkParameters(450e6, 24, 1.5)
    lat, lon = random.uniform(-0.04, 0.04, (2, 400)) + np.array([[GAP.lat], [GAP.lon]])
    links = pd.DataFrame({"tx_lat": GAP.lat, "tx_lon": GAP.lon, "rx_lat": lat, "rx_lon": lon})
    made = diffgeo.analyze_links(
        links, diffgeo.open_dem(SAMPLE_DEM, clutter=clutter), params.with_values(**truth)
    )
    links["measured_loss_db"] = made.total_loss_db + random.normal(0, 3, 400)
    expected = truth | ({"clutter": clutter} if clutter else {})
    best = diffgeo.compare(links, dem, params).recommended
    assert best.options == pytest.approx(expected, abs=0.5)
    assert best.rms_db == pytest.approx(3, abs=0.3)
    # A wrong start leads to the same answer.
    wrong = params.with_values(
        rx_surroundings="dense-urban", extra_loss_db=4, method=truth.get("method", "deygout")
    )
    again = diffgeo.compare(links, diffgeo.open_dem(SAMPLE_DEM, clutter=3), wrong).recommended
    undone = {"rx_surroundings": "none", "clutter": 0, "extra_loss_db": 0, "method": "delta-bullington"}
    assert again.options == undone | best.options


@pytest.mark.slow
@pytest.mark.parametrize("area", ["somerset", "puebla", "contest"])
def test_the_printed_options_name_a_cause_and_remove_the_bias(tmp_path, area):
    folder = reference("measurements", "near-ground")
    pd.read_csv(folder / "links.csv").query("area == @area").to_csv(tmp_path / "a.csv", index=False)
    given = (tmp_path / "a.csv", "--dem", folder / f"{area}.tif")
    options = re.search(r"Recommended: (.*?)\. The", said(*given))[1].split()
    assert options[0] in ("--clutter", "--rx-surroundings")
    found = compared(*given, *options)
    assert abs(found["bias_db"]) < 2
    assert found["rms_db"] < 8


@pytest.mark.slow
@pytest.mark.parametrize("renamed", [{"rssi": "Signal (dBm)"}, {"snr": "rx_metadata.0.snr"}])
def test_a_negative_snr_that_is_not_used_is_warned_of(tmp_path, renamed):
    pd.read_csv(FILES / "lora_snr.csv").rename(columns=renamed).to_csv(tmp_path / "a.csv", index=False)
    given = (tmp_path / "a.csv", *FROM_GAP, "--eirp", 18)
    option = shlex.split(re.search(r'--column snr_db=".*?"', said(*given))[0])
    assert round(compared(*given, *option)["bias_db"], 1) == -6.0


@pytest.mark.slow
def test_a_budget_that_cannot_be_right_is_warned_of():
    assert "extra loss is a gain of" in said(DRIVE, *FROM_GAP, "--eirp", 20)
    sample = SAMPLE_DEM.parent
    given = (sample / "range_test.csv", "--sites", sample / "gateways.csv", *SETUP)
    assert "gains is ignored" in said(*given, "--eirp", 20)


@pytest.mark.slow
def test_two_field_strengths_do_not_stop_a_level_from_being_read(tmp_path):
    pd.read_csv(DRIVE).assign(**{"E dBuV/m": 60, "Field (dBuV/m)": 61}).to_csv(
        tmp_path / "a.csv", index=False
    )
    for chosen in ((), ("--column", "measured_dbm=measured_dbm")):
        assert round(compared(tmp_path / "a.csv", *FROM_GAP, *chosen)["bias_db"], 1) == -6.5


@pytest.mark.slow
def test_a_column_of_surroundings_is_said_to_end_the_search_for_them(tmp_path):
    pd.read_csv(DRIVE).assign(surroundings=["rural", *[None] * 49]).to_csv(tmp_path / "a.csv", index=False)
    assert "--column rx_surroundings=" in said(tmp_path / "a.csv", *FROM_GAP)
    assert (
        "urban at rx" in compared(tmp_path / "a.csv", *FROM_GAP, "--column", "rx_surroundings=")["by_ground"]
    )
