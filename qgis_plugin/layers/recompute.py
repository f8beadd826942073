"""Working out a layer's links again: at once if that is quick, and otherwise in the background."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

import numpy as np

from diffgeo import Dem, DiffgeoError, LinkParameters
from diffgeo.arrays import IntArray
from diffgeo.inputs import INPUTS
from diffgeo.links import Columns, Request, analyze_batch, null_columns
from diffgeo.progress import Progress, quiet
from diffgeo.propagation import SLOW_METHODS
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
        params, self._step_m = session.settings.params, session.step_m
        # The dock's method counts as chosen even when it is the default, and so replaces a stored one.
        self.params = replace(params, method=INPUTS["method"].check(params.method))
        features = layer.features(ids)
        self.ids = np.array([feature.id() for feature in features.features], dtype=int)
        self.links = features.links(self.params, as_computed)

    def is_quick(self, dem: Dem) -> bool:
        methods = self.links.methods or (self.params.method,)
        if len(self.links) > _QUICK_LINKS or self.params.dem_error_m or set(methods) & set(SLOW_METHODS):
            return False
        ends = self.links.ends
        return not dem.must_fetch(Routes.between(*ends[np.isfinite(ends).all(axis=1)].T))

    def run(self, dem: Dem, progress: Progress = quiet) -> Columns:
        request = Request.for_links(self.params, self.links.radio, own_methods=self.links.methods)
        return analyze_batch(self.links, dem, request, step_m=self._step_m, progress=progress)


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
            layer.write_results(job.ids.tolist(), job.run(dem))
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

    def store(table: Columns) -> None:
        if session.project.mapLayer(layer_id) is None:
            return
        # Links that were edited or removed in the meantime have been dealt with already.
        kept, failures = [fid for fid, _ in before & _inputs(layer, job.ids, job.params)], 0
        if kept:
            with layer.undo_step("Compute links"):
                layer.add_inputs(PATH_INPUTS)
                keep = np.isin(job.ids, kept)
                layer.write_results(
                    job.ids[keep].tolist(), {name: each[keep] for name, each in table.items()}
                )
                failures = sum(map(bool, table["error"][keep]))
        failed = f", of which {failures:,} failed (see the column 'error')" if failures else ""
        tell(
            " ".join(
                [
                    f"Links computed: {len(kept):,}{failed}. Save the layer's edits to keep them.",
                    *layer.notes,
                    *job.links.found.doubts,
                ]
            )
        )

    session.tasks.start("diffgeo: links", lambda progress: job.run(dem, progress), store, session.complain)
