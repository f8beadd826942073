"""Methods that add up several edges: Epstein-Peterson and Deygout."""

from typing import NamedTuple

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray, Selection, interleaved, run_argmax
from ..fresnel import CLEAR_NU, edge_nu, fresnel_radius_m, knife_edge_loss_db
from ..paths import HEIGHT_TOLERANCE_M, Paths
from .edges import Edges, neighbours, over_line_m
from .obstacle import PathPoints


class Hops(NamedTuple):
    """The knife-edge geometry and loss of each edge between its neighbours, for many paths in one list."""

    path: IntArray
    edge: PathPoints
    d1_m: FloatArray
    d2_m: FloatArray
    height_m: FloatArray
    nu: FloatArray
    loss_db: FloatArray

    def total_db(self, count: int) -> FloatArray:
        """Return the sum of the losses on each of `count` paths."""
        return np.bincount(self.path, self.loss_db, count).astype(float)


def hops_over(path: IntArray, edge: PathPoints, distance_m: FloatArray, wavelength_m: FloatArray) -> Hops:
    """Compute each edge as a knife edge between the previous edge and the next one.

    Source: Wali, Nwaduwa and Oguichen (2017), eq. 1, 2 and 4.
    """
    left, right = neighbours(path, edge, edge, distance_m)
    d1_m, d2_m, height_m = edge.x_m - left.x_m, right.x_m - edge.x_m, over_line_m(edge, left, right)
    nu = edge_nu(height_m, d1_m, d2_m, wavelength_m[path])
    return Hops(path, edge, d1_m, d2_m, height_m, nu, knife_edge_loss_db(nu))


def epstein_peterson_hops(edges: Edges, distance_m: FloatArray, wavelength_m: FloatArray) -> Hops:
    """Return the Epstein-Peterson hops of each path (Wali, Nwaduwa and Oguichen, 2017, §2).

    If corners are equally high, the larger loss is used, so that both directions give the same result.
    """
    earliest, latest = edges.tops
    early = hops_over(edges.path, earliest, distance_m, wavelength_m)
    if np.array_equal(earliest.x_m, latest.x_m):
        return early
    late = hops_over(edges.path, latest, distance_m, wavelength_m)
    is_late = (late.total_db(len(distance_m)) > early.total_db(len(distance_m)))[edges.path]
    chosen = PathPoints(*(np.where(is_late, *pair) for pair in zip(late.edge, early.edge, strict=True)))
    return hops_over(edges.path, chosen, distance_m, wavelength_m)


def deygout_loss_db(
    paths: Paths, depth_m: FloatArray, in_sight: BoolArray, wavelength_m: FloatArray
) -> FloatArray:
    """Return the Deygout loss with three edges (ITU-R P.452-14).

    The main edge is the sample of largest ν. The others are the samples of largest ν on either side of it.
    `depth_m` is each sample's depth below the stretched string.
    """
    near = _possible_edges(paths, depth_m, in_sight, wavelength_m)
    x_m, height_m = paths.d1_m.take(near.index), paths.over_ray_m.take(near.index)
    points = _Candidates(near, x_m, height_m, near.spread(paths.distance_m) - x_m, near.spread(wavelength_m))
    nu = edge_nu(height_m - HEIGHT_TOLERANCE_M, x_m, points.d2_m, points.wavelength_m)
    first, last = run_argmax(nu, near.starts, 1e-12)
    loss_db = _three_edges_db(points, first, paths.distance_m)
    if (x_m[first] != x_m[last]).any():
        # In a tie the larger loss is used, so that both directions give the same result.
        loss_db = np.maximum(loss_db, _three_edges_db(points, last, paths.distance_m))
    return loss_db


class _Candidates(NamedTuple):
    """The samples that may be one of Deygout's edges."""

    indices: Selection
    d1_m: FloatArray
    height_m: FloatArray
    d2_m: FloatArray
    wavelength_m: FloatArray


def _possible_edges(
    paths: Paths, depth_m: FloatArray, in_sight: BoolArray, wavelength_m: FloatArray
) -> Selection:
    """Return the inner samples that are near enough to the string to be one of the three edges.

    Each path has at least one. An edge that is above the line between its neighbours is a corner of the
    string. On a side without a corner, the string is that line, and a sample more than 0.55 Fresnel radii
    below it causes no loss.
    """
    widest_m = fresnel_radius_m(paths.distance_m / 2, paths.distance_m / 2, wavelength_m)
    no_loss_depth_m = -CLEAR_NU / 2**0.5 * widest_m + 10 * HEIGHT_TOLERANCE_M
    # With line of sight, the line to a main edge that ties with the string's corner may be twice as deep.
    reach_m = np.where(in_sight, 2 * no_loss_depth_m, no_loss_depth_m)
    is_near = ~(depth_m[:, 1:-1] > reach_m[:, None])
    paths.clear_repeats(is_near)
    return Selection(is_near)


def _three_edges_db(points: _Candidates, main: IntArray, distance_m: FloatArray) -> FloatArray:
    indices, d1_m, height_m, d2_m, wavelength_m = points
    main_db = knife_edge_loss_db(edge_nu(height_m[main], d1_m[main], d2_m[main], wavelength_m[main]))

    past_main_m = d1_m - indices.spread(d1_m[main])
    to_antenna_m, to_main_m = np.where(past_main_m < 0, d1_m, d2_m), np.maximum(np.abs(past_main_m), 1e-12)
    over_m = height_m - indices.spread(height_m[main]) * to_antenna_m / (to_antenna_m + to_main_m)
    nu = edge_nu(over_m, to_antenna_m, to_main_m, wavelength_m)
    nu[past_main_m == 0] = -np.inf
    # The samples before each main edge, and then those from it on. `reduceat` gives an empty run its start.
    sides_db = knife_edge_loss_db(np.maximum.reduceat(nu, interleaved(indices.starts, main)))
    both_db = sides_db[::2] + sides_db[1::2]
    return np.asarray(main_db + (1 - np.exp(-main_db / 6)) * (both_db + 10 + 0.04e-3 * distance_m))
