"""The clutter near the antennas of a cell's link, sampled along that link.

The nearest trees determine the loss of a low antenna, so the trees on a nearby radial are not accurate
enough.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..terrain.dem import Dem
from ..terrain.geodesic import Routes
from ..terrain.open_ends import OPEN_END_M

# With a clutter raster, this many steps beyond the clutter-free 50 m are sampled along the cell's link.
_RASTER_STEPS = 24


class NearEnds(NamedTuple):
    """Samples near both ends of the links, with one row per cell.

    The last column is next to the transmitter, and the other columns lead up to the receiver. `top_m` is
    ground plus clutter. It is above sea level in the last column, and otherwise above the ground at the
    receiver.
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


def link_sampled_steps(dem: Dem, step_m: float) -> int:
    """Return how many steps before a receiver are sampled along its link instead of a radial."""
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
    """Sample the ends of links that lie between the radials of a fan, at the fractional indexes `place`.

    `replaced_m` has the distances from the transmitter and from the receiver within which their surroundings
    replace the clutter.
    """
    length_m = distance_m.astype(float)[:, None]
    own_step_m = length_m / np.ceil(length_m / step_m)
    # The distance from each end to the first sample whose clutter is used.
    has_open_ends = dem.clutter and dem.clutter.has_open_ends
    usual_m = np.full(length_m.shape, OPEN_END_M) if has_open_ends else own_step_m
    tx_m, rx_m = (own_step_m * np.ceil(each_m / own_step_m) if each_m else usual_m for each_m in replaced_m)
    columns_m = [length_m - rx_m, tx_m]
    if not replaced_m[1]:
        columns_m.insert(0, length_m - own_step_m * np.arange(link_sampled_steps(dem, step_m), 0, -1))
    x_m = np.hstack([*columns_m, length_m])
    top_m, clutter_m = dem.sample_between(fan, place, x_m)
    top_m[:, :-2] -= top_m[:, -1:]
    top_m += 0 if clutter_m is None else clutter_m
    return NearEnds(
        x_m[:, :-1].astype(distance_m.dtype), top_m[:, :-1].astype(distance_m.dtype), bool(replaced_m[1])
    )
