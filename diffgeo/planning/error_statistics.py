"""The bias and spread of some residuals, with intervals that allow for neighbours being alike.

Readings of nearly the same path are one place. The places are cut into compact blocks, ever fewer and
larger. Leaving out one block at a time gives an interval for each size of block, and the widest counts.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..propagation.paths import EARTH_RADIUS_M
from ..terrain.geodesic import unit_vectors

Interval = tuple[float, float]

# Paths whose ends are this close cross the same ground, and a GPS at rest wanders less.
SAME_PLACE_M = 100.0
# With fewer, the interval itself would be mostly chance.
_FEWEST_BLOCKS = 4
_LEAST_PLACES_FOR_AN_INTERVAL = 3
# A spread that is not known within this factor gets no interval, which would run to millions of dB.
_WIDEST_SPREAD_RATIO = 10.0
# Student's t for 95 %, by degrees of freedom. Between them it is close to a straight line in 1 / df.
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
    """How predictions differ from measurements, in dB. An interval holds the true value with 95 % confidence.

    `bias_db` is the mean of the predicted less the measured loss, and `spread_db` the standard deviation.
    `extra_loss_db` is the extra loss under which the bias would be 0. The `count` points lie at
    `place_count` places, and tell as much as `independent_count` independent ones would.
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
        """Whether the bias is more than chance."""
        return self.bias_interval_db is not None and (
            self.bias_interval_db[0] > 0 or self.bias_interval_db[1] < 0
        )


class Neighbours(NamedTuple):
    """Each path's place; and for each size of block, from the places themselves on, each place's block."""

    place: IntArray
    blocks: list[IntArray]

    @classmethod
    def of(cls, ends: FloatArray) -> "Neighbours":
        """`ends` has rows of tx_lat, tx_lon, rx_lat and rx_lon."""
        points_m = _as_points_m(ends)
        place = _places(points_m)
        _, first_rows = np.unique(place, return_index=True)
        return cls(place, [np.arange(len(first_rows)), *_halvings(points_m[first_rows])])

    def blocks_to_leave_out(self, rows: BoolArray) -> IntArray | None:
        """The block of each of these paths, among 8 or else 4; None if they lie in fewer."""
        if len(self.blocks) == 1:
            return None
        used, block = np.unique(self.blocks[:3][-1][self.place[rows]], return_inverse=True)
        return block if len(used) >= _FEWEST_BLOCKS else None


def _as_points_m(ends: FloatArray) -> FloatArray:
    """Each path as a point in six dimensions, the same in both directions: its busier end comes first."""
    sites, which, uses = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True, return_counts=True)
    pairs = which.reshape(-1, 2)
    order = uses[pairs] * len(sites) + pairs
    pairs = np.where(order[:, :1] > order[:, 1:], pairs, pairs[:, ::-1])
    sites_m = EARTH_RADIUS_M * unit_vectors(sites[:, 1], sites[:, 0])
    return np.asarray(sites_m[pairs].reshape(-1, 6))


def _places(points_m: FloatArray) -> IntArray:
    """Cut across the longest side until all are small."""
    place, count, waiting = np.zeros(len(points_m), dtype=int), 0, [np.arange(len(points_m))]
    while waiting:
        rows = waiting.pop()
        along_m = _along_longest_side(points_m[rows])
        if np.ptp(along_m) <= SAME_PLACE_M:
            place[rows], count = count, count + 1
        else:
            is_beyond = along_m > _widest_gap_m(along_m)
            waiting += [rows[is_beyond], rows[~is_beyond]]
    return place


def _widest_gap_m(along_m: FloatArray) -> float:
    """Where to cut so as to part no knot of points: in the middle half, or the parts would hardly shrink."""
    ordered_m = np.sort(along_m)
    quarter_m = (ordered_m[-1] - ordered_m[0]) / 4
    clipped_m = ordered_m.clip(ordered_m[0] + quarter_m, ordered_m[-1] - quarter_m)
    return float(clipped_m[np.diff(clipped_m).argmax()])


def _along_longest_side(points_m: FloatArray) -> FloatArray:
    return points_m[:, int(np.ptp(points_m, axis=0).argmax())]


def _halvings(points_m: FloatArray) -> list[IntArray]:
    """Each point's block, among 4, 8, 16 and so on of equal size, for as long as each has two points."""
    parts, found = [np.arange(len(points_m))], []
    while 4 * len(parts) <= len(points_m):
        in_order = (rows[np.argsort(_along_longest_side(points_m[rows]), kind="stable")] for rows in parts)
        parts = [half for rows in in_order for half in np.array_split(rows, 2)]
        if len(parts) >= _FEWEST_BLOCKS:
            block = np.empty(len(points_m), dtype=int)
            block[np.concatenate(parts)] = np.repeat(np.arange(len(parts)), list(map(len, parts)))
            found.append(block)
    return found


def student_t(degrees_of_freedom: int) -> float:
    """The half-width of a 95 % interval, in standard errors."""
    return float(np.interp(1 / degrees_of_freedom, [1 / df for df in _STUDENT_T], list(_STUDENT_T.values())))


def _jackknife(deviations_db: FloatArray, block: IntArray) -> FloatArray | None:
    """Half-widths for the mean and for the logarithm of the spread, and the mean's standard error."""
    is_used = np.bincount(block) > 0
    blocks = int(is_used.sum())
    if blocks < _LEAST_PLACES_FOR_AN_INTERVAL:
        return None
    # Each without one block.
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
    """Of the residuals that are not NaN, if any. `extra_loss_db` is what each prediction holds already."""
    known = ~np.isnan(residuals_db)
    if not known.any():
        return None
    values_db, place = residuals_db[known], neighbours.place[known]
    count, place_count, bias_db = len(values_db), len(np.unique(place)), float(values_db.mean())
    spread_db = float(values_db.std(ddof=1)) if count > 1 else None
    by_size = (_jackknife(values_db - bias_db, block[place]) for block in neighbours.blocks)
    widths = [each for each in by_size if each is not None]
    bias_interval_db, spread_interval_db, independent_count = None, None, place_count
    if widths and spread_db is not None:
        half_db, log_half, error_db = np.max(widths, axis=0).tolist()
        bias_interval_db = bias_db - half_db, bias_db + half_db
        if log_half <= np.log(_WIDEST_SPREAD_RATIO):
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
