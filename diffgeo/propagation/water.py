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
    is_water = level_water(paths.x_m, ground_m, paths.inner_count, has_coordinates)
    if paths.water is not None:
        is_water = np.where(np.isnan(paths.water), is_water, paths.water > 0)
    if sea_fraction > 0:
        is_water |= ground_m <= ground_m.min(axis=1, keepdims=True) + _SEA_NOISE_M
    return is_water


def is_level(rise_m: FloatArray) -> BoolArray:
    """Return whether each difference in height is small enough for a water surface."""
    return np.asarray(np.abs(rise_m) < _LEVEL_STEP_M)


def level_water(
    x_m: FloatArray, ground_m: FloatArray, inner_count: IntArray, has_coordinates: bool
) -> BoolArray:
    """Return a mask of the long level sections that are at sea level or have a shore.

    The arrays are as in `Paths`. A section has a shore if the ground beside it is higher on at least one
    side, and lower on neither. A void beside it counts as level.
    """
    row, first, last_step = Stretches.of(is_level(np.diff(ground_m, axis=1)))
    last, level_m = last_step + 1, ground_m[row, first]
    # A short row repeats its last inner sample.
    steps = np.minimum(last, inner_count[row] + 1) - first
    is_long = (x_m[row, last] - x_m[row, first] >= LEVEL_STRETCH_M) & (steps >= _MIN_LEVEL_STEPS)
    beside = np.clip([first - 1, last + 1], 0, x_m.shape[1] - 1)
    rises_m = np.nan_to_num(ground_m[row, beside] - level_m)
    has_shore = (rises_m.max(axis=0) >= _LEVEL_STEP_M) & (rises_m.min(axis=0) > -_LEVEL_STEP_M)
    is_sea = is_level(level_m) & has_coordinates
    is_water = np.zeros(x_m.shape, dtype=bool)
    for at in np.flatnonzero(is_long & (has_shore | is_sea)).tolist():
        is_water[row[at], first[at] : last[at] + 1] = True
    return is_water


def surface_m(paths: Paths, stretches: Stretches) -> FloatArray:
    """Return the height of each section of water above sea level."""
    return paths.ground_m[stretches.row, (stretches.first + stretches.last) // 2]
