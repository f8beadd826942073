import math

import numpy as np
import pytest

import diffgeo
from diffgeo import LinkParameters, Profile

from ..support import PAPERS, as_in_papers, rows

FLAT = LinkParameters(1e9, 0, 0, math.inf)
WAVELENGTH_M = 0.299792458


@pytest.mark.parametrize(
    "case", [each for each in rows(PAPERS / "expected.csv") if each["profile"] == "single_hill"]
)
def test_one_obstacle_gives_the_rounded_edge_loss(case):
    result = as_in_papers("single_hill", 1e9 * float(case["frequency_ghz"]))
    assert result.loss_cylinders_db == pytest.approx(float(case["loss_rounded_exact_db"]), abs=0.02)


def test_two_knife_edges_get_millington_s_correction():
    a, b, c = 2000, 5000, 3000
    result = diffgeo.analyze(Profile(np.cumsum([0, a, b, c]), [0, 60, 70, 0]), FLAT)
    correction_db = 10 * math.log10((a + b) * (b + c) / (b * (a + b + c)))
    assert result.loss_cylinders_db == pytest.approx(result.loss_epstein_peterson_db + correction_db)


def test_two_round_hills_worked_out_by_hand():
    """Two circles with level tops, 100 m high, at 3 and 7 km of a 10 km path."""
    radius_m, x_m = 5000, np.arange(0, 10_000.1, 0.5)
    from_top_m = np.minimum(np.minimum(abs(x_m - 3000), abs(x_m - 7000)), 1500)
    ground_m = np.maximum(100 - radius_m + np.sqrt(radius_m**2 - from_top_m**2), 0)
    # The tangent from an antenna to its circle, and where that meets the level line over both tops.
    to_centre_m = math.hypot(3000, radius_m - 100)
    rise_rad = math.asin(radius_m / to_centre_m) - math.atan((radius_m - 100) / 3000)
    s1_m = 100 / math.tan(rise_rad)
    s2_m = 10_000 - 2 * s1_m
    h_m, spread = 100 * s2_m / (s1_m + s2_m), 1 / s1_m + 1 / s2_m
    nu, size = h_m * math.sqrt(2 * spread / WAVELENGTH_M), (math.pi * radius_m / WAVELENGTH_M) ** (1 / 3)
    m, n = radius_m * spread / size, h_m * size**2 / radius_m
    each_db = 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1)
    each_db += 7.2 * m**0.5 - (2 - 12.5 * n) * m + 3.6 * m**1.5 - 0.8 * m**2
    wanted_db = 2 * each_db + 10 * math.log10((s1_m + s2_m) ** 2 / (s2_m * 10_000))
    assert m * n < 4
    assert diffgeo.analyze(Profile(x_m, ground_m), FLAT).loss_cylinders_db == pytest.approx(
        wanted_db, abs=0.1
    )


@pytest.mark.parametrize(("step_m", "is_cut_up"), [(250, False), (300, True)])
def test_a_step_that_cuts_the_earth_s_bulge_into_obstacles_is_warned_of(step_m, is_cut_up):
    x_m = np.arange(0, 60_001, step_m)
    result = diffgeo.analyze(Profile(x_m, 0 * x_m), LinkParameters(1e9, 30, method="epstein-peterson"))
    assert (result.edge_count > 1) == is_cut_up
    assert any("far too much loss" in text for text in result.warnings) == is_cut_up
    assert any("too low" in text for text in result.warnings) != is_cut_up


def test_edges_listed_for_epstein_peterson_leave_cylinders_alone():
    profile, params = Profile(np.linspace(0, 1e4, 12), np.zeros(12)), LinkParameters(1e10, 200, 200)
    assert diffgeo.analyze(profile, params, edges_as_listed=True).loss_cylinders_db == 0
