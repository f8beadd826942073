"""Several transmitters in one cell: who is best, how many serve it, and what the others do to the best."""

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..inputs.parameters.link_parameters import LinkParameters
from .budget_planes import LINK_SCORE, OF_THE_LINK, PLANNING

# What a map is computed in, before its bands are derived: flat arrays of cells, by name.
Planes = dict[str, FloatArray]

_ON_CHANNEL = "mw at "
# Planes for where sensitivities differ, so that the strongest transmitter need not have the best margin.
BEST_MARGIN, ITS_SERVER = "best margin", "server by margin"
LINK_SERVER = "server of the best link"
# Planes that do not go with the strongest transmitter, but with the best value of another plane. Each of
# those has a plane of servers' numbers, which settles ties, and the planes that follow it.
_CONTESTS = {
    BEST_MARGIN: (ITS_SERVER, ()),
    LINK_SCORE: (LINK_SERVER, OF_THE_LINK),
}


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
    if "return_margin_db" in own:
        serves &= ~(own["return_margin_db"] < 0)
    own = own | {
        "best_server": np.full(len(serves), number, np.float32),
        "server_count": serves.astype(np.float32),
    }
    if by_margin:
        sensitivity_dbm = np.float32(np.nan if params.sensitivity_dbm is None else params.sensitivity_dbm)
        own |= {BEST_MARGIN: own["received_dbm"] - sensitivity_dbm, ITS_SERVER: own["best_server"].copy()}
    if LINK_SCORE in own:
        own[LINK_SERVER] = own["best_server"].copy()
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
    settled = set()
    for score, (server, followers) in _CONTESTS.items():
        if score in own:
            better = _winners(best, own, where, score, server)
            for name in own.keys() & {score, server, *followers}:
                best[name][better if at is None else at[better]] = own[name][better]
                settled.add(name)
    for name, values in own.items():
        if _is_sum(name):
            best[name][where] += values
        elif name == PLANNING:
            best[name][where] = np.fmax(best[name][where], values)
        elif name not in settled:
            best[name][won] = values[wins]
    return best
