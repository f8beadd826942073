"""Watches the user's edits to one layer, and adds the resulting changes to the same undo step."""

from contextlib import suppress
from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer

from diffgeo import DiffgeoError

from ..compat import QUndoCommand
from ..session import Session
from ..signals import Connections
from .edited_layer import EditedLayer
from .new_features import refresh_unsaved_features
from .new_source import SourceGuard
from .undo_chain import UndoChain
from .user_edits import UserEditMarker

# In the set of a feature's edited columns, these mark a changed geometry and a new feature.
SHAPE, NEW = "\0shape", "\0new"
Edits = dict[int, set[str]]


class EditWatcher:
    """Base class of the watchers. A subclass defines when it is active, and how it responds to an edit.

    QGIS has no signal for "an edit command is about to end". So at a command's first change to a feature, the
    watcher opens an extra macro on the undo stack. QGIS closes that extra macro. The command's macro stays
    open, and the watcher adds its changes to it.
    """

    # If true, only geometries are remembered, and they stay valid when the layer's fields change.
    _keeps_only_shapes = False

    def __init__(self, session: Session, layer: QgsVectorLayer, parent: QObject) -> None:
        self._session, self._layer = session, layer
        # The features as they were before the current edit, because QGIS's signals do not give the old
        # values. It is None while there is nothing to watch.
        self._before: dict[int, Any] | None = None
        self._edited: Edits = {}
        # The ids of changed features, including changes by an undo and by the plugin.
        self._changed: set[int] = set()
        self._columns: dict[int, str] | None = None
        self._is_active_cache: bool | None = None
        self._depth, self._holds_macro, self._have_fields_changed = 0, False, False
        self._owner = QObject(parent)
        self._timer = QTimer(self._owner, singleShot=True, interval=0, timeout=self._catch_up)
        self.chain, self._guard = (
            UndoChain(session, layer.undoStack(), self._owner),
            SourceGuard(session, layer),
        )
        self._connections = Connections()
        self._own_edits = UserEditMarker(layer, self._connections)
        for signal, slot in (
            (layer.editingStarted, self.recheck),
            (layer.editingStopped, self._timer.start),
            (layer.editCommandStarted, self._command_started),
            (layer.editCommandEnded, self._command_ended),
            (layer.editCommandDestroyed, self._command_destroyed),
            (layer.geometryChanged, lambda fid, _: self._touched(fid, SHAPE)),
            (layer.featureAdded, lambda fid: self._touched(fid, NEW)),
            (layer.featureDeleted, self._deleted),
            (layer.attributeValueChanged, self._value_changed),
            (layer.updatedFields, self._fields_changed),
            (layer.customPropertyChanged, lambda _: self.recheck()),
            (layer.beforeCommitChanges, self._before_saving),
            (layer.afterCommitChanges, self._start_afresh),
            (layer.dataSourceChanged, self._source_changed),
            (layer.undoStack().indexChanged, self.chain.moved),
        ):
            self._connections.add(signal, slot)
        self.recheck()

    def close(self) -> None:
        self._connections.clear()
        sip.delete(self._owner)

    def _is_active(self) -> bool:
        raise NotImplementedError

    def _watched_columns(self) -> set[str]:
        raise NotImplementedError

    def _remembered(self) -> QgsFeatureRequest:
        request = QgsFeatureRequest()
        return request.setNoAttributes() if self._keeps_only_shapes else request

    def _complete(self, edits: Edits, before: dict[int, Any]) -> None:
        """Make the changes that follow from the user's edits, in the undo step of those edits."""
        raise NotImplementedError

    def _settled(self, before: dict[int, Any], ids: set[int]) -> None:
        """Called after these features have changed in any way, including by an undo."""

    def recheck(self) -> None:
        """Check again whether the layer needs to be watched."""
        self._is_active_cache, self._columns = None, None
        self._start_watching()

    def _start_watching(self) -> None:
        if self._before is None and self._layer.isEditable() and self._is_relevant():
            self._before = {each.id(): each for each in self._layer.getFeatures(self._remembered())}
            self._have_fields_changed = False

    def _is_relevant(self) -> bool:
        if self._is_active_cache is None:
            self._is_active_cache = False
            # A layer whose columns cannot be interpreted is reported when the user next computes its links.
            with suppress(DiffgeoError):
                self._is_active_cache = self._is_active()
        return self._is_active_cache

    def _start_afresh(self) -> None:
        """Forget the remembered features, because they may have new ids."""
        self._before, self._edited, self._changed = None, {}, set()
        self.recheck()

    def _fields_changed(self) -> None:
        self._is_active_cache, self._columns, self._have_fields_changed = None, None, True
        self._guard.note_fields()
        self._timer.start()

    def _source_changed(self) -> None:
        was_watched, self._before = self._before is not None, None
        with self._session.reporting():
            self._guard.settle(was_watched or self._is_relevant())
        self._start_afresh()

    def _value_changed(self, fid: int, index: int, _: Any) -> None:
        if EditedLayer.unwatched_ids and self._layer.id() in EditedLayer.unwatched_ids:
            return
        if self._columns is None:
            watched = self._watched_columns() if self._is_relevant() else ()
            names = self._layer.fields().names()
            self._columns = {place: name for place, name in enumerate(names) if name in watched}
        if index in self._columns:
            self._touched(fid, self._columns[index])

    def _deleted(self, fid: int) -> None:
        self._changed.add(fid)
        self._timer.start()

    def _touched(self, fid: int, what: str) -> None:
        # The step that adds a layer's first link also makes it a link layer, so watching may start here.
        self._start_watching()
        if self._before is None or not self._is_relevant():
            return
        self._changed.add(fid)
        if not self._depth:
            self._timer.start()
        if self._layer.id() in EditedLayer.unwatched_ids:
            return
        self._edited.setdefault(fid, set()).add(what)
        if self._depth and not self._holds_macro and not self._is_replaying():
            self._holds_macro = True
            self._layer.undoStack().beginMacro("")

    def _is_replaying(self) -> bool:
        """Whether the changes come from an undo or a redo, which also restores the watcher's changes."""
        stack = self._layer.undoStack()
        return bool(stack.canUndo() or stack.canRedo())

    def _command_started(self, _: str) -> None:
        if not self._depth:
            if not self._were_changes_outside_command():
                # Any remaining edits come from an undo.
                self._edited.clear()
                self._settle()
            self.recheck()
        self._depth += 1

    def _command_ended(self) -> None:
        self._depth = max(self._depth - 1, 0)
        if self._holds_macro:
            self._holds_macro = False
            try:
                self._complete_edits()
            finally:
                self._layer.undoStack().endMacro()
        if not self._depth:
            self._settle()

    def _command_destroyed(self) -> None:
        self._depth = max(self._depth - 1, 0)
        if self._holds_macro:
            # QGIS could not undo the command while the extra macro was open, so undo it here.
            stack, discard = self._layer.undoStack(), QUndoCommand()
            stack.endMacro()
            stack.undo()
            discard.setObsolete(True)
            stack.push(discard)
        self._holds_macro = False
        self._edited.clear()

    def _were_changes_outside_command(self) -> bool:
        """Whether the last change had no edit command, as with scripts and database transactions."""
        stack = self._layer.undoStack()
        last = stack.command(stack.index() - 1) if stack.index() and not stack.canRedo() else None
        return last is not None and not last.childCount()

    def _before_saving(self, _: bool) -> None:
        self.chain.finish()
        self._catch_up()
        if self._is_relevant():
            with self._session.reporting():
                refresh_unsaved_features(self._layer)

    def _catch_up(self) -> None:
        if self._depth:
            return
        if self._edited and self._were_changes_outside_command():
            with self._session.reporting(), EditedLayer(self._layer).undo_step("Compute links"):
                self._complete_edits()
        self._edited.clear()
        self._settle()
        if not self._layer.isEditable():
            self._before = None

    def _complete_edits(self) -> None:
        edits, self._edited = self._edited, {}
        with self._session.reporting(), EditedLayer(self._layer).unwatched():
            self._complete(edits, self._before or {})

    def _settle(self) -> None:
        ids, self._changed, before = self._changed, set(), self._before
        if ids and before is not None:
            self._settle_features(before, ids)
        if self._have_fields_changed:
            if not (self._keeps_only_shapes and self._is_relevant()):
                self._before = None
            self._start_watching()

    def _settle_features(self, before: dict[int, Any], ids: set[int]) -> None:
        try:
            with self._session.reporting():
                self._settled(before, ids)
        finally:
            for fid in ids:
                before.pop(fid, None)
            now = self._layer.getFeatures(self._remembered().setFilterFids(list(ids)))
            before.update((each.id(), each) for each in now)
