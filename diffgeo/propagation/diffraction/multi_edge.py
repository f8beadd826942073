"""Methods that add up several edges: Epstein-Peterson and Deygout."""

from typing import NamedTuple

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray, run_argmax, run_starts
from ..fresnel import CLEAR_NU, edge_nu, fresnel_radius_m, knife_edge_loss_db
from ..paths import LEVEL_M, Paths
from .edges import Edges, neighbours, over_line_m, take
from .obstacle import Samples


class Hops(NamedTuple):
    """Each edge between its neighbours, for many paths in one list."""

    path: IntArray
    edge: Samples
    d1_m: FloatArray
    d2_m: FloatArray
    height_m: FloatArray
    nu: FloatArray
    loss_db: FloatArray

    def total_db(self, count: int) -> FloatArray:
        """The sum over each of `count` paths."""
        return np.bincount(self.path, self.loss_db, count).astype(float)


def hops_over(path: IntArray, edge: Samples, distance_m: FloatArray, wavelength_m: FloatArray) -> Hops:
    """Treat each edge as a knife edge between the one before and the one after."""
    left, right = neighbours(path, edge, edge, distance_m)
    d1_m, d2_m, height_m = edge.x_m - left.x_m, right.x_m - edge.x_m, over_line_m(edge, left, right)
    nu = edge_nu(height_m, d1_m, d2_m, wavelength_m[path])
    return Hops(path, edge, d1_m, d2_m, height_m, nu, knife_edge_loss_db(nu))


def epstein_peterson_hops(edges: Edges, distance_m: FloatArray, wavelength_m: FloatArray) -> Hops:
    """The hops of each path. Ties go to the larger loss, so that the direction does not matter."""
    early, late = (hops_over(edges.path, top, distance_m, wavelength_m) for top in edges.tops)
    is_late = (late.total_db(len(distance_m)) > early.total_db(len(distance_m)))[edges.path]
    chosen = Samples(*(np.where(is_late, *pair) for pair in zip(late.edge, early.edge, strict=True)))
    return hops_over(edges.path, chosen, distance_m, wavelength_m)


def deygout_loss_db(
    paths: Paths, string_m: FloatArray, in_sight: BoolArray, wavelength_m: FloatArray
) -> FloatArray:
    """Three edges: the sample of largest ν, and the largest on either side of it (ITU-R P.452-14)."""
    path, points = _possible_edges(paths, string_m, in_sight, wavelength_m)
    d2_m = paths.distance_m[path] - points.x_m
    nu = edge_nu(points.height_m - LEVEL_M, points.x_m, d2_m, wavelength_m[path])
    first, last = (take(points, main) for main in run_argmax(nu, run_starts(path), 1e-12))
    loss_db = _three_edges_db(path, points, first, paths.distance_m, wavelength_m)
    if np.any(first.x_m != last.x_m):
        # Ties go to the larger loss, so that the direction does not matter.
        loss_db = np.maximum(loss_db, _three_edges_db(path, points, last, paths.distance_m, wavelength_m))
    return loss_db


def _possible_edges(
    paths: Paths, string_m: FloatArray, in_sight: BoolArray, wavelength_m: FloatArray
) -> tuple[IntArray, Samples]:
    """The samples near enough to the string to be one of the three edges, and the path of each.

    An edge that stands over its line is a corner of the string. On a side with none, the string is that
    line, and a sample over 0.55 of a Fresnel radius under it costs nothing.
    """
    widest_m = fresnel_radius_m(paths.distance_m / 2, paths.distance_m / 2, wavelength_m)
    costless_m = -CLEAR_NU / 2**0.5 * widest_m + 10 * LEVEL_M
    # In sight, the line to a main edge that ties with the string's corner may be as far down again.
    reach_m = np.where(in_sight, 2 * costless_m, costless_m)
    is_too_deep = string_m[:, 1:-1] - paths.over_ray_m > reach_m[:, None]
    index = np.flatnonzero(~is_too_deep)
    return index // paths.d1_m.shape[1], Samples(paths.d1_m.take(index), paths.over_ray_m.take(index))


def _three_edges_db(
    path: IntArray, points: Samples, main: Samples, distance_m: FloatArray, wavelength_m: FloatArray
) -> FloatArray:
    main_db = knife_edge_loss_db(edge_nu(main.height_m, main.x_m, distance_m - main.x_m, wavelength_m))

    past_main_m = points.x_m - main.x_m[path]
    before, after = past_main_m < 0, past_main_m > 0
    to_antenna_m = np.where(before, points.x_m, distance_m[path] - points.x_m)
    to_main_m = np.maximum(np.abs(past_main_m), 1e-12)
    over_m = points.height_m - main.height_m[path] * to_antenna_m / (to_antenna_m + to_main_m)
    nu, starts = edge_nu(over_m, to_antenna_m, to_main_m, wavelength_m[path]), run_starts(path)
    sides_db = sum(
        knife_edge_loss_db(np.maximum.reduceat(np.where(side, nu, -np.inf), starts))
        for side in (before, after)
    )
    return np.asarray(main_db + (1 - np.exp(-main_db / 6)) * (sides_db + 10 + 0.04e-3 * distance_m))
