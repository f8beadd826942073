"""Decisions from losses: how tall a mast, how a loss moves, where to put a relay, and which tower."""

from .criteria import Clearance
from .customer_layer import qualify, qualify_with_links
from .customers import Qualified, qualify_tables
from .heights import MAST_NAMES, Mast, MastHeights, mast_heights
from .parameter_sweep import AXES, Sweep, axis_named, spaced, sweep
from .relay import RELAY_FIELDS, Relay, RelayMap, find_relays

__all__ = [
    "AXES",
    "MAST_NAMES",
    "RELAY_FIELDS",
    "Clearance",
    "Mast",
    "MastHeights",
    "Qualified",
    "Relay",
    "RelayMap",
    "Sweep",
    "axis_named",
    "find_relays",
    "mast_heights",
    "qualify",
    "qualify_tables",
    "qualify_with_links",
    "spaced",
    "sweep",
]
