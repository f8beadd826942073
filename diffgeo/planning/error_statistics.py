"""The bias and spread of residuals, with confidence intervals that allow for spatial correlation.

Measurements on nearly the same path count as one location. The locations are grouped into compact blocks of
several sizes. A jackknife, which omits one block at a time, gives an interval for each block size. The widest
interval is used.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..propagation.paths import EARTH_RADIUS_M
from ..terrain.geodesic import unit_vectors

Interval = tuple[float, float]

# Paths whose ends are this close cross the same ground, and a stationary GPS receiver drifts less than this.
SAME_LOCATION_M = 100.0
# With fewer blocks, the interval itself would be mostly chance.
_MIN_BLOCKS = 4
_MIN_LOCATIONS_FOR_INTERVAL = 3
# A spread that is not known within this factor gets no interval. It could reach millions of dB.
_MAX_SPREAD_RATIO = 10.0
# Student's t for 95 %, by degrees of freedom. Between the entries it is almost linear in 1 / df.
_STUDENT_T = {
    np.inf: 1.960,
    30: 2.042,
    15: 2.131,
    10: 2.228,
    7: 2.365,
    5: 2.571,
    4: 2.776,
    3: 3.182,
    2: 4.303,
}


@dataclass(frozen=True)
class Score:
    """Statistics of the residuals, which are the predicted minus the measured losses.

    Attributes
    ----------
    count : int
        The number of points.
    place_count : int
        The number of distinct locations. Paths whose ends are within about 100 m count as one location.
    independent_count : int
        The number of independent points that would give the same precision.
    bias_db : float
        The mean residual, in dB. It is positive if the prediction has too much loss.
    bias_interval_db : tuple of two float, or None
        The 95 % confidence interval of the bias, in dB. It is None for fewer than three locations.
    spread_db : float or None
        The standard deviation of the residuals, in dB. It is None for a single point.
    spread_interval_db : tuple of two float, or None
        The 95 % confidence interval of the spread, in dB. It is None for fewer than three locations, or if
        the spread is uncertain by more than a factor of 10.
    rms_db : float
        The root mean square of the residuals, in dB.
    extra_loss_db : float
        The extra loss that would make the bias 0, in dB. It replaces any extra loss in the predictions.

    Notes
    -----
    Neighbouring points have correlated errors. The intervals therefore come from a jackknife over compact
    blocks of locations. Several block sizes are tried, and the widest interval is used.
    """

    count: int
    place_count: int
    independent_count: int
    bias_db: float
    bias_interval_db: Interval | None
    spread_db: float | None
    spread_interval_db: Interval | None
    rms_db: float
    extra_loss_db: float

    @property
    def is_biased(self) -> bool:
        """Whether the 95 % confidence interval of the bias excludes 0 dB."""
        return self.bias_interval_db is not None and (
            self.bias_interval_db[0] > 0 or self.bias_interval_db[1] < 0
        )


class Neighbours(NamedTuple):
    """The grouping of paths into locations, and of locations into blocks.

    `location` has each path's location. `blocks` has each location's block, once for each block size. In its
    first entry, every location is a separate block.
    """

    location: IntArray
    blocks: list[IntArray]

    @classmethod
    def of(cls, ends: FloatArray) -> "Neighbours":
        """Group the paths. Each row of `ends` has tx_lat, tx_lon, rx_lat and rx_lon."""
        points_m = _as_points_m(ends)
        location = _locations(points_m)
        _, first_rows = np.unique(location, return_index=True)
        return cls(location, [np.arange(len(first_rows)), *_blocks_by_size(points_m[first_rows])])

    def blocks_to_leave_out(self, rows: BoolArray) -> IntArray | None:
        """Return each selected path's block, out of 8 or else 4. Return None for fewer than 4 blocks."""
        if len(self.blocks) == 1:
            return None
        used, block = np.unique(self.blocks[:3][-1][self.location[rows]], return_inverse=True)
        return block if len(used) >= _MIN_BLOCKS else None


def _as_points_m(ends: FloatArray) -> FloatArray:
    """Return each path as a point in six dimensions. The more common end is first, in either direction."""
    sites, which, uses = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True, return_counts=True)
    pairs = which.reshape(-1, 2)
    order = uses[pairs] * len(sites) + pairs
    pairs = np.where(order[:, :1] > order[:, 1:], pairs, pairs[:, ::-1])
    sites_m = EARTH_RADIUS_M * unit_vectors(sites[:, 1], sites[:, 0])
    return np.asarray(sites_m[pairs].reshape(-1, 6))


def _locations(points_m: FloatArray) -> IntArray:
    """Return each path's location, by splitting groups across their longest side until all are small."""
    location, count, waiting = np.zeros(len(points_m), dtype=int), 0, [np.arange(len(points_m))]
    while waiting:
        rows = waiting.pop()
        along_m = _along_longest_side(points_m[rows])
        if np.ptp(along_m) <= SAME_LOCATION_M:
            location[rows], count = count, count + 1
        else:
            is_beyond = along_m > _widest_gap_m(along_m)
            waiting += [rows[is_beyond], rows[~is_beyond]]
    return location


def _widest_gap_m(along_m: FloatArray) -> float:
    """Return the position of the widest gap, so that a split does not divide a cluster of points.

    Only the middle half is searched, because otherwise the parts would hardly shrink.
    """
    ordered_m = np.sort(along_m)
    quarter_m = (ordered_m[-1] - ordered_m[0]) / 4
    clipped_m = ordered_m.clip(ordered_m[0] + quarter_m, ordered_m[-1] - quarter_m)
    return float(clipped_m[np.diff(clipped_m).argmax()])


def _along_longest_side(points_m: FloatArray) -> FloatArray:
    return points_m[:, int(np.ptp(points_m, axis=0).argmax())]


def _blocks_by_size(points_m: FloatArray) -> list[IntArray]:
    """Return each point's block among 4, 8, 16... equal blocks, while every block has two points."""
    parts, found = [np.arange(len(points_m))], []
    while 4 * len(parts) <= len(points_m):
        in_order = (rows[np.argsort(_along_longest_side(points_m[rows]), kind="stable")] for rows in parts)
        parts = [half for rows in in_order for half in np.array_split(rows, 2)]
        if len(parts) >= _MIN_BLOCKS:
            block = np.empty(len(points_m), dtype=int)
            block[np.concatenate(parts)] = np.repeat(np.arange(len(parts)), list(map(len, parts)))
            found.append(block)
    return found


def student_t(degrees_of_freedom: int) -> float:
    """Return the half-width of a 95 % confidence interval, in standard errors."""
    return float(np.interp(1 / degrees_of_freedom, [1 / df for df in _STUDENT_T], list(_STUDENT_T.values())))


def _jackknife(deviations_db: FloatArray, block: IntArray) -> FloatArray | None:
    """Return the half-widths for the mean and the log of the spread, and the mean's standard error."""
    is_used = np.bincount(block) > 0
    blocks = int(is_used.sum())
    if blocks < _MIN_LOCATIONS_FOR_INTERVAL:
        return None
    # The sums with each block omitted in turn.
    count, total, squares = (
        values.sum() - np.bincount(block, values)[is_used]
        for values in (np.ones(len(block)), deviations_db, deviations_db**2)
    )
    mean_db = total / count
    variance = (squares - total * mean_db) / (count - 1)
    log_spread = np.log(np.maximum(variance, 1e-12)) / 2
    errors = np.sqrt((blocks - 1) * np.var([mean_db, log_spread], axis=1))
    return np.append(student_t(blocks - 1) * errors, errors[0])


def score_of(residuals_db: FloatArray, neighbours: Neighbours, extra_loss_db: FloatArray) -> Score | None:
    """Score the residuals that are not NaN. Return None if there are none.

    `extra_loss_db` is the extra loss that each prediction already includes.
    """
    known = ~np.isnan(residuals_db)
    if not known.any():
        return None
    values_db, location = residuals_db[known], neighbours.location[known]
    count, place_count, bias_db = len(values_db), len(np.unique(location)), float(values_db.mean())
    spread_db = float(values_db.std(ddof=1)) if count > 1 else None
    by_size = (_jackknife(values_db - bias_db, block[location]) for block in neighbours.blocks)
    widths = [each for each in by_size if each is not None]
    bias_interval_db, spread_interval_db, independent_count = None, None, place_count
    if widths and spread_db is not None:
        half_db, log_half, error_db = np.max(widths, axis=0).tolist()
        bias_interval_db = bias_db - half_db, bias_db + half_db
        if log_half <= np.log(_MAX_SPREAD_RATIO):
            spread_interval_db = spread_db * float(np.exp(-log_half)), spread_db * float(np.exp(log_half))
        if error_db > 0:
            independent_count = int(np.clip(round((spread_db / error_db) ** 2), 1, place_count))
    return Score(
        count,
        place_count,
        independent_count,
        bias_db,
        bias_interval_db,
        spread_db,
        spread_interval_db,
        rms_db=float(np.sqrt(np.mean(values_db**2))),
        extra_loss_db=float(extra_loss_db[known].mean()) - bias_db,
    )
