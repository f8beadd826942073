"""How every algorithm runs: its terrain, its warnings and its errors."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from qgis.core import (
    QgsProcessingException,
)

from diffgeo import Dem, DiffgeoError, DiffgeoWarning
from diffgeo.files import Job
from diffgeo.naming import using_names

from ..input_names import algorithm_names, for_qgis, repeated_column_warnings
from ..layers.link_layer import LinkLayer
from ..tasks import keep_thread_state
from .dialog import AlgorithmDialog
from .loaded import Replaced
from .outputs import check_outputs, note_source, output_places
from .run import Run
from .terrain_parameters import read_terrain


@contextmanager
def _translated(algorithm: "Algorithm") -> Iterator[None]:
    """Messages name the algorithm's parameters, and errors become Processing's."""
    descriptions = {each.name(): each.description() for each in algorithm.parameterDefinitions()}
    with using_names(algorithm_names(descriptions)):
        try:
            yield
        except DiffgeoError as error:
            raise QgsProcessingException(for_qgis(error)) from None


@contextmanager
def _warnings_told(run: Run) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DiffgeoWarning)
        yield
    for each in caught:
        if each.category is DiffgeoWarning:
            run.warn(each.message)


class Algorithm(AlgorithmDialog):
    """A subclass does its work in `compute`."""

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        keep_thread_state()
        # Layers may be touched only here, on the interface thread.
        run = Run(self, parameters, context, feedback)
        self.job, self.chosen_in_layers = Job(), {}
        with _translated(self), self.job.running(), _warnings_told(run):
            for name in (each.name() for each in self.parameterDefinitions() if each.type() == "source"):
                layer = note_source(run, name)
                self.chosen_in_layers[name] = LinkLayer(layer).chosen if layer else {}
            for text in repeated_column_warnings(run.get("String", "COLUMNS")):
                run.warn(text)
            if self.parameterDefinition("DEM"):
                self._prepare_terrain_and_radio(run)
            self._replaced = Replaced(output_places(run))
        return True

    def _prepare_terrain_and_radio(self, run: Run) -> None:
        self.params, self.step_m = run.link_parameters(), run.number("STEP_M") or None
        self._terrain = read_terrain(run)

    def _open_terrain(self, run: Run) -> Dem:
        """Not on the interface thread, since a folder may hold thousands of tiles."""
        with _warnings_told(run):
            self.dem = self._terrain.open()
        if self.dem.attribution:
            run.feedback.pushInfo(self.dem.attribution)
        return self.dem

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        keep_thread_state()
        run, has_terrain = Run(self, parameters, context, feedback), self.parameterDefinition("DEM")
        with _translated(self), self.job.running(), self._open_terrain(run) if has_terrain else nullcontext():
            check_outputs(run)
            with self._replaced.reopened():
                return self.compute(run)

    def compute(self, run: Run) -> dict[str, Any]:
        raise NotImplementedError
