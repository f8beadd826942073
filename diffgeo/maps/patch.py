"""The map of one transmitter, on a given grid."""

from collections import Counter
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..errors import PathError
from ..files.raster.interface import Window
from ..inputs.ignored import ignored_inputs
from ..inputs.transmitters import Transmitter
from ..progress import Progress, part_of, quiet
from ..propagation.cautions import ONE_OBSTACLE_METHODS, ROUNDED
from ..propagation.methods import HORIZON_METHODS
from ..terrain.clutter import HOLDS_CANOPY
from ..terrain.dem import Dem, over_canopy, source_notes
from ..terrain.geodesic import Routes
from .cells import Cells
from .layout import MapGrid
from .link_fill import fill_by_links
from .radial_fill import RadialFill


class Patch(NamedTuple):
    """One transmitter's bands in a window of the map. `counts` is out of its `cells` within the radius."""

    window: Window
    bands: dict[str, FloatArray]
    cells: int
    counts: Counter[str]
    notes: list[str]


def _unit_doubts(dem: Dem, spokes: Routes, missing: BoolArray) -> list[str]:
    """The first sign, in the first void on each spoke, that the DEM is read in the wrong unit."""
    first_void_m = spokes.distance_m * missing.argmax(axis=1) / (missing.shape[1] - 1)
    places = (spokes.site_at(row, first_void_m[row]) for row in np.flatnonzero(missing.any(axis=1)).tolist())
    return list(islice(filter(None, map(dem.ground.unit_doubt, places)), 1))


def _notes(dem: Dem, tx: Transmitter, spokes: Routes) -> list[str]:
    """What holds for the whole map."""
    crossings = dem.ground.crossings(spokes)
    heights_m = dem.ground.heights_along(spokes, np.tile(np.linspace(0, 1, 50), (len(spokes), 1)), crossings)
    lowest_m = np.fmin.reduce(heights_m, axis=1)
    # The deepest spoke speaks for all.
    lowest_m[np.arange(len(spokes)) != np.nan_to_num(lowest_m).argmin()] = 0
    notes = list(dict.fromkeys(note for _, note in source_notes(crossings, lowest_m)))
    notes += _unit_doubts(dem, spokes, np.isnan(heights_m))
    if tx.params.method in ONE_OBSTACLE_METHODS:
        outcome = (
            ": behind separate hills it can be hundreds of dB out" if tx.params.method in ROUNDED else ""
        )
        notes.append(
            f"{tx.params.method} is made for one obstacle, and most paths on a map cross several{outcome}."
        )
    if tx.params.method in ROUNDED and tx.params.method in HORIZON_METHODS:
        notes.append(
            "A radius jumps where the horizon passes from one ridge to another, so a few cells differ from "
            "their own links by 10 dB or more: work out the link before you rely on a cell."
        )
    notes += ignored_inputs(tx.params)
    if tx.params.has_weather:
        notes.append(
            "Of the weather, the map's cells have only the gases: rain and multipath are not in them."
        )
    if tx.params.dem_error_m:
        notes.append("A map has no ranges for the DEM error: only links do.")
    if dem.clutter and not dem.clutter.has_open_ends:
        notes.append("Wherever an antenna is lower than the clutter beside it, the loss depends on the step.")
    if dem.clutter and over_canopy(crossings, len(spokes)).any():
        notes.append(HOLDS_CANOPY)
    return notes


def _within_radius(grid: MapGrid, tx: Transmitter) -> tuple[IntArray, FloatArray, FloatArray]:
    """Flat indexes, distances and azimuths; all of four bytes, since a large map's memory goes to these."""
    east_m, north_m = (each.ravel() for each in grid.offsets_m(tx.site))
    distance_m = np.sqrt(east_m * east_m + north_m * north_m)
    inside = distance_m <= tx.radius_m
    return (
        np.flatnonzero(inside).astype(np.int32),
        distance_m[inside],
        np.arctan2(east_m[inside], north_m[inside]),
    )


def patch_of(
    tx: Transmitter,
    grid: MapGrid,
    dem: Dem,
    step_m: float | None,
    progress: Progress = quiet,
    workers: int | None = None,
    inward: bool = False,
) -> Patch:
    """The cells of the grid within the transmitter's radius.

    With `inward`, the signal goes from each cell to the site, which then can have no antenna pattern.
    """
    window = grid.window_around(tx.site, tx.radius_m)
    spokes = Routes.around(tx.site, np.arange(0, 360, 5.0), tx.radius_m)
    dem.fetch_around(tx.site, tx.radius_m)
    dem.check_site(tx.site)
    cells = Cells(grid.part(window), tx, inward)
    wanted, distance_m, azimuth_rad = _within_radius(cells.grid, tx)
    count, swept_share = len(wanted), 0.0
    if tx.params.method in HORIZON_METHODS:
        swept_share = 0.95
        radials = RadialFill(cells, dem, float(tx.radius_m / dem.step_counts(spokes, step_m).max()), step_m)
        wanted = radials.fill(wanted, distance_m, azimuth_rad, part_of(progress, 0, swept_share), workers)
    fill_by_links(cells, wanted, dem, step_m, part_of(progress, swept_share, 1), workers)
    reasons = [text for text in +cells.counts if " gives no loss: " in text]
    if reasons and np.isnan(cells.bands["loss_db"]).all():
        raise PathError(max(reasons, key=cells.counts.__getitem__))
    return Patch(window, cells.bands, count, +cells.counts, _notes(dem, tx, spokes))
