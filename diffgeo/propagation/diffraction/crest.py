"""The crest radius: that of the circle which stays near the stretched string for as long as the ground does.

It is an integral over the whole path, so no single sample decides it.
"""

import math

import numpy as np

from ...arrays import FloatArray, pick, ratio
from ..fresnel import fresnel_radius_m
from ..paths import LEVEL_M, Paths
from .obstacle import Obstacle

# s: ground this far under the string counts for 1/e of its length. benchmarks/crest.py tries others.
NEAR_M = 2.0
# Deeper than this many s, a kilometre of ground counts for 2 µm.
_DEEPEST = 20.0

_erf = np.vectorize(math.erf, otypes=[float])


def crest_radius_m(
    paths: Paths, string_m: FloatArray, obstacle: Obstacle, near_m: float = NEAR_M
) -> FloatArray:
    """Solves W = Rα + √(2πsR) for R, where W = ∫ exp(−g/s) dx and g is the ground's depth under the string.

    NaN where the ground is one straight line with the antennas on it.
    """
    depth = _depth_m(paths, string_m, obstacle) / near_m
    steps_m = np.diff(paths.x_m)
    width_m = _near_length_m(steps_m, depth, np.full(len(depth), _DEEPEST))
    flanks = np.zeros(len(depth))
    for from_antenna in (np.s_[:, :], np.s_[:, ::-1]):
        foot_m, valley = _foot(steps_m[from_antenna], depth[from_antenna])
        width_m -= foot_m
        # Each flank of a circle gives half of √(2πsR), and less if it ends before it is far under the string.
        flanks += math.sqrt(math.pi * near_m / 2) * _erf(np.sqrt(valley))

    bend_rad = np.where(obstacle.blocked, obstacle.bend_rad, 0.0)
    # The quadratic in √R, in the form that also holds with no bend.
    return ratio(2 * width_m, flanks + np.sqrt(flanks**2 + 4 * bend_rad * width_m), np.nan) ** 2


def _depth_m(paths: Paths, string_m: FloatArray, obstacle: Obstacle) -> FloatArray:
    """g at every sample, the two ends included.

    In sight the string touches nothing, so it is let down: to the Fresnel ellipse through the sample of
    largest ν. At grazing that is the direct ray, so the radius does not jump there.
    """
    depth_m = string_m.copy()
    rows = np.flatnonzero(~obstacle.blocked)
    # The wavelength cancels.
    share = obstacle.vertex.height_m / fresnel_radius_m(obstacle.tx_distance_m, obstacle.rx_distance_m, 1.0)
    depth_m[rows, 1:-1] = share[rows, None] * fresnel_radius_m(paths.d1_m[rows], paths.d2_m[rows], 1.0)
    depth_m[:, 1:-1] -= paths.over_ray_m
    depth_m[:, 0], depth_m[:, -1] = paths.tx_height_m, paths.rx_height_m
    depth_m[depth_m < LEVEL_M] = 0
    return depth_m


def _foot(steps_m: FloatArray, depth: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The part of W that is only the ground falling away under a low antenna, and the depth that it falls to.

    The antenna is at the first column, and the valley lies between it and where the string first touches.
    """
    touch = 1 + (depth[:, 1:] == 0).argmax(axis=1)
    deepest_yet = np.maximum.accumulate(depth, axis=1)
    valley = np.minimum(pick(deepest_yet, touch), _DEEPEST)
    return _near_length_m(steps_m, deepest_yet, valley), valley


def _near_length_m(steps_m: FloatArray, depth: FloatArray, floor: FloatArray) -> FloatArray:
    """∫ (exp(−depth) − exp(−floor)) dx, exactly, over the straight pieces that reach above the floor."""
    is_near = depth < floor[:, None]
    rows, columns = np.nonzero(is_near[:, :-1] | is_near[:, 1:])
    start, end = depth[rows, columns], depth[rows, columns + 1]
    fall = np.abs(end - start)
    mean = np.exp(-np.minimum(start, end)) * ratio(-np.expm1(-fall), fall, 1.0)
    pieces_m = steps_m[rows, columns] * (mean - np.exp(-floor)[rows])
    return np.bincount(rows, pieces_m, len(depth)).astype(float)
