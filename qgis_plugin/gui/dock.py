"""The dock, which connects its toolbar, form and result panel to the map and the layers."""

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt, QTimer

from diffgeo import Site
from diffgeo.inputs import INPUTS, result_columns
from diffgeo.planning import AXES

from ..layers.attached_layers import prepare_to_save, put_under_sites
from ..layers.site_layer import is_point_layer
from ..layers.site_matching import check_readable
from ..layers.watcher import Watchers
from ..results.marks import Marks
from ..results.refresher import Refresher
from ..session import Session
from ..signals import Connections
from .commands import Commands
from .dock_body import DockBody
from .draw_tool import DrawTool, SiteTool
from .form import SettingsForm
from .link_changes import LinkChanges
from .link_controller import LinkController
from .link_drawer import LinkDrawer
from .map_maker import MapMaker
from .network_commands import NetworkCommands
from .planner import Planner
from .result_panel import ResultPanel
from .scope_bar import ScopeBar
from .site_commands import SiteCommands
from .stale_bar import StaleBar
from .tool_bar import NEED_A_RESULT, ON_NETWORK_TAB, ToolBar

_AREA = Qt.DockWidgetArea
_SIDES = (_AREA.LeftDockWidgetArea, _AREA.RightDockWidgetArea)
# The dock's default height below the map, and its default width beside the map, in lines of text.
_BOTTOM_LINES, _SIDE_LINES = 21, 25


class Dock(QgsDockWidget):
    """The dock widget. `commands` has its actions, by name."""

    def __init__(self, session: Session, watchers: Watchers) -> None:
        super().__init__("diffgeo")
        self.setObjectName("diffgeo_dock")
        self._session, self._canvas, self._connections = session, session.iface.mapCanvas(), Connections()
        self.form, self.panel, self.tool = SettingsForm(session), ResultPanel(), DrawTool(session)
        self.refresher = Refresher(session)
        self.site_tool, self._maps = SiteTool(session), MapMaker(session, self.refresher)
        self._network, self._marks = (
            NetworkCommands(session, self.refresher),
            Marks(session, self.refresher.refresh),
        )
        self.controller = LinkController(session, self.form, self.panel)
        self._commands = Commands(session, self.controller, self.refresher, self)
        self._was_shown = False
        bar = self._tool_bar()
        self.commands = bar.commands
        self.scope = ScopeBar()
        self.form.network.add_buttons([self.commands[name] for name in ON_NETWORK_TAB])
        self.stale = StaleBar(session, self.commands["refresh"])
        self._body = DockBody(bar, self.scope, self.form, self.panel, self.stale)
        self.setWidget(self._body)
        # Resize later, because the old layout's minimum size applies until Qt has built the new layout.
        self._resize_timer = QTimer(self, singleShot=True, interval=0, timeout=self._resize_to_default)

        self.tool.setAction(self.commands["draw"])
        self.tool.aimed.connect(self.controller.marks.mark)
        self.tool.started.connect(self._start_over)
        self.tool.drawn.connect(lambda *_: self._prompt())
        self.drawer = LinkDrawer(session, self.controller, self.tool, self.scope, self._commands.new_scratch)
        self.tool.cancelled.connect(self._start_over)
        self.site_tool.setAction(self.commands["coverage"])
        self.site_tool.aimed.connect(self.controller.marks.mark)
        self.site_tool.picked.connect(lambda site: self._run(lambda: self._map_from(site)))
        self.controller.shown.connect(self._enable)
        self.controller.left_unapplied.connect(self._commands.offer_unapplied_values)
        self.refresher.changed.connect(self._enable)
        self.form.currentChanged.connect(lambda _: self._tab_changed())
        self.form.sites_chosen.connect(self._choose_sites)
        self.panel.sample_button.clicked.connect(lambda: self._run(self._commands.load_sample))
        self.scope.make_default.clicked.connect(lambda: self._run(self._commands.make_default))
        self.scope.show_defaults.clicked.connect(lambda: self._run(self.controller.show_nothing))
        self.dockLocationChanged.connect(self._moved)
        self.visibilityChanged.connect(self._shown_or_hidden)
        for signal, slot in (
            (session.changed, self._refresh),
            (session.project.layersAdded, lambda _: self._refresh()),
            (session.project.writeProject, lambda _: prepare_to_save(session.project)),
            (session.project.cleared, self.refresher.stop),
            (session.results.changed, self._results_changed),
            (session.results.output_added, self._put_under_sites),
            (watchers.edited, self.controller.layer_edited),
            (watchers.selected, self._show_selection),
            (self._canvas.selectionChanged, self._show_customer),
            (self._canvas.destinationCrsChanged, self.controller.draw_path),
            (self._canvas.mapToolSet, lambda *_: self._prompt()),
        ):
            self._connections.add(signal, slot)

    def shut_down(self) -> None:
        self._connections.clear()
        self.visibilityChanged.disconnect(self._shown_or_hidden)
        self.refresher.stop()
        self._marks.close()
        self.tool.remove()
        self.site_tool.remove()
        self.controller.marks.remove()

    def _run(self, command: Callable[[], None]) -> None:
        with self._session.reporting():
            self.form.enter_typed()
            command()

    def _tool_bar(self) -> ToolBar:
        do, plan = (
            self._commands,
            Planner(self._session, self.controller, LinkChanges(self._session, self.refresher), self),
        )
        sites = SiteCommands(self._session, self)
        slots: dict[str, Callable[[], None]] = {
            "draw": self._start_drawing,
            "apply": do.apply,
            "compute": do.compute_layer,
            "compute_reset": do.reset_defaults,
            "refresh": self.refresher.refresh,
            "network_qualify": partial(self._network.run, "qualify", self),
            "network_coverage": partial(self._network.run, "coverage", self),
            "network_place": partial(self._offer, "place"),
            "network_mesh": partial(self._offer, "mesh"),
            "columns": do.choose_columns,
            "new_geopackage": do.new_geopackage,
            "new_scratch": do.new_scratch,
            "sites_type": sites.type_in,
            "sites_file": sites.from_file,
            "sites_use": sites.use_layer,
            "sites_release": sites.release_layer,
            "sites_update": sites.update_links,
            "masts": plan.offer_heights,
            "trade_off": plan.trade_off,
            "fades": plan.fades,
            **{f"sweep_{over}": partial(plan.sweep, over) for over in AXES},
            "relay": lambda: self._maps.map_relays(self.controller.shown_result()[0]),
            "coverage": self._start_coverage,
            "export_report": do.export_report,
            "export_plot": do.export_plot,
            "export_profile": do.export_profile,
            "place": self._move_dock,
        }
        bar = ToolBar(slots, self._run)
        bar.setIconSize(self._session.iface.iconSize(True))
        return bar

    def _offer(self, algorithm: str) -> None:
        def run() -> None:
            self._network.run(algorithm, self)
            self.form.siting.close()

        self.form.siting.show_for(algorithm, lambda: self._run(run))

    def _enable(self) -> None:
        link, has_terrain = self.controller.link, self._session.has_terrain
        self.scope.show_scope(self.controller.shows_stored_link)
        self.commands["draw"].setEnabled(has_terrain)
        self.commands["coverage"].setEnabled(has_terrain)
        self.commands["apply"].setEnabled(bool(link and link.has_unapplied_values))
        has_links = self.controller.shows_stored_link or self._session.layer("link_layer") is not None
        self.commands["compute"].setEnabled(has_terrain and has_links)
        self.commands["refresh"].setEnabled(not self.refresher.is_refreshing)
        for name in NEED_A_RESULT:
            self.commands[name].setEnabled(self.controller.is_final)

    def _tab_changed(self) -> None:
        """Show the summary with the Network tab, which is not about a single link."""
        self.scope.setVisible(not self.form.shows_network)
        if self.form.shows_network:
            self.controller.show_nothing()
        elif self.controller.link is None:
            self._refresh()

    def _choose_sites(self, setting: str, layer_id: str) -> None:
        self._run(lambda: self._network.choose_sites(setting, layer_id))
        self._refresh()

    def _results_changed(self) -> None:
        self.stale.show_status()
        if self.isVisible():
            self.controller.results_changed()

    def _put_under_sites(self, layer: Any) -> None:
        # Do this later, because Processing has not yet added the layer to the layer tree.
        QTimer.singleShot(0, partial(put_under_sites, self._session.project, layer.id()))

    def _shown_or_hidden(self, is_visible: bool) -> None:
        if is_visible:
            self._make_room()
            self._refresh()
        else:
            self._canvas.unsetMapTool(self.tool)
            self._canvas.unsetMapTool(self.site_tool)
            self.controller.draw_path()

    @property
    def _is_at_side(self) -> bool:
        return self._session.iface.mainWindow().dockWidgetArea(self) in _SIDES

    def _moved(self, area: Any) -> None:
        if area != _AREA.NoDockWidgetArea and (area in _SIDES) != self._body.is_vertical:
            self._body.arrange(is_vertical=area in _SIDES)
            self._resize_timer.start()

    def _move_dock(self) -> None:
        area = _AREA.BottomDockWidgetArea if self._is_at_side else _AREA.RightDockWidgetArea
        self.setFloating(False)
        self._session.iface.mainWindow().addDockWidget(area, self)

    def _resize_to_default(self) -> None:
        line, window = self.fontMetrics().height(), self._session.iface.mainWindow()
        if self._is_at_side:
            window.resizeDocks([self], [_SIDE_LINES * line], Qt.Orientation.Horizontal)
        else:
            window.resizeDocks([self], [_BOTTOM_LINES * line], Qt.Orientation.Vertical)

    def _make_room(self) -> None:
        """Enlarge the dock the first time that it is shown.

        QGIS may open a new dock at its minimum height. A height that the user chooses later is kept.
        """
        if not self._was_shown:
            self._moved(self._session.iface.mainWindow().dockWidgetArea(self))
            if self.height() < _BOTTOM_LINES * self.fontMetrics().height():
                self._resize_to_default()
        self._was_shown = True

    def _refresh(self) -> None:
        if self.isVisible():
            self.controller.finder.guess()
            self.controller.finder.warn_if_not_dem()
            self.controller.refresh()

    def _toggle(self, tool: SiteTool) -> None:
        if self._canvas.mapTool() is tool:
            self._canvas.unsetMapTool(tool)
        else:
            self._canvas.setMapTool(tool)
            self._canvas.setFocus()
        self._prompt()

    def _start_coverage(self) -> None:
        self._toggle(self.site_tool)
        if self._canvas.mapTool() is self.site_tool and self.controller.link:
            self._maps.map_transmitter(self.controller.link)

    def _map_from(self, site: Site) -> None:
        sites = self.site_tool.sites_at(tx=site)
        check_readable(sites)
        params = self.form.params
        if sites and self.controller.shows_stored_link:
            # Another site must not get the antenna and the radio of the link shown in the dock.
            of_tx, defaults = (
                [name for name, row in INPUTS.items() if row.end == "tx"],
                self._session.settings.params,
            )
            params = params.without(*of_tx).with_values(
                **{name: defaults.given[name] for name in of_tx if name in defaults.given}
            )
        self._maps.map_coverage(site, params, sites.get("tx"))

    def _prompt(self) -> None:
        prompts = {
            self.tool: "Click the receiver. Esc cancels." if self.tool.tx else "Click the transmitter.",
            self.site_tool: "Click a site to map its coverage. Click another site to replace the map.",
        }
        self.controller.prompt = prompts.get(self._canvas.mapTool(), "")
        if self.controller.link is None and self.isVisible():
            self.controller.refresh()

    def _start_drawing(self) -> None:
        self._toggle(self.tool)
        if self._canvas.mapTool() is self.tool:
            # The form must show the values that the new link will get.
            self._start_over()

    def _start_over(self) -> None:
        if self._session.results.job_layer(self._session.settings.link_layer):
            # Refresh computes only the links that the layer's job made, so draw into another layer.
            self._session.update(link_layer="")
        self.controller.show_nothing(is_drawing=True)
        self._prompt()

    def _show_customer(self, layer: Any) -> None:
        if not (self.isVisible() and is_point_layer(layer) and self._session.results.job_layer(layer.id())):
            return
        with self._session.reporting():
            if link := self._network.link_of(layer):
                self.controller.show_feature(*link)
            elif self.controller.link and self._session.results.job_layer(self.controller.link.layer_id):
                self.controller.show_nothing()

    def _show_selection(self, layer: Any) -> None:
        if not self.isVisible() or is_point_layer(layer):
            return
        if layer is self._session.layer("link_layer") or result_columns(layer.fields().names()):
            selected = layer.selectedFeatureIds()
            if selected:
                self.controller.show_feature(layer, min(selected))
            elif self.controller.link and self.controller.link.layer_id == layer.id():
                self.controller.show_nothing()
