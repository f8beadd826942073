"""The Monte Carlo over DEM errors."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

import diffgeo
from diffgeo import LinkParameters, Profile
from diffgeo.terrain.noise import height_errors

from ..support import HILL, SAMPLE_DEM, SAMPLE_LINKS, site

EDGE = LinkParameters(1e9, 10, 10, math.inf, method="knife-edge", dem_error_m=4, trials=20_000)
R1_M = math.sqrt(0.299792458 * 2500)
# The error of the edge minus half of the error of each end.
SIGMA_M = 4 * math.sqrt(1.5)


def knife_edge_db(height_m):
    nu = math.sqrt(2) * height_m / R1_M
    return 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1)


def test_errors_have_the_stated_spread_and_correlation():
    x_m = np.array([0, 37, 150, 300, 600, 2000.0])
    errors = height_errors(x_m, 300, 100_000, np.random.default_rng(1))
    assert np.cov(errors.T) == pytest.approx(np.exp(-(((x_m - x_m[:, None]) / 300) ** 2)), abs=0.015)


def test_one_edge_has_the_range_of_its_closed_form():
    result = diffgeo.analyze(Profile([0, 5000, 10_000], [0, 40, 0]), EDGE)
    wanted_db = [knife_edge_db(NormalDist(30, SIGMA_M).inv_cdf(share)) for share in (0.05, 0.95)]
    assert [result.loss_p05_db, result.loss_p95_db] == pytest.approx(wanted_db, abs=0.06)
    assert result.range_of("loss_knife_edge_db") == result.range_of("loss_db")
    assert result.loss_db == pytest.approx(knife_edge_db(30))


@pytest.mark.parametrize("over_ray_m", [-18, -3])
def test_the_chances_of_a_clear_path_and_of_sight(over_ray_m):
    result = diffgeo.analyze(Profile([0, 5000, 10_000], [0, 10 + over_ray_m, 0]), EDGE)
    height = NormalDist(over_ray_m, SIGMA_M)
    assert result.clear_probability == pytest.approx(height.cdf(-0.78 * R1_M / math.sqrt(2)), abs=0.01)
    assert result.line_of_sight_probability == pytest.approx(height.cdf(0), abs=0.01)


def test_an_error_common_to_the_whole_path_changes_nothing():
    params = LinkParameters(1e9, 30, dem_error_m=4, dem_error_length_m=1e6)
    result = diffgeo.analyze(diffgeo.open_dem(SAMPLE_DEM).profile(*HILL), params)
    assert result.range_of("loss_db") == pytest.approx((result.loss_db,) * 2, abs=0.01)


@pytest.mark.slow
def test_the_seed_decides_and_a_layer_gives_what_each_link_gives():
    dem, params = diffgeo.open_dem(SAMPLE_DEM), LinkParameters(None, dem_error_m=4, trials=60, seed=3)
    for _, row in (
        diffgeo.analyze_links(diffgeo.read_links(SAMPLE_LINKS), dem, params).iloc[[1, 5]].iterrows()
    ):
        profile = dem.profile(*(site(lat, lon) for lon, lat in row.geometry.coords))
        own = replace(params, frequency_hz=1.2e9, tx_height_m=30)
        alone, other = diffgeo.analyze(profile, own), diffgeo.analyze(profile, replace(own, seed=4))
        for name in ("loss_p05_db", "loss_cylinders_p95_db", "radius_exact_p95_m", "clear_probability"):
            assert row[name] == pytest.approx(getattr(alone, name))
        assert alone.loss_p95_db != other.loss_p95_db


def test_no_ranges_unless_asked_and_none_for_the_solver():
    profile = Profile([0, 5000, 10_000], [0, 40, 0])
    plain = diffgeo.analyze(profile, LinkParameters(1e9))
    assert plain.loss_p95_db is None
    assert "loss_p95_db" not in plain.to_dict()
    solved = diffgeo.analyze(profile, replace(EDGE, method="full-wave", trials=50))
    assert solved.loss_p95_db is None
    assert solved.loss_knife_edge_p95_db > solved.loss_knife_edge_db
    assert "has no range" in solved.warnings[-1]


def test_roughened_water_is_warned_of():
    x_m, params = np.linspace(0, 10_000, 101), LinkParameters(5e9, 20, 20, dem_error_m=4, trials=40)
    assert "added to water too" in diffgeo.analyze(Profile(x_m, 0 * x_m), params).warnings[-1]
    assert diffgeo.analyze(Profile(x_m, 0 * x_m + 50), params).warnings == []
