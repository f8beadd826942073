"""Many links at once, on plain arrays: what the layer functions and the QGIS plugin share."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..errors import WARNING_SEPARATOR, DemError, InputError
from ..fields import ALL_FIELDS
from ..inputs.links import Links
from ..inputs.parameters.arrays import masts_over
from ..inputs.parameters.link_parameters import LinkParameters
from ..limits import MAX_PATH_M, MAX_PATH_SAMPLES, MIN_PATH_M
from ..parallel import on_cluster, on_cores
from ..progress import Progress, part_of, quiet
from ..propagation.methods import MODELS
from ..terrain.dem import Dem
from ..terrain.geodesic import Routes
from ..terrain.profile import length_problem
from ..terrain.site import Site
from .chunks import chunks_of
from .evaluate import Columns, evaluate
from .failed import record_of_failed
from .request import Request
from .start import start_analysis

_LINKS_PER_TASK = 2000
# What one core takes, roughly.
_SAMPLE_S, _SLOW_LINK_S = 1e-7, 0.1


def analyze_batch(
    links: Links,
    dem: Dem,
    request: Request,
    *,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: Any = None,
) -> Columns:
    """The requested fields as columns in the links' order, with NaN or None for null.

    A link that fails has its reason in `error`, and the others go on.
    """
    dem.roles.check_others(request.params.rasters)
    request = replace(request, own_ranges=request.own_ranges or links.has_own_ranges)
    errors = _impossible_ends(links.ends) | links.found.errors
    rows = np.delete(np.arange(len(links)), np.fromiter(errors, int))
    parts: Iterator[tuple[IntArray, Columns]]
    if client is None:
        parts = chain.from_iterable(
            _one_batch(links, some, dem, replace(request, params=params), step_m, stage, workers)
            for some, params, stage in _stages(links, rows, request, progress)
        )
    else:
        tasks = _by_place(links.ends, rows)
        work = partial(analyze_batch, dem=dem, request=request, step_m=step_m, workers=1)
        parts = zip(
            tasks, on_cluster(work, [links.subset(task) for task in tasks], progress, client), strict=True
        )
    table = null_columns(request, len(links))
    for some, columns in parts:
        for name, values in columns.items():
            table[name][some] = values
    for row, reason in errors.items():
        table["error"][row] = reason
    failed = np.flatnonzero(table["error"].astype(bool))
    if request.is_recorded and len(failed):
        for name, values in record_of_failed(links.subset(failed), dem, request).items():
            table[name][failed] = values
    for row, text in links.found.row_warnings.items():
        table["warnings"][row] = WARNING_SEPARATOR.join(filter(None, (text, table["warnings"][row])))
    return table


def null_columns(request: Request, count: int) -> Columns:
    """The requested fields, all null."""
    return {
        name: np.full(count, np.nan)
        if ALL_FIELDS[name].kind in (float, int)
        else np.full(count, None, dtype=object)
        for name in request.names
    }


def _impossible_ends(ends: FloatArray) -> dict[int, str]:
    errors = {}
    for row in np.flatnonzero(~(np.abs(ends) <= (90, 360, 90, 360)).all(axis=1)).tolist():
        try:
            for lat, lon in ends[row].reshape(2, 2).tolist():
                Site(lat=lat, lon=lon)
        except InputError as error:
            errors[row] = str(error)
    return errors


def _by_place(ends: FloatArray, rows: IntArray) -> list[IntArray]:
    """Tasks for a cluster, by halving across the longer side, so that each worker reads few tiles."""
    if len(rows) <= _LINKS_PER_TASK:
        return [rows] if len(rows) else []
    middles = ends[rows, :2] + ends[rows, 2:]
    ordered = rows[np.argsort(middles[:, np.ptp(middles, axis=0).argmax()], kind="stable")]
    return [task for half in np.array_split(ordered, 2) for task in _by_place(ends, half)]


def _stages(
    links: Links, rows: IntArray, request: Request, progress: Progress
) -> Iterator[tuple[IntArray, LinkParameters, Progress]]:
    """Each batch, with its share of the progress."""
    done = 0
    for some, params in links.batches(rows, request.params) if len(rows) else ():
        yield some, params, part_of(progress, done / len(rows), (done + len(some)) / len(rows))
        done += len(some)


def _one_batch(
    links: Links,
    rows: IntArray,
    dem: Dem,
    request: Request,
    step_m: float | None,
    progress: Progress,
    workers: int | None,
) -> Iterator[tuple[IntArray, Columns]]:
    routes = Routes.between(*links.ends[rows].T)
    fits = (routes.distance_m >= MIN_PATH_M) & (routes.distance_m <= MAX_PATH_M)
    dem.fetch(routes[fits])
    counts = dem.step_counts(routes, step_m)
    fits &= counts < MAX_PATH_SAMPLES
    reasons = [
        str(dem.explained(problem, routes[row : row + 1]))
        for row in np.flatnonzero(~fits).tolist()
        if (problem := length_problem(routes.distance_m[row], counts[row] + 1))
    ]
    yield rows[~fits], {"error": np.array(reasons, dtype=object)}
    rows, routes, whole_counts = rows[fits], routes[fits], counts[fits].astype(int)

    chunks = chunks_of(routes, whole_counts, request.params.is_slow)
    radio = {name: own[rows] for name, own in links.radio.items()}
    whole = _Batch(routes, whole_counts, radio, links.has_ignored_cell[rows])
    cost_s = _SLOW_LINK_S * len(rows) if request.params.is_slow else _SAMPLE_S * whole_counts.sum()
    results = on_cores(partial(_analyze_chunk, whole, dem, request), chunks, progress, workers, cost_s)
    yield from zip((rows[each] for each in chunks), results, strict=True)


class _Batch(NamedTuple):
    routes: Routes
    counts: IntArray
    radio: dict[str, FloatArray]
    has_ignored_cell: BoolArray


@cache
def _keep_freed_memory() -> None:
    """Otherwise glibc returns each chunk's memory to the system, and the next chunk faults it in again.

    It keeps up to twice the largest block of under 32 MiB that was ever freed: see M_TRIM_THRESHOLD.
    """
    np.empty(31 << 20, dtype=np.uint8)


def _analyze_chunk(batch: _Batch, dem: Dem, request: Request, rows: IntArray) -> Columns:
    _keep_freed_memory()
    routes, counts = batch.routes[rows], batch.counts[rows]
    radio = {name: own[rows] for name, own in batch.radio.items()}
    try:
        ground = dem.sample(routes, counts)
    except DemError as error:
        if len(routes) == 1:
            return null_columns(request, 1) | {"error": np.array([str(error)], dtype=object)}
        # A damaged tile fails only the links that cross it.
        halves = [_analyze_chunk(batch, dem, request, half) for half in np.array_split(rows, 2)]
        return {name: np.concatenate([half[name] for half in halves]) for name in request.names}
    radio, of_masts = masts_over(radio, ground.elevation_m[:, 0], ground.elevation_m[:, -1])
    errors = of_masts.errors | {row: str(failure) for row, failure in ground.errors.items()}
    for row, text in of_masts.row_warnings.items():
        ground.warnings[row].append(text)
    good = np.setdiff1d(np.arange(len(routes)), list(errors)) if errors else slice(None)
    columns = null_columns(request, len(routes))
    for row, reason in errors.items():
        columns["error"][row] = reason
    if len(errors) == len(routes):
        return columns
    radio = {name: values[good] for name, values in radio.items()}
    clutter_m = None if ground.clutter_m is None else ground.clutter_m[good]
    analysis = start_analysis(
        ground.x_m[good],
        ground.elevation_m[good],
        clutter_m,
        ground.inner_count[good],
        radio,
        request.params,
        routes[good].middle_lat if request.with_weather or request.params.method in MODELS else None,
        water=dem.water_along(routes[good], ground.x_m[good]),
    )
    has_ignored_cell = batch.has_ignored_cell[rows]
    has_ignored_cell[list(of_masts.incomplete)] = True
    for name, values in evaluate(analysis, radio, request, routes[good], has_ignored_cell[good])[0].items():
        columns[name][good] = values
    all_texts = columns["warnings"].copy()
    columns["warnings"][:] = None
    for row in {*np.flatnonzero(all_texts).tolist(), *ground.warnings} - errors.keys():
        columns["warnings"][row] = (
            WARNING_SEPARATOR.join((*ground.warnings.get(row, ()), *all_texts[row])) or None
        )
    return columns
