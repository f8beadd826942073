"""The cells in which a radio would have a served link with a given site, for many sites.

These sweeps only propose cells. They use fewer radials than a coverage map, and leave out reflections.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray
from ..errors import LimitError
from ..files.raster.interface import Window
from ..inputs.transmitters import Transmitter
from ..limits import MAX_SEARCH_SAMPLES
from ..parallel import on_cluster, on_cores
from ..terrain.dem import Dem
from .budget_planes import IS_SERVED
from .cells import Manner
from .fan_plan import FanPlan
from .layout import MapGrid
from .pieces import Piece, fill_piece
from .region import RunOptions

# A task is short enough for progress and cancelling, and much longer than its start-up time.
_TASK_S = 0.3


class Footprint(NamedTuple):
    """The served cells within a window of the grid, with eight cells in each byte."""

    window: Window
    bits: NDArray[np.uint8]

    @classmethod
    def of(cls, is_served: BoolArray, window: Window) -> "Footprint":
        """Return the footprint of a window's cells, cut to the cells that are served."""
        rows, cols = (np.flatnonzero(is_served.any(axis=axis)) for axis in (1, 0))
        if not len(rows):
            return NOWHERE
        own = Window(int(cols[0]), int(rows[0]), int(cols[-1] - cols[0]) + 1, int(rows[-1] - rows[0]) + 1)
        placed = own._replace(col=window.col + own.col, row=window.row + own.row)
        return cls(placed, np.packbits(is_served[own.slices]))

    @property
    def cells(self) -> BoolArray:
        """Whether each cell of the window is served."""
        _, _, width, height = self.window
        return np.unpackbits(self.bits, count=width * height).reshape(height, width).view(bool)

    def has(self, row: int, col: int) -> bool:
        left, top, width, height = self.window
        at = (row - top) * width + col - left
        return (
            top <= row < top + height
            and left <= col < left + width
            and bool(self.bits[at >> 3] << (at & 7) & 128)
        )


NOWHERE = Footprint(Window(0, 0, 0, 0), np.empty(0, np.uint8))


def _piece(tx: Transmitter, grid: MapGrid, dem: Dem, step_m: float | None) -> Piece | None:
    dem.fetch_around(tx.site, tx.radius_m)
    window = grid.window_around(tx.site, tx.radius_m)
    if not window.width * window.height:
        return None
    plan = FanPlan.of(tx, grid.part(window), dem, step_m, is_rough=True)
    return Piece([{1: tx}], window, plan, range(plan.count), plan.cost_s(tx.params.method, 1), [])


def _sweep(sites: Sequence[Transmitter], grid: MapGrid, dem: Dem, step_m: float | None) -> list[Footprint]:
    found = []
    for tx in sites:
        if (piece := _piece(tx, grid, dem, step_m)) is None:
            found.append(NOWHERE)
            continue
        (cells,) = fill_piece(piece, grid, dem, Manner(step_m, inward=True, of_budget=(IS_SERVED,)))
        is_served = np.zeros(cells.grid.shape, bool)
        for indexes, planes in cells.found:
            is_served.ravel()[indexes] = planes[IS_SERVED] > 0
        found.append(Footprint.of(is_served, piece.window))
    return found


def footprints(
    sites: Sequence[Transmitter], grid: MapGrid, dem: Dem, step_m: float | None, run: RunOptions
) -> Iterator[Footprint]:
    """Yield the footprint of each site. The receiver of a site's parameters is the radio in the cells."""
    first = next(filter(None, (_piece(each, grid, dem, step_m) for each in sites)), None)
    if first is None:
        yield from [NOWHERE] * len(sites)
        return
    if (samples := len(sites) * first.plan.count * first.plan.steps) > MAX_SEARCH_SAMPLES:
        coarser_m = math.ceil(first.plan.step_m * math.sqrt(samples / MAX_SEARCH_SAMPLES) * 1.05)
        raise LimitError(
            f"The search would need {samples:,} samples of the DEM, which exceeds the limit of "
            f"{MAX_SEARCH_SAMPLES:,}. Set `step_m` to {coarser_m}m and `resolution_m` to {2 * coarser_m}m or "
            "more, or reduce `within_m`."
        )
    at_once = math.ceil(_TASK_S / first.cost_s)
    tasks = [sites[start : start + at_once] for start in range(0, len(sites), at_once)]
    work = partial(_sweep, grid=grid, dem=dem, step_m=step_m)
    if run.client:
        results = on_cluster(work, tasks, run.progress, run.client)
    else:
        results = on_cores(work, tasks, run.progress, run.workers, len(sites) * first.cost_s)
    with closing(results):
        for each in results:
            yield from each
