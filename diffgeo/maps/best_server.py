"""Several transmitters in one cell: who is best, how many serve it, and what the others do to the best."""

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..files.tile_store import Planes
from ..inputs.parameters import LinkParameters

_ON_CHANNEL = "mw at "


def channel_plane(frequency_hz: float) -> str:
    """The name of the plane that adds up the milliwatts on one frequency."""
    return f"{_ON_CHANNEL}{frequency_hz:.0f}"


def milliwatts(level_dbm: FloatArray) -> FloatArray:
    """In double precision, since the interference is what is left of a sum when its largest part is gone."""
    return np.asarray(np.exp(level_dbm.astype(float) * (np.log(10) / 10)))


def _is_sum(name: str) -> bool:
    return name == "server_count" or name.startswith(_ON_CHANNEL)


def empty_plane(name: str, like: FloatArray, size: int) -> FloatArray:
    """For cells that no transmitter has reached."""
    return np.full(size, 0 if _is_sum(name) else np.nan, like.dtype)


def as_server(own: Planes, number: int, params: LinkParameters, with_interference: bool) -> Planes:
    """One transmitter's planes, with those that `merge` needs."""
    serves: BoolArray = own["line_of_sight"] == 1
    if "received_dbm" in own and params.sensitivity_dbm is not None:
        serves = own["received_dbm"] >= params.sensitivity_dbm
    own = own | {
        "best_server": np.full(len(serves), number, np.float32),
        "server_count": serves.astype(np.float32),
    }
    if with_interference:
        own[channel_plane(params.required_frequency_hz())] = milliwatts(own["received_dbm"])
    return own


def _level(planes: Planes, at: IntArray | slice = slice(None)) -> FloatArray:
    return planes["received_dbm"][at] if "received_dbm" in planes else -planes["total_loss_db"][at]


def merge(best: Planes, own: Planes, at: IntArray | None = None) -> Planes:
    """Let the cells of `own` vie for those of `best`, which are all of them or those `at` these places.

    A tie goes to the lower number, so the order in which transmitters come makes no difference.
    """
    where = slice(None) if at is None else at
    level, to_beat = _level(own), _level(best, where)
    wins = np.flatnonzero(~(to_beat >= level))
    ties = np.flatnonzero(to_beat == level)
    if len(ties):
        wins = np.append(wins, ties[own["best_server"][ties] < best["best_server"][where][ties]])
    won = wins if at is None else at[wins]
    for name, values in own.items():
        if _is_sum(name):
            best[name][where] += values
        else:
            best[name][won] = values[wins]
    return best
