"""The dock's buttons and menus."""

from collections.abc import Callable, Mapping
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMenu, QToolBar, QToolButton

from ..compat import QAction
from ..resources import icon

# Each command's text, tip and QGIS icon.
_COMMANDS = {
    "draw": ("Draw Link", "Click the transmitter, then the receiver. Esc cancels.", ""),
    "apply": ("Apply", "Give the link on show these parameters", "mIconSuccess.svg"),
    "compute": (
        "Compute Layer",
        "Compute every link of the layer on show, with the values that you set under Defaults",
        "mActionCalculateField.svg",
    ),
    "compute_reset": (
        "Reset the Defaults",
        "Unset every box of the link, the budget and the model",
        "mActionUndo.svg",
    ),
    "refresh": ("Refresh", "Renew every result that is out of date", "mActionRefresh.svg"),
    "network_qualify": (
        "Best Tower",
        "Give each customer its best tower, and a verdict",
        "mIconPointLayer.svg",
    ),
    "network_coverage": ("Coverage", "Map the coverage of all towers", "mIconRaster.svg"),
    "columns": (
        "Columns…",
        "Say what the columns of the active layer of sites, or of the link layer, are",
        "mSourceFields.svg",
    ),
    "new_geopackage": ("GeoPackage…", "Keep links in a file", "mActionNewGeoPackageLayer.svg"),
    "new_scratch": ("Scratch Layer", "Keep links until QGIS closes", "mActionCreateMemory.svg"),
    "sites_type": ("Type or Paste…", "Add sites by their coordinates", "mActionEditPaste.svg"),
    "sites_file": (
        "From a CSV…",
        "Make a layer of sites that can be edited",
        "mActionAddDelimitedTextLayer.svg",
    ),
    "sites_use": (
        "Use the Active Layer",
        "Draw links from its points; a CSV is copied first",
        "mIconPointLayer.svg",
    ),
    "sites_release": ("Release the Active Layer", "Its points are no longer sites", "mActionRemove.svg"),
    "sites_update": ("Update Links", "Give every link its sites' places and values", "mActionRefresh.svg"),
    "masts": ("Least Masts", "Choose among the least masts that meet the Plan tab", "mActionArrowUp.svg"),
    "trade_off": ("Mast Against Mast", "The least receiver's mast for each transmitter's", "histogram.svg"),
    "fades": ("Fade Against Time", "Rain and multipath against the margin", "histogram.svg"),
    "sweep_frequency": ("Loss by Frequency", "From a tenth of it to ten times", "histogram.svg"),
    "sweep_tx-height": ("Loss by Tx Mast", "From the ground up", "histogram.svg"),
    "sweep_rx-height": ("Loss by Rx Mast", "From the ground up", "histogram.svg"),
    "sweep_heights": ("Loss by Both Masts", "From the ground up", "histogram.svg"),
    "sweep_k-factor": ("Loss by k-factor", "From 1/2 to 4", "histogram.svg"),
    "relay": ("Relay", "Find the best sites for a relay between the link's ends", "mActionCaptureLine.svg"),
    "coverage": (
        "Site Map",
        "Map the coverage of the transmitter on show, and then of each place that you click",
        "mIconRaster.svg",
    ),
    "export_report": ("Report…", "A page of HTML that prints well", "mActionFilePrint.svg"),
    "export_plot": ("Plot…", "As PNG, SVG or PDF", "mActionSaveMapAsImage.svg"),
    "export_profile": ("Profile…", "As CSV", "mActionOpenTable.svg"),
    "place": ("Move the Dock", "To the side of the map, or back under it", "mDockify.svg"),
}
# Commands that begin with one of these words go in a menu.
_MENUS = {
    "new": ("New Layer", "mActionNewVectorLayer.svg"),
    "sites": ("Sites", "mIconPointLayer.svg"),
    "trade": ("Sweep", "histogram.svg"),
    "fades": ("Sweep", "histogram.svg"),
    "sweep": ("Sweep", "histogram.svg"),
    "export": ("Export", "mActionFileSave.svg"),
}
# As the bar narrows, buttons lose their words: these first, and then the others from the right.
_PLAIN_FIRST = ("Columns…", "Export", "New Layer", "Sweep")
ON_NETWORK_TAB = ("network_qualify", "network_coverage", "refresh")
NEED_A_RESULT = [
    name for name in _COMMANDS if name.startswith(("masts", "trade", "fades", "sweep", "relay", "export"))
]


def _icon(name: str) -> Any:
    return QgsApplication.getThemeIcon(name) if name else icon()


class ToolBar(QToolBar):
    """Holds each action under its name in `commands`."""

    def __init__(
        self, slots: Mapping[str, Callable[[], None]], run: Callable[[Callable[[], None]], None]
    ) -> None:
        super().__init__()
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.commands: dict[str, Any] = {}
        menus: dict[str, QMenu] = {}
        for name, (text, tip, picture) in _COMMANDS.items():
            action = self.commands[name] = QAction(_icon(picture), text, self)
            action.setToolTip(f"<b>{text}</b><br>{tip}")
            action.setCheckable(name in ("draw", "coverage"))
            action.triggered.connect(lambda _, slot=slots[name]: run(slot))
            title, picture = _MENUS.get(name.partition("_")[0], ("", ""))
            if title and title not in menus:
                menus[title] = self._menu(title, picture)
            if name in ("masts", "place"):
                self.addSeparator()
            if name.startswith("compute_"):
                button = self.widgetForAction(self.commands["compute"])
                button.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
                button.addAction(action)
            elif name not in ON_NETWORK_TAB:
                menus.get(title, self).addAction(action)

    def resizeEvent(self, event: Any) -> None:
        self._fit_words()
        super().resizeEvent(event)

    def _fit_words(self) -> None:
        """Show as many buttons' words as there is room for, so that no button is pushed out of sight."""
        widgets = [self.widgetForAction(each) for each in self.actions()]
        *others, place = (each for each in widgets if isinstance(each, QToolButton))
        first = [each for text in _PLAIN_FIRST for each in others if each.text() == text]
        for button in others:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        spacing = self.layout().spacing()
        for button in dict.fromkeys([place, *first, *reversed(others)]):
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
            if sum(each.sizeHint().width() + spacing for each in widgets) + 12 <= self.width():
                break

    def _menu(self, title: str, picture: str) -> QMenu:
        button = QToolButton(text=title, toolTip=title, icon=_icon(picture))
        button.setMenu(QMenu(button))
        button.menu().setToolTipsVisible(True)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setToolButtonStyle(self.toolButtonStyle())
        self.addWidget(button)
        return button.menu()
