"""A pool of processes, used where it is safe and faster. The plugin's zip does not include this module."""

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

# The minimum work, in seconds, for which forking and spawning are worthwhile.
_FORK_FROM_S, _SPAWN_FROM_S = 0.1, 4.0
# NumPy copies rows that are shorter than its buffer, 8192 by default, before it works on them.
_BUFFER_ITEMS = 256


class _SpawnedWorker(SpawnProcess):
    """A spawned process that does not run the user's script again, so no `__name__` guard is needed."""

    def start(self) -> None:
        main, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
        try:
            super().start()
        finally:
            sys.modules["__main__"] = main


def _can_start_python() -> bool:
    """Return False inside QGIS or another host, a frozen program, or a worker of another pool."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    is_hosted = "qgis.core" in sys.modules or hasattr(sys, "frozen")
    return is_python and not is_hosted and multiprocessing.parent_process() is None


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _serve(pipe: Connection, work: Callable[[Any], Any] | None) -> None:
    """Run a worker's main loop. A forked worker already has `work`, and a spawned one receives it first."""
    try:
        # The parent handles Ctrl-C, and has already given the warnings about the inputs.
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
        # After any failure the parent repeats the item, and so gets the real error with its traceback.
        os._exit(1)


@contextmanager
def _ctrl_c_held_back(is_forked: bool) -> Iterator[None]:
    """Delay Ctrl-C. Python drops an exception raised during a fork, and a starting worker would print it."""
    if sys.platform == "win32":
        yield
        return
    if not is_forked:
        from multiprocessing import resource_tracker

        # Starting the tracker later would unblock the signal.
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
        """Return the result for one item. Raise WorkerError if the worker fails."""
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
    """Return a started pool for a job that takes `cost_s` on one core, or None if threads must be used."""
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
