"""The horizons of any receiver on a fan of radials, found without scanning its path again.

Heights are relative to the transmitting antenna and are lowered by x²/2kR. A height above a straight ray is
then the same as in a profile with the earth bulge, and does not depend on where the path ends. Distances are
in steps, except where a name ends in a unit.
"""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..propagation.diffraction.bullington import BareGround
from ..propagation.diffraction.obstacle import Obstacle, PathPoints, find_horizons, samples_at
from ..propagation.fresnel import CLEAR_NU
from ..propagation.paths import HEIGHT_TOLERANCE_M, earth_bulge_m
from .hulls import Hulls
from .near_ends import NearEnds
from .radial_itm import ItmRadials

# The search for the largest ν stops within this tolerance, which corresponds to 0.04 dB.
_NU_TOLERANCE = 0.005


class Receivers(NamedTuple):
    """The position of each receiver, and the flat index of the last inner sample on its path."""

    x: FloatArray
    ground_m: FloatArray
    last: IntArray
    near: NearEnds | None = None

    def some(self, index: IntArray) -> "Receivers":
        """Return some of the receivers, without the clutter samples near them."""
        return Receivers(self.x[index], self.ground_m[index], self.last[index])


class Radials:
    """Ground at equal steps outward from one transmitter, with one row per radial. Column 0 is the site."""

    def __init__(
        self,
        ground_m: FloatArray,
        clutter_m: FloatArray | None,
        step_m: float,
        tx_height_m: float,
        curvature_per_m: float,
    ) -> None:
        self.step_m, self.tx_height_m, self.curvature_per_m = step_m, tx_height_m, curvature_per_m
        self._ground_m, self._clutter_m = ground_m, clutter_m
        self.antenna_m = float(ground_m[0, 0]) + tx_height_m
        self.bare_m = ground_m[:, 1:] - self.antenna_m
        self.x = np.arange(1, ground_m.shape[1], dtype=ground_m.dtype)
        self._lowered_m = self.bare_m - self.drop_m(self.x)
        if clutter_m is not None:
            self._lowered_m += clutter_m[:, 1:]
        self._slopes = self._lowered_m / self.x
        self._horizon = np.maximum.accumulate(self._slopes, axis=1).ravel()
        self._others: dict[tuple[float, bool], Radials] = {}
        self._raised: dict[tuple[float, float], Radials] = {}
        self._for_itm: dict[float, ItmRadials] = {}

    @cached_property
    def hulls(self) -> Hulls:
        return Hulls(self._lowered_m)

    @cached_property
    def _last_seen(self) -> IntArray:
        """The index of the last sample that the transmitter sees, up to each sample.

        Only a visible sample can be the transmitter's tangent point or have the largest ν.
        """
        seen = np.flatnonzero(self._slopes.ravel() == self._horizon)
        return np.repeat(seen, np.diff(seen, append=self._slopes.size))

    def changed(self, curvature_per_m: float, is_bare: bool = False) -> "Radials":
        """Return these radials with another earth curvature, or without clutter."""
        key = curvature_per_m, is_bare and self._clutter_m is not None
        if key == (self.curvature_per_m, False):
            return self
        if key not in self._others:
            clutter_m = None if is_bare else self._clutter_m
            self._others[key] = Radials(
                self._ground_m, clutter_m, self.step_m, self.tx_height_m, curvature_per_m
            )
        return self._others[key]

    def raised(self, tx_height_m: float, replaced_m: float) -> "Radials":
        """Return these radials for a higher antenna, with no clutter within `replaced_m` of it."""
        if tx_height_m == self.tx_height_m:
            return self
        if (key := (tx_height_m, replaced_m)) not in self._raised:
            clutter_m = self._clutter_m
            if clutter_m is not None:
                clutter_m = clutter_m * (self.step_m * np.arange(clutter_m.shape[1]) >= replaced_m)
            self._raised[key] = Radials(
                self._ground_m, clutter_m, self.step_m, tx_height_m, self.curvature_per_m
            )
        return self._raised[key]

    def for_itm(self, rx_height_m: float) -> ItmRadials:
        if rx_height_m not in self._for_itm:
            antenna_heights_m = self.tx_height_m, rx_height_m
            self._for_itm[rx_height_m] = ItmRadials(self._ground_m, self.step_m, antenna_heights_m)
        return self._for_itm[rx_height_m]

    def sees(self, rx: Receivers, rx_height_m: float) -> BoolArray:
        """Return whether each receiver has line of sight. This needs no hull."""
        if rx.near is not None:
            return self.sees(self._short_of(rx, rx.near), rx_height_m) & (
                self._over_ray_m(rx, rx.near, rx_height_m) <= HEIGHT_TOLERANCE_M
            ).all(axis=1)
        return (
            self._horizon.take(rx.last) * rx.x
            <= rx.ground_m + rx_height_m - self.drop_m(rx.x) + HEIGHT_TOLERANCE_M
        )

    def drop_m(self, x: FloatArray) -> FloatArray:
        """Return how far the earth's surface drops below the transmitter's horizontal."""
        return earth_bulge_m(x, x, self.curvature_per_m * self.step_m**2)

    def receivers(self, radial: IntArray, distance_m: FloatArray, near: NearEnds | None = None) -> Receivers:
        """Return receivers. Each must be at least two steps out and one step before the radial's end."""
        x, width = distance_m / self.step_m, len(self.x)
        whole = np.floor(x)
        before = radial * width + whole.astype(np.intp) - 1
        near_m, fraction = self.bare_m.take(before), x - whole
        return Receivers(
            x, near_m + fraction * (self.bare_m.take(before + 1) - near_m), before - (fraction < 0.5), near
        )

    def _x_of(self, index: IntArray, first: IntArray) -> FloatArray:
        return (index - first + 1).astype(self.x.dtype)

    def _first(self, rx: Receivers) -> IntArray:
        """Return the flat index at which each receiver's radial starts."""
        return rx.last // len(self.x) * len(self.x)

    def _short_of(self, rx: Receivers, near: NearEnds) -> Receivers:
        """Return the receivers with only the radial samples that come before the samples in `near`."""
        return Receivers(
            rx.x, rx.ground_m, self._first(rx) + (near.x_m[:, 0] / self.step_m - 1.5).astype(np.intp)
        )

    def _over_ray_m(self, rx: Receivers, near: NearEnds, rx_height_m: float) -> FloatArray:
        x, ray = near.x_m / self.step_m, (rx.ground_m + rx_height_m - self.drop_m(rx.x)) / rx.x
        over_m = near.top_m - self.drop_m(x) - ray[:, None] * x
        over_m[:, :-1] += rx.ground_m[:, None]
        over_m[:, -1] -= self.antenna_m
        return over_m

    def obstacle(self, rx: Receivers, rx_height_m: float, wavelength_m: float) -> Obstacle:
        """Return each path's tangent points or, with line of sight, its sample with the largest ν."""
        if rx.near is None:
            return self._swept_obstacle(rx, rx_height_m, wavelength_m)
        far = self._swept_obstacle(self._short_of(rx, rx.near), rx_height_m, wavelength_m)
        points = [far.tx_tangent, far.rx_tangent]
        if rx.near.ends_bare:
            bare = self.changed(self.curvature_per_m, is_bare=True)._swept_obstacle(
                rx, rx_height_m, wavelength_m
            )
            points += [bare.tx_tangent, bare.rx_tangent]
        x_m = np.column_stack([*(each.x_m for each in points), rx.near.x_m])
        over_m = np.column_stack(
            [*(each.height_m for each in points), self._over_ray_m(rx, rx.near, rx_height_m)]
        )
        from_tx, from_rx, _ = find_horizons(x_m, far.distance_m[:, None] - x_m, over_m)
        return replace(
            far, tx_tangent=samples_at(x_m, over_m, from_tx), rx_tangent=samples_at(x_m, over_m, from_rx)
        )

    def _swept_obstacle(self, rx: Receivers, rx_height_m: float, wavelength_m: float) -> Obstacle:
        altitude_m = rx.ground_m + rx_height_m
        lowered_m = altitude_m - self.drop_m(rx.x)
        ray = lowered_m / rx.x
        first = self._first(rx)
        tangent = self._last_seen.take(rx.last)
        is_blocked = (self._horizon.take(tangent) - ray) * self._x_of(tangent, first) > HEIGHT_TOLERANCE_M
        blocked, in_sight = np.flatnonzero(is_blocked), np.flatnonzero(~is_blocked)
        nu_per_slope = np.sqrt(rx.x[in_sight] * (2 / (wavelength_m * self.step_m)))
        tangent[in_sight] = self._largest_nu(
            first[in_sight], tangent[in_sight], rx.x[in_sight], ray[in_sight], nu_per_slope
        )

        tx_x = self._x_of(tangent, first)
        tx_over_m = (self._horizon.take(tangent) - ray) * tx_x
        rx_x, rx_over_m = tx_x.copy(), tx_over_m.copy()
        behind, _ = self.hulls.steepest_from(rx.last[blocked], rx.x[blocked], lowered_m[blocked])
        # Rounding must not put the receiver's tangent before the transmitter's, or below the direct ray.
        over_m = behind.z_m - ray[blocked] * behind.x
        apart = (behind.x > tx_x[blocked]) & (over_m > 0)
        rx_x[blocked[apart]], rx_over_m[blocked[apart]] = behind.x[apart], over_m[apart]
        return Obstacle(
            rx.x * self.step_m,
            np.zeros_like(altitude_m),
            altitude_m,
            PathPoints(tx_x * self.step_m, tx_over_m),
            PathPoints(rx_x * self.step_m, rx_over_m),
        )

    def _largest_nu(
        self, first: IntArray, last: IntArray, x: FloatArray, ray: FloatArray, nu_per_slope: FloatArray
    ) -> IntArray:
        """Return the sample with the largest ν on line-of-sight paths, or any sample if a path is clear.

        That sample need not be on the hull. ν is the horizon's slope minus the direct ray's slope, times a
        weight that grows along the path. The slope at the end of an interval and the weight at its start
        therefore give an upper bound. Intervals whose bound exceeds the best ν are halved, and the others are
        dropped.
        """
        best, best_nu = last.copy(), np.full(len(x), CLEAR_NU, x.dtype)
        path, start, end = np.arange(len(x)), first, last
        while len(path):
            below = (self._horizon.take(end) - ray[path]) * nu_per_slope[path]
            origin, length = first[path], x[path]
            nu, bound = (
                below * np.sqrt(at / (length - at))
                for at in (self._x_of(end, origin), self._x_of(start, origin))
            )
            better = np.flatnonzero(nu > best_nu[path])
            while len(better):
                # If a path has several intervals, only one of them is written in each iteration.
                best_nu[path[better]], best[path[better]] = nu[better], end[better]
                better = better[nu[better] > best_nu[path[better]]]
            live = np.flatnonzero((bound > best_nu[path] + _NU_TOLERANCE) & (start < end))
            path, start, end = path[live], start[live], end[live]
            middle = (start + end) >> 1
            path, start = np.concatenate([path, path]), np.concatenate([start, middle + 1])
            end = np.concatenate([self._last_seen.take(middle), end])
        return best

    @cached_property
    def _integrals(self) -> FloatArray:
        """Running sums Σz and Σzx, indexed by step, sum and radial. `cumsum` would be four times slower."""
        sums = np.empty((len(self.x), 2, len(self.bare_m)), self.bare_m.dtype)
        sums[:, 0] = self.bare_m.T
        np.multiply(sums[:, 0], self.x[:, None], out=sums[:, 1])
        for before, own in pairwise(sums):
            own += before
        return sums

    def survey(self, rx: Receivers) -> BareGround:
        """Return the inputs of the smooth-earth fit from running sums, without the obstruction."""
        radial = rx.last // len(self.x)
        at = (rx.last - radial * len(self.x)) * (2 * len(self.bare_m)) + radial
        sum_m, moment_m = self._integrals.take(at), self._integrals.take(at + len(self.bare_m))
        k, z_m, tx_m = np.floor(rx.x - 0.5), self.bare_m.take(rx.last), -self.tx_height_m
        # Whole steps up to the last sample, then the remainder up to the receiver.
        rest = rx.x - k
        area = sum_m + (tx_m - z_m + rest * (z_m + rx.ground_m)) / 2
        moment = (
            moment_m
            + (tx_m - z_m * (3 * k + 1) + rest * (z_m * (2 * k + rx.x) + rx.ground_m * (k + 2 * rx.x))) / 6
        )
        none = np.zeros_like(area)
        return BareGround(
            none + tx_m, rx.ground_m, area * self.step_m, moment * self.step_m**2, none, none, none
        )

    def least_obstruction(
        self, rx: Receivers, obstacle: Obstacle
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return lower bounds of H, p and q, from the bare ground at the two tangent points."""
        first, ray = self._first(rx), obstacle.rx_altitude_m / rx.x
        tangents = np.array([obstacle.tx_tangent.x_m, obstacle.rx_tangent.x_m]) / self.step_m
        index = np.clip(first + (tangents - 0.5).astype(np.intp), first, rx.last)
        x = self._x_of(index, first)
        over_m = np.maximum(self.bare_m.take(index) - ray * x, 0)
        return (
            over_m.max(axis=0),
            (over_m / x).max(axis=0) / self.step_m,
            (over_m / (rx.x - x)).max(axis=0) / self.step_m,
        )

    def with_obstruction(self, ground: BareGround, rx: Receivers, altitude_m: FloatArray) -> BareGround:
        """Add the obstruction to a `survey`, from a hull of these radials with no bulge or clutter."""
        radial, column = np.divmod(rx.last, len(self.x))
        needed, place = np.unique(radial, return_inverse=True)
        bare_m, last, ray = self.bare_m[needed], place * len(self.x) + column, altitude_m / rx.x
        tx_rise = np.maximum.accumulate(bare_m / self.x, axis=1).take(last) - ray
        highest_m, rx_rise = np.zeros_like(ray), np.zeros_like(ray)
        if len(hidden := np.flatnonzero(tx_rise > 0)):
            hulls, last = Hulls(bare_m), last[hidden]
            highest_m[hidden] = hulls.highest_over(last, ray[hidden])
            rx_rise[hidden] = np.maximum(
                hulls.steepest_from(last, rx.x[hidden], altitude_m[hidden])[1] + ray[hidden], 0
            )
        return ground._replace(
            highest_m=highest_m, tx_rise=tx_rise / self.step_m, rx_rise=rx_rise / self.step_m
        )


class AntennaView(NamedTuple):
    """The radials from one antenna, the receiver height, and the clutter near each receiver."""

    radials: Radials
    rx_height_m: float
    near: NearEnds | None
