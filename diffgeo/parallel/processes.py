"""A pool of processes, where that is safe and pays. The plugin's zip leaves this module out."""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import types
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from multiprocessing.context import SpawnContext, SpawnProcess
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import DiffgeoWarning

# The seconds of work from which each way of starting processes pays.
_FORK_FROM_S, _SPAWN_FROM_S = 0.1, 4.0
# Just under the largest block that glibc's allocator learns to keep.
_KEPT_BYTES = 31 << 20
# NumPy copies rows that are shorter than its buffer, 8192 by default, before it works on them.
_BUFFER_ITEMS = 256

_may_fork = False
# In a worker, what it is to do.
_work: Any = None


def _keep_memory() -> None:
    """Or each large array would be new pages from the system, which costs a sixth of the time."""
    np.empty(_KEPT_BYTES, np.uint8)
    # These now come from the heap, for which NumPy asks huge pages. Together they are under what glibc keeps.
    _ = [np.empty(_KEPT_BYTES - (1 << 20), np.uint8) for _ in range(2)]


def allow_fork(close_files: Callable[[], None]) -> None:
    """For a program that knows all the files that its process has open. A library cannot."""
    global _may_fork
    if sys.platform == "linux":
        os.register_at_fork(before=close_files)
        _may_fork = True
        _keep_memory()


class _Worker(SpawnProcess):
    """Python would run the user's script again in it, which only one with a guard on `__name__` survives."""

    def start(self) -> None:
        main, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
        try:
            super().start()
        finally:
            sys.modules["__main__"] = main


class _Spawning(SpawnContext):
    Process = _Worker


def _can_start_python() -> bool:
    """Not from QGIS or another host, a frozen program, or a worker of some other pool."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    is_hosted = "qgis.core" in sys.modules or hasattr(sys, "frozen")
    return is_python and not is_hosted and multiprocessing.parent_process() is None


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _prepare(work: Any) -> None:
    global _work
    # The parent hears Ctrl-C, and has told what there was to tell of the inputs.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore", DiffgeoWarning)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _keep_memory()
    np.setbufsize(_BUFFER_ITEMS)
    gc.freeze()
    try:
        _work = pickle.loads(work) if isinstance(work, bytes) else work
    except (AttributeError, ImportError):  # a function of the user's script
        os._exit(1)


def in_worker(item: Any) -> Any:
    """The pool's work on one item. The work itself is sent to each worker only once."""
    return _work(item)


def pool_for(work: Callable[[Any], Any], workers: int, cost_s: float) -> Executor | None:
    """None where threads have to do."""
    is_forked = _may_fork and threading.active_count() == 1
    if workers < 2 or cost_s < (_FORK_FROM_S if is_forked else _SPAWN_FROM_S) or not _can_start_python():
        return None
    from concurrent.futures import ProcessPoolExecutor

    try:
        if is_forked:
            return ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _prepare, (work,))
        return ProcessPoolExecutor(workers, _Spawning(), _prepare, (pickle.dumps(work),))
    except (pickle.PicklingError, AttributeError, TypeError, OSError, NotImplementedError):
        return None
