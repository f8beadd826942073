"""The clutter beside a cell's antennas, from the samples of its own link.

The nearest trees decide a low antenna's loss, and those of a radial that passes by will not do for them.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..terrain.dem import Dem
from ..terrain.geodesic import Routes
from ..terrain.open_ends import OPEN_END_M

# Of a raster, so many steps more than the open end are the link's own.
_RASTER_STEPS = 24


class NearEnds(NamedTuple):
    """A row for each cell. The last column is beside the transmitter, and the others lead up to the receiver.

    `top_m` is ground and clutter: over sea level in the last column, and else over the receiver's ground.
    """

    x_m: FloatArray
    top_m: FloatArray
    # Whether the receiver's surroundings replace the clutter after these samples.
    ends_bare: bool = False

    @property
    def known(self) -> BoolArray:
        return np.asarray(~np.isnan(self.top_m.sum(axis=1)))

    def some(self, index: IntArray | BoolArray) -> "NearEnds":
        return NearEnds(self.x_m[index], self.top_m[index], self.ends_bare)


def own_steps(dem: Dem, step_m: float) -> int:
    """How many steps before a receiver are its link's own."""
    if not dem.clutter:
        return 0
    return math.ceil(OPEN_END_M / step_m) + (_RASTER_STEPS if dem.clutter.mosaic else 1)


def near_ends(
    dem: Dem,
    fan: Routes,
    place: FloatArray,
    distance_m: FloatArray,
    step_m: float,
    replaced_m: tuple[float, float] = (0.0, 0.0),
) -> NearEnds:
    """For receivers between the radials of a fan: place 2.5 is midway from the third to the fourth.

    `replaced_m` is how far from the transmitter and from the receiver their surroundings replace the clutter.
    """
    length_m = distance_m.astype(float)[:, None]
    own_step_m = length_m / np.ceil(length_m / step_m)
    # The distance from each end to the first sample whose clutter counts.
    has_open_ends = dem.clutter and dem.clutter.has_open_ends
    usual_m = np.full(length_m.shape, OPEN_END_M) if has_open_ends else own_step_m
    tx_m, rx_m = (own_step_m * np.ceil(each_m / own_step_m) if each_m else usual_m for each_m in replaced_m)
    columns_m = [length_m - rx_m, tx_m]
    if not replaced_m[1]:
        columns_m.insert(0, length_m - own_step_m * np.arange(own_steps(dem, step_m), 0, -1))
    x_m = np.hstack([*columns_m, length_m])
    top_m, clutter_m = dem.sample_between(fan, place, x_m)
    top_m[:, :-2] -= top_m[:, -1:]
    top_m += 0 if clutter_m is None else clutter_m
    return NearEnds(
        x_m[:, :-1].astype(distance_m.dtype), top_m[:, :-1].astype(distance_m.dtype), bool(replaced_m[1])
    )
