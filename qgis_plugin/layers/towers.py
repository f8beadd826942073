"""A tower is all rows of a site layer that are at one position. Each of those rows is one of its radios."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

from diffgeo import Site

from .coordinate_columns import coordinate_names
from .features import Features
from .link_job import state_of
from .site_layer import PositionIndex, SiteLayer, SiteRecord, ids_near, is_same_position

_WORDS = re.compile(r"[^\W\d_]+|\d+|.")


def shared_name(names: Sequence[str]) -> str:
    """Return the common start of the names, such as `Gap` for `Gap NE` and `Gap SW`. It may be empty."""
    columns = zip(*map(_WORDS.findall, names), strict=False)
    shared = "".join(words[0] for words in takewhile(lambda words: len(set(words)) == 1, columns))
    return shared if shared in names else shared.rstrip(" ,-_/.:(#")


def tower_name(rows: Sequence[SiteRecord]) -> str:
    """Return the common start of the rows' names, or otherwise the first name."""
    names = [each.site.name for each in rows if each.site.name] or [""]
    return shared_name(names) or names[0]


def is_on_tower(row: SiteRecord, name: str) -> bool:
    """Whether a row's name starts with the words of this tower name."""
    words = _WORDS.findall(name)
    return _WORDS.findall(row.site.name)[: len(words)] == words


def tower_of(rows: Sequence[SiteRecord], name: str = "") -> SiteRecord:
    """Return the site for a link end that has no radio. It has only a position and a name.

    The name is `name` if that still matches one of the rows.
    """
    first, fits = rows[0], name and any(is_on_tower(each, name) for each in rows)
    site = replace(first.site, name=name if fits else tower_name(rows))
    tower = SiteRecord(first.fid, site, {}, {}, first.sites, first.row, first.name_column, is_tower=True)
    return replace(tower, is_deleted=all(each.is_deleted for each in rows))


def tower_named(name: str, sites: Iterable[SiteRecord]) -> SiteRecord | None:
    """Return the tower with this name, or None unless there is exactly one."""
    rows = [each for each in sites if is_on_tower(each, name)]
    by_place = PositionIndex((each.site, each) for each in rows)
    towers = [here for each in rows if (here := by_place.at(each.site))[0] is each]
    towers = [each for each in towers if tower_name(each) == name]
    return tower_of(towers[0], name) if len(towers) == 1 else None


def move_other_rows(sites: SiteLayer, before: Mapping[int, Any], moved: Collection[int]) -> list[int]:
    """Move the rows that were at the same position as the `moved` rows. Return their ids.

    If a moved row has an exact copy at its old position, the other rows stay. So the user can move a pasted
    row away.
    """
    old = _places(Features([before[fid] for fid in moved], sites.names, sites.places))
    new, near = _places(sites.features(moved)), sites.features(ids_near(sites, set(old.values())))
    left = PositionIndex((place, fid) for fid, place in old.items() if fid in new)
    rows = {each.id(): each for each in near.features}
    stayed = {fid: place for fid, place in _places(near).items() if fid not in moved and left.at(place)}
    # The key and the coordinate columns are not compared. A copy has another key, and the coordinates may be
    # what was edited.
    skipped = {sites.names[index] for index in sites.layer.primaryKeyAttributes()} | coordinate_names(sites)
    columns, by_place = (
        set(sites.names) - skipped,
        PositionIndex((place, fid) for fid, place in stayed.items()),
    )
    followers = []
    for fid, place in stayed.items():
        there = [state_of(rows[each], columns)[1] for each in by_place.at(place)]
        targets = [
            new[each.id()]
            for each in sites.with_ids(left.at(place))
            if state_of(each, columns)[1] not in there
        ]
        # If the rows were moved to different positions, the tower's new position is unknown.
        is_one_move = targets and all(is_same_position(each, targets[0]) for each in targets)
        if is_one_move and not is_same_position(place, targets[0]):
            sites.move(rows[fid], {0: targets[0]})
            followers.append(fid)
    return followers


def _places(features: Features) -> dict[int, Site]:
    shapes = features.table.shapes
    if shapes is None:
        return {}
    return {
        each.id(): Site(lat=float(shapes.ends[row, 0]), lon=float(shapes.ends[row, 1]))
        for row, each in enumerate(features.features)
        if shapes.vertex_counts[row] == 1 and row not in shapes.errors
    }
