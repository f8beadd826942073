"""ITM's variability with time, location and situation (Hufford, §5)."""

from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray, Floats
from ..conditions import Conditions, normal_deviate
from .ground import irregularity_fraction
from .link import ItmLink

# The last digit of `mdvar`. Adding 10 removes location variability, and adding 20 situation variability.
SINGLE_MESSAGE, INDIVIDUAL, MOBILE, BROADCAST = range(4)
MODES = tuple(tens + mode for tens in (0, 10, 20, 30) for mode in range(4))


class Curve(NamedTuple):
    """A fit to one of the curves of NBS Technical Note 101, against the effective distance."""

    far_db: float
    hump_db: float
    onset_km: float
    hump_km: float
    hump_width_km: float
    # The frequency factor: a constant, and the height and narrowness of a peak at 359 MHz.
    by_frequency: tuple[float, float, float] = (1, 0, 0)

    def at_db(self, km: FloatArray, wave_number: FloatArray) -> FloatArray:
        onset, (level, height, narrowness) = (km / self.onset_km) ** 2, self.by_frequency
        hump_db = self.hump_db / (1 + ((km - self.hump_km) / self.hump_width_km) ** 2)
        factor = level + height / (1 + (narrowness * np.log(0.133 * wave_number)) ** 2) if height else level
        return np.asarray(factor * (self.far_db + hump_db) * onset / (1 + onset))


class Climate(NamedTuple):
    """Curves for the shift of the median, and for the time variability of weak and of strong signals."""

    median: Curve
    weak: Curve
    strong: Curve
    # The factor by which ducting changes the strong signals' spread, and the deviate above which it does
    # (Table 5.1).
    ducting: tuple[float, float]


# fmt: off
CLIMATES = {
    "equatorial": Climate(
        Curve(-9.67, 12.7, 144.9, 190.3, 133.8), Curve(2.13, 159.5, 762.2, 123.6, 94.5),
        Curve(2.11, 102.3, 636.9, 134.8, 95.6), (1.224, 1.282)),
    "continental-subtropical": Climate(
        Curve(-0.62, 9.19, 228.9, 205.2, 143.6), Curve(2.66, 7.67, 100.4, 172.5, 136.4),
        Curve(6.87, 15.53, 138.7, 143.7, 98.6, (0.93, 0.31, 2.0)), (0.801, 2.161)),
    "maritime-subtropical": Climate(
        Curve(1.26, 15.5, 262.6, 185.2, 99.8), Curve(6.11, 6.65, 138.2, 242.2, 178.6),
        Curve(10.08, 9.6, 165.3, 225.7, 129.7), (1.38, 1.282)),
    "desert": Climate(
        Curve(-9.21, 9.05, 84.1, 101.1, 98.6), Curve(1.98, 13.11, 139.1, 132.7, 193.5),
        Curve(3.68, 159.3, 464.4, 93.1, 94.2, (0.93, 0.19, 1.79)), (1.0, 20.0)),
    "continental-temperate": Climate(
        Curve(-0.62, 9.19, 228.9, 205.2, 143.6), Curve(2.68, 7.16, 93.7, 186.8, 133.5, (0.92, 0.25, 1.77)),
        Curve(4.75, 8.12, 93.2, 135.9, 113.4, (0.93, 0.31, 2.0)), (1.224, 1.282)),
    "maritime-temperate-land": Climate(
        Curve(-0.39, 2.86, 141.7, 315.9, 167.4), Curve(6.86, 10.38, 187.8, 169.6, 108.9),
        Curve(8.58, 13.97, 216.0, 152.0, 122.7), (1.518, 1.282)),
    "maritime-temperate-sea": Climate(
        Curve(3.15, 857.9, 2222.0, 164.8, 116.3), Curve(8.51, 169.8, 609.8, 119.9, 106.6),
        Curve(8.43, 8.19, 136.2, 188.5, 122.9), (1.518, 1.282)),
}
# fmt: on


def unused_percents(mdvar: int) -> list[str]:
    """Return the names of the percentages that this mode of variability ignores."""
    uses_locations = mdvar % 10 == BROADCAST and mdvar % 20 < 10
    unused = {"time_percent": mdvar % 10 == SINGLE_MESSAGE, "location_percent": not uses_locations}
    return [name for name, is_unused in unused.items() if is_unused]


def deviates(conditions: Conditions) -> tuple[float, float, float]:
    """Return the deviates zT, zL and zS (Hufford, §5).

    A mode that merges two kinds of variability gives both the same deviate.
    """
    percents = conditions.time_percent, conditions.location_percent, conditions.situation_percent
    time, location, situation = (float(normal_deviate(each)) for each in percents)
    return {
        SINGLE_MESSAGE: (situation, situation, situation),
        INDIVIDUAL: (time, situation, situation),
        MOBILE: (time, time, situation),
        BROADCAST: (time, location, situation),
    }[conditions.mdvar % 10]


def _effective_km(link: ItmLink) -> FloatArray:
    """Return the effective distance de (Hufford, eq. 5.3 and 5.4)."""
    reach_m = np.sqrt(2 * 9000e3 * link.effective_m).sum(axis=0) + np.cbrt(575.7e12 / link.wave_number)
    within_km, beyond_km = 130 * link.distance_m / reach_m, 130 + (link.distance_m - reach_m) / 1000
    return np.asarray(np.where(link.distance_m < reach_m, within_km, beyond_km))


def _time_spread_db(climate: Climate, km: FloatArray, wave_number: FloatArray, deviate: float) -> FloatArray:
    """Return the time variability σT (Hufford, eq. 5.6 to 5.8)."""
    if deviate < 0:
        return climate.weak.at_db(km, wave_number)
    factor, onset = climate.ducting
    ducted = factor + (1 - factor) * onset / deviate if deviate > onset else 1
    return np.asarray(ducted * climate.strong.at_db(km, wave_number))


def attenuation_db(link: ItmLink, reference_db: FloatArray, conditions: Conditions) -> FloatArray:
    """Return the attenuation A relative to free space (Hufford, eq. 5.1, 5.2 and 5.9 to 5.11)."""
    climate, km, mode = CLIMATES[conditions.climate], _effective_km(link), conditions.mdvar % 10
    time, location, situation = deviates(conditions)
    time_db = _time_spread_db(climate, km, link.wave_number, time)
    roughness = link.wave_number * link.irregularity_m * irregularity_fraction(link.distance_m)
    location_db: Floats = 10 * roughness / (roughness + 13) if conditions.mdvar % 20 < 10 else 0.0
    situation_db: Floats = 5 + 3 * np.exp(km / -100) if conditions.mdvar < 20 else 0.0
    variance = situation_db**2 + (time_db * time) ** 2 / (7.8 + situation**2)
    variance += (location_db * location) ** 2 / (24 + situation**2)

    if mode == SINGLE_MESSAGE:
        gain_db = situation * np.sqrt(variance + time_db**2 + location_db**2)
    elif mode == INDIVIDUAL:
        gain_db = time * time_db + situation * np.sqrt(variance + location_db**2)
    elif mode == MOBILE:
        gain_db = time * np.sqrt(time_db**2 + location_db**2) + situation * np.sqrt(variance)
    else:
        gain_db = time * time_db + location * location_db + situation * np.sqrt(variance)
    loss_db = reference_db - climate.median.at_db(km, link.wave_number) - gain_db
    # A gain over free space is reduced.
    excess_db = np.minimum(loss_db, 0)
    return np.asarray(loss_db * (29 - excess_db) / (29 - 10 * excess_db))
