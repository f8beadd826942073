"""ITM's scatter range: tropospheric forward scatter, approximated by a straight line (Hufford, §4.3)."""

import numpy as np

from ...arrays import BoolArray, FloatArray
from .diffraction import Line
from .link import ItmLink

# H01 for a scattering efficiency of 1 to 5: the factors of r⁻⁴ and r⁻² (6.13).
_GAIN_CURVES = np.array([(25, 24), (80, 45), (177, 68), (395, 80), (705, 105)])
# F(θd) up to 10 km, up to 70 km, and beyond: the constant, and the factors of θd and its logarithm (6.9).
_ATTENUATION_CURVES = np.array([(133.4, 0.332e-3, -10), (104.6, 0.212e-3, -2.5), (71.8, 0.157e-3, 5)])
_LARGE_GAIN_DB = 15


def _end_gain_db(r: FloatArray, efficiency: FloatArray) -> FloatArray:
    """Return H01, interpolated between the curves for integer efficiencies (Hufford, eq. 6.12)."""
    position = np.clip(efficiency, 1, 5) - 1
    lower = np.minimum(np.nan_to_num(position).astype(np.intp), 3)
    lower_db, upper_db = (
        10 * np.log10(1 + _GAIN_CURVES[each, 0] / r**4 + _GAIN_CURVES[each, 1] / r**2)
        for each in (lower, lower + 1)
    )
    return np.asarray(lower_db + (position - lower) * (upper_db - lower_db))


def _frequency_gain_db(link: ItmLink, distance_m: FloatArray) -> FloatArray:
    """Return the frequency gain H0 (Hufford, eq. 4.62 to 4.67 and 6.10 to 6.14).

    It is NaN where both antennas are too low for it to be defined.
    """
    angle_rad = link.horizon_rad.sum(axis=0) + distance_m / link.radius_m
    r = 2 * link.wave_number * angle_rad * link.effective_m
    offset_m = link.horizon_m[0] - link.horizon_m[1]
    asymmetry = (distance_m - np.abs(offset_m)) / (distance_m + np.abs(offset_m))
    height_ratio = np.where(offset_m < 0, r[0] / r[1], r[1] / r[0])
    crossing_m = (distance_m**2 - offset_m**2) * angle_rad / (4 * distance_m)
    of_air = 0.031 - 2.32e-3 * link.refractivity + 5.67e-6 * link.refractivity**2
    efficiency = crossing_m / 1755.6 * (1 + of_air * np.exp(-(np.minimum(crossing_m / 8000, 1.7) ** 6)))

    mean_db = _end_gain_db(r, efficiency).mean(axis=0)
    skew = np.log10(np.maximum(asymmetry, 0.1)) * np.log10(np.clip(height_ratio / asymmetry, 0.1, 10))
    skew_db = 6 * (0.6 - np.log10(np.maximum(efficiency, 1))) * skew
    gain_db = np.maximum(mean_db + np.minimum(skew_db, mean_db), 0)
    at_zero_db = 10 * np.log10((1 + 2**0.5 / r).prod(axis=0) ** 2 / (1 + 8**0.5 / r.sum(axis=0)))
    gain_db = np.where(efficiency < 1, at_zero_db + efficiency * (gain_db - at_zero_db), gain_db)
    return np.where((r < 0.2).all(axis=0), np.nan, gain_db)


def _attenuation_db(link: ItmLink, distance_m: FloatArray, gain_db: FloatArray) -> FloatArray:
    """Return the scatter attenuation Ascat (Hufford, eq. 4.63 and 6.8)."""
    angle_rad = link.angle_rad(distance_m)
    product_m = angle_rad * distance_m
    constant, linear, logarithmic = _ATTENUATION_CURVES[np.searchsorted((10e3, 70e3), product_m)].T
    curve_db = constant + linear * product_m + logarithmic * np.log10(product_m)
    of_air_db = 0.1 * (link.refractivity - 301) * np.exp(product_m / -40e3)
    return np.asarray(curve_db - of_air_db + 10 * np.log10(link.frequency_mhz * angle_rad**4) + gain_db)


def beyond_horizon_db(link: ItmLink, diffraction: Line) -> tuple[FloatArray, BoolArray]:
    """Return the reference attenuation beyond the horizon, and a mask of the paths where scatter dominates.

    The attenuation follows the diffraction line, and then the scatter line (Hufford, eq. 4.52 to 4.59).
    """
    near_m, far_m = link.sight_m + 200e3, link.sight_m + 400e3
    near_db, far_db = _frequency_gain_db(link, near_m), _frequency_gain_db(link, far_m)
    # A large gain is kept constant between the two points.
    near_db = np.where(
        (far_db > _LARGE_GAIN_DB) | ((near_db > _LARGE_GAIN_DB) & (far_db >= 0)), far_db, near_db
    )
    scatter = Line.through(
        near_m, _attenuation_db(link, near_m, near_db), far_m, _attenuation_db(link, far_m, far_db)
    )
    crossing_m = (scatter.intercept_db - diffraction.intercept_db) / (
        diffraction.slope_db_m - scatter.slope_db_m
    )
    earliest_m = link.sight_m + 1.088 * link.scale_m * np.log(link.frequency_mhz)
    past_m = link.distance_m - np.maximum(np.maximum(link.smooth_sight_m, earliest_m), crossing_m)
    # This is also false where scatter is not defined.
    is_scatter = past_m > 0
    saved_db = np.where(is_scatter, past_m * (diffraction.slope_db_m - scatter.slope_db_m), 0)
    return diffraction.at_db(link.distance_m) - saved_db, is_scatter
