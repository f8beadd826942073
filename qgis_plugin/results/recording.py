"""Makes the record of an algorithm's run, from its parameters and from what it reads."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingFeatureSourceDefinition

from diffgeo import DiffgeoError

from ..layers.features import Features
from ..layers.stored_at import stored_at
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
    """The parameters that were given, but for input layers and outputs, in a form that can be stored."""
    values = {
        each.name(): _plain_value(run, each.name(), each.type())
        for each in run.algorithm.parameterDefinitions()
        if each.type() != "source"
        and not each.isDestination()
        and run.parameters.get(each.name()) is not None
    }
    return {name: value for name, value in values.items() if value is not None}


def processing_value(value: Any) -> Any:
    """A job's parameter, as Processing takes it."""
    if isinstance(value, list):
        return list(map(processing_value, value))
    return value["file"] if isinstance(value, dict) else value


def _is_part_of_layer(given: Any) -> bool:
    return isinstance(given, QgsProcessingFeatureSourceDefinition) and bool(
        given.selectedFeaturesOnly or given.featureLimit >= 0 or getattr(given, "filterExpression", "")
    )


def _job_of(run: "Run", layers: Mapping[str, Any]) -> RecordedJob | None:
    """None if an input is a temporary layer outside the project, as within a model: it cannot be read again.

    The source of only some features gets an empty selection, until the run has read them.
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
    """Follows one run, and gives its record when it is done."""

    def __init__(self, job: RecordedJob, session: "Session", layers: Iterable[Any]) -> None:
        self._job, self._session, self._own_maps = job, session, session.results.own_maps
        self._source_files = {place[0] for place in map(stored_at, layers) if place}
        self._terrain = ""

    @classmethod
    def in_processing(
        cls, run: "Run", layers: Mapping[str, Any], session: "Session | None"
    ) -> "Recording | None":
        """None outside the desktop, and for an algorithm that computes no results."""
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
        """Before the terrain is read, so that a change during the run is noticed afterwards."""
        self._terrain = fingerprints.of_terrain(terrain, self._own_maps)

    def record(self, run: "Run") -> Record:
        """For any output of the finished run."""
        algorithm, job = run.algorithm, self._job
        # Patterns, catalogues and the like. The terrain's files have a role of their own.
        uses = (use for uses in algorithm.job.inputs.values() for use in uses if use.role == "an input")
        files = {str(use.file) for use in uses if use.file not in self._source_files}
        files |= set(algorithm.params.rasters.values())
        named = sorted({name for each in run.read.values() for name in _named_columns(algorithm, each)})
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
        """Each output of Processing's gets the record if it is in the project, or when it is added."""
        record = self.record(run)
        for each in run.algorithm.destinationParameterDefinitions():
            if each.type() != "fileDestination" and (target := made.get(each.name())):
                self._session.results.output_written.emit(str(target), replace(record, output=each.name()))


def _named_columns(algorithm: Any, features: Features) -> Iterable[str]:
    """A comparison may choose its rows, and their transmitters, by any column."""
    return features.table.own_names if algorithm.name() == "compare" else features.table.chosen.values()
