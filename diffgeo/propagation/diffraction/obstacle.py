"""The two horizons of a path, and the one obstacle that they enclose."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import BoolArray, FloatArray, Floats, IntArray, pick, ratio
from ..fresnel import edge_nu
from ..paths import HEIGHT_TOLERANCE_M


class PathPoints(NamedTuple):
    """One point on each path: its distance from the transmitter and its height above the direct ray."""

    x_m: FloatArray
    height_m: FloatArray


@dataclass(frozen=True)
class Obstacle:
    """Tangent rays from both antennas, and the vertex where they meet. Nothing here depends on frequency.

    On a line-of-sight path, both tangent points and the vertex are the sample of largest ν.
    """

    distance_m: FloatArray
    tx_altitude_m: FloatArray
    rx_altitude_m: FloatArray
    tx_tangent: PathPoints
    rx_tangent: PathPoints

    def some(self, paths: IntArray) -> "Obstacle":
        tangents = (
            PathPoints(each.x_m[paths], each.height_m[paths]) for each in (self.tx_tangent, self.rx_tangent)
        )
        return Obstacle(
            self.distance_m[paths], self.tx_altitude_m[paths], self.rx_altitude_m[paths], *tangents
        )

    @cached_property
    def blocked(self) -> BoolArray:
        return self.tx_tangent.height_m > HEIGHT_TOLERANCE_M

    @cached_property
    def occultation_m(self) -> FloatArray:
        """The occultation distance D, which is the width of the ground that neither antenna sees."""
        return np.maximum(self.rx_tangent.x_m - self.tx_tangent.x_m, 0)

    @cached_property
    def vertex(self) -> PathPoints:
        tx_rise = self.tx_tangent.height_m / self.tx_tangent.x_m
        rx_rise = self.rx_tangent.height_m / (self.distance_m - self.rx_tangent.x_m)
        crossing_m = ratio(self.distance_m * rx_rise, tx_rise + rx_rise)
        x_m = np.minimum(np.maximum(crossing_m, self.tx_tangent.x_m), self.rx_tangent.x_m)
        return PathPoints(x_m, tx_rise * x_m)

    @property
    def tx_distance_m(self) -> FloatArray:
        """d1, from the transmitter to the vertex."""
        return self.vertex.x_m

    @cached_property
    def rx_distance_m(self) -> FloatArray:
        """d2, from the vertex to the receiver."""
        return self.distance_m - self.vertex.x_m

    @cached_property
    def direct_slope(self) -> FloatArray:
        return (self.rx_altitude_m - self.tx_altitude_m) / self.distance_m

    @cached_property
    def tx_ray_rad(self) -> FloatArray:
        """Elevation of the ray from the transmitter to the vertex."""
        return np.asarray(np.arctan(self.direct_slope + self.vertex.height_m / self.tx_distance_m))

    @cached_property
    def rx_ray_rad(self) -> FloatArray:
        """Elevation of the ray from the vertex on to the receiver."""
        return np.asarray(np.arctan(self.direct_slope - self.vertex.height_m / self.rx_distance_m))

    @cached_property
    def bend_rad(self) -> FloatArray:
        """α, the angle between the rays."""
        return self.tx_ray_rad - self.rx_ray_rad

    def departure_rad(self, curvature_per_m: Floats) -> FloatArray:
        """Return the elevation angle at the transmitter, toward the receiver or the horizon that hides it."""
        over_chord_rad = np.where(self.blocked, self.tx_ray_rad, np.arctan(self.direct_slope))
        return np.asarray(over_chord_rad - self.distance_m * (curvature_per_m / 2))

    def arrival_rad(self, curvature_per_m: Floats) -> FloatArray:
        """Return the elevation angle at the receiver, toward the transmitter or the horizon that hides it."""
        over_chord_rad = np.where(self.blocked, self.rx_ray_rad, np.arctan(self.direct_slope))
        return np.asarray(-over_chord_rad - self.distance_m * (curvature_per_m / 2))

    @cached_property
    def horizons_m(self) -> FloatArray:
        """Distance from each antenna to its tangent point, in rows for the transmitter and the receiver."""
        return np.array([self.tx_tangent.x_m, self.distance_m - self.rx_tangent.x_m])

    def horizon_slopes(self, curvature_per_m: float) -> FloatArray:
        """Return the slope of each antenna's tangent ray, relative to the horizontal at that antenna.

        On a line-of-sight path, it is the slope of the direct ray.
        """
        rise = np.maximum([self.tx_tangent.height_m, self.rx_tangent.height_m], 0) / self.horizons_m
        return np.asarray(
            rise + np.array([self.direct_slope, -self.direct_slope]) - self.distance_m * (curvature_per_m / 2)
        )

    def altitude_m(self, point: PathPoints) -> FloatArray:
        """Return a point's altitude, including the earth bulge."""
        return self.tx_altitude_m + self.direct_slope * point.x_m + point.height_m

    def nu(self, wavelength_m: Floats) -> FloatArray:
        """Return the diffraction parameter ν at the vertex."""
        return edge_nu(self.vertex.height_m, self.tx_distance_m, self.rx_distance_m, wavelength_m)


class Horizons(NamedTuple):
    """Column indices of each path's two tangent points, and of its sample of largest ν."""

    tx_tangent: IntArray
    rx_tangent: IntArray
    worst: IntArray


def find_horizons(d1_m: FloatArray, d2_m: FloatArray, over_ray_m: FloatArray) -> Horizons:
    """Return, for each row, the steepest sample seen from each antenna and the sample of largest ν."""
    # Lowering all samples slightly makes the farthest of several collinear samples the tangent point.
    lowered_m = over_ray_m - HEIGHT_TOLERANCE_M
    tx_rise = lowered_m / d1_m
    rx_rise = np.divide(lowered_m, d2_m, out=lowered_m)
    from_tx, from_rx = tx_rise.argmax(axis=1), rx_rise.argmax(axis=1)
    blocked = pick(tx_rise, from_tx) > 0
    # ν² is proportional to h² / (d1 d2), the product of the two rises. The product keeps the sign of ν.
    tx_rise *= np.abs(rx_rise, out=rx_rise)
    worst = tx_rise.argmax(axis=1)
    return Horizons(np.where(blocked, from_tx, worst), np.where(blocked, from_rx, worst), worst)


def samples_at(d1_m: FloatArray, over_ray_m: FloatArray, column: IntArray) -> PathPoints:
    """Return the sample in the given column of each row."""
    return PathPoints(pick(d1_m, column), pick(over_ray_m, column))
