"""The solver's input for one path: a polyline of heights above the direct ray."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import FloatArray
from ..diffraction.edges import Corners
from ..paths import HEIGHT_TOLERANCE_M, Paths, earth_bulge_m


@dataclass(frozen=True)
class SolverPath:
    """The samples of one path, and the stretched string (convex hull) from antenna to antenna.

    `flat_m` is the height of ground and clutter above the direct ray, without the earth bulge. Heights are
    vertical and distances are horizontal. On a slope, the wavelength is therefore scaled by the factor that
    makes the reflection from a plane exact.
    """

    x_m: FloatArray
    flat_m: FloatArray
    curvature_per_m: float
    string_x_m: FloatArray
    string_z_m: FloatArray
    direct_slope: float
    wavelength_m: float

    @classmethod
    def of(cls, paths: Paths, corners: Corners, row: int, wavelength_m: float) -> "SolverPath":
        inner, distance_m = slice(paths.inner_count[row]), paths.distance_m[row]
        flat_m = paths.bare_over_ray_m[row, inner]
        if paths.clutter_m is not None:
            flat_m = flat_m + paths.clutter_m[row, 1:][inner]
        slope = float((paths.rx_altitude_m[row] - paths.tx_altitude_m[row]) / distance_m)
        ground_slope = float((paths.ground_m[row, -1] - paths.ground_m[row, 0]) / distance_m)
        held = (corners.path == row) & (corners.points.height_m > HEIGHT_TOLERANCE_M)
        return cls(
            np.concatenate([[0], paths.d1_m[row, inner], [distance_m]]),
            np.concatenate([[-paths.tx_height_m[row]], flat_m, [-paths.rx_height_m[row]]]),
            float(paths.curvature_per_m[row]),
            np.concatenate([[0], corners.points.x_m[held], [distance_m]]),
            np.pad(corners.points.height_m[held], 1),
            slope,
            wavelength_m * (1 + ground_slope**2) * (1 + slope**2) ** 0.5,
        )

    @property
    def distance_m(self) -> float:
        return float(self.x_m[-1])

    @property
    def wavenumber_per_m(self) -> float:
        return 2 * np.pi / self.wavelength_m

    @property
    def antenna_heights_m(self) -> FloatArray:
        return -self.flat_m[[0, -1]]

    @cached_property
    def string_slopes(self) -> FloatArray:
        return np.diff(self.string_z_m) / np.diff(self.string_x_m)

    @cached_property
    def kinks_m(self) -> FloatArray:
        """Distances of the ends, and of the samples that are not in line with their neighbours."""
        bends = np.abs(np.diff(np.diff(self.flat_m) / np.diff(self.x_m)))
        return self.x_m[np.pad(bends > 1e-9, 1, constant_values=True)]

    def surface_m(self, x_m: FloatArray) -> FloatArray:
        """Return the ground's height above the direct ray: linear between samples, plus the earth bulge."""
        bulge_m = earth_bulge_m(x_m, self.distance_m - x_m, self.curvature_per_m)
        return np.interp(x_m, self.x_m, self.flat_m) + bulge_m

    def string_m(self, x_m: FloatArray) -> FloatArray:
        return np.interp(x_m, self.string_x_m, self.string_z_m)
