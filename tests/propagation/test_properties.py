"""What must hold for any terrain. Hypothesis is seeded, so every run tries the same cases."""

import dataclasses
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import diffgeo
from diffgeo import LinkParameters, Profile, analyze
from diffgeo.propagation.paths import Paths

seeded = settings(derandomize=True, deadline=None, max_examples=300, database=None)
FLAT = {"tx_height_m": 0, "rx_height_m": 0, "k_factor": math.inf}


@st.composite
def profiles(draw):
    """Whole metres and few distinct values, as in real DEMs, so that ties and plateaus are common."""
    count = draw(st.integers(2, 30))
    steps = draw(st.lists(st.sampled_from([30, 125, 250, 700]), min_size=count - 1, max_size=count - 1))
    heights = st.sampled_from([0, 0, 10, 20, 50]) | st.integers(-50, 900)
    return Profile(np.append(0, np.cumsum(steps)), draw(st.lists(heights, min_size=count, max_size=count)))


masts = st.sampled_from([0, 0.01, 2, 10, 30, 300])
parameters = st.builds(
    LinkParameters,
    frequency_hz=st.sampled_from([30e6, 450e6, 2.4e9, 100e9]),
    tx_height_m=masts,
    rx_height_m=masts,
    k_factor=st.sampled_from([0.5, 4 / 3, 1e6, math.inf]),
    polarization=st.sampled_from(["horizontal", "vertical"]),
    sea_fraction=st.sampled_from([0, 0.3, 1]),
)


def numbers(result):
    return {name: value for name, value in result.to_dict().items() if isinstance(value, float | int)}


@pytest.mark.slow
@seeded
@given(st.floats(2_000, 200_000), st.floats(0.3, 0.7), st.floats(30, 80))
def test_a_circular_hill_returns_its_own_radius(radius_m, place, top_m):
    x_m = np.linspace(0, 30_000, 60_001)
    hill_m = np.sqrt(np.maximum(radius_m**2 - (x_m - round(30_000 * place)) ** 2, 0)) - radius_m + top_m
    result = analyze(Profile(x_m, np.maximum(hill_m, 0)), LinkParameters(3e9, **FLAT))
    # The radius is about D/α, and the samples give D only to their step of 0.5 m.
    assert result.radius_exact_m == pytest.approx(
        radius_m, abs=1e-4 * radius_m + 0.5 / result.geometry.alpha_rad
    )
    assert result.radius_itu_m == pytest.approx(radius_m, rel=0.01)
    d1, d2 = result.geometry.d1_m, result.geometry.d2_m
    # The occultation formula is exact only midway; elsewhere it is low by this factor.
    assert result.radius_occultation_m == pytest.approx(
        result.radius_exact_m * 2 * d1 * d2 / (d1**2 + d2**2), rel=1e-3
    )
    assert result.edge_count == 1


@pytest.mark.slow
@seeded
@given(profiles(), parameters)
def test_swapping_the_ends_changes_no_reciprocal_method(profile, params):
    swapped = dataclasses.replace(params, tx_height_m=params.rx_height_m, rx_height_m=params.tx_height_m)
    there, back = analyze(profile, params), analyze(profile.reversed(), swapped)
    for method in ("delta-bullington", "bullington", "deygout", "epstein-peterson"):
        assert back.losses_db[method] == pytest.approx(there.losses_db[method], abs=1e-4), method
    assert (back.radius_crest_m or -1) == pytest.approx(there.radius_crest_m or -1, rel=1e-6)
    assert (back.path_type, back.edge_count) == (there.path_type, there.edge_count)


def test_rows_of_different_lengths_are_reversed_with_their_clutter():
    x_m = np.array([[0.0, 1, 3, 6, 10], [0, 2, 5, 5, 9]])
    ends = np.array([1.0, 2]), np.array([3.0, 4])
    back = Paths(x_m, 10 * x_m, 2 * x_m, np.array([3, 2]), *ends, np.zeros(2)).reversed()
    assert back.x_m.tolist() == [[0, 4, 7, 9, 10], [0, 4, 7, 7, 9]]
    assert (
        back.ground_m.tolist() == (5 * back.clutter_m).tolist() == [[100, 60, 30, 10, 0], [90, 50, 20, 20, 0]]
    )
    assert (back.tx_height_m.tolist(), back.rx_height_m.tolist()) == ([3, 4], [1, 2])


@pytest.mark.slow
@seeded
@given(profiles(), parameters, st.floats(-400, 7000))
def test_raising_all_heights_equally_changes_nothing(profile, params, rise_m):
    raised = Profile(profile.distance_m, profile.elevation_m + rise_m)
    assert numbers(analyze(raised, params)) == pytest.approx(
        numbers(analyze(profile, params)), rel=1e-6, abs=1e-4
    )


@pytest.mark.slow
@seeded
@given(profiles(), masts, masts, st.integers(2, 7))
def test_collinear_samples_add_no_edge(profile, tx_m, rx_m, parts):
    params = LinkParameters(1e9, tx_m, rx_m, math.inf)
    x_m = np.interp(
        np.arange((len(profile) - 1) * parts + 1) / parts, np.arange(len(profile)), profile.distance_m
    )
    coarse = analyze(profile, params)
    fine = analyze(Profile(x_m, np.interp(x_m, profile.distance_m, profile.elevation_m)), params)
    if coarse.path_type == "obstructed":
        assert [hop.edge for hop in fine.hops] == [pytest.approx(hop.edge) for hop in coarse.hops]
        assert fine.occultation_m == pytest.approx(coarse.occultation_m)
    else:
        assert fine.edge_count <= 1


@pytest.mark.slow
@seeded
@given(profiles(), parameters)
def test_edges_are_those_of_a_plain_monotone_chain(profile, params):
    result = analyze(profile, params)
    if result.path_type != "obstructed" or len(profile) == 2:
        assert result.edge_count == (result.path_type != "clear")
        return
    x_m, d_m = profile.distance_m, profile.length_m
    z_m = profile.elevation_m + x_m * (d_m - x_m) / (2 * params.k_factor * 6_371_000)
    z_m[[0, -1]] += params.tx_height_m, params.rx_height_m
    hull = []
    for point in zip(x_m, z_m, strict=True):
        while (
            len(hull) > 1 and hull[-1][1] <= np.interp(hull[-1][0], *zip(hull[-2], point, strict=True)) + 1e-6
        ):
            hull.pop()
        hull.append(point)
    corners_m = [x for x, _ in hull[1:-1]]
    assert result.edge_count == 1 + (np.diff(corners_m) > 250).sum()
    assert {hop.edge.distance_m for hop in result.hops} <= set(corners_m)


def assert_sound(result):
    values = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    # A reflection in phase is a gain.
    del values["reflection_loss_db"]
    assert all(
        value is None or value >= 0 for name, value in values.items() if "loss" in name or "radius" in name
    )
    assert None not in (values["loss_db"], values["clearance_m"], values["loss_deygout_db"])
    # A method that gives no answer says why.
    explained = {method for caution in result.cautions for method in caution.methods}
    assert {method for method, loss_db in result.losses_db.items() if loss_db is None} <= explained


@pytest.mark.slow
@seeded
@given(profiles(), parameters)
def test_no_terrain_gives_nan_or_a_negative_loss(profile, params):
    assert_sound(analyze(profile, params))


@pytest.mark.parametrize(
    "heights_m", [[0] * 9, [5, 5], [0, 50, 50, 50, 0], [900, 10, 0], [0, 10, 900], [0, 8000, 0]]
)
@pytest.mark.parametrize("length_m", [0.02, 5, 4000, 1_500_000])
@pytest.mark.parametrize("mast_m", [0, 10])
@pytest.mark.parametrize("k_factor", [4 / 3, math.inf])
def test_degenerate_ground(heights_m, length_m, mast_m, k_factor):
    profile = Profile(np.linspace(0, length_m, len(heights_m)), heights_m)
    assert_sound(analyze(profile, LinkParameters(30e6, mast_m, mast_m, k_factor)))


def test_both_ends_in_one_place_is_an_error(dem):
    place = diffgeo.Site(lat=36.3, lon=-84.2)
    for attempt in (lambda: dem.profile(place, place), lambda: Profile([0, 0], [5, 5])):
        with pytest.raises(diffgeo.PathError, match="at the same position"):
            attempt()
