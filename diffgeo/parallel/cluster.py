"""Work spread over a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from operator import getitem
from typing import Any

from ..errors import DiffgeoError, InputError
from ..progress import Progress
from ..version import __version__
from .memory import keep_freed_memory
from .tasks import Task, TaskWork, alone, releases, sources_of
from .threads import Item, Result

# Long enough for a worker that was lost to be started again.
_WORKERLESS_S = 8
# Tasks are submitted and gathered in groups, since each call to Dask costs the client about a millisecond.
_MOST_AT_ONCE, _LEAST_GROUPS = 16, 50


def on_cluster(
    work: Callable[[Item], Result], items: Sequence[Item], progress: Progress, client: Any
) -> Generator[Result, None, None]:
    """Results in order, from a Dask client. Dask runs again what a lost worker had."""
    return tasks_on_cluster(partial(alone, work), list(map(Task, items)), progress, client)


def tasks_on_cluster(
    work: TaskWork, tasks: Sequence[Task], progress: Progress, client: Any
) -> Generator[Any, None, None]:
    """The same for tasks. The values that they pass on go from worker to worker."""
    import cloudpickle

    # Dask ends a worker that cannot unpickle a task, and unpickles it on the scheduler too. So a task is
    # plain bytes and this function, which as a local one travels whole and needs nothing of diffgeo.
    def run_task(version: str, packed_work: bytes, packed_item: bytes, *taken: bytes) -> list[bytes]:
        # Imported here, since pickling a reference to a module searches all loaded modules.
        from importlib import import_module

        from cloudpickle import dumps, loads

        found = import_module("diffgeo").__version__
        if found != version:
            raise ImportError(f"it has version {found}")
        result, values = loads(packed_work)(loads(packed_item), map(loads, taken))
        # Dask's own encoding would turn a named tuple into a plain one.
        return [dumps(each) for each in (result, *values)]

    packed_work = cloudpickle.dumps(partial(_in_worker, work))
    left: dict[Hashable, Any] = {}
    running: deque[Any] = deque()

    def submit(some: Sequence[Task]) -> None:
        graph: dict[str, Any] = {}
        # The keys of the results, and of the values that no task of this group takes.
        results: list[str] = []
        own: dict[Hashable, str] = {}
        for task in some:
            whole = f"diffgeo-{os.urandom(16).hex()}"
            taken = [own.pop(name) if name in own else left.pop(name) for name in task.takes]
            graph[whole] = (run_task, __version__, packed_work, cloudpickle.dumps(task.item), *taken)
            # Each part has a key of its own, so that it is sent only to where it is needed.
            parts = [f"part-{os.urandom(16).hex()}" for _ in range(1 + len(task.leaves))]
            graph |= {key: (getitem, whole, index) for index, key in enumerate(parts)}
            results.append(parts[0])
            own.update(zip(task.leaves, parts[1:], strict=True))
        futures = client.get(graph, [*results, *own.values()], sync=False)
        running.extend(futures[: len(results)])
        left.update(zip(own, futures[len(results) :], strict=True))

    released = releases(len(tasks), sources_of(tasks), 4 * max(sum(client.nthreads().values()), 2))
    at_once = max(min(len(tasks) // _LEAST_GROUPS, _MOST_AT_ONCE), 1)
    try:
        for start in range(0, len(tasks), at_once):
            if new := [tasks[index] for each in islice(released, at_once) for index in each]:
                submit(new)
            progress(start / len(tasks))
            for result in _awaited(list(islice(running, at_once)), client):
                running.popleft()
                yield cloudpickle.loads(result)
        progress(1.0)
    finally:
        # A scheduler that is gone has nothing to cancel.
        with suppress(OSError):
            client.cancel([*running, *left.values()])


def _in_worker(work: TaskWork, item: Any, taken: Iterator[Any]) -> tuple[Any, Sequence[Any]]:
    keep_freed_memory()
    return work(item, taken)


def _awaited(tasks: Sequence[Any], client: Any) -> Any:
    """The results of some tasks, or what is wrong with the cluster."""
    from concurrent.futures import CancelledError

    import distributed

    idle_s = 0
    try:
        # The last is likely to end last, and one wait then does for all.
        while task := next((each for each in reversed(tasks) if not each.done()), None):
            with suppress(distributed.TimeoutError):
                task.exception(timeout=1)
            idle_s = 0 if task.done() or client.nthreads() else idle_s + 1
            if idle_s >= _WORKERLESS_S:
                raise DiffgeoError(
                    f"The Dask cluster has had no worker for {idle_s} s: start one with "
                    f"'dask worker {client.scheduler.address}', or wait until one has joined."
                )
        return client.gather(tasks)
    except ImportError as error:
        raise DiffgeoError(
            f"A Dask worker cannot load diffgeo {__version__} ({error}): install it on every worker."
        ) from error
    except (CancelledError, distributed.comm.CommClosedError) as error:
        raise DiffgeoError("The Dask scheduler was lost, or it cancelled the job: run it again.") from error
    except distributed.KilledWorker as error:
        raise DiffgeoError(
            "Each Dask worker that took one part of the job died: see their logs, and give them more memory."
        ) from error


@contextmanager
def connect(scheduler: str | None) -> Iterator[Any]:
    """A Dask client for a scheduler's address, or None without one."""
    if not scheduler:
        yield None
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("`scheduler` needs Dask: run 'pip install distributed'.") from error
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise DiffgeoError(
            f"No Dask scheduler answers at '{scheduler}': check the address, like tcp://host:8786."
        ) from error
    with client:
        yield client
