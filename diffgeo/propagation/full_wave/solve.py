"""The full-wave loss of one path, computed on finer and finer grids until two of them agree."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...errors import CancelledError
from ...limits import MAX_FULL_WAVE_CELLS, MAX_FULL_WAVE_WORK
from ...progress import Progress, part_of
from ..diffraction.spherical import LAND, SEA, Wave
from .grid import SolverGrid, choose_grid
from .march import March, OverEdges, OverGround
from .solver_path import SolverPath

MAX_SLOPE = math.tan(math.radians(15))
# Above this loss, the reflection from the absorbing layer can be as strong as the signal.
FLOOR_DB = 180.0
AGREEMENT_DB = 0.25
_FINENESS = (0.8, 1.1, 1.5, 2.1, 3.0, 4.0)
_MAX_PHASE_ERROR_RAD = 0.2


class SolverFailure(Enum):
    """Reasons why the solver gives no loss. Each value is a short note and a full explanation."""

    STEEP = (
        "rays too steep",
        "the rays are too steep for a parabolic equation. The limit is 15 degrees, or less for the ground "
        "reflection on a short path. Choose another method.",
    )
    GROUNDED = (
        "antenna on the ground",
        "the field is zero at ground level. Raise both antennas above the ground.",
    )
    TOO_LARGE = (
        "grid too large",
        "its grid would be too large for this frequency and terrain. A longer `step_m` smooths the ground "
        "and needs fewer cells.",
    )
    FLOOR = (
        "below the numerical floor",
        f"the loss is more than {FLOOR_DB:g} dB, so the signal is below the solver's numerical floor.",
    )
    NOT_CONVERGED = (
        "did not converge",
        f"results on finer grids did not agree within {AGREEMENT_DB:g} dB. This happens in a null or in a "
        "very deep shadow.",
    )


class Solution(NamedTuple):
    """The solver's loss, or NaN and the reason for the failure."""

    loss_db: float
    failure: SolverFailure | None = None


def _impedance(ground: tuple[float, float], wavelength_m: float) -> complex:
    """Return the surface impedance Δ for vertical polarization at grazing angles."""
    permittivity = complex(ground[0], 60 * wavelength_m * ground[1])
    return complex((permittivity - 1) ** 0.5 / permittivity)


def marches(path: SolverPath, grid: SolverGrid, wave: Wave, as_edges: bool) -> list[tuple[float, March]]:
    """Return the solver runs of a path, each with a weight. The path's loss is their weighted sum."""
    if as_edges:
        return [(1.0, OverEdges(path, grid))]
    if not wave.vertical:
        return [(1.0, OverGround(path, grid, None))]
    return [
        (fraction, OverGround(path, grid, _impedance(ground, path.wavelength_m)))
        for fraction, ground in ((1 - wave.sea_fraction, LAND), (wave.sea_fraction, SEA))
        if fraction
    ]


def fits(grid: SolverGrid) -> bool:
    """Return whether a grid is within the limits on size and work."""
    return grid.count <= MAX_FULL_WAVE_CELLS and grid.work <= MAX_FULL_WAVE_WORK


def _failure_before_solving(path: SolverPath, wave: Wave, as_edges: bool) -> SolverFailure | None:
    if np.abs(path.string_slopes + path.direct_slope).max() > MAX_SLOPE:
        return SolverFailure.STEEP
    if as_edges:
        return None
    if not wave.vertical and path.antenna_heights_m.min() <= 0:
        return SolverFailure.GROUNDED
    if len(path.string_slopes) == 1:
        # The equation drops the fourth power of the angle from a ray's length, which would shift the lobes.
        bounce, direct = (
            path.antenna_heights_m.sum() / path.distance_m,
            np.ptp(path.antenna_heights_m) / path.distance_m,
        )
        error_rad = path.wavenumber_per_m * path.distance_m * (bounce**4 - direct**4) / 8
        if bounce > MAX_SLOPE or error_rad > _MAX_PHASE_ERROR_RAD:
            return SolverFailure.STEEP
    return None


def _loss_db(path: SolverPath, grid: SolverGrid, wave: Wave, as_edges: bool, progress: Progress) -> float:
    def watch(stop: int, _: object) -> None:
        if stop % 16 == 0:
            progress(stop / len(grid.stops_m))

    return sum(fraction * march.loss_db(watch) for fraction, march in marches(path, grid, wave, as_edges))


def _losses_db(
    run: Callable[[SolverGrid, Progress], float], grids: list[SolverGrid], progress: Progress
) -> Iterator[float]:
    """Yield the loss on each grid in turn. The first two are always needed, so they run in parallel."""
    stopped = threading.Event()

    def go_on(_: float) -> None:
        if stopped.is_set():
            raise CancelledError("Cancelled.")

    with ThreadPoolExecutor(1) as pool:
        coarse = pool.submit(run, grids[0], go_on)
        try:
            fine_db = run(grids[1], part_of(progress, 0, 0.7))
        except BaseException:
            stopped.set()
            raise
    yield from (coarse.result(), fine_db)
    for more, grid in enumerate(grids[2:]):
        yield run(grid, part_of(progress, 1 - 0.3 / 2**more, 1 - 0.15 / 2**more))


def solve(path: SolverPath, wave: Wave, as_edges: bool, progress: Progress) -> Solution:
    """Return the full-wave loss of one path. `wave` gives the polarization and the kind of ground."""
    if failure := _failure_before_solving(path, wave, as_edges):
        return Solution(math.nan, failure)
    grids = [grid for grid in (choose_grid(path, as_edges, each) for each in _FINENESS) if fits(grid)]
    if len(grids) < 2:
        return Solution(math.nan, SolverFailure.TOO_LARGE)
    losses_db = _losses_db(lambda grid, stage: _loss_db(path, grid, wave, as_edges, stage), grids, progress)
    for coarse_db, fine_db in pairwise(losses_db):
        if min(coarse_db, fine_db) > FLOOR_DB:
            return Solution(math.nan, SolverFailure.FLOOR)
        if abs(fine_db - coarse_db) <= AGREEMENT_DB:
            return Solution(fine_db)
    return Solution(math.nan, SolverFailure.NOT_CONVERGED)
