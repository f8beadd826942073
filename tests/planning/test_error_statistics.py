"""Confidence intervals against closed forms, and how often they contain a known true value."""

import numpy as np
import pytest

from benchmarks.intervals import shares_held, straight_drive
from diffgeo.planning.error_statistics import Neighbours, score_of, student_t


def scored(residuals_db, ends):
    return score_of(np.array(residuals_db, dtype=float), Neighbours.of(ends), np.zeros(len(ends)))


@pytest.mark.parametrize(("degrees", "printed"), [(6, 2.447), (8, 2.306), (20, 2.086), (60, 2.000)])
def test_students_t_between_the_rows_of_its_table(degrees, printed):
    assert student_t(degrees) == pytest.approx(printed, abs=0.004)


def test_a_few_far_points_get_the_textbook_interval():
    score = scored([1, 3, 5, 7, 9], straight_drive(np.arange(5) * 2000.0))
    assert (score.bias_db, score.spread_db, score.rms_db) == pytest.approx((5, 10**0.5, 33**0.5))
    assert score.bias_interval_db == pytest.approx((5 - 2.776 * 2**0.5, 5 + 2.776 * 2**0.5))
    assert (score.independent_count, score.extra_loss_db, score.is_biased) == (5, -5, True)


def test_a_spread_that_depends_on_one_point_has_no_interval():
    score = scored([1, 1.01, 30], straight_drive(np.arange(3) * 2000.0))
    assert score.bias_interval_db and score.spread_interval_db is None


def test_repeated_readings_add_nothing_even_from_the_other_end_or_with_a_wandering_gps():
    once = straight_drive(np.arange(5) * 2000.0)
    ends = np.repeat(once, 200, axis=0)
    ends[:, 2:] += np.random.default_rng(0).normal(0, 5e-5, (1000, 2))
    ends[::2] = np.roll(ends[::2], 2, axis=1)
    score = scored(np.repeat([1, 3, 5, 7, 9], 200), ends)
    assert (score.count, score.place_count) == (1000, 5)
    assert score.bias_interval_db == pytest.approx((5 - 2.776 * 2**0.5, 5 + 2.776 * 2**0.5))


@pytest.mark.parametrize("residuals_db", [[4], [3, 5], [3, np.nan, 5]])
def test_with_fewer_than_three_locations_there_is_no_interval(residuals_db):
    score = scored(residuals_db, straight_drive(np.arange(len(residuals_db)) * 2000.0))
    assert (score.bias_db, score.bias_interval_db, score.is_biased) == (4, None, False)


@pytest.mark.slow
@pytest.mark.parametrize("correlation_length_m", [1, 300])
def test_intervals_contain_the_true_value_where_neighbours_are_correlated(correlation_length_m):
    bias, spread, as_if_independent = shares_held(
        np.linspace(0, 10_000, 400), correlation_length_m, trials=400
    )
    # 95 %, minus two standard errors of 400 trials.
    assert min(bias, spread) > 0.928
    assert (as_if_independent < 0.5) == (correlation_length_m > 1)
