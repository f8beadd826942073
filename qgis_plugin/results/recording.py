"""Creates the record of an algorithm's run, from its parameters and from the data that it reads."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingFeatureSourceDefinition

from diffgeo import DiffgeoError

from ..layers.features import Features
from ..layers.layer_files import stored_at
from ..terrain import Terrain, crs_text
from . import fingerprints
from .record import TERRAIN, InputLayer, MadeFrom, Record, RecordedJob
from .snapshots import selection_of

if TYPE_CHECKING:
    from ..processing.run import Run
    from ..session import Session

_TYPED = {"boolean": "Boolean", "enum": "Enum", "number": "Double"}


def _layer_value(run: "Run", layer: Any) -> Any:
    return layer.id() if run.context.project().mapLayer(layer.id()) else {"file": layer.source()}


def _plain_value(run: "Run", name: str, kind: str) -> Any:
    if kind == "raster":
        return (layer := run.get("RasterLayer", name)) and _layer_value(run, layer)
    if kind == "multilayer":
        return [_layer_value(run, each) for each in run.layers(name)] or None
    if kind == "file":
        return {"file": path} if (path := run.get("File", name)) else None
    if kind == "crs":
        return crs_text(crs) if (crs := run.get("Crs", name)).isValid() else None
    if kind == "point":
        return (site := run.site(name)) and f"{site.lon!r},{site.lat!r} [EPSG:4326]"
    text = run.get("String", name)
    return run.get(_TYPED[kind], name) if text and kind in _TYPED else text or None


def _plain_parameters(run: "Run") -> dict[str, Any]:
    """Return the given parameters in a form that can be stored, except for input layers and outputs."""
    values = {
        each.name(): _plain_value(run, each.name(), each.type())
        for each in run.algorithm.parameterDefinitions()
        if each.type() != "source"
        and not each.isDestination()
        and run.parameters.get(each.name()) is not None
    }
    return {name: value for name, value in values.items() if value is not None}


def processing_value(value: Any) -> Any:
    """Convert a job's parameter to the form that Processing accepts."""
    if isinstance(value, list):
        return list(map(processing_value, value))
    return value["file"] if isinstance(value, dict) else value


def _is_part_of_layer(given: Any) -> bool:
    return isinstance(given, QgsProcessingFeatureSourceDefinition) and bool(
        given.selectedFeaturesOnly or given.featureLimit >= 0 or getattr(given, "filterExpression", "")
    )


def _job_of(run: "Run", layers: Mapping[str, Any]) -> RecordedJob | None:
    """Return the job of a run, or None if the run cannot be repeated.

    A run cannot be repeated if an input is a temporary layer outside the project, as in a model. A source
    that uses only some features gets an empty selection until the run has read them.
    """
    sources = {}
    for name, layer in layers.items():
        if run.context.project().mapLayer(layer.id()):
            sources[name] = InputLayer(
                layer.id(), selection=[] if _is_part_of_layer(run.parameters[name]) else None
            )
        elif layer.providerType() == "ogr":
            sources[name] = InputLayer(file=layer.source())
        else:
            return None
    return RecordedJob(run.algorithm.name(), sources, _plain_parameters(run))


class Recording:
    """Follows one run, and returns its record when the run has finished."""

    def __init__(self, job: RecordedJob, session: "Session", layers: Iterable[Any]) -> None:
        self._job, self._session, self._own_maps = job, session, session.results.own_maps
        self._source_files = {storage[0] for storage in map(stored_at, layers) if storage}
        self._terrain = ""

    @classmethod
    def in_processing(
        cls, run: "Run", layers: Mapping[str, Any], session: "Session | None"
    ) -> "Recording | None":
        """Return a recording, or None outside QGIS Desktop or if the algorithm computes no results."""
        terrain = run.algorithm.terrain
        if session is None or terrain is None or run.context.project() is not session.project:
            return None
        if (job := _job_of(run, layers)) is None:
            return None
        with suppress(DiffgeoError):
            if fingerprints.terrain_choices(session.terrain()) == fingerprints.terrain_choices(terrain):
                job = replace(job, follows=TERRAIN)
        return cls(job, session, layers.values())

    def note_terrain(self, terrain: Terrain) -> None:
        """Fingerprint the terrain before it is read, so that a change during the run is detected later."""
        self._terrain = fingerprints.of_terrain(terrain, self._own_maps)

    def record(self, run: "Run") -> Record:
        """Return the record of the finished run, which is common to all its outputs."""
        algorithm, job = run.algorithm, self._job
        # Patterns, catalogues and similar files. The terrain's files have a different role.
        uses = (use for uses in algorithm.job.inputs.values() for use in uses if use.role == "an input")
        files = {str(use.file) for use in uses if use.file not in self._source_files}
        files |= set(algorithm.params.rasters.values())
        weight = run.get("String", "WEIGHT") if algorithm.parameterDefinition("WEIGHT") else ""
        columns = {name for each in run.read.values() for name in _named_columns(algorithm, each)}
        columns |= {
            name
            for each in run.read.values()
            for name in each.names
            if weight and name.lower() == weight.lower()
        }
        named = sorted(columns)
        read = {name: run.read[name] for name in job.sources}
        made_from = MadeFrom(
            self._terrain,
            {name: fingerprints.of_file(name) for name in sorted(files)},
            {
                name: fingerprints.of_source(each, named, algorithm.chosen_in_layers.get(name, {}))
                for name, each in read.items()
            },
            named,
        )
        sources = {
            name: each if each.selection is None else replace(each, selection=selection_of(read[name]))
            for name, each in job.sources.items()
        }
        return Record(
            made_from,
            replace(job, sources=sources),
            chosen={name: dict(each.table.chosen) for name, each in read.items()},
        )

    def hand_over(self, run: "Run", made: Mapping[str, Any]) -> None:
        """Give each Processing output its record, now if it is in the project or later when it is added."""
        record = self.record(run)
        for each in run.algorithm.destinationParameterDefinitions():
            if each.type() != "fileDestination" and (target := made.get(each.name())):
                self._session.results.output_written.emit(str(target), replace(record, output=each.name()))


def _named_columns(algorithm: Any, features: Features) -> Iterable[str]:
    """Return the columns that a run may refer to by name.

    A comparison may select its rows and their transmitters by any column.
    """
    return features.table.own_names if algorithm.name() == "compare" else features.table.chosen.values()
