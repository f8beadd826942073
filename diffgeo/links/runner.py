"""The terrain and the cores or cluster with which a job computes its links."""

from typing import TYPE_CHECKING, NamedTuple

from ..inputs.links import Links
from ..progress import Progress, quiet
from ..terrain.dem import Dem
from .batch import analyze_batch
from .evaluate import Columns
from .request import LinkRequest

if TYPE_CHECKING:
    from distributed import Client


class Runner(NamedTuple):
    """The arguments of `analyze_batch` that stay the same throughout a job."""

    dem: Dem
    step_m: float | None = None
    workers: int | None = None
    client: "Client | None" = None

    def analyze(self, links: Links, request: LinkRequest, progress: Progress = quiet) -> Columns:
        dem, step_m, workers, client = self
        return analyze_batch(
            links, dem, request, step_m=step_m, progress=progress, workers=workers, client=client
        )
