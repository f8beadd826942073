"""The warning icon of an out-of-date result in the layer tree."""

from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication
from qgis.gui import QgsLayerTreeViewIndicator
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer

from diffgeo.files import escape

from ..layers.expressions import OUT_OF_DATE, set_variable
from ..session import Session
from ..signals import Connections


class Marks(QObject):
    """Shows an icon beside each out-of-date layer.

    Its tool tip gives the reasons, and a click on it starts a refresh.
    """

    def __init__(self, session: Session, refresh: Callable[[], None]) -> None:
        super().__init__()
        self._session, self._view, self._refresh = session, session.iface.layerTreeView(), refresh
        self._shown: list[tuple[Any, QgsLayerTreeViewIndicator]] = []
        self._connections, root = Connections(), session.project.layerTreeRoot()
        # A layer that is dragged gets a new node.
        self._timer = QTimer(self, singleShot=True, interval=0, timeout=self._show)
        self._connections.add(root.willRemoveChildren, lambda *_: self._clear())
        self._connections.add(root.addedChildren, lambda *_: self._timer.start())
        self._connections.add(root.removedChildren, lambda *_: self._timer.start())
        self._connections.add(session.results.changed, self._show)

    def close(self) -> None:
        self._connections.clear()
        self._timer.stop()
        self._clear()

    def _clear(self) -> None:
        for node, mark in self._shown:
            if not sip.isdeleted(node):
                self._view.removeIndicator(node, mark)
            mark.deleteLater()
        self._shown = []

    def _show(self) -> None:
        self._clear()
        results = self._session.results
        for node in self._session.project.layerTreeRoot().findLayers():
            if (status := results.statuses.get(node.layerId())) is None or node.layer() is None:
                continue
            set_variable(node.layer(), OUT_OF_DATE, "yes" if status.reasons else "no")
            if status.reasons:
                mark = QgsLayerTreeViewIndicator(self)
                mark.setIcon(QgsApplication.getThemeIcon("mIconWarning.svg"))
                reasons = escape(" ".join(status.reasons))
                is_original = node.layerId() in results.out_of_date
                advice = (
                    "Click to refresh diffgeo's results."
                    if is_original
                    else "This layer is a duplicate. Refresh recomputes only the original."
                )
                mark.setToolTip(f"<b>Out of date.</b> {reasons}<br>{advice}")
                mark.clicked.connect(lambda _: self._refresh())
                self._view.addIndicator(node, mark)
                self._shown.append((node, mark))
        self._view.viewport().update()
