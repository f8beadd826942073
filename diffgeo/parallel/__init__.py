"""Long jobs, spread over threads, processes or a cluster."""

from .cluster import connect, on_cluster
from .processes import allow_fork, on_cores
from .threads import core_count, in_threads

__all__ = ["allow_fork", "connect", "core_count", "in_threads", "on_cluster", "on_cores"]
