"""Brings the rows of a result layer up to date with a job's new table. The layer keeps all else."""

import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsField, QgsGeometry, QgsProject

from diffgeo import FileError
from diffgeo.files import names_as_cut
from diffgeo.inputs import RECORDS, result_columns, text_of

from ..compat import LINE_GEOMETRY, from_qt
from ..layers.features import Features
from ..layers.link_layer import LinkLayer
from ..layers.places import Places
from ..layers.undo_chain import continued
from . import fingerprints
from .job_run import VectorOutput
from .record import Record

TITLE = "Refresh"
_SLICE_S = 0.08
_KEPT = "The job no longer makes this row. It is kept for the values in your own columns."
_FOREIGN = "This row was added to a result. Move it to the layer that the result is made from."


@dataclass
class Plan:
    """The id of each new row's feature, if it has one; the features that go; and those the user added."""

    ids: list[int | None]
    deleted: list[int] = field(default_factory=list)
    foreign: list[int] = field(default_factory=list)


def plan_for(table: VectorOutput, present: Features, record: Record, context: Any) -> Plan:
    """Match the rows by their names and places. A feature that the job did not make is never deleted."""
    made = Features(table.features(), table.names, Places(table.crs, context))
    new, old = fingerprints.row_keys(made.table), fingerprints.row_keys(present.table)
    plan = Plan([None] * len(new))
    free = {feature.id(): keys for feature, keys in zip(present.features, old, strict=True)}
    for way in range(len(new[0]) if new else 0):
        waiting: dict[str | None, deque[int]] = defaultdict(deque)
        for fid, keys in free.items():
            waiting[keys[way]].append(fid)
        for row, keys in enumerate(new):
            if plan.ids[row] is None and keys[way] and waiting[keys[way]]:
                plan.ids[row] = fid = waiting[keys[way]].popleft()
                del free[fid]
    of_job = set(record.rows)
    plan.deleted = [fid for fid, keys in free.items() if of_job & set(keys) or not any(keys)]
    plan.foreign = sorted(free.keys() - set(plan.deleted))
    return plan


class Renewal:
    """Writes a plan through the edit buffer, in short slices that are undone as one.

    Where the layer is the job's own input, only its results are written.
    """

    def __init__(self, vector: Any, table: VectorOutput, plan: Plan, record: Record) -> None:
        self._layer, self._table, self._plan = LinkLayer(vector), table, plan
        self._is_input = record.is_in_source(vector.id())
        self._results, self._earlier = result_columns(table.names), record.columns
        self._keys = [vector.fields().at(index).name() for index in vector.primaryKeyAttributes()]
        skipped = {*self._results.values(), *self._keys}
        self._copied = [] if self._is_input else [name for name in table.names if name not in skipped]
        self._transform = QgsCoordinateTransform(table.crs, vector.crs(), QgsProject.instance())
        self._places: dict[str, int | None] = {}
        self._cut = names_as_cut(table.names)

    def _copied_columns(self) -> dict[str, str]:
        """The layer's column for each of the table's that it has, other than the results."""
        present = {name.lower(): name for name in self._layer.names}
        found = {
            name: present.get(name.lower()) or present.get(self._cut[name].lower()) for name in self._copied
        }
        return {name: column for name, column in found.items() if column}

    @property
    def columns(self) -> list[str]:
        """The layer's columns that the job fills, beside its results."""
        return list(self._copied_columns().values())

    @property
    def notes(self) -> list[str]:
        return self._layer.notes

    def slices(self) -> Iterator[float]:
        """Yields the fraction done. Raises FileError if the user changes the layer meanwhile."""
        layer, stack = self._layer, self._layer.layer.undoStack()
        steps, title = deque(self._steps()), TITLE
        count = len(steps)
        while steps:
            deadline = time.monotonic() + _SLICE_S
            with layer.undo_step(title), layer.unwatched():
                steps.popleft()()
                while steps and time.monotonic() < deadline:
                    steps.popleft()()
            title, index = continued(TITLE), stack.index()
            yield 1 - len(steps) / count
            if stack.index() != index:
                raise FileError(
                    f"'{layer.layer.name()}' was changed while it was being refreshed: refresh again."
                )
        layer.layer.updateExtents()
        layer.layer.triggerRepaint()

    def _steps(self) -> Iterator[Callable[[], Any]]:
        layer, present = self._layer, self._copied_columns()
        # One field at a time, since an open attribute table is built anew for each.
        for _ in self._results.keys() - layer.results.keys():
            yield partial(layer.add_results, self._results, at_most=1)
        for each in self._table.fields:
            if each.name() in self._copied and each.name() not in present:
                added = QgsField(each)
                added.setName(self._cut[each.name()] if layer.is_shapefile else each.name())
                yield partial(layer.add_fields, [added])
        if not self._is_input:
            yield partial(layer.take_columns, self._table.chosen)
        yield self._find_columns
        for gone in self._plan.deleted:
            yield partial(self._delete, gone)
        for foreign in self._plan.foreign:
            yield partial(self._clear, foreign, _FOREIGN)
        for fid, row in zip(self._plan.ids, self._table.rows, strict=True):
            yield partial(self._write, fid, *row)

    def _find_columns(self) -> None:
        """For each column that the job fills, its place in the new table; None if it is now empty."""
        layer, place = self._layer, {name: index for index, name in enumerate(self._table.names)}
        # Links that have followed their sites may have got more inputs, such as the note of a deleted site.
        inputs = layer.input_names() if self._results and layer.layer.geometryType() == LINE_GEOMETRY else ()
        self._places = dict.fromkeys(name for name in (*self._earlier, *inputs) if name in layer.names)
        self._places |= {
            column: place.get(self._results.get(name, "")) for name, column in layer.results.items()
        }
        self._places |= {column: place[name] for name, column in self._copied_columns().items()}

    def _delete(self, fid: int) -> None:
        """A row may come back, as when a filter is lifted, so what the user has written in it is kept."""
        vector = self._layer.layer
        feature, others = vector.getFeature(fid), {*self._places, *self._keys}
        own = (each.name() for index, each in enumerate(vector.fields()) if not vector.expressionField(index))
        # A row without results has no place to say that it is left over.
        if self._results and any(text_of(from_qt(feature[name])) for name in own if name not in others):
            self._clear(fid, _KEPT)
        else:
            vector.deleteFeature(fid)

    def _clear(self, fid: int, reason: str) -> None:
        """The job knows nothing of this feature, so any results that it has are out of date."""
        results = self._layer.results
        cells: dict[str, Any] = {
            column: None for name, column in results.items() if name not in RECORDS.values()
        }
        cells |= {results["error"]: reason} if results else {}
        self._layer.change(self._layer.layer.getFeature(fid), cells)

    def _write(self, fid: int | None, shape: QgsGeometry, values: list[Any]) -> None:
        layer = self._layer
        cells = {name: None if at is None else from_qt(values[at]) for name, at in self._places.items()}
        shape = QgsGeometry(shape)
        if not shape.isNull():
            shape.transform(self._transform)
        if fid is None:
            layer.add_feature(shape, cells)
            return
        feature = layer.layer.getFeature(fid)
        layer.change(feature, cells)
        if not self._is_input and shape.asWkb() != feature.geometry().asWkb():
            layer.layer.changeGeometry(fid, next(iter(shape.coerceToType(layer.layer.wkbType())), shape))
