"""The plugin object that QGIS loads and unloads."""

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt

from .compat import QAction
from .resources import icon

MENU = "&diffgeo"


class Plugin:
    """The Processing provider and, in QGIS Desktop, also the dock, its map tool and the layer watchers."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Any = None
        self.dock: Any = None

    def initProcessing(self) -> None:
        from .processing.provider import Provider

        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        # Imported here, because qgis_process has no windows.
        from .gui.dock import Dock
        from .layers.site_labels import SiteLabels
        from .layers.watcher import Watchers
        from .results.tracker import Tracker
        from .session import Session

        self.initProcessing()
        self.session = self.provider.session = Session(self.iface)
        self.session.results = Tracker(self.session)
        self.watchers = Watchers(self.session)
        self.site_labels = SiteLabels(self.session.project)
        self.dock = Dock(self.session, self.watchers)
        self.iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.dock)
        self.dock.hide()
        self.action = QAction(icon(), "Radio Link Profile", self.dock)
        self.action.setToolTip("diffgeo: radio link profile and diffraction loss")
        self.dock.setToggleVisibilityAction(self.action)
        self.iface.addToolBarIcon(self.action)
        self.iface.addPluginToMenu(MENU, self.action)

    def unload(self) -> None:
        if self.dock is not None:
            self.iface.removeToolBarIcon(self.action)
            self.iface.removePluginMenu(MENU, self.action)
            self.watchers.close()
            self.site_labels.close()
            self.dock.shut_down()
            self.session.results.close()
            self.session.close()
            self.iface.removeDockWidget(self.dock)
            # Delete it now, so that a reload does not find two docks with the same name.
            sip.delete(self.dock)
            self.dock = None
        if self.provider is not None and not sip.isdeleted(self.provider):
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = None
