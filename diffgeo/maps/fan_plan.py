"""How many radials a transmitter gets, and how they are cut into pieces of work."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..errors import LimitError
from ..inputs.transmitters import Transmitter
from ..limits import MAX_MAP_SAMPLES
from ..propagation.methods import HORIZON_METHODS, SLOW_METHODS
from ..terrain.dem import Dem
from ..terrain.geodesic import Routes
from .layout import MapGrid

_CHEAP_SAMPLES = 2_000_000
# Sizes that keep the work in the processor's cache, and Python's share of it small.
_WEDGE_SAMPLES, _WEDGE_CELLS = 1_100_000, 300_000
# But the hulls take a round of Python for every few steps, however few the radials.
_LEAST_WEDGE_RADIALS, _MOST_WEDGE_SAMPLES = 400, 2_000_000
# What one core takes, roughly.
_SAMPLE_S, _SWEPT_CELL_S, _SOLVED_CELL_S = 1e-7, 4e-7, 0.2


def spokes_of(tx: Transmitter) -> Routes:
    """A few radials that speak for all."""
    return Routes.around(tx.site, np.arange(0, 360, 5.0), tx.radius_m)


def split(radials: range, count: int) -> list[range]:
    """Into so many equal parts, or fewer if there are too few."""
    ends = np.unique(np.linspace(radials.start, radials.stop, count + 1).round().astype(int)).tolist()
    return [range(start, stop) for start, stop in pairwise(ends)]


class FanPlan(NamedTuple):
    """`count` radials of `steps` steps, for about `cells` cells."""

    step_m: float
    steps: int
    count: int  # type: ignore[assignment]
    cells: float

    @classmethod
    def of(cls, tx: Transmitter, grid: MapGrid, dem: Dem, link_step_m: float | None) -> "FanPlan":
        """`grid` is the part of the map round the transmitter."""
        step_m = float(tx.radius_m / dem.step_counts(spokes_of(tx), link_step_m).max())
        cell_m = float(grid.cell_sides_m.min())
        # As close as the terrain needs, but a coarser map should also be quicker, and a finer one show no
        # spokes.
        spacing_m = min(max(2 * step_m, cell_m / 4), cell_m)
        steps, count = math.ceil(tx.radius_m / step_m) + 1, 2 * math.pi * tx.radius_m / spacing_m
        # On a small map most cells lie where a radial passes far from them; and more radials cost little.
        count = max(count, min(4 * count, _CHEAP_SAMPLES / steps))
        count = 4 * max(math.ceil(count / 4), 90)
        if (samples := count * steps) > MAX_MAP_SAMPLES and tx.params.method in HORIZON_METHODS:
            raise LimitError(
                f"The map would take {samples:,} samples of the DEM, past the limit of {MAX_MAP_SAMPLES:,}: "
                f"set `step_m` to {math.ceil(1.05 * step_m * samples / MAX_MAP_SAMPLES)}m or more, or lower "
                f"`radius_m`."
            )
        return cls(step_m, steps, count, grid.width * grid.height * math.pi / 4)

    def cost_s(self, method: str, channels: int) -> float:
        if method in HORIZON_METHODS:
            return self.count * self.steps * _SAMPLE_S + channels * self.cells * _SWEPT_CELL_S
        return channels * self.cells * (_SOLVED_CELL_S if method in SLOW_METHODS else self.steps * _SAMPLE_S)

    def wedges(self, radials: range) -> list[range]:
        """Some of the radials, in as many parts as memory and the cache ask for."""
        most = min(max(_WEDGE_SAMPLES / self.steps, _LEAST_WEDGE_RADIALS), _MOST_WEDGE_SAMPLES / self.steps)
        return split(
            radials, math.ceil(len(radials) / min(most, _WEDGE_CELLS * self.count / max(self.cells, 1)))
        )
