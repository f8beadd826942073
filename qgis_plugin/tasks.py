"""Background tasks, which keep long computations off the interface thread."""

import ctypes
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsApplication, QgsTask

from diffgeo import CancelledError, DiffgeoError
from diffgeo.naming import using_names
from diffgeo.progress import Progress

from .input_names import dock_name

_thread = threading.local()

_matplotlib = threading.Lock()


@contextmanager
def drawing(progress: Progress) -> Iterator[None]:
    """Lock Matplotlib, which only one thread may use at a time. A waiting task can still be cancelled."""
    while not _matplotlib.acquire(timeout=0.2):
        progress(0)
    try:
        yield
    finally:
        _matplotlib.release()


def keep_thread_state() -> None:
    """Keep Python's state for this thread alive. Call this first on any of QGIS's worker threads.

    Python discards the state of such a thread after each task. pyproj 3.7 then frees a PROJ context that it
    uses again in the thread's next task, which crashes QGIS. A call of `PyGILState_Ensure` that is never
    released keeps the state.
    """
    if not hasattr(_thread, "is_kept"):
        ctypes.pythonapi.PyGILState_Ensure()
        _thread.is_kept = True


def progress_of(feedback: Any) -> Progress:
    """Return a progress callback for a task or for Processing's feedback.

    The callback raises CancelledError after the user cancels.
    """

    def report(fraction: float) -> None:
        if feedback.isCanceled():
            raise CancelledError("Cancelled.")
        feedback.setProgress(100 * fraction)

    return report


class BackgroundTask(QgsTask):
    """Runs `work` in a thread, and then passes its result or error to `done` on the interface thread."""

    def __init__(
        self, title: str, work: Callable[[Progress], Any], done: Callable[["BackgroundTask", Any], None]
    ) -> None:
        super().__init__(title, QgsTask.Flag.CanCancel)
        self._work, self._done = work, done
        self._outcome: Any = CancelledError("Cancelled.")

    def run(self) -> bool:
        keep_thread_state()
        try:
            with using_names(dock_name):
                self._outcome = self._work(progress_of(self))
        except Exception as error:  # raised again on the interface thread, where QGIS can show it
            self._outcome = error
        # The plugin reports a failure itself, because QGIS would not give the reason.
        return not self.isCanceled()

    def finished(self, _: bool) -> None:
        self._done(self, CancelledError("Cancelled.") if self.isCanceled() else self._outcome)


class Tasks:
    """The running tasks. They are kept here because QGIS keeps no Python reference to them."""

    def __init__(self) -> None:
        self.running: set[BackgroundTask] = set()

    def start(
        self,
        title: str,
        work: Callable[[Progress], Any],
        succeeded: Callable[[Any], None],
        failed: Callable[[DiffgeoError], None],
    ) -> BackgroundTask:
        def done(task: BackgroundTask, outcome: Any) -> None:
            if task not in self.running:
                return
            self.running.remove(task)
            try:
                if isinstance(outcome, Exception):
                    raise outcome
                succeeded(outcome)
            except DiffgeoError as error:
                failed(error)

        task = BackgroundTask(title, work, done)
        self.running.add(task)
        QgsApplication.taskManager().addTask(task)
        return task

    def drop(self, task: BackgroundTask | None) -> None:
        """Cancel a task, and ignore its result or error."""
        if task is not None and task in self.running:
            self.running.remove(task)
            task.cancel()

    def drop_all(self) -> None:
        for task in list(self.running):
            self.drop(task)
