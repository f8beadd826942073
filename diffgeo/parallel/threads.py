"""Work spread over threads."""

import os
import threading
from collections.abc import Callable, Generator, Mapping, Sequence
from queue import SimpleQueue
from typing import Any, TypeVar

from ..progress import Progress, quiet
from .tasks import releases

Item = TypeVar("Item")
Result = TypeVar("Result")

_MAX_WORKERS = 16
# More threads would only wait for the GIL.
_MAX_THREADS = 8
DEFAULT_LEAD = 2


def core_count() -> int:
    """Return the number of usable cores, up to a limit above which workers would only wait for the caller."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MAX_WORKERS)


def items_ahead(workers: int, lead: int = DEFAULT_LEAD) -> int:
    """Return how many items may be in progress: the one that the caller is using, and `lead` per worker."""
    return 1 + lead * workers


def in_order(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    progress: Progress,
    threads: int,
    ahead: int,
    sources: Mapping[int, set[int]],
    interrupt: Callable[[], None] = lambda: None,
) -> Generator[Result, None, None]:
    """Yield the results in order. An item starts when its `sources` are done, at most `ahead` items early.

    `interrupt` is called at the end, to free the threads that are still at work.

    The threads share only SimpleQueues. Ctrl-C can leave a lock of a Future or an Executor held for ever.
    """
    ready: SimpleQueue[int | None] = SimpleQueue()
    finished: SimpleQueue[tuple[int, Any, BaseException | None]] = SimpleQueue()
    is_stopped = False

    def serve() -> None:
        while (index := ready.get()) is not None and not is_stopped:
            try:
                finished.put((index, work(items[index]), None))
            except BaseException as error:
                finished.put((index, None, error))

    started = []
    waiting: list[int] = []
    outcomes: dict[int, tuple[Any, BaseException | None]] = {}
    done: set[int] = set()
    try:
        progress(0.0)
        for _ in range(threads):
            thread = threading.Thread(target=serve, daemon=True)
            thread.start()
            started.append(thread)
        for awaited, released in enumerate(releases(len(items), sources, ahead)):
            waiting += released
            while True:
                for index in [each for each in waiting if done.issuperset(sources.get(each, ()))]:
                    waiting.remove(index)
                    ready.put(index)
                if awaited in outcomes and finished.empty():
                    break
                index, result, failure = finished.get()
                outcomes[index] = result, failure
                done.add(index)
            result, failure = outcomes.pop(awaited)
            if failure:
                raise failure
            yield result
            progress((awaited + 1) / len(items))
    finally:
        is_stopped = True
        for _ in range(threads):
            ready.put(None)
        interrupt()
        for thread in started:
            thread.join()


def in_threads(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    progress: Progress = quiet,
    workers: int | None = None,
    sources: Mapping[int, set[int]] | None = None,
) -> Generator[Result, None, None]:
    """Yield the results in order, using threads. NumPy and zlib release the GIL for part of the time."""
    workers = min(workers or min(core_count(), _MAX_THREADS), len(items))
    if workers > 1:
        yield from in_order(work, items, progress, workers, items_ahead(workers), sources or {})
        return
    progress(0.0)
    for done, item in enumerate(items, start=1):
        yield work(item)
        progress(done / len(items))
