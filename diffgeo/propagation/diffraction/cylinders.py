"""Diffraction over several rounded obstacles, based on ITU-R P.526 §4.4."""

import numpy as np

from ...arrays import FloatArray, run_starts
from .edges import Edges, neighbours, over_line_m
from .obstacle import Obstacle, PathPoints
from .radii import exact_radius_m
from .rounded import rounded_loss_db


def _between(edges: Edges, left: PathPoints, right: PathPoints, direct_slope: FloatArray) -> Obstacle:
    """Return each obstacle's geometry, with the points on either side of it as the antennas."""
    first, last = (
        PathPoints(corner.x_m - left.x_m, over_line_m(corner, left, right))
        for corner in (edges.first, edges.last)
    )
    left_m, right_m = (end.height_m + direct_slope[edges.path] * end.x_m for end in (left, right))
    return Obstacle(right.x_m - left.x_m, left_m, right_m, first, last)


def cylinders_loss_db(edges: Edges, whole: Obstacle, wavelength_m: FloatArray) -> FloatArray:
    """Return the diffraction loss of several rounded obstacles, based on ITU-R P.526 §4.4.

    It is the sum of each obstacle's rounded-edge loss between the neighbouring vertices, plus a correction
    for spreading. The formulas are from secondary sources.
    """
    path, distance_m = edges.path, whole.distance_m
    if not len(path):
        return np.zeros(len(distance_m))
    left, right = neighbours(path, edges.last, edges.first, distance_m)
    own = _between(edges, left, right, whole.direct_slope).vertex
    chord_m = left.height_m + (right.height_m - left.height_m) * own.x_m / (right.x_m - left.x_m)
    vertices = PathPoints(left.x_m + own.x_m, chord_m + own.height_m)

    each = _between(edges, *neighbours(path, vertices, vertices, distance_m), whole.direct_slope)
    loss_db = rounded_loss_db(each, exact_radius_m(each), wavelength_m[path])
    # -10 log10(Pa / Pb), as a sum: Π(s1 + s2) / Π(s2), and then the last s2 over the whole length.
    loss_db += 10 * np.log10(each.distance_m / each.rx_distance_m)
    last = np.append(run_starts(path)[1:], len(path)) - 1
    loss_db[last] += 10 * np.log10(each.rx_distance_m[last] / distance_m[path[last]])
    return np.maximum(np.bincount(path, loss_db, len(distance_m)), 0.0)
