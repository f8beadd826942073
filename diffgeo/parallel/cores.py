"""Work spread over this machine's cores: by processes where it can be, and else by threads."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor
from importlib.util import find_spec

from ..progress import Progress, part_of
from .threads import Item, Result, core_count, in_order, in_threads


def on_cores(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    progress: Progress,
    workers: int | None,
    cost_s: float,
) -> Generator[Result, None, None]:
    """Results in order. `cost_s` is roughly what one core would take for all."""
    count, done = min(workers or core_count(), len(items)), 0
    pool = None
    if find_spec(".processes", __package__):  # not in the plugin's zip
        from .processes import pool_for

        pool = pool_for(work, count, cost_s)
    if pool:
        try:
            for result in in_order(pool, pool.in_worker, items, progress, count):
                yield result
                done += 1
            return
        except BrokenExecutor:
            # A worker failed or was killed. Threads need less memory, and raise any error in the work itself.
            progress = part_of(progress, done / len(items), 1)
    yield from in_threads(work, items[done:], progress, workers)
