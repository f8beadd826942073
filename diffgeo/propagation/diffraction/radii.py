"""Three definitions of an obstacle's radius of curvature."""

import numpy as np

from ...arrays import FloatArray, IntArray, Selection, max_between, ratio, run_lengths, run_starts
from ..fresnel import fresnel_radius_m
from ..paths import HEIGHT_TOLERANCE_M, Paths
from .obstacle import Horizons, Obstacle


def exact_radius_m(obstacle: Obstacle) -> FloatArray:
    """Return the exact radius of Ozuomba, Ezuruike and Bankole (§II).

    It is the distance from the transmitter's tangent point to the point where the normals to the two rays
    cross. It is solved with vectors, because the paper's form in 1/slope fails for a horizontal ray.
    """
    rise_m = obstacle.altitude_m(obstacle.rx_tangent) - obstacle.altitude_m(obstacle.tx_tangent)
    along_rx_ray_m = obstacle.occultation_m * np.cos(obstacle.rx_ray_rad) + rise_m * np.sin(
        obstacle.rx_ray_rad
    )
    return np.abs(ratio(along_rx_ray_m, np.sin(obstacle.bend_rad)))


def circle_centre_m(obstacle: Obstacle, radius_m: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the centre (distance, altitude) of a circle that touches the transmitter's tangent point.

    The transmitter's ray is a tangent of the circle.
    """
    return (
        obstacle.tx_tangent.x_m + radius_m * np.sin(obstacle.tx_ray_rad),
        obstacle.altitude_m(obstacle.tx_tangent) - radius_m * np.cos(obstacle.tx_ray_rad),
    )


def occultation_radius_m(obstacle: Obstacle) -> FloatArray:
    """Return the radius from the occultation distance, which is 0 for a knife edge.

    Source: Uko, Udoka and Nkwocha (2017), eq. 15.
    """
    d1_m, d2_m = obstacle.tx_distance_m, obstacle.rx_distance_m
    return np.abs(ratio(2 * obstacle.occultation_m * d1_m * d2_m, obstacle.bend_rad * (d1_m**2 + d2_m**2)))


def itu_radius_m(
    paths: Paths, horizons: Horizons, obstacle: Obstacle, wavelength_m: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the ITU radius, and the distance of the obstacle's top from the transmitter.

    The radius is the mean of x²/2y over the samples within one Fresnel radius below the top. It is NaN where
    no sample is in that band.

    Source: ITU-R P.526-13, as given in Uko, Udoka and Nkwocha (2017), eq. 16 to 18. Their eq. 17 omits the
    factor 1/N of the mean.
    """
    altitude_m = obstacle.direct_slope[:, None] * paths.d1_m
    altitude_m += paths.over_ray_m
    highest_m = max_between(altitude_m, horizons.tx_tangent, horizons.rx_tangent)
    r1_m = fresnel_radius_m(obstacle.tx_distance_m, obstacle.rx_distance_m, wavelength_m)
    # Slightly more than the band, because the top may be slightly below the highest sample.
    near = Selection(
        (altitude_m >= (highest_m - r1_m - 2 * HEIGHT_TOLERANCE_M)[:, None])
        & (altitude_m <= (highest_m + 2 * HEIGHT_TOLERANCE_M)[:, None])
    )
    row_start = np.arange(len(altitude_m)) * altitude_m.shape[1]
    index, near_m = near.index, altitude_m.take(near.index)
    tx, rx = row_start + horizons.tx_tangent, row_start + horizons.rx_tangent
    tops = index[near_m >= near.spread(highest_m - HEIGHT_TOLERANCE_M)]
    top = tops[tops.searchsorted(tx)]
    drop_m, top_m = near.spread(altitude_m.take(top)) - near_m, paths.d1_m.take(top)

    is_inside = (drop_m >= -HEIGHT_TOLERANCE_M) & (drop_m <= near.spread(r1_m))
    # Past the tangent points, the top ends where the ground first leaves the band.
    first, last = _widened(tx, rx, index[is_inside])
    first, last = np.maximum(first, row_start), np.minimum(last, row_start + paths.inner_count - 1)
    is_used = (
        is_inside
        & (drop_m > HEIGHT_TOLERANCE_M)
        & (index >= near.spread(first))
        & (index <= near.spread(last))
    )
    each_m = np.zeros(len(index))
    np.divide((paths.d1_m.take(index) - near.spread(top_m)) ** 2, 2 * drop_m, out=each_m, where=is_used)
    return ratio(near.sums(each_m), near.sums(is_used.astype(float)), np.nan), top_m


def _widened(first: IntArray, last: IntArray, indices: IntArray) -> tuple[IntArray, IntArray]:
    """Extend each range in both directions for as long as the next index is in the ascending `indices`."""
    starts = run_starts(indices - np.arange(len(indices)))
    run_first, run_last = indices[starts], indices[starts + run_lengths(starts, len(indices)) - 1]
    # The first and the last run that overlap or touch the range. Each range contains one of the indices.
    before, after = run_last.searchsorted(first - 1), run_first.searchsorted(last + 1, side="right") - 1
    return np.minimum(first, run_first[before]), np.maximum(last, run_last[after])
