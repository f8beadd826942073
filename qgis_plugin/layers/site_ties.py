"""Gives a link the site that one of its ends is put on, and finds the links that have lost theirs."""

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
    ByPlace,
    SiteLayer,
    SiteRecord,
    is_same_place,
    marked_layers,
    records_of,
)
from .towers import tower_named, tower_of

Found = TypeVar("Found")


def with_sites(params: LinkParameters, sites: Mapping[str, SiteRecord]) -> tuple[LinkParameters, list[str]]:
    """The parameters of a new link between these sites, with `params` for the rest; and the warnings."""
    ends = {each.sites: np.array([each.row]) for each in sites.values() if not (each.error or each.is_tower)}
    if not ends:
        return params, []
    links = links_between(ends, params)
    # The other site's `CPE gain` and the like are not for an end with no radio.
    own = [name for end, each in sites.items() if each.is_tower for name in END_INPUTS[end]]
    return with_inputs_of(links.resolved.parameters_at(0), params, own), links.found.doubts


def with_inputs_of(params: LinkParameters, source: LinkParameters, names: Collection[str]) -> LinkParameters:
    """`params`, with these inputs as `source` gives them or leaves them out."""
    taken = {name: value for name, value in source.given.items() if name in names}
    return LinkParameters.of(
        {name: value for name, value in params.given.items() if name not in names} | taken
    )


def check_readable(sites: Mapping[str, SiteRecord]) -> None:
    for site in sites.values():
        if site.error:
            raise InputError(f"Correct the values of {site.title} first. {site.error}")


def yielding_to(site: SiteRecord, other: SiteRecord | None) -> SiteRecord:
    """A site, without the inputs for which the site at the link's other end comes first."""
    if other is None:
        return site
    decided = {base_of(name) for name in other.inputs if deciding_end(name) == other.sites.end}
    return without_inputs(site, decided | set(END_INPUTS[other.sites.end] if other.is_tower else ()))


def without_inputs(site: SiteRecord, names: Collection[str]) -> SiteRecord:
    """Without any form of these inputs."""
    inputs = {name: each for name, each in site.inputs.items() if base_of(name) not in names}
    return replace(site, inputs=inputs)


def marked_sites(
    project: QgsProject, places: Collection[Site], end: str, without: SiteLayer | None = None
) -> Callable[[Site], list[SiteRecord]]:
    """Finds the sites at each of these places, in the layers that links are drawn from."""
    layers = (each for each in marked_layers(project) if not without or each.layer is not without.layer)
    indexes = [each.records_at(places, end) for each in layers] if places else []
    return lambda place: [record for index in indexes for record in index.at(place)]


def tie_ends(
    session: Session,
    layer: LinkLayer,
    before: Mapping[int, Any],
    ids: Collection[int],
    turned: Collection[int],
) -> None:
    """After these links were added, moved or reversed. `before` has the features that were there already."""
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
        has_moved = old_place is None or not is_same_place(old_place, place)
        site = own or (here[0] if here and has_moved and fid not in turned else None)
        if site and not own and links.has_no_radio(row, end):
            site = tower_of(here)
        if site and end == "tx":
            transmitters[fid] = site
        elif site:
            site = yielding_to(site, transmitters.get(fid))
        if not has_moved or (own and old_place is None and is_complete[row]):
            continue
        if site and old_place and fid in turned:
            kept = links.own_inputs(row, sites_at[end](old_place))
            of_sites = one_way_inputs(links.params(row)) - kept
            updates.append(Update(fid, end, None, _with_only(site, of_sites)))
            if site.is_tower and not links.has_no_radio(row, OTHER_END[end]):
                # What stayed with the direction came from the radio at the other end.
                reset.setdefault(fid, set()).update(of_sites & set(END_INPUTS[end]))
        elif site and not (own and own.site.name and old_place):
            updates.append(Update(fid, end, None, site))
        elif not site and old_place and (former := links.site_of(row, end, sites_at[end](old_place))):
            left.append((fid, end, former))
    for fid, names in reset.items():
        layer.replace_inputs(fid, with_inputs_of(links.params(links.row_of[fid]), defaults, names), names)
    if updates:
        apply_updates(layer, updates, defaults)
    _forget(session, layer, links, [each for each in left if each[0] not in turned])


def _with_only(site: SiteRecord, names: Collection[str]) -> SiteRecord:
    """With only these inputs, since a reversed link has the rest already."""
    return replace(site, inputs={name: each for name, each in site.inputs.items() if name in names}, cells={})


def _forget(
    session: Session, layer: LinkLayer, links: LinkEnds, left: Sequence[tuple[int, str, SiteRecord]]
) -> None:
    project = session.project
    if project.topologicalEditing() and any(each.layer.isEditable() for each in marked_layers(project)):
        # The vertex tool is about to move the site to the same place.
        return
    for fid, end, site in left:
        layer.change(layer.layer.getFeature(fid), dict.fromkeys(links.name_columns(end, site)))
    if left:
        session.say(
            f"The link has left {left[0][2].title}, and keeps its values. To move a site with all its links, "
            "undo, and move it in its own layer."
        )


def updates_by_name(links: LinkEnds, sites: Mapping[str, Iterable[SiteRecord]]) -> list[Update]:
    """For each end, the site that it stands on; or else the only one that has its name."""
    updates, transmitters = [], dict[int, SiteRecord]()
    for end in ENDS:
        by_place, by_name = ByPlace((each.site, each) for each in sites[end]), defaultdict(list)
        for each in sites[end]:
            by_name[each.site.name].append(each)
        # One for each header that names are under.
        kinds = {each.name_column: each for each in sites[end]}.values()
        for fid, row in links.row_of.items():
            place, names = (
                links.place(row, end),
                {name for each in kinds for name in links.names(row, end, each)},
            )
            site = links.site_of(row, end, by_place.at(place)) if place else None
            namesakes = [each for name in names for each in by_name[name] if links.bears_name(row, end, each)]
            if links.has_no_radio(row, end):
                namesakes = (
                    [] if site else list(filter(None, (tower_named(name, sites[end]) for name in names)))
                )
            if site := site or (namesakes[0] if len(namesakes) == 1 else None):
                site = (
                    transmitters.setdefault(fid, site)
                    if end == "tx"
                    else yielding_to(site, transmitters.get(fid))
                )
                updates.append(Update(fid, end, None, site))
    return updates


def compare_with_sites(
    session: Session,
    compare: Callable[[LinkEnds, dict[str, list[SiteRecord]]], Found],
    then: Callable[[dict[str, Found]], None],
) -> None:
    """Run `compare` on each link layer, in the background. `then` gets its results by the layer's id."""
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
    """A layer without verdicts is from a release that read no return direction, and no receiver's antenna."""
    if "verdict" in links.features.table.results:
        return update
    inputs = {name: each for name, each in update.new.inputs.items() if not INPUTS[name].twin_of}
    return replace(update, new=replace(update.new, inputs=inputs))


def _without_site(links: LinkEnds, updates: Sequence[Update]) -> set[int]:
    """The links that name a site which is gone, and do not say so. Other links have sites at that end."""
    tied = {(each.fid, each.end) for each in updates}
    return {
        fid
        for end, site in {each.end: each.new for each in updates}.items()
        for fid, row in links.row_of.items()
        if (fid, end) not in tied and links.names(row, end, site) and not links.has_note(row, end)
    }


def _disagreement(links: LinkEnds, sites: dict[str, list[SiteRecord]]) -> str:
    """The end of a sentence about the links that disagree with their sites, if any do."""
    updates = updates_by_name(links, sites)
    if ids := _without_site(links, updates):
        return f"whose site no longer exists: {len(ids):,}. Delete them, or choose another radio for each."
    if ids := {each.fid for each in updates if each.moves(links.place(links.row_of[each.fid], each.end))}:
        return f"that are not where their sites are: {len(ids):,}. Choose Sites > Update Links."
    if ids := {each.fid for each in updates if _as_last_read(each, links).is_due(links)}:
        return (
            f"with other values than their sites': {len(ids):,}. Unless you gave them those, choose "
            "Sites > Update Links."
        )
    return ""


def warn_of_strays(session: Session) -> None:
    """For a project whose sites were saved without their links, or were changed by another program."""

    def tell(found: dict[str, str]) -> None:
        for layer_id, text in found.items():
            # The links of a job are only marked as out of date.
            if (
                text
                and (layer := session.project.mapLayer(layer_id)) is not None
                and not session.results.job_layer(layer_id)
            ):
                session.complain(f"Links of '{layer.name()}' {text}")

    compare_with_sites(session, _disagreement, tell)


def follow(
    session: Session, layer: LinkLayer, updates: Collection[Update], title: str, read: LinkEnds | None = None
) -> set[int]:
    """Update links and their results in an undo step of its own. Gives those that kept a value of theirs."""
    with layer.undo_step(title), layer.unwatched():
        kept = apply_updates(layer, updates, session.settings.params, read)
        if layer.results:
            with session.reporting():
                recompute_edited(session, layer, {each.fid for each in updates})
    layer.layer.triggerRepaint()
    return kept
