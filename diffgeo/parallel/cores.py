"""Work spread over this machine's cores, with processes where possible and otherwise with threads."""

import os
import sys
from collections.abc import Callable, Generator, Hashable, Sequence
from contextlib import closing, suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..progress import Progress, part_of
from .memory import keep_freed_memory, use_huge_pages
from .spool import Spooled, delete, loaded, spooled
from .tasks import Task, TaskWork, run_independent, sources_of
from .threads import DEFAULT_LEAD, Item, Result, core_count, in_order, in_threads, items_ahead

if TYPE_CHECKING:
    from .processes import ProcessPool

_may_fork = False
# Enough to keep the workers busy while the caller writes thousands of links.
_LEAD_OF_SMALL_RESULTS = 8


class WorkerError(Exception):
    """A worker process failed or was killed."""


def allow_fork(close_files: Callable[[], None]) -> None:
    """Allow workers to be forked. `close_files` is called before each fork.

    Only a program that knows all the open files of its process may call this. A library cannot know them.
    """
    global _may_fork
    if sys.platform == "linux":
        os.register_at_fork(before=close_files)
        _may_fork = True
        use_huge_pages()


def _pool_for(work: Callable[[Any], Any], workers: int, cost_s: float) -> "ProcessPool | None":
    if not find_spec(".processes", __package__):  # not in the plugin's zip
        return None
    from .processes import pool_for

    return pool_for(work, workers, cost_s, _may_fork)


def in_parallel_with(other_work: Callable[[], object], work: Callable[[], Result], cost_s: float) -> Result:
    """Return the result of `work`, which takes about `cost_s` and must have no side effects.

    If forking is worthwhile, a worker does the work while this process does `other_work`. Otherwise, or if
    the worker fails, this process does the work and may skip `other_work`.
    """
    if _may_fork and core_count() > 1 and (pool := _pool_for(lambda _: work(), 1, cost_s)):
        with closing(pool), suppress(WorkerError):
            result: Result = pool.in_worker(None, other_work)
            return result
    return work()


def on_cores(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    progress: Progress,
    workers: int | None,
    cost_s: float,
) -> Generator[Result, None, None]:
    """Yield the results, which must be small, in order. `cost_s` is the estimated total time on one core."""
    tasks = list(map(Task, items))
    return tasks_on_cores(
        partial(run_independent, work), tasks, progress, workers, cost_s, lead=_LEAD_OF_SMALL_RESULTS
    )


def tasks_on_cores(
    work: TaskWork,
    tasks: Sequence[Task],
    progress: Progress,
    workers: int | None,
    cost_s: float,
    folder: Path | None = None,
    lead: int = DEFAULT_LEAD,
) -> Generator[Any, None, None]:
    """Like `on_cores`, for tasks. Values that tasks pass on are stored in `folder`, or otherwise in memory.

    Each worker process may be `lead` results ahead of the caller.
    """
    left: dict[Hashable, Spooled] = {}
    spent: list[Path] = []
    here, done = partial(_run_task, work, folder), 0

    def run(where: Callable[[Any], Any], task: Task) -> Any:
        to_delete = []
        with suppress(IndexError):
            while True:
                to_delete.append(spent.pop())
        result, values = where((task.item, [left[name] for name in task.takes], to_delete))
        left.update(zip(task.leaves, values, strict=True))
        return result

    def passed_on(results: Generator[Any, None, None]) -> Generator[Any, None, None]:
        nonlocal done
        with closing(results):
            for result in results:
                # The files are released only now, because a task whose result is lost is run again.
                spent.extend(each.file for each in map(left.pop, tasks[done].takes) if each.file)
                done += 1
                yield result

    count, sources = min(workers or core_count(), len(tasks)), sources_of(tasks)
    pool = _pool_for(here, count, cost_s) if count > 1 else None
    if pool:
        # The second thread gives a worker its next item while the first unpickles the result.
        in_worker, threads = partial(run, pool.in_worker), 2 * count
        with closing(pool), suppress(WorkerError):
            yield from passed_on(
                in_order(in_worker, tasks, progress, threads, items_ahead(count, lead), sources, pool.kill)
            )
            return
        # Threads need less memory than the worker that was lost, and raise any error in the work itself.
        progress = part_of(progress, done / len(tasks), 1)
        sources = {at - done: {each - done for each in own if each >= done} for at, own in sources.items()}
    yield from passed_on(in_threads(partial(run, here), tasks[done:], progress, workers, sources))


def _run_task(
    work: TaskWork, folder: Path | None, order: tuple[Any, list[Spooled], list[Path]]
) -> tuple[Any, list[Spooled]]:
    """Run one task. Also delete the files of earlier tasks, to save the calling process that time."""
    keep_freed_memory()
    item, taken, to_delete = order
    for file in to_delete:
        delete(file)
    result, values = work(item, map(loaded, taken))
    return result, [spooled(each, folder) for each in values]
