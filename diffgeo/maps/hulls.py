"""Upper convex hulls of every prefix of many profiles, for finding the horizon of any receiver."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray

# Each sieve removes about half of the points, and adds one candidate to every query.
_SIEVES = 6
# The slope into a profile's first point. It is so large that every search stops there.
_START_SLOPE = 1e25


class HullPoint(NamedTuple):
    """One sample for each query, with its distance in steps and its height."""

    x: FloatArray
    z_m: FloatArray


class _Sieve(NamedTuple):
    """The points that a sieve keeps. `last_kept` maps each input point to the last kept point up to it."""

    x: FloatArray
    z_m: FloatArray
    last_kept: IntArray


def _sift(x: FloatArray, z_m: FloatArray, starts: IntArray) -> tuple[_Sieve, IntArray]:
    """Drop each point that is not above the line between its neighbours."""
    slope = np.diff(z_m)
    with np.errstate(divide="ignore", invalid="ignore"):
        slope /= np.diff(x)
    keep = np.empty(len(x), dtype=bool)
    np.greater(slope[:-1], slope[1:], out=keep[1:-1])
    keep[starts] = keep[starts - 1] = True
    last_kept = np.cumsum(keep, dtype=np.int32)
    last_kept -= 1
    kept = np.flatnonzero(keep)
    return _Sieve(x.take(kept), z_m.take(kept), last_kept), last_kept[starts].astype(np.intp)


def _link(x: FloatArray, z_m: FloatArray, starts: IntArray) -> tuple[IntArray, FloatArray]:
    """Return for each point the previous vertex of the hull that ends there, and the slope between them.

    This is the monotone chain algorithm. In each iteration, every profile either drops one vertex or adds one
    point. No profile waits for another, so there are at most two iterations per point.
    """
    before, slope_in = np.arange(len(x)), np.full(len(x), _START_SLOPE, x.dtype)
    ends = np.append(starts[1:], len(x))
    point, corner = starts + 1, starts
    while True:
        busy = point < ends
        point, corner, ends = point[busy], corner[busy], ends[busy]
        if not len(point):
            return before, slope_in
        # No profile can end within this many iterations.
        for _ in range(int((ends - point).min())):
            slope = (z_m.take(point) - z_m.take(corner)) / (x.take(point) - x.take(corner))
            before[point], slope_in[point] = corner, slope
            stands = slope < slope_in.take(corner)
            corner = np.where(stands, point, before.take(corner))
            point += stands


class Hulls:
    """Hulls of rows of heights at 1, 2, 3… steps. A query gives the flat index of its last sample.

    A sample that a sieve drops can matter only while it is the last one in its list. Each result is therefore
    the best of those few last samples and of one search along the hull of the remaining samples.
    """

    def __init__(self, z_m: FloatArray) -> None:
        count, width = z_m.shape
        x, starts = np.tile(np.arange(1, width + 1, dtype=z_m.dtype), count), np.arange(count) * width
        self._all = HullPoint(x, z_m.ravel())
        self._sieves: list[_Sieve] = []
        x, heights_m = self._all
        for _ in range(_SIEVES):
            sieve, starts = _sift(x, heights_m, starts)
            self._sieves.append(sieve)
            x, heights_m = sieve.x, sieve.z_m
        before, self._slope = _link(x, heights_m, starts)
        self._intercept_m = heights_m - self._slope * x
        # Jumps of 1, 2, 4… vertices back.
        self._jumps = [before]
        while (self._slope.take(self._jumps[-1]) != self._slope[0]).any():
            self._jumps.append(self._jumps[-1].take(self._jumps[-1]))

    def _best(
        self,
        last: IntArray,
        lies_earlier: Callable[[IntArray], BoolArray],
        score: Callable[[HullPoint], FloatArray],
    ) -> tuple[HullPoint, FloatArray]:
        spots = [HullPoint(self._all.x.take(last), self._all.z_m.take(last))]
        for sieve in self._sieves[:-1]:
            last = sieve.last_kept.take(last).astype(np.intp)
            spots.append(HullPoint(sieve.x.take(last), sieve.z_m.take(last)))
        corner = self._sieves[-1].last_kept.take(last).astype(np.intp)
        for jump in self._jumps[-2::-1]:
            farther = jump.take(corner)
            corner += (farther - corner) * lies_earlier(farther)
        corner += (self._jumps[0].take(corner) - corner) * lies_earlier(corner)
        best = HullPoint(self._sieves[-1].x.take(corner), self._sieves[-1].z_m.take(corner))
        best_score = score(best)
        for spot in spots[::-1]:
            own_score = score(spot)
            better = np.flatnonzero(own_score > best_score)
            best.x[better], best.z_m[better], best_score[better] = (
                spot.x[better],
                spot.z_m[better],
                own_score[better],
            )
        return best, best_score

    def steepest_from(self, last: IntArray, x: FloatArray, z_m: FloatArray) -> tuple[HullPoint, FloatArray]:
        """Return the horizon of a point beyond `last`, looking back, and its rise per step."""
        return self._best(
            last,
            lambda corner: self._slope.take(corner) * x + self._intercept_m.take(corner) < z_m,
            lambda spot: (spot.z_m - z_m) / (x - spot.x),
        )

    def highest_over(self, last: IntArray, slope: FloatArray) -> FloatArray:
        """Return the greatest height above a line through the origin."""
        return self._best(
            last, lambda corner: self._slope.take(corner) < slope, lambda spot: spot.z_m - slope * spot.x
        )[1]
