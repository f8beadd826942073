"""What an algorithm shows to the user: its name, its help and its parameters."""

from collections.abc import Mapping
from typing import Any, ClassVar

from qgis.core import (
    QgsMessageLog,
    QgsProcessingAlgorithm,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterField,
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
    UserTable,
    inputs_in,
    parse_overrides,
    split_overrides,
)

from ..compat import ADVANCED, DOUBLE, INTEGER
from ..resources import icon
from .column_pickers import LayerColumns
from .dock_values import dock_values
from .help_pages import help_page, summary_html
from .parameter_help import COLUMNS_CRS_HELP, COLUMNS_HELP, input_help, picker_help
from .run import Run
from .terrain_parameters import add_terrain


def _number(name: str, label: str, default: float | None, low: float, high: float) -> Any:
    parameter = QgsProcessingParameterNumber(name, label, DOUBLE, default, default is None, low, high)
    parameter.setMetadata({"widget_wrapper": {"decimals": 4 if high <= 100 else 3}})
    return parameter


class AlgorithmDialog(QgsProcessingAlgorithm):
    """The name, help and parameters of an algorithm.

    A subclass sets the constants below and adds its parameters. docs/reference/processing.md is generated
    from them by tools/reference/processing.py.
    """

    NAME = TITLE = ""
    # The text beside the dialog: Markdown paragraphs, with bold text and code as the only markup.
    SUMMARY = ""
    # The meaning of each parameter and output that the subclass adds, by id, as plain text.
    HELP: ClassVar[Mapping[str, str]] = {}
    # The ids of the main inputs and pickers. The others are advanced parameters, and are shown in groups.
    IN_FRONT: tuple[str, ...] = ()
    # The field pickers, by the id of their input layer.
    PICKERS: ClassVar[Mapping[str, LayerColumns]] = {}
    # The ids of two inputs that should not be the same layer.
    DIFFERENT_LAYERS: tuple[str, ...] = ()

    # The columns that the user has chosen in the dock, by input layer. It is set at the start of a run.
    chosen_in_layers: dict[str, dict[str, str]]

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return summary_html(self.SUMMARY)

    def helpUrl(self) -> str:
        return help_page(self.NAME).as_uri()

    def icon(self) -> Any:
        return icon()

    def tags(self) -> list[str]:
        return ["radio", "diffraction", "propagation", "line of sight", "fresnel"]

    def createInstance(self) -> "AlgorithmDialog":
        return type(self)()

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        """Return the dialog with groups, or None for Processing's plain dialog without the dock's values."""
        try:
            # Processing's Python classes are not a stable interface, and `qgis_process` has no windows.
            from .window.panel import AlgorithmWindow

            # A window deletes its algorithm when it fails, so it gets a copy.
            window = AlgorithmWindow(self.create(), parent)
            values = dock_values(self.provider().settings(), self.NAME) if self.provider() else {}
            window.setParameters(values)
        except (ImportError, AttributeError, TypeError) as error:
            QgsMessageLog.logMessage(f"Processing's plain dialog is used: {error}", "diffgeo")
            return None
        return window

    def same_layer_message(self, parameters: dict[str, Any], context: Any) -> str:
        """Return a message if the two `DIFFERENT_LAYERS` are the same layer, and otherwise an empty text."""
        if not self.DIFFERENT_LAYERS or not self.is_one_layer(parameters, context, *self.DIFFERENT_LAYERS):
            return ""
        first, second = (self.parameterDefinition(key).description() for key in self.DIFFERENT_LAYERS)
        return f"'{first}' and '{second}' are the same layer."

    def is_one_layer(self, parameters: dict[str, Any], context: Any, *keys: str) -> bool:
        """Whether two inputs are the same layer. The selected features of a layer count as another layer."""
        first, second = (self.parameterAsVectorLayer(parameters, key, context) for key in keys)
        return first is not None and second is not None and bool(first.source() == second.source())

    def add(self, parameter: Any, advanced: bool = False) -> None:
        """Add a parameter, with its text from `HELP` if it has one there."""
        if parameter.name() in self.HELP:
            parameter.setHelp(self.HELP[parameter.name()])
        if advanced:
            parameter.setFlags(parameter.flags() | ADVANCED)
        self.addParameter(parameter)

    def add_number(
        self, name: str, label: str, default: float | None, low: float, high: float, advanced: bool = False
    ) -> None:
        """Add a numeric parameter. It is optional if it has no default."""
        self.add(_number(name, label, default, low, high), advanced)

    def add_count(self, name: str, label: str, default: int, low: int, high: int) -> None:
        self.add(QgsProcessingParameterNumber(name, label, INTEGER, default, False, low, high))

    def add_inputs(self, *groups: str) -> None:
        """Add a parameter for each input of these groups. They have no defaults: empty means not given."""
        for row in inputs_in(*groups).values():
            key = row.processing
            if isinstance(row, Choice):
                parameter = QgsProcessingParameterEnum(key, row.alias, row.options, optional=True)
            elif isinstance(row, Raster):
                parameter = QgsProcessingParameterRasterLayer(key, row.alias, optional=True)
            elif isinstance(row, FileInput):
                parameter = QgsProcessingParameterFile(key, row.alias, optional=True)
            elif isinstance(row, Quantity) and not row.is_text:
                parameter = _number(
                    key, row.alias, None, row.low / row.per_column_unit, row.high / row.per_column_unit
                )
            else:
                parameter = QgsProcessingParameterString(key, row.alias, optional=True)
            parameter.setHelp(input_help(row))
            self.add(parameter, advanced=key not in self.IN_FRONT)

    def add_columns(self) -> None:
        for source, columns in self.PICKERS.items():
            layer = self.parameterDefinition(source).description().partition(",")[0]
            for picker in columns.pickers:
                label = f"{picker.label} ({layer.lower()})" if len(self.PICKERS) > 1 else picker.label
                field = QgsProcessingParameterField(picker.key, label, None, source, optional=True)
                field.setHelp(picker_help(picker, layer))
                self.add(field, advanced=picker.key not in self.IN_FRONT)
        label = "Columns, such as tx_height_m=Mast A; eirp_w=P"
        typed = QgsProcessingParameterString("COLUMNS", label, optional=True)
        crs = QgsProcessingParameterCrs("COLUMNS_CRS", "CRS of a table's coordinates", optional=True)
        for parameter, text in ((typed, COLUMNS_HELP), (crs, COLUMNS_CRS_HELP)):
            parameter.setHelp(text)
            self.add(parameter, advanced=True)

    def add_terrain_and_radio(self) -> None:
        add_terrain(self)
        self.add_inputs(*LINK_GROUPS)
        self.add_columns()

    def chosen_columns(self, run: Run, source: str) -> dict[str, str]:
        """Return the columns that the parameters choose for the input layer `source`, by field."""
        typed, columns = (
            parse_overrides(split_overrides(run.get("String", "COLUMNS"))),
            self.PICKERS.get(source),
        )
        picked = {each.key: run.get("String", each.key) for each in columns.pickers} if columns else {}
        if not columns or not any(picked.values()):
            return typed

        def headers(name: str) -> UserTable:
            names = run.source(name).fields().names()
            return UserTable(names, 0, lambda _: [], chosen=self.chosen_in_layers[name] | typed)

        partner = headers(columns.partner) if run.parameters.get(columns.partner) else None
        return typed | columns.overrides(picked, headers(source), partner)
