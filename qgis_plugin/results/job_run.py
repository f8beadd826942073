"""Runs a recorded job outside Processing. The job reads snapshots, and keeps its tables in memory."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsApplication, QgsFeature, QgsFields, QgsProcessingContext, QgsVectorFileWriter

from diffgeo import FileError, LinkParameters, Site
from diffgeo.files import unique_name
from diffgeo.inputs import IGNORED_AT, INPUTS, FileInput, Raster, input_lines

from ..input_names import for_qgis
from ..layers.features import Features
from ..processing.dock_values import as_parameters
from ..processing.run import Run
from ..processing.terrain_parameters import read_terrain
from ..session import Session
from ..terrain import Terrain
from .record import LINK, InputLayer, RecordedJob
from .recording import Recording, processing_value
from .snapshots import Snapshot, layer_of


def job_parameters(params: LinkParameters) -> dict[str, Any]:
    """Return the given inputs as a job's parameters."""
    files = {row.processing for row in INPUTS.values() if isinstance(row, FileInput | Raster)}
    return {key: {"file": value} if key in files else value for key, value in as_parameters(params).items()}


def site_source(site: Site) -> InputLayer:
    """Return a job's input for one site that is not in a layer."""
    return InputLayer(cells={"lat": site.lat, "lon": site.lon})


def link_source(tx: Site, rx: Site, has_ignored_cell: bool) -> InputLayer:
    """Return a job's input for one link that is not in a layer."""
    cells: dict[str, Any] = {"tx_lat": tx.lat, "tx_lon": tx.lon, "rx_lat": rx.lat, "rx_lon": rx.lon}
    if has_ignored_cell:
        cells[IGNORED_AT["tx"]] = "A cell of the link could not be used."
    return InputLayer(cells=cells)


def _algorithm(name: str) -> Any:
    return QgsApplication.processingRegistry().algorithmById(f"diffgeo:{name}")


def _context(session: Session) -> QgsProcessingContext:
    context = QgsProcessingContext()
    context.setProject(session.project)
    return context


def terrain_of(session: Session, job: RecordedJob | None) -> Terrain:
    """Return the terrain that the job would use now."""
    if job is None or job.follows:
        return session.terrain()
    parameters = {name: processing_value(value) for name, value in job.parameters.items()}
    return read_terrain(Run(_algorithm(job.algorithm), parameters, _context(session), Log()))


@dataclass
class Log:
    """A replacement for Processing's feedback, which collects the messages."""

    inputs: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    progress: Callable[[float], None] = lambda _: None

    def pushInfo(self, text: str) -> None:
        self.findings.append(for_qgis(text))

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)

    def isCanceled(self) -> bool:
        """Return False. When the job is cancelled, `progress` raises an error instead."""
        return False

    def setProgress(self, percent: float) -> None:
        self.progress(percent / 100)


@dataclass
class VectorOutput:
    """A vector output, with pairs of geometry and attributes."""

    fields: Sequence[Any]
    wkb_type: Any
    crs: Any
    rows: list[tuple[Any, list[Any]]]
    style: Callable[[Any], None] | None
    chosen: Mapping[str, str]

    @property
    def names(self) -> list[str]:
        return [each.name() for each in self.fields]

    def features(self) -> list[QgsFeature]:
        fields = self._layout()
        features = [QgsFeature(fields) for _ in self.rows]
        for feature, (shape, values) in zip(features, self.rows, strict=True):
            feature.setGeometry(shape)
            feature.setAttributes(values)
        return features

    def _layout(self) -> QgsFields:
        fields = QgsFields()
        for each in self.fields:
            fields.append(each)
        return fields

    def write(self, file: str, context: Any) -> None:
        """Write the rows to a new GeoPackage."""
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerOptions = "GPKG", [f"FID={unique_name('fid', self.names)}"]
        writer = QgsVectorFileWriter.create(file, self._layout(), self.wkb_type, self.crs, context, options)
        if not writer.addFeatures(self.features()) or writer.hasError():
            raise FileError(
                f"The results could not be written ({writer.errorMessage()}). "
                f"Free some disk space for '{file}'."
            )


class JobRun(Run):
    """One run of a recorded job. Create it on the interface thread. `process` may then run in any thread.

    For each raster output that is wanted, `outputs` has its file. For each vector output, it has `memory:`
    followed by the file extension of the format.
    """

    is_recorded_job = True

    def __init__(self, session: Session, job: RecordedJob, outputs: Mapping[str, str]) -> None:
        self._layers = {name: layer_of(session.project, each) for name, each in job.sources.items()}
        self.snapshots = {
            name: Snapshot(each, job.sources[name].selection) for name, each in self._layers.items()
        }
        self.tables: dict[str, VectorOutput] = {}
        self.terrain = terrain_of(session, job)
        link = self._selected("LINK").features() if job.follows == LINK else None
        parameters = job.parameters | (self._take_transmitter(link) if link else {})
        values = {name: processing_value(value) for name, value in parameters.items()}
        super().__init__(_algorithm(job.algorithm).create(), values | dict(outputs), _context(session), Log())
        self.algorithm.prepare_run(self)
        if link:
            self.read["LINK"], self.algorithm.chosen_in_layers["LINK"] = link, dict(link.table.chosen)
        self.recording = self.algorithm.recording = Recording(job, session, self._layers.values())
        self._layers = {}

    def _take_transmitter(self, link: Features) -> dict[str, Any]:
        """Use the link's transmitter as the job's input, and return the link's inputs as parameters."""
        tx, _, params = link.links(None).one(0)
        self.snapshots["INPUT"] = Snapshot(layer_of(None, site_source(tx)))
        return job_parameters(params)

    def _selected(self, name: str) -> Snapshot:
        snapshot = self.snapshots[name]
        if snapshot.selection is not None and not len(snapshot.features()):
            raise FileError(
                f"The features that this result was computed for are no longer in {snapshot.title}. "
                "Remove the result from the project."
            )
        return snapshot

    def get(self, kind: str, name: str) -> Any:
        if kind == "Source":
            return self.snapshots.get(name)
        return self.destination(name) if kind == "OutputLayer" else super().get(kind, name)

    def tell_inputs(self, inputs: Mapping[str, str], doubts: Iterable[str] = ()) -> None:
        self.feedback.inputs += map(for_qgis, input_lines(inputs))
        for text in doubts:
            self.warn(text)

    def layer(self, name: str) -> Any:
        return self._layers.get(name)

    def features(self, name: str = "INPUT") -> Features:
        self._selected(name)
        found = super().features(name)
        if margin := found.table.results.get("margin_db"):
            # Otherwise a higher fade margin than last time would cause a warning about forgotten options.
            for each in found.features:
                each[margin] = None
        return found

    def write(
        self,
        name: str,
        fields: Sequence[Any],
        wkb_type: Any,
        crs: Any,
        rows: Iterable[tuple[Any, list[Any]]],
        style: Callable[[Any], None] | None = None,
        chosen: Mapping[str, str] | None = None,
    ) -> str | None:
        if self.destination(name):
            self.tables[name] = VectorOutput(fields, wkb_type, crs, list(rows), style, chosen or {})
        return None
