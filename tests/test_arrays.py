"""The array helpers, against plain Python."""

import itertools

import numpy as np
import pytest

from diffgeo.arrays import Selection, count_below, max_between, positions_in_runs, run_max_so_far

SHAPES = pytest.mark.parametrize("shape", list(itertools.product([0, 1, 50], [1, 2, 3, 8, 13])), ids=str)


@SHAPES
def test_count_below(shape):
    random = np.random.default_rng(1)
    rows, limits = np.sort(random.integers(0, 6, shape)), random.integers(-1, 8, shape[0])
    expected = [sum(each < limit for each in row) for row, limit in zip(rows, limits, strict=True)]
    assert count_below(rows, limits).tolist() == expected


@SHAPES
def test_max_between(shape):
    random = np.random.default_rng(1)
    rows, bounds = random.normal(size=shape), np.sort(random.integers(0, shape[1], (shape[0], 2)))
    expected = [max(row[first : last + 1]) for row, (first, last) in zip(rows, bounds, strict=True)]
    assert max_between(rows, *bounds.T).tolist() == expected


def test_places_in_runs():
    assert positions_in_runs(np.array([2, 0, 3])).tolist() == [0, 1, 0, 1, 2]


def test_run_max_so_far():
    values, labels = np.array([1, 9e9, 2, 1e-9, 0, 3]), np.array([0, 0, 0, 700, 700, 700])
    assert run_max_so_far(values, labels).tolist() == [1, 9e9, 9e9, 1e-9, 1e-9, 3]


@SHAPES
def test_a_selection_sums_and_spreads_by_row_also_where_a_row_has_nothing(shape):
    random = np.random.default_rng(1)
    values, mask = random.integers(1, 9, shape).astype(float), random.random(shape) < 0.3
    selection = Selection(mask)
    assert selection.sums(values.take(selection.index)).tolist() == [
        sum(itertools.compress(*row)) for row in zip(values, mask, strict=True)
    ]
    assert selection.spread(np.arange(len(mask))).tolist() == np.nonzero(mask)[0].tolist()
