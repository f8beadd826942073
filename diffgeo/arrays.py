"""Array types, and a few helpers that NumPy does not have. A run is a sequence of equal labels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]
Floats = FloatArray | float


def pick(rows: FloatArray, column: IntArray) -> FloatArray:
    """Return one value from each row, at that row's index in `column`."""
    return rows[np.arange(len(rows)), column]


def count_below(rows: FloatArray, limit: FloatArray) -> IntArray:
    """Count the values below a limit in each ascending row.

    The last axis of `limit` has one entry per row. A single row may have any number of limits.
    """
    count, width = rows.shape
    if count == 1:
        return np.searchsorted(rows[0], limit)
    values, row_start = rows.ravel(), np.arange(count) * width
    # Bisect all rows at once.
    low, span = row_start + np.zeros(limit.shape, np.intp), width
    while span > 1:
        half = span // 2
        low += half * (values.take(low + half) < limit)
        span -= half
    return np.asarray(low - row_start + (values.take(low) < limit))


def max_between(rows: FloatArray, first: IntArray, last: IntArray) -> FloatArray:
    """Return the largest value of each row from column `first` to column `last`, both included."""
    row_start = np.arange(len(rows)) * rows.shape[1]
    bounds = interleaved(row_start + first, row_start + last)
    # `reduceat` excludes the last column of each range, and every second range lies between two rows.
    return np.maximum(np.maximum.reduceat(rows.ravel(), bounds)[::2], pick(rows, last))


def interleaved(even: IntArray, odd: IntArray) -> IntArray:
    """Return an array that takes its values alternately from two arrays."""
    both = np.empty(2 * len(even), even.dtype)
    both[::2], both[1::2] = even, odd
    return both


def ratio(top: Floats, bottom: Floats, otherwise: float = 0.0) -> FloatArray:
    """Return `top / bottom`, or `otherwise` where `bottom` is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(bottom == 0, otherwise, np.divide(top, bottom))


class Selection:
    """The true elements of a two-dimensional mask, as a flat list in row order."""

    def __init__(self, mask: BoolArray) -> None:
        count, width = mask.shape
        # Indices into the flattened array, as `take` needs them.
        self.index: IntArray = mask.ravel().nonzero()[0]
        self.starts: IntArray = self.index.searchsorted(np.arange(count) * width)
        self.counts = run_lengths(self.starts, len(self.index))

    def spread(self, of_rows: NDArray[Any]) -> NDArray[Any]:
        """Repeat each row's value for every selected element of that row."""
        return of_rows.repeat(self.counts)

    def sums(self, values: FloatArray) -> FloatArray:
        """Sum the values of the selected elements in each row."""
        sums, is_filled = np.zeros(len(self.counts)), self.counts > 0
        sums[is_filled] = np.add.reduceat(values, self.starts[is_filled])
        return sums


def run_starts(labels: IntArray) -> IntArray:
    """Return the index at which each run of equal labels begins."""
    changes = np.empty(len(labels), dtype=bool)
    changes[:1] = True
    np.not_equal(labels[1:], labels[:-1], out=changes[1:])
    return changes.nonzero()[0]


def distinct(values: IntArray) -> IntArray:
    """Return the distinct values in ascending order. `np.unique` would import `numpy.ma`, which is slow."""
    ordered = np.sort(values)
    return ordered[run_starts(ordered)]


def run_lengths(starts: IntArray, total: int) -> IntArray:
    """Return the lengths of the runs that begin at `starts`, among `total` values. `np.diff` is slower."""
    lengths = np.empty_like(starts)
    lengths[:-1], lengths[-1:] = starts[1:], total
    lengths -= starts
    return lengths


def positions_in_runs(lengths: IntArray) -> IntArray:
    """Return the position of each element in its run: 0, 1, 2 and so on."""
    starts = lengths.cumsum() - lengths
    return np.asarray(np.arange(lengths.sum()) - starts.repeat(lengths))


def run_max_so_far(values: FloatArray, labels: IntArray) -> FloatArray:
    """Return the running maximum, restarted for each run. The labels must be ascending."""
    # Complex numbers are ordered by their real parts first.
    pairs = labels.astype(complex)
    pairs.imag = values
    return np.maximum.accumulate(pairs).imag


def run_argmax(values: FloatArray, starts: IntArray, tolerance: float = 0.0) -> tuple[IntArray, IntArray]:
    """Return the first and the last index of the largest value in each run."""
    lengths = run_lengths(starts, len(values))
    tops = (values >= (np.maximum.reduceat(values, starts) - tolerance).repeat(lengths)).nonzero()[0]
    return tops[tops.searchsorted(starts)], tops[tops.searchsorted(starts + lengths) - 1]
