"""Work spread over a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from operator import getitem
from typing import TYPE_CHECKING, Any

from ..errors import DiffgeoError, InputError
from ..progress import Progress
from ..version import __version__
from .memory import keep_freed_memory
from .tasks import Task, TaskWork, releases, run_independent, sources_of
from .threads import Item, Result

if TYPE_CHECKING:
    from distributed import Client

# Long enough for a lost worker to be restarted.
_WORKERLESS_S = 8
# Tasks are submitted and gathered in groups, since each call to Dask costs the client about a millisecond.
_MAX_GROUP_SIZE, _MIN_GROUPS = 16, 50


def on_cluster(
    work: Callable[[Item], Result], items: Sequence[Item], progress: Progress, client: "Client"
) -> Generator[Result, None, None]:
    """Yield the results in order, computed by a Dask client. Dask repeats the work of a lost worker."""
    return tasks_on_cluster(partial(run_independent, work), list(map(Task, items)), progress, client)


def tasks_on_cluster(
    work: TaskWork, tasks: Sequence[Task], progress: Progress, client: "Client"
) -> Generator[Any, None, None]:
    """Like `on_cluster`, for tasks. The values that tasks pass on go directly from worker to worker."""
    import cloudpickle

    # Dask ends a worker that cannot unpickle a task, and the scheduler unpickles tasks too. So a task is only
    # plain bytes and this function. A local function is pickled by value, so it loads without diffgeo.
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
    at_once = max(min(len(tasks) // _MIN_GROUPS, _MAX_GROUP_SIZE), 1)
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


def _awaited(tasks: Sequence[Any], client: "Client") -> Any:
    """Return the results of some tasks, or raise an error that says what is wrong with the cluster."""
    from concurrent.futures import CancelledError

    import distributed

    idle_s = 0
    try:
        # The last task is likely to end last, so one wait is usually enough.
        while task := next((each for each in reversed(tasks) if not each.done()), None):
            with suppress(distributed.TimeoutError):
                task.exception(timeout=1)
            idle_s = 0 if task.done() or client.nthreads() else idle_s + 1
            if idle_s >= _WORKERLESS_S:
                raise DiffgeoError(
                    f"The Dask cluster has had no worker for {idle_s} s. Start one with "
                    f"'dask worker {client.scheduler.address}', or wait until one has joined."
                )
        return client.gather(tasks)
    except ImportError as error:
        raise DiffgeoError(
            f"A Dask worker cannot load diffgeo {__version__} ({error}). Install it on every worker."
        ) from error
    except (CancelledError, distributed.comm.CommClosedError) as error:
        raise DiffgeoError(
            "The Dask scheduler was lost, or it cancelled the job. Run the job again."
        ) from error
    except distributed.KilledWorker as error:
        raise DiffgeoError(
            "One part of the job crashed every Dask worker that ran it. Check the workers' logs, and give "
            "them more memory."
        ) from error


@contextmanager
def connect(scheduler: str | None) -> Iterator["Client | None"]:
    """Yield a Dask client for a scheduler's address, or None if there is no address."""
    if not scheduler:
        yield None
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("`scheduler` needs Dask. Run 'pip install distributed'.") from error
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise DiffgeoError(
            f"No Dask scheduler answers at '{scheduler}'. Check the address, which should look like "
            "tcp://host:8786."
        ) from error
    with client:
        yield client
