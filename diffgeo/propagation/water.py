"""Detection of the samples of a path that are water."""

from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from .paths import Paths

# In SRTM, the sea and every lake of this length or more are exactly level. Other DEMs do the same.
LEVEL_STRETCH_M = 600.0
# Two equal heights in a sparse profile say nothing about the ground between them.
_MIN_LEVEL_STEPS = 4
_LEVEL_STEP_M = 1e-4
# With a sea fraction, ground up to this height above the path's lowest sample is taken as sea.
_SEA_NOISE_M = 1.0


class Stretches(NamedTuple):
    """Runs of true values in the rows of an array: each one's row, first column and last column."""

    row: IntArray
    first: IntArray
    last: IntArray

    @classmethod
    def of(cls, holds: BoolArray) -> "Stretches":
        edges = np.diff(holds, axis=1, prepend=False, append=False)
        # Several times quicker than np.nonzero in two dimensions.
        row, column = np.divmod(np.flatnonzero(edges), edges.shape[1])
        return cls(row[::2], column[::2], column[1::2] - 1)


def water_along(paths: Paths, sea_fraction: float, has_coordinates: bool) -> BoolArray:
    """Return whether each sample of each path is water.

    Zones and land cover take precedence. Where they are not given, a long level section is water. With a sea
    fraction, the lowest ground is water too. `has_coordinates` says that the paths have coordinates, so that
    a height of 0 m is sea level.
    """
    ground_m = paths.ground_m
    is_water = _level_stretches(paths, has_coordinates)
    if paths.water is not None:
        is_water = np.where(np.isnan(paths.water), is_water, paths.water > 0)
    if sea_fraction > 0:
        is_water |= ground_m <= ground_m.min(axis=1, keepdims=True) + _SEA_NOISE_M
    return is_water


def _level_stretches(paths: Paths, has_coordinates: bool) -> BoolArray:
    """Return a mask of the long level sections that are at sea level or have a shore.

    A section has a shore if the ground beside it is higher on at least one side, and lower on neither.
    """
    x_m, ground_m = paths.x_m, paths.ground_m
    steps_m = np.diff(ground_m, axis=1)
    row, first, last_step = Stretches.of(np.abs(steps_m, out=steps_m) < _LEVEL_STEP_M)
    last, level_m = last_step + 1, ground_m[row, first]
    # A short row repeats its last inner sample.
    steps = np.minimum(last, paths.inner_count[row] + 1) - first
    is_long = (x_m[row, last] - x_m[row, first] >= LEVEL_STRETCH_M) & (steps >= _MIN_LEVEL_STEPS)
    beside = np.clip([first - 1, last + 1], 0, x_m.shape[1] - 1)
    rises_m = ground_m[row, beside] - level_m
    has_shore = (rises_m.max(axis=0) >= _LEVEL_STEP_M) & (rises_m.min(axis=0) > -_LEVEL_STEP_M)
    is_sea = (np.abs(level_m) < _LEVEL_STEP_M) & has_coordinates
    is_water = np.zeros(x_m.shape, dtype=bool)
    for at in np.flatnonzero(is_long & (has_shore | is_sea)).tolist():
        is_water[row[at], first[at] : last[at] + 1] = True
    return is_water


def surface_m(paths: Paths, stretches: Stretches) -> FloatArray:
    """Return the height of each section of water above sea level."""
    return paths.ground_m[stretches.row, (stretches.first + stretches.last) // 2]
