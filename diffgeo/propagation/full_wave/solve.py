"""The loss of one path, on finer grids until two agree; or the reason why there is none to trust."""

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
from .course import Course
from .grid import SolverGrid, choose_grid
from .march import March, OverEdges, OverGround

MAX_SLOPE = math.tan(math.radians(15))
# Beyond this, the absorbing layer's own echo can be as strong as the signal.
FLOOR_DB = 180.0
AGREEMENT_DB = 0.25
_FINENESS = (0.8, 1.1, 1.5, 2.1, 3.0, 4.0)
_MAX_PHASE_ERROR_RAD = 0.2


class SolverFailure(Enum):
    """Why the solver gives no loss, briefly and in full."""

    STEEP = (
        "rays too steep",
        "the rays are too steep for a parabolic equation (over 15 degrees, or less for the ground reflection "
        "on a short path). Choose another method.",
    )
    GROUNDED = "antenna on the ground", "the field vanishes on the ground itself. Raise each antenna off it."
    TOO_LARGE = (
        "grid too large",
        "its grid would be too large for this frequency and terrain. A longer `step_m` smooths the ground "
        "and needs fewer cells.",
    )
    FLOOR = "under the numerical floor", f"the loss is over {FLOOR_DB:g} dB, which is its numerical floor."
    UNSETTLED = (
        "did not converge",
        f"finer grids did not agree within {AGREEMENT_DB:g} dB, as happens in a null or a very deep shadow.",
    )


class Solution(NamedTuple):
    """A loss, or NaN and the doubt."""

    loss_db: float
    doubt: SolverFailure | None = None


def _impedance(ground: tuple[float, float], wavelength_m: float) -> complex:
    """Δ for vertical polarization at grazing angles."""
    permittivity = complex(ground[0], 60 * wavelength_m * ground[1])
    return complex((permittivity - 1) ** 0.5 / permittivity)


def marches(course: Course, grid: SolverGrid, wave: Wave, as_edges: bool) -> list[tuple[float, March]]:
    """The marches whose losses, each times its share, add up to the path's."""
    if as_edges:
        return [(1.0, OverEdges(course, grid))]
    if not wave.vertical:
        return [(1.0, OverGround(course, grid, None))]
    return [
        (share, OverGround(course, grid, _impedance(ground, course.wavelength_m)))
        for share, ground in ((1 - wave.sea_fraction, LAND), (wave.sea_fraction, SEA))
        if share
    ]


def fits(grid: SolverGrid) -> bool:
    """Whether a grid is within the limits."""
    return grid.count <= MAX_FULL_WAVE_CELLS and grid.work <= MAX_FULL_WAVE_WORK


def _doubt_beforehand(course: Course, wave: Wave, as_edges: bool) -> SolverFailure | None:
    if np.abs(course.string_slopes + course.direct_slope).max() > MAX_SLOPE:
        return SolverFailure.STEEP
    if as_edges:
        return None
    if not wave.vertical and course.masts_m.min() <= 0:
        return SolverFailure.GROUNDED
    if len(course.string_slopes) == 1:
        # The equation drops the fourth power of the angle from a ray's length, which would shift the lobes.
        bounce, direct = course.masts_m.sum() / course.distance_m, np.ptp(course.masts_m) / course.distance_m
        error_rad = course.wavenumber_per_m * course.distance_m * (bounce**4 - direct**4) / 8
        if bounce > MAX_SLOPE or error_rad > _MAX_PHASE_ERROR_RAD:
            return SolverFailure.STEEP
    return None


def _loss_db(course: Course, grid: SolverGrid, wave: Wave, as_edges: bool, progress: Progress) -> float:
    def watch(stop: int, _: object) -> None:
        if stop % 16 == 0:
            progress(stop / len(grid.stops_m))

    return sum(share * march.loss_db(watch) for share, march in marches(course, grid, wave, as_edges))


def _losses_db(
    run: Callable[[SolverGrid, Progress], float], grids: list[SolverGrid], progress: Progress
) -> Iterator[float]:
    """On each grid in turn. The first two are always needed, so they run side by side."""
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


def solve(course: Course, wave: Wave, as_edges: bool, progress: Progress) -> Solution:
    """`wave` gives the polarization and the kind of ground."""
    if doubt := _doubt_beforehand(course, wave, as_edges):
        return Solution(math.nan, doubt)
    grids = [grid for grid in (choose_grid(course, as_edges, each) for each in _FINENESS) if fits(grid)]
    if len(grids) < 2:
        return Solution(math.nan, SolverFailure.TOO_LARGE)
    losses_db = _losses_db(lambda grid, stage: _loss_db(course, grid, wave, as_edges, stage), grids, progress)
    for coarse_db, fine_db in pairwise(losses_db):
        if min(coarse_db, fine_db) > FLOOR_DB:
            return Solution(math.nan, SolverFailure.FLOOR)
        if abs(fine_db - coarse_db) <= AGREEMENT_DB:
            return Solution(fine_db)
    return Solution(math.nan, SolverFailure.UNSETTLED)
