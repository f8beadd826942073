"""The path geometry that all methods use, as arrays for many paths at once."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ..arrays import BoolArray, FloatArray, Floats, IntArray, count_below, pick

EARTH_RADIUS_M = 6_371_000.0
# Heights that differ by less are equal. This is far above rounding errors and far below any DEM's precision.
HEIGHT_TOLERANCE_M = 1e-6


def curvature_per_m(k_factor: Floats) -> FloatArray:
    """Return 1 / kR, the curvature of the effective earth. It is 0 for a flat earth."""
    return np.asarray(1 / (k_factor * EARTH_RADIUS_M))


def earth_bulge_m(d1_m: Floats, d2_m: Floats, curvature_per_m: Floats) -> FloatArray:
    """Return the effective earth's height above the chord, `d1_m` from one end and `d2_m` from the other."""
    return np.asarray(d1_m * d2_m * (curvature_per_m / 2))


@dataclass(frozen=True)
class Paths:
    """Terrain profiles between pairs of antennas, with one row for each path.

    The first and last columns are the two ends. A row with fewer inner samples than the array's width is
    padded by repeating its last inner sample. The padding changes no maximum, hull or integral.
    """

    x_m: FloatArray
    ground_m: FloatArray
    clutter_m: FloatArray | None
    inner_count: IntArray
    tx_height_m: FloatArray
    rx_height_m: FloatArray
    curvature_per_m: FloatArray
    # From zones or land cover, for each sample: 1 for water, 0 for land, and NaN if unknown.
    water: FloatArray | None = None

    def some(self, rows: IntArray) -> "Paths":
        """Return the paths in these rows."""
        columns = (getattr(self, each.name) for each in fields(self))
        return Paths(*(None if each is None else each[rows] for each in columns))  # type: ignore[arg-type]

    @cached_property
    def distance_m(self) -> FloatArray:
        return self.x_m[:, -1].copy()

    @cached_property
    def tx_altitude_m(self) -> FloatArray:
        return self.ground_m[:, 0] + self.tx_height_m

    @cached_property
    def rx_altitude_m(self) -> FloatArray:
        return self.ground_m[:, -1] + self.rx_height_m

    @cached_property
    def d1_m(self) -> FloatArray:
        """Distance of each inner sample from the transmitter."""
        return np.ascontiguousarray(self.x_m[:, 1:-1])

    @cached_property
    def d2_m(self) -> FloatArray:
        """Distance of each inner sample from the receiver."""
        return self.distance_m[:, None] - self.d1_m

    @cached_property
    def bare_over_ray_m(self) -> FloatArray:
        """Height of each inner sample above the direct ray, without clutter and earth bulge."""
        height_m = self.d1_m * ((self.tx_altitude_m - self.rx_altitude_m) / self.distance_m)[:, None]
        height_m += self.ground_m[:, 1:-1]
        height_m -= self.tx_altitude_m[:, None]
        return height_m

    @cached_property
    def over_ray_m(self) -> FloatArray:
        """Height of each inner sample above the direct ray, with clutter and earth bulge."""
        height_m = earth_bulge_m(self.d1_m, self.d2_m, self.curvature_per_m[:, None])
        height_m += self.bare_over_ray_m
        if self.clutter_m is not None:
            height_m += self.clutter_m[:, 1:-1]
        return height_m

    def clear_repeats(self, of_inner: BoolArray) -> None:
        """Set the padding of short rows to false in a mask of the inner samples."""
        first, width = int(self.inner_count.min()), of_inner.shape[1]
        of_inner[:, first:] &= np.arange(first, width) < self.inner_count[:, None]

    def changed(self, **air_or_clutter: FloatArray | None) -> "Paths":
        """Return a copy with another curvature or clutter, which reuses the cached values of the ground."""
        other = replace(self, **air_or_clutter)  # type: ignore[arg-type]
        vars(other).update(d1_m=self.d1_m, d2_m=self.d2_m, bare_over_ray_m=self.bare_over_ray_m)
        return other

    def reversed(self) -> "Paths":
        """Return the same paths, from the receiver to the transmitter."""
        count, width = self.x_m.shape
        # The padding of a short row stays at its end.
        inner = np.maximum(self.inner_count[:, None] - np.arange(width - 2), 1)
        order = np.arange(count)[:, None], np.pad(inner, ((0, 0), (1, 1)), constant_values=(width - 1, 0))
        return Paths(
            self.distance_m[:, None] - self.x_m[order],
            self.ground_m[order],
            None if self.clutter_m is None else self.clutter_m[order],
            self.inner_count,
            self.rx_height_m,
            self.tx_height_m,
            self.curvature_per_m,
            None if self.water is None else self.water[order],
        )

    def elevations_deg(self) -> tuple[FloatArray, FloatArray]:
        """Return the elevation angle of the direct ray at the transmitter and at the receiver."""
        slope = (self.rx_altitude_m - self.tx_altitude_m) / self.distance_m
        # Each end's horizontal is tilted from the chord by half of the angle that the path spans.
        dip_rad = self.distance_m * self.curvature_per_m / 2
        return np.degrees(np.arctan(slope) - dip_rad), np.degrees(0 - np.arctan(slope) - dip_rad)

    def samples_around(self, x_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the distances of the inner samples just before and after each distance in `x_m`.

        The last axis of `x_m` is the paths.
        """
        last = self.inner_count - 1
        after = count_below(self.d1_m, x_m)
        return pick(self.d1_m, np.minimum(np.maximum(after - 1, 0), last)), pick(
            self.d1_m, np.minimum(after, last)
        )
