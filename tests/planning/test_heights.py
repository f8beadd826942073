import math
from dataclasses import replace

import numpy as np
import pytest

import diffgeo
from diffgeo import Clearance, LinkParameters, Profile

from ..support import HILL, SAMPLE_DEM, site

CHANGED = {"rx": ["rx_height_m"], "tx": ["tx_height_m"], "equal": ["tx_height_m", "rx_height_m"]}


def random_links(seed, count):
    dem, random = diffgeo.open_dem(SAMPLE_DEM), np.random.default_rng(seed)
    for _ in range(count):
        profile = dem.profile(*(site(*random.uniform((36.2, -84.25), (36.4, -84.09))) for _ in range(2)))
        yield profile, LinkParameters(10 ** random.uniform(8.2, 10.3), *random.uniform(5, 60, 2))


def at(profile, params, raised, height_m, **more):
    return diffgeo.analyze(profile, replace(params, **dict.fromkeys(CHANGED[raised], height_m), **more))


@pytest.mark.slow
@pytest.mark.parametrize("wanted_f1", [0, 0.6, 1])
def test_the_height_gives_the_clearance_and_a_lower_one_does_not(wanted_f1):
    checked = 0
    for profile, params in random_links(1, 40):
        for raised, mast in diffgeo.mast_heights(profile, params, wanted_f1).masts.items():
            if mast.height_m and mast.height_m > 0.1:
                assert at(profile, params, raised, mast.height_m).clearance_f1 == pytest.approx(
                    wanted_f1, abs=1e-4
                )
                assert at(profile, params, raised, mast.height_m - 0.1).clearance_f1 < wanted_f1
                checked += 1
    assert checked > 90


def test_a_ridge_worked_out_by_hand():
    needed_m = 50 + 2000 * 8000 / (2 * 6371e3 * 4 / 3) + 0.6 * math.sqrt(0.299792458 * 1600)
    found = diffgeo.mast_heights(Profile([0, 2000, 10_000], [0, 50, 0]), LinkParameters(1e9, 20, 10))
    assert found.min_equal_height_m == pytest.approx(needed_m)
    assert found.min_rx_height_m == pytest.approx((needed_m - 0.8 * 20) / 0.2)
    assert found.min_tx_height_m == pytest.approx((needed_m - 0.2 * 10) / 0.8)
    assert (found.masts["rx"].obstacle_distance_m, found.masts["rx"].obstacle_elevation_m) == (2000, 50)
    assert found.applied("tx").tx_height_m == math.ceil(10 * found.min_tx_height_m) / 10


def test_a_height_of_zero_is_enough_across_a_valley():
    found = diffgeo.mast_heights(
        Profile([0, 1000, 2000], [300, 0, 300]), LinkParameters(5e9), 1, max_loss_db=0
    )
    assert [each.height_m for each in found.masts.values()] == [0, 0, 0]
    assert found.to_dict()["rx_obstacle_distance_m"] is None


@pytest.mark.parametrize(("length_m", "decides"), [(5e3, "1 F1 at k = 4/3"), (60e3, "0.3 F1 at k = 2/3")])
def test_several_criteria_are_met_at_once(length_m, decides):
    profile, params = Profile(np.linspace(0, length_m, 101), np.zeros(101)), LinkParameters(7e9)
    mast = diffgeo.mast_heights(profile, params, [Clearance(1, 4 / 3), Clearance.parse("30% @ 2/3")]).masts[
        "equal"
    ]
    r1_m = math.sqrt(299_792_458 / 7e9 * length_m / 4)
    each_m = [length_m**2 / (8 * k * 6371e3) + f1 * r1_m for f1, k in ((1, 4 / 3), (0.3, 2 / 3))]
    assert (mast.height_m, mast.criterion) == (pytest.approx(max(each_m)), decides)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["delta-bullington", "deygout", "rounded-itu", "cylinders"])
def test_no_lower_height_meets_the_loss_limit(method):
    for profile, params in random_links(2, 4):
        params = replace(params, method=method)
        height_m = diffgeo.mast_heights(profile, params, max_loss_db=15).min_equal_height_m
        assert at(profile, params, "equal", height_m).loss_db <= 15
        lower = diffgeo.sweep(profile, params, "heights", np.linspace(0, max(height_m - 0.01, 0), 40))
        assert not height_m or all(each is None or each > 15 for each in lower.loss_db)


def test_a_loss_that_rises_again_is_found_low_and_reported():
    profile = diffgeo.open_dem(SAMPLE_DEM).profile(site(36.297, -84.228), site(36.230, -84.155))
    params = LinkParameters(1.2e9, method="deygout")
    # Halving the span from 0 to 8 m would end up on the second of these two dips.
    meets = [at(profile, params, "equal", height_m).loss_db <= 53 for height_m in (0, 1, 2, 4, 8)]
    assert meets == [False, True, False, False, True]
    found = diffgeo.mast_heights(profile, params, max_loss_db=53)
    assert 0 < found.min_equal_height_m <= 1
    (warning,) = [text for text in found.warnings if text.startswith("With both antennas")]
    safe_m = float(warning.split()[-3])
    assert (
        at(profile, params, "equal", safe_m).loss_db
        <= 53
        < at(profile, params, "equal", safe_m - 0.3).loss_db
    )


@pytest.mark.slow
def test_a_margin_and_a_clearance_together():
    profile = diffgeo.open_dem(SAMPLE_DEM).profile(*HILL)
    params = LinkParameters(900e6, tx_power_dbm=30, sensitivity_dbm=-100)
    by_margin = diffgeo.mast_heights(profile, params, min_margin_db=12)
    assert at(profile, params, "equal", by_margin.min_equal_height_m).margin_db == pytest.approx(12, abs=0.01)
    both = diffgeo.mast_heights(profile, params, 0.6, min_margin_db=12)
    assert at(profile, params, "equal", both.min_equal_height_m).clearance_f1 == pytest.approx(0.6)
    hopeless = diffgeo.mast_heights(profile, params, min_margin_db=60)
    assert hopeless.min_equal_height_m is None
    with pytest.raises(diffgeo.InputError, match="No height of both antennas"):
        hopeless.applied()


def test_the_search_refuses_a_full_wave_method():
    with pytest.raises(diffgeo.InputError, match="too slow"):
        diffgeo.mast_heights(
            Profile([0, 1000], [0, 0]), LinkParameters(1e9, method="full-wave"), max_loss_db=6
        )


def test_an_antenna_in_the_clutter_and_a_sparse_profile_are_warned_of():
    bare = diffgeo.open_dem(SAMPLE_DEM).profile(*HILL)
    wooded = Profile(bare.distance_m, bare.elevation_m, [20] * len(bare))
    assert any(
        "lower than the clutter" in text
        for text in diffgeo.mast_heights(wooded, LinkParameters(1e9, 15)).warnings
    )
    sparse = Profile([0, 5000, 10_000], [0, 0, 0])
    assert "5.0 km apart" in diffgeo.mast_heights(sparse, LinkParameters(1e9, 50)).warnings[-1]


def test_a_height_that_the_first_sample_decides_is_warned_of():
    x_m = np.linspace(0, 20_000, 501)
    low, high = (
        diffgeo.mast_heights(Profile(x_m, 0 * x_m), LinkParameters(1e9, tx_m, 30)) for tx_m in (0, 30)
    )
    assert any("next to the other antenna" in text for text in low.warnings)
    assert high.warnings == []


@pytest.mark.slow
def test_the_plot_shades_only_the_side_of_a_steep_curve_that_passes():
    """The ridge is near the transmitter, so its height matters much more than the receiver's."""
    pytest.importorskip("matplotlib")
    from diffgeo.present.plots import heights_figure

    x_m = np.linspace(0, 10_000, 101)
    profile, params = diffgeo.Profile(x_m, 60.0 * (x_m == 100)), diffgeo.LinkParameters(5.8e9, 60, 10)
    figure = heights_figure(diffgeo.mast_heights(profile, params))
    ((axes, area),) = [
        (axes, each)
        for axes in figure.axes
        for each in axes.collections
        if each.get_label() == "Meets the criteria"
    ]
    sides = np.linspace(1, axes.get_xlim()[1], 200), np.linspace(1, axes.get_ylim()[1] - 1, 6)
    shaded = [
        (tx_m, rx_m)
        for tx_m in sides[0]
        for rx_m in sides[1]
        if any(path.contains_point((tx_m, rx_m)) for path in area.get_paths())
    ]
    assert len(shaded) > 100
    for tx_m, rx_m in sorted(shaded)[:40]:
        result = diffgeo.analyze(profile, params.with_values(tx_height_m=tx_m, rx_height_m=rx_m))
        assert result.clearance_f1 >= 0.6
