"""Makes a link from the two ends that the map tool reports."""

from collections.abc import Callable
from functools import cache

from diffgeo import DiffgeoError, LinkParameters, Site

from ..layers.end_radios import Radio, radios_at
from ..layers.first_radios import first_parameters, first_sites
from ..layers.link_layer import LinkLayer
from ..layers.site_layer import SiteRecord
from ..layers.site_matching import check_readable
from ..session import Session
from .draw_tool import DrawTool
from .link_controller import LinkController
from .radio_boxes import RadioBoxes, choice_summary
from .scope_bar import ScopeBar


class LinkDrawer:
    """Shows a link that follows the cursor, and stores it when the user clicks the receiver."""

    def __init__(
        self,
        session: Session,
        controller: LinkController,
        tool: DrawTool,
        scope: ScopeBar,
        new_layer: Callable[[], None],
    ) -> None:
        self._session, self._controller, self._tool = session, controller, tool
        self._new_layer, self.radios = new_layer, RadioBoxes(session, controller)
        scope.layout().addWidget(self.radios)
        # Cached, so that the sites are not read again each time the cursor moves.
        self._radios_at = cache(self._visible_radios)
        tool.started.connect(self._radios_at.cache_clear)
        tool.moved.connect(self._follow)
        tool.drawn.connect(self._store)

    def _visible_radios(self, position: Site, end: str) -> list[Radio]:
        visible = {each.id() for each in self._tool.canvas().layers()}
        return [each for each in radios_at(self._session, position, end) if each.layer_id in visible]

    def _new_link(self, tx: Site, rx: Site) -> tuple[dict[str, SiteRecord], LinkParameters, list[str]]:
        """Return the sites, the parameters and the warnings for a new link."""
        positions, settings = {"tx": tx, "rx": rx}, self._session.settings
        on_sites = self._tool.sites_at(**positions)
        radios = {end: found for end in on_sites if (found := self._radios_at(positions[end], end))}
        sites = first_sites(positions, radios, typed := settings.options)
        return sites, *first_parameters(sites, radios, settings.params, typed)

    def _follow(self, tx: Site, rx: Site) -> None:
        if tx != rx:
            self._controller.marks.mark(rx)
            _, params, _ = self._new_link(tx, rx)
            self._controller.show_ends(tx, rx, params, is_live=True)

    def _store(self, tx: Site, rx: Site) -> None:
        self._radios_at.cache_clear()
        sites, params, warnings = self._new_link(tx, rx)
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
        if sites:
            self._session.say(
                f"{choice_summary(sites, params)} To change a radio, use the lists under 'This link'."
            )
        for note in (*layer.notes, *warnings):
            self._session.complain(note)
        self._controller.show_feature(layer.layer, fid)
