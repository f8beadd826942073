"""`itm` and `p1812` as methods: their limits, their inputs, and each job."""

from dataclasses import replace

import geopandas
import numpy as np
import pandas as pd
import pytest

import diffgeo
from diffgeo import InputError, LinkParameters, Profile, analyze
from diffgeo.present import headline
from diffgeo.propagation.zones import Zones

from ..cli.running import run, run_json
from ..support import HILL, SAMPLE_DEM, SAMPLE_LINKS, site

X_M = np.linspace(0, 20_000, 201)
RIDGE = Profile(X_M, np.interp(X_M, [0, 8000, 20_000], [100, 300, 150]))
LEVEL = Profile(np.linspace(0, 200_000, 401), np.zeros(401))
BOTH = pytest.mark.parametrize("model", ["itm", "p1812"])


def test_troposcatter_by_hand():
    """Over a smooth earth of 8,931 km, 10 m antennas give an angle of (200 − 26.73) / 8931 = 19.40 mrad."""
    result = analyze(LEVEL, LinkParameters(2e9, method="p1812", surface_refractivity=320))
    wanted_db = 190.1 + 25 * np.log10(2) + 20 * np.log10(200) + 0.573 * 19.40 - 0.15 * 320
    assert (result.total_loss_db, result.model_mechanism) == (
        pytest.approx(wanted_db, abs=0.02),
        "troposcatter",
    )
    assert not any("overstated" in each for each in result.warnings)


def test_locations_vary_by_their_spread_but_not_at_sea():
    params = LinkParameters(2e9, method="p1812", location_spread_db=8)
    for sea_fraction, wanted_db in ((0, 1.2816 * 8), (1, 0)):
        half, most = (
            analyze(RIDGE, replace(params, location_percent=each, sea_fraction=sea_fraction)).loss_db
            for each in (50, 90)
        )
        assert most - half == pytest.approx(wanted_db, abs=0.01)


def test_itm_with_line_of_sight_to_a_high_antenna_is_free_space():
    result = analyze(Profile(X_M / 4, 0 * X_M), LinkParameters(2e9, 200, 30, method="itm"))
    assert result.total_loss_db == pytest.approx(32.45 + 20 * np.log10(2000 * 5), abs=0.01)
    assert headline(result) == "The path is clear. Excess loss over free space: 0.0 dB (itm)."


def test_a_duct_over_the_sea_and_a_loss_under_that_of_free_space():
    params = LinkParameters(2e9, method="p1812", time_percent=1, sea_fraction=1)
    assert analyze(LEVEL, params).model_mechanism == "ducting"
    result = analyze(Profile(X_M, 0 * X_M), replace(params, tx_height_m=200, rx_height_m=200))
    # 2.6·(1 − e^−2)·log(1 / 50), and the Recommendation's rounding of 92.448.
    assert result.loss_db == pytest.approx(-3.82 - 0.048, abs=0.01)
    assert "Gain over free space: 3.9 dB" in headline(result)


@pytest.mark.parametrize(
    ("model", "given", "said"),
    [
        ("itm", {"frequency_hz": 24e9}, "20 GHz"),
        ("itm", {"rx_height_m": 0}, "antenna heights of 0.5 to"),
        ("itm", {"ground_permittivity": 1}, "this ground"),
        ("p1812", {"frequency_hz": 6.1e9}, "6 GHz"),
        ("p1812", {"rx_height_m": 0}, "antenna heights of 1 to"),
        ("p1812", {"time_percent": 90}, "1 to 50 % of the time"),
        ("p1812", {"location_percent": 99.9}, "1 to 99 % of locations"),
        ("p1812", {"latitude_deg": -85}, "80 degrees"),
    ],
)
def test_outside_its_range_there_is_null_and_the_reason(model, given, said):
    result = analyze(RIDGE, LinkParameters(**{"frequency_hz": 1e9} | given, method=model, tx_power_dbm=30))
    assert (result.loss_db, result.total_loss_db, result.received_dbm, result.model_mechanism) == (None,) * 4
    assert [said in each for each in result.warnings if f"{model} gives no loss" in each] == [True]


@pytest.mark.parametrize(
    ("method", "given", "said"),
    [
        ("delta-bullington", {"time_percent": 90}, "`time_percent`, which is for the method itm or p1812"),
        ("itm", {"refractivity_gradient": 60}, "`refractivity_gradient`"),
        ("itm", {"sea_fraction": 0.5}, "`sea_fraction`"),
        ("itm", {"k_factor": 1}, "`k_factor`"),
        ("itm", {"location_percent": 90, "mdvar": 12}, "With `mdvar` 12"),
        ("p1812", {"climate": "desert"}, "`climate`"),
        ("p1812", {"k_factor": np.inf}, "`k_factor`"),
        ("p1812", {"air_temperature_c": 30}, "`air_temperature_c` is ignored, because fading"),
    ],
)
def test_an_input_that_changes_nothing_is_reported(method, given, said):
    plain, other = (analyze(RIDGE, LinkParameters(1e9, method=method, **each)) for each in ({}, given))
    assert other.loss_db == pytest.approx(plain.loss_db, abs=1e-5)
    assert [said in each for each in other.warnings if each not in plain.warnings] == [True]


@pytest.mark.parametrize(
    "given", [{"mdvar": 4}, {"mdvar": 2.5}, {"climate": "wet"}, {"refractivity_gradient": -40}]
)
def test_impossible_inputs(given):
    with pytest.raises(InputError, match=r"Give|Choose"):
        LinkParameters(1e9, **given)


def test_itm_takes_an_uneven_profile_at_even_steps():
    corners = [0, 100, 8000, 20_000]
    few = Profile(corners, np.interp(corners, X_M, RIDGE.elevation_m))
    params = LinkParameters(1e9, method="itm")
    assert analyze(few, params).loss_db == pytest.approx(analyze(RIDGE, params).loss_db, abs=1e-6)


def test_zones_by_hand():
    zone = np.array(["inland", "inland", "coastal", "sea", "sea", "coastal"])
    assert Zones.along(np.array([0, 10, 20, 30, 70, 100.0]), zone) == (0.6, 25, 15, 25, 15)


@pytest.mark.parametrize(
    ("header", "cells", "read"),
    [
        ("zone", "Sea,coastal land,INLAND", True),
        ("Radio-climatic zone", "B,A1,A2", True),
        ("zone", "1,3,4.0", True),
        ("zone", "16N,16N,17N", False),
        ("zone", "sea,,inland", False),
    ],
)
def test_a_profiles_zones_are_read_and_written(tmp_path, header, cells, read):
    lines = [f"{1000 * at},{at},{cell}" for at, cell in enumerate(cells.split(","))]
    (tmp_path / "a.csv").write_text("\n".join([f"distance_m,elevation_m,{header}", *lines]))
    profile = diffgeo.read_profile(tmp_path / "a.csv")
    assert bool(profile.warnings) == (",," in cells)
    diffgeo.write_profile(profile.reversed(), tmp_path / "b.csv")
    zone = diffgeo.read_profile(tmp_path / "b.csv").zone
    assert zone.tolist() == ["inland", "coastal", "sea"] if read else zone is None


@pytest.mark.slow
@BOTH
@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_layer_equals_its_single_links_and_keeps_its_inputs(dem, tmp_path, model, suffix):
    pd.read_csv(SAMPLE_LINKS).assign(**{"Time (%)": [10, 30] * 4}).to_csv(tmp_path / "in.csv", index=False)
    options = "--method", model, "--location-percent", 90, "--surface-refractivity", 330
    run("links", tmp_path / "in.csv", "--dem", SAMPLE_DEM, *options, "-o", tmp_path / f"a.{suffix}")
    run("links", tmp_path / f"a.{suffix}", "--dem", SAMPLE_DEM, "-o", tmp_path / "b.gpkg")
    links = geopandas.read_file(tmp_path / "b.gpkg")
    for link, given in zip(links.itertuples(), pd.read_csv(tmp_path / "in.csv").itertuples(), strict=True):
        params = LinkParameters(
            given.frequency_mhz * 1e6,
            given.tx_height_m,
            given.rx_height_m,
            method=model,
            time_percent=given[-1],
            location_percent=90,
            surface_refractivity=330,
        )
        alone = analyze(
            dem.profile(site(given.tx_lat, given.tx_lon), site(given.rx_lat, given.rx_lon)), params
        )
        assert (link.total_loss_db, link.model_mechanism) == (
            pytest.approx(alone.total_loss_db, abs=1e-3),
            alone.model_mechanism,
        )


@pytest.mark.slow
@BOTH
def test_sweeps_masts_relays_and_ranges(dem, model):
    params, ground = LinkParameters(900e6, 30, method=model), dem.profile(*HILL)
    swept = diffgeo.sweep(ground, params, "rx-height", [5, 50])
    assert swept.results[1].loss_db == analyze(ground, replace(params, rx_height_m=50)).loss_db
    masts = diffgeo.mast_heights(ground, params, max_loss_db=20)
    at, under = (
        analyze(ground, replace(params, rx_height_m=masts.min_rx_height_m - less_m)).loss_db
        for less_m in (0, 0.01)
    )
    assert at <= 20 < under
    best = diffgeo.find_relays(dem, *HILL, params, count=1).relays[0]
    assert [hop.method for hop in best.hops] == [model] * 2
    assert best.loss_db < 6
    ranged = analyze(ground, replace(params, dem_error_m=3, trials=60))
    assert ranged.loss_p05_db < ranged.loss_db < ranged.loss_p95_db


@pytest.mark.slow
@BOTH
def test_the_command_states_the_defaults_and_the_mechanism(model, tmp_path):
    link = (
        "link",
        "--dem",
        SAMPLE_DEM,
        "--tx",
        "36.386,-84.345",
        "--rx",
        "36.434,-84.347",
        "-f",
        900,
        "--method",
        model,
    )
    said = run(*link, "--details", "--plot", tmp_path / "a.png", "--report", tmp_path / "a.html").stdout
    assert f"{model}: the mechanism is diffraction" in said
    assert "percentage of time 50 %" in said
    assert ("radio climate continental-temperate" in said) == (model == "itm")
    assert "Surface refractivity" in (tmp_path / "a.html").read_text("utf-8")
    (result,) = run_json(*link, "--location-spread-db", 4)
    assert result["loss_db"] == pytest.approx(result["total_loss_db"] - result["free_space_loss_db"])


@pytest.mark.parametrize(("location_percent", "is_warned"), [(50, True), (90, False)])
def test_itm_far_over_the_default_is_warned_of_at_the_median(dem, location_percent, is_warned):
    result = analyze(
        dem.profile(*HILL), LinkParameters(1.2e9, 30, method="itm", location_percent=location_percent)
    )
    assert result.loss_db > result.loss_delta_bullington_db + 20
    assert any("usually too high" in each for each in result.warnings) == is_warned


def test_a_clearance_has_no_warning_for_a_models_limits():
    wall = Profile([0, 100, 20_000], [0, 40, 0])
    masts = diffgeo.mast_heights(wall, LinkParameters(1e9, method="itm"))
    assert masts.min_rx_height_m > 3000
    assert not any("itm" in each for each in masts.warnings)
