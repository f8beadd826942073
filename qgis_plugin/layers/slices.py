"""Long work that has to be on the interface thread, a short piece at a time."""

import threading
from collections.abc import Iterator

from qgis.PyQt.QtCore import QTimer

from diffgeo.progress import Progress

from ..session import Session

# Qt paints and takes input between two pieces.
_PAUSE_MS = 5
_POLL_S = 0.02


def in_slices(session: Session, title: str, pieces: Iterator[float]) -> None:
    """Run a generator that yields the share done. A task stands for it, to show that and to cancel it."""
    is_over, share = threading.Event(), 0.0

    def stand_for_it(progress: Progress) -> None:
        while not is_over.wait(_POLL_S):
            progress(share)

    def go_on() -> None:
        nonlocal share
        done = None
        try:
            if task in session.tasks.running and not task.isCanceled():
                with session.reporting():
                    done = next(pieces, None)
        finally:
            if done is None:
                is_over.set()
        if done is not None:
            share = done
            QTimer.singleShot(_PAUSE_MS, go_on)

    task = session.tasks.start(title, stand_for_it, lambda _: None, session.complain)
    QTimer.singleShot(0, go_on)
