"""Recomputes the links of a layer: immediately if that is fast, and otherwise in the background."""

import time
from collections import deque
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from qgis.core import QgsExpression, QgsFeatureRequest

from diffgeo import DiffgeoError, LinkParameters
from diffgeo.inputs import RECORDS, Links, labels_of
from diffgeo.links import LinkRequest, null_columns
from diffgeo.present import verdict_counts
from diffgeo.progress import Progress

from ..session import Session
from ..signals import Connections
from .link_job import QUICK_LINKS, Computed, LinkJob, State, state_of
from .link_layer import LinkLayer
from .result_writer import ResultWriter
from .slices import in_slices
from .undo_chain import continued

PENDING = "Not computed yet. If this stays, press Refresh in the diffgeo dock."
_TITLE = "Compute links"
# For more links than this, clearing every result would freeze the window. Only `_MAIN_RESULTS` are cleared.
_MAX_FULLY_CLEARED = 300
_MAIN_RESULTS = (
    "error",
    "path_type",
    "loss_db",
    "margin_db",
    "availability_percent",
    "verdict",
    "return_margin_db",
    "rate_mbps",
)
_SLICE_S, _FIRST_SLICE, _LARGEST_SLICE = 0.12, 30, 300
# How many times to retry links that changed, or got new ids, while they were being computed.
_ROUNDS = 3


def recompute_edited(session: Session, layer: LinkLayer, ids: Collection[int]) -> None:
    """Recompute edited links, within the undo step of the edit. Old results are replaced or cleared."""
    try:
        dem = session.dem()
        if len(ids) <= QUICK_LINKS:
            job = LinkJob(layer.features(ids), None, session.settings.params)
            if job.is_quick(dem):
                writer = ResultWriter(layer, job.run(dem, session.step_m))
                writer.add_fields()
                writer.write(layer.with_ids(ids))
                session.results.note_computed(layer, ids, session.terrain(), is_edit=True)
                for note in filter(None, [*layer.notes, job.links.found.record_warning]):
                    session.complain(note)
                return
    except DiffgeoError as error:
        _clear(layer, ids, str(error))
        raise
    _clear(layer, ids, PENDING)
    _BackgroundRun(session, layer, None, session.settings.params).start(ids)


def _clear(layer: LinkLayer, ids: Collection[int], reason: str) -> None:
    table = null_columns(LinkRequest(LinkParameters(None), headline_only=True), len(ids))
    table["error"][:] = reason
    writer = ResultWriter(layer, Computed(list(ids), table))
    writer.add_fields()
    # The record stays, since the next computation reads it.
    cleared = _MAIN_RESULTS if len(ids) > _MAX_FULLY_CLEARED else layer.results.keys() - RECORDS.values()
    writer.write(layer.with_ids(ids), cleared)


def recompute_all(session: Session, layer: LinkLayer, options: LinkParameters) -> None:
    """Recompute every link of a layer.

    A link's own value takes precedence over `options`, and `options` over the values that the link records.
    """
    layer.check_writable()
    _BackgroundRun(session, layer, options, session.settings.params).start(None)


def _dock_value_warnings(links: Links) -> Iterator[str]:
    if replaced := links.resolved.replaced_records():
        yield (
            f"The dock's values replaced the recorded {labels_of(replaced)}. To keep the recorded "
            "values, undo, and choose Reset the Defaults first."
        )
    if unused := links.resolved.unused_options():
        yield f"Every link has its own {labels_of(unused)}, so the dock's value was not used."


@dataclass
class _BackgroundRun:
    """Reads and computes links in a thread, and then writes them in short steps that are undone together."""

    session: Session
    layer: LinkLayer
    # None for an edit.
    options: LinkParameters | None
    dock: LinkParameters
    rounds_left: int = _ROUNDS
    # Whether each written link failed, by its id.
    written: dict[int, bool] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The index of the undo stack while its last step belongs to this run, or to the edit that started it.
    undo_index: int | None = None

    @property
    def is_for_edit(self) -> bool:
        return self.options is None

    def start(self, ids: Collection[int] | None) -> None:
        session, layer = self.session, self.layer
        self._layer_id, dem, step_m = layer.layer.id(), session.dem(), session.step_m
        self._terrain = session.terrain()
        read, columns = layer.reader(ids), layer.input_names()
        if self.is_for_edit and self.rounds_left == _ROUNDS:
            # The undo step of the edit is still open.
            self.undo_index = layer.layer.undoStack().index() + 1

        def work(progress: Progress) -> tuple[Computed, dict[int, State]]:
            job = LinkJob(read(), self.options, self.dock)
            found = job.links.found
            if self.is_for_edit:
                self.warnings = list(filter(None, [found.record_warning]))
            else:
                self.warnings = [*_dock_value_warnings(job.links), *found.warnings]
            states = {each.id(): state_of(each, columns) for each in job.features.features}
            computed = job.run(dem, step_m, progress)
            if not self.is_for_edit and (verdicts := verdict_counts(computed.table.get("verdict", ()))):
                self.warnings.insert(0, f"Verdicts: {verdicts}.")
            return computed, states

        def store(outcome: tuple[Computed, dict[int, State]]) -> None:
            in_slices(session, "diffgeo: writing links", self._write(*outcome))

        session.tasks.start("diffgeo: links", work, store, session.complain)

    def _write(self, computed: Computed, states: dict[int, State]) -> Iterator[float]:
        if self.session.project.mapLayer(self._layer_id) is None:
            return
        connections, stack, is_undone = Connections(), self.layer.layer.undoStack(), False

        def stop() -> None:
            nonlocal is_undone
            is_undone = True

        connections.add(self.layer.layer.afterRollBack, stop)
        connections.add(stack.canRedoChanged, lambda can_redo: stop() if can_redo else None)
        try:
            for fraction in self._slices(computed, states):
                yield fraction
                if is_undone or self.session.project.mapLayer(self._layer_id) is None:
                    return
        finally:
            connections.clear()
        self.layer.layer.triggerRepaint()
        self.session.results.note_computed(self.layer, self.written, self._terrain, self.is_for_edit)
        self._finish(is_whole=self.written.keys() >= states.keys())

    def _slices(self, computed: Computed, states: dict[int, State]) -> Iterator[float]:
        layer, writer, ids = self.layer, ResultWriter(self.layer, computed), computed.ids
        failed = dict(zip(ids, map(bool, computed.table["error"]), strict=True))
        yield from self._adding_fields(writer)
        done, count, names = 0, _FIRST_SLICE, None
        while done < len(ids):
            start, columns, some = time.monotonic(), layer.input_names(), ids[done : done + count]
            same = [
                each.id() for each in layer.with_ids(some) if state_of(each, columns) == states[each.id()]
            ]
            if same:
                with self._undo_step():
                    if names != layer.names:
                        writer.add_fields()
                    writer.write(layer.with_ids(same))
                names = layer.names
                self.written |= {fid: failed[fid] for fid in same}
            # Choose as many links as fit the time. That depends on the machine and on the layer's listeners.
            fitting = int(count * _SLICE_S / max(time.monotonic() - start, 1e-3))
            done, count = done + count, min(max(fitting, _FIRST_SLICE), 2 * count, _LARGEST_SLICE)
            yield min(done / len(ids), 1)

    def _adding_fields(self, writer: ResultWriter) -> Iterator[float]:
        """Add the fields a few at a time, because an open attribute table is rebuilt for each field."""
        steps = deque(writer.field_steps())
        while steps:
            deadline = time.monotonic() + _SLICE_S / 2
            with self._undo_step(), self.layer.unwatched():
                steps.popleft()()
                while steps and time.monotonic() < deadline:
                    steps.popleft()()
            yield 0

    @contextmanager
    def _undo_step(self) -> Iterator[None]:
        stack = self.layer.layer.undoStack()
        with self.layer.undo_step(continued(_TITLE) if stack.index() == self.undo_index else _TITLE):
            yield
        self.undo_index = stack.index()

    def _left_out(self) -> set[int]:
        """Return the links that were not written, because they changed or got new ids from a save."""
        layer, error = self.layer.layer, self.layer.results.get("error")
        if not self.is_for_edit:
            return set(layer.allFeatureIds()) - self.written.keys()
        pending = QgsFeatureRequest().setFilterExpression(
            QgsExpression.createFieldEqualityExpression(error, PENDING) if error else "false"
        )
        return {each.id() for each in layer.getFeatures(pending)}

    def _finish(self, is_whole: bool) -> None:
        if not is_whole and self.rounds_left and (ids := self._left_out()):
            replace(self, rounds_left=self.rounds_left - 1).start(ids)
        elif self.is_for_edit:
            for text in (*self.layer.notes, *self.warnings):
                self.session.complain(text)
        else:
            present = self.written.keys() & set(self.layer.layer.allFeatureIds())
            failures = sum(self.written[fid] for fid in present)
            failed = f", of which {failures:,} failed (see the column 'error')" if failures else ""
            summary = f"Links computed: {len(present):,}{failed}. Save the layer's edits to keep them."
            self.session.say(" ".join([summary, *self.layer.notes, *self.warnings]))
