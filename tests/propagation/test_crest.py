"""The crest radius: closed forms, an independent quadrature, and its stability on real terrain."""

import math
from dataclasses import replace

import numpy as np
import pytest

import diffgeo
from benchmarks.crest import KINDS, changes_percent, draw_trials
from diffgeo import LinkParameters, Profile, analyze

from ..support import HILL, PAPERS, profile_from, reference

X_M = np.linspace(0, 20_000, 2001)


def flat_earth(tx_m, rx_m):
    return LinkParameters(1e9, tx_m, rx_m, math.inf, method="rounded-crest")


def cap(radius_m, top_m=60, at_m=10_000):
    """A circle's cap on a plain."""
    circle_m = np.sqrt(np.maximum(radius_m**2 - (X_M - at_m) ** 2, 0)) - radius_m + top_m
    return Profile(X_M, np.maximum(circle_m, 0))


@pytest.mark.parametrize("radius_m", [1000, 8000, 60_000])
@pytest.mark.parametrize("at_m", [10_000, 6003])
@pytest.mark.parametrize("masts_m", [(0, 0), (1.5, 1.5), (30, 2), (55, 55), (60, 60), (64, 64), (50, 80)])
def test_a_circle_returns_its_radius_from_the_ground_to_in_sight(radius_m, at_m, masts_m):
    result = analyze(cap(radius_m, at_m=at_m), flat_earth(*masts_m))
    assert result.radius_crest_m == pytest.approx(radius_m, rel=0.01)


@pytest.mark.parametrize("masts_m", [(0.5, 0.5), (2, 2), (1, 30), (20, 20)])
def test_the_smooth_earth_returns_its_effective_radius(masts_m):
    result = analyze(Profile(3 * X_M, 0 * X_M), LinkParameters(1e8, *masts_m, 4 / 3))
    assert result.radius_crest_m == pytest.approx(4 / 3 * 6_371_000, rel=0.01)


@pytest.mark.parametrize("mast_m", [0, 1.5, 20])
def test_the_plain_under_a_low_antenna_does_not_round_a_thin_edge(mast_m):
    result = analyze(Profile([0, 4999.9, 5000, 5000.1, 9000], [0, 0, 60, 0, 0]), flat_earth(mast_m, mast_m))
    assert result.radius_crest_m < 0.01
    assert result.loss_db == pytest.approx(result.loss_knife_edge_db, abs=0.1)


def test_on_a_circle_the_loss_is_that_of_the_exact_radius():
    result = analyze(cap(60_000), flat_earth(10, 10))
    assert result.loss_db == result.loss_rounded_crest_db > result.loss_knife_edge_db + 5
    # The samples give the exact radius only to a step in 600 m.
    assert result.loss_db == pytest.approx(result.loss_rounded_exact_db, abs=0.1)


def by_quadrature_m(profile, mast_m):
    """The definition, with the string as the highest chord over each sample and W as a plain sum."""
    x_m, z_m = profile.distance_m, profile.elevation_m.copy()
    z_m[[0, -1]] += mast_m
    string_m = z_m.copy()
    for i, j in zip(*np.triu_indices(len(x_m), 2), strict=True):
        string_m[i:j] = np.maximum(string_m[i:j], np.interp(x_m[i:j], x_m[[i, j]], z_m[[i, j]]))
    fine_m, step_m = np.linspace(0, x_m[-1], 400_000, retstep=True)
    width_m = np.exp(-np.interp(fine_m, x_m, string_m - profile.elevation_m) / 2).sum() * step_m
    first_rad, *_, last_rad = np.arctan(np.diff(string_m) / np.diff(x_m))
    return max(np.roots([first_rad - last_rad, math.sqrt(4 * math.pi), -width_m])) ** 2


@pytest.mark.slow
def test_real_ground_agrees_with_a_quadrature(dem):
    across_ridges = dem.profile(
        diffgeo.Site(lat=36.265, lon=-84.14), diffgeo.Site(lat=36.325, lon=-84.217), 70
    )
    for profile in (dem.profile(*HILL), across_ridges, profile_from(PAPERS / "wide_double_hill.csv")):
        found_m = analyze(profile, flat_earth(20, 20)).radius_crest_m
        assert found_m == pytest.approx(by_quadrature_m(profile, 20), rel=1e-3)


def test_it_does_not_jump_where_the_path_comes_into_sight():
    ridge = Profile([0, 3000, 3400, 3500, 3700, 8000], [0, 10, 49, 50, 45, 0])
    hidden, seen = (analyze(ridge, flat_earth(mast_m, mast_m)) for mast_m in (49.99, 50.01))
    assert (hidden.path_type, seen.path_type) == ("obstructed", "partial")
    assert seen.radius_crest_m == pytest.approx(hidden.radius_crest_m, rel=1e-3)


def test_a_clear_path_has_no_radius_and_no_loss():
    result = analyze(cap(8000), flat_earth(200, 200))
    assert (result.radius_crest_m, result.loss_db) == (None, 0)


def test_a_straight_line_has_no_radius_and_says_so():
    result = analyze(Profile(X_M, X_M / 100), flat_earth(0, 0))
    assert (result.radius_crest_m, result.loss_db) == (None, None)
    assert any("rounded-crest gives no loss" in text for text in result.warnings)


def test_a_dem_error_gives_it_a_range(dem):
    result = analyze(dem.profile(*HILL), replace(flat_earth(30, 10), dem_error_m=0.5))
    assert result.radius_crest_p05_m < result.radius_crest_m < result.radius_crest_p95_m
    assert result.loss_rounded_crest_p05_db < result.loss_db < result.loss_rounded_crest_p95_db


@pytest.mark.slow
def test_it_is_stable_on_real_paths_where_the_exact_radius_is_not():
    drawn = [draw_trials(reference("dem", name), 40, seed=7) for name in ("white_mountains", "open_pit")]
    by_kind = {kind: [trial for each in drawn for trial in each[kind]] for kind in KINDS}
    everything = [trial for trials in by_kind.values() for trial in trials]
    for trials in (by_kind["One obstacle"], by_kind["One, low antenna"], by_kind["Several"], everything):
        assert max(changes_percent(trials, lambda a: a.crest_radius_m)) < 25
    assert min(changes_percent(by_kind["One obstacle"], lambda a: a.exact_radius_m)) > 25
