"""Runs long work on the main thread in short pieces, so that the window stays responsive."""

import threading
from collections.abc import Iterator

from qgis.PyQt.QtCore import QTimer

from diffgeo.progress import Progress

from ..session import Session

# In this pause between two pieces, Qt paints and handles input.
_PAUSE_MS = 5
_POLL_S = 0.02


def in_slices(session: Session, title: str, pieces: Iterator[float]) -> None:
    """Run a generator that yields the fraction done. A task shows the progress, and can cancel the work."""
    is_finished, fraction = threading.Event(), 0.0

    def report_progress(progress: Progress) -> None:
        while not is_finished.wait(_POLL_S):
            progress(fraction)

    def run_next_piece() -> None:
        nonlocal fraction
        done = None
        try:
            if task in session.tasks.running and not task.isCanceled():
                with session.reporting():
                    done = next(pieces, None)
        finally:
            if done is None:
                is_finished.set()
        if done is not None:
            fraction = done
            QTimer.singleShot(_PAUSE_MS, run_next_piece)

    task = session.tasks.start(title, report_progress, lambda _: None, session.complain)
    QTimer.singleShot(0, run_next_piece)
