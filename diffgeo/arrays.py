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


def ratio(top: Floats, bottom: Floats, otherwise: float = 0.0) -> FloatArray:
    """`top / bottom`, or `otherwise` where `bottom` is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(bottom == 0, otherwise, np.divide(top, bottom))


def run_starts(labels: IntArray) -> IntArray:
    """Index at which each run of equal labels begins."""
    changes = np.ones(len(labels), dtype=bool)
    np.not_equal(labels[1:], labels[:-1], out=changes[1:])
    return np.flatnonzero(changes)


def run_argmax(values: FloatArray, starts: IntArray, tolerance: float = 0.0) -> tuple[IntArray, IntArray]:
    """The first and the last index of the largest value in each run."""
    lengths = np.diff(starts, append=len(values))
    tops = np.flatnonzero(values >= np.repeat(np.maximum.reduceat(values, starts) - tolerance, lengths))
    return tops[np.searchsorted(tops, starts)], tops[np.searchsorted(tops, starts + lengths) - 1]
