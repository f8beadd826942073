"""The number of radials for a transmitter, and their division into pieces of work."""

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
# These sizes keep the data in the processor's cache, and the Python overhead small.
_WEDGE_SAMPLES, _WEDGE_CELLS = 1_100_000, 300_000
# The hulls need one Python iteration for every few steps, even if there are few radials.
_LEAST_WEDGE_RADIALS, _MOST_WEDGE_SAMPLES = 400, 2_000_000
# Approximate times on one core.
_SAMPLE_S, _SWEPT_CELL_S, _SOLVED_CELL_S = 1e-7, 4e-7, 0.2


def sample_radials_of(tx: Transmitter) -> Routes:
    """Return a few radials that represent the whole circle."""
    return Routes.around(tx.site, np.arange(0, 360, 5.0), tx.radius_m)


def split(radials: range, count: int) -> list[range]:
    """Split the radials into `count` equal parts, or into fewer if there are too few radials."""
    ends = np.unique(np.linspace(radials.start, radials.stop, count + 1).round().astype(int)).tolist()
    return [range(start, stop) for start, stop in pairwise(ends)]


class FanPlan(NamedTuple):
    """`count` radials of `steps` steps, for about `cells` cells."""

    step_m: float
    steps: int
    count: int  # type: ignore[assignment]
    cells: float

    @classmethod
    def of(
        cls, tx: Transmitter, grid: MapGrid, dem: Dem, link_step_m: float | None, is_rough: bool = False
    ) -> "FanPlan":
        """Return the plan for a transmitter. `grid` is the part of the map around it.

        A rough plan is for one of many sweeps, and gets no extra radials.
        """
        step_m = float(tx.radius_m / dem.step_counts(sample_radials_of(tx), link_step_m).max())
        cell_m = float(grid.cell_sides_m.min())
        # The spacing follows the terrain resolution. But a coarser map should be faster, and a finer map
        # should show no radial streaks.
        spacing_m = min(max(2 * step_m, cell_m / 4), cell_m)
        steps, count = math.ceil(tx.radius_m / step_m) + 1, 2 * math.pi * tx.radius_m / spacing_m
        # On a small map most cells are far from a radial, and more radials cost little time.
        count = count if is_rough else max(count, min(4 * count, _CHEAP_SAMPLES / steps))
        count = 4 * max(math.ceil(count / 4), 90)
        if (samples := count * steps) > MAX_MAP_SAMPLES and tx.params.method in HORIZON_METHODS:
            raise LimitError(
                f"The map would need {samples:,} samples of the DEM, which exceeds the limit of "
                f"{MAX_MAP_SAMPLES:,}. Set `step_m` to "
                f"{math.ceil(1.05 * step_m * samples / MAX_MAP_SAMPLES)}m or more, or lower `radius_m`."
            )
        return cls(step_m, steps, count, grid.width * grid.height * math.pi / 4)

    def cost_s(self, method: str, channels: int) -> float:
        if method in HORIZON_METHODS:
            return self.count * self.steps * _SAMPLE_S + channels * self.cells * _SWEPT_CELL_S
        return channels * self.cells * (_SOLVED_CELL_S if method in SLOW_METHODS else self.steps * _SAMPLE_S)

    def wedges(self, radials: range) -> list[range]:
        """Split some radials into parts that fit in memory and in the processor's cache."""
        most = min(max(_WEDGE_SAMPLES / self.steps, _LEAST_WEDGE_RADIALS), _MOST_WEDGE_SAMPLES / self.steps)
        return split(
            radials, math.ceil(len(radials) / min(most, _WEDGE_CELLS * self.count / max(self.cells, 1)))
        )
