"""Work spread over this machine's cores: by processes where it can be, and else by threads."""

import os
import pickle
from collections.abc import Callable, Generator, Hashable, Sequence
from contextlib import closing, suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..errors import FileError
from ..progress import Progress, part_of
from .memory import keep_freed_memory
from .tasks import Task, TaskWork, alone, sources_of
from .threads import Item, Result, core_count, in_order, in_threads, items_ahead


class WorkerError(Exception):
    """A worker process failed or was killed."""


def on_cores(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    progress: Progress,
    workers: int | None,
    cost_s: float,
) -> Generator[Result, None, None]:
    """Results in order. `cost_s` is roughly what one core would take for all."""
    return tasks_on_cores(partial(alone, work), list(map(Task, items)), progress, workers, cost_s)


def tasks_on_cores(
    work: TaskWork,
    tasks: Sequence[Task],
    progress: Progress,
    workers: int | None,
    cost_s: float,
    folder: Path | None = None,
) -> Generator[Any, None, None]:
    """The same for tasks. The values that they pass on wait in `folder`, or without one in memory."""
    left: dict[Hashable, Any] = {}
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
                # Only now, since a task whose result is lost is run again.
                spent.extend(each for each in map(left.pop, tasks[done].takes) if isinstance(each, Path))
                done += 1
                yield result

    count, sources = min(workers or core_count(), len(tasks)), sources_of(tasks)
    pool = None
    if find_spec(".processes", __package__):  # not in the plugin's zip
        from .processes import pool_for

        pool = pool_for(here, count, cost_s)
    if pool:
        # The second thread gives a worker its next item while the first unpickles the result.
        in_worker, threads = partial(run, pool.in_worker), 2 * count
        with closing(pool), suppress(WorkerError):
            yield from passed_on(
                in_order(in_worker, tasks, progress, threads, items_ahead(count), sources, pool.kill)
            )
            return
        # Threads need less memory than the worker that was lost, and raise any error in the work itself.
        progress = part_of(progress, done / len(tasks), 1)
        sources = {at - done: {each - done for each in own if each >= done} for at, own in sources.items()}
    yield from passed_on(in_threads(partial(run, here), tasks[done:], progress, workers, sources))


def _run_task(
    work: TaskWork, folder: Path | None, order: tuple[Any, list[Any], list[Path]]
) -> tuple[Any, list[Any]]:
    """It also deletes the files of earlier tasks, which would take the calling process's time."""
    keep_freed_memory()
    item, taken, to_delete = order
    for file in to_delete:
        with suppress(OSError):
            file.unlink()
    result, values = work(item, map(_loaded, taken))
    return result, [_stored(each, folder) for each in values]


def _stored(value: Any, folder: Path | None) -> Any:
    """The file that holds the value. If there is no folder or no space, the value itself."""
    if folder:
        path = folder / os.urandom(8).hex()
        try:
            with path.open("wb") as file:
                pickle.dump(value, file, protocol=5)
            return path
        except OSError:
            with suppress(OSError):
                path.unlink()
    return value


def _loaded(stored: Any) -> Any:
    if not isinstance(stored, Path):
        return stored
    try:
        with stored.open("rb") as file:
            return pickle.load(file)
    except OSError as error:
        raise FileError(
            f"The job's temporary file '{stored}' cannot be read ({error.strerror}): run the job again, and "
            "do not clear that folder while it runs."
        ) from error
