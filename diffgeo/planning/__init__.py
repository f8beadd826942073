"""Decisions from losses: how tall a mast, how a loss moves, and where to put a relay."""

from .criteria import Clearance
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
    "Relay",
    "RelayMap",
    "Sweep",
    "axis_named",
    "find_relays",
    "mast_heights",
    "spaced",
    "sweep",
]
