"""Diffraction over a smooth spherical earth (ITU-R P.526 §3).

The constants are rounded as in the ITU's reference code. Exact ones would change the loss by up to 0.47 dB.
"""

from dataclasses import dataclass, field

import numpy as np

from ...arrays import BoolArray, FloatArray, Floats, ratio
from ..conditions import Conditions
from ..fresnel import fresnel_radius_m, wavelength_m
from ..paths import earth_bulge_m

# Relative permittivity, and conductivity in S/m.
LAND = (22.0, 0.003)
SEA = (80.0, 5.0)
# With this clearance, in Fresnel radii, a smooth earth causes no loss.
_NEEDED_F1 = 0.552


@dataclass(frozen=True)
class Wave:
    """The signal's frequency and polarization, and the ground and atmosphere along its path."""

    frequency_hz: Floats
    vertical: bool = False
    sea_fraction: float = 0.0
    conditions: Conditions = field(default_factory=Conditions)

    @property
    def wavelength_m(self) -> FloatArray:
        return wavelength_m(self.frequency_hz)


def first_term_db(distance_m: Floats, h1_m: Floats, h2_m: Floats, radius_m: Floats, wave: Wave) -> FloatArray:
    """Return the loss by the first term of the residue series (ITU-R P.526 §3).

    The losses over land and over sea are weighted by the sea fraction.
    """
    mhz, radius_km = wave.frequency_hz / 1e6, radius_m / 1000
    cbrt_mhz, cbrt_km = mhz ** (1 / 3), np.cbrt(radius_km)
    total_db = np.asarray(0.0)
    for fraction, (permittivity, conductivity) in ((1 - wave.sea_fraction, LAND), (wave.sea_fraction, SEA)):
        if fraction == 0:
            continue
        loss_term = (18000 * conductivity / mhz) ** 2
        ground = 0.36 * ((permittivity - 1) ** 2 + loss_term) ** -0.25
        if wave.vertical:
            ground = ground * (permittivity**2 + loss_term) ** 0.5
        admittance = ground / cbrt_mhz / cbrt_km
        k2 = admittance * admittance
        beta = (1 + k2 * (1.6 + 0.67 * k2)) / (1 + k2 * (4.5 + 1.53 * k2))
        x = 2.188e-3 * cbrt_mhz * beta * distance_m / (cbrt_km * cbrt_km)
        log_x = np.log10(x)
        field_db = np.where(x >= 1.6, 11 + 10 * log_x - 17.6 * x, -20 * log_x - 5.6488 * x**1.425)
        floor_db = 2 + 20 * np.log10(admittance)
        per_m = 9.575e-3 * cbrt_mhz**2 * beta * beta / cbrt_km
        for height_m in (h1_m, h2_m):
            field_db += np.maximum(_height_gain_db(per_m * height_m), floor_db)
        total_db = total_db - fraction * field_db
    return total_db


def _height_gain_db(b: FloatArray) -> FloatArray:
    high, low = np.maximum(b, 2) - 1.1, np.maximum(b, 1e-30)
    return np.where(
        b > 2, 17.6 * np.sqrt(high) - 5 * np.log10(high) - 8, 20 * np.log10(low + 0.1 * low * low * low)
    )


def closest_approach_m(
    distance_m: FloatArray, h1_m: FloatArray, h2_m: FloatArray, curvature_per_m: Floats
) -> FloatArray:
    """Return the distance to the reflection point on a smooth earth, where ν is largest (ITU-R P.526 §3)."""
    height_sum_m = np.maximum(h1_m + h2_m, 1e-9)
    c = (h1_m - h2_m) / height_sum_m
    m = np.maximum(distance_m * distance_m * (curvature_per_m / 4) / height_sum_m, 1e-12)
    scale = np.sqrt(3 * m / (m + 1))
    # cos(π/3 + acos(u)/3) = sin(asin(u)/3), which keeps its precision on short paths.
    b = 2 / scale * np.sin(np.arcsin(np.clip(1.5 * c * scale / (m + 1), -1, 1)) / 3)
    return np.asarray(distance_m * np.clip((1 + b) / 2, 0, 1))


def is_surely_clear(
    distance_m: FloatArray, h1_m: FloatArray, h2_m: FloatArray, curvature_per_m: Floats, wave: Wave
) -> BoolArray:
    """Return a quick, sufficient test that Ldsph is 0 for these antennas and for any higher ones.

    Measured in Fresnel radii, the ray is nowhere lower than a height of √(h1·h2) at mid-path, and the earth
    bulge is nowhere higher than at mid-path.
    """
    middle_m = distance_m / 2
    needed_m = _NEEDED_F1 * fresnel_radius_m(middle_m, middle_m, wave.wavelength_m)
    return np.asarray(
        np.sqrt(np.maximum(h1_m * h2_m, 0)) > needed_m + earth_bulge_m(middle_m, middle_m, curvature_per_m)
    )


def spherical_loss_db(
    distance_m: FloatArray, h1_m: FloatArray, h2_m: FloatArray, curvature_per_m: Floats, wave: Wave
) -> FloatArray:
    """Return the spherical-earth diffraction loss Ldsph (ITU-R P.526 §3).

    The antennas are `h1_m` and `h2_m` above a smooth earth, whose curvature must not be 0.
    """
    radius_m = 1 / curvature_per_m
    # On an earth of this radius, the direct ray would just graze the surface.
    grazing_radius_m = ratio(distance_m, np.sqrt(h1_m) + np.sqrt(h2_m), np.inf) ** 2 / 2
    first_db = first_term_db(distance_m, h1_m, h2_m, np.minimum(radius_m, grazing_radius_m), wave)

    d1_m = closest_approach_m(distance_m, h1_m, h2_m, curvature_per_m)
    d2_m = distance_m - d1_m
    clearance_m = (
        (h1_m - d1_m * d1_m / (2 * radius_m)) * d2_m + (h2_m - d2_m * d2_m / (2 * radius_m)) * d1_m
    ) / distance_m
    fraction = 1 - ratio(clearance_m, _NEEDED_F1 * fresnel_radius_m(d1_m, d2_m, wave.wavelength_m))
    # An antenna on the ground has no clearance. The quotient would then consist of rounding errors.
    fraction = np.where(np.minimum(h1_m, h2_m) > 0, np.clip(fraction, 0, 1), 1)
    return np.where(grazing_radius_m >= radius_m, first_db, fraction * np.maximum(first_db, 0))
