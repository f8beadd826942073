"""Several transmitters in one cell: who is best, how many serve it, and what the others do to the best."""

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..files.tile_store import Planes
from ..inputs.parameters.link_parameters import LinkParameters

_ON_CHANNEL = "mw at "
# Planes for where sensitivities differ, so that the strongest transmitter need not have the best margin.
BEST_MARGIN, ITS_SERVER = "best margin", "server by margin"


def channel_plane(frequency_hz: float) -> str:
    """The name of the plane that adds up the milliwatts on one frequency, at an antenna with no gain."""
    return f"{_ON_CHANNEL}{frequency_hz:.0f}"


def milliwatts(level_dbm: FloatArray) -> FloatArray:
    """In double precision, since the interference is what is left of a sum when its largest part is gone."""
    return np.asarray(np.exp(level_dbm.astype(float) * (np.log(10) / 10)))


def net_rx_gain_dbi(params: LinkParameters) -> float:
    return params.rx_gain_dbi - params.rx_feeder_loss_db


def rx_gain_ratio(params: LinkParameters) -> float:
    """Each site may have its own kind of receiver, which then hears the others too."""
    return float(10 ** (net_rx_gain_dbi(params) / 10))


def _is_sum(name: str) -> bool:
    return name == "server_count" or name.startswith(_ON_CHANNEL)


def empty_plane(name: str, like: FloatArray, size: int) -> FloatArray:
    """For cells that no transmitter has reached."""
    return np.full(size, 0 if _is_sum(name) else np.nan, like.dtype)


def as_server(
    own: Planes, number: int, params: LinkParameters, with_interference: bool, by_margin: bool
) -> Planes:
    """One transmitter's planes, with those that `merge` needs."""
    serves: BoolArray = own["line_of_sight"] == 1
    if "received_dbm" in own and params.sensitivity_dbm is not None:
        serves = own["received_dbm"] >= params.sensitivity_dbm
    own = own | {
        "best_server": np.full(len(serves), number, np.float32),
        "server_count": serves.astype(np.float32),
    }
    if by_margin:
        sensitivity_dbm = np.float32(np.nan if params.sensitivity_dbm is None else params.sensitivity_dbm)
        own |= {BEST_MARGIN: own["received_dbm"] - sensitivity_dbm, ITS_SERVER: own["best_server"].copy()}
    if with_interference:
        own[channel_plane(params.required_frequency_hz())] = milliwatts(own["received_dbm"]) / rx_gain_ratio(
            params
        )
    return own


def _winners(best: Planes, own: Planes, where: IntArray | slice, score: str, number: str) -> IntArray:
    """A tie goes to the lower number, so the order in which transmitters come makes no difference."""
    values, to_beat = own[score], best[score][where]
    loses = to_beat <= values if score == "total_loss_db" else to_beat >= values
    wins = np.flatnonzero(~(loses | np.isnan(values)))
    ties = np.flatnonzero(to_beat == values)
    return np.append(wins, ties[own[number][ties] < best[number][where][ties]]) if len(ties) else wins


def merge(best: Planes, own: Planes, at: IntArray | None = None) -> Planes:
    """Let the cells of `own` vie for those of `best`, which are all of them or those `at` these places."""
    where = slice(None) if at is None else at
    wins = _winners(
        best, own, where, "received_dbm" if "received_dbm" in own else "total_loss_db", "best_server"
    )
    won = wins if at is None else at[wins]
    if BEST_MARGIN in own:
        by_margin = _winners(best, own, where, BEST_MARGIN, ITS_SERVER)
        for name in (BEST_MARGIN, ITS_SERVER):
            best[name][by_margin if at is None else at[by_margin]] = own[name][by_margin]
    for name, values in own.items():
        if _is_sum(name):
            best[name][where] += values
        elif name not in (BEST_MARGIN, ITS_SERVER):
            best[name][won] = values[wins]
    return best
