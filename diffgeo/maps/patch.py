"""The map of one transmitter, as whole arrays on a given grid."""

from collections import Counter
from operator import itemgetter
from typing import NamedTuple

from ..arrays import FloatArray
from ..errors import PathError
from ..files.raster.interface import Window
from ..inputs.transmitters import Transmitter
from ..progress import Progress, quiet
from ..terrain.dem import Dem
from .budget_planes import ALLOWANCE, PLANNING
from .cells import Manner
from .derived import Recipe, basic_bands
from .layout import MapGrid
from .region import RunOptions, map_region


class Patch(NamedTuple):
    """One transmitter's bands in a window of the map.

    `cells` is the number of cells within the radius, and `counts` has the number of cells for each warning.
    """

    window: Window
    bands: dict[str, FloatArray]
    cells: int
    counts: Counter[str]
    notes: list[str]


def _of_budget(tx: Transmitter) -> tuple[str, ...]:
    return ALLOWANCE, *[PLANNING] * tx.params.has_margin


def patch_bands(tx: Transmitter) -> dict[str, Recipe]:
    """Return the bands of a transmitter's patch."""
    return basic_bands(tx) | {name: itemgetter(name) for name in _of_budget(tx)}


def patch_of(
    tx: Transmitter,
    grid: MapGrid,
    dem: Dem,
    step_m: float | None,
    progress: Progress = quiet,
    workers: int | None = None,
    inward: bool = False,
) -> Patch:
    """Compute the cells of the grid within the transmitter's radius. With `inward`, the cells transmit."""
    manner = Manner(step_m, inward=inward, of_budget=_of_budget(tx))
    region = map_region({1: tx}, patch_bands(tx), grid, dem, manner, RunOptions(progress, workers))
    (tally,) = region.tallies.values()
    if tally.failure:
        raise PathError(tally.failure)
    return Patch(
        Window(0, 0, grid.width, grid.height), dict(region.bands), tally.cells, tally.counts, tally.notes
    )
