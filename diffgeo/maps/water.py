"""Which positions and map cells are water, by the rule that links use for their reflections."""

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..propagation.water import is_level, level_water
from ..terrain.dem import Dem
from ..terrain.geodesic import Routes, travel
from .layout import MapGrid

# A position is tested on lines in these directions, which are long enough to reach the shore of most lakes.
_AZIMUTHS_DEG = np.arange(0, 180, 22.5)
_HALF_LINE_M, _STEP_M = 30_000.0, 30.0
_SAMPLES_AT_ONCE = 1_000_000
# Each pass spreads water around one more bend of a narrow bay.
_SPREADING_PASSES = 3


def _with_land_cover(dem: Dem, lon: FloatArray, lat: FloatArray, is_water: BoolArray) -> BoolArray:
    if not (cover := dem.clutter and dem.clutter.water):
        return is_water
    classed = cover.heights_at(lon, lat)
    return np.where(np.isnan(classed), is_water, classed > 0)


def _on_lines(ground_m: FloatArray, step_m: float) -> BoolArray:
    """Return the water along lines of equal steps, with one row for each line."""
    x_m = np.broadcast_to(step_m * np.arange(ground_m.shape[1]), ground_m.shape)
    return level_water(x_m, ground_m, np.full(len(ground_m), ground_m.shape[1] - 2), has_coordinates=True)


def is_water_at(dem: Dem, lon: FloatArray, lat: FloatArray) -> BoolArray:
    """Return whether each position is in the sea or in a lake."""
    is_water, steps = np.zeros(len(lon), bool), round(_HALF_LINE_M / _STEP_M)
    around = travel(lon[:, None], lat[:, None], np.append(_AZIMUTHS_DEG, _AZIMUTHS_DEG + 180), _STEP_M)
    around_m = dem.ground.heights_at(*(each.ravel() for each in around)).reshape(around[0].shape)
    has_level_ground = is_level(around_m - dem.ground.heights_at(lon, lat)[:, None]).any(axis=1)
    fraction = np.broadcast_to(np.arange(steps + 1) / steps, (2 * len(_AZIMUTHS_DEG), steps + 1))
    for row in np.flatnonzero(has_level_ground).tolist():
        start_lat, start_lon, length_m = (
            np.full(len(fraction), each) for each in (lat[row], lon[row], _HALF_LINE_M)
        )
        radials = Routes(start_lat, start_lon, np.append(_AZIMUTHS_DEG, _AZIMUTHS_DEG + 180), length_m)
        ahead_m, behind_m = np.split(
            dem.ground.heights_along(radials, fraction, dem.ground.crossings(radials)), 2
        )
        is_water[row] = _on_lines(np.hstack([behind_m[:, :0:-1], ahead_m]), _STEP_M)[:, steps].any()
    return _with_land_cover(dem, lon, lat, is_water)


def _spread(is_water: BoolArray, ground_m: FloatArray) -> BoolArray:
    """Extend the water along each row, as far as the ground stays exactly level."""
    run = np.cumsum(~is_level(np.diff(ground_m, axis=1, prepend=np.nan))).reshape(ground_m.shape)
    return np.asarray((np.bincount(run[is_water], minlength=run.size + 1) > 0)[run])


def is_water_on_grid(dem: Dem, grid: MapGrid, ground_m: FloatArray) -> BoolArray:
    """Return whether each cell is water. `ground_m` has the elevation of each cell."""
    is_water = np.zeros(grid.shape, bool)
    lines = list(zip((is_water, is_water.T), (ground_m, ground_m.T), grid.cell_sides_m.tolist(), strict=True))
    for count in range(_SPREADING_PASSES):
        for water, heights_m, step_m in lines:
            at_once = max(_SAMPLES_AT_ONCE // water.shape[1], 1)
            for rows in (slice(start, start + at_once) for start in range(0, len(water), at_once)):
                if not count:
                    water[rows] |= _on_lines(heights_m[rows], step_m)
                if water[rows].any():
                    water[rows] = _spread(water[rows], heights_m[rows])
    for rows, lon, lat in grid.strips() if dem.clutter and dem.clutter.water else ():
        is_water[rows] = _with_land_cover(dem, lon, lat, is_water[rows].ravel()).reshape(-1, grid.width)
    return is_water
