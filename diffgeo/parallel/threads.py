"""Work spread over threads."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import TypeVar

from ..progress import Progress, quiet

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_WORKERS = 16
# More would only wait for Python's lock.
_MOST_THREADS = 8


def core_count() -> int:
    """Cores that this process may use, up to where more would only wait for their results to be taken."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_WORKERS)


def in_order(
    pool: Executor, work: Callable[[Item], Result], items: Sequence[Item], progress: Progress, workers: int
) -> Iterator[Result]:
    """Results from a pool, which ends with them. Few are under way at once, so that they do not pile up."""
    ahead = 2 * workers
    try:
        progress(0.0)
        running: deque[Future[Result]] = deque(pool.submit(work, item) for item in items[:ahead])
        for done in range(len(items)):
            result = running.popleft().result()
            running.extend(pool.submit(work, item) for item in items[done + ahead : done + ahead + 1])
            yield result
            progress((done + 1) / len(items))
    finally:
        pool.shutdown(cancel_futures=True)


def in_threads(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    progress: Progress = quiet,
    workers: int | None = None,
) -> Iterator[Result]:
    """Results in order. NumPy and zlib free Python's lock for part of the time."""
    workers = min(workers or min(core_count(), _MOST_THREADS), len(items))
    if workers > 1:
        yield from in_order(ThreadPoolExecutor(workers), work, items, progress, workers)
        return
    progress(0.0)
    for done, item in enumerate(items, start=1):
        yield work(item)
        progress(done / len(items))
