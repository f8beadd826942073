"""Conversions between received signal level, field strength, noise and interference."""

import math

import numpy as np

from ..arrays import FloatArray, Floats
from .fresnel import wavelength_m

_BOLTZMANN_J_K, _NOISE_K = 1.380649e-23, 290.0
_FREE_SPACE_OHM = 376.730313


def level_to_field_strength_db(frequency_hz: Floats, net_gain_dbi: Floats) -> FloatArray:
    """Return the value to add to a signal level in dBm to get the field strength in dBµV/m.

    `net_gain_dbi` is the receiving antenna's gain minus its feeder loss.
    """
    isotropic_area_m2 = wavelength_m(frequency_hz) ** 2 / (4 * math.pi)
    # E² = P·Z / area. A milliwatt is 30 dB below a watt, and a microvolt is 120 dB below a volt.
    return np.asarray(10 * np.log10(_FREE_SPACE_OHM / isotropic_area_m2) - 30 + 120 - net_gain_dbi)


def signal_dbm(rssi_dbm: FloatArray, snr_db: FloatArray) -> FloatArray:
    """Return the signal level without noise, from an RSSI that is the power of signal plus noise."""
    return np.asarray(rssi_dbm + snr_db - 10 * np.log10(1 + 10 ** (snr_db / 10)))


def noise_dbm(bandwidth_hz: float, noise_figure_db: float) -> float:
    """Return the receiver's noise level: the thermal noise kTB at 290 K, plus the noise figure."""
    return 10 * math.log10(_BOLTZMANN_J_K * _NOISE_K * bandwidth_hz * 1000) + noise_figure_db


def sinr_db(level_dbm: FloatArray, interference_mw: FloatArray, noise_dbm: float) -> FloatArray:
    """Return the ratio of the signal to interference plus noise."""
    return np.asarray(level_dbm - 10 * np.log10(interference_mw + 10 ** (noise_dbm / 10)))
