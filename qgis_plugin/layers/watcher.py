"""Keeps results true: an edit to a link recomputes it, in the same undo step."""

from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from diffgeo import DiffgeoError
from diffgeo.inputs import UserTable, input_columns, layout_of, result_columns

from ..compat import LINE_GEOMETRY, QUndoCommand
from ..session import Session
from ..signals import Connections
from .link_layer import LinkLayer
from .recompute import recompute_edited


class Watcher:
    """Watches one line layer, and acts while it holds results.

    QGIS has no signal for "an edit command is about to end". So at a command's first change to a link this
    opens one more macro on the undo stack. QGIS closes that one, which leaves the command's own open for
    the results to join.
    """

    def __init__(self, session: Session, layer: QgsVectorLayer, watchers: "Watchers") -> None:
        self._session, self._layer, self._watchers = session, layer, watchers
        self._edited: set[int] = set()
        self._depth, self._holds_macro = 0, False
        self._inputs: set[int] | None = None
        self._timer = QTimer(watchers, singleShot=True, interval=0, timeout=self._after_loose_changes)
        self._connections = Connections()
        for signal, slot in (
            (layer.editCommandStarted, self._command_started),
            (layer.editCommandEnded, self._command_ended),
            (layer.editCommandDestroyed, self._command_destroyed),
            (layer.geometryChanged, lambda fid, _: self._touched(fid)),
            (layer.featureAdded, self._touched),
            (layer.attributeValueChanged, self._value_changed),
            (layer.updatedFields, self._find_inputs),
            (layer.customPropertyChanged, lambda _: self._find_inputs()),
            (layer.beforeCommitChanges, lambda _: self._after_loose_changes()),
            (layer.selectionChanged, lambda *_: watchers.selected.emit(layer)),
            (layer.afterCommitChanges, lambda: watchers.edited.emit(layer.id())),
            (layer.undoStack().indexChanged, lambda _: watchers.edited.emit(layer.id())),
        ):
            self._connections.add(signal, slot)
        self._find_inputs()

    def close(self) -> None:
        self._connections.clear()
        sip.delete(self._timer)

    def _find_inputs(self) -> None:
        names = self._layer.fields().names()
        results = result_columns(names)
        try:
            # By the headers alone, since any of these may come to hold a number.
            layout = layout_of(UserTable(names, 0, lambda _: (), chosen=LinkLayer(self._layer).chosen))
            own = [each.name for each in (*input_columns(layout).values(), *layout.parts)]
        except DiffgeoError:
            # Ambiguous columns are reported when a link is next computed.
            own = [name for name in names if name not in results.values()]
        self._inputs = (
            {names.index(name) for name in (*own, results.get("method")) if name} if results else None
        )

    def _value_changed(self, fid: int, index: int, _: Any) -> None:
        if self._inputs and index in self._inputs:
            self._touched(fid)

    def _touched(self, fid: int) -> None:
        if self._inputs is None or LinkLayer.is_writing_results:
            return
        self._edited.add(fid)
        if not self._depth:
            self._timer.start()
        elif not self._holds_macro and not self._is_replaying():
            self._holds_macro = True
            self._layer.undoStack().beginMacro("")

    def _is_replaying(self) -> bool:
        """Whether the changes come from undo or redo, which bring back the results too."""
        stack = self._layer.undoStack()
        return bool(stack.canUndo() or stack.canRedo())

    def _command_started(self, _: str) -> None:
        self._depth += 1

    def _command_ended(self) -> None:
        self._depth = max(self._depth - 1, 0)
        if self._holds_macro:
            self._holds_macro = False
            try:
                self._recompute()
            finally:
                self._layer.undoStack().endMacro()

    def _command_destroyed(self) -> None:
        self._depth = max(self._depth - 1, 0)
        if self._holds_macro:
            # QGIS could not undo the command while the extra macro was open, so finish that for it.
            stack, discard = self._layer.undoStack(), QUndoCommand()
            stack.endMacro()
            stack.undo()
            discard.setObsolete(True)
            stack.push(discard)
        self._holds_macro = False
        self._edited.clear()

    def _were_loose_changes(self) -> bool:
        """Scripts and database transactions change features outside any edit command."""
        stack = self._layer.undoStack()
        return bool(0 < stack.index() == stack.count() and not stack.command(stack.index() - 1).childCount())

    def _after_loose_changes(self) -> None:
        if self._depth:
            return
        if self._edited and self._were_loose_changes():
            with self._session.reporting(), LinkLayer(self._layer).undo_step("Compute links"):
                self._recompute()
        self._edited.clear()

    def _recompute(self) -> None:
        ids, self._edited = self._edited, set()
        with self._session.reporting():
            recompute_edited(self._session, LinkLayer(self._layer), ids)


class Watchers(QObject):
    """A watcher for each line layer of the project."""

    # With the id of a layer whose features have changed.
    edited = pyqtSignal(str)
    # With a layer whose selection has changed.
    selected = pyqtSignal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._connections = session, Connections()
        self._by_id: dict[str, Watcher] = {}
        self._connections.add(session.project.layersAdded, self._watch)
        self._connections.add(session.project.layersWillBeRemoved["QStringList"], self._release)
        self._watch(list(session.project.mapLayers().values()))

    def close(self) -> None:
        self._connections.clear()
        self._release(list(self._by_id))

    def _watch(self, layers: list[Any]) -> None:
        for layer in layers:
            if isinstance(layer, QgsVectorLayer) and layer.geometryType() == LINE_GEOMETRY:
                self._by_id[layer.id()] = Watcher(self._session, layer, self)

    def _release(self, ids: list[str]) -> None:
        for layer_id in self._by_id.keys() & set(ids):
            self._by_id.pop(layer_id).close()
