"""Tropospheric scatter (ITU-R P.1812-8 §4.4)."""

import math

import numpy as np

from ...arrays import FloatArray
from .link import P1812Link


def troposcatter_db(link: P1812Link, surface_refractivity: float, time_percent: float) -> FloatArray:
    """Return Lbs, the basic transmission loss by troposcatter (ITU-R P.1812-8, eq. 44 and 45)."""
    of_frequency_db = 25 * np.log10(link.ghz) - 2.5 * np.log10(link.ghz / 2) ** 2
    of_air_db = 0.15 * surface_refractivity + 10.125 * math.log10(50 / time_percent) ** 0.7
    fixed_db = np.asarray(190.1 + of_frequency_db - of_air_db, link.km.dtype)
    return np.asarray(fixed_db + 20 * np.log10(link.km) + 0.573 * link.angle_mrad)
