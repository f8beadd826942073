"""Analysis of many links on plain arrays, shared by the layer functions and the QGIS plugin."""

from collections import deque
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..errors import WARNING_SEPARATOR, DemError, InputError
from ..fields import ALL_FIELDS
from ..inputs.links import Links
from ..inputs.parameters.arrays import ParameterArrays, to_heights_above_ground, without_repeats
from ..limits import MAX_PATH_M, MAX_PATH_SAMPLES, MIN_PATH_M
from ..parallel import on_cluster, on_cores
from ..progress import Progress, quiet
from ..propagation.methods import MODELS
from ..terrain.dem import Dem
from ..terrain.geodesic import Routes
from ..terrain.profile import length_problem
from ..terrain.site import Site
from .chunks import chunks_of, windows_of
from .evaluate import Columns, evaluate
from .failed_links import record_of_failed
from .request import LinkRequest
from .start import start_analysis

if TYPE_CHECKING:
    from distributed import Client

_LINKS_PER_TASK = 2000
# A part is small enough that the workers still have work after it has been written.
_LINKS_PER_PART = 4096
# The approximate time on one core for a sample, and for a link with a slow method.
_SAMPLE_S, _SLOW_LINK_S = 1e-7, 0.1


def analyze_batch(
    links: Links,
    dem: Dem,
    request: LinkRequest,
    *,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: "Client | None" = None,
) -> Columns:
    """Return the requested fields as columns in the order of the links, with NaN or None for null.

    If a link fails, the reason is in its `error` field. The other links are still computed.
    """
    parts = analyze_in_parts(
        links, dem, request, step_m=step_m, progress=progress, workers=workers, client=client
    )
    return gathered(parts, with_own_ranges(request, links).names, len(links))


def with_own_ranges(request: LinkRequest, links: Links) -> LinkRequest:
    """Return the request, with the range fields added if any link specifies a DEM error."""
    return replace(request, own_ranges=request.own_ranges or links.has_dem_error_values)


def gathered(parts: Iterable[Columns], names: Iterable[str], count: int) -> Columns:
    """Join the parts from `analyze_in_parts` into one table with these fields for all `count` links."""
    table, start = _null_columns(names, count), 0
    for part in parts:
        rows = slice(start, start + len(part["error"]))
        for name, values in table.items():
            values[rows] = part[name]
        start = rows.stop
    return table


def analyze_in_parts(
    links: Links,
    dem: Dem,
    request: LinkRequest,
    *,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: "Client | None" = None,
) -> Generator[Columns, None, None]:
    """Yield the results of `analyze_batch` in order, a few thousand links at a time.

    Only two windows of results (see `windows_of`) are in memory at once.
    """
    dem.roles.check_others(request.params.rasters)
    request = with_own_ranges(request, links)
    errors = _impossible_ends(links.ends) | links.found.errors
    windows = windows_of(len(links))
    is_good = np.ones(len(links), dtype=bool)
    is_good[list(errors)] = False
    good_rows = (window.start + np.flatnonzero(is_good[window]) for window in windows)
    if client is None:
        tasks, results = _on_cores(links, good_rows, dem, request, step_m, errors, progress, workers)
    else:
        tasks = [_tasks_by_location(links.ends, rows) for rows in good_rows]
        work = partial(analyze_batch, dem=dem, request=request, step_m=step_m, workers=1)
        results = on_cluster(work, [links.subset(task) for task in chain(*tasks)], progress, client)
    finished: deque[Columns] = deque()
    with closing(results):
        for window, window_tasks in zip(windows, tasks, strict=True):
            count, waiting, done = window.stop - window.start, len(finished), 0
            of_tasks = []
            for rows, columns in zip(window_tasks, results, strict=False):
                of_tasks.append(columns)
                done += len(rows)
                # The previous window's parts are yielded gradually, so no worker waits while they are
                # written.
                while len(finished) > waiting * (1 - done / count):
                    yield finished.popleft()
            table = _in_row_order(of_tasks, window_tasks, window, request)
            _add_findings(table, window, errors, links, dem, request)
            finished.extend(
                {name: values[start : start + _LINKS_PER_PART] for name, values in table.items()}
                for start in range(0, count, _LINKS_PER_PART)
            )
        # This completes the progress, and ends the workers.
        next(results, None)
    yield from finished


def _in_row_order(
    of_tasks: list[Columns], tasks: list[IntArray], window: slice, request: LinkRequest
) -> Columns:
    """Return a window's results in row order. This empties `of_tasks`. A row that is in no task is null."""
    table = null_columns(request, window.stop - window.start)
    if tasks:
        indices = np.concatenate(tasks).astype(np.intp) - window.start
        # One field at a time, so that the data stays in the processor's cache.
        for name, values in table.items():
            # Links with their own settings may not have this field. It then stays null.
            found = [each.pop(name, values[: len(rows)]) for each, rows in zip(of_tasks, tasks, strict=True)]
            values[indices] = np.concatenate(found)
    return table


def _add_findings(
    table: Columns, window: slice, errors: Mapping[int, str], links: Links, dem: Dem, request: LinkRequest
) -> None:
    """Add the earlier errors and warnings to a window's results, and record the inputs of failed links."""
    rows, texts = range(window.start, window.stop), links.found.row_warnings
    for row in filter(errors.__contains__, rows):
        table["error"][row - rows.start] = errors[row]
    failed = np.flatnonzero(table["error"].astype(bool))
    if request.is_recorded and len(failed):
        for name, values in record_of_failed(links.subset(failed + rows.start), dem, request).items():
            table[name][failed] = values
    for row in filter(texts.__contains__, rows):
        both = texts[row], table["warnings"][row - rows.start]
        table["warnings"][row - rows.start] = WARNING_SEPARATOR.join(filter(None, both))


def null_columns(request: LinkRequest, count: int) -> Columns:
    """Return the requested fields with all values null."""
    return _null_columns(request.names, count)


def _null_columns(names: Iterable[str], count: int) -> Columns:
    return {
        name: np.full(count, np.nan)
        if ALL_FIELDS[name].kind in (float, int)
        else np.empty(count, dtype=object)
        for name in names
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


def _tasks_by_location(ends: FloatArray, rows: IntArray) -> list[IntArray]:
    """Split the rows into tasks for a cluster, so that each worker reads few tiles.

    The links are halved repeatedly across the longer side of their extent.
    """
    if len(rows) <= _LINKS_PER_TASK:
        return [rows] if len(rows) else []
    middles = ends[rows, :2] + ends[rows, 2:]
    ordered = rows[np.argsort(middles[:, np.ptp(middles, axis=0).argmax()], kind="stable")]
    return [task for half in np.array_split(ordered, 2) for task in _tasks_by_location(ends, half)]


class _Chunk(NamedTuple):
    """Links that have the same settings and are computed together. All chunks of a job stay in memory."""

    rows: IntArray
    azimuth_deg: FloatArray
    distance_m: FloatArray
    counts: IntArray
    request: LinkRequest

    def some(self, at: IntArray) -> "_Chunk":
        return _Chunk(self.rows[at], self.azimuth_deg[at], self.distance_m[at], self.counts[at], self.request)


class _Shared(NamedTuple):
    """The data that each worker has from the start, so that only a chunk's number must be sent to it."""

    chunks: list[_Chunk]
    ends: FloatArray
    # An input that is the same for all links has one value.
    radio: ParameterArrays
    has_ignored_cell: BoolArray
    dem: Dem


def _on_cores(
    links: Links,
    good_rows: Iterable[IntArray],
    dem: Dem,
    request: LinkRequest,
    step_m: float | None,
    errors: dict[int, str],
    progress: Progress,
    workers: int | None,
) -> tuple[list[list[IntArray]], Generator[Columns, None, None]]:
    """Return the rows of each window's chunks, and a generator of the results of all chunks.

    Links with an invalid length are added to `errors`.
    """
    by_window = [
        [
            chunk
            for some, params in (links.batches(rows, request.params) if len(rows) else ())
            for chunk in _chunks(links, some, dem, replace(request, params=params), step_m, errors)
        ]
        for rows in good_rows
    ]
    chunks = list(chain(*by_window))
    cost_s = sum(
        _SLOW_LINK_S * len(each.rows) if each.request.params.is_slow else _SAMPLE_S * each.counts.sum()
        for each in chunks
    )
    radio = without_repeats(links.radio)
    work = partial(_analyze_numbered, _Shared(chunks, links.ends, radio, links.has_ignored_cell, dem))
    results = on_cores(work, range(len(chunks)), progress, workers, cost_s)
    return [[chunk.rows for chunk in each] for each in by_window], results


def _chunks(
    links: Links, rows: IntArray, dem: Dem, request: LinkRequest, step_m: float | None, errors: dict[int, str]
) -> list[_Chunk]:
    routes = Routes.between(*links.ends[rows].T)
    fits = (routes.distance_m >= MIN_PATH_M) & (routes.distance_m <= MAX_PATH_M)
    dem.fetch(routes[fits])
    counts = dem.step_counts(routes, step_m)
    fits &= counts < MAX_PATH_SAMPLES
    for row in np.flatnonzero(~fits).tolist():
        if problem := length_problem(routes.distance_m[row], counts[row] + 1):
            errors[int(rows[row])] = str(dem.explained(problem, routes[row : row + 1]))
    routes, whole_counts = routes[fits], counts[fits].astype(np.int32)
    whole = _Chunk(rows[fits].astype(np.int32), routes.azimuth_deg, routes.distance_m, whole_counts, request)
    return [whole.some(indices) for indices in chunks_of(routes, whole_counts, request.params.is_slow)]


def _analyze_numbered(shared: _Shared, number: int) -> Columns:
    return _analyze_chunk(shared, shared.chunks[number])


def _analyze_chunk(shared: _Shared, chunk: _Chunk) -> Columns:
    rows, counts, request, dem = chunk.rows, chunk.counts.astype(int), chunk.request, shared.dem
    routes = Routes(shared.ends[rows, 0], shared.ends[rows, 1], chunk.azimuth_deg, chunk.distance_m)
    radio = {
        name: each[rows] if len(each) > 1 else each.repeat(len(rows)) for name, each in shared.radio.items()
    }
    try:
        ground = dem.sample(routes, counts)
    except DemError as error:
        if len(routes) == 1:
            return null_columns(request, 1) | {"error": np.array([str(error)], dtype=object)}
        # A damaged tile fails only the links that cross it.
        indices = np.array_split(np.arange(len(rows)), 2)
        halves = [_analyze_chunk(shared, chunk.some(half)) for half in indices]
        return {name: np.concatenate([half[name] for half in halves]) for name in request.names}
    radio, height_findings = to_heights_above_ground(
        radio, ground.elevation_m[:, 0], ground.elevation_m[:, -1]
    )
    errors = height_findings.errors | {row: str(failure) for row, failure in ground.errors.items()}
    for row, text in height_findings.row_warnings.items():
        ground.warnings[row].append(text)
    good = np.setdiff1d(np.arange(len(rows)), list(errors)) if errors else slice(None)
    if len(errors) == len(rows):
        return _of_all_rows({}, good, errors, request, len(rows))
    if errors:
        routes, radio = routes[good], {name: values[good] for name, values in radio.items()}
    clutter_m = None if ground.clutter_m is None else ground.clutter_m[good]
    analysis = start_analysis(
        ground.x_m[good],
        ground.elevation_m[good],
        clutter_m,
        ground.inner_count[good],
        radio,
        request.params,
        routes.middle_lat if request.with_weather or request.params.method in MODELS else None,
        water=dem.water_along(routes, ground.x_m[good]),
    )
    has_ignored_cell = shared.has_ignored_cell[rows]
    has_ignored_cell[list(height_findings.incomplete)] = True
    columns, _ = evaluate(analysis, radio, request, routes, has_ignored_cell[good])
    columns = _of_all_rows(columns, good, errors, request, len(rows))
    all_texts, columns["warnings"] = columns["warnings"], np.empty(len(rows), dtype=object)
    for row in {*np.flatnonzero(all_texts).tolist(), *ground.warnings} - errors.keys():
        columns["warnings"][row] = (
            WARNING_SEPARATOR.join((*ground.warnings.get(row, ()), *all_texts[row])) or None
        )
    return columns


def _of_all_rows(
    of_good: Columns, good: IntArray | slice, errors: Mapping[int, str], request: LinkRequest, count: int
) -> Columns:
    """Return every requested field of `count` links, from the good links' results and the others' errors."""
    if not errors:
        return of_good | _null_columns((name for name in request.names if name not in of_good), count)
    columns = null_columns(request, count)
    for name, values in of_good.items():
        columns[name][good] = values
    for row, reason in errors.items():
        columns["error"][row] = reason
    return columns
