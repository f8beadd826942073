"""Updates the rows of a result layer from a job's new table. Everything else in the layer is kept."""

import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsField, QgsGeometry, QgsProject

from diffgeo import FileError
from diffgeo.files import names_as_cut
from diffgeo.inputs import LEFT_OUT, RECORDS, WITHDRAWN, name_column_in, result_columns, text_of
from diffgeo.planning import earlier_site_results, is_new_name

from ..compat import LINE_GEOMETRY, from_qt, is_real, make_field
from ..layers.features import Features
from ..layers.link_layer import LinkLayer
from ..layers.point_converter import PointConverter
from ..layers.undo_chain import continued
from . import fingerprints
from .job_run import VectorOutput
from .record import Record

TITLE = "Refresh"
_SLICE_S = 0.08
_KEPT = "The job no longer produces this row. It was kept because it has values in columns that you added."
_FOREIGN = "This row was added to a result layer. Move it to the input layer of that result."


@dataclass
class Plan:
    """How a layer's features match the rows of a new table.

    `ids` has the existing feature of each new row, or None. `deleted` has the features to remove, and
    `foreign` has the features that the user added.
    """

    ids: list[int | None]
    deleted: list[int] = field(default_factory=list)
    foreign: list[int] = field(default_factory=list)


def plan_for(table: VectorOutput, present: Features, record: Record, context: Any) -> Plan:
    """Match the rows by their names and positions. A feature that the job did not create is never deleted."""
    made = Features(table.features(), table.names, PointConverter(table.crs, context))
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


class LayerUpdate:
    """Writes a plan through the edit buffer, in short slices that form one undo step.

    If the layer is also the job's input, only the result columns are written.
    """

    def __init__(self, vector: Any, table: VectorOutput, plan: Plan, record: Record) -> None:
        self._layer, self._table, self._plan = LinkLayer(vector), table, plan
        self._is_input = record.is_in_source(vector.id())
        self._results, self._earlier = result_columns(table.names), record.columns
        self._keys = [vector.fields().at(index).name() for index in vector.primaryKeyAttributes()]
        skipped = {*self._results.values(), *self._keys}
        self._copied = [] if self._is_input else [name for name in table.names if name not in skipped]
        self._transform = QgsCoordinateTransform(table.crs, vector.crs(), QgsProject.instance())
        # A layer of proposed sites or of nodes has other results than a layer of links.
        self._is_of_sites = not self._results and bool(earlier_site_results(table.names))
        self._indices: dict[str, int | None] = {}
        self._cut = names_as_cut(table.names)

    def _copied_columns(self) -> dict[str, str]:
        """Return the layer's column for each column of the table that it has, except for the results."""
        present = {name.lower(): name for name in self._layer.names}
        found = {
            name: present.get(name.lower()) or present.get(self._cut[name].lower()) for name in self._copied
        }
        return {name: column for name, column in found.items() if column}

    @property
    def columns(self) -> list[str]:
        """The layer's columns that the job fills, in addition to its results."""
        return list(self._copied_columns().values())

    @property
    def notes(self) -> list[str]:
        return self._layer.notes

    def slices(self) -> Iterator[float]:
        """Write the plan, and yield the fraction done.

        Raise FileError if the user changes the layer in the meantime.
        """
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
                    f"'{layer.layer.name()}' was changed while it was being refreshed. Press Refresh again."
                )
        layer.layer.updateExtents()
        layer.layer.triggerRepaint()

    @property
    def _site_results(self) -> list[str]:
        names = self._layer.names
        return [*earlier_site_results(names), *{LEFT_OUT} & set(names)] if self._is_of_sites else []

    def _unfit_columns(self) -> list[str]:
        """Return the job's columns that would round its new values, or that its sites no longer have.

        An empty column of heights beside a new one would make the sites' height ambiguous.
        """
        fields, present = self._layer.layer.fields(), self._copied_columns()
        reals = (present.get(each.name()) for each in self._table.fields if is_real(each))
        rounding = {each for each in reals if each and fields.field(each).isNumeric()}
        rounding = {each for each in rounding if not is_real(fields.field(each))}
        unused = set(self._earlier) - {*present.values(), LEFT_OUT} if self._is_of_sites else set()
        return [name for name in self._earlier if name in self._layer.names and name in rounding | unused]

    def _steps(self) -> Iterator[Callable[[], Any]]:
        layer, unfit = self._layer, self._unfit_columns()
        present = {name: column for name, column in self._copied_columns().items() if column not in unfit}
        for column in unfit:
            yield partial(layer.delete_field, column)
        # Add one field at a time, because an open attribute table is rebuilt for each field.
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
        """Find the index in the new table of each column that the job fills, or None if it is now empty."""
        layer, index_of = self._layer, {name: index for index, name in enumerate(self._table.names)}
        # Links that were updated from their sites may have more inputs, such as a note on a deleted site.
        inputs = layer.input_names() if self._results and layer.layer.geometryType() == LINE_GEOMETRY else ()
        self._indices = dict.fromkeys(
            name for name in (*self._earlier, *inputs, *self._site_results) if name in layer.names
        )
        self._indices |= {
            column: index_of.get(self._results.get(name, "")) for name, column in layer.results.items()
        }
        self._indices |= {column: index_of[name] for name, column in self._copied_columns().items()}

    def _delete(self, fid: int) -> None:
        """Delete a row, unless the user has added values to it.

        The row may come back, for example when a filter is removed.
        """
        vector = self._layer.layer
        feature, others = vector.getFeature(fid), {*self._indices, *self._keys}
        own = (each.name() for index, each in enumerate(vector.fields()) if not vector.expressionField(index))
        # A row without result columns has no column in which to say that it is left over.
        has_results = self._results or self._is_of_sites
        if has_results and any(text_of(from_qt(feature[name])) for name in own if name not in others):
            self._clear(fid, WITHDRAWN if self._is_of_sites else _KEPT)
        else:
            vector.deleteFeature(fid)

    def _clear(self, fid: int, reason: str) -> None:
        """Clear the results of a feature that the job did not compute, because they are out of date."""
        results = self._layer.results
        cells: dict[str, Any] = {
            column: None for name, column in results.items() if name not in RECORDS.values()
        }
        cells |= {results["error"]: reason} if results else {}
        if self._is_of_sites:
            self._layer.add_fields([] if LEFT_OUT in self._layer.names else [make_field(LEFT_OUT, str)])
            cells |= dict.fromkeys(self._site_results) | {LEFT_OUT: reason}
            column = name_column_in(self._layer.names)
            if column and is_new_name(name := text_of(from_qt(self._layer.layer.getFeature(fid)[column]))):
                # Another site now has that name.
                cells[column] = f"Formerly {name}"
        self._layer.change(self._layer.layer.getFeature(fid), cells)

    def _write(self, fid: int | None, shape: QgsGeometry, values: list[Any]) -> None:
        layer = self._layer
        cells = {name: None if at is None else from_qt(values[at]) for name, at in self._indices.items()}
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
