"""Clear-air multipath fading, which is caused by layers in the atmosphere (ITU-R P.530-17 §2.3)."""

from typing import NamedTuple

import numpy as np

from ...arrays import BoolArray, FloatArray, Floats

# Above this occurrence factor, in percent, the curve of shallow fades is no longer monotonic.
LARGEST_OCCURRENCE = 2000.0
HIGHEST_GHZ = 45.0
# The lowest valid frequency in GHz is this value divided by the path length in km.
LOWEST_GHZ_KM = 15.0


def is_method_valid(ghz: FloatArray, km: FloatArray) -> BoolArray:
    """Return whether each path is inside the frequency range that ITU-R P.530-17 gives for the method."""
    return (ghz * km >= LOWEST_GHZ_KM) & (ghz <= HIGHEST_GHZ)


def _shape(fade_db: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the factor and term in qa = 2 + factor·(qt + term) (ITU-R P.530-17, eq. 16 and 17)."""
    amplitude = 10 ** (-fade_db / 20)
    return (1 + 0.3 * amplitude) * 10 ** (-0.016 * fade_db), 4.3 * (amplitude + fade_db / 800)


class Multipath(NamedTuple):
    """The distribution of multipath fade depth over time, for each path."""

    # p0, in percent of the worst month.
    occurrence: FloatArray
    # ΔG, the conversion from the worst month to the average year, in which fades are shallower.
    to_year_db: FloatArray
    # Whether the method is valid. Otherwise the curves are extrapolated, and are used only as an allowance.
    holds: BoolArray

    @classmethod
    def on(
        cls,
        ghz: FloatArray,
        km: FloatArray,
        altitudes_m: tuple[FloatArray, FloatArray],
        log_factor: FloatArray,
        latitude_deg: Floats,
    ) -> "Multipath":
        """Compute the distribution by the method for detailed link design. `log_factor` is log K.

        Source: ITU-R P.530-17 §2.3, eq. 6, 7, 10 and 24.
        """
        slant = 1 + np.abs(altitudes_m[0] - altitudes_m[1]) / km
        occurrence = (
            km**3.4 * slant**-1.03 * ghz**0.8 * 10 ** (log_factor - 0.00076 * np.minimum(*altitudes_m))
        )
        cosine = np.cos(np.radians(2 * latitude_deg))
        of_latitude = 1.1 + np.sign(cosine) * np.abs(cosine) ** 0.7
        to_year_db = 10.5 - 5.6 * np.log10(of_latitude) - 2.7 * np.log10(km) + 1.7 * np.log10(slant)
        return cls(occurrence, np.minimum(to_year_db, 10.8), is_method_valid(ghz, km))

    def percent(self, fade_db: FloatArray) -> FloatArray:
        """Return the percentage of a year in which a fade depth is exceeded.

        Source: ITU-R P.530-17 §2.3, eq. 12 to 18 and 25.
        """
        yearly = self.occurrence * 10 ** (-self.to_year_db / 10)
        deep_db = np.maximum(25 + 1.2 * np.log10(self.occurrence), 5)
        # The shallow fades' curve is fitted to meet that of the deep ones without a step.
        at_deep = np.minimum(yearly * 10 ** (-deep_db / 10), 60)
        factor, term = _shape(deep_db)
        qt = (-20 * np.log10(-np.log1p(-at_deep / 100)) / deep_db - 2) / factor - term
        shallow_db = np.clip(fade_db, 0, deep_db)
        factor, term = _shape(shallow_db)
        exponent = np.minimum(-(2 + factor * (qt + term)) * shallow_db / 20, 0)
        shallow = -100 * np.expm1(-(10**exponent))
        return np.where(
            fade_db < deep_db, shallow, np.minimum(yearly * 10 ** (-np.maximum(fade_db, 0) / 10), 60)
        )
