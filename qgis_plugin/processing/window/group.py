"""A group of parameters that lists its values while it is closed."""

from pathlib import PurePath
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFormLayout, QGridLayout, QLabel, QSizePolicy, QToolButton, QWidget


class CompactForm(QWidget):
    """A form with the labels beside their boxes. It needs half the height of Processing's layout."""

    def __init__(self, indent: int = 0) -> None:
        super().__init__()
        self.rows = QFormLayout(self)
        self.rows.setContentsMargins(indent, 0, 0, 0)
        self.rows.setVerticalSpacing(3)
        self.rows.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)


def _as_text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_as_text, value))
    if isinstance(value, QgsCoordinateReferenceSystem):
        return str(value.authid() or "custom") if value.isValid() else ""
    if isinstance(value, float):
        return f"{value:g}"
    layer = value if isinstance(value, QgsMapLayer) else QgsProject.instance().mapLayer(str(value))
    if layer is not None:
        return str(layer.name())
    return PurePath(str(value)).name if PurePath(str(value)).is_absolute() else str(value)


def _described(wrapper: Any) -> str:
    """Return a text such as `Tilt (°): 2`. It is empty if the parameter is not set or has its default."""
    parameter, value = wrapper.parameterDefinition(), wrapper.parameterValue()
    if value is None or value == parameter.defaultValue():
        return ""
    label = parameter.description().partition(";")[0].partition(", ")[0]
    if parameter.type() == "boolean":
        return str(label)
    text = parameter.options()[value] if parameter.type() == "enum" else _as_text(value)
    return text and f"{label}: {text}"


class Group(QWidget):
    """A title that opens a form. While the form is closed, its values are listed beside the title."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.button, self.summary, self.form = QToolButton(), QLabel(), CompactForm(indent=20)
        self._wrappers: list[Any] = []
        self.button.setText(title)
        self.button.setCheckable(True)
        self.button.setStyleSheet("QToolButton { border: none; font-weight: bold; }")
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.toggled.connect(self._show_form)
        self.summary.setTextFormat(Qt.TextFormat.PlainText)
        self.summary.setWordWrap(True)
        # Otherwise a long file name would widen the whole dialog.
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.button, 0, 0, Qt.AlignmentFlag.AlignTop)
        grid.addWidget(self.summary, 0, 1)
        grid.addWidget(self.form, 1, 0, 1, 2)
        grid.setColumnStretch(1, 1)
        self._show_form(False)

    def watch(self, wrapper: Any) -> None:
        """List this parameter's value in the summary."""
        self._wrappers.append(wrapper)
        wrapper.widgetValueHasChanged.connect(self.summarise)

    def summarise(self, *_: Any) -> None:
        self.summary.setText("; ".join(filter(None, map(_described, self._wrappers))))

    def _show_form(self, is_open: bool) -> None:
        self.button.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.form.setVisible(is_open)
        self.summary.setVisible(not is_open)
