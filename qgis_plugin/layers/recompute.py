"""Working out a layer's links again: at once if that is quick, and otherwise in the background."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

import numpy as np

from diffgeo import Dem, DiffgeoError, LinkParameters
from diffgeo.arrays import IntArray
from diffgeo.links import Columns, Request, analyze_batch, null_columns
from diffgeo.progress import Progress, part_of, quiet
from diffgeo.propagation import METHODS, SLOW_METHODS
from diffgeo.terrain import Routes

from ..session import Session
from .link_layer import PATH_INPUTS, LinkLayer

_QUICK_LINKS = 200
PENDING = "Not computed yet. If this stays, press Compute Layer in the diffgeo dock."


class Job:
    """Some links of a layer as they are now. `run` touches no QGIS object, so it may go to a thread."""

    def __init__(
        self, session: Session, layer: LinkLayer, ids: Iterable[int] | None, as_computed: bool
    ) -> None:
        self.params, self._step_m = session.settings.params, session.step_m
        features = layer.features(ids)
        self.ids = np.array([feature.id() for feature in features.features], dtype=int)
        self.links = features.links(self.params, as_computed)
        self._methods = np.array(
            features.methods(self.params.method) if as_computed else [self.params.method] * len(features),
            dtype=object,
        )
        for row in np.flatnonzero(~np.isin(self._methods, list(METHODS))).tolist():
            self.links.errors[row] = (
                f"'{self._methods[row]}' is not a method: write one of {', '.join(METHODS)}."
            )
            self._methods[row] = self.params.method

    def is_quick(self, dem: Dem) -> bool:
        if (
            len(self.links) > _QUICK_LINKS
            or self.params.dem_error_m
            or np.isin(self._methods, SLOW_METHODS).any()
        ):
            return False
        ends = self.links.ends
        return not dem.must_fetch(Routes.between(*ends[np.isfinite(ends).all(axis=1)].T))

    def run(self, dem: Dem, progress: Progress = quiet) -> list[tuple[IntArray, Columns]]:
        """Feature ids and their results, for each method in use."""
        parts, methods = [], np.unique(self._methods).tolist()
        for done, method in enumerate(methods):
            rows = np.flatnonzero(self._methods == method)
            links = self.links.subset(rows)
            request = Request.for_links(replace(self.params, method=method), links.radio)
            stage = part_of(progress, done / len(methods), (done + 1) / len(methods))
            parts.append(
                (self.ids[rows], analyze_batch(links, dem, request, step_m=self._step_m, progress=stage))
            )
        return parts


def _inputs(layer: LinkLayer, ids: IntArray, params: LinkParameters) -> set[tuple[int, bytes]]:
    """What each link's results depend on, in a form that can be compared."""
    features = layer.features(ids.tolist())
    links = features.links(params)
    rows = np.column_stack([links.ends, *links.radio.values()])
    return {(each.id(), row.tobytes()) for each, row in zip(features.features, rows, strict=True)}


def recompute_edited(session: Session, layer: LinkLayer, ids: Collection[int]) -> None:
    """Bring edited links up to date, within the undo step of the edit. No stale number is left standing."""
    params = session.settings.params
    try:
        job, dem = Job(session, layer, ids, as_computed=True), session.dem()
        if job.is_quick(dem):
            for some, table in job.run(dem):
                layer.write_results(some.tolist(), table)
            return
    except DiffgeoError as error:
        layer.write_results(list(ids), _without_results(params, len(ids), str(error)))
        raise
    layer.write_results(list(ids), _without_results(params, len(ids), PENDING))
    _in_background(session, layer, job, lambda _: None)


def _without_results(params: LinkParameters, count: int, reason: str) -> Columns:
    table = null_columns(Request(params, headline_only=True), count)
    table["error"][:] = reason
    return table


def recompute_all(session: Session, layer: LinkLayer) -> None:
    """Every link, with the dock's values wherever it has none of its own."""
    layer.check_writable()
    _in_background(session, layer, Job(session, layer, None, as_computed=False), session.say)


def _in_background(session: Session, layer: LinkLayer, job: Job, tell: Callable[[str], None]) -> None:
    dem, layer_id, before = session.dem(), layer.layer.id(), _inputs(layer, job.ids, job.params)

    def store(parts: list[tuple[IntArray, Columns]]) -> None:
        if session.project.mapLayer(layer_id) is None:
            return
        # Links that were edited or removed in the meantime have been dealt with already.
        kept, failures = [fid for fid, _ in before & _inputs(layer, job.ids, job.params)], 0
        if kept:
            with layer.undo_step("Compute links"):
                layer.add_inputs(PATH_INPUTS)
                for ids, table in parts:
                    keep = np.isin(ids, kept)
                    layer.write_results(
                        ids[keep].tolist(), {name: each[keep] for name, each in table.items()}
                    )
                    failures += sum(map(bool, table["error"][keep]))
        failed = f", of which {failures:,} failed (see the column 'error')" if failures else ""
        tell(
            " ".join(
                [f"Links computed: {len(kept):,}{failed}. Save the layer's edits to keep them.", *layer.notes]
            )
        )

    session.tasks.start("diffgeo: links", lambda progress: job.run(dem, progress), store, session.complain)
