"""ITM's diffraction range: a straight line from a blend of two knife edges and a smooth earth.

Source: Hufford, §4.1.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray, IntArray
from .ground import deviation_m, irregularity_fraction
from .link import ItmLink

# The earth radius that Vogler's curves assume.
_STANDARD_RADIUS_M = 4 / 3 * 6370e3


class Line(NamedTuple):
    """An attenuation that is a linear function of distance."""

    intercept_db: FloatArray
    slope_db_m: FloatArray

    @classmethod
    def through(
        cls, near_m: FloatArray, near_db: FloatArray, far_m: FloatArray, far_db: FloatArray
    ) -> "Line":
        slope_db_m = (far_db - near_db) / (far_m - near_m)
        return cls(near_db - slope_db_m * near_m, slope_db_m)

    def at_db(self, distance_m: FloatArray) -> FloatArray:
        return self.intercept_db + self.slope_db_m * distance_m

    def some(self, index: IntArray) -> "Line":
        return Line(self.intercept_db[index], self.slope_db_m[index])


def _edges_db(link: ItmLink, beyond_m: FloatArray, angle_rad: FloatArray) -> FloatArray:
    """Return Ak, the loss of two knife edges (Hufford, eq. 4.13 and 4.14, with the fit of eq. 6.1)."""
    nu_squared = link.wave_number / (4 * np.pi) * angle_rad**2 * beyond_m
    nu_squared = nu_squared * link.horizon_m / (beyond_m + link.horizon_m)
    near_db = 6.02 + 9.11 * np.sqrt(nu_squared) - 1.27 * nu_squared
    return np.asarray(np.where(nu_squared < 5.76, near_db, 12.953 + 10 * np.log10(nu_squared)).sum(axis=0))


def _arc(link: ItmLink, length_m: FloatArray, radius_m: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return Vogler's normalized arc length x and surface admittance K (Hufford, eq. 4.16 to 4.19, 6.2)."""
    sharpness, cbrt_mhz = np.cbrt(_STANDARD_RADIUS_M / radius_m), np.cbrt(link.frequency_mhz)
    admittance = 0.017778 * sharpness / (cbrt_mhz * np.abs(link.impedance))
    return (1.607 - admittance) * sharpness**2 * cbrt_mhz * length_m / 1000, admittance


def _height_gain_db(x: FloatArray, admittance: FloatArray) -> FloatArray:
    """Return the height-gain function F(x, K) (Hufford, eq. 6.4 to 6.6)."""
    log_x, log_k = np.log(np.maximum(x, 1)), -np.log(admittance)
    low_db = 17.372 * log_x - 117
    is_poor_conductor = (admittance < 1e-5) | (x * log_k * log_k * log_k > 5495)
    short_db = np.where(is_poor_conductor, low_db, 2.5e-5 * x * x / admittance - 8.686 * log_k - 15)
    high_db = 0.05751 * x - 4.343 * log_x
    low_weight = np.where(x < 2000, 0.0134 * x * np.exp(-0.005 * np.minimum(x, 2000)), 0)
    return np.where(x < 200, short_db, high_db + low_weight * (low_db - high_db))


def diffraction_line(link: ItmLink) -> Line:
    """Return the line through the attenuation at two distances well beyond the horizons.

    Source: Hufford, eq. 4.2 to 4.8.
    """
    sight_m, smooth_sight_m = link.sight_m, link.smooth_sight_m
    x_of_ends, admittance = _arc(link, link.horizon_m, link.horizon_m**2 / (2 * link.effective_m))
    ends_x, gains_db = x_of_ends.sum(axis=0), _height_gain_db(x_of_ends, admittance).sum(axis=0)
    structural_m2 = link.structural_m.prod(axis=0)
    # Afo, for the clutter that is usual on such ground (4.10).
    clutter = 1e-5 * structural_m2 * link.frequency_mhz * deviation_m(link.irregularity_m, smooth_sight_m)
    clutter_db = np.minimum(5 * np.log10(1 + clutter), 15)
    raised = np.sqrt((link.effective_m.prod(axis=0) + 10) / (structural_m2 + 10))
    shadow_m = link.angle_rad(sight_m) * link.radius_m

    def attenuation_db(distance_m: FloatArray) -> FloatArray:
        beyond_m, angle_rad = distance_m - sight_m, link.angle_rad(distance_m)
        x = ends_x + _arc(link, beyond_m, beyond_m / angle_rad)[0]
        # Ar (4.20, 6.3).
        round_db = 0.05751 * x - 10 * np.log10(x) - gains_db - 20
        # The rougher the ground, the greater the weight of the knife edges (4.9).
        roughness = np.minimum(
            link.wave_number * link.irregularity_m * irregularity_fraction(distance_m), 6283.2
        )
        round_weight = 25.1 / (25.1 + np.sqrt(roughness * (raised + shadow_m / distance_m)))
        edges_db = _edges_db(link, beyond_m, angle_rad)
        return np.asarray(edges_db + round_weight * (round_db - edges_db) + clutter_db)

    near_m = np.maximum(smooth_sight_m, sight_m + 5 * link.scale_m)
    far_m = near_m + 10 * link.scale_m
    return Line.through(near_m, attenuation_db(near_m), far_m, attenuation_db(far_m))
