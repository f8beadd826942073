"""Undoes several steps as one. Long work is written in several steps, to keep the window responsive."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer

from ..session import Session
from .slices import in_slices

_CONTINUED = " (continued)"


def continued(title: str) -> str:
    """Return the title for a step that is undone and redone together with the step before it."""
    return title + _CONTINUED


def is_continued(stack: Any, index: int) -> bool:
    return bool(0 < index < stack.count() and stack.text(index).endswith(_CONTINUED))


class UndoChain(QObject):
    """Completes an undo or a redo that has stopped in the middle of such steps."""

    def __init__(self, session: Session, stack: Any, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._stack, self._index, self._is_undoing = session, stack, stack.index(), False
        self._is_stepping = False
        self._around: Callable[[], AbstractContextManager[None]] = nullcontext
        self._timer = QTimer(self, singleShot=True, interval=0, timeout=self._continue)

    def moved(self, index: int) -> None:
        if index != self._index:
            self._is_undoing, self._index = index < self._index, index
        if not self._is_stepping:
            self._around = nullcontext
            self._timer.start()

    def undo(self, around: Callable[[], AbstractContextManager[None]]) -> None:
        """Start to undo the last chain of steps. Each step is undone within the context `around()`."""
        with around():
            self._stack.undo()
        self._around = around

    def finish(self) -> None:
        """Complete the undo or redo immediately, for example before the layer is saved."""
        for _ in self._steps():
            pass

    def _is_halfway(self) -> bool:
        return not sip.isdeleted(self) and self._stack.canRedo() and is_continued(self._stack, self._index)

    def _continue(self) -> None:
        if self._is_halfway():
            in_slices(self._session, "diffgeo: undo" if self._is_undoing else "diffgeo: redo", self._steps())

    def _steps(self) -> Iterator[float]:
        while self._is_halfway():
            self._is_stepping = True
            with self._around():
                self._stack.undo() if self._is_undoing else self._stack.redo()
            self._is_stepping = False
            yield 0.5
