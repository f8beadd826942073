"""The crest radius: that of the circle which stays near the stretched string for as long as the ground does.

It is an integral over the whole path, so no single sample decides it.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray, Floats, Selection, places_in_runs, ratio, run_max_so_far
from ..fresnel import fresnel_radius_m
from ..paths import LEVEL_M, Paths
from .obstacle import Obstacle

# s: ground this far under the string counts for 1/e of its length. benchmarks/crest.py tries others.
NEAR_M = 2.0
# Deeper than this many s, a kilometre of ground counts for 2 µm.
_DEEPEST = 20.0


class _Ground(NamedTuple):
    """The samples near the string, their neighbours, and the ends of each path. `depth` is g / s."""

    places: Selection
    x_m: FloatArray
    depth: FloatArray


def crest_radius_m(
    paths: Paths, depth_m: FloatArray, obstacle: Obstacle, near_m: float = NEAR_M
) -> FloatArray:
    """Solves W = Rα + √(2πsR) for R, where W = ∫ exp(−g/s) dx and g is the ground's depth under the string.

    NaN where the ground is one straight line with the antennas on it.
    """
    ground = _near_ground(paths, _depth_m(paths, depth_m, obstacle), near_m)
    feet_m, valleys = _feet(ground, LEVEL_M / near_m)
    width_m = _whole_width_m(ground) - feet_m[0] - feet_m[1]
    # Each flank of a circle gives half of √(2πsR), and less if it ends before it is far under the string.
    shares = np.reshape(list(map(math.erf, np.sqrt(valleys).ravel().tolist())), valleys.shape)
    flanks = math.sqrt(math.pi * near_m / 2) * (shares[0] + shares[1])

    bend_rad = np.where(obstacle.blocked, obstacle.bend_rad, 0.0)
    # The quadratic in √R, in the form that also holds with no bend.
    return ratio(2 * width_m, flanks + np.sqrt(flanks**2 + 4 * bend_rad * width_m), np.nan) ** 2


def _depth_m(paths: Paths, under_string_m: FloatArray, obstacle: Obstacle) -> FloatArray:
    """g at every sample, the two ends included.

    In sight the string touches nothing, so it is let down: to the Fresnel ellipse through the sample of
    largest ν. At grazing that is the direct ray, so the radius does not jump there.
    """
    depth_m = under_string_m.copy()
    rows = np.flatnonzero(~obstacle.blocked)
    # The wavelength cancels.
    share = obstacle.vertex.height_m / fresnel_radius_m(obstacle.tx_distance_m, obstacle.rx_distance_m, 1.0)
    string_m = share[rows, None] * fresnel_radius_m(paths.d1_m[rows], paths.d2_m[rows], 1.0)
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
    places = Selection(is_kept)
    return _Ground(places, paths.x_m.take(places.index), depth_m.take(places.index) / near_m)


def _whole_width_m(ground: _Ground) -> FloatArray:
    """W, from the pieces of ground that have an end near the string."""
    places, x_m, depth = ground
    is_near = depth < _DEEPEST
    between_m = _near_length_m(x_m[1:] - x_m[:-1], depth[:-1], depth[1:], _DEEPEST)
    pieces_m = np.append(between_m * (is_near[:-1] | is_near[1:]), 0.0)
    # No piece leads from one path's receiver to the next one's transmitter.
    pieces_m[places.starts - 1] = 0
    return places.sums(pieces_m)


def _feet(ground: _Ground, touching: float) -> tuple[FloatArray, FloatArray]:
    """The part of W that is only the ground falling away under a low antenna, and the depth that it falls to.

    Each has a row for the transmitters and one for the receivers. The valley lies between the antenna and
    where the string first touches, which is at a depth under `touching`.
    """
    places, x_m, depth = ground
    tx, rx = places.starts, places.starts + places.counts - 1
    # A foot also ends where the ground is too deep to count.
    stops = ((depth < touching) | ~(depth < _DEEPEST)).nonzero()[0]
    tx_stop = np.minimum(np.append(stops, rx[-1])[stops.searchsorted(tx + 1)], rx)
    rx_stop = np.maximum(np.append(0, stops)[stops.searchsorted(rx)], tx)
    # Each antenna, and the samples out to the first that ends its foot.
    lengths = np.concatenate([tx_stop - tx, rx - rx_stop]) + 1
    foot, outward = np.arange(len(lengths)).repeat(lengths), places_in_runs(lengths)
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
    """∫ (exp(−depth) − exp(−floor)) dx, exactly, over straight pieces that go from one depth to another."""
    # On a level piece, the tiny rise makes the quotient 1.
    rise = -1e-300 - np.abs(end - start)
    mean = np.expm1(rise) / rise * np.exp(-np.minimum(start, end))
    return np.asarray(length_m * (mean - np.exp(-floor)))
