"""Connects a link's end to the site that it is placed on, and finds links that disagree with their sites."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from qgis.core import QgsProject

from diffgeo import InputError, LinkParameters, Site
from diffgeo.inputs import END_INPUTS, INPUTS, base_of, deciding_end, fully_recorded, links_between

from ..session import Session
from .coordinate_columns import VERTEX_OF
from .link_ends import LinkEnds, Update, apply_updates, link_layers
from .link_layer import LinkLayer
from .recompute import recompute_edited
from .reversal import ends_of, one_way_inputs
from .site_layer import (
    ENDS,
    OTHER_END,
    PositionIndex,
    SiteLayer,
    SiteRecord,
    is_same_position,
    marked_layers,
    records_of,
)
from .towers import tower_named, tower_of

Found = TypeVar("Found")


def with_sites(params: LinkParameters, sites: Mapping[str, SiteRecord]) -> tuple[LinkParameters, list[str]]:
    """Return the parameters of a new link between these sites, and warnings. `params` has the defaults."""
    ends = {each.sites: np.array([each.row]) for each in sites.values() if not (each.error or each.is_tower)}
    if not ends:
        return params, []
    links = links_between(ends, params)
    # An end with no radio does not take values such as `CPE gain` from the other site.
    own = [name for end, each in sites.items() if each.is_tower for name in END_INPUTS[end]]
    return with_inputs_of(links.resolved.parameters_at(0), params, own), links.found.warnings


def with_inputs_of(params: LinkParameters, source: LinkParameters, names: Collection[str]) -> LinkParameters:
    """Return `params` with these inputs taken from `source`, or unset if `source` does not give them."""
    taken = {name: value for name, value in source.given.items() if name in names}
    return LinkParameters.of(
        {name: value for name, value in params.given.items() if name not in names} | taken
    )


def check_readable(sites: Mapping[str, SiteRecord]) -> None:
    for site in sites.values():
        if site.error:
            raise InputError(f"Correct the values of {site.title} first. {site.error}")


def without_overridden_inputs(site: SiteRecord, other: SiteRecord | None) -> SiteRecord:
    """Return a site without the inputs for which the site at the link's other end takes precedence."""
    if other is None:
        return site
    decided = {base_of(name) for name in other.inputs if deciding_end(name) == other.sites.end}
    return without_inputs(site, decided | set(END_INPUTS[other.sites.end] if other.is_tower else ()))


def without_inputs(site: SiteRecord, names: Collection[str]) -> SiteRecord:
    """Return a site without these inputs, in any of their forms."""
    inputs = {name: each for name, each in site.inputs.items() if base_of(name) not in names}
    return replace(site, inputs=inputs)


def marked_sites(
    project: QgsProject, places: Collection[Site], end: str, without: SiteLayer | None = None
) -> Callable[[Site], list[SiteRecord]]:
    """Return a function that finds the sites at one of these positions, in the marked site layers."""
    layers = (each for each in marked_layers(project) if not without or each.layer is not without.layer)
    indexes = [each.records_at(places, end) for each in layers] if places else []
    return lambda place: [record for index in indexes for record in index.at(place)]


def tie_ends(
    session: Session,
    layer: LinkLayer,
    before: Mapping[int, Any],
    ids: Collection[int],
    reversed_ids: Collection[int],
) -> None:
    """Connect links to the sites at their ends, after the links were added, moved or reversed.

    `before` has the earlier version of each feature that is not new.
    """
    project, defaults = session.project, session.settings.params
    if not ids or not any(marked_layers(project)):
        return
    links = LinkEnds(layer.features(ids), defaults)
    was = {fid: ends_of(before[fid]) for fid in ids if fid in before}
    old = {
        (fid, end): layer.places.site(points[VERTEX_OF[end]])
        for fid, points in was.items()
        if points
        for end in ENDS
    }
    new = {
        (fid, end): place
        for fid, row in links.row_of.items()
        for end in ENDS
        if (place := links.place(row, end))
    }
    sites_at = {end: marked_sites(project, {*old.values(), *new.values()}, end) for end in ENDS}
    # A new link that has a record was drawn by the dock or pasted, and has its values.
    is_complete = fully_recorded(links.features.table)
    updates, left, transmitters = [], [], dict[int, SiteRecord]()
    reset: dict[int, set[str]] = {}
    for (fid, end), place in new.items():
        row, here = links.row_of[fid], sites_at[end](place)
        own, old_place = links.site_of(row, end, here), old.get((fid, end))
        has_moved = old_place is None or not is_same_position(old_place, place)
        site = own or (here[0] if here and has_moved and fid not in reversed_ids else None)
        if site and not own and links.has_no_radio(row, end):
            site = tower_of(here)
        if site and end == "tx":
            transmitters[fid] = site
        elif site:
            site = without_overridden_inputs(site, transmitters.get(fid))
        if not has_moved or (own and old_place is None and is_complete[row]):
            continue
        if site and old_place and fid in reversed_ids:
            kept = links.own_inputs(row, sites_at[end](old_place))
            of_sites = one_way_inputs(links.params(row)) - kept
            updates.append(Update(fid, end, None, _with_only(site, of_sites)))
            if site.is_tower and not links.has_no_radio(row, OTHER_END[end]):
                # The inputs that were not swapped came from the radio that is now at the other end.
                reset.setdefault(fid, set()).update(of_sites & set(END_INPUTS[end]))
        elif site and not (own and own.site.name and old_place):
            updates.append(Update(fid, end, None, site))
        elif not site and old_place and (former := links.site_of(row, end, sites_at[end](old_place))):
            left.append((fid, end, former))
    for fid, names in reset.items():
        layer.replace_inputs(fid, with_inputs_of(links.params(links.row_of[fid]), defaults, names), names)
    if updates:
        apply_updates(layer, updates, defaults)
    _clear_site_names(session, layer, links, [each for each in left if each[0] not in reversed_ids])


def _with_only(site: SiteRecord, names: Collection[str]) -> SiteRecord:
    """Return a site with only these inputs. A reversed link already has the others."""
    return replace(site, inputs={name: each for name, each in site.inputs.items() if name in names}, cells={})


def _clear_site_names(
    session: Session, layer: LinkLayer, links: LinkEnds, left: Sequence[tuple[int, str, SiteRecord]]
) -> None:
    project = session.project
    if project.topologicalEditing() and any(each.layer.isEditable() for each in marked_layers(project)):
        # The vertex tool is about to move the site to the same position.
        return
    for fid, end, site in left:
        layer.change(layer.layer.getFeature(fid), dict.fromkeys(links.name_columns(end, site)))
    if left:
        session.say(
            f"The link no longer ends at {left[0][2].title}, but keeps its values. To move a site with all "
            "its links, undo this edit and move the site in the site layer."
        )


def updates_by_name(links: LinkEnds, sites: Mapping[str, Iterable[SiteRecord]]) -> list[Update]:
    """Return an update for each end, from the site at its position or from the only site with its name."""
    updates, transmitters = [], dict[int, SiteRecord]()
    for end in ENDS:
        by_place, by_name = PositionIndex((each.site, each) for each in sites[end]), defaultdict(list)
        for each in sites[end]:
            by_name[each.site.name].append(each)
        # One site for each column that contains names.
        kinds = {each.name_column: each for each in sites[end]}.values()
        for fid, row in links.row_of.items():
            place, names = (
                links.place(row, end),
                {name for each in kinds for name in links.names(row, end, each)},
            )
            site = links.site_of(row, end, by_place.at(place)) if place else None
            same_name = [
                each for name in names for each in by_name[name] if links.has_site_name(row, end, each)
            ]
            if links.has_no_radio(row, end):
                same_name = (
                    [] if site else list(filter(None, (tower_named(name, sites[end]) for name in names)))
                )
            if site := site or (same_name[0] if len(same_name) == 1 else None):
                site = (
                    transmitters.setdefault(fid, site)
                    if end == "tx"
                    else without_overridden_inputs(site, transmitters.get(fid))
                )
                updates.append(Update(fid, end, None, site))
    return updates


def compare_with_sites(
    session: Session,
    compare: Callable[[LinkEnds, dict[str, list[SiteRecord]]], Found],
    then: Callable[[dict[str, Found]], None],
) -> None:
    """Run `compare` on each link layer, in the background. `then` gets the results by layer id."""
    defaults, of_sites = session.settings.params, [each.reader() for each in marked_layers(session.project)]
    of_links = {each.layer.id(): each.reader() for each in link_layers(session.project)} if of_sites else {}

    def work(_: Any) -> dict[str, Found]:
        tables = [read() for read in of_sites]
        sites = {end: [record for each in tables for record in records_of(each, end)] for end in ENDS}
        return {layer_id: compare(LinkEnds(read(), defaults), sites) for layer_id, read in of_links.items()}

    if of_links:
        session.tasks.start("diffgeo: sites", work, then, session.complain)
    else:
        then({})


def _as_last_read(update: Update, links: LinkEnds) -> Update:
    """Leave out the inputs that were not read when the layer was computed.

    A layer without verdicts is from a release that read no return direction and no receiver's antenna.
    """
    if "verdict" in links.features.table.results:
        return update
    inputs = {name: each for name, each in update.new.inputs.items() if not INPUTS[name].twin_of}
    return replace(update, new=replace(update.new, inputs=inputs))


def _without_site(links: LinkEnds, updates: Sequence[Update]) -> set[int]:
    """Return the links whose named site no longer exists, and that have no note about that.

    Only ends at which other links have sites are checked.
    """
    tied = {(each.fid, each.end) for each in updates}
    return {
        fid
        for end, site in {each.end: each.new for each in updates}.items()
        for fid, row in links.row_of.items()
        if (fid, end) not in tied and links.names(row, end, site) and not links.has_note(row, end)
    }


def _disagreement(links: LinkEnds, sites: dict[str, list[SiteRecord]]) -> str:
    """Return the end of a sentence about the links that disagree with their sites. It is empty if none do."""
    updates = updates_by_name(links, sites)
    if ids := _without_site(links, updates):
        return f"whose site no longer exists: {len(ids):,}. Delete them, or choose another radio for each."
    if ids := {each.fid for each in updates if each.moves(links.place(links.row_of[each.fid], each.end))}:
        return f"whose ends are not at their sites: {len(ids):,}. Choose Sites > Update Links."
    if ids := {each.fid for each in updates if _as_last_read(each, links).is_due(links)}:
        return (
            f"whose values differ from their sites: {len(ids):,}. Unless you set these values yourself, "
            "choose Sites > Update Links."
        )
    return ""


def warn_of_mismatched_links(session: Session) -> None:
    """Warn about links that disagree with their sites.

    That happens if the sites were saved without their links, or were changed by another program.
    """

    def tell(found: dict[str, str]) -> None:
        for layer_id, text in found.items():
            # A job's links get no warning, because they are marked as out of date.
            if (
                text
                and (layer := session.project.mapLayer(layer_id)) is not None
                and not session.results.job_layer(layer_id)
            ):
                session.complain(f"Links of '{layer.name()}' {text}")

    compare_with_sites(session, _disagreement, tell)


def apply_site_updates(
    session: Session, layer: LinkLayer, updates: Collection[Update], title: str, read: LinkEnds | None = None
) -> set[int]:
    """Apply updates and recompute the links, in a new undo step.

    Return the ids of links that kept a value of their own.
    """
    with layer.undo_step(title), layer.unwatched():
        kept = apply_updates(layer, updates, session.settings.params, read)
        if layer.results:
            with session.reporting():
                recompute_edited(session, layer, {each.fid for each in updates})
    layer.layer.triggerRepaint()
    return kept
