"""Updates links when their sites are edited, and restores the links when that edit is undone."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from qgis.core import QgsFeature, QgsVectorLayer
from qgis.PyQt.QtCore import QObject

from ..session import Session
from .coordinate_columns import move_to_columns, write_columns
from .edit_watcher import NEW, SHAPE, Edits, EditWatcher
from .features import Features
from .link_ends import LinkEnds, Update, copied_columns, link_layers
from .link_job import State, state_of
from .link_layer import LinkLayer
from .site_changes import SiteChanges
from .site_layer import ENDS, SiteLayer, SiteRecord, ids_near
from .site_matching import apply_site_updates
from .towers import move_other_rows
from .undo_chain import UndoChain, is_continued

FOLLOW = "Follow sites"


@dataclass(frozen=True)
class _Followed:
    """A change to some sites. `steps` has the undo index at which each link layer followed, by layer id."""

    # The state of each row, by its id. It is None for a deleted row.
    before: dict[int, State | None]
    after: dict[int, State | None]
    steps: dict[str, int]


class SiteWatcher(EditWatcher):
    """Watches one point layer. It is active while links may belong to the layer's points."""

    def __init__(
        self,
        session: Session,
        layer: QgsVectorLayer,
        parent: QObject,
        chain_of: Callable[[QgsVectorLayer], UndoChain],
    ) -> None:
        self._chain_of = chain_of
        self._history: list[_Followed] = []
        # The rows that an undo can bring back, as they were when they were deleted.
        self._deleted_rows: dict[int, Any] = {}
        # The ids of the rows that the user has just moved, and the number of other rows that moved with them.
        self._tower_move: tuple[list[int], int] | None = None
        super().__init__(session, layer, parent)

    def _is_active(self) -> bool:
        sites = SiteLayer(self._layer)
        if sites.is_declined or sites.is_marked:
            return sites.is_marked
        record = self._session.results.records.get(self._layer.id())
        if record and not record.is_in_source(self._layer.id()):
            # This is a job's copy of some sites. It changes with each refresh, although the sites do not.
            return False
        return any(self._is_tied(each, end) for each in link_layers(self._session.project) for end in ENDS)

    def _is_tied(self, links: LinkLayer, end: str) -> bool:
        """Whether links can belong to these sites. If the layer is unmarked, they must be paired from it."""
        sites = SiteLayer(self._layer)
        # A GeoPackage's key is not among the columns of the table that it was made from.
        paired = [name for name in sites.paired_names(end) if name != f"{end}_fid"]
        columns = copied_columns(links.headers.own_names, paired)
        if sites.is_marked:
            return bool(columns or copied_columns(links.names, [f"{end}_name", f"{end}_fid"]))
        return (bool(paired) and len(columns) == len(paired)) or f"{end}_name" in map(str.lower, columns)

    def _watched_columns(self) -> set[str]:
        return set(self._layer.fields().names())

    def _complete(self, edits: Edits, before: dict[int, Any]) -> None:
        sites = SiteLayer(self._layer)
        warnings = move_to_columns(sites, edits)
        placed = [fid for fid, edited in edits.items() if edited & {SHAPE, NEW}]
        moved = [fid for fid in placed if fid in before and NEW not in edits[fid]]
        if moved and self._holds_towers() and (others := move_other_rows(sites, before, moved)):
            self._tower_move = moved, len(others)
            placed += others
        for text in warnings + write_columns(sites, placed):
            self._session.complain(text)

    def _holds_towers(self) -> bool:
        sites, links = SiteLayer(self._layer), link_layers(self._session.project)
        transmits = sites.is_marked or any(self._is_tied(each, "tx") for each in links)
        return transmits and not sites.contains_customers(self._session.settings)

    def _start_afresh(self) -> None:
        self._deleted_rows = {}
        super()._start_afresh()

    def _settled(self, before: dict[int, Any], ids: set[int]) -> None:
        sites, tower_move, self._tower_move = SiteLayer(self._layer), self._tower_move, None
        known, names = self._deleted_rows | before, sites.names
        old = {fid: self._with_present_fields(known[fid]) for fid in ids if fid in known}
        new = {each.id(): each for each in sites.with_ids(old)}
        self._deleted_rows |= {fid: old[fid] for fid in old.keys() - new.keys()}
        was = {fid: state_of(old[fid], names) if fid in before else None for fid in old}
        now = {fid: state_of(new[fid], names) if fid in new else None for fid in old}
        changed = [fid for fid in old if was[fid] != now[fid]]
        if not changed:
            return
        was, now = ({fid: each[fid] for fid in changed} for each in (was, now))
        is_undone = bool(self._history) and (self._history[-1].after, self._history[-1].before) == (was, now)
        # Typing the old value again is not an undo, because a catalogue or the terrain may have changed
        # since.
        is_undone &= not 0 < self._layer.undoStack().index() == self._layer.undoStack().count()
        undone = self._history.pop().steps if is_undone else {}
        rows = [old[fid] for fid in changed]
        old_sites = Features(rows, names, sites.places, sites.sample(), sites.chosen, folder=sites.folder)
        restored = old.keys() - before.keys()
        changes = SiteChanges(self._session.project, sites, old_sites, sites.features(changed), restored)
        steps, summaries = self._follow_everywhere(changes, undone)
        if steps and not is_undone:
            self._history.append(_Followed(was, now, steps))
        if summaries or tower_move:
            self._tell(summaries, tower_move, is_warning=None in now.values())

    def _follow_everywhere(
        self, changes: SiteChanges, undone: Mapping[str, int]
    ) -> tuple[dict[str, int], list[str]]:
        """Update every link layer. Return the undo index of each update by layer id, and the messages."""
        steps, summaries = {}, []
        for links in link_layers(self._session.project):
            layer_id, stack = links.layer.id(), links.layer.undoStack()
            chain = self._chain_of(links.layer)
            chain.finish()
            if layer_id in undone and _is_last_step(stack, undone[layer_id]):
                # An undo also restores the links' values for inputs that the site did not have before.
                chain.undo(links.unwatched)
                continue
            with self._session.reporting():
                if not undone and (missed := self._session.results.missed(layer_id)):
                    # Apply the missed updates first. Otherwise a site's old value would be taken for the
                    # link's own.
                    apply_site_updates(self._session, links, missed, FOLLOW)
                index = stack.index()
                if summary := self._follow(links, changes):
                    # A job's links need no message, because they are marked as out of date.
                    summaries += [] if self._session.results.job_layer(layer_id) else [summary]
                    steps[layer_id] = index
        return steps, summaries

    def _follow(self, layer: LinkLayer, changes: SiteChanges) -> str:
        ends = [end for end in ENDS if self._is_tied(layer, end)]
        if not (ends and changes.places):
            return ""
        links = LinkEnds(layer.features(ids_near(layer, changes.places)), self._session.settings.params)
        updates = changes.updates(links, ends)
        self._warn_of_values([each.new for each in updates if not each.new.is_deleted])
        return (
            _summary(layer, updates, apply_site_updates(self._session, layer, updates, FOLLOW, links))
            if updates
            else ""
        )

    def _with_present_fields(self, feature: Any) -> Any:
        fields, had = self._layer.fields(), feature.fields().names()
        copy = QgsFeature(fields, feature.id())
        copy.setGeometry(feature.geometry())
        copy.setAttributes([feature[name] if name in had else None for name in fields.names()])
        return copy

    def _warn_of_values(self, sites: list[SiteRecord]) -> None:
        for site in sites:
            if site.error or site.warning:
                self._session.complain(f"In {site.title}: {site.error or site.warning}")
                return

    def _tell(self, summaries: list[str], tower_move: tuple[list[int], int] | None, is_warning: bool) -> None:
        undo_hint = f"To revert this, undo in '{self._layer.name()}'. To keep it, save both layers' edits."
        texts = [*summaries, undo_hint] if summaries and self._layer.isModified() else summaries
        if tower_move is None:
            (self._session.complain if is_warning else self._session.say)(" ".join(texts))
            return
        moved, count = tower_move
        text = " ".join(
            [f"{count:,} other {'row' if count == 1 else 'rows'} of the tower moved too.", *texts]
        )
        title = "Move Only This Row" if len(moved) == 1 else "Move Only These Rows"
        message = self._session.say(text, buttons={title: partial(self._move_only_rows, self._shapes(moved))})
        # The message and its button go away when the layer is next changed, or is removed.
        for signal in (self._layer.undoStack().indexChanged, self._owner.destroyed):
            signal.connect(message.dismiss)

    def _shapes(self, ids: list[int]) -> dict[int, Any]:
        return {each.id(): each.geometry() for each in SiteLayer(self._layer).with_ids(ids)}

    def _move_only_rows(self, shapes: Mapping[int, Any]) -> None:
        """Undo the move of a tower, and move only these rows."""
        sites = SiteLayer(self._layer)
        self._layer.undoStack().undo()
        self._catch_up()
        with self._session.reporting(), sites.undo_step("Move one row"), sites.unwatched():
            for fid, shape in shapes.items():
                self._layer.changeGeometry(fid, shape)
            write_columns(sites, list(shapes))
        self._layer.triggerRepaint()


def _is_last_step(stack: Any, index: int) -> bool:
    later = range(index + 1, stack.index())
    return bool(
        index < stack.index()
        and stack.text(index) == FOLLOW
        and all(is_continued(stack, each) for each in later)
    )


def _summary(links: LinkLayer, updates: list[Update], kept: set[int]) -> str:
    sites: Mapping[int, SiteRecord] = {each.new.fid: each.new for each in updates}
    count, which = (
        len({each.fid for each in updates}),
        updates[0].new.title if len(sites) == 1 else "their sites",
    )
    if all(each.new.is_deleted for each in updates):
        what = updates[0].new.note_for_links if len(sites) == 1 else f"{len(sites):,} sites were deleted."
        return (
            f"{what} Links of '{links.layer.name()}' whose verdict is now marginal at best: {count:,}. "
            "Delete them, or choose another radio for each in the dock."
        )
    own = f", but {len(kept):,} kept a value of {'its' if len(kept) == 1 else 'their'} own" if kept else ""
    return f"{count:,} {'link' if count == 1 else 'links'} of '{links.layer.name()}' followed {which}{own}."
