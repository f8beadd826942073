"""What an algorithm shows to the user: its name, its help and its parameters."""

from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from diffgeo.inputs import (
    LINK_GROUPS,
    Choice,
    FileInput,
    Quantity,
    Raster,
    inputs_in,
    parse_chosen,
    split_chosen,
)

from ..compat import ADVANCED, DOUBLE
from ..resources import icon
from .dock_values import dock_values
from .run import Run
from .terrain_parameters import add_terrain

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


class AlgorithmDialog(QgsProcessingAlgorithm):
    """A subclass sets `NAME`, `TITLE` and `HELP`, and adds its parameters."""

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

    def createInstance(self) -> "AlgorithmDialog":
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

    def chosen_columns(self, run: Run, source: str) -> dict[str, str]:
        """The columns that the parameters name for the input layer `source`, by field."""
        return parse_chosen(split_chosen(run.get("String", "COLUMNS")))
