"""Keeps results up to date. An edit to a link recomputes that link, in the same undo step."""

from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from diffgeo import FileError

from ..compat import LINE_GEOMETRY, POINT_GEOMETRY, from_qt
from ..session import Session
from ..signals import Connections
from .coordinate_columns import coordinate_names, move_to_columns, write_columns
from .edit_watcher import NEW, SHAPE, Edits, EditWatcher
from .link_ends import apply_updates
from .link_layer import LinkLayer
from .recompute import recompute_edited
from .reversal import is_reversed, swap_ends
from .site_matching import tie_ends, warn_of_mismatched_links
from .site_watcher import FOLLOW, SiteWatcher
from .undo_chain import UndoChain


class LinkWatcher(EditWatcher):
    """Watches one line layer. It is active while the layer contains links."""

    _keeps_only_shapes = True

    def __init__(self, session: Session, layer: QgsVectorLayer, watchers: "Watchers") -> None:
        self._index = layer.undoStack().index()
        super().__init__(session, layer, watchers)
        for signal, slot in (
            (layer.selectionChanged, lambda *_: watchers.selected.emit(layer)),
            (layer.afterCommitChanges, lambda: watchers.edited.emit(layer.id())),
            (layer.dataSourceChanged, lambda: watchers.edited.emit(layer.id())),
            (layer.undoStack().indexChanged, lambda _: watchers.edited.emit(layer.id())),
            (layer.undoStack().indexChanged, self._warn_if_site_update_undone),
        ):
            self._connections.add(signal, slot)

    def _is_active(self) -> bool:
        return LinkLayer(self._layer).contains_links

    def _warn_if_site_update_undone(self, index: int) -> None:
        stack, is_undo, self._index = self._layer.undoStack(), index < self._index, index
        is_by_plugin = self._layer.id() in LinkLayer.unwatched_ids
        if is_undo and is_by_plugin:
            self._layer.triggerRepaint()
        elif is_undo and stack.canRedo() and stack.text(index) == FOLLOW:
            self._session.complain(
                "The links were restored, but their sites were not. Undo in the site layer too, or press "
                "Refresh."
            )

    def _watched_columns(self) -> set[str]:
        layer = LinkLayer(self._layer)
        return layer.input_names() | coordinate_names(layer)

    def _complete(self, edits: Edits, before: dict[int, Any]) -> None:
        layer, session = LinkLayer(self._layer), self._session
        missed = [
            each
            for each in session.results.missed(self._layer.id())
            if SHAPE not in edits.get(each.fid, {SHAPE})
        ]
        # Even if one of these steps fails, the links must still be recomputed from their current cells.
        with session.reporting():
            _copy_typed_methods(layer, edits)
            if missed:
                apply_updates(layer, missed, session.settings.params)
        with session.reporting():
            for warning in self._complete_moves(layer, edits, before):
                session.complain(warning)
        if layer.results:
            recompute_edited(session, layer, edits.keys())

    def _complete_moves(self, layer: LinkLayer, edits: Edits, before: dict[int, Any]) -> list[str]:
        warnings = move_to_columns(layer, edits)
        moved = layer.with_ids(fid for fid, edited in edits.items() if SHAPE in edited and NEW not in edited)
        reversed_ids = [
            each.id() for each in moved if each.id() in before and is_reversed(before[each.id()], each)
        ]
        if reversed_ids:
            try:
                swap_ends(layer, reversed_ids, self._session.settings.params)
            except FileError as error:
                for fid in reversed_ids:
                    layer.layer.changeGeometry(fid, before[fid].geometry())
                return [f"The line was not reversed. Correct the link's values first. {error}"]
            self._session.say(
                "Reversed: the other end now transmits. Each antenna and radio stays at its site. A link "
                "with no return direction keeps its power and sensitivity, unless they came from its sites."
            )
        placed = [fid for fid, edited in edits.items() if edited & {SHAPE, NEW}]
        there_before = {fid: before[fid] for fid in placed if fid in before and NEW not in edits[fid]}
        tie_ends(self._session, layer, there_before, placed, reversed_ids)
        return warnings + write_columns(layer, placed)


def _copy_typed_methods(layer: LinkLayer, edits: Edits) -> None:
    """Copy a method that the user has typed into the result column `method` to the link's input column."""
    column, methods = layer.results.get("method"), {}
    for feature in layer.with_ids(fid for fid, edited in edits.items() if column in edited):
        methods[feature.id()] = from_qt(feature[column]) or None
    if methods:
        cells_for = layer.input_cells(["method"])
        for feature in layer.with_ids(methods):
            layer.change(feature, cells_for({"method": methods[feature.id()]}))


class Watchers(QObject):
    """Keeps a watcher for each line layer and each point layer of the project."""

    # Emitted with the id of a layer whose features have changed.
    edited = pyqtSignal(str)
    # Emitted with a layer whose selection has changed.
    selected = pyqtSignal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._connections = session, Connections()
        self._by_id: dict[str, EditWatcher] = {}
        self._connections.add(session.project.layersAdded, self._watch)
        self._connections.add(session.project.layersWillBeRemoved["QStringList"], self._release)
        self._connections.add(session.project.readProject, lambda _: self._check_links_against_sites())
        self._watch(list(session.project.mapLayers().values()))

    def close(self) -> None:
        self._connections.clear()
        self._release(list(self._by_id))

    def _check_links_against_sites(self) -> None:
        with self._session.reporting():
            warn_of_mismatched_links(self._session)

    def _watch(self, layers: list[Any]) -> None:
        for layer in layers:
            if isinstance(layer, QgsVectorLayer) and layer.geometryType() == LINE_GEOMETRY:
                self._by_id[layer.id()] = LinkWatcher(self._session, layer, self)
            elif isinstance(layer, QgsVectorLayer) and layer.geometryType() == POINT_GEOMETRY:
                self._by_id[layer.id()] = SiteWatcher(self._session, layer, self, self._chain_of)
        for watcher in self._by_id.values():
            watcher.recheck()

    def _chain_of(self, layer: QgsVectorLayer) -> UndoChain:
        if layer.id() not in self._by_id:
            # The layer's source was repaired after the layer was added.
            self._watch([layer])
        return self._by_id[layer.id()].chain

    def _release(self, ids: list[str]) -> None:
        for layer_id in self._by_id.keys() & set(ids):
            self._by_id.pop(layer_id).close()
