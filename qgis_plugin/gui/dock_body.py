"""How the dock's parts are laid out: in a row under the map, or in a column beside it."""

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
    """The tool bar, over the form and the result."""

    def __init__(
        self, bar: ToolBar, scope: ScopeBar, form: SettingsForm, panel: ResultPanel, stale: QWidget
    ) -> None:
        super().__init__()
        self._inputs, self._panel, self._halves = _column(QWidget(), scope, form), panel, QSplitter()
        self._answer = _column(QWidget(), stale, panel)
        self._answer.layout().setStretchFactor(panel, 1)
        self._halves.setChildrenCollapsible(False)
        _column(self, bar, self._halves)
        self.arrange(is_upright=False)

    def arrange(self, is_upright: bool) -> None:
        """Upright, the answer comes first and the form under it."""
        self.is_upright, halves = is_upright, self._halves
        self._panel.arrange(is_upright)
        halves.setOrientation(Qt.Orientation.Vertical if is_upright else Qt.Orientation.Horizontal)
        parts = (self._answer, self._inputs) if is_upright else (self._inputs, self._answer)
        for place, part in enumerate(parts):
            halves.insertWidget(place, part)
            # In a column both keep their shares; in a row the form keeps its width.
            halves.setStretchFactor(place, int(part is self._answer and not is_upright))
        halves.setSizes([6600, 3400] if is_upright else [1, 10_000])
