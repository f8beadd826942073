"""Puts results into a layer's edit buffer."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from .link_job import Computed
from .link_layer import LinkLayer
from .schema import result_rows


class ResultWriter:
    """Writes computed results. The caller must open an undo step around each call."""

    def __init__(self, layer: LinkLayer, computed: Computed) -> None:
        self._layer, self._computed = layer, computed
        self._row_of = {fid: row for row, fid in enumerate(computed.ids)}

    def add_fields(self) -> None:
        with self._layer.unwatched():
            self._layer.add_results(self._computed.table)
            self._layer.add_inputs(self._computed.inputs)

    def field_steps(self) -> Iterator[Callable[[], None]]:
        """Yield functions that together do what `add_fields` does, one field at a time."""
        for _ in self._computed.table.keys() - self._layer.results.keys():
            yield partial(self._layer.add_results, self._computed.table, at_most=1)
        for name in self._computed.inputs:
            yield partial(self._layer.add_inputs, [name])

    def write(self, features: Iterable[Any], only: Iterable[str] | None = None) -> None:
        """Replace all results of these features, or only the results that `only` names."""
        layer, computed, features = self._layer, self._computed, list(features)
        results, rows = layer.results, [self._row_of[each.id()] for each in features]
        names = [name for name in only or results if name in results]
        table = {name: values[rows] for name, values in computed.table.items()}
        with layer.unwatched():
            for feature, row in zip(features, result_rows(table, names, layer.is_shapefile), strict=True):
                layer.change(feature, {results[name]: value for name, value in zip(names, row, strict=True)})
