"""The radios that are available at one end of a link, and changing that end to another radio or to none."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from diffgeo import LinkParameters, Site
from diffgeo.inputs import END_INPUTS, INPUTS, base_of

from ..session import Session
from .link_ends import LinkEnds, Update, apply_updates
from .link_layer import LinkLayer
from .recompute import recompute_edited
from .site_layer import ENDS, OTHER_END, SiteRecord, marked_layers
from .site_matching import check_readable, with_inputs_of, with_sites, without_overridden_inputs
from .towers import tower_of


@dataclass(frozen=True)
class Radio:
    """A row of a site layer."""

    record: SiteRecord
    layer_id: str
    is_selected: bool
    is_customer: bool


def radios_at(session: Session, place: Site, end: str) -> list[Radio]:
    """Return the rows at a position, from the layers that links are drawn from."""
    return [
        Radio(
            record,
            sites.layer.id(),
            record.fid in sites.layer.selectedFeatureIds(),
            sites.contains_customers(session.settings),
        )
        for sites in marked_layers(session.project)
        for record in sites.records_at([place], end).at(place)
    ]


def place_inputs(end: str) -> set[str]:
    """Return the inputs of an end that describe the antenna's height and surroundings, and not its radio."""
    inputs = END_INPUTS[end]
    return {inputs.height, inputs.height_amsl, inputs.surroundings}


class StoredEnds:
    """The two ends of one stored link: the site rows at each end, and the site that each end has now."""

    def __init__(self, session: Session, layer: LinkLayer, fid: int) -> None:
        self._session, self._layer, self._fid = session, layer, fid
        self._links = links = LinkEnds(layer.features([fid]), session.settings.params)
        places = {end: place for end in ENDS if links.row_of and (place := links.place(0, end))}
        self.rows = {
            end: [each.record for each in radios_at(session, place, end)] for end, place in places.items()
        }
        self.sites = {end: site for end, rows in self.rows.items() if (site := links.site_of(0, end, rows))}

    def choose(self, end: str, row: SiteRecord | None, trial: Mapping[str, Any]) -> LinkParameters:
        """Give an end one of its rows, or no radio, in one undo step. Return the link's new parameters.

        `trial` has the values that were typed for this link but not yet applied. They are treated like typed
        defaults.
        """
        session, layer, fid = self._session, self._layer, self._fid
        site = row or tower_of(self.rows[end])
        check_readable({end: site})
        params, typed = self._links.params(0), session.settings.options.given.keys() | trial.keys()
        dock = session.settings.params
        dock = (dock.with_values(radios=params.radios) if params.radios else dock).with_values(**trial)
        names = self._inputs_to_replace(end, site, set(map(base_of, typed))) | set(map(base_of, trial))
        forms = {name for name in INPUTS if base_of(name) in names}
        params = with_inputs_of(params, with_sites(dock, self.sites | {end: site})[0], {*forms, "radios"})
        with layer.undo_step("Choose radio"), layer.unwatched():
            apply_updates(layer, [Update(fid, end, None, replace(site, inputs={}))], dock)
            layer.replace_inputs(fid, params, forms)
            cells = layer.choice_cells(end, site, params)
            layer.change(layer.layer.getFeature(fid), cells)
            with session.reporting():
                recompute_edited(session, layer, [fid])
        layer.layer.triggerRepaint()
        self.sites[end] = site
        return params

    def _inputs_to_replace(self, end: str, site: SiteRecord, typed: set[str]) -> set[str]:
        """Return the inputs of the end's radio, and those that its old row and its new row give.

        An end that gets no radio keeps its antenna height.
        """
        other, of_place = self.sites.get(OTHER_END[end]), place_inputs(end)
        # If the old row was deleted, the inputs that it gave are unknown.
        former = self.sites.get(end) or replace(site, inputs={"frequency_hz": None})
        old, new = (
            set(map(base_of, without_overridden_inputs(each, other).inputs)) for each in (former, site)
        )
        names = (set(map(base_of, END_INPUTS[end])) | old) - of_place
        if site.is_tower:
            # The link keeps its frequency, unless the user has typed another one.
            return (names - ({"frequency_hz"} - typed)) | (of_place & typed)
        return names | new
