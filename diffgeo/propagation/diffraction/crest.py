"""The crest radius of an obstacle.

It is the radius of the circle that stays near the stretched string (the convex hull) for the same distance as
the ground does. It comes from an integral over the whole path, so no single sample determines it. This is
diffgeo's own method, and is described in docs/background/methods.md.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray, Floats, Selection, positions_in_runs, ratio, run_max_so_far
from ..fresnel import fresnel_radius_m
from ..paths import HEIGHT_TOLERANCE_M, Paths
from .obstacle import Obstacle

# s: ground this far below the string has a weight of 1/e. benchmarks/crest.py tries other values.
NEAR_M = 2.0
# Ground that is deeper than this multiple of s is ignored. A kilometre of it would add only 2 µm.
_DEEPEST = 20.0


class _Ground(NamedTuple):
    """The samples near the string, their neighbours, and the ends of each path. `depth` is g / s."""

    indices: Selection
    x_m: FloatArray
    depth: FloatArray


def crest_radius_m(
    paths: Paths, depth_m: FloatArray, obstacle: Obstacle, near_m: float = NEAR_M
) -> FloatArray:
    """Return the crest radius R, the solution of W = Rα + √(2πsR).

    W = ∫ exp(−g/s) dx, where g is the ground's depth below the stretched string. The result is NaN where the
    ground is one straight line with the antennas on it.
    """
    ground = _near_ground(paths, _depth_m(paths, depth_m, obstacle), near_m)
    feet_m, valleys = _feet(ground, HEIGHT_TOLERANCE_M / near_m)
    width_m = _whole_width_m(ground) - feet_m[0] - feet_m[1]
    # Each flank of a circle gives half of √(2πsR), or less if it ends before it is far below the string.
    fractions = np.reshape(list(map(math.erf, np.sqrt(valleys).ravel().tolist())), valleys.shape)
    flanks = math.sqrt(math.pi * near_m / 2) * (fractions[0] + fractions[1])

    bend_rad = np.where(obstacle.blocked, obstacle.bend_rad, 0.0)
    # The root of the quadratic in √R, in a form that is also valid without a bend.
    return ratio(2 * width_m, flanks + np.sqrt(flanks**2 + 4 * bend_rad * width_m), np.nan) ** 2


def _depth_m(paths: Paths, under_string_m: FloatArray, obstacle: Obstacle) -> FloatArray:
    """Return the depth g at every sample, including the two ends.

    On a line-of-sight path the string touches nothing, so it is lowered to the Fresnel ellipse through the
    sample of largest ν. At grazing incidence that ellipse is the direct ray, so the radius is continuous.
    """
    depth_m = under_string_m.copy()
    rows = np.flatnonzero(~obstacle.blocked)
    # The wavelength cancels.
    fraction = obstacle.vertex.height_m / fresnel_radius_m(
        obstacle.tx_distance_m, obstacle.rx_distance_m, 1.0
    )
    string_m = fraction[rows, None] * fresnel_radius_m(paths.d1_m[rows], paths.d2_m[rows], 1.0)
    depth_m[rows, 1:-1] = string_m - paths.over_ray_m[rows]
    return depth_m


def _near_ground(paths: Paths, depth_m: FloatArray, near_m: float) -> _Ground:
    is_near = depth_m.ravel() < _DEEPEST * near_m
    is_kept = is_near.copy()
    is_kept[1:] |= is_near[:-1]
    is_kept[:-1] |= is_near[1:]
    is_kept = is_kept.reshape(depth_m.shape)
    paths.clear_repeats(is_kept[:, 1:-1])
    is_kept[np.arange(len(is_kept)), paths.inner_count] = True
    is_kept[:, 0] = is_kept[:, -1] = True
    indices = Selection(is_kept)
    return _Ground(indices, paths.x_m.take(indices.index), depth_m.take(indices.index) / near_m)


def _whole_width_m(ground: _Ground) -> FloatArray:
    """Return W, summed over the ground segments that have an end near the string."""
    indices, x_m, depth = ground
    is_near = depth < _DEEPEST
    between_m = _near_length_m(x_m[1:] - x_m[:-1], depth[:-1], depth[1:], _DEEPEST)
    pieces_m = np.append(between_m * (is_near[:-1] | is_near[1:]), 0.0)
    # There is no segment from one path's receiver to the next path's transmitter.
    pieces_m[indices.starts - 1] = 0
    return indices.sums(pieces_m)


def _feet(ground: _Ground, touching: float) -> tuple[FloatArray, FloatArray]:
    """Return the part of W that comes from the ground below a low antenna, and the depth of its valley.

    That ground is the antenna's foot. Each result has a row for the transmitters and a row for the receivers.
    The valley is between the antenna and the first point that the string touches, which is the first with a
    depth less than `touching`.
    """
    indices, x_m, depth = ground
    tx, rx = indices.starts, indices.starts + indices.counts - 1
    # A foot also ends where the ground is too deep to count.
    stops = ((depth < touching) | ~(depth < _DEEPEST)).nonzero()[0]
    tx_stop = np.minimum(np.append(stops, rx[-1])[stops.searchsorted(tx + 1)], rx)
    rx_stop = np.maximum(np.append(0, stops)[stops.searchsorted(rx)], tx)
    # Each antenna, and the samples out to the first that ends its foot.
    lengths = np.concatenate([tx_stop - tx, rx - rx_stop]) + 1
    foot, outward = np.arange(len(lengths)).repeat(lengths), positions_in_runs(lengths)
    outward[lengths[: len(tx)].sum() :] *= -1
    index = np.concatenate([tx, rx]).repeat(lengths) + outward
    deepest_yet, foot_x_m = run_max_so_far(depth.take(index), foot), x_m.take(index)
    deepest_yet[deepest_yet < touching] = 0
    valley = np.minimum(deepest_yet[lengths.cumsum() - 1], _DEEPEST)

    floor = valley.repeat(lengths)
    start = (deepest_yet < floor).nonzero()[0]
    end = start + 1
    steps_m = np.abs(foot_x_m[end] - foot_x_m[start])
    pieces_m = _near_length_m(steps_m, deepest_yet[start], deepest_yet[end], floor[start])
    feet_m = np.bincount(foot[start], pieces_m, len(lengths)).astype(float)
    return feet_m.reshape(2, -1), valley.reshape(2, -1)


def _near_length_m(length_m: FloatArray, start: FloatArray, end: FloatArray, floor: Floats) -> FloatArray:
    """Return the exact ∫ (exp(−depth) − exp(−floor)) dx over straight segments between two depths."""
    # On a level segment, the tiny rise makes the quotient 1.
    rise = -1e-300 - np.abs(end - start)
    mean = np.expm1(rise) / rise * np.exp(-np.minimum(start, end))
    return np.asarray(length_m * (mean - np.exp(-floor)))
