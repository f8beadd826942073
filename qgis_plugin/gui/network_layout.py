"""The layout of the Network tab, which has to fit a small dock without scrolling."""

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QGridLayout, QHBoxLayout, QLabel, QSizePolicy, QToolButton, QWidget

# This many rows at the top use the full width: the two layers, the heading and the radio.
_WIDE_ROWS = 4
_BUTTONS_PER_ROW = 3


class NetworkLayout(QGridLayout):
    """A layout with the `addRow` of a form layout, which puts two small boxes on each line."""

    def __init__(self) -> None:
        super().__init__()
        self._count, self._labels = 0, dict[QWidget, QLabel]()
        for column in (1, 3):
            self.setColumnStretch(column, 1)

    def add_heading(self, text: str) -> None:
        self.addWidget(QLabel(f"<i>{text}</i>"), self._count, 0, 1, 4)
        self._count += 1

    def addRow(self, text: str, field: QWidget) -> None:
        is_wide = self._count < _WIDE_ROWS
        line, half = (self._count, 0) if is_wide else divmod(self._count + _WIDE_ROWS, 2)
        self._labels[field] = QLabel(text)
        self.addWidget(self._labels[field], line, 2 * half)
        self.addWidget(field, line, 2 * half + 1, 1, 3 if is_wide else 1)
        if not is_wide or isinstance(field, QComboBox):
            field.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._count += 1

    def labelForField(self, field: QWidget) -> QLabel:
        return self._labels[field]

    def add_buttons(self, actions: Sequence[Any]) -> None:
        for start in range(0, len(actions), _BUTTONS_PER_ROW):
            row = QHBoxLayout()
            for action in actions[start : start + _BUTTONS_PER_ROW]:
                button = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
                button.setDefaultAction(action)
                button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
                row.addWidget(button)
            self.addLayout(row, self.rowCount(), 0, 1, 4)
        self.setRowStretch(self.rowCount(), 1)
