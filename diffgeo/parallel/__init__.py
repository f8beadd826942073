"""Long jobs, spread over threads, processes or a cluster."""

from typing import TYPE_CHECKING

from ..on_demand import on_demand
from .cluster import connect, on_cluster, tasks_on_cluster
from .cores import on_cores, tasks_on_cores
from .tasks import Task
from .threads import core_count, in_threads

if TYPE_CHECKING:
    from .processes import allow_fork
else:
    __getattr__, __dir__ = on_demand(__name__, "processes")

__all__ = [
    "Task",
    "allow_fork",
    "connect",
    "core_count",
    "in_threads",
    "on_cluster",
    "on_cores",
    "tasks_on_cluster",
    "tasks_on_cores",
]
