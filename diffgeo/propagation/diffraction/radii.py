"""Three ways to give an obstacle a radius of curvature."""

import numpy as np

from ...arrays import FloatArray, max_between, pick, ratio
from ..fresnel import fresnel_radius_m
from ..paths import LEVEL_M, Paths
from .obstacle import Horizons, Obstacle


def exact_radius_m(obstacle: Obstacle) -> FloatArray:
    """Distance from the transmitter's tangent point to where the normals to the two rays cross.

    Ozuomba et al., solved with vectors because their form in 1/slope fails on a level ray.
    """
    rise_m = obstacle.altitude_m(obstacle.rx_tangent) - obstacle.altitude_m(obstacle.tx_tangent)
    along_rx_ray_m = obstacle.occultation_m * np.cos(obstacle.rx_ray_rad) + rise_m * np.sin(
        obstacle.rx_ray_rad
    )
    return np.abs(ratio(along_rx_ray_m, np.sin(obstacle.bend_rad)))


def circle_centre_m(obstacle: Obstacle, radius_m: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Distance and altitude of the centre of a circle that touches the transmitter's ray at its tangent."""
    return (
        obstacle.tx_tangent.x_m + radius_m * np.sin(obstacle.tx_ray_rad),
        obstacle.altitude_m(obstacle.tx_tangent) - radius_m * np.cos(obstacle.tx_ray_rad),
    )


def occultation_radius_m(obstacle: Obstacle) -> FloatArray:
    """Radius from the width of the ground that neither antenna sees; 0 for a knife edge."""
    d1_m, d2_m = obstacle.tx_distance_m, obstacle.rx_distance_m
    return np.abs(ratio(2 * obstacle.occultation_m * d1_m * d2_m, obstacle.bend_rad * (d1_m**2 + d2_m**2)))


def itu_radius_m(
    paths: Paths, horizons: Horizons, obstacle: Obstacle, wavelength_m: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Mean of x²/2y over the samples within one Fresnel radius below the top, and the top's distance.

    NaN where no sample lies in that band.
    """
    altitude_m = obstacle.direct_slope[:, None] * paths.d1_m
    altitude_m += paths.over_ray_m
    # Small whole numbers are quicker to compare.
    column = np.arange(altitude_m.shape[1], dtype=np.int32)
    before = column < horizons.tx_tangent.astype(np.int32)[:, None]
    after = column > horizons.rx_tangent.astype(np.int32)[:, None]
    highest_m = max_between(altitude_m, horizons.tx_tangent, horizons.rx_tangent)
    top = ((altitude_m >= highest_m[:, None] - LEVEL_M) & ~before).argmax(axis=1)
    drop_m = np.subtract(pick(altitude_m, top)[:, None], altitude_m, out=altitude_m)

    r1_m = fresnel_radius_m(obstacle.tx_distance_m, obstacle.rx_distance_m, wavelength_m)
    outside = (drop_m < -LEVEL_M) | (drop_m > r1_m[:, None])
    # Past the tangent points, the top ends where the ground first leaves the band.
    left_stops, right_stops = (outside & before)[:, ::-1], outside & after
    first = np.where(left_stops.any(axis=1), len(column) - left_stops.argmax(axis=1), 0)
    end = np.where(right_stops.any(axis=1), right_stops.argmax(axis=1), len(column))
    end = np.minimum(end, paths.inner_count)

    index = np.flatnonzero(~outside & (drop_m > LEVEL_M))
    rows = index // len(column)
    columns = index - rows * len(column)
    is_used = (columns >= first[rows]) & (columns < end[rows])
    index, rows, top_m = index[is_used], rows[is_used], pick(paths.d1_m, top)
    each_m = (paths.d1_m.take(index) - top_m[rows]) ** 2 / (2 * drop_m.take(index))
    used = np.bincount(rows, minlength=len(top)).astype(float)
    return ratio(np.bincount(rows, each_m, len(top)).astype(float), used, np.nan), top_m
