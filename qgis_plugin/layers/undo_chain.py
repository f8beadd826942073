"""Work that is written in several undo steps, so that the window stays alive, and undone as one."""

from typing import Any

from qgis.PyQt.QtCore import QObject, QTimer

_CONTINUED = " (continued)"


def continued(title: str) -> str:
    """The title of a step that is undone and redone together with the one before it."""
    return title + _CONTINUED


def is_continued(stack: Any, index: int) -> bool:
    return bool(0 < index < stack.count() and stack.text(index).endswith(_CONTINUED))


class UndoChain(QObject):
    """Takes an undo or a redo that has stopped between such steps on to their end."""

    def __init__(self, stack: Any, parent: QObject) -> None:
        super().__init__(parent)
        self._stack, self._index, self._is_undoing = stack, stack.index(), False
        self._timer = QTimer(self, singleShot=True, interval=0, timeout=self._go_on)

    def moved(self, index: int) -> None:
        self._is_undoing, self._index = index < self._index, index
        self._timer.start()

    def finish(self) -> None:
        """At once, for a layer that is about to be saved."""
        while self._go_on():
            pass

    def _go_on(self) -> bool:
        stack, index = self._stack, self._stack.index()
        if is_continued(stack, index) and stack.canRedo():
            stack.undo() if self._is_undoing else stack.redo()
        return bool(stack.index() != index)
