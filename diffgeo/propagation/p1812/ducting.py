"""Ducting and layer reflection (ITU-R P.1812-8 §3.6 and §4.5)."""

import numpy as np

from ...arrays import FloatArray, Floats
from ..zones import Zones
from .link import P1812Link


def _inland_factor(zones: Zones) -> FloatArray:
    """Return τ (ITU-R P.1812-8, eq. 3)."""
    return np.asarray(1 - np.exp(-4.12e-4 * (zones.longest_inland_m / 1000) ** 2.41))


def anomalous_percent(zones: Zones, latitude_deg: Floats) -> FloatArray:
    """Return β0, the percentage of time with anomalous propagation (ITU-R P.1812-8, eq. 2 to 5).

    During that time, the refractivity of the lowest atmosphere falls by more than 100 N-units per km.
    """
    inland, land_km = _inland_factor(zones), zones.longest_land_m / 1000
    both = np.exp(-np.log(10) * land_km / (16 - 6.6 * inland)) + np.exp(-np.log(10) * (2.48 + 1.77 * inland))
    log_over_land, latitude = np.minimum(0.2 * np.log10(both), 0), np.abs(latitude_deg)
    temperate = 1.67 - 0.015 * latitude + log_over_land * (0.065 + 0.0176 * latitude)
    return np.asarray(10 ** np.where(latitude <= 70, temperate, np.log10(4.17) + 1.3 * log_over_land))


def _coupling_db(link: P1812Link, zones: Zones) -> FloatArray:
    """Return Af, the coupling loss between the antennas and the duct (ITU-R P.1812-8, eq. 47 to 49)."""
    long_wave_db = np.where(link.ghz < 0.5, 45.375 - 137 * link.ghz + 92.5 * link.ghz**2, 0).astype(
        link.km.dtype
    )
    shield_mrad = np.maximum(link.horizon_mrad - 0.1 * link.horizon_km, 0)
    ends_db = 20 * np.log10(1 + 0.361 * shield_mrad * np.sqrt(link.ghz * link.horizon_km))
    ends_db += 0.264 * shield_mrad * link.ghz ** (1 / 3)
    for end, coast_km in enumerate((zones.tx_to_coast_m / 1000, zones.rx_to_coast_m / 1000)):
        if zones.sea_fraction >= 0.75 and coast_km <= 5:
            gain_db = 3 * np.exp(-0.25 * coast_km**2) * (1 + np.tanh(0.07 * (50 - link.altitude_m[end])))
            ends_db[end] -= np.where(coast_km <= link.horizon_km[end], gain_db, 0)
    return np.asarray(
        102.45 + 20 * np.log10(link.ghz * link.horizon_km.sum(axis=0)) + long_wave_db + ends_db.sum(axis=0)
    )


def _log_percent(link: P1812Link, zones: Zones, anomalous: FloatArray) -> FloatArray:
    """Return log β, where β is the percentage of time with ducting on this path.

    The logarithm is used because β can underflow. Source: ITU-R P.1812-8, eq. 54 to 56.
    """
    exponent = np.maximum(-0.6 - 3.5e-9 * link.km**3.1 * _inland_factor(zones), -3.4)
    reach = 500 / link.radius_km * (link.km / np.sqrt(link.effective_m).sum(axis=0)) ** 2
    between_km = np.minimum(link.km - link.horizon_km.sum(axis=0), 40)
    of_roughness = -4.6e-5 * np.maximum(link.roughness_m - 10, 0) * (43 + 6 * between_km)
    return np.asarray(
        np.log10(anomalous) + np.minimum(exponent * np.log10(reach), 0) + of_roughness * 0.4342944819
    )


def ducting_db(link: P1812Link, zones: Zones, anomalous: FloatArray, time_percent: float) -> FloatArray:
    """Return Lba, the basic transmission loss by ducting (ITU-R P.1812-8, eq. 46 and 50 to 53)."""
    angle_mrad = 1000 * link.km / link.radius_km + np.minimum(link.horizon_mrad, 0.1 * link.horizon_km).sum(
        axis=0
    )
    along_db = 5e-5 * link.radius_km * link.ghz ** (1 / 3) * angle_mrad
    log_beta = _log_percent(link, zones, anomalous)
    decay = (9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * link.km**1.13
    gamma = 1.076 / (2.0058 - log_beta) ** 1.012 * np.exp(-decay)
    log_ratio = float(np.log10(time_percent)) - log_beta
    in_time_db = -12 + (1.2 + 3.7e-3 * link.km) * log_ratio + 12 * 10 ** (gamma * log_ratio)
    return np.asarray(_coupling_db(link, zones) + along_db + in_time_db)
