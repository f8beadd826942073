"""A recorded job, run outside Processing: it reads snapshots, and keeps its tables in memory."""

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
    """The inputs that were given, as a job's parameters."""
    files = {row.processing for row in INPUTS.values() if isinstance(row, FileInput | Raster)}
    return {key: {"file": value} if key in files else value for key, value in as_parameters(params).items()}


def place_source(site: Site) -> InputLayer:
    """One site that is in no layer."""
    return InputLayer(cells={"lat": site.lat, "lon": site.lon})


def link_source(tx: Site, rx: Site, has_ignored_cell: bool) -> InputLayer:
    """One link that is in no layer."""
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
    """What the job would use now."""
    if job is None or job.follows:
        return session.terrain()
    parameters = {name: processing_value(value) for name, value in job.parameters.items()}
    return read_terrain(Run(_algorithm(job.algorithm), parameters, _context(session), Log()))


@dataclass
class Log:
    """Takes the place of Processing's feedback."""

    inputs: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    progress: Callable[[float], None] = lambda _: None

    def pushInfo(self, text: str) -> None:
        self.findings.append(for_qgis(text))

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)

    def isCanceled(self) -> bool:
        """`progress` raises instead."""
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
        """As a new GeoPackage."""
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerOptions = "GPKG", [f"FID={unique_name('fid', self.names)}"]
        writer = QgsVectorFileWriter.create(file, self._layout(), self.wkb_type, self.crs, context, options)
        if not writer.addFeatures(self.features()) or writer.hasError():
            raise FileError(
                f"The results could not be written ({writer.errorMessage()}): free some space for '{file}'."
            )


class JobRun(Run):
    """It is made on the interface thread; `process` may then run in any.

    `outputs` has the file for each raster output that is wanted, and for each vector output `memory:`
    with the ending of its format.
    """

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
        """Make the link's transmitter the input. Gives the link's inputs as parameters."""
        tx, _, params = link.links(None).one(0)
        self.snapshots["INPUT"] = Snapshot(layer_of(None, place_source(tx)))
        return job_parameters(params)

    def _selected(self, name: str) -> Snapshot:
        snapshot = self.snapshots[name]
        if snapshot.selection is not None and not len(snapshot.features()):
            raise FileError(
                f"What it was made for is no longer in {snapshot.title}: remove it from the project."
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
            # Or a better margin than last time would bring a warning that options may have been forgotten.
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
