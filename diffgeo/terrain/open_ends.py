"""Clutter that represents a ground type starts 50 m from each antenna, as in ITU-R P.452-18.

The position of the nearest tree is unknown. Without this rule it would always be one step from the antenna,
so the loss would depend on the step.
"""

import numpy as np

from ..arrays import FloatArray, IntArray

OPEN_END_M = 50.0
_SAME_PLACE_M = 1e-3


def with_edges(x_m: FloatArray, inner_count: IntArray) -> tuple[FloatArray, IntArray]:
    """Add samples where the clutter starts and ends to rows of distances in the layout of `Paths`."""
    length_m = x_m[:, -1:]
    edges_m = np.hstack([np.full(length_m.shape, OPEN_END_M), length_m - OPEN_END_M])
    edges_m[length_m[:, 0] < 2 * OPEN_END_M + _SAME_PLACE_M] = np.inf
    inner_m = np.where(np.arange(x_m.shape[1] - 2) < inner_count[:, None], x_m[:, 1:-1], np.inf)
    for edge_m in edges_m.T:
        inner_m[np.abs(x_m[:, 1:-1] - edge_m[:, None]) < _SAME_PLACE_M] = np.inf
    inner_m = np.sort(np.hstack([inner_m, edges_m]), kind="stable")
    count = np.isfinite(inner_m).sum(axis=1)
    last_m = inner_m[np.arange(len(count)), count - 1]
    return np.hstack([x_m[:, :1], np.minimum(inner_m[:, : count.max()], last_m[:, None]), length_m]), count


def cleared(clutter_m: FloatArray, x_m: FloatArray, length_m: FloatArray | float) -> FloatArray:
    """Return the clutter at these distances, set to 0 near both ends of each path."""
    return np.where(np.minimum(x_m, length_m - x_m) < OPEN_END_M - _SAME_PLACE_M, 0, clutter_m)
