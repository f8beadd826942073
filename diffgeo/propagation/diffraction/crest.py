"""The crest radius: that of the circle which stays near the stretched string for as long as the ground does.

It is an integral over the whole path, so no single sample decides it.
"""

import math

import numpy as np

from ...arrays import BoolArray, FloatArray, Floats, Selection, places_in_runs, ratio, run_max_so_far
from ..fresnel import fresnel_radius_m
from ..paths import LEVEL_M, Paths
from .obstacle import Obstacle

# s: ground this far under the string counts for 1/e of its length. benchmarks/crest.py tries others.
NEAR_M = 2.0
# Deeper than this many s, a kilometre of ground counts for 2 µm.
_DEEPEST = 20.0


def crest_radius_m(
    paths: Paths, depth_m: FloatArray, obstacle: Obstacle, near_m: float = NEAR_M
) -> FloatArray:
    """Solves W = Rα + √(2πsR) for R, where W = ∫ exp(−g/s) dx and g is the ground's depth under the string.

    NaN where the ground is one straight line with the antennas on it.
    """
    depth = _relative_depth(paths, depth_m, obstacle, near_m)
    is_near = depth < _DEEPEST
    width_m = _whole_width_m(paths.x_m, depth, is_near)
    flanks = np.zeros(len(depth))
    # A foot ends where the string touches, or where the ground is too deep to count.
    touching = LEVEL_M / near_m
    ends_foot = (depth < touching) | ~is_near
    for direction in (1, -1):
        foot_m, valley = _foot(paths.x_m, depth, ends_foot, direction, touching)
        width_m -= foot_m
        # Each flank of a circle gives half of √(2πsR), and less if it ends before it is far under the string.
        flanks += math.sqrt(math.pi * near_m / 2) * np.array(list(map(math.erf, np.sqrt(valley).tolist())))

    bend_rad = np.where(obstacle.blocked, obstacle.bend_rad, 0.0)
    # The quadratic in √R, in the form that also holds with no bend.
    return ratio(2 * width_m, flanks + np.sqrt(flanks**2 + 4 * bend_rad * width_m), np.nan) ** 2


def _relative_depth(paths: Paths, depth_m: FloatArray, obstacle: Obstacle, near_m: float) -> FloatArray:
    """g / s at every sample, the two ends included.

    In sight the string touches nothing, so it is let down: to the Fresnel ellipse through the sample of
    largest ν. At grazing that is the direct ray, so the radius does not jump there.
    """
    depth = depth_m * (1 / near_m)
    rows = np.flatnonzero(~obstacle.blocked)
    # The wavelength cancels.
    share = obstacle.vertex.height_m / fresnel_radius_m(obstacle.tx_distance_m, obstacle.rx_distance_m, 1.0)
    string_m = share[rows, None] * fresnel_radius_m(paths.d1_m[rows], paths.d2_m[rows], 1.0)
    depth[rows, 1:-1] = (string_m - paths.over_ray_m[rows]) / near_m
    return depth


def _whole_width_m(x_m: FloatArray, depth: FloatArray, is_near: BoolArray) -> FloatArray:
    """W, from the pieces of ground that have an end near the string."""
    begins_piece = is_near.copy()
    begins_piece[:, :-1] |= is_near[:, 1:]
    begins_piece[:, -1] = False
    pieces = Selection(begins_piece)
    start, end = pieces.index, pieces.index + 1
    steps_m = x_m.take(end) - x_m.take(start)
    return pieces.sums(_near_length_m(steps_m, depth.take(start), depth.take(end), _DEEPEST))


def _foot(
    x_m: FloatArray, depth: FloatArray, ends_foot: BoolArray, direction: int, touching: float
) -> tuple[FloatArray, FloatArray]:
    """The part of W that is only the ground falling away under a low antenna, and the depth that it falls to.

    The valley lies between the antenna and where the string first touches. `direction` is 1 from the
    transmitter, and -1 from the receiver. A depth under `touching` counts as 0.
    """
    count, width = depth.shape
    antenna = np.arange(count) * width + (0 if direction == 1 else width - 1)
    # The antenna, and the samples out to the first that ends the foot.
    lengths = 2 + ends_foot[:, ::direction][:, 1:].argmax(axis=1)
    rows = np.repeat(np.arange(count), lengths)
    index = antenna[rows] + direction * places_in_runs(lengths)
    deepest_yet = run_max_so_far(depth.take(index), rows)
    deepest_yet[deepest_yet < touching] = 0
    valley = np.minimum(deepest_yet[np.cumsum(lengths) - 1], _DEEPEST)

    start = np.flatnonzero(deepest_yet < valley[rows])
    end, rows = start + 1, rows[start]
    steps_m = np.abs(x_m.take(index[end]) - x_m.take(index[start]))
    pieces_m = _near_length_m(steps_m, deepest_yet[start], deepest_yet[end], valley[rows])
    return np.bincount(rows, pieces_m, count).astype(float), valley


def _near_length_m(length_m: FloatArray, start: FloatArray, end: FloatArray, floor: Floats) -> FloatArray:
    """∫ (exp(−depth) − exp(−floor)) dx, exactly, over straight pieces that go from one depth to another."""
    # On a level piece, the tiny rise makes the quotient 1.
    rise = -1e-300 - np.abs(end - start)
    mean = np.expm1(rise) / rise * np.exp(-np.minimum(start, end))
    return np.asarray(length_m * (mean - np.exp(-floor)))
