"""Planning tools: antenna heights, sweeps, relays, best towers and comparison with measurements."""

from typing import TYPE_CHECKING

from ..on_demand import on_demand

if TYPE_CHECKING:
    from .comparison import Comparison, compare_table
    from .comparison_layer import compare
    from .criteria import Clearance
    from .customer_layer import qualify, qualify_with_links
    from .customers import Qualification, qualify_tables
    from .error_statistics import Score
    from .heights import ANTENNA_NAMES, Mast, MastHeights, mast_heights
    from .parameter_sweep import AXES, Sweep, axis_named, spaced, sweep
    from .recommendation import Recommendation
    from .relay import RELAY_FIELDS, Relay, RelayMap, find_relays
else:
    __getattr__, __dir__ = on_demand(__name__)

__all__ = [
    "ANTENNA_NAMES",
    "AXES",
    "RELAY_FIELDS",
    "Clearance",
    "Comparison",
    "Mast",
    "MastHeights",
    "Qualification",
    "Recommendation",
    "Relay",
    "RelayMap",
    "Score",
    "Sweep",
    "axis_named",
    "compare",
    "compare_table",
    "find_relays",
    "mast_heights",
    "qualify",
    "qualify_tables",
    "qualify_with_links",
    "spaced",
    "sweep",
]
