"""Free-space loss, and short-term enhancement by multipath and focusing (ITU-R P.1812-8 §4.2)."""

import numpy as np

from ...arrays import FloatArray, Floats
from .link import P1812Link


def free_space_db(link: P1812Link) -> FloatArray:
    """Return the free-space loss Lbfs (ITU-R P.1812-8, eq. 8). Its rounded constant is 0.05 dB too low."""
    rise_km = (link.altitude_m[0] - link.altitude_m[1]) / 1000
    return np.asarray(92.4 + 10 * np.log10(link.ghz**2 * (link.km**2 + rise_km**2)))


def focusing_db(link: P1812Link, time_percent: Floats) -> FloatArray:
    """Return the correction Es for multipath and focusing (ITU-R P.1812-8, eq. 9).

    It is negative for time percentages below 50.
    """
    decades = np.log10(time_percent / 50, dtype=link.km.dtype)
    return np.asarray(2.6 * (1 - np.exp(-0.1 * link.horizon_km.sum(axis=0))) * decades)
