"""The layout of the dock: a row when it is below the map, and a column when it is beside the map."""

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QSplitter, QVBoxLayout, QWidget

from .form import SettingsForm
from .result_panel import ResultPanel
from .scope_bar import ScopeBar
from .tool_bar import ToolBar


def _column(widget: QWidget, *parts: QWidget) -> QWidget:
    column = QVBoxLayout(widget)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(0)
    for part in parts:
        column.addWidget(part)
    return widget


class DockBody(QWidget):
    """The toolbar, above the form and the result."""

    def __init__(
        self, bar: ToolBar, scope: ScopeBar, form: SettingsForm, panel: ResultPanel, stale: QWidget
    ) -> None:
        super().__init__()
        self._inputs, self._panel, self._halves = _column(QWidget(), scope, form), panel, QSplitter()
        self._result = _column(QWidget(), stale, panel)
        self._result.layout().setStretchFactor(panel, 1)
        self._halves.setChildrenCollapsible(False)
        _column(self, bar, self._halves)
        self.arrange(is_vertical=False)

    def arrange(self, is_vertical: bool) -> None:
        """Arrange the parts in a row, or in a column with the result above the form."""
        self.is_vertical, halves = is_vertical, self._halves
        self._panel.arrange(is_vertical)
        halves.setOrientation(Qt.Orientation.Vertical if is_vertical else Qt.Orientation.Horizontal)
        parts = (self._result, self._inputs) if is_vertical else (self._inputs, self._result)
        for index, part in enumerate(parts):
            halves.insertWidget(index, part)
            # In a column, both parts keep their proportions. In a row, the form keeps its width.
            halves.setStretchFactor(index, int(part is self._result and not is_vertical))
        halves.setSizes([6600, 3400] if is_vertical else [1, 10_000])
