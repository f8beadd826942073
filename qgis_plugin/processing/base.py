"""What the algorithms share: parameters for terrain and radio, errors, progress and styles."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from diffgeo import Dem, DiffgeoError, DiffgeoWarning
from diffgeo.files import Job
from diffgeo.inputs import (
    LINK_GROUPS,
    Choice,
    FileInput,
    Quantity,
    Raster,
    inputs_in,
)
from diffgeo.naming import using_names

from ..compat import ADVANCED, DOUBLE
from ..input_names import algorithm_names, for_qgis, repeated_column_warnings
from ..layers.link_layer import LinkLayer
from ..resources import icon
from ..tasks import keep_thread_state
from .dock_values import dock_values
from .loaded import Replaced
from .outputs import check_outputs, note_source, output_places
from .run import Run
from .terrain_parameters import add_terrain, read_terrain

# The others stand among the advanced parameters.
_IN_FRONT = ("frequency_hz", "tx_height_m", "rx_height_m", "method", "rx_surroundings")
OWN_COLUMNS_HELP = (
    "<p>A feature's own frequency_mhz, tx_height_m, rx_height_m, k_factor and budget columns override the "
    "values given here. Where neither is set, a link keeps the value that it was last computed with, or else "
    "takes the default: antennas 10 m above the ground, k = 4/3 and the method delta-bullington. The log "
    "says what was read, and 'Columns' "
    "overrules it, like tx_height_m=Mast A; frequency_ghz=Band.</p>"
)


def _number(name: str, label: str, default: float | None, low: float, high: float) -> Any:
    parameter = QgsProcessingParameterNumber(name, label, DOUBLE, default, default is None, low, high)
    parameter.setMetadata({"widget_wrapper": {"decimals": 4 if high <= 100 else 3}})
    return parameter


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
        self.add(_number(name, label, default, low, high), advanced)

    def add_inputs(self, *groups: str) -> None:
        """A parameter for each input of these groups. None has a default: an empty one is not given."""
        for name, row in inputs_in(*groups).items():
            key = row.processing
            if isinstance(row, Choice):
                parameter = QgsProcessingParameterEnum(key, row.alias, row.options, optional=True)
            elif isinstance(row, Raster):
                parameter = QgsProcessingParameterRasterLayer(key, row.help.rstrip("."), optional=True)
            elif isinstance(row, FileInput):
                parameter = QgsProcessingParameterFile(key, row.alias, optional=True)
            elif isinstance(row, Quantity) and not row.is_text:
                parameter = _number(
                    key, row.alias, None, row.low / row.per_column_unit, row.high / row.per_column_unit
                )
            else:
                parameter = QgsProcessingParameterString(key, row.help.rstrip("."), optional=True)
            if row.default not in (None, ""):
                parameter.setHelp(f"If not set: what a link records, or else {row.as_text(row.default)}.")
            self.add(parameter, advanced=name not in _IN_FRONT)

    def add_columns(self) -> None:
        label = "Columns, like tx_height_m=Mast A; eirp_w=P"
        self.add(QgsProcessingParameterString("COLUMNS", label, optional=True), True)
        self.add(
            QgsProcessingParameterCrs("COLUMNS_CRS", "CRS of a table's coordinates", optional=True), True
        )

    def add_terrain_and_radio(self) -> None:
        add_terrain(self)
        self.add_inputs(*LINK_GROUPS)
        self.add_columns()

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
