"""Long jobs: telling how far they are, and stopping them."""

from collections.abc import Callable

# Called with the share of the job that is done, from the caller's thread. To stop the job, raise in it.
Progress = Callable[[float], None]


def quiet(_: float) -> None:
    """Tell nobody."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Progress of one stage of a job."""
    return lambda share: progress(start + (end - start) * share)
