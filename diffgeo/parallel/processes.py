"""A pool of processes, where that is safe and pays. The plugin's zip leaves this module out."""

import gc
import multiprocessing
import multiprocessing.connection
import os
import pickle
import signal
import sys
import threading
import types
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from multiprocessing.context import SpawnProcess
from multiprocessing.process import BaseProcess
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import numpy as np

from ..errors import DiffgeoWarning
from .cores import WorkerError
from .memory import use_huge_pages

# The seconds of work from which each way of starting processes pays.
_FORK_FROM_S, _SPAWN_FROM_S = 0.1, 4.0
# NumPy copies rows that are shorter than its buffer, 8192 by default, before it works on them.
_BUFFER_ITEMS = 256


class _SpawnedWorker(SpawnProcess):
    """Python would run the user's script again in it, which only one with a guard on `__name__` survives."""

    def start(self) -> None:
        main, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
        try:
            super().start()
        finally:
            sys.modules["__main__"] = main


def _can_start_python() -> bool:
    """Not from QGIS or another host, a frozen program, or a worker of some other pool."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    is_hosted = "qgis.core" in sys.modules or hasattr(sys, "frozen")
    return is_python and not is_hosted and multiprocessing.parent_process() is None


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _serve(pipe: Connection, work: Callable[[Any], Any] | None) -> None:
    """A worker's whole life. A forked one has its work already, and a spawned one receives it first."""
    try:
        # The parent hears Ctrl-C, and has told what there was to tell of the inputs.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        warnings.simplefilter("ignore", DiffgeoWarning)
        threading.Thread(target=_end_with_parent, daemon=True).start()
        use_huge_pages()
        np.setbufsize(_BUFFER_ITEMS)
        gc.freeze()
        if work is None:
            pipe.send(None)  # ready
            work = pipe.recv()
        while True:
            pipe.send(work(pipe.recv()))
    finally:
        # Whatever went wrong, the parent does that item again, and so gets a real error with its traceback.
        os._exit(1)


@contextmanager
def _ctrl_c_held_back(is_forked: bool) -> Iterator[None]:
    """Python drops an exception that is raised while it forks, and a starting worker would print it."""
    if sys.platform == "win32":
        yield
        return
    if not is_forked:
        from multiprocessing import resource_tracker

        # Its start would lift the mask.
        resource_tracker.ensure_running()
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


class ProcessPool:
    """Worker processes. Any thread may call `in_worker`.

    Each worker has a pipe of its own, and shares no lock, so its death always ends the wait for its result.
    ProcessPoolExecutor has one pipe for all, and waits for ever for the rest of a result that was half sent.
    """

    def __init__(self) -> None:
        self._workers: dict[Connection, BaseProcess] = {}
        self._idle: SimpleQueue[tuple[Connection, bytes]] = SimpleQueue()

    def add_worker(self, work: Callable[[Any], Any] | bytes) -> None:
        """Fork a worker for a function, or spawn one for a pickled function."""
        ours, theirs = multiprocessing.Pipe()
        with theirs:
            process: BaseProcess
            if isinstance(work, bytes):
                # Not as an argument, since `start` would wait for ever if the worker died before it read all.
                process = _SpawnedWorker(target=_serve, args=(theirs, None), daemon=True)
            else:
                fork = multiprocessing.get_context("fork")
                process = fork.Process(target=_serve, args=(theirs, work), daemon=True)
            process.start()
        self._workers[ours] = process
        self._idle.put((ours, work if isinstance(work, bytes) else b""))

    def in_worker(self, item: Any, meanwhile: Callable[[], object] = lambda: None) -> Any:
        """The work's result for one item. Raises WorkerError if the worker fails."""
        pipe, unsent_work = self._idle.get()
        try:
            if unsent_work:
                # On Windows the worker's end stays open in this process until the worker has taken it.
                if pipe not in multiprocessing.connection.wait([pipe, self._workers[pipe].sentinel]):
                    raise WorkerError
                pipe.recv()
                pipe.send_bytes(unsent_work)
                unsent_work = b""
            pipe.send(item)
            meanwhile()
            result = pipe.recv_bytes()
        except (EOFError, OSError) as error:
            raise WorkerError from error
        finally:
            self._idle.put((pipe, unsent_work))
        return pickle.loads(result)

    def kill(self) -> None:
        """End the workers, which frees the threads that wait for them."""
        for process in self._workers.values():
            process.kill()

    def close(self) -> None:
        self.kill()
        for pipe, process in self._workers.items():
            process.join()
            pipe.close()


def pool_for(work: Callable[[Any], Any], workers: int, cost_s: float, may_fork: bool) -> ProcessPool | None:
    """A started pool for a job that takes one core `cost_s`; None where threads have to do."""
    is_forked = may_fork and threading.active_count() == 1
    if cost_s < (_FORK_FROM_S if is_forked else _SPAWN_FROM_S) or not _can_start_python():
        return None
    pool = ProcessPool()
    try:
        given = work if is_forked else pickle.dumps(work)
        with _ctrl_c_held_back(is_forked):
            for _ in range(workers):
                pool.add_worker(given)
    except (pickle.PicklingError, AttributeError, TypeError, OSError):
        pool.close()
        return None
    except BaseException:
        pool.close()
        raise
    return pool
