"""The path parameters of ITU-R P.1812-8 (Attachment 1), in its units: km, GHz and mrad."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray, Floats
from ..diffraction.bullington import BareGround, fitted_ends_m
from ..diffraction.obstacle import Obstacle

# The k-factor that is exceeded for β0 % of the time (7b).
DUCTING_K_FACTOR = 3.0

# Takes a line's height at the transmitter and its slope. Returns the ground's greatest height above that line
# between the two horizons.
HighestOver = Callable[[FloatArray, FloatArray], FloatArray]


def median_k_factor(refractivity_gradient: float) -> float:
    """Return the median k-factor k50 (ITU-R P.1812-8, eq. 6)."""
    return 157 / (157 - refractivity_gradient)


class P1812Link(NamedTuple):
    """P.1812's path parameters. The last axis is the paths. Heights and horizons have a row for each end."""

    km: FloatArray
    ghz: Floats
    radius_km: float  # ae
    above_ground_m: FloatArray  # htg, hrg
    altitude_m: FloatArray  # hts, hrs
    effective_m: FloatArray  # hte, hre
    horizon_km: FloatArray  # dlt, dlr
    horizon_mrad: FloatArray  # θt, θr
    roughness_m: FloatArray  # hm

    @property
    def angle_mrad(self) -> FloatArray:
        """The angular distance θ between the two horizon rays (ITU-R P.1812-8, eq. 82)."""
        return np.asarray(1000 * self.km / self.radius_km + self.horizon_mrad.sum(axis=0))


def link_over(
    bare: Obstacle,
    ground: BareGround,
    highest_over: HighestOver,
    curvature_per_m: float,
    frequency_hz: Floats,
    datum_m: float = 0.0,
) -> P1812Link:
    """Return the path parameters (ITU-R P.1812-8, Attachment 1).

    `bare` is the obstacle without clutter, at the median k-factor. Heights are measured from `datum_m` above
    sea level.
    """
    distance_m, altitude_m = bare.distance_m, np.array([bare.tx_altitude_m, bare.rx_altitude_m])
    ends_m = np.array([ground.tx_ground_m, ground.rx_ground_m])
    # The smooth earth of the ducting model (90 to 93).
    smooth_m = np.minimum(fitted_ends_m(ground, distance_m), ends_m)
    return P1812Link(
        distance_m / 1000,
        frequency_hz / 1e9,
        1e-3 / curvature_per_m,
        altitude_m - ends_m,
        altitude_m + datum_m,
        altitude_m - smooth_m,
        bare.horizons_m / 1000,
        1000 * np.arctan(bare.horizon_slopes(curvature_per_m)),
        highest_over(smooth_m[0], (smooth_m[1] - smooth_m[0]) / distance_m),
    )
