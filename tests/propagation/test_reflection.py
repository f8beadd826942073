"""The reflection from water, against a flat mirror's closed form and the full-wave solver."""

import math

import numpy as np
import pytest

import diffgeo

SPEED_M_S = 299_792_458
X_M = np.linspace(0, 20_000, 201)
FIELDS = "reflection_distance_m", "reflection_loss_db", "reflection_worst_db", "diversity_spacing_m"


def over_sea(length_m, frequency_hz, tx_m, rx_m, **more):
    profile = diffgeo.Profile(np.linspace(0, length_m, 101), np.zeros(101))
    params = diffgeo.LinkParameters(frequency_hz, tx_height_m=tx_m, rx_height_m=rx_m, sea_fraction=1, **more)
    return diffgeo.analyze(profile, params)


def lake_m(first_m=6_000, last_m=14_000):
    """A lake at 200 m, between shores that rise 1 m in 200."""
    return 200 + np.maximum(first_m - X_M, 0) / 200 + np.maximum(X_M - last_m, 0) / 200


def across(ground_m, tx_m=40, rx_m=40, sea_fraction=0, **of_profile):
    params = diffgeo.LinkParameters(6e9, tx_height_m=tx_m, rx_height_m=rx_m, sea_fraction=sea_fraction)
    return diffgeo.analyze(diffgeo.Profile(X_M, ground_m, **of_profile), params)


@pytest.mark.parametrize("rx_m", [20, 24, 33, 41])
def test_a_flat_sea_is_a_mirror(rx_m):
    result = over_sea(5_000, 2e9, 30, rx_m, k_factor=math.inf)
    wavelength_m = SPEED_M_S / 2e9
    field = 2 * abs(math.sin(2 * math.pi * 30 * rx_m / (wavelength_m * 5_000)))
    assert result.reflection_loss_db == pytest.approx(-20 * math.log10(field), abs=0.05)
    assert result.reflection_distance_m == pytest.approx(5_000 * 30 / (30 + rx_m))
    assert result.diversity_spacing_m == pytest.approx(wavelength_m * 5_000 / (4 * 30))


@pytest.mark.parametrize("polarization", ["horizontal", "vertical"])
@pytest.mark.parametrize(
    ("length_m", "frequency_hz", "tx_m", "rx_m", "k_factor"),
    [
        (20_000, 6.2e9, 37, 30, 4 / 3),
        (20_000, 6.2e9, 37, 44, 4 / 3),
        (10_000, 2.4e9, 60, 20, 4 / 3),
        (30_000, 2e9, 120, 60, 1),
        (5_000, 900e6, 40, 30, 4 / 3),
        (15_000, 5.8e9, 25, 70, 2),
    ],
)
def test_the_loss_is_that_of_the_full_wave_solver(length_m, frequency_hz, tx_m, rx_m, k_factor, polarization):
    options = {"k_factor": k_factor, "polarization": polarization}
    rays = over_sea(length_m, frequency_hz, tx_m, rx_m, **options)
    solved = over_sea(length_m, frequency_hz, tx_m, rx_m, method="full-wave", **options)
    assert solved.loss_db < 10, "this path is in a null"
    assert rays.reflection_loss_db == pytest.approx(solved.loss_db, abs=0.5)


@pytest.mark.slow
@pytest.mark.parametrize(("tx_m", "rx_m", "ghz"), [(37, 37, 6.2), (150, 90, 11), (60, 45, 1.5)])
def test_the_worst_loss_is_the_largest_over_k(dem, tx_m, rx_m, ghz):
    """By brute force, in equal steps of curvature."""
    profile = diffgeo.Profile(X_M, np.zeros(len(X_M)))
    params = diffgeo.LinkParameters(ghz * 1e9, tx_height_m=tx_m, rx_height_m=rx_m, sea_fraction=1)
    h1, h2, d, wavelength_m = tx_m, rx_m, X_M[-1], SPEED_M_S / (ghz * 1e9)
    a = 6_371_000 / np.linspace(1e-9, 1.5, 400_001)
    low, high = np.zeros_like(a), np.full_like(a, d)
    for _ in range(50):
        x = (low + high) / 2
        is_short = (h1 - x**2 / (2 * a)) / x > (h2 - (d - x) ** 2 / (2 * a)) / (d - x)
        low, high = np.where(is_short, x, low), np.where(is_short, high, x)
    over1, over2 = h1 - x**2 / (2 * a), h2 - (d - x) ** 2 / (2 * a)
    psi = over1 / x
    root = np.sqrt(80 - 60j * 5 * wavelength_m - np.cos(psi) ** 2)
    ray = (np.sin(psi) - root) / (np.sin(psi) + root) / np.sqrt(1 + 2 * x * (d - x) / (a * d * psi))
    loss_db = -20 * np.log10(np.abs(1 + ray * np.exp(-4j * np.pi * over1 * over2 / (d * wavelength_m))))
    assert diffgeo.analyze(profile, params).reflection_worst_db == pytest.approx(loss_db.max(), abs=0.1)


def test_a_second_antenna_at_the_diversity_spacing_is_out_of_the_null():
    first = over_sea(20_000, 6.2e9, 37, 37)
    second = over_sea(20_000, 6.2e9, 37, 37 + first.diversity_spacing_m)
    assert first.reflection_loss_db > 15
    assert second.reflection_loss_db < -4


def test_a_level_stretch_with_shores_is_a_lake():
    assert across(lake_m()).reflection_distance_m == pytest.approx(10_000)


def test_zones_and_land_cover_come_before_the_shape_of_the_ground():
    rough_m = lake_m() + np.arange(len(X_M)) % 2 / 10
    is_lake = (X_M > 6_000) & (X_M < 14_000)
    assert across(rough_m).reflection_loss_db is None
    assert across(rough_m, zone=np.where(is_lake, "sea", "inland")).reflection_loss_db is not None
    assert across(rough_m, water=is_lake).reflection_loss_db is not None
    assert across(rough_m, sea_fraction=0.4).reflection_loss_db is not None
    assert across(lake_m(), water=np.zeros(len(X_M))).reflection_loss_db is None


@pytest.mark.parametrize(
    "ground_m",
    [
        pytest.param(np.full(len(X_M), 200.0), id="a plain with no shore"),
        pytest.param(lake_m(9_800, 10_200), id="a level stretch of 400 m"),
        pytest.param(
            np.where(X_M < 2_000, lake_m(500, 1_500), 203 + X_M / 1e4), id="a lake beside the point"
        ),
        pytest.param(lake_m() + 38 * (X_M == 4_000), id="a hill that hides the point"),
        pytest.param(lake_m() + 200 * (X_M == 4_000), id="an obstructed path"),
    ],
)
def test_no_reflection_is_claimed(ground_m):
    result = across(ground_m)
    assert [getattr(result, name) for name in FIELDS] == [None] * 4


def test_the_hill_that_hides_the_point_leaves_the_path_clear():
    assert across(lake_m() + 38 * (X_M == 4_000)).path_type == "clear"


def test_either_end_may_be_first():
    profile, params = (
        diffgeo.Profile(X_M, lake_m()),
        diffgeo.LinkParameters(6e9, tx_height_m=55, rx_height_m=30),
    )
    there, back = diffgeo.analyze(profile, params), diffgeo.analyze(profile.reversed(), params.reversed())
    assert there.reflection_distance_m + back.reflection_distance_m == pytest.approx(20_000)
    assert there.reflection_loss_db == pytest.approx(back.reflection_loss_db)


def test_a_sweep_of_the_height_shows_every_null_between_its_points():
    """On a flat earth they lie at whole multiples of λ·d / 2·h1."""
    params = diffgeo.LinkParameters(6e9, tx_height_m=50, k_factor=math.inf, sea_fraction=1)
    found = diffgeo.sweep(diffgeo.Profile(X_M, np.zeros(len(X_M))), params, "rx-height", [25, 65])
    heights_m, loss_db = found.reflection_curve()
    is_null = (loss_db[1:-1] > loss_db[:-2]) & (loss_db[1:-1] > loss_db[2:])
    assert heights_m[1:-1][is_null] == pytest.approx(np.arange(3, 7) * SPEED_M_S / 6e9 * 200, abs=0.1)


def test_a_tree_in_the_fresnel_zone_does_not_remove_the_null():
    tree_m = 35.5 * (X_M == 200)
    bare, beside_a_tree = (
        across(np.zeros(len(X_M)), 37, 37, water=X_M > 200, clutter_m=each) for each in (None, tree_m)
    )
    assert (bare.path_type, beside_a_tree.path_type) == ("clear", "partial")
    assert beside_a_tree.reflection_worst_db == bare.reflection_worst_db > 15


def test_water_in_the_fresnel_zone_is_not_counted_twice():
    result = over_sea(20_000, 6.2e9, 12, 12)
    assert (result.path_type, result.reflection_loss_db) == ("partial", None)
