"""The obstacles of a path: corners of the string stretched over it, grouped."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray, run_argmax, run_starts
from ..paths import LEVEL_M, Paths
from .obstacle import Horizons, Obstacle, Samples

# Corners this close are one obstacle, or a smooth hill would cost 6 dB for each sample.
GROUP_M = 250.0
# Obstacles with a deeper valley between them are separate hills. The papers' double hills have 4.3 m.
SADDLE_M = 10.0


def over_line_m(point: Samples, left: Samples, right: Samples) -> FloatArray:
    """Height of a point over the line through two others."""
    share = (point.x_m - left.x_m) / (right.x_m - left.x_m)
    return point.height_m - left.height_m - share * (right.height_m - left.height_m)


def take(points: Samples, index: IntArray | BoolArray) -> Samples:
    """Some of the points."""
    return Samples(points.x_m[index], points.height_m[index])


def neighbours(
    path: IntArray, before: Samples, after: Samples, distance_m: FloatArray
) -> tuple[Samples, Samples]:
    """For each entry of a list sorted by path, the previous one of `before` and the next one of `after`.

    At the ends of a path these are its antennas.
    """
    is_first, is_last = np.diff(path, prepend=-1) != 0, np.diff(path, append=-1) != 0
    return (
        Samples(*(np.where(is_first, 0.0, np.roll(values, 1)) for values in before)),
        Samples(
            np.where(is_last, distance_m[path], np.roll(after.x_m, -1)),
            np.where(is_last, 0.0, np.roll(after.height_m, -1)),
        ),
    )


class Corners(NamedTuple):
    """Points of many paths in one list, sorted by path and then by distance."""

    path: IntArray
    points: Samples
    # Among the inner samples.
    column: IntArray

    def only(self, wanted: BoolArray) -> "Corners":
        return Corners(self.path[wanted], take(self.points, wanted), self.column[wanted])


def hull_corners(paths: Paths, horizons: Horizons, obstacle: Obstacle) -> Corners:
    """Corners of the upper convex hull, by quickhull on all paths at once.

    A path in sight gets its one sample of largest ν.
    """
    count, width = paths.d1_m.shape
    points = Samples(paths.d1_m.ravel(), paths.over_ray_m.ravel())
    left = np.arange(count) * width + horizons.tx_tangent
    right = np.arange(count) * width + horizons.rx_tangent
    found = [left, right]

    tx, rx = obstacle.tx_tangent, obstacle.rx_tangent
    slope = (rx.height_m - tx.height_m) / np.maximum(obstacle.occultation_m, LEVEL_M)
    above = paths.over_ray_m - slope[:, None] * paths.d1_m > (tx.height_m - slope * tx.x_m)[:, None]
    index = np.flatnonzero(above & (paths.d1_m > tx.x_m[:, None]) & (paths.d1_m < rx.x_m[:, None]))
    left, right = left[index // width], right[index // width]
    while len(index):
        height_m = over_line_m(take(points, index), take(points, left), take(points, right))
        keep = height_m > LEVEL_M
        index, left, right, height_m = index[keep], left[keep], right[keep], height_m[keep]
        if not len(index):
            break
        starts = run_starts(left)
        found.append(index[run_argmax(height_m, starts)[0]])
        apex = np.repeat(found[-1], np.diff(starts, append=len(index)))
        left, right = np.where(index > apex, apex, left), np.where(index > apex, right, apex)

    index = np.unique(np.concatenate(found))
    path, corners = index // width, take(points, index)
    # Quickhull can pick a sample in the middle of a side that runs parallel to its chord.
    bent = over_line_m(corners, *neighbours(path, corners, corners, paths.distance_m)) > LEVEL_M / 1000
    bent |= np.isin(index, np.concatenate(found[:2]))
    return Corners(path, corners, index % width).only(bent)


def stretched_string_m(paths: Paths, corners: Corners) -> FloatArray:
    """Height of the string over the direct ray at every sample: a straight side from each corner on."""
    count, width = paths.x_m.shape
    path, (x_m, height_m) = corners.path, corners.points
    _, following = neighbours(path, corners.points, corners.points, paths.distance_m)
    slope = (following.height_m - height_m) / (following.x_m - x_m)
    # Before a path's first corner comes the side from its transmitter.
    first = run_starts(path)
    starts = np.insert(path * width + corners.column + 1, first, np.arange(count) * width)
    slopes = np.insert(slope, first, height_m[first] / x_m[first])
    intercepts_m = np.insert(height_m - slope * x_m, first, 0.0)

    lengths = np.diff(starts, append=count * width)
    string_m = np.repeat(slopes, lengths).reshape(count, width)
    string_m *= paths.x_m
    string_m += np.repeat(intercepts_m, lengths).reshape(count, width)
    return string_m


def valley_depth_m(paths: Paths, string_m: FloatArray, obstacle: Obstacle) -> FloatArray:
    """How far the ground falls under the string between the two tangent points."""
    first_m, last_m = obstacle.tx_tangent.x_m[:, None], obstacle.rx_tangent.x_m[:, None]
    is_hidden = (paths.d1_m > first_m) & (paths.d1_m < last_m)
    return np.asarray((string_m[:, 1:-1] - paths.over_ray_m).max(axis=1, where=is_hidden, initial=0))


@dataclass(frozen=True)
class Edges:
    """The obstacles of many paths in one list, sorted by path and then by distance."""

    path: IntArray
    first: Samples
    last: Samples
    # Each obstacle's highest corner. Of corners equally high, these are the earliest and the latest.
    tops: tuple[Samples, Samples]


def group_corners(corners: Corners, distance_m: FloatArray) -> Edges:
    """Join corners at most 250 m apart into one obstacle."""
    path, points = corners.path, corners.points
    if not len(path):
        return Edges(path, points, points, (points, points))
    begins = (np.diff(path, prepend=-1) != 0) | (np.diff(points.x_m, prepend=0) > GROUP_M + LEVEL_M)
    starts, group = np.flatnonzero(begins), np.cumsum(begins) - 1
    first, last = take(points, starts), take(points, np.append(starts[1:], len(path)) - 1)
    left, right = neighbours(path[starts], last, first, distance_m)
    earliest, latest = run_argmax(over_line_m(points, take(left, group), take(right, group)), starts, LEVEL_M)
    return Edges(path[starts], first, last, (take(points, earliest), take(points, latest)))


def listed_edges(paths: Paths) -> Edges:
    """Every inner sample as an edge of its own."""
    path, column = np.nonzero(np.arange(paths.d1_m.shape[1]) < paths.inner_count[:, None])
    points = Samples(paths.d1_m[path, column], paths.over_ray_m[path, column])
    return Edges(path, points, points, (points, points))


def has_adjacent_edges(paths: Paths, edges: Edges) -> BoolArray:
    """Whether two obstacles have no sample between them, and so may be one that was sampled coarsely."""
    pairs = np.flatnonzero(np.diff(edges.path) == 0)
    offset_m = 2 * paths.distance_m.max() * np.arange(len(paths.distance_m))
    in_line_m, path = (paths.d1_m + offset_m[:, None]).ravel(), edges.path[pairs]
    after = np.searchsorted(in_line_m, edges.last.x_m[pairs] + offset_m[path], side="right")
    adjacent = in_line_m[after] >= edges.first.x_m[pairs + 1] + offset_m[path]
    return np.bincount(path[adjacent], minlength=len(offset_m)) > 0
