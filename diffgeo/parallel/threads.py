"""Work spread over threads."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from ..progress import Progress, quiet

Item = TypeVar("Item")
Result = TypeVar("Result")


def core_count() -> int:
    """Cores that this process may use, up to where more threads only wait for Python's lock."""
    return min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 8)


def in_threads(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    progress: Progress = quiet,
    workers: int | None = None,
) -> Iterator[Result]:
    """Results in order. Threads and not processes: NumPy frees the lock, and QGIS cannot start Python."""
    workers = min(workers or core_count(), len(items))
    progress(0.0)
    if workers <= 1:
        for done, item in enumerate(items, start=1):
            yield work(item)
            progress(done / len(items))
        return
    pool, ahead = ThreadPoolExecutor(workers), 2 * workers
    # Only a few are under way at once, so that results do not pile up in memory.
    running: deque[Future[Result]] = deque(pool.submit(work, item) for item in items[:ahead])
    try:
        for done in range(len(items)):
            result = running.popleft().result()
            running.extend(pool.submit(work, item) for item in items[done + ahead : done + ahead + 1])
            yield result
            progress((done + 1) / len(items))
    finally:
        pool.shutdown(cancel_futures=True)
