"""The ends of links: which site each end belongs to, and how it takes values from that site."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from qgis.core import QgsProject, QgsVectorLayer

from diffgeo import FileError, LinkParameters, Site
from diffgeo.inputs import (
    ALTERNATIVES,
    DEFAULTS,
    END_INPUTS,
    IGNORED_AT,
    INPUTS,
    Links,
    ValueSource,
    base_of,
    input_columns,
    layout_of,
)

from ..compat import LINE_GEOMETRY, from_qt
from .coordinate_columns import VERTEX_OF, write_columns
from .features import Features
from .link_layer import OWN, VALUES_AT, LinkLayer
from .site_layer import SiteRecord, is_same_position, name_in
from .towers import is_on_tower, tower_of


def link_layers(project: QgsProject) -> list[LinkLayer]:
    vectors = (each for each in project.mapLayers().values() if isinstance(each, QgsVectorLayer))
    lines = (LinkLayer(each) for each in vectors if each.isValid() and each.geometryType() == LINE_GEOMETRY)
    return [each for each in lines if each.contains_links]


def copied_columns(names: Sequence[str], paired: Iterable[str]) -> dict[str, str]:
    """Return the link layer's column for each site column that it has, even if a Shapefile cut the name."""
    present = {name.lower(): name for name in names}
    found = {each: present.get(each.lower()) or present.get(each.lower()[:10]) for each in paired}
    return {each: name for each, name in found.items() if name}


def _are_equal(first: Any, second: Any) -> bool:
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-7, abs_tol=1e-7)
    return bool(first == second or (first in (None, "") and second in (None, "")))


def _forms_and_values(inputs: Mapping[str, Any]) -> dict[str, tuple[str, Any]]:
    """Return the form in which each input is given and its value, by the input's base name."""
    return {base_of(name): (name, value) for name, value in inputs.items()}


def _agree(first: tuple[str, Any] | None, second: tuple[str, Any] | None) -> bool:
    return first[0] == second[0] and _are_equal(first[1], second[1]) if first and second else first == second


class LinkEnds:
    """Some links as they were when they were read. This class never accesses their layer."""

    def __init__(self, features: Features, defaults: LinkParameters) -> None:
        self.features, self._defaults = features, defaults
        self.row_of = {each.id(): row for row, each in enumerate(features.features)}
        self._carried: dict[tuple[str, ...], dict[str, str]] = {}

    @cached_property
    def _links(self) -> Links:
        return self.features.links(None, self._defaults)

    @cached_property
    def input_columns(self) -> set[str]:
        return {each.name for each in input_columns(layout_of(self.features.table)).values()}

    def place(self, row: int, end: str) -> Site | None:
        shapes = self.features.table.shapes
        lat, lon = shapes.ends[row].reshape(2, 2)[VERTEX_OF[end]].tolist() if shapes else (math.nan, math.nan)
        return None if math.isnan(lat) else Site(lat=lat, lon=lon)

    def columns(self, paired: Iterable[str]) -> dict[str, str]:
        key = tuple(paired)
        if key not in self._carried:
            self._carried[key] = copied_columns(self.features.table.own_names, key)
        return self._carried[key]

    def name_columns(self, end: str, site: SiteRecord) -> list[str]:
        return list(self.columns(filter(None, (f"{end}_name", site.name_column))).values())

    def names(self, row: int, end: str, site: SiteRecord) -> set[str]:
        """Return the names that a link has for its site.

        A link from Links between sites has the name in a column that is named after the site layer's column.
        """
        return {name_in(self.features.table.cells(each)[row]) for each in self.name_columns(end, site)} - {""}

    def has_site_name(self, row: int, end: str, site: SiteRecord) -> bool:
        names = self.names(row, end, site)
        return site.site.name in names if names else not site.site.name

    def has(self, row: int, name: str, stated: tuple[str, Any]) -> bool:
        """Whether a link is computed with this value of an input."""
        resolved = self._links.resolved
        if INPUTS[name].group == "radios":
            if not resolved.at("radios", row).values:
                # Without a catalogue, the name of a site's radio has no effect.
                return True
            # A name that is not in the catalogue is not used, but the link still has it in its cell.
            cells = (
                each for each in resolved.candidates if (each.name, each.source) == (name, ValueSource.CELL)
            )
            if any(each.values[row] == stated[1] for each in cells):
                return True
        return _agree(stated, self.stated(row, name))

    def is_complete(self, row: int) -> bool:
        """Whether a link can be computed, and none of its cells is ignored."""
        return row not in self._links.found.errors and not self._links.has_ignored_cell[row]

    def has_note(self, row: int, end: str) -> bool:
        """Whether a link has a note that a cell of its site could not be used."""
        columns = self.columns([IGNORED_AT[end]]).values()
        return any(name_in(self.features.table.cells(each)[row]) for each in columns)

    def has_no_radio(self, row: int, end: str) -> bool:
        """Whether an end uses the link's values, and takes none from its site."""
        columns = self.columns([VALUES_AT[end]]).values()
        return any(name_in(self.features.table.cells(each)[row]).lower() == OWN for each in columns)

    def stated(self, row: int, name: str) -> tuple[str, Any]:
        """Return the form in which a link has an input, and its value."""
        winner = self._links.resolved.at(name, row)
        return winner.name, winner.values

    def is_given(self, row: int, name: str) -> bool:
        """Whether a link's value of an input comes from somewhere other than a default."""
        return self._links.resolved.at(name, row).source not in DEFAULTS

    def params(self, row: int) -> LinkParameters:
        return self._links.resolved.parameters_at(row)

    def has_patterns_gain(self, fid: int, gain: str) -> bool:
        """Whether a link's gain of this name comes from its pattern file."""
        return self._links.resolved.at(gain, self.row_of[fid]).source is ValueSource.PATTERN

    def own_inputs(self, row: int, sites: Sequence[SiteRecord]) -> set[str]:
        """Return all forms of the inputs for which the link has a value that none of these sites gives."""
        given = {
            name
            for site in sites
            for name, each in _forms_and_values(site.inputs).items()
            if self.has(row, name, each)
        }
        own = {name for name, values in self._links.radio.items() if not np.isnan(values[row])} - given
        own -= ALTERNATIVES.keys()
        return own | {name for name, base in ALTERNATIVES.items() if base in own}

    def match_count(self, row: int, site: SiteRecord) -> int:
        """Count the site's cells and inputs that the link also has, to tell sites with one name apart."""
        table, columns = self.features.table, self.columns(site.cells)
        cells = sum(
            _are_equal(table.cells(column)[row], site.cells[name]) for name, column in columns.items()
        )
        return cells + sum(self.has(row, name, each) for name, each in _forms_and_values(site.inputs).items())

    def is_a_copy(self, row: int, site: SiteRecord) -> bool:
        """Whether the link has a copy of one of the site's cells that is not an input."""
        table, inputs = self.features.table, self.input_columns
        columns = {name: each for name, each in self.columns(site.cells).items() if each not in inputs}
        return any(_are_equal(table.cells(column)[row], site.cells[name]) for name, column in columns.items())

    def site_of(self, row: int, end: str, sites: Sequence[SiteRecord]) -> SiteRecord | None:
        """Return the site that an end belongs to, among the sites at its position.

        If several match equally well, the first is returned. An end with no radio belongs to their tower.
        """
        if sites and self.has_no_radio(row, end):
            name = min(self.names(row, end, sites[0]), default="")
            return tower_of(sites, name) if any(is_on_tower(each, name) for each in sites) else None
        named = [each for each in sites if self.has_site_name(row, end, each)]
        return (
            max(named, key=lambda each: self.match_count(row, each))
            if len(named) > 1
            else next(iter(named), None)
        )


@dataclass(frozen=True)
class Update:
    """A change of a site that one end of a link must take over.

    The end takes what differs between `old` and `new`. If `old` is None, it takes everything.
    """

    fid: int
    end: str
    old: SiteRecord | None
    new: SiteRecord

    def moves(self, place: Site | None) -> bool:
        new = self.new.site
        if self.old:
            return (self.old.site.lat, self.old.site.lon) != (new.lat, new.lon)
        return place is not None and not is_same_position(place, new)

    def is_due(self, links: LinkEnds) -> bool:
        """Whether the link still needs this update. It may not, after both layers' edits are discarded."""
        row, old, new = links.row_of[self.fid], self.old, self.new
        stated, cells = _forms_and_values(new.inputs), links.features.table.cells
        if self.moves(links.place(row, self.end)) or not links.has_site_name(row, self.end, new):
            return True
        if new.is_deleted:
            return True
        if self.sets_note and (
            links.is_complete(row) if new.note_for_links else links.has_note(row, self.end)
        ):
            return True
        if not all(name in stated and links.has(row, name, stated[name]) for name in self.changed_inputs):
            return True
        return old is not None and any(
            not _are_equal(old.cells[name], new.cells[name])
            and _are_equal(cells(column)[row], old.cells[name])
            for name, column in links.columns(new.cells).items()
        )

    @property
    def sets_note(self) -> bool:
        """Whether the update sets or clears the link's note about its site.

        A note that this site did not cause stays when the site is edited. An example is the note about a
        deleted site with the same name.
        """
        return self.old is None or bool(self.old.note_for_links or self.new.note_for_links)

    @cached_property
    def changed_cells(self) -> list[str]:
        old = self.old.cells if self.old else {}
        return [name for name, cell in self.new.cells.items() if name not in old or old[name] != cell]

    @cached_property
    def changed_inputs(self) -> list[str]:
        old, new = _forms_and_values(self.old.inputs if self.old else {}), _forms_and_values(self.new.inputs)
        # A cell that cannot be read gives no value, so the link keeps the value that it has.
        unread = self.new.filled_inputs - new.keys() if self.new.error else set()
        names = sorted((old.keys() | new.keys()) - unread)
        # A tower's `CPE height` may change a value that it gave, but never replaces the receiver's value.
        names = [name for name in names if name in old or INPUTS[name].end in (self.end, "")]
        return [name for name in names if not _agree(old.get(name), new.get(name))]

    def differing_inputs(self, links: LinkEnds) -> set[str]:
        """Return the changed inputs for which the link does not have the site's value."""
        row, stated = links.row_of[self.fid], _forms_and_values(self.new.inputs)
        return {
            name for name in self.changed_inputs if name in stated and not links.has(row, name, stated[name])
        }

    def replaced_inputs(self, links: LinkEnds) -> set[str]:
        """Return the inputs for which the update would replace a value that the link has."""
        return {name for name in self.differing_inputs(links) if links.is_given(links.row_of[self.fid], name)}


def apply_updates(
    layer: LinkLayer, updates: Collection[Update], defaults: LinkParameters, read: LinkEnds | None = None
) -> set[int]:
    """Change the links, within an open undo step. Return the ids of links that kept a value of their own.

    Pass `read` if these links have just been read.
    """
    ids, names = {each.fid for each in updates}, layer.names
    layer.add_name_columns(
        {each.end for each in updates if each.new.site.name and each.new.name_column not in names}
    )
    texts = {(each.end, each.new.note_for_links) for each in updates}
    notes = {each: layer.ignored_cell(*each) for each in sorted(texts)}
    before = read if read and read.features.names == layer.names else LinkEnds(layer.features(ids), defaults)
    by_link: dict[int, list[Update]] = defaultdict(list)
    for each in updates:
        by_link[each.fid].append(each)
    moved = []
    for fid, own in by_link.items():
        row = before.row_of[fid]
        feature = before.features.features[row]
        moves = {
            VERTEX_OF[each.end]: each.new.site for each in own if each.moves(before.place(row, each.end))
        }
        if moves:
            layer.move(feature, moves)
        if moves or any(each.old is None for each in own):
            moved.append(fid)
        for each in own:
            note = notes[each.end, each.new.note_for_links] if each.sets_note else {}
            layer.change(feature, _copied_cells(layer, before, feature, each) | note)
    kept = _write_inputs(layer, updates, before, defaults)
    write_columns(layer, moved)
    return kept


def _copied_cells(layer: LinkLayer, links: LinkEnds, feature: Any, update: Update) -> dict[str, Any]:
    """Return the link's copies of the site's changed cells, spelt as in the site, and the site's name."""
    old, new, inputs, cells = update.old, update.new, links.input_columns, {}
    for name, column in links.columns(update.changed_cells).items():
        held = from_qt(feature[column])
        is_a_copy = _are_equal(held, old.cells.get(name)) if old else column not in inputs
        if is_a_copy and held != new.cells[name]:
            # If an input does not fit its column as it is spelt, `_write_inputs` writes its value.
            with suppress(FileError):
                cells[column] = layer.fitted(column, new.cells[name])
    for column in links.name_columns(update.end, new):
        if column not in cells and (old is None or old.site.name != new.site.name):
            cells[column] = layer.fitted(column, new.site.name or None)
    return cells


def _write_inputs(
    layer: LinkLayer, updates: Collection[Update], before: LinkEnds, defaults: LinkParameters
) -> set[int]:
    wanted: dict[int, dict[str, Any]] = defaultdict(dict)
    unset: dict[int, dict[str, Any]] = defaultdict(dict)
    kept, now = set(), None
    for update in updates:
        old, new = (
            _forms_and_values(update.old.inputs if update.old else {}),
            _forms_and_values(update.new.inputs),
        )
        for name in update.changed_inputs:
            if name in new and update.old:
                now = now or LinkEnds(layer.features({each.fid for each in updates}), defaults)
                if now.has(now.row_of[update.fid], name, new[name]):
                    continue
            if name in old and not before.has(before.row_of[update.fid], name, old[name]):
                kept.add(update.fid)
                continue
            forms = [name, *(each for each, base in ALTERNATIVES.items() if base == name)]
            wanted[update.fid] |= {form: update.new.inputs.get(form) for form in forms}
            # Otherwise the link would keep the site's old value in its record. The frequency stays, because
            # every link needs one.
            if name not in new and name != "frequency_hz":
                unset[update.fid] |= {form: INPUTS[form].default for form in forms}
                for end in END_INPUTS.values():
                    if name == end.gain or (
                        name == end.pattern and before.has_patterns_gain(update.fid, end.gain)
                    ):
                        # A recorded 0 dBi would be treated as given, and would override a pattern's gain.
                        unset[update.fid][end.gain] = None
                    if name == end.radio:
                        of_radio = before.params(before.row_of[update.fid]).from_radios & set(end)
                        unset[update.fid] |= {each: INPUTS[each].default for each in of_radio}
    if wanted:
        given = {name for values in wanted.values() for name, value in values.items() if value is not None}
        cells_for = layer.input_cells(sorted(given))
        for feature in layer.with_ids(wanted):
            layer.change(feature, cells_for(wanted[feature.id()]) | layer.record_cells(unset[feature.id()]))
    return kept
