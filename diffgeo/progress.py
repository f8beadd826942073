"""Progress reporting and cancellation of long jobs."""

from collections.abc import Callable

# Called in the caller's thread with the fraction of the job that is done. It can raise to stop the job.
Progress = Callable[[float], None]


def quiet(_: float) -> None:
    """Ignore the progress. This is the default callback."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Return the callback for one stage of a job, which covers the fractions from `start` to `end`."""
    return lambda fraction: progress(start + (end - start) * fraction)
