"""Absorption by oxygen and water vapour, line by line (ITU-R P.676-13, Annex 1)."""

from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray, Floats
from .gas_lines import OXYGEN, WATER_VAPOUR


class Air(NamedTuple):
    """The state of the atmosphere. The pressure is that of the dry air."""

    pressure_hpa: float
    temperature_c: float
    water_vapour_g_m3: float

    @property
    def theta(self) -> float:
        return 300 / (self.temperature_c + 273.15)

    @property
    def vapour_hpa(self) -> float:
        """The partial pressure e of water vapour (ITU-R P.676-13, Annex 1, eq. 4)."""
        return self.water_vapour_g_m3 * (self.temperature_c + 273.15) / 216.7


def _line_shape(ghz: FloatArray, line_ghz: FloatArray, width_ghz: FloatArray, mixing: Floats) -> FloatArray:
    """Return the line-shape factor F (ITU-R P.676-13, Annex 1, eq. 5).

    The result has a row for each frequency and a column for each line.
    """
    near, mirrored = (
        (width_ghz - mixing * offset_ghz) / (offset_ghz**2 + width_ghz**2)
        for offset_ghz in (line_ghz - ghz[:, None], line_ghz + ghz[:, None])
    )
    return np.asarray(ghz[:, None] / line_ghz * (near + mirrored))


def oxygen_db_km(ghz: FloatArray, air: Air) -> FloatArray:
    """Return γo, the specific attenuation of dry air.

    Source: ITU-R P.676-13, Annex 1, eq. 3, 6 and 7 for the oxygen lines, and eq. 8 and 9 for the continuum.
    """
    line_ghz, a1, a2, a3, a4, a5, a6 = np.transpose(OXYGEN)
    p, e, theta = air.pressure_hpa, air.vapour_hpa, air.theta
    strength = a1 * 1e-7 * p * theta**3 * np.exp(a2 * (1 - theta))
    width_ghz = np.sqrt((a3 * 1e-4 * (p * theta ** (0.8 - a4) + 1.1 * e * theta)) ** 2 + 2.25e-6)
    mixing = (a5 + a6 * theta) * 1e-4 * (p + e) * theta**0.8
    debye_ghz = 5.6e-4 * (p + e) * theta**0.8
    debye = 6.14e-5 / (debye_ghz * (1 + (ghz / debye_ghz) ** 2))
    nitrogen = 1.4e-12 * p * theta**1.5 / (1 + 1.9e-5 * ghz**1.5)
    lines = (strength * _line_shape(ghz, line_ghz, width_ghz, mixing)).sum(axis=1)
    return np.asarray(0.182 * ghz * (lines + ghz * p * theta**2 * (debye + nitrogen)))


def water_db_km(ghz: FloatArray, air: Air) -> FloatArray:
    """Return γw, the specific attenuation of water vapour (ITU-R P.676-13, Annex 1, eq. 3 and 6)."""
    line_ghz, b1, b2, b3, b4, b5, b6 = np.transpose(WATER_VAPOUR)
    p, e, theta = air.pressure_hpa, air.vapour_hpa, air.theta
    strength = b1 * 0.1 * e * theta**3.5 * np.exp(b2 * (1 - theta))
    pressed_ghz = b3 * 1e-4 * (p * theta**b4 + b5 * e * theta**b6)
    width_ghz = 0.535 * pressed_ghz + np.sqrt(0.217 * pressed_ghz**2 + 2.1316e-12 * line_ghz**2 / theta)
    return np.asarray(0.182 * ghz * (strength * _line_shape(ghz, line_ghz, width_ghz, 0.0)).sum(axis=1))


def gas_loss_db(frequency_hz: Floats, distance_m: FloatArray, air: Air) -> FloatArray:
    """Return the gas loss of each path in a uniform atmosphere (ITU-R P.676-13, Annex 1, eq. 10)."""
    ghz, which = np.unique(np.ravel(frequency_hz) / 1e9, return_inverse=True)
    return np.asarray((oxygen_db_km(ghz, air) + water_db_km(ghz, air))[which] * distance_m / 1000)
