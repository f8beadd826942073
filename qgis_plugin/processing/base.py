"""What the algorithms share: parameters for terrain and radio, errors, progress and styles."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProperty,
)

from diffgeo import Dem, DiffgeoError, DiffgeoWarning, FileError, LinkParameters, Site
from diffgeo.files import Job
from diffgeo.inputs import (
    INPUTS,
    Choice,
    Input,
    Links,
    PatternFile,
    Quantity,
    Raster,
    input_lines,
    inputs_in,
    parse_chosen,
    split_chosen,
)
from diffgeo.terrain import MAX_VOID_M

from ..compat import ADVANCED, ANY_GEOMETRY, DOUBLE, FOLDER, RASTER_SOURCE
from ..layers.features import Features
from ..layers.link_layer import LinkLayer
from ..layers.places import Places, wgs84
from ..option_labels import for_qgis
from ..resources import icon
from ..tasks import keep_thread_state
from ..terrain import HEIGHT_UNITS, Terrain, TerrainOptions
from .dock_values import dock_values
from .loaded import Replaced
from .outputs import check_outputs, note_source, output_places, write_whole

# The others stand among the advanced parameters.
_IN_FRONT = ("frequency_hz", "tx_height_m", "rx_height_m", "method")
# Its default is not the same as 0, since a pattern's own gain may stand in.
_UNSET_AT_FIRST = ("tx_gain_dbi",)
OWN_COLUMNS_HELP = (
    "<p>A feature's own frequency_mhz, tx_height_m, rx_height_m, k_factor and budget columns override the "
    "values given here. Masts are metres above the ground. The log says what was read, and 'Columns' "
    "overrules it, like tx_height_m=Mast A; frequency_ghz=Band.</p>"
)


class Run:
    """One run's parameters, context and feedback, read in plain Python types."""

    def __init__(
        self, algorithm: "Algorithm", parameters: dict[str, Any], context: Any, feedback: Any
    ) -> None:
        self.algorithm, self.parameters, self.context, self.feedback = (
            algorithm,
            parameters,
            context,
            feedback,
        )

    def get(self, kind: str, name: str) -> Any:
        """`kind` completes the name of one of QGIS's `parameterAs…` methods."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)

    def number(self, name: str) -> float | None:
        """None for an optional number that was left out."""
        return float(self.get("Double", name)) if self.get("String", name) else None

    def choice(self, name: str, options: Iterable[str]) -> str:
        return list(options)[int(self.get("Enum", name))]

    def site(self, name: str) -> Site | None:
        """None for a point that was left out. One that names no CRS is in the project's, or in WGS 84."""
        if self.parameters.get(name) in (None, ""):
            return None
        crs = self.get("PointCrs", name)
        places = Places(crs if crs.isValid() else wgs84(), self.context.transformContext())
        return places.site(self.get("Point", name))

    def warn(self, message: object) -> None:
        self.feedback.pushWarning(for_qgis(message))

    def _input(self, row: Input) -> Any:
        if isinstance(row, Choice):
            return self.choice(row.processing, row.options)
        if isinstance(row, Raster):
            layer = self.get("RasterLayer", row.processing)
            return layer.source() if layer else ""
        if isinstance(row, PatternFile):
            return self.get("File", row.processing) or None
        if isinstance(row, Quantity) and not row.is_text:
            value = self.number(row.processing)
            return None if value is None else value * row.per_column_unit
        return row.from_text(self.get("String", row.processing))

    def _is_given(self, row: Input, value: Any) -> bool:
        """The dialog sends every number, so one that is at its default counts as left alone."""
        if isinstance(row, Choice):
            return self.parameters.get(row.processing) is not None
        return value is not None and (row.name in _UNSET_AT_FIRST or value != row.default)

    def tell_inputs(self, inputs: Mapping[str, str], doubts: Iterable[str] = ()) -> None:
        """What the run read, and what is doubtful in that."""
        self.feedback.pushInfo("Read:")
        for line in input_lines(inputs):
            self.feedback.pushInfo(for_qgis(f"  {line}"))
        for text in doubts:
            self.warn(text)

    def links(self, features: Features, params: LinkParameters) -> Links:
        links = features.links(params)
        self.tell_inputs(links.found.inputs, links.found.doubts)
        return links

    def link_parameters(self) -> LinkParameters:
        """Each input that the algorithm offers."""
        offered = (row for row in INPUTS.values() if self.algorithm.parameterDefinition(row.processing))
        values = {row.name: self._input(row) for row in offered}
        given = {name: value for name, value in values.items() if self._is_given(INPUTS[name], value)}
        return LinkParameters(given.pop("frequency_hz", None), **given)

    def dem_layers(self) -> list[Any]:
        """DEM, and then DEM_TILES."""
        tiles, given = self.get("LayerList", "DEM_TILES"), self.parameters.get("DEM_TILES")
        # QGIS passes over one that it cannot load, and a coarser source would then fill in.
        if isinstance(given, list) and len(tiles) < len(given):
            raise FileError("One of 'More DEM layers' cannot be read as a raster: check their paths.")
        return [each for each in (self.get("RasterLayer", "DEM"), *tiles) if each is not None]

    def source(self, name: str = "INPUT") -> Any:
        source = self.get("Source", name)
        if source is None:
            raise FileError("The input layer cannot be read: check its path.")
        return source

    def features(self, name: str = "INPUT") -> Features:
        """All of an input; a broken geometry is that one feature's error."""
        source = self.source(name)
        features = list(source.getFeatures(QgsFeatureRequest(), ANY_GEOMETRY))
        has_shapes = any(each.hasGeometry() for each in features)
        places = (
            Places(source.sourceCrs(), self.context.transformContext(), "The input layer")
            if has_shapes
            else None
        )
        # What was said of a layer in the dock holds here too.
        chosen = self.algorithm.chosen_in_layers[name] | parse_chosen(
            split_chosen(self.get("String", "COLUMNS"))
        )
        crs, project = self.get("Crs", "COLUMNS_CRS"), self.context.project()
        home = Path(project.homePath() if project else "")
        return Features(features, source.fields().names(), places, (), chosen, crs.toWkt() or None, home)

    def destination(self, name: str) -> str:
        """Where an output is to go; empty if it was left out. QGIS's own getters would also load it."""
        value = self.parameters.get(name)
        value = getattr(value, "sink", value)
        return str(
            value.valueAsString(self.context.expressionContext())[0]
            if isinstance(value, QgsProperty)
            else value or ""
        )

    def write(
        self,
        name: str,
        fields: Sequence[Any],
        wkb_type: Any,
        crs: Any,
        rows: Iterable[tuple[Any, list[Any]]],
        style: Callable[[Any], None] | None = None,
    ) -> str | None:
        """Fill an output with pairs of geometry and attributes; None if the user left it out."""
        layout = QgsFields()
        for field in fields:
            layout.append(field)

        def fill(parameters: dict[str, Any]) -> tuple[str | None, int]:
            sink, target = self.algorithm.parameterAsSink(
                parameters, name, self.context, layout, wkb_type, crs
            )
            if sink is None:
                return None, 0
            count = 0
            for geometry, attributes in rows:
                feature = QgsFeature(layout)
                feature.setGeometry(geometry)
                feature.setAttributes(attributes)
                if not sink.addFeature(feature):
                    raise OSError(sink.lastError())
                count += 1
            return str(target), count

        target = write_whole(self, name, fill)
        if target and style:
            self.style(target, style)
        return target

    def style(self, target: str, style: Callable[[Any], None]) -> None:
        """Style an output, if QGIS is to load it."""
        if self.context.willLoadLayerOnCompletion(target):
            self.context.layerToLoadOnCompletionDetails(target).setPostProcessor(Styler(style))


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles an output once QGIS has loaded it."""

    # QGIS does not keep the Python half alive.
    _waiting: ClassVar[list["Styler"]] = []

    def __init__(self, style: Callable[[Any], None]) -> None:
        super().__init__()
        self._style = style
        self._waiting.append(self)

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        self._style(layer)
        self._waiting.remove(self)


@contextmanager
def _translated() -> Iterator[None]:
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


class Algorithm(QgsProcessingAlgorithm):
    """A subclass sets `NAME`, `TITLE` and `HELP`, adds its parameters, and does its work in `compute`."""

    NAME = TITLE = HELP = ""

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return self.HELP + OWN_COLUMNS_HELP

    def icon(self) -> Any:
        return icon()

    def tags(self) -> list[str]:
        return ["radio", "diffraction", "propagation", "line of sight", "fresnel"]

    def createInstance(self) -> "Algorithm":
        return type(self)()

    def add(self, parameter: Any, advanced: bool = False) -> None:
        if advanced:
            parameter.setFlags(parameter.flags() | ADVANCED)
        if provider := self.provider():
            parameter.setGuiDefaultValueOverride(
                dock_values(provider.settings(), self.NAME).get(parameter.name())
            )
        self.addParameter(parameter)

    def add_number(
        self, name: str, label: str, default: float | None, low: float, high: float, advanced: bool = False
    ) -> None:
        """One without a default is optional."""
        parameter = QgsProcessingParameterNumber(name, label, DOUBLE, default, default is None, low, high)
        parameter.setMetadata({"widget_wrapper": {"decimals": 4 if high <= 100 else 3}})
        self.add(parameter, advanced)

    def add_inputs(self, *groups: str) -> None:
        """A parameter for each row of these groups in the table of inputs."""
        for name, row in inputs_in(*groups).items():
            key, advanced = row.processing, name not in _IN_FRONT
            if isinstance(row, Choice):
                first = row.options.index(row.default)
                self.add(
                    QgsProcessingParameterEnum(key, row.alias, row.options, defaultValue=first), advanced
                )
            elif isinstance(row, Raster):
                self.add(
                    QgsProcessingParameterRasterLayer(key, row.help.rstrip("."), optional=True), advanced
                )
            elif isinstance(row, PatternFile):
                self.add(QgsProcessingParameterFile(key, row.alias, optional=True), advanced)
            elif isinstance(row, Quantity) and not row.is_text:
                low, high = row.low / row.per_column_unit, row.high / row.per_column_unit
                default = None if row.default is None or name in _UNSET_AT_FIRST else float(row.default)
                self.add_number(key, row.alias, default, low, high, advanced)
            else:
                self.add(
                    QgsProcessingParameterString(key, row.help.rstrip("."), row.as_text(row.default)),
                    advanced,
                )

    def add_columns(self) -> None:
        label = "Columns, like tx_height_m=Mast A; eirp_w=P"
        self.add(QgsProcessingParameterString("COLUMNS", label, optional=True), True)
        self.add(
            QgsProcessingParameterCrs("COLUMNS_CRS", "CRS of a table's coordinates", optional=True), True
        )

    def add_terrain_and_radio(self) -> None:
        self.add(QgsProcessingParameterRasterLayer("DEM", "DEM", optional=True))
        self.add(
            QgsProcessingParameterMultipleLayers("DEM_TILES", "More DEM layers", RASTER_SOURCE, optional=True)
        )
        self.add(QgsProcessingParameterFile("DEM_FOLDER", "Folder of DEM tiles", FOLDER, optional=True))
        self.add(
            QgsProcessingParameterBoolean("COPERNICUS", "Download Copernicus GLO-30 in place of a DEM", False)
        )
        self.add_inputs("link", "budget", "model", "weather", "antenna")
        for parameter in (
            QgsProcessingParameterEnum("Z_UNIT", "Height unit", list(HEIGHT_UNITS.values()), defaultValue=0),
            QgsProcessingParameterBoolean("SEA_LEVEL", "Sea at 0 m", False),
            QgsProcessingParameterRasterLayer("CLUTTER", "Clutter raster", optional=True),
        ):
            self.add(parameter, advanced=True)
        self.add_columns()
        self.add_number("CLUTTER_M", "Clutter (m), if there is no raster of it", 0, 0, 1000, True)
        self.add_number("MAX_VOID_M", "Longest void (m) to bridge", MAX_VOID_M, 0, 1e6, True)
        self.add_number("STEP_M", "Step (m); 0 is half a cell", 0, 0, 1e5, True)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        keep_thread_state()
        # Layers may be touched only here, on the interface thread.
        run = Run(self, parameters, context, feedback)
        self.job, self.chosen_in_layers = Job(), {}
        with _translated(), self.job.running(), _warnings_told(run):
            for name in (each.name() for each in self.parameterDefinitions() if each.type() == "source"):
                layer = note_source(run, name)
                self.chosen_in_layers[name] = LinkLayer(layer).chosen if layer else {}
            if self.parameterDefinition("DEM"):
                self._prepare_terrain_and_radio(run)
            self._replaced = Replaced(output_places(run))
        return True

    def _prepare_terrain_and_radio(self, run: Run) -> None:
        options = TerrainOptions(
            run.get("Boolean", "COPERNICUS"),
            run.choice("Z_UNIT", HEIGHT_UNITS),
            run.get("Boolean", "SEA_LEVEL"),
            run.get("Double", "CLUTTER_M"),
            run.get("Double", "MAX_VOID_M"),
        )
        self.params, self.step_m = run.link_parameters(), run.number("STEP_M") or None
        folder, clutter = run.get("File", "DEM_FOLDER"), run.get("RasterLayer", "CLUTTER")
        self._terrain = Terrain.of(run.dem_layers(), folder, options, clutter)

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
        with _translated(), self.job.running(), self._open_terrain(run) if has_terrain else nullcontext():
            check_outputs(run)
            with self._replaced.reopened():
                return self.compute(run)

    def compute(self, run: Run) -> dict[str, Any]:
        raise NotImplementedError
