"""Finds the updates that links need after some rows of a site layer have changed."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from qgis.core import QgsProject

from diffgeo import Site
from diffgeo.inputs import INPUTS, base_of, deciding_end

from .features import Features
from .link_ends import LinkEnds, Update
from .site_layer import ENDS, OTHER_END, PositionIndex, SiteLayer, SiteRecord, is_same_position, records_of
from .site_matching import marked_sites, without_overridden_inputs
from .towers import tower_of


class _Change(NamedTuple):
    old: SiteRecord
    new: SiteRecord


@dataclass
class SiteChanges:
    """Some rows before and after a change. `restored` has the ids of rows whose deletion was undone."""

    project: QgsProject
    sites: SiteLayer
    old: Features
    new: Features
    restored: Collection[int]

    @cached_property
    def _changes(self) -> dict[str, list[_Change]]:
        return {end: list(self._changes_at(end)) for end in ENDS}

    def _changes_at(self, end: str) -> Iterator[_Change]:
        news, present = {each.fid: each for each in records_of(self.new, end)}, _ids(self.new)
        for old in records_of(self.old, end):
            if old.fid not in present:
                yield _Change(old, replace(old, is_deleted=True))
            elif old.fid in news:
                yield _Change(replace(old, is_deleted=old.fid in self.restored), news[old.fid])

    @cached_property
    def places(self) -> set[Site]:
        """The positions of the rows before the change."""
        return {each.old.site for each in self._changes["tx"]}

    def updates(self, links: LinkEnds, ends: Sequence[str]) -> list[Update]:
        """Return the updates that the links need at these ends."""
        updates = [each for end in ends for each in self._updates_at(links, end)]
        return [each for each in self._after_other_ends(links, updates) if each.is_due(links)]

    def _updates_at(self, links: LinkEnds, end: str) -> Iterator[Update]:
        by_old_position = PositionIndex((each.old.site, each) for each in self._changes[end])
        here = {
            fid: by_old_position.at(place)
            for fid, row in links.row_of.items()
            if (place := links.place(row, end))
        }
        unchanged, is_marked = (
            self._unchanged(end) if any(here.values()) else PositionIndex(()),
            self.sites.is_marked,
        )
        for fid, changes in ((fid, each) for fid, each in here.items() if each):
            # A link stays with an identical row that was not changed, as when a copy is moved off its
            # original.
            row, others = links.row_of[fid], unchanged.at(changes[0].old.site)
            old = links.site_of(row, end, [*others, *(each.old for each in changes)])
            # A link that was only snapped to an unnamed point does not belong to that point.
            if old is None or not (old.site.name or is_marked or links.is_a_copy(row, old)):
                continue
            if old.is_tower:
                yield Update(fid, end, old, _tower_after(old, others, changes))
            else:
                yield from (Update(fid, end, *each) for each in changes if each.old is old)

    def _unchanged(self, end: str) -> PositionIndex[SiteRecord]:
        """Return the other rows at these positions, and other layers' rows with a deleted row's name."""
        stand, changed = self.sites.records_at(self.places, end), _ids(self.old)
        rows = {
            each.fid: each for place in self.places for each in stand.at(place) if each.fid not in changed
        }
        deleted = {each.old.site for each in self._changes[end] if each.new.is_deleted}
        sites_at = marked_sites(self.project, deleted, end, without=self.sites)
        same_name = [each for place in deleted for each in sites_at(place) if each.site.name == place.name]
        return PositionIndex((each.site, each) for each in (*rows.values(), *same_name))

    def _after_other_ends(self, links: LinkEnds, updates: list[Update]) -> list[Update]:
        """Return the updates without the inputs for which the site at the other end takes precedence."""
        places = {
            (each.fid, OTHER_END[each.end]): place
            for each in updates
            if _depends_on_other_end(each)
            if (place := links.place(links.row_of[each.fid], OTHER_END[each.end]))
        }
        sites_at = {
            end: marked_sites(self.project, {each for (_, at), each in places.items() if at == end}, end)
            for end in ENDS
        }

        def settled(update: Update) -> Update:
            end = OTHER_END[update.end]
            if (update.fid, end) not in places or update.old is None:
                return update
            other = links.site_of(links.row_of[update.fid], end, sites_at[end](places[update.fid, end]))
            old, new = (
                without_overridden_inputs(each, other) if other else _without_shared_inputs(each, links)
                for each in (update.old, update.new)
            )
            # If a cell was cleared, the other site's value is used, such as a tower's `CPE height`.
            emptied = set(map(base_of, old.inputs)) - set(map(base_of, new.inputs))
            emptied |= _emptied_cells(update)
            from_other = (
                {name: each for name, each in other.inputs.items() if base_of(name) in emptied}
                if other
                else {}
            )
            return replace(update, old=old, new=replace(new, inputs=new.inputs | from_other))

        return list(map(settled, updates))


def _ids(features: Features) -> set[int]:
    return {each.id() for each in features.features}


def _tower_after(old: SiteRecord, others: Sequence[SiteRecord], changes: Sequence[_Change]) -> SiteRecord:
    """Return a tower after the change. It exists for as long as one of its rows does."""
    present = [each.new for each in changes if not each.new.is_deleted]
    rows = [*others, *(each for each in present if is_same_position(each.site, old.site))] or present
    is_renamed = any(each.old.site.name != each.new.site.name for each in changes)
    return tower_of(rows, "" if is_renamed else old.site.name) if rows else replace(old, is_deleted=True)


def _depends_on_other_end(update: Update) -> bool:
    given = set(map(base_of, update.new.inputs)) if update.changed_inputs else ()
    is_open = any(name not in given or deciding_end(name) != update.end for name in update.changed_inputs)
    return is_open or bool(_emptied_cells(update))


def _emptied_cells(update: Update) -> set[str]:
    """Return the inputs whose cell was cleared. The cell may have contained only a text such as TBD."""
    return update.old.filled_inputs - update.new.filled_inputs if update.old else set()


def _without_shared_inputs(site: SiteRecord, links: LinkEnds) -> SiteRecord:
    """Remove the inputs that belong to neither end, if the link has copies of the receiver's columns.

    Links from Links between sites have such copies. The code that reads them decides which value is used.
    """
    has_copy = any(name.startswith("rx_") for name in links.columns(site.cells) if name != "rx_name")
    has_copy &= site.sites.end == "rx"
    inputs = {name: each for name, each in site.inputs.items() if INPUTS[name].end or not has_copy}
    return replace(site, inputs=inputs)
