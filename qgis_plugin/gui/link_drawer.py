"""Makes a link from the two ends that the map tool reports."""

from collections.abc import Callable

from diffgeo import DiffgeoError, Site

from ..layers.link_layer import LinkLayer
from ..layers.site_ties import check_readable, with_sites
from ..session import Session
from .draw_tool import DrawTool
from .link_controller import LinkController
from .scope_bar import ScopeBar


class LinkDrawer:
    """Shows the link that follows the cursor, and stores the one that is clicked."""

    def __init__(
        self,
        session: Session,
        controller: LinkController,
        tool: DrawTool,
        scope: ScopeBar,
        new_layer: Callable[[], None],
    ) -> None:
        self._session, self._controller, self._tool = session, controller, tool
        self._scope, self._new_layer = scope, new_layer
        tool.moved.connect(self._follow)
        tool.drawn.connect(self._store)

    def _follow(self, tx: Site, rx: Site) -> None:
        if tx != rx:
            self._controller.marks.mark(rx)
            params, _ = with_sites(self._session.settings.params, self._tool.sites_at(tx=tx, rx=rx))
            self._controller.show_ends(tx, rx, params, is_live=True)

    def _store(self, tx: Site, rx: Site) -> None:
        sites = self._tool.sites_at(tx=tx, rx=rx)
        params, warnings = with_sites(self._session.settings.params, sites)
        try:
            check_readable(sites)
            if self._session.layer("link_layer") is None:
                self._new_layer()
            layer = LinkLayer(self._session.layer("link_layer"))
            fid = layer.add_link(tx, rx, params, sites)
        except DiffgeoError as error:
            self._session.complain(error)
            self._controller.show_ends(tx, rx, params)
            return
        for note in (*layer.notes, *warnings):
            self._session.complain(note)
        self._controller.show_feature(layer.layer, fid)
