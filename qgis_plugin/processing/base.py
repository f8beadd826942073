"""How every algorithm runs: its terrain, its warnings and its errors."""

import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from qgis.core import (
    QgsProcessingException,
)

from diffgeo import DiffgeoError, DiffgeoWarning
from diffgeo.files import JobFiles
from diffgeo.naming import using_names

from ..input_names import algorithm_names, for_qgis, repeated_column_warnings
from ..layers.link_layer import LinkLayer
from ..results.recording import Recording
from ..tasks import keep_thread_state
from ..terrain import Terrain
from .dialog import AlgorithmDialog
from .loaded import Replaced
from .outputs import check_outputs, output_places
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
    """A subclass does its work in `compute`. The dock runs it too, with a `Run` of its own."""

    terrain: Terrain | None
    recording: Recording | None

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        keep_thread_state()
        run = Run(self, parameters, context, feedback)
        with _translated(self):
            layers = self.prepare_run(run)
            self._replaced = Replaced(output_places(run))
            self.recording = Recording.in_processing(run, layers, self.provider().session)
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        keep_thread_state()
        run = Run(self, parameters, context, feedback)
        with _translated(self):
            with self._replaced.reopened():
                made = self.process_run(run)
            if self.recording:
                self.recording.hand_over(run, made)
            return made

    def prepare_run(self, run: Run) -> dict[str, Any]:
        """Layers may be touched only here, on the interface thread. Gives the input layers by parameter."""
        self.job, self.terrain, self.recording = JobFiles(), None, None
        with self.job.running(), _warnings_told(run):
            names = [each.name() for each in self.parameterDefinitions() if each.type() == "source"]
            layers = {name: layer for name in names if (layer := run.layer(name)) is not None}
            self.chosen_in_layers = {name: LinkLayer(layer).chosen for name, layer in layers.items()}
            for text in repeated_column_warnings(run.get("String", "COLUMNS")):
                run.warn(text)
            if self.parameterDefinition("DEM"):
                self.params, self.terrain = run.link_parameters(), run.terrain or read_terrain(run)
                self.step_m = dict(self.terrain.options).get("step_m") or None
        return layers

    def process_run(self, run: Run) -> dict[str, Any]:
        """The work itself, in any thread."""
        with self.job.running(), self._open_terrain(run):
            check_outputs(run)
            return self.compute(run)

    def _open_terrain(self, run: Run) -> AbstractContextManager[Any]:
        """Not on the interface thread, since a folder may hold thousands of tiles."""
        if self.terrain is None:
            return nullcontext()
        if self.recording:
            self.recording.note_terrain(self.terrain)
        with _warnings_told(run):
            self.dem = self.terrain.open()
        if self.dem.attribution:
            run.feedback.pushInfo(self.dem.attribution)
        return self.dem

    def compute(self, run: Run) -> dict[str, Any]:
        raise NotImplementedError
