"""Processing's own dialog and widgets, arranged as a short form and closed groups."""

from typing import Any

from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.ParametersPanel import ParametersPanel
from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QComboBox, QGroupBox, QVBoxLayout, QWidget

from diffgeo.files import escape
from diffgeo.inputs import INPUTS, quoted

from ...compat import ADVANCED
from ..parameter_groups import TITLES, group_of
from .group import CompactForm, Group
from .guessed_fields import GuessedFields

_SIZE = QSize(1000, 700)
_DEFAULTS = {row.processing: row.default for row in INPUTS.values() if isinstance(row.default, float)}


class Panel(ParametersPanel):
    """Arranges the parameters. Processing creates each widget, and `addParameterWidget` only places it."""

    def initWidgets(self) -> None:
        self.front, self.groups = CompactForm(), {title: Group(title) for title in TITLES}
        self._labels: dict[str, Any] = {}
        body = QWidget()
        self._column = QVBoxLayout(body)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(3)
        for each in (self.front, *self.groups.values()):
            self._column.addWidget(each)
        self.addOutputWidget(body)
        super().initWidgets()
        # Processing's one group of advanced parameters is now empty.
        self.findChild(QGroupBox).hide()
        for group in self.groups.values():
            group.setVisible(group.form.rows.rowCount() > 0)
        self.fields = GuessedFields(self.wrappers, self.algorithm().PICKERS, self.processing_context)

    def addParameterLabel(self, parameter: Any, label: Any) -> None:
        # This removes "[optional]", which nearly every label would have.
        label.setText(parameter.description())
        label.setWordWrap(False)
        self._labels[parameter.name()] = label

    def addParameterWidget(self, parameter: Any, widget: Any, _stretch: int = 0) -> None:
        key, form = parameter.name(), self.front
        if parameter.flags() & ADVANCED:
            group = self.groups[group_of(parameter)]
            group.watch(self.wrappers[key])
            form = group.form
        if isinstance(widget, QgsDoubleSpinBox) and key in _DEFAULTS:
            widget.setSpecialValueText(f"Not set (default: {_DEFAULTS[key]:g})")
        form.rows.addRow(*filter(None, [self._labels.get(key), widget]))

    def setParameters(self, parameters: dict[str, Any]) -> None:
        super().setParameters(parameters)
        self._keep_layers_apart(parameters)
        self.fields.refill()
        self.fields.restore(parameters)
        for group in self.groups.values():
            group.summarise()
        # Groups with values come first, so that a small screen shows them without scrolling.
        for group in sorted(self.groups.values(), key=lambda each: not each.summary.text()):
            self._column.removeWidget(group)
            self._column.addWidget(group)

    def _keep_layers_apart(self, parameters: dict[str, Any]) -> None:
        """Clear the layer that was not given. Processing starts every layer list with the same layer."""
        keys = self.algorithm().DIFFERENT_LAYERS
        if keys and len({str(self.wrappers[key].parameterValue()) for key in keys}) == 1:
            for key in [each for each in keys if each not in parameters][-1:]:
                self.wrappers[key].wrappedWidget().findChild(QComboBox).setCurrentIndex(-1)

    def createProcessingParameters(self, *options: Any) -> dict[str, Any]:
        return {**super().createProcessingParameters(*options), **self.fields.values()}


class AlgorithmWindow(AlgorithmDialog):
    """An algorithm's dialog. The log, the history, batch mode and the run itself are left to Processing."""

    def __init__(self, algorithm: Any, parent: Any) -> None:
        super().__init__(algorithm, False, parent)
        self.resize(self.size().expandedTo(_SIZE).boundedTo(self.screen().availableSize() * 0.92))

    def getParametersPanel(self, algorithm: Any, parent: Any) -> Panel:
        return Panel(parent, algorithm)

    def runAlgorithm(self) -> None:
        panel = self.mainWidget()
        layers = {key: panel.wrappers[key].parameterValue() for key in self.algorithm().DIFFERENT_LAYERS}
        if mistake := self.algorithm().same_layer_message(layers, panel.processing_context):
            self.messageBar().clearWidgets()
            self.messageBar().pushWarning("", f"{mistake} Choose two different layers.")
        else:
            if names := panel.fields.keep_with_layers():
                text = f"The dock and other jobs now also use the columns you picked for {quoted(names)}."
                self.messageBar().pushInfo("", escape(text))
            super().runAlgorithm()
            panel.fields.refill()
