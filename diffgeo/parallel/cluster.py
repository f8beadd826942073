"""Work spread over a Dask cluster."""

import importlib
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from ..errors import DiffgeoError, InputError
from ..progress import Progress
from ..version import __version__
from .threads import Item, Result

# Long enough for a worker that was lost to be started again.
_WORKERLESS_S = 8


def on_cluster(
    work: Callable[[Item], Result], items: Sequence[Item], progress: Progress, client: Any
) -> Generator[Result, None, None]:
    """Results in order, from a Dask client. Dask runs again what a lost worker had."""
    import cloudpickle

    # Dask ends a worker that cannot unpickle a task, and unpickles it on the scheduler too. So a task is
    # plain bytes and this function, which as a local one travels whole and needs nothing of diffgeo.
    def run_task(version: str, packed_work: bytes, packed_item: bytes) -> Any:
        found = importlib.import_module("diffgeo").__version__
        if found != version:
            raise ImportError(f"it has version {found}")
        return cloudpickle.loads(packed_work)(cloudpickle.loads(packed_item))

    packed_work = cloudpickle.dumps(work)

    def submit(item: Item) -> Any:
        return client.submit(run_task, __version__, packed_work, cloudpickle.dumps(item), pure=False)

    ahead = 4 * max(sum(client.nthreads().values()), 2)
    running = deque(map(submit, items[:ahead]))
    try:
        progress(0.0)
        for done in range(len(items)):
            result = _awaited(running[0], client)
            running.popleft()
            running.extend(map(submit, items[done + ahead : done + ahead + 1]))
            yield result
            progress((done + 1) / len(items))
    finally:
        # A scheduler that is gone has nothing to cancel.
        with suppress(OSError):
            client.cancel(list(running))


def _awaited(task: Any, client: Any) -> Any:
    """A task's result, or what is wrong with the cluster."""
    import distributed

    idle_s = 0
    try:
        while not task.done():
            with suppress(distributed.TimeoutError):
                task.exception(timeout=1)
            idle_s = 0 if task.done() or client.nthreads() else idle_s + 1
            if idle_s >= _WORKERLESS_S:
                raise DiffgeoError(
                    f"The Dask cluster has had no worker for {idle_s} s: start one with "
                    f"'dask worker {client.scheduler.address}', or wait until one has joined."
                )
        return task.result()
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
