"""Delta-Bullington against the ITU's validation sets, and its shortcuts against the full calculation."""

import functools

import numpy as np
import pytest

import diffgeo
from diffgeo.propagation.diffraction.spherical import Wave, is_surely_clear, spherical_loss_db

from ..support import profile_from, reference, rows


@pytest.mark.slow
def test_all_921_cases_and_their_intermediate_values():
    folder = reference("itu-validation")
    load = functools.cache(lambda name: profile_from(folder / "profiles" / f"{name}.csv"))
    cases = rows(folder / "cases.csv")
    assert len(cases) == 921
    for case in cases:
        numbers = [float(case[name]) for name in ("tx_height_m", "rx_height_m", "k_factor")]
        params = diffgeo.LinkParameters(
            float(case["frequency_mhz"]) * 1e6, *numbers, case["polarization"], float(case["sea_fraction"])
        )
        result = diffgeo.analyze(load(case["profile"]), params)
        steps = (value.item() for value in result.analysis.smooth_earth())
        ours = dict(zip(("hstd_m", "hsrd_m", "Lbulls", "Ldsph"), steps, strict=True))
        ours |= {"Lbulla": result.loss_bullington_db, "Ld": result.loss_db}
        published = {name: float(case[name]) for name in ours if case[name]}
        assert published
        assert {name: ours[name] for name in published} == pytest.approx(published, abs=0.01), case["case_id"]


@pytest.mark.parametrize("seed", range(40))
def test_smooth_bullington_is_bullington_of_a_zero_profile(seed):
    rng = np.random.default_rng(seed)
    x_m = np.append(0, np.cumsum(rng.uniform(20, 3000, rng.integers(2, 60))))
    params = diffgeo.LinkParameters(rng.uniform(1e8, 3e9), *rng.uniform(0, 120, 2))
    result = diffgeo.analyze(diffgeo.Profile(x_m, 0 * x_m), params)
    assert result.analysis.smooth_earth().bullington_db.item() == pytest.approx(
        result.loss_bullington_db, abs=1e-6
    )


def test_smooth_earth_is_the_least_squares_line_also_with_uneven_steps():
    # A V from 100 m down to 0 and back: its best line is level at 50 m, wherever the samples are.
    x_m = np.array([0, 100, 150, 5000, 9000, 10_000])
    result = diffgeo.analyze(diffgeo.Profile(x_m, np.abs(x_m - 5000) / 50), diffgeo.LinkParameters(1e9))
    assert [end.item() for end in result.analysis.smooth_earth()[:2]] == pytest.approx([50, 50])


@pytest.mark.parametrize(
    ("length_m", "params", "expected_db"),
    [
        # pycraf 2.1.
        (60_000, diffgeo.LinkParameters(1e8, 20, 5), 52.802),
        # The result tables of I. Stevanovic's P.452 code, flat_land_100km.
        (100_000, diffgeo.LinkParameters(2e9, 10, 10, 1.371136708, "vertical"), 99.606),
        # Ldsph of Py1812 over the Irish Sea, with that path's effective heights.
        (235_100, diffgeo.LinkParameters(30e6, 704.537, 157.796, 4 / 3, "vertical", 1), 35.580),
    ],
)
def test_a_smooth_earth_beyond_the_horizon(length_m, params, expected_db):
    x_m = np.linspace(0, length_m, 101)
    assert diffgeo.analyze(diffgeo.Profile(x_m, 0 * x_m), params).loss_db == pytest.approx(
        expected_db, abs=0.01
    )


@pytest.mark.parametrize("frequency_hz", [5e7, 1e9, 3e10])
def test_the_quick_test_for_a_clear_smooth_earth_never_errs(frequency_hz):
    distance_m, h1_m, h2_m = 10 ** np.random.default_rng(1).uniform((2, 0, 0), (5.3, 3, 3), (20_000, 3)).T
    earth = distance_m, h1_m, h2_m, 1 / 8.5e6, Wave(frequency_hz)
    is_clear, costs = is_surely_clear(*earth), spherical_loss_db(*earth) > 0
    assert not (is_clear & costs).any()
    assert is_clear.sum() > 0.9 * (~costs).sum()
