"""Fading in rain (ITU-R P.838-3, and P.530-17 §2.4.1)."""

from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray, Floats


class _Fit(NamedTuple):
    """A sum of Gaussian curves and a straight line, in log frequency (ITU-R P.838-3, eq. 2 and 3)."""

    # The height, centre and width of each Gaussian curve.
    bells: tuple[tuple[float, float, float], ...]
    slope: float
    constant: float

    def at(self, log_ghz: FloatArray) -> FloatArray:
        bells = sum(
            height * np.exp(-(((log_ghz - middle) / width) ** 2)) for height, middle, width in self.bells
        )
        return np.asarray(bells + self.slope * log_ghz + self.constant)


# Tables 1 to 4 of ITU-R P.838-3, first for horizontal and then for vertical polarization.
# fmt: off
_LOG_K = (
    _Fit(((-5.3398, -0.10008, 1.13098), (-0.35351, 1.2697, 0.454), (-0.23789, 0.86036, 0.15354),
          (-0.94158, 0.64552, 0.16817)), -0.18961, 0.71147),
    _Fit(((-3.80595, 0.56934, 0.81061), (-3.44965, -0.22911, 0.51059), (-0.39902, 0.73042, 0.11899),
          (0.50167, 1.07319, 0.27195)), -0.16398, 0.63297),
)
_ALPHA = (
    _Fit(((-0.14318, 1.82442, -0.55187), (0.29591, 0.77564, 0.19822), (0.32177, 0.63773, 0.13164),
          (-5.3761, -0.9623, 1.47828), (16.1721, -3.2998, 3.4399)), 0.67849, -1.95537),
    _Fit(((-0.07771, 2.3384, -0.76284), (0.56727, 0.95545, 0.54039), (-0.20238, 1.1452, 0.26809),
          (-48.2991, 0.791669, 0.116226), (48.5833, 0.791459, 0.116479)), -0.053739, 0.83433),
)
# fmt: on
_LARGEST_DISTANCE_FACTOR = 2.5


def power_law(ghz: FloatArray, elevation_deg: Floats, tilt_deg: Floats) -> tuple[FloatArray, FloatArray]:
    """Return k and α of the specific attenuation k·R^α in dB/km (ITU-R P.838-3, eq. 4 and 5).

    `tilt_deg` is 0 for horizontal polarization and 90 for vertical.
    """
    lean = np.cos(np.radians(elevation_deg)) ** 2 * np.cos(np.radians(2 * tilt_deg))
    horizontal, vertical = (
        10 ** each.at(np.log10(ghz)) * fraction
        for each, fraction in zip(_LOG_K, ((1 + lean) / 2, (1 - lean) / 2), strict=True)
    )
    of_horizontal, of_vertical = (each.at(np.log10(ghz)) for each in _ALPHA)
    k = horizontal + vertical
    return k, (horizontal * of_horizontal + vertical * of_vertical) / k


class Rain(NamedTuple):
    """The distribution of rain fade depth over time, for each path.

    The fade exceeded for p % of a year is `scale_db`·p^−(c2 + c3·log p) (ITU-R P.530-17, eq. 34).
    """

    scale_db: FloatArray
    c2: FloatArray
    c3: FloatArray

    @classmethod
    def on(
        cls, ghz: FloatArray, km: FloatArray, rate_mm_h: FloatArray, elevation_deg: Floats, is_vertical: bool
    ) -> "Rain":
        """Compute the distribution by ITU-R P.530-17 §2.4.1, eq. 32, 35 and 36.

        `rate_mm_h` is the rain rate that is exceeded for 0.01 % of a year. Below 1 GHz, the lower limit of
        ITU-R P.838-3, the rain fade is 0.
        """
        k, alpha = power_law(np.maximum(ghz, 1), elevation_deg, 90.0 if is_vertical else 0.0)
        # Heavy rain covers only part of a long path (eq. 32).
        spread = 0.477 * km**0.633 * rate_mm_h ** (0.073 * alpha) * ghz**0.123 - 10.579 * (
            1 - np.exp(-0.024 * km)
        )
        fade_db = (ghz >= 1) * k * rate_mm_h**alpha * km / np.maximum(spread, 1 / _LARGEST_DISTANCE_FACTOR)
        # The exponent 0.8 applies to the logarithm, not to the frequency (eq. 35 and 36).
        c0 = 0.12 + 0.4 * np.log10(np.maximum(ghz / 10, 1)) ** 0.8
        return cls(fade_db * 0.07**c0 * 0.12 ** (1 - c0), 0.546 + 0.309 * c0, 0.043 + 0.096 * c0)

    def fade_db(self, percent: Floats) -> FloatArray:
        """Return the fade depth that is exceeded for this percentage of a year (ITU-R P.530-17, eq. 34).

        The formula has a maximum. For smaller percentages the result stays at that maximum.
        """
        log_percent = np.maximum(np.log10(percent), -self.c2 / (2 * self.c3))
        return np.asarray(self.scale_db * 10 ** (-log_percent * (self.c2 + self.c3 * log_percent)))

    def percent(self, fade_db: FloatArray) -> FloatArray:
        """Return the percentage of a year in which a fade depth is exceeded.

        This is the inverse of ITU-R P.530-17, eq. 34. It is 0 for a fade above the formula's maximum.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            discriminant = self.c2**2 - 4 * self.c3 * np.log10(np.maximum(fade_db, 1e-9) / self.scale_db)
        log_percent = (np.sqrt(np.maximum(discriminant, 0)) - self.c2) / (2 * self.c3)
        return np.where(discriminant < 0, 0.0, 10 ** np.minimum(log_percent, 2))
