"""The base class of the algorithms. It opens the terrain, and passes warnings and errors to Processing."""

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
from .outputs import check_outputs, output_files
from .replaced_layers import ReplacedLayers
from .run import Run
from .terrain_parameters import read_terrain


@contextmanager
def _processing_messages(algorithm: "Algorithm") -> Iterator[None]:
    """Name the algorithm's parameters in messages, and turn diffgeo's errors into Processing's errors."""
    descriptions = {each.name(): each.description() for each in algorithm.parameterDefinitions()}
    with using_names(algorithm_names(descriptions)):
        try:
            yield
        except DiffgeoError as error:
            raise QgsProcessingException(for_qgis(error)) from None


@contextmanager
def _warnings_logged(run: Run) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DiffgeoWarning)
        yield
    for each in caught:
        if each.category is DiffgeoWarning:
            run.warn(each.message)


class Algorithm(AlgorithmDialog):
    """Base class of the algorithms. A subclass does its work in `compute`.

    The dock also runs the algorithms, with a subclass of `Run`.
    """

    terrain: Terrain | None
    recording: Recording | None

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        keep_thread_state()
        run = Run(self, parameters, context, feedback)
        with _processing_messages(self):
            layers = self.prepare_run(run)
            self._replaced = ReplacedLayers(output_files(run))
            self.recording = Recording.in_processing(run, layers, self.provider().session)
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        keep_thread_state()
        run = Run(self, parameters, context, feedback)
        with _processing_messages(self):
            with self._replaced.reopened():
                outputs = self.process_run(run)
            if self.recording:
                self.recording.hand_over(run, outputs)
            return outputs

    def prepare_run(self, run: Run) -> dict[str, Any]:
        """Read the parameters, and return the input layers by parameter id.

        It runs on the main thread. No other part of a run may access layers.
        """
        self.job, self.terrain, self.recording = JobFiles(), None, None
        with self.job.running(), _warnings_logged(run):
            names = [each.name() for each in self.parameterDefinitions() if each.type() == "source"]
            layers = {name: layer for name in names if (layer := run.layer(name)) is not None}
            self.chosen_in_layers = {name: LinkLayer(layer).chosen for name, layer in layers.items()}
            for text in repeated_column_warnings(run.get("String", "COLUMNS")):
                run.warn(text)
            raster = self.parameterDefinition("POPULATION") and run.raster("POPULATION")
            self.population = raster.source() if raster else ""
            if self.parameterDefinition("DEM"):
                self.params, self.terrain = run.link_parameters(), run.terrain or read_terrain(run)
                self.step_m = dict(self.terrain.options).get("step_m") or None
        return layers

    def process_run(self, run: Run) -> dict[str, Any]:
        """Compute and write the outputs. It may run in any thread."""
        with self.job.running(), self._open_terrain(run):
            check_outputs(run)
            return self.compute(run)

    def _open_terrain(self, run: Run) -> AbstractContextManager[Any]:
        """Open the DEM. This is kept off the main thread, because a folder may have thousands of tiles."""
        if self.terrain is None:
            return nullcontext()
        if self.recording:
            self.recording.note_terrain(self.terrain)
        with _warnings_logged(run):
            self.dem = self.terrain.open()
        if self.dem.attribution:
            run.feedback.pushInfo(self.dem.attribution)
        return self.dem

    def compute(self, run: Run) -> dict[str, Any]:
        raise NotImplementedError
