"""Analysis of one link, a batch of links, or a whole layer."""

from typing import TYPE_CHECKING

from ..on_demand import on_demand

if TYPE_CHECKING:
    from .batch import analyze_batch, null_columns
    from .budget import verdict_notes
    from .details import EdgeChain, Geometry, Hop, Point, epstein_peterson
    from .evaluate import Columns
    from .layer import LayerJob, analyze_links, antenna_heights_of, pair_links
    from .pairs import Pairs, pairs_in
    from .request import LinkRequest
    from .runner import Runner
    from .single import LinkResult, analyze, plain
else:
    __getattr__, __dir__ = on_demand(__name__)

__all__ = [
    "Columns",
    "EdgeChain",
    "Geometry",
    "Hop",
    "LayerJob",
    "LinkRequest",
    "LinkResult",
    "Pairs",
    "Point",
    "Runner",
    "analyze",
    "analyze_batch",
    "analyze_links",
    "antenna_heights_of",
    "epstein_peterson",
    "null_columns",
    "pair_links",
    "pairs_in",
    "plain",
    "verdict_notes",
]
