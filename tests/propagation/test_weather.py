"""Gases, rain and multipath, against the ITU's examples and the package itur."""

import warnings

import numpy as np
import pytest
from itur.models import itu530, itu676

from diffgeo.propagation.weather.availability import Weather
from diffgeo.propagation.weather.gases import Air, gas_loss_db, oxygen_db_km, water_db_km
from diffgeo.propagation.weather.multipath import Multipath
from diffgeo.propagation.weather.rain import Rain, power_law

from ..support import reference, rows

LAT, LON = 36.3, -84.2


def columns(name):
    table = rows(reference("models", name))
    return {key: np.array([float(row[key]) for row in table]) for key in table[0]}


def one(*values):
    return (np.array([each], dtype=float) for each in values)


def test_the_itus_examples_of_gases():
    cases, air = columns("p676_gases.csv"), Air(1013.25, 15, 7.5)
    assert len(cases["frequency_ghz"]) == 100
    assert oxygen_db_km(cases["frequency_ghz"], air) == pytest.approx(cases["oxygen_db_km"], rel=1e-3)
    assert water_db_km(cases["frequency_ghz"], air) == pytest.approx(cases["water_db_km"], rel=1e-3)


@pytest.mark.parametrize("air", [Air(700, -20, 0.5), Air(1000, 35, 25)])
def test_gases_in_other_air_as_itur_has_them(air):
    ghz = np.array([60, 5.8, 22.2, 80, 60])
    wanted = itu676.gamma_exact(ghz, air.pressure_hpa, air.water_vapour_g_m3, air.temperature_c + 273.15)
    assert gas_loss_db(ghz * 1e9, np.full(5, 2000.0), air) == pytest.approx(2 * wanted.value, rel=1e-6)


def test_the_itus_examples_of_rain():
    cases = columns("p838_rain.csv")
    k, alpha = power_law(cases["frequency_ghz"], cases["elevation_deg"], cases["tilt_deg"])
    assert len(k) == 64
    assert k * cases["rain_rate_mm_h"] ** alpha == pytest.approx(cases["rain_db_km"], rel=1e-3)


@pytest.mark.parametrize("ghz", [5.8, 11, 24, 80])
@pytest.mark.parametrize("km", [0.2, 3, 25])
@pytest.mark.parametrize("is_vertical", [False, True])
def test_rain_fades_as_itur_has_them_and_back(ghz, km, is_vertical):
    rain, percent = Rain.on(*one(ghz, km, 42), 0.0, is_vertical), np.array([1, 0.1, 0.01, 0.001])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        wanted_db = [
            itu530.rain_attenuation(LAT, LON, km, ghz, 0, each, 90 * is_vertical, 42).value
            for each in percent
        ]
    assert rain.fade_db(percent) == pytest.approx(np.ravel(wanted_db), rel=1e-9)
    assert rain.percent(np.ravel(wanted_db)) == pytest.approx(percent, rel=1e-6)


def test_light_rain_on_a_long_path_counts_for_two_and_a_half_times_its_length():
    """There the distance factor's denominator is under 0, which itur turns into a gain."""
    k, alpha = power_law(*one(1, 0, 0))
    assert Rain.on(*one(1, 60, 1), 0.0, False).fade_db(0.01) == pytest.approx(k * 1**alpha * 150, rel=0.003)


def multipath(ghz=6, km=40, altitudes_m=(300, 450), log_factor=-4.0, lat=LAT):
    return Multipath.on(*one(ghz, km), tuple(one(*altitudes_m)), *one(log_factor), lat)


@pytest.mark.parametrize(("ghz", "km"), [(2.4, 60), (6, 40), (18, 12)])
def test_deep_fades_of_the_worst_month_as_itur_has_them(ghz, km):
    log_factor = np.log10(itu530.multipath_loss_for_A(LAT, LON, 0, 0, 1, 1, 0).value)
    in_worst_month = multipath(ghz, km, log_factor=log_factor)._replace(to_year_db=np.zeros(1))
    fades_db = np.array([30.0, 40.0])
    wanted = [itu530.multipath_loss_for_A(LAT, LON, 300, 450, km, ghz, each).value for each in fades_db]
    assert in_worst_month.percent(fades_db) == pytest.approx(np.ravel(wanted), rel=1e-9)


@pytest.mark.parametrize(
    ("lat", "km", "wanted_db"),
    # 10.5 − 5.6·log(1.1 ± 0.5^0.7) − 2.7·log d, and at most 10.8.
    [(30, 100, 3.787), (-30, 100, 3.787), (60, 100, 6.863), (60, 1, 10.8)],
)
def test_from_the_worst_month_to_a_year_by_hand(lat, km, wanted_db):
    assert multipath(km=km, altitudes_m=(50, 50), lat=lat).to_year_db == pytest.approx(wanted_db, abs=0.002)


@pytest.mark.parametrize("km", [0.05, 2, 15, 60])
def test_shallow_fades_start_at_63_percent_and_join_the_deep_ones_without_a_step(km):
    percent = multipath(km=km, altitudes_m=(50, 50)).percent(np.arange(0, 45, 0.001))
    assert percent[0] == pytest.approx(100 * (1 - np.exp(-1)))
    steps = np.diff(np.log(percent))
    assert (steps < 0).all()
    assert np.abs(np.diff(steps)).max() < 1e-3


def test_the_margin_for_a_target_leaves_just_that_outage():
    weather = Weather(np.zeros(1), Rain.on(*one(8, 40, 40), 0.0, False), multipath(8))
    allowed = np.array([1, 0.01, 0.001])
    margin_db = weather.required_margin_db(allowed)
    assert weather.rain.percent(margin_db) + weather.multipath.percent(margin_db) == pytest.approx(
        allowed, rel=1e-5
    )
    assert (margin_db > np.maximum(weather.rain.fade_db(allowed), weather.multipath_fade_db(allowed))).all()


def test_far_past_its_range_multipath_still_gives_a_percentage():
    percent = multipath(80, 900, (10, 10), -1.0).percent(np.arange(100.0))
    assert ((percent > 0) & (percent < 64)).all()
