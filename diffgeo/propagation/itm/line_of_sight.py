"""ITM's line-of-sight range: a curve from two-ray optics to the diffraction line (Hufford, §4.2)."""

import numpy as np

from ...arrays import FloatArray
from .diffraction import Line
from .ground import deviation_m
from .link import ItmLink


def _two_rays_db(link: ItmLink, distance_m: FloatArray) -> FloatArray:
    """Return At, the two-ray attenuation (Hufford, eq. 4.46 to 4.51)."""
    heights_m = link.effective_m.sum(axis=0)
    sine = heights_m / np.sqrt(distance_m * distance_m + heights_m * heights_m)
    smooth = (sine - link.impedance) / (sine + link.impedance)
    scattered = np.exp(
        -np.minimum(link.wave_number * deviation_m(link.irregularity_m, distance_m) * sine, 10)
    )
    smooth_size = np.abs(smooth)
    size = smooth_size * scattered
    reflection = smooth * (np.where(size * size < np.maximum(sine, 0.25), np.sqrt(sine), size) / smooth_size)
    # The lag never reaches π, so that the curve has no nulls.
    lag_rad = 2 * link.wave_number * link.effective_m.prod(axis=0) / distance_m
    lag_rad = np.where(lag_rad > np.pi / 2, np.pi - (np.pi / 2) ** 2 / lag_rad, lag_rad)
    power = (np.cos(lag_rad) + reflection.real) ** 2 + (reflection.imag - np.sin(lag_rad)) ** 2
    return np.asarray(-10 * np.log10(power))


def line_of_sight_db(link: ItmLink, diffraction: Line) -> FloatArray:
    """Return the reference attenuation A + K1·d + K2·ln d (Hufford, eq. 4.26 to 4.42).

    The curve passes through two near points and the start of the diffraction line.
    """
    sight_m, end_m = link.sight_m, link.smooth_sight_m
    optics_weight = 1 / (1 + link.frequency_mhz * link.irregularity_m / np.maximum(end_m, 10e3))

    def attenuation_db(distance_m: FloatArray) -> FloatArray:
        """Return Alos (Hufford, eq. 4.43 to 4.45)."""
        line_db = diffraction.at_db(distance_m)
        return line_db + optics_weight * (_two_rays_db(link, distance_m) - line_db)

    starts_above = diffraction.intercept_db >= 0
    first_m = 0.04 * link.frequency_mhz * link.effective_m.prod(axis=0)
    first_m = np.where(starts_above, np.minimum(first_m, sight_m / 2), first_m)
    zero_m = -diffraction.intercept_db / diffraction.slope_db_m
    second_m = np.where(starts_above, first_m + (sight_m - first_m) / 4, np.maximum(zero_m, sight_m / 4))
    first_db, second_db, end_db = attenuation_db(first_m), attenuation_db(second_m), diffraction.at_db(end_m)

    span_m, span_db, span_log = end_m - first_m, end_db - first_db, np.log(end_m / first_m)
    part_m, part_db, part_log = second_m - first_m, second_db - first_db, np.log(second_m / first_m)
    k2 = np.maximum((span_m * part_db - part_m * span_db) / (span_m * part_log - part_m * span_log), 0)
    k1 = (span_db - k2 * span_log) / span_m
    is_curved = (first_m < second_m) & ((diffraction.intercept_db > 0) | (k2 > 0))
    # Neither term may fall with the distance.
    k2 = np.where(is_curved, np.where(k1 < 0, np.maximum(span_db, 0) / span_log, k2), 0)
    k1 = np.where(is_curved, np.maximum(k1, 0), np.maximum(end_db - second_db, 0) / (end_m - second_m))
    k1 = np.where((k1 == 0) & (k2 == 0), diffraction.slope_db_m, k1)
    return np.asarray(end_db + k1 * (link.distance_m - end_m) + k2 * np.log(link.distance_m / end_m))
