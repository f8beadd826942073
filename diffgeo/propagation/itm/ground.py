"""ITM's terrain parameters: least-squares lines through the ground, and the terrain irregularity."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import FloatArray, Floats, IntArray


def irregularity_fraction(distance_m: Floats) -> FloatArray:
    """Return Δh(s) / Δh, the fraction of the terrain irregularity within a distance (Hufford, eq. 3.9)."""
    return np.asarray(1 - 0.8 * np.exp(distance_m / -50e3))


def deviation_m(irregularity_m: FloatArray, distance_m: Floats) -> FloatArray:
    """Return σh(s), the ground's root-mean-square deviation from a smooth curve (Hufford, eq. 3.10)."""
    range_m = irregularity_m * irregularity_fraction(distance_m)
    return np.asarray(0.78 * range_m * np.exp(-0.5 * np.sqrt(np.sqrt(range_m))))


class Rows:
    """Heights at equal steps from a transmitter, and their running sums."""

    def __init__(self, z_m: FloatArray) -> None:
        self.z_m = z_m

    @cached_property
    def sums_m(self) -> FloatArray:
        # Double precision is used even for a map, because a short section is the difference of two long sums.
        return np.cumsum(self.z_m, axis=1, dtype=float)

    @cached_property
    def moments_m(self) -> FloatArray:
        return np.cumsum(self.z_m * np.arange(self.z_m.shape[1], dtype=float), axis=1)


@dataclass(frozen=True)
class EvenGround:
    """Equally spaced profiles. Each is the first `steps` steps of one row, and positions are in steps."""

    rows: Rows
    row: IntArray
    steps: IntArray
    step_m: FloatArray

    @cached_property
    def _origin(self) -> IntArray:
        return np.asarray(self.row * self.rows.z_m.shape[1])

    def _height_m(self, at: IntArray) -> FloatArray:
        return self.rows.z_m.take(self._origin + at)

    @property
    def ends_m(self) -> FloatArray:
        """The ground heights, with a row for the transmitter and a row for the receiver."""
        return np.array([self.rows.z_m.take(self._origin), self._height_m(self.steps)])

    def _between(self, running: FloatArray, first: IntArray, last: IntArray) -> FloatArray:
        """Return the sum over the samples after `first`, up to and including `last`."""
        return running.take(self._origin + last) - running.take(self._origin + first)

    def mean_height_m(self) -> FloatArray:
        """Return the mean ground height, without the first and the last tenth of the path."""
        first = self.steps // 10
        last = self.steps - first
        total_m = self._between(self.rows.sums_m, first, last) + self._height_m(first)
        return np.asarray(total_m / (last - first + 1), self.step_m.dtype)

    def fitted_ends_m(self, start_m: FloatArray, end_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the heights, at the transmitter and the receiver, of a section's least-squares line."""
        first = np.maximum(start_m / self.step_m, 0).astype(np.intp)
        last = self.steps - np.maximum(self.steps - end_m / self.step_m, 0).astype(np.intp)
        is_empty = last <= first
        first, last = np.maximum(first - is_empty, 0), np.minimum(last + is_empty, self.steps)
        first_m, last_m = self._height_m(first), self._height_m(last)
        # The section's two end samples have half weight.
        area_m = self._between(self.rows.sums_m, first, last) + (first_m - last_m) / 2
        moment_m = self._between(self.rows.moments_m, first, last)
        moment_m += (first_m * first.astype(float) - last_m * last.astype(float)) / 2
        length, middle = (last - first).astype(float), (first + last) / 2
        slope_m = 12 * (moment_m - middle * area_m) / (length * (length * length + 2))
        at_tx_m = area_m / length - slope_m * middle
        return at_tx_m.astype(first_m.dtype), (at_tx_m + slope_m * self.steps).astype(first_m.dtype)

    def irregularity_m(self, start_m: FloatArray, end_m: FloatArray) -> FloatArray:
        """Return Δh, from the interdecile range of a section's ground around its least-squares line."""
        start, length = start_m / self.step_m, (end_m - start_m) / self.step_m
        # The section is resampled at 35 to 245 points, so that each decile falls on a sample.
        decile_rank = np.where(length < 2, 0, np.clip((0.1 * (length + 8)).astype(np.intp), 4, 25))
        range_m = np.zeros_like(start)
        for rank in np.unique(decile_rank[decile_rank > 0]).tolist():
            some = np.flatnonzero(decile_rank == rank)
            at = start[some, None] + length[some, None] * np.linspace(0, 1, 10 * rank - 5, dtype=start.dtype)
            before = np.minimum(at.astype(np.intp), self.steps[some, None] - 1)
            at -= before
            before += self._origin[some, None]
            z_m = self.rows.z_m.take(before)
            z_m += at * (self.rows.z_m.take(before + 1) - z_m)
            range_m[some] = _interdecile_m(z_m, rank)
        return np.asarray(range_m / irregularity_fraction(end_m - start_m))


def _interdecile_m(z_m: FloatArray, rank: int) -> FloatArray:
    length = z_m.shape[1] - 1
    from_middle = np.arange(length + 1, dtype=z_m.dtype) - length / 2
    weights = from_middle * (12 / (length * (length * length + 2)))
    weights[[0, -1]] /= 2
    z_m -= np.einsum("ij,j->i", z_m, weights)[:, None] * from_middle
    z_m.sort(axis=1)
    return np.asarray(z_m[:, -rank] - z_m[:, rank - 1])
