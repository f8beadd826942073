"""The dock's buttons and menus."""

from collections.abc import Callable, Mapping
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMenu, QToolBar, QToolButton

from ..compat import QAction
from ..resources import icon

# The label, tool tip and QGIS icon of each command.
_COMMANDS = {
    "draw": ("Draw Link", "Click the transmitter, then the receiver. Esc cancels.", ""),
    "apply": ("Apply", "Store these values in the link shown in the dock", "mIconSuccess.svg"),
    "compute": (
        "Compute Layer",
        "Compute every link in the shown link's layer, or in the link layer, with the values that you set "
        "under Defaults",
        "mActionCalculateField.svg",
    ),
    "compute_reset": (
        "Reset the Defaults",
        "Reset every box for the link, the link budget and the model",
        "mActionUndo.svg",
    ),
    "refresh": ("Refresh", "Recompute every result that is out of date", "mActionRefresh.svg"),
    "network_qualify": (
        "Best Tower",
        "Find the best tower and the verdict for each customer",
        "mIconPointLayer.svg",
    ),
    "network_coverage": ("Coverage", "Map the coverage of all towers", "mIconRaster.svg"),
    "network_place": (
        "New Sites…",
        "Choose the tower sites that serve the most customers",
        "mActionAddMarker.svg",
    ),
    "network_mesh": (
        "Mesh…",
        "Find the islands of a mesh, and the repeaters that join them",
        "mIconMeshLayer.svg",
    ),
    "columns": (
        "Columns…",
        "Assign the columns of the active site layer, or of the link layer, to inputs",
        "mSourceFields.svg",
    ),
    "new_geopackage": ("GeoPackage…", "Store links in a file", "mActionNewGeoPackageLayer.svg"),
    "new_scratch": ("Scratch Layer", "Store links in memory, until QGIS closes", "mActionCreateMemory.svg"),
    "sites_type": ("Type or Paste…", "Add sites by their coordinates", "mActionEditPaste.svg"),
    "sites_file": (
        "From a CSV…",
        "Make an editable site layer from a CSV file",
        "mActionAddDelimitedTextLayer.svg",
    ),
    "sites_use": (
        "Use the Active Layer",
        "Use the points of the active layer as sites for links. A CSV file is copied first.",
        "mIconPointLayer.svg",
    ),
    "sites_release": (
        "Release the Active Layer",
        "Stop using the layer's points as sites",
        "mActionRemove.svg",
    ),
    "sites_update": (
        "Update Links",
        "Update every link with the positions and values of its sites",
        "mActionRefresh.svg",
    ),
    "masts": (
        "Minimum Antenna Heights",
        "Find the lowest antenna heights that meet the criteria on the Plan tab",
        "mActionArrowUp.svg",
    ),
    "trade_off": (
        "Antenna Height Trade-off",
        "Plot the minimum Rx antenna height for each Tx antenna height",
        "histogram.svg",
    ),
    "fades": (
        "Fading and Availability",
        "Compare rain and multipath fading with the fade margin",
        "histogram.svg",
    ),
    "sweep_frequency": (
        "Loss Against Frequency",
        "From 0.1 to 10 times the link's frequency",
        "histogram.svg",
    ),
    "sweep_tx-height": ("Loss Against Tx Height", "Vary the transmitter's antenna height", "histogram.svg"),
    "sweep_rx-height": ("Loss Against Rx Height", "Vary the receiver's antenna height", "histogram.svg"),
    "sweep_heights": ("Loss Against Both Heights", "Vary both antenna heights together", "histogram.svg"),
    "sweep_k-factor": ("Loss Against k-factor", "Vary the k-factor from 1/2 to 4", "histogram.svg"),
    "relay": ("Relay", "Find the best sites for a relay between the link's ends", "mActionCaptureLine.svg"),
    "coverage": (
        "Site Map",
        "Map the coverage of the shown link's transmitter, and then of each location that you click",
        "mIconRaster.svg",
    ),
    "export_report": ("Report…", "Save a printable HTML report", "mActionFilePrint.svg"),
    "export_plot": ("Plot…", "Save the plot as PNG, SVG or PDF", "mActionSaveMapAsImage.svg"),
    "export_profile": ("Profile…", "Save the terrain profile as CSV", "mActionOpenTable.svg"),
    "place": ("Move the Dock", "Move the dock beside the map, or back below it", "mDockify.svg"),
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
# In a narrow toolbar, buttons show only their icons. These buttons lose their labels first, and then the
# others from right to left.
_ICON_ONLY_FIRST = ("Columns…", "Export", "New Layer", "Sweep")
ON_NETWORK_TAB = ("network_qualify", "network_coverage", "refresh", "network_place", "network_mesh")
NEED_A_RESULT = [
    name for name in _COMMANDS if name.startswith(("masts", "trade", "fades", "sweep", "relay", "export"))
]


def _icon(name: str) -> Any:
    return QgsApplication.getThemeIcon(name) if name else icon()


class ToolBar(QToolBar):
    """The dock's toolbar. `commands` has its actions, by name."""

    def __init__(
        self, slots: Mapping[str, Callable[[], None]], run: Callable[[Callable[[], None]], None]
    ) -> None:
        super().__init__()
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.commands: dict[str, Any] = {}
        menus: dict[str, QMenu] = {}
        for name, (text, tip, icon_name) in _COMMANDS.items():
            action = self.commands[name] = QAction(_icon(icon_name), text, self)
            action.setToolTip(f"<b>{text}</b><br>{tip}")
            action.setCheckable(name in ("draw", "coverage"))
            action.triggered.connect(lambda _, slot=slots[name]: run(slot))
            title, icon_name = _MENUS.get(name.partition("_")[0], ("", ""))
            if title and title not in menus:
                menus[title] = self._menu(title, icon_name)
            if name in ("masts", "place"):
                self.addSeparator()
            if name.startswith("compute_"):
                button = self.widgetForAction(self.commands["compute"])
                button.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
                button.addAction(action)
            elif name not in ON_NETWORK_TAB:
                menus.get(title, self).addAction(action)

    def resizeEvent(self, event: Any) -> None:
        self._fit_labels()
        super().resizeEvent(event)

    def _fit_labels(self) -> None:
        """Show as many button labels as fit, so that every button stays visible."""
        widgets = [self.widgetForAction(each) for each in self.actions()]
        *others, move_button = (each for each in widgets if isinstance(each, QToolButton))
        first = [each for text in _ICON_ONLY_FIRST for each in others if each.text() == text]
        for button in others:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        spacing = self.layout().spacing()
        for button in dict.fromkeys([move_button, *first, *reversed(others)]):
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
            if sum(each.sizeHint().width() + spacing for each in widgets) + 12 <= self.width():
                break

    def _menu(self, title: str, icon_name: str) -> QMenu:
        button = QToolButton(text=title, toolTip=title, icon=_icon(icon_name))
        button.setMenu(QMenu(button))
        button.menu().setToolTipsVisible(True)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setToolButtonStyle(self.toolButtonStyle())
        self.addWidget(button)
        return button.menu()
