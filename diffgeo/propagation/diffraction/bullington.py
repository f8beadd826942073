"""Bullington and delta-Bullington (ITU-R P.526 §4.5)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray, Floats, ratio
from ..fresnel import edge_nu, knife_edge_loss_db
from ..paths import HEIGHT_TOLERANCE_M, Paths, earth_bulge_m
from .obstacle import Obstacle, PathPoints
from .spherical import Wave, closest_approach_m, spherical_loss_db

SamplesAround = Callable[[FloatArray], tuple[FloatArray, FloatArray]]


def bullington_loss_db(nu: FloatArray, distance_m: FloatArray) -> FloatArray:
    """Return the Bullington loss (ITU-R P.526 §4.5).

    It is the loss of a knife edge at the vertex, plus an empirical correction for real terrain.
    """
    edge_db = knife_edge_loss_db(nu)
    return np.asarray(edge_db + (1 - np.exp(-edge_db / 6)) * (10 + 0.02e-3 * distance_m))


class BareGround(NamedTuple):
    """The properties of the ground, without clutter or earth bulge, that the smooth-earth fit needs."""

    tx_ground_m: FloatArray
    rx_ground_m: FloatArray
    area_m2: FloatArray  # ∫ z dx
    moment_m3: FloatArray  # ∫ z x dx
    highest_m: FloatArray  # H, the greatest height above the direct ray
    tx_rise: FloatArray  # p, the steepest slope above the direct ray, seen from the transmitter
    rx_rise: FloatArray  # q, the steepest slope above the direct ray, seen from the receiver


def survey_ground(paths: Paths) -> BareGround:
    """Return the integrals and maxima of the ground. It is piecewise linear, so the steps may be uneven."""
    x_m, z_m, over_m = paths.x_m, paths.ground_m, paths.bare_over_ray_m
    first_m, last_m = x_m[:, 1], paths.distance_m - x_m[:, -2]
    # Each sample is the tip of a triangle that reaches to its neighbours.
    weighted_m2 = x_m[:, 2:] - x_m[:, :-2]
    weighted_m2 *= z_m[:, 1:-1]
    corners_m = x_m[:, 2:] + x_m[:, :-2]
    corners_m += paths.d1_m
    tx_m2, rx_m2 = first_m * z_m[:, 0], last_m * z_m[:, -1]
    area_m2 = (weighted_m2.sum(axis=1) + tx_m2 + rx_m2) / 2
    inner_m3 = np.einsum("ij,ij->i", weighted_m2, corners_m)
    moment_m3 = (inner_m3 + tx_m2 * first_m + rx_m2 * (3 * paths.distance_m - last_m)) / 6
    tx_rise = np.divide(over_m, paths.d1_m, out=corners_m).max(axis=1)
    rx_rise = np.divide(over_m, paths.d2_m, out=corners_m).max(axis=1)
    return BareGround(z_m[:, 0], z_m[:, -1], area_m2, moment_m3, over_m.max(axis=1), tx_rise, rx_rise)


def fitted_ends_m(ground: BareGround, distance_m: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return hst and hsr, the end heights of the least-squares line (ITU-R P.526 §4.5)."""
    mean_m, weighted_m = ground.area_m2 / distance_m, ground.moment_m3 / (distance_m * distance_m)
    return 4 * mean_m - 6 * weighted_m, 6 * weighted_m - 2 * mean_m


def smooth_earth_ends_m(ground: BareGround, distance_m: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return hstd and hsrd, the fitted end heights after lowering for the obstruction (ITU-R P.526 §4.5)."""
    tx_end_m, rx_end_m = fitted_ends_m(ground, distance_m)
    lowering_m = np.where(ground.highest_m > 0, ratio(ground.highest_m, ground.tx_rise + ground.rx_rise), 0)
    return (
        np.minimum(tx_end_m - lowering_m * ground.tx_rise, ground.tx_ground_m),
        np.minimum(rx_end_m - lowering_m * ground.rx_rise, ground.rx_ground_m),
    )


def smooth_bullington_loss_db(
    distance_m: FloatArray,
    h1_m: FloatArray,
    h2_m: FloatArray,
    curvature_per_m: Floats,
    wavelength_m: Floats,
    samples_around: SamplesAround,
) -> FloatArray:
    """Return Lbulls, the Bullington loss of a zero profile at the path's distances (ITU-R P.526 §4.5).

    Over a smooth earth, the slope and ν each have one maximum at a known distance. Only the samples on either
    side of those distances are examined.
    """

    def best(around_m: tuple[FloatArray, ...], score: Callable[[PathPoints], FloatArray]) -> PathPoints:
        left, right = (
            PathPoints(x_m, earth_bulge_m(x_m, distance_m - x_m, curvature_per_m) - h1_m - slope * x_m)
            for x_m in around_m
        )
        is_left = score(left) >= score(right)
        return PathPoints(
            np.where(is_left, left.x_m, right.x_m), np.where(is_left, left.height_m, right.height_m)
        )

    def nu(point: PathPoints) -> FloatArray:
        return edge_nu(point.height_m, point.x_m, distance_m - point.x_m, wavelength_m)

    slope = (h2_m - h1_m) / distance_m
    maxima_m = (
        np.sqrt(2 * h1_m / curvature_per_m),
        distance_m - np.sqrt(2 * h2_m / curvature_per_m),
        closest_approach_m(distance_m, h1_m, h2_m, curvature_per_m),
    )
    of_tx, of_rx, of_nu = zip(*samples_around(np.array(maxima_m)), strict=True)
    tx_tangent = best(of_tx, lambda at: at.height_m / at.x_m)
    rx_tangent = best(of_rx, lambda at: at.height_m / (distance_m - at.x_m))
    beyond = Obstacle(distance_m, h1_m, h2_m, tx_tangent, rx_tangent)
    in_sight = best(of_nu, nu)
    return bullington_loss_db(np.where(beyond.blocked, beyond.nu(wavelength_m), nu(in_sight)), distance_m)


class SmoothEarth(NamedTuple):
    """Intermediate values of the spherical-earth term of delta-Bullington."""

    tx_end_m: FloatArray  # hstd
    rx_end_m: FloatArray  # hsrd
    bullington_db: FloatArray  # Lbulls
    spherical_db: FloatArray  # Ldsph

    @property
    def excess_db(self) -> FloatArray:
        """The part of the spherical-earth loss that the Bullington loss does not include."""
        return np.maximum(self.spherical_db - self.bullington_db, 0)


def smooth_earth(
    distance_m: FloatArray,
    tx_altitude_m: FloatArray,
    rx_altitude_m: FloatArray,
    ground: BareGround,
    curvature_per_m: Floats,
    wave: Wave,
    samples_around: SamplesAround,
) -> SmoothEarth:
    """Return the smooth-earth losses of each path (ITU-R P.526 §4.5). Both are 0 on a flat earth."""
    tx_end_m, rx_end_m = smooth_earth_ends_m(ground, distance_m)
    h1_m, h2_m = (
        np.where(height_m > HEIGHT_TOLERANCE_M, height_m, 0)
        for height_m in (tx_altitude_m - tx_end_m, rx_altitude_m - rx_end_m)
    )
    curved_per_m = np.maximum(curvature_per_m, 1e-18)
    losses_db = (
        smooth_bullington_loss_db(distance_m, h1_m, h2_m, curved_per_m, wave.wavelength_m, samples_around),
        spherical_loss_db(distance_m, h1_m, h2_m, curved_per_m, wave),
    )
    bullington_db, spherical_db = (np.where(curvature_per_m == 0, 0, loss_db) for loss_db in losses_db)
    return SmoothEarth(tx_end_m, rx_end_m, bullington_db, spherical_db)
