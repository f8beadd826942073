"""Array types, and the few helpers that NumPy lacks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]
Floats = FloatArray | float


def pick(rows: FloatArray, column: IntArray) -> FloatArray:
    """One value from each row."""
    return rows[np.arange(len(rows)), column]


def count_below(rows: FloatArray, limit: FloatArray) -> IntArray:
    """How many values of each ascending row are under its limit. One row may have many limits."""
    count, width = rows.shape
    if count == 1:
        return np.searchsorted(rows[0], limit)
    values, row_start = rows.ravel(), np.arange(count) * width
    # Bisection, of all rows at once.
    low, span = row_start.copy(), width
    while span > 1:
        half = span // 2
        low += half * (values.take(low + half) < limit)
        span -= half
    return np.asarray(low - row_start + (values.take(low) < limit))


def max_between(rows: FloatArray, first: IntArray, last: IntArray) -> FloatArray:
    """The largest value of each row from one column to another, both included."""
    row_start = np.arange(len(rows)) * rows.shape[1]
    bounds = np.column_stack([row_start + first, row_start + last]).ravel()
    # Each run stops short of its last column, and every second run lies between two rows.
    return np.maximum(np.maximum.reduceat(rows.ravel(), bounds)[::2], pick(rows, last))


def ratio(top: Floats, bottom: Floats, otherwise: float = 0.0) -> FloatArray:
    """`top / bottom`, or `otherwise` where `bottom` is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(bottom == 0, otherwise, np.divide(top, bottom))


def run_starts(labels: IntArray) -> IntArray:
    """Index at which each run of equal labels begins."""
    changes = np.ones(len(labels), dtype=bool)
    np.not_equal(labels[1:], labels[:-1], out=changes[1:])
    return np.flatnonzero(changes)


def places_in_runs(lengths: IntArray) -> IntArray:
    """0, 1, 2 and so on, anew for each run."""
    starts = np.cumsum(lengths) - lengths
    return np.asarray(np.arange(lengths.sum()) - np.repeat(starts, lengths))


def run_max_so_far(values: FloatArray, labels: IntArray) -> FloatArray:
    """The running maximum, which starts anew with each of the ascending labels."""
    # Complex numbers are ordered by their real parts first.
    pairs = labels.astype(complex)
    pairs.imag = values
    return np.maximum.accumulate(pairs).imag


def run_argmax(values: FloatArray, starts: IntArray, tolerance: float = 0.0) -> tuple[IntArray, IntArray]:
    """The first and the last index of the largest value in each run."""
    lengths = np.diff(starts, append=len(values))
    tops = np.flatnonzero(values >= np.repeat(np.maximum.reduceat(values, starts) - tolerance, lengths))
    return tops[np.searchsorted(tops, starts)], tops[np.searchsorted(tops, starts + lengths) - 1]
