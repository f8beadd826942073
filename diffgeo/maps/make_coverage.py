"""Coverage from one transmitter, or the best of many."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError, PathError
from ..inputs.antenna import Antenna
from ..inputs.data_frames import FOLDER, table_in
from ..inputs.parameters import LinkParameters
from ..inputs.radio import on_ground
from ..inputs.transmitters import (
    Transmitter,
    Transmitters,
    left_out,
    numbered,
    server_numbers,
    transmitters_at,
    transmitters_in,
)
from ..limits import MAX_FULL_WAVE_MAP_CELLS, MAX_LINK_MAP_CELLS
from ..parallel import on_cluster
from ..progress import Progress, part_of, quiet
from ..propagation.methods import HORIZON_METHODS, SLOW_METHODS
from ..terrain.dem import Dem
from ..terrain.site import Site
from .layout import MapGrid, check_size, grid_for
from .loss_map import Coverage, warnings_of
from .patch import Patch, patch_of


def coverage(
    dem: Dem,
    tx: Site | Sequence[Site | Transmitter] | Any,
    params: LinkParameters | None = None,
    radius_m: float | None = None,
    *,
    antenna: Antenna | None = None,
    columns: Mapping[str, str] | None = None,
    resolution_m: float | None = None,
    crs: object = None,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: Any = None,
) -> Coverage:
    """The loss to a receiver in each cell within the radius, on the DEM's grid unless told otherwise.

    `tx` is a site; or a list of sites and `Transmitter`s, or a GeoDataFrame of points whose columns override
    the other arguments, and then each cell has the values of its best server. `columns` overrules what its
    headers say, and the map's `inputs` tells what was read. `workers` is the number of
    threads; `client` is a Dask client, to which each transmitter goes as one task.
    """
    given = _transmitters(tx, params or LinkParameters(None), radius_m, antenna, columns)
    if not given.usable:
        raise InputError("There is no transmitter: give at least one.")
    standing, notes = _on_the_terrain(given.usable, dem)
    transmitters = list(standing.values())
    if len({each.params.tx_power_dbm is None for each in transmitters}) > 1:
        raise InputError(
            "Only some transmitters have a power: give each one, or set --tx-power for the rest."
        )
    grid = grid_for(dem, [(each.site, each.radius_m) for each in transmitters], resolution_m, crs)
    check_method(grid, transmitters)
    if client is None:
        stages = (
            part_of(progress, i / len(transmitters), (i + 1) / len(transmitters))
            for i in range(len(transmitters))
        )
        outcomes: Iterator[Patch | PathError] = (
            _outcome(each, grid, dem, step_m, stage, workers)
            for each, stage in zip(transmitters, stages, strict=True)
        )
    else:
        work = partial(_outcome, grid=grid, dem=dem, step_m=step_m, progress=quiet, workers=1)
        outcomes = on_cluster(work, transmitters, progress, client)
    is_one = len(given.usable) == 1 and not given.usable[0].number
    bands, warnings = _best_of(standing, outcomes, grid, is_one)
    # Those that are off the terrain keep their places, by which `best_server` counts.
    listed = [
        standing.get(number, each)
        for number, each in zip(server_numbers(given.usable), given.usable, strict=True)
    ]
    described = [each.described() for each in listed]
    tags = described[0] if len(described) == 1 else {"transmitters": json.dumps(described)}
    tags |= {"step_m": step_m or "half a cell"}
    return Coverage(bands, grid, dem, [*given.warnings, *notes, *warnings], tags, listed, given.inputs)


def check_method(grid: MapGrid, transmitters: Sequence[Transmitter]) -> None:
    """Refuse a map that would take hours link by link."""
    for tx in transmitters:
        if (method := tx.params.method) not in HORIZON_METHODS:
            most_cells = MAX_FULL_WAVE_MAP_CELLS if method in SLOW_METHODS else MAX_LINK_MAP_CELLS
            check_size(
                grid.part(grid.window_around(tx.site, tx.radius_m)),
                most_cells,
                f" for {method}, which runs link by link",
            )


def _transmitters(
    tx: Any,
    params: LinkParameters,
    radius_m: float | None,
    antenna: Antenna | None,
    columns: Mapping[str, str] | None,
) -> Transmitters:
    if isinstance(tx, Transmitters):
        return tx
    if hasattr(tx, "columns"):
        folder = Path(tx.attrs.get(FOLDER, ""))
        return transmitters_in(table_in(tx, columns), params, radius_m, antenna, folder)
    return transmitters_at(
        [tx] if isinstance(tx, Site | Transmitter) else list(tx), params, radius_m, antenna
    )


def _on_the_terrain(
    transmitters: Sequence[Transmitter], dem: Dem
) -> tuple[dict[int, Transmitter], list[str]]:
    """By number, those with ground under them, since a stray one would stretch the map; and the warnings."""
    standing, failures, notes = {}, [], []
    for number, tx in zip(server_numbers(transmitters), transmitters, strict=True):
        who = numbered("Transmitter", number, tx.site.name)
        try:
            dem.fetch_around(tx.site, 1.0)
            params, of_mast = on_ground(tx.params, dem.check_site(tx.site), 0.0)
        except PathError as error:
            failures.append((who, error))
            continue
        standing[number] = replace(tx, params=params)
        notes += [f"{who}: {text}" for text in of_mast]
    if not standing:
        raise failures[0][1]
    return standing, [*left_out(failures), *notes]


def _outcome(
    tx: Transmitter, grid: MapGrid, dem: Dem, step_m: float | None, progress: Progress, workers: int | None
) -> Patch | PathError:
    try:
        return patch_of(tx, grid, dem, step_m, progress, workers)
    except PathError as error:
        return error


def _level(bands: dict[str, FloatArray]) -> FloatArray:
    return bands["received_dbm"] if "received_dbm" in bands else -bands["total_loss_db"]


def _best_of(
    transmitters: Mapping[int, Transmitter],
    outcomes: Iterator[Patch | PathError],
    grid: MapGrid,
    is_one: bool,
) -> tuple[dict[str, FloatArray], list[str]]:
    best: dict[str, FloatArray] = {}
    counts: Counter[str] = Counter()
    notes, cells, failures = [], 0, []
    for (number, tx), patch in zip(transmitters.items(), outcomes, strict=True):
        if isinstance(patch, PathError):
            failures.append(patch)
            notes += left_out([(numbered("Transmitter", number, tx.site.name), patch)])
            continue
        counts, notes, cells = counts + patch.counts, notes + patch.notes, cells + patch.cells
        if is_one:
            best = patch.bands
            continue
        names = (*patch.bands, "best_server", "server_count")
        best = best or {name: np.full(grid.shape, np.nan, np.float32) for name in names}
        _merge(
            {name: band[patch.window.slices] for name, band in best.items()}, patch.bands, number, tx.params
        )
    if not best:
        raise failures[0]
    return best, [*dict.fromkeys(notes), *warnings_of(counts, cells)]


def _merge(
    best: dict[str, FloatArray], own: dict[str, FloatArray], number: int, params: LinkParameters
) -> None:
    level = _level(own)
    known = ~np.isnan(level)
    wins = known & ~(_level(best) >= level)
    for name, band in own.items():
        np.copyto(best[name], band, where=wins)
    best["best_server"][wins] = number
    has_budget = "received_dbm" in own and params.sensitivity_dbm is not None
    serves = level >= params.sensitivity_dbm if has_budget else own["line_of_sight"] == 1  # type: ignore[operator]
    np.copyto(best["server_count"], np.nan_to_num(best["server_count"]) + serves, where=known)
