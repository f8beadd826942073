"""Long jobs, spread over threads, processes or a cluster."""

from .cluster import connect, on_cluster, tasks_on_cluster
from .cores import allow_fork, in_parallel_with, on_cores, tasks_on_cores
from .tasks import Task
from .threads import core_count, in_threads

__all__ = [
    "Task",
    "allow_fork",
    "connect",
    "core_count",
    "in_parallel_with",
    "in_threads",
    "on_cluster",
    "on_cores",
    "tasks_on_cluster",
    "tasks_on_cores",
]
