"""Finds the user's links that were not updated after their sites changed.

This happens, for example, when the edits of only one layer are discarded. A value that differs from the
site's may also have been set on the link on purpose. The record therefore notes, for each link as it was
computed, which values came from its sites and which did not.
"""

from collections.abc import Mapping
from dataclasses import replace

from diffgeo import LinkParameters

from ..layers.features import Features
from ..layers.link_ends import LinkEnds, Update
from ..layers.site_layer import ENDS, SiteRecord, is_same_position, records_of
from ..layers.site_matching import updates_by_name, without_inputs
from ..layers.towers import tower_of
from . import fingerprints

# In a set of input names, this name means the site's position.
_POSITION = "place"
# Keyed by the fingerprint of a link's inputs, and then by end. The first text lists the inputs that the link
# got from its site, and the second lists the site's other inputs. Spaces separate the names.
Ties = dict[str, dict[str, list[str]]]


def _tie(links: LinkEnds, update: Update) -> tuple[set[str], set[str]]:
    own = update.differing_inputs(links)
    if update.moves(links.place(links.row_of[update.fid], update.end)):
        own.add(_POSITION)
    return {_POSITION, *update.changed_inputs} - own, own


def _missed_update(links: LinkEnds, update: Update, taken: set[str], changed: set[str]) -> Update:
    """Return the update that the link missed. The old site is given the link's current values."""
    row, old = links.row_of[update.fid], without_inputs(update.new, changed)
    had = dict(links.stated(row, name) for name in (taken & changed) - {_POSITION})
    position = links.place(row, update.end) if _POSITION in changed else None
    site = replace(position, name=old.site.name) if position else old.site
    return replace(update, old=replace(old, site=site, inputs=old.inputs | had))


def _without_site(links: LinkEnds, fid: int, end: str, taken: set[str], sites: list[SiteRecord]) -> Update:
    """Return the update for an end whose site was not found by name.

    The site was renamed if one site at that position has all the values that the link got from it. Otherwise
    it was deleted.
    """
    row, like = links.row_of[fid], sites[0]
    site = replace(links.place(row, end) or like.site, name=min(links.names(row, end, like), default=""))
    here = [each for each in sites if is_same_position(each.site, site)]
    here = [tower_of(here)] if here and links.has_no_radio(row, end) else here
    same = [each for each in here if taken <= _tie(links, Update(fid, end, None, each))[0]]
    if len(same) == 1:
        return Update(fid, end, replace(same[0], site=replace(same[0].site, name=site.name)), same[0])
    return Update(fid, end, None, replace(like, site=site, inputs={}, cells={}, error="", is_deleted=True))


def compare(
    features: Features,
    site_layers: list[Features],
    known: Mapping[str, dict[str, list[str]]],
    defaults: LinkParameters,
) -> tuple[Ties, list[Update]]:
    """Return the ties of the links that are not yet `known`, and the updates that the other links need."""
    links = LinkEnds(features, defaults)
    sites = {end: [record for each in site_layers for record in records_of(each, end)] for end in ENDS}
    found = {(each.fid, each.end): each for each in updates_by_name(links, sites)}
    new, updates = Ties(), []
    for fid, key in zip(links.row_of, fingerprints.of_inputs(features), strict=True):
        ties = {end: _tie(links, found[fid, end]) for end in ENDS if (fid, end) in found}
        if key not in known and ties:
            new[key] = {end: [" ".join(sorted(names)) for names in tie] for end, tie in ties.items()}
        for end, texts in known.get(key, {}).items():
            taken, own = (set(text.split()) for text in texts)
            if end not in ties:
                updates += [_without_site(links, fid, end, taken, sites[end])] if sites[end] else []
            elif changed := (taken - ties[end][0]) | (ties[end][1] - own):
                updates.append(_missed_update(links, found[fid, end], taken, changed))
    return new, updates
