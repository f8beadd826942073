"""Gases, rain and multipath fading in link budgets, layers, antenna heights, customers and maps."""

import math
import shutil
import sys
import warnings
from dataclasses import replace

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
from itur.models import itu530, itu837

import diffgeo
from diffgeo import LinkParameters, Profile, analyze
from diffgeo.inputs import INPUTS, UserTable, input_columns, layout_of
from diffgeo.inputs.tables.headers import read_header
from diffgeo.present import availability, relay_headline

from ..cli.running import run, run_json
from ..support import HILL, SAMPLE_CUSTOMERS, SAMPLE_DEM, SAMPLE_LINKS, SAMPLE_TOWERS, site

CLEAR = site(36.246, -84.210), site(36.362, -84.123)
RADIO = LinkParameters(18e9, 30, 10, tx_power_dbm=20, tx_gain_dbi=38, rx_gain_dbi=38, sensitivity_dbm=-70)
LINK = ("--dem", SAMPLE_DEM, "--tx", "36.246,-84.210", "--rx", "36.362,-84.123", "-f", "18GHz")


@pytest.fixture
def without_itur(monkeypatch):
    monkeypatch.setitem(sys.modules, "itur", None)


def test_oxygen_comes_off_the_level_only_with_the_weather():
    ground, dry = Profile([0, 1000, 2000], [0, 0, 0]), replace(RADIO, frequency_hz=60e9, rx_height_m=30)
    before, after = analyze(ground, dry), analyze(ground, replace(dry, rain_rate_mm_h=0))
    # The ITU's example has 14.778 dB a km.
    assert before.received_dbm - after.received_dbm == pytest.approx(2 * 14.778, abs=0.01)
    assert (before.gas_loss_db, before.total_loss_db) == (None, after.total_loss_db)
    assert "availability_percent" not in before.to_dict()
    assert ["`rain_rate_mm_h`" in each for each in before.warnings] == [True, True]
    assert after.warnings == []


def test_the_availability_is_iturs_time_over_the_margin(dem):
    result = analyze(dem.profile(*CLEAR), replace(RADIO, rain_rate_mm_h=45, log_geoclimatic_factor=-7))
    km, elevation_deg = result.distance_m / 1000, result.tx_elevation_deg
    wanted = itu530.inverse_rain_attenuation(
        36.3, -84.2, km, 18, elevation_deg, result.margin_db, 0, 45
    ).value
    assert 100 - result.availability_percent == pytest.approx(wanted, rel=1e-3)
    assert availability(result) == "Availability: 99.974 %. Outage: 2.2 hours a year, mostly from rain."


@pytest.mark.slow
def test_the_itus_maps_are_the_default_where_itur_is_installed(dem):
    result = analyze(dem.profile(*CLEAR), replace(RADIO, target_availability_percent=99.9))
    middle = 36.304, -84.1665
    assert result.used_rain_rate_mm_h == pytest.approx(itu837.rainfall_rate(*middle, 0.01).value, rel=1e-3)
    heights_m = result.profile.elevation_m[[0, -1]] + (30, 10)
    wanted = itu530.multipath_loss_for_A(*middle, *heights_m, result.distance_m / 1000, 18, 0).value
    assert result.weather.multipath.occurrence == pytest.approx(wanted, rel=1e-3)
    assert "itur" in result.inputs["rain_rate_mm_h"]


def test_a_rain_rate_is_never_guessed(dem, without_itur):
    result = analyze(dem.profile(*CLEAR), replace(RADIO, target_availability_percent=99.9))
    assert (result.rain_fade_db, result.used_rain_rate_mm_h, result.used_log_geoclimatic_factor) == (
        None,
        None,
        -4,
    )
    assert "Set `rain_rate_mm_h`" in result.warnings[0]
    assert (result.availability_percent, availability(result), result.verdict) == (None, "", "marginal")
    assert result.inputs["log_geoclimatic_factor"] == "-4 by default"


def test_a_path_that_is_obstructed_or_has_a_negative_margin(dem):
    result = analyze(dem.profile(*HILL), replace(RADIO, rain_rate_mm_h=45))
    assert (result.availability_percent, availability(result)) == (0, "")
    assert any("are made for line-of-sight paths" in each for each in result.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("crs", "corner"),
    [("EPSG:4326", (-85, 37, 0.5)), ("EPSG:4326", (275, 37, 0.5)), ("EPSG:32616", (700e3, 4100e3, 50e3))],
)
@pytest.mark.parametrize("stored", [450, -1])
def test_a_raster_gives_the_rate_at_the_middle(tmp_path, crs, corner, stored):
    west, north, cell = corner
    grid = {"crs": crs, "transform": rasterio.Affine(cell, 0, west, 0, -cell, north), "nodata": -1}
    with rasterio.open(tmp_path / "rain.tif", "w", "GTiff", 2, 2, 1, dtype="int16", **grid) as file:
        file.write(np.array([[100, 200], [300, stored]], "int16"), 1)
        file.scales = [0.1]
    (result,) = run_json("link", *LINK, "--rain-rate", tmp_path / "rain.tif")
    assert result["used_rain_rate_mm_h"] == (45 if stored > 0 else None)
    assert any("The raster has no valid rain rate" in each for each in result["warnings"]) == (stored < 0)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (("--rain-rate", "none.tif"), "does not exist"),
        (("--rain-rate", SAMPLE_LINKS), "Give a GeoTIFF of values"),
        (("--rain-rate", "2 in/h"), "is not a number"),
        (("--availability", "0.9999"), "from 90 to 99.9999"),
    ],
)
def test_bad_weather_options(options, said):
    assert said in run("link", *LINK, *options, status=1 if "." in str(options[1])[-4:-3] else 2).stderr


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "csv"])
def test_columns_switch_it_on_link_by_link_and_are_read_again(tmp_path, suffix, without_itur):
    table = pd.concat([pd.read_csv(SAMPLE_LINKS)[:1]] * 3).assign(
        frequency_mhz=18_000, availability_percent="mine"
    )
    table["Rain rate (mm/h)"], table["Target availability (%)"] = [45, None, None], [None, 99.9, None]
    table.to_csv(tmp_path / "in.csv", index=False)
    budget = "--tx-power", 96, "--sensitivity", -70
    run("links", tmp_path / "in.csv", "--dem", SAMPLE_DEM, *budget, "-o", tmp_path / f"a.{suffix}")
    run("links", tmp_path / f"a.{suffix}", "--dem", SAMPLE_DEM, *budget, "-o", tmp_path / "b.gpkg")
    links = geopandas.read_file(tmp_path / "b.gpkg")
    assert links["gas_loss_db"].notna().tolist() == [True, True, False]
    assert links["rain_fade_db"].notna().tolist() == [True, False, False]
    assert links["used_target_availability_percent"][:2].tolist() == [99.99, 99.9]
    assert links["margin_db"][2] - links["margin_db"][0] == pytest.approx(links["gas_loss_db"][0])
    assert (links.iloc[0] == "mine").sum() == 1


@pytest.mark.slow
def test_the_minimum_heights_for_an_availability_just_meet_it():
    ground = Profile([0, 2000, 4000], [0, 30, 0])
    params = replace(RADIO, tx_power_dbm=3, rain_rate_mm_h=45, target_availability_percent=99.99)
    masts = diffgeo.mast_heights(ground, params)
    at, under = (
        analyze(ground, replace(params, rx_height_m=masts.min_rx_height_m - less_m)) for less_m in (0, 0.01)
    )
    assert at.path_type == "partial"
    assert under.availability_percent < 99.99 <= at.availability_percent
    assert diffgeo.mast_heights(ground, replace(params, tx_power_dbm=-30)).min_equal_height_m is None
    assert (
        "ignore the target availability"
        in diffgeo.mast_heights(ground, replace(params, sensitivity_dbm=None)).warnings[-1]
    )


def test_a_margin_that_is_sought_is_after_the_gases():
    ground, params = Profile([0, 500, 1000], [0, 30, 0]), replace(RADIO, frequency_hz=60e9, rain_rate_mm_h=0)
    masts = diffgeo.mast_heights(ground, params, min_margin_db=15)
    assert analyze(ground, replace(params, rx_height_m=masts.min_rx_height_m)).margin_db == pytest.approx(
        15, abs=0.1
    )


def test_customers_are_served_if_they_meet_the_target(dem):
    sites = diffgeo.read_sites(SAMPLE_TOWERS), diffgeo.read_sites(SAMPLE_CUSTOMERS)
    params = LinkParameters(None, rain_rate_mm_h=150, target_availability_percent=99.999, extra_loss_db=12)
    found = diffgeo.qualify(*sites, dem, params, within_m=12_000)
    clear = found[(found["path_type"] == "clear") & (found["margin_db"] >= 0)]
    assert set(clear["verdict"]) == {"served", "marginal"}
    assert ((clear["verdict"] == "served") == (clear["availability_percent"] >= 99.999)).all()


def test_a_map_takes_the_gases_off_its_level(dem):
    dry = replace(RADIO, frequency_hz=60e9)
    before, after = (
        diffgeo.coverage(dem, CLEAR[0], each, 1500) for each in (dry, replace(dry, rain_rate_mm_h=45))
    )
    place = np.array([CLEAR[0].lon]), np.array([CLEAR[0].lat + 1 / 111.0])
    assert math.isclose((before.values_at(*place) - after.values_at(*place)).item(), 14.778, abs_tol=0.7)
    assert "gases, but not rain and multipath" in after.warnings[0]


@pytest.mark.parametrize(
    ("header", "is_read"),
    [
        ("rain_rate_mm_h", True),
        ("Rain Rate [mm/hr]", True),
        ("R0.01 (mm/h)", True),
        ("RainRate", True),
        ("Rain rate (in/h)", False),
        ("Rain (mm)", False),
    ],
)
def test_a_header_of_rain_is_read_or_named(dem, header, is_read):
    links = diffgeo.read_links(SAMPLE_LINKS)[:1].assign(**{header: 45})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = diffgeo.analyze_links(links, dem, LinkParameters(None))
    assert ("used_rain_rate_mm_h" in found) == is_read
    assert any(header in str(each.message) for each in caught) != is_read


@pytest.mark.slow
def test_a_relay_tells_the_availability_of_both_hops(dem):
    params = replace(RADIO, frequency_hz=38e9, rain_rate_mm_h=90, target_availability_percent=99.999)
    found = diffgeo.find_relays(dem, *HILL, params)
    best = found.relays[0]
    assert 100 - best.availability_percent == pytest.approx(
        sum(100 - hop.availability_percent for hop in best.hops)
    )
    assert (
        best.availability_percent == max(each["availability_percent"] for each in found.to_dicts()) < 99.999
    )
    assert relay_headline(found).endswith("%, which is below the target of 99.999 %.")
    assert any("meets the target" in each for each in found.warnings)


@pytest.mark.slow
def test_a_second_run_tells_what_it_keeps_and_what_it_loses(tmp_path):
    links = "links", "--dem", SAMPLE_DEM, "-o", tmp_path / "b.csv"
    pd.read_csv(SAMPLE_LINKS)[:1].assign(target_availability_percent=99.9).to_csv(
        tmp_path / "in.csv", index=False
    )
    run(*links[:-1], tmp_path / "a.csv", tmp_path / "in.csv", "--rain-rate", 30, "--air-temperature", 35)
    assert "air temperature: 35 °C, as last computed" in run(*links, tmp_path / "a.csv").stdout
    # A copy of the DEM serves as a raster whose values are all too high.
    run(*links, tmp_path / "a.csv", "--rain-rate", shutil.copy(SAMPLE_DEM, tmp_path))
    assert pd.read_csv(tmp_path / "b.csv")["used_rain_rate_mm_h"].isna().all()

    run(*links[:-1], tmp_path / "c.csv", SAMPLE_LINKS, "--rain-rate", 30)
    assert "rain rate: 30 mm/h, as last computed" in run(*links, tmp_path / "c.csv").stdout
    run(*links, tmp_path / "c.csv", "--column", "rain_rate_mm_h=", "--column", "target_availability_percent=")
    assert "gas_loss_db" not in pd.read_csv(tmp_path / "b.csv")

    run(*links[:-1], tmp_path / "d.csv", SAMPLE_LINKS, "--rain-rate", 30, "--headline-only")
    assert "--rain-rate or --availability" in " ".join(run(*links, tmp_path / "d.csv").stderr.split())


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Air temperature (°C)", "air_temperature_c"),
        ("air_temperature_c", "air_temperature_c"),
        ("air_pressure_hpa", "air_pressure_hpa"),
        ("water_vapour_g_m3", "water_vapour_g_m3"),
        ("vapour_gm3", "water_vapour_g_m3"),
        ("Air temperature (F)", None),
        ("temperature", None),
        ("pressure", None),
    ],
)
def test_headers_of_the_air(header, name):
    said = read_header(header)
    assert (said.quantity == INPUTS[name].quantity and said.is_understood) if name else not said.is_understood


@pytest.mark.parametrize(
    "name", [name for name, row in INPUTS.items() if row.short and row.group in ("model", "weather")]
)
def test_each_column_is_read_by_its_name_its_short_name_and_as_an_export_cuts_it(name):
    for header in (name, INPUTS[name].short, name[:10]):
        assert list(input_columns(layout_of(UserTable([header], 0, lambda _: ())))) == [name]
