"""Methods that add up several edges: Epstein-Peterson and Deygout."""

from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray, IntArray, pick
from ..fresnel import edge_nu, knife_edge_loss_db
from ..paths import LEVEL_M, Paths
from .edges import Edges, neighbours, over_line_m
from .obstacle import Samples, samples_at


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


def deygout_loss_db(paths: Paths, wavelength_m: FloatArray) -> FloatArray:
    """Three edges: the sample of largest ν, and the largest on either side of it (ITU-R P.452-14)."""
    nu = edge_nu(paths.over_ray_m - LEVEL_M, paths.d1_m, paths.d2_m, wavelength_m[:, None])
    is_main = nu >= nu.max(axis=1, keepdims=True) - 1e-12
    first, last = is_main.argmax(axis=1), nu.shape[1] - 1 - is_main[:, ::-1].argmax(axis=1)
    loss_db = _three_edges_db(paths, first, wavelength_m)
    if np.any(pick(paths.d1_m, first) != pick(paths.d1_m, last)):
        # Ties go to the larger loss, so that the direction does not matter.
        loss_db = np.maximum(loss_db, _three_edges_db(paths, last, wavelength_m))
    return loss_db


def _three_edges_db(paths: Paths, column: IntArray, wavelength_m: FloatArray) -> FloatArray:
    x_m, height_m = samples_at(paths.d1_m, paths.over_ray_m, column)
    rest_m = paths.distance_m - x_m
    main_db = knife_edge_loss_db(edge_nu(height_m, x_m, rest_m, wavelength_m))

    before, after = paths.d1_m < x_m[:, None], paths.d1_m > x_m[:, None]
    to_antenna_m = np.where(before, paths.d1_m, paths.d2_m)
    to_main_m = np.maximum(np.abs(paths.d1_m - x_m[:, None]), 1e-12)
    over_m = paths.over_ray_m - height_m[:, None] * to_antenna_m / (to_antenna_m + to_main_m)
    nu = edge_nu(over_m, to_antenna_m, to_main_m, wavelength_m[:, None])
    sides_db = sum(knife_edge_loss_db(np.where(side, nu, -np.inf).max(axis=1)) for side in (before, after))
    return np.asarray(main_db + (1 - np.exp(-main_db / 6)) * (sides_db + 10 + 0.04e-3 * paths.distance_m))
