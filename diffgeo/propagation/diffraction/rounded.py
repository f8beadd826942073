"""Loss over one rounded obstacle (ITU-R P.526 §4.2)."""

import numpy as np

from ...arrays import FloatArray, Floats
from ..fresnel import knife_edge_loss_db
from .obstacle import Obstacle

# Above this m the fitted polynomial decreases, and would eventually give a gain.
MAX_M = 10.0


def curvature_loss_db(
    radius_m: Floats, height_m: Floats, d1_m: Floats, d2_m: Floats, wavelength_m: Floats
) -> FloatArray:
    """Return T(m, n), the loss of a rounded obstacle in addition to that of a knife edge at its vertex.

    It is NaN for m above 10.

    Source: ITU-R P.526 §4.2, as given in Uko, Udoka and Nkwocha (2017), eq. 11 to 14.
    """
    wavenumber_per_m = np.pi / wavelength_m
    spread_per_m = (d1_m + d2_m) / (d1_m * d2_m)
    # m and mn are written in a form that does not divide by the radius, which may be 0.
    m = spread_per_m * np.cbrt(radius_m * radius_m / wavenumber_per_m)
    mn = spread_per_m * height_m * np.cbrt(radius_m * wavenumber_per_m)
    root_m = np.sqrt(m)
    shared_db = 7.2 * root_m - 2 * m + 3.6 * m * root_m - 0.8 * m * m
    loss_db = shared_db + np.where(mn <= 4, 12.5 * mn, 17 * mn - 6 - 20 * np.log10(np.maximum(mn, 4)))
    return np.where(m > MAX_M, np.nan, np.maximum(loss_db, 0))


def rounded_loss_db(obstacle: Obstacle, radius_m: Floats, wavelength_m: Floats) -> FloatArray:
    """Return J(ν) + T(m, n) at the obstacle's vertex.

    Source: ITU-R P.526 §4.2, as given in Uko, Udoka and Nkwocha (2017), eq. 10.
    """
    return knife_edge_loss_db(obstacle.nu(wavelength_m)) + curvature_loss_db(
        radius_m, obstacle.vertex.height_m, obstacle.tx_distance_m, obstacle.rx_distance_m, wavelength_m
    )
