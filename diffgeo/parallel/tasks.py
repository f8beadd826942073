"""Tasks that pass values to each other without sending them through the calling process."""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple


class Task(NamedTuple):
    """An item of work, with the names of the values that it takes from other tasks and leaves for them.

    Each value is taken by at most one later task.
    """

    item: Any
    takes: Sequence[Hashable] = ()
    leaves: Sequence[Hashable] = ()


# A function of an item and the values that it takes. It returns the result and the values that it leaves.
TaskWork = Callable[[Any, Iterator[Any]], tuple[Any, Sequence[Any]]]


def run_independent(work: Callable[[Any], Any], item: Any, _: Iterator[Any]) -> tuple[Any, Sequence[Any]]:
    """Run a task that exchanges no values with other tasks."""
    return work(item), ()


def sources_of(tasks: Sequence[Task]) -> dict[int, set[int]]:
    """Map the index of each task that takes values to the indices of the tasks that produce them."""
    source = {name: index for index, task in enumerate(tasks) for name in task.leaves}
    return {index: {source[name] for name in task.takes} for index, task in enumerate(tasks) if task.takes}


def releases(count: int, sources: Mapping[int, set[int]], ahead: int) -> Iterator[range]:
    """For each of `count` tasks in turn, yield the further tasks that may start while it is awaited.

    This keeps results from piling up. Tasks that wait for others do not count towards `ahead`.
    """
    free = [index for index in range(count) if index not in sources]
    released = 0
    for awaited in range(count):
        past = bisect_left(free, awaited) + ahead
        stop = free[past] if past < len(free) else count
        yield range(released, stop)
        released = stop
