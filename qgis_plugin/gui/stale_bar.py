"""The bar in the dock that lists the results that are out of date."""

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QHBoxLayout, QLabel, QSizePolicy, QToolButton

from diffgeo.files import escape

from ..results.refresher import listed_layers
from ..session import Session


class StaleBar(QFrame):
    """The bar is visible on every tab, but only while a result is out of date."""

    def __init__(self, session: Session, refresh: Any) -> None:
        super().__init__(objectName="diffgeo_stale")
        self._session, self.label = session, QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setStyleSheet("#diffgeo_stale { background: #ffe2a8 } QLabel { color: black; background: none }")
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setMaximumHeight(3 * self.fontMetrics().lineSpacing() + 4)
        button = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setDefaultAction(refresh)
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 1, 2, 1)
        row.addWidget(self.label, 1)
        row.addWidget(button)
        self.show_status()

    def show_status(self) -> None:
        results = self._session.results
        layers = list(filter(None, map(self._session.project.mapLayer, results.out_of_date)))
        reasons = " ".join(
            dict.fromkeys(text for each in layers for text in results.statuses[each.id()].reasons)
        )
        self.label.setText(f"Out of date: {listed_layers(layers)}. Reason: {reasons}")
        self.label.setToolTip(f"<p>{escape(self.label.text())}</p>")
        self.setVisible(bool(layers))
