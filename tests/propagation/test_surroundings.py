"""ITU-R P.2108 §3.1, and the likely range of a low antenna."""

import itertools
import math

import numpy as np
import pytest

from diffgeo import InputError, LinkParameters, Profile, analyze
from diffgeo.propagation.surroundings import HEIGHTS_M, height_gain_loss_db

from ..support import HILL, reference, rows

KINDS = ("water", "rural", "suburban", "urban", "forest", "dense-urban")
HANDSET = LinkParameters(1.5e9, 60, 2, tx_power_dbm=30, sensitivity_dbm=-95)
X_M = np.linspace(0, 2000, 201)
# The ground falls away between the two ends, so the path is clear at any height.
VALLEY = Profile(X_M, 500 - 0.3 * np.minimum(X_M, 2000 - X_M))
PLAIN = Profile(X_M, 0 * X_M)


def test_ntia_s_cases_are_met():
    cases = [each for each in rows(reference("models", "p2108_height_gain.csv")) if int(each["rtn"]) == 0]
    assert len(cases) == 18
    for case in cases:
        ghz, height_m, street_m, top_m, kind, _, expected_db = map(float, case.values())
        found_db = height_gain_loss_db(KINDS[int(kind) - 1], height_m, ghz * 1e9, top_m, street_m)
        assert found_db == pytest.approx(expected_db, abs=0.05)


@pytest.mark.parametrize(("kind", "ntia_db"), list(zip(KINDS, (16, 16, 20.5, 24.5, 24.5, 27.1), strict=True)))
def test_the_path_is_computed_from_the_top_of_the_surroundings(dem, kind, ntia_db):
    profile = dem.profile(*HILL)
    low = analyze(profile, HANDSET.with_values(rx_surroundings=kind))
    raised = analyze(profile, HANDSET.with_values(rx_height_m=HEIGHTS_M[kind]))
    assert low.terminal_loss_db == pytest.approx(ntia_db, abs=0.05)
    assert low.losses_db == raised.losses_db
    assert low.total_loss_db == pytest.approx(raised.total_loss_db + low.terminal_loss_db)
    assert low.received_dbm == pytest.approx(30 - low.total_loss_db)
    reverse = analyze(profile.reversed(), low.params.reversed())
    assert (reverse.used_tx_surroundings, reverse.used_rx_surroundings) == (kind, "none")
    assert (reverse.total_loss_db, reverse.likely_high_db) == pytest.approx(
        (low.total_loss_db, low.likely_high_db)
    )


def test_both_ends_add_up_and_a_high_antenna_adds_nothing():
    both = HANDSET.with_values(tx_surroundings="rural", rx_surroundings="urban")
    assert analyze(VALLEY, both).terminal_loss_db == pytest.approx(24.5, abs=0.05)
    assert analyze(VALLEY, both.with_values(tx_height_m=2)).terminal_loss_db == pytest.approx(40.5, abs=0.1)
    assert math.isfinite(analyze(VALLEY, both.with_values(tx_height_m=0)).total_loss_db)


def test_clearance_and_aiming_are_those_of_the_actual_antenna():
    profile = Profile(X_M, np.where(X_M == 1970, 8.0, 0))
    bare, town = (analyze(profile, HANDSET.with_values(rx_surroundings=each)) for each in ("none", "urban"))
    for name in ("path_type", "clearance_m", "clearance_f1", "tx_elevation_deg", "used_rx_height_m"):
        assert getattr(town, name) == getattr(bare, name)
    assert (town.path_type, town.loss_db) == ("obstructed", 0)


def test_the_verdict_still_counts_a_wall_that_the_raised_antenna_sees_over():
    profile, params = Profile(X_M, np.where(X_M == 1990, 9.0, 0)), HANDSET.with_values(rx_height_m=6)
    bare, rural = (analyze(profile, params.with_values(rx_surroundings=each)) for each in ("none", "rural"))
    assert rural.total_loss_db < bare.total_loss_db - 10
    assert rural.planning_margin_db == pytest.approx(bare.planning_margin_db, abs=0.01)
    assert any("passes over an obstacle" in each for each in rural.warnings)


@pytest.mark.parametrize(("clutter_m", "is_larger"), [(5, False), (10, False), (20, True)])
def test_the_surroundings_or_the_clutter_count_at_an_end_and_never_both(clutter_m, is_larger):
    params = HANDSET.with_values(rx_surroundings="rural")
    near_rx = Profile(X_M, 0 * X_M, np.where((X_M > 1500) & (X_M < 1960), clutter_m, 0))
    alone = analyze(near_rx, HANDSET.with_values(rx_height_m=10)) if is_larger else analyze(PLAIN, params)
    found = analyze(near_rx, params)
    assert found.total_loss_db == pytest.approx(alone.total_loss_db)
    assert (found.terminal_loss_db > 16.1) == is_larger
    assert analyze(near_rx, HANDSET).loss_db > 10


@pytest.mark.parametrize("clutter_m", [10, 15, 25])
@pytest.mark.parametrize("tx_kind", ["none", "dense-urban"])
def test_there_is_no_step_at_the_top_of_the_surroundings_in_clutter(clutter_m, tx_kind):
    params = HANDSET.with_values(tx_height_m=8, tx_surroundings=tx_kind, rx_surroundings="rural")
    low, under, at = (
        analyze(Profile(X_M, 0 * X_M, clutter_m), params.with_values(rx_height_m=each))
        for each in (8, 9.99999, 10)
    )
    for name in ("margin_db", "planning_margin_db"):
        assert getattr(low, name) <= getattr(at, name) + 1e-9
        assert getattr(under, name) == pytest.approx(getattr(at, name), abs=0.1)


@pytest.mark.parametrize("at_m", [100, 1000])
def test_clutter_elsewhere_still_counts(at_m):
    wall = Profile(X_M, 0 * X_M, np.where(at_m == X_M, 70, 0))
    found = analyze(wall, HANDSET.with_values(rx_surroundings="urban"))
    assert found.loss_db == analyze(wall, HANDSET.with_values(rx_height_m=15)).loss_db > 20


@pytest.mark.parametrize(("ghz", "height_m", "is_said"), [(3, 2, False), (3.5, 2, True), (3.5, 20, False)])
def test_above_3_ghz_the_loss_is_said_to_be_extrapolated(ghz, height_m, is_said):
    found = analyze(VALLEY, LinkParameters(ghz * 1e9, 30, height_m, rx_surroundings="urban"))
    assert any("extrapolated" in each for each in found.warnings) == is_said


def test_an_unknown_kind_is_refused_with_the_choices():
    assert LinkParameters(1e9, rx_surroundings="Dense Urban").rx_surroundings == "dense-urban"
    with pytest.raises(InputError, match=r"'jungle' is not a kind of surroundings.*forest"):
        LinkParameters(1e9, rx_surroundings="jungle")


@pytest.mark.parametrize("end", ["tx_height_m", "rx_height_m"])
def test_a_low_antenna_has_a_range_on_a_clear_path_and_the_verdict_follows_it(end):
    found = analyze(VALLEY, HANDSET.with_values(**{"rx_height_m": 60, end: 1.5}))
    assert (found.path_type, found.loss_db, found.likely_db) == ("clear", 0, (-5, 40))
    assert 10 < found.margin_db < 40
    assert (found.verdict, found.limited_by) == ("marginal", "likely loss")
    assert found.planning_margin_db == pytest.approx(found.margin_db - 40)


def test_surroundings_narrow_the_range():
    found = analyze(VALLEY, HANDSET.with_values(rx_surroundings="urban"))
    assert found.likely_db == pytest.approx((-10, 40 - 24.5), abs=0.05)
    low_band = HANDSET.with_values(rx_surroundings="rural", frequency_hz=150e6)
    assert analyze(VALLEY, low_band).likely_db == (-10, 25)


def test_a_dish_on_a_6_m_pole_stays_served():
    found = analyze(VALLEY, LinkParameters(5.8e9, 30, 6, tx_power_dbm=35, sensitivity_dbm=-89))
    assert 10 < found.margin_db < 11
    assert (found.verdict, found.likely_db, found.planning_margin_db) == ("served", None, found.margin_db)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["none", "rural", "urban"])
def test_the_planning_margin_rises_with_height_and_has_no_step(kind):
    params = HANDSET.with_values(rx_surroundings=kind)
    heights_m = np.arange(1, 17, 0.05)
    margins_db = [
        analyze(VALLEY, params.with_values(rx_height_m=each)).planning_margin_db for each in heights_m
    ]
    assert -1e-3 < np.diff(margins_db).min() <= np.diff(margins_db).max() < 0.7


def test_neither_clutter_nor_another_method_removes_the_allowance():
    bare = analyze(PLAIN, HANDSET)
    for clutter_m, method in itertools.product((None, 1, 3, 10, 20), ("delta-bullington", "knife-edge")):
        found = analyze(Profile(X_M, 0 * X_M, clutter_m), HANDSET.with_values(method=method))
        assert found.planning_margin_db <= bare.margin_db + bare.loss_db - 40 + 1e-9
        assert (found.likely_db is None) == (method == "knife-edge")
