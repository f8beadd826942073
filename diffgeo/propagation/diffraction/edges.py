"""The obstacles of a path, found by grouping the corners of the stretched string (the convex hull)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    distinct,
    interleaved,
    max_between,
    run_argmax,
    run_lengths,
    run_starts,
)
from ..paths import HEIGHT_TOLERANCE_M, Paths
from .obstacle import Horizons, Obstacle, PathPoints

# Corners this close together are one obstacle. Otherwise a smooth hill would add 6 dB for each sample.
GROUP_M = 250.0
# Obstacles with a deeper valley between them are separate hills. The papers' double hills have 4.3 m.
SADDLE_M = 10.0


def over_line_m(point: PathPoints, left: PathPoints, right: PathPoints) -> FloatArray:
    """Return the height of a point above the line through two other points."""
    fraction = (point.x_m - left.x_m) / (right.x_m - left.x_m)
    return point.height_m - left.height_m - fraction * (right.height_m - left.height_m)


def take(points: PathPoints, index: IntArray | BoolArray) -> PathPoints:
    """Return the points that `index` selects."""
    return PathPoints(points.x_m[index], points.height_m[index])


def neighbours(
    path: IntArray, before: PathPoints, after: PathPoints, distance_m: FloatArray
) -> tuple[PathPoints, PathPoints]:
    """Return each entry's previous point in `before` and its next point in `after`.

    The entries are sorted by path. At the ends of a path, the neighbours are its antennas.
    """
    first = run_starts(path)
    # The entry before a path's first entry is another path's last. For the first path, -1 wraps around.
    last = first - 1
    left = PathPoints(*(np.concatenate([values[-1:], values[:-1]]) for values in before))
    right = PathPoints(*(np.concatenate([values[1:], values[:1]]) for values in after))
    left.x_m[first], left.height_m[first] = 0.0, 0.0
    right.x_m[last], right.height_m[last] = distance_m[path[last]], 0.0
    return left, right


class Corners(NamedTuple):
    """Points of many paths in one list, sorted by path and then by distance."""

    path: IntArray
    points: PathPoints
    # The index among the inner samples.
    column: IntArray

    def only(self, wanted: BoolArray) -> "Corners":
        return Corners(self.path[wanted], take(self.points, wanted), self.column[wanted])


def _over_chord(paths: Paths, obstacle: Obstacle) -> IntArray:
    """Return the flat indices of the samples above the line through their path's two tangent points."""
    tx, rx = obstacle.tx_tangent, obstacle.rx_tangent
    slope = (rx.height_m - tx.height_m) / np.maximum(obstacle.occultation_m, HEIGHT_TOLERANCE_M)
    # With one tangent point there is no such line.
    start_m = np.where(obstacle.occultation_m > 0, tx.height_m - slope * tx.x_m, np.inf)
    chord_m = slope[:, None] * paths.d1_m
    chord_m += start_m[:, None]
    return np.flatnonzero(paths.over_ray_m > chord_m)


def hull_corners(paths: Paths, horizons: Horizons, obstacle: Obstacle) -> Corners:
    """Return the corners of the upper convex hull, found by quickhull on all paths at once.

    A line-of-sight path gets one corner, its sample of largest ν.
    """
    count, width = paths.d1_m.shape
    points = PathPoints(paths.d1_m.ravel(), paths.over_ray_m.ravel())
    tx, rx = (np.arange(count) * width + column for column in (horizons.tx_tangent, horizons.rx_tangent))
    found = [tx, rx]

    # The sides that are not yet split, and the samples that may be above each side.
    left, right = tx[rx > tx], rx[rx > tx]
    index = _over_chord(paths, obstacle)
    path = index // width
    index = index[(index > tx[path]) & (index < rx[path])]
    candidates = take(points, index)
    while len(index):
        counts = run_lengths(index.searchsorted(left), len(index))
        start, end = take(points, left), take(points, right)
        slope = (end.height_m - start.height_m) / (end.x_m - start.x_m)
        height_m = candidates.height_m - start.height_m.repeat(counts)
        height_m -= slope.repeat(counts) * (candidates.x_m - start.x_m.repeat(counts))
        is_over = (height_m > HEIGHT_TOLERANCE_M).nonzero()[0]
        if not len(is_over):
            break
        index, candidates, height_m = index[is_over], take(candidates, is_over), height_m[is_over]
        starts = index.searchsorted(left)
        is_split = run_lengths(starts, len(index)) > 0
        apex = index[run_argmax(height_m, starts[is_split])[0]]
        found.append(apex)
        left, right = interleaved(left[is_split], apex), interleaved(apex, right[is_split])

    # A path's two tangent points may be one sample.
    index = distinct(np.concatenate(found))
    path, corners = index // width, take(points, index)
    # Quickhull can pick a sample in the middle of a side that runs parallel to its chord.
    bent = (
        over_line_m(corners, *neighbours(path, corners, corners, paths.distance_m))
        > HEIGHT_TOLERANCE_M / 1000
    )
    bent |= (index == tx[path]) | (index == rx[path])
    return Corners(path, corners, index % width).only(bent)


def depth_under_string_m(paths: Paths, corners: Corners) -> FloatArray:
    """Return each sample's depth below the stretched string. At an end, this is the antenna height."""
    count, width = paths.x_m.shape
    antennas = np.arange(count) * width
    # A straight side of the string starts at each transmitter and at each corner.
    starts = np.concatenate([antennas, corners.path * width + corners.column + 1])
    order = starts.argsort(kind="stable")
    starts = starts[order]
    start = PathPoints(*(np.concatenate([np.zeros(count), each])[order] for each in corners.points))
    _, end = neighbours(starts // width, start, start, paths.distance_m)
    slope = (end.height_m - start.height_m) / (end.x_m - start.x_m)

    lengths = run_lengths(starts, count * width)
    depth_m = slope.repeat(lengths).reshape(count, width)
    depth_m *= paths.x_m
    depth_m += (start.height_m - slope * start.x_m).repeat(lengths).reshape(count, width)
    depth_m[:, 1:-1] -= paths.over_ray_m
    depth_m[:, 0], depth_m[:, -1] = paths.tx_height_m, paths.rx_height_m
    return depth_m


def valley_depth_m(depth_m: FloatArray, horizons: Horizons) -> FloatArray:
    """Return the ground's greatest depth below the stretched string between the two tangent points."""
    return max_between(depth_m, horizons.tx_tangent + 1, horizons.rx_tangent + 1)


@dataclass(frozen=True)
class Edges:
    """The obstacles of many paths in one list, sorted by path and then by distance."""

    path: IntArray
    first: PathPoints
    last: PathPoints
    # Each obstacle's highest corner. If several are equally high, these are the first and the last.
    tops: tuple[PathPoints, PathPoints]


def group_corners(corners: Corners, distance_m: FloatArray) -> Edges:
    """Join corners at most 250 m apart into one obstacle."""
    path, points = corners.path, corners.points
    if not len(path):
        return Edges(path, points, points, (points, points))
    begins = (np.diff(path, prepend=-1) != 0) | (
        np.diff(points.x_m, prepend=0) > GROUP_M + HEIGHT_TOLERANCE_M
    )
    starts, group = np.flatnonzero(begins), np.cumsum(begins) - 1
    first, last = take(points, starts), take(points, np.append(starts[1:], len(path)) - 1)
    left, right = neighbours(path[starts], last, first, distance_m)
    earliest, latest = run_argmax(
        over_line_m(points, take(left, group), take(right, group)), starts, HEIGHT_TOLERANCE_M
    )
    return Edges(path[starts], first, last, (take(points, earliest), take(points, latest)))


def listed_edges(paths: Paths) -> Edges:
    """Return every inner sample as a separate edge."""
    path, column = np.nonzero(np.arange(paths.d1_m.shape[1]) < paths.inner_count[:, None])
    points = PathPoints(paths.d1_m[path, column], paths.over_ray_m[path, column])
    return Edges(path, points, points, (points, points))


def has_adjacent_edges(paths: Paths, edges: Edges) -> BoolArray:
    """Return whether two obstacles have no sample between them, and so may be one coarsely sampled hill."""
    pairs = np.flatnonzero(np.diff(edges.path) == 0)
    offset_m = 2 * paths.distance_m.max() * np.arange(len(paths.distance_m))
    in_line_m, path = (paths.d1_m + offset_m[:, None]).ravel(), edges.path[pairs]
    after = np.searchsorted(in_line_m, edges.last.x_m[pairs] + offset_m[path], side="right")
    adjacent = in_line_m[after] >= edges.first.x_m[pairs + 1] + offset_m[path]
    return np.bincount(path[adjacent], minlength=len(offset_m)) > 0
