"""Long jobs, spread over threads, processes or a cluster."""

from .cluster import connect, on_cluster
from .threads import core_count, in_threads

__all__ = ["connect", "core_count", "in_threads", "on_cluster"]
