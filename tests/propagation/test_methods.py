"""Cases small enough to work out on paper."""

import math
from dataclasses import replace

import numpy as np
import pytest

from diffgeo import LinkParameters, Profile, analyze

# One metre of wavelength makes the first Fresnel radius 50 m midway along 10 km.
ONE_METRE = LinkParameters(299_792_458, tx_height_m=0, rx_height_m=0, k_factor=math.inf)


def j(nu):
    return 6.9 + 20 * math.log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)


def edge(height_m, clutter_m=None):
    return analyze(Profile([0, 5000, 10_000], [0, height_m, 0], clutter_m), ONE_METRE)


def test_one_sharp_edge():
    result, knife_db = edge(50), j(math.sqrt(2))
    assert (result.path_type, result.clearance_m, result.clearance_f1) == (
        "obstructed",
        -50,
        pytest.approx(-1),
    )
    assert (result.radius_exact_m, result.radius_occultation_m, result.radius_itu_m) == (0, 0, None)
    assert result.loss_knife_edge_db == result.loss_rounded_exact_db == pytest.approx(knife_db)
    assert result.loss_db == pytest.approx(knife_db + (1 - math.exp(-knife_db / 6)) * 10.2)
    assert result.loss_deygout_db == pytest.approx(knife_db + (1 - math.exp(-knife_db / 6)) * 10.4)
    assert result.total_loss_db == pytest.approx(result.loss_db + 20 * math.log10(4 * math.pi * 10_000))
    assert result.loss_rounded_itu_db is None
    assert not result.warnings
    chosen = analyze(result.profile, replace(result.params, method="rounded-itu"))
    assert "no ITU radius" in chosen.warnings[0]


def test_a_partial_path_has_its_edge_below_the_ray():
    result = edge(-10)
    assert (result.path_type, result.edge_count, result.occultation_m, result.vertex_height_m) == (
        "partial",
        1,
        0,
        -10,
    )
    assert result.loss_epstein_peterson_db == pytest.approx(j(-math.sqrt(2) / 5))


def test_a_clear_path_has_no_obstacle():
    assert edge(-27.5).path_type == "partial"  # ν = -0.778
    result = edge(-27.6)
    assert (result.path_type, result.edge_count, result.geometry, result.radius_exact_m) == (
        "clear",
        0,
        None,
        None,
    )
    assert set(result.losses_db.values()) == {0}


def test_clutter_counts_between_the_ends_only():
    assert edge(30, clutter_m=[20] * 3).loss_db == pytest.approx(edge(50).loss_db)
    assert any("clutter" in text for text in edge(30, clutter_m=[20] * 3).warnings)


def test_the_earth_bulges_between_two_samples():
    result = analyze(Profile([0, 60_000], [0, 0]), LinkParameters(1e9))
    assert result.vertex_height_m == pytest.approx(30_000**2 / (2 * 4 / 3 * 6_371_000) - 10)


def test_a_level_ray_has_an_exact_radius():
    # The transmitter's ray is level, and the receiver's falls 1 in 10 from (1100, 100).
    result = analyze(Profile([0, 1000, 1200, 2100], [100, 100, 90, 0]), ONE_METRE)
    assert result.geometry.circle_centre == pytest.approx((1000, -1910))
    assert result.radius_exact_m == pytest.approx(2010)


@pytest.mark.parametrize(("gap_m", "edges"), [(250, 1), (251, 2)])
def test_corners_within_250_m_are_one_obstacle(gap_m, edges):
    profile = Profile([0, 4000, 4000 + gap_m, 9000], [0, 100, 101, 0])
    result = analyze(profile, ONE_METRE.with_values(method="knife-edge"))
    assert result.edge_count == edges
    assert any("several obstacles" in text for text in result.warnings) == (edges > 1)
    assert "several obstacles" not in " ".join(analyze(profile, ONE_METRE).warnings)


def test_too_broad_an_obstacle_gives_null_and_says_so():
    # A radius of about 30 km, with the vertex 30 m from the transmitter, makes m about 22.
    params = LinkParameters(3e8, 0, 0, math.inf, method="rounded-exact")
    result = analyze(Profile([0, 30, 5000, 10_000], [0, 5, 2.6, 0]), params)
    assert (result.loss_db, result.total_loss_db) == (None, None)
    assert any("rounded-exact gives no loss" in text for text in result.warnings)


@pytest.mark.parametrize(("length_m", "warned"), [(99_000, False), (101_000, True)])
def test_far_past_the_horizon_troposcatter_is_named(length_m, warned):
    x_m = np.linspace(0, length_m, 1001)
    assert (
        any("troposcatter" in text for text in analyze(Profile(x_m, 0 * x_m), LinkParameters(3e9)).warnings)
        == warned
    )


def test_the_default_has_no_warning_for_a_deep_shadow():
    x_m = np.linspace(0, 60_000, 601)
    result = analyze(Profile(x_m, 900 * np.sin(x_m / 19_100) ** 8), LinkParameters(450e6))
    assert result.loss_db > 40
    assert result.warnings == []


@pytest.mark.parametrize(("bend_deg", "warned"), [(29, False), (31, True)])
def test_a_bend_past_all_that_were_measured_is_warned_of(bend_deg, warned):
    top_m = 1000 * math.tan(math.radians(bend_deg / 2))
    result = analyze(Profile([0, 1000, 2000], [0, top_m, 0]), ONE_METRE)
    assert any("more than on any measured path" in text for text in result.warnings) == warned


@pytest.mark.parametrize(
    ("method", "top_width_m", "said"),
    [
        ("knife-edge", 200, "too low"),
        ("knife-edge", 1, "too low"),
        ("epstein-peterson", 200, "too low"),
        ("cylinders", 1, "too low"),
        ("rounded-exact", 4000, "too high"),
        ("rounded-itu", 1, None),
    ],
)
def test_a_method_far_from_the_default_is_warned_of_only_if_chosen(method, top_width_m, said):
    profile = Profile([0, 20_000, 20_000 + top_width_m, 45_000], [0, 600, 600, 0])
    chosen, default = (
        analyze(profile, LinkParameters(3e9, method=each)) for each in (method, "delta-bullington")
    )
    found = [text for text in chosen.warnings if "usually" in text]
    assert [said in text for text in found] == ([True] if said else [])
    assert "usually" not in " ".join(default.warnings)
