"""Combination of several transmitters in each cell: best server, number of servers and interference."""

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..inputs.parameters.link_parameters import LinkParameters
from .budget_planes import BEST_LINK_BANDS, LINK_SCORE, PLANNING

# The intermediate values from which a map's bands are derived. Each plane is a named flat array of cells.
Planes = dict[str, FloatArray]

_ON_CHANNEL = "mw at "
# Planes for sites with different sensitivities, where the strongest signal may not give the best fade margin.
BEST_MARGIN, BEST_MARGIN_SERVER = "best margin", "server by margin"
LINK_SERVER = "server of the best link"
# Planes that are selected by their own best value, and not by the strongest signal. Each has a plane of
# server numbers, which breaks ties, and further planes that are taken from the same server.
_RANKED_PLANES = {
    BEST_MARGIN: (BEST_MARGIN_SERVER, ()),
    LINK_SCORE: (LINK_SERVER, BEST_LINK_BANDS),
}


def channel_plane(frequency_hz: float) -> str:
    """Return the name of the plane that sums the power on one frequency, in mW at a 0 dBi antenna."""
    return f"{_ON_CHANNEL}{frequency_hz:.0f}"


def milliwatts(level_dbm: FloatArray) -> FloatArray:
    """Convert dBm to mW in double precision, since interference is a sum minus its largest term."""
    return np.asarray(np.exp(level_dbm.astype(float) * (np.log(10) / 10)))


def net_rx_gain_dbi(params: LinkParameters) -> float:
    return params.rx_gain_dbi - params.rx_feeder_loss_db


def rx_gain_ratio(params: LinkParameters) -> float:
    """Return the net receiver gain as a ratio. It can differ by site, and also applies to interference."""
    return float(10 ** (net_rx_gain_dbi(params) / 10))


def _is_sum(name: str) -> bool:
    return name == "server_count" or name.startswith(_ON_CHANNEL)


def empty_plane(name: str, like: FloatArray, size: int) -> FloatArray:
    """Return a plane for cells that no transmitter has reached."""
    return np.full(size, 0 if _is_sum(name) else np.nan, like.dtype)


def as_server(
    own: Planes, number: int, params: LinkParameters, with_interference: bool, by_margin: bool
) -> Planes:
    """Return one transmitter's planes, with the extra planes that `merge` needs."""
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
        own |= {
            BEST_MARGIN: own["received_dbm"] - sensitivity_dbm,
            BEST_MARGIN_SERVER: own["best_server"].copy(),
        }
    if LINK_SCORE in own:
        own[LINK_SERVER] = own["best_server"].copy()
    if with_interference:
        own[channel_plane(params.required_frequency_hz())] = milliwatts(own["received_dbm"]) / rx_gain_ratio(
            params
        )
    return own


def _winners(best: Planes, own: Planes, where: IntArray | slice, score: str, number: str) -> IntArray:
    """Return where `own` is better. The lower number wins a tie, so the order of merging has no effect."""
    values, to_beat = own[score], best[score][where]
    loses = to_beat <= values if score == "total_loss_db" else to_beat >= values
    wins = np.flatnonzero(~(loses | np.isnan(values)))
    ties = np.flatnonzero(to_beat == values)
    return np.append(wins, ties[own[number][ties] < best[number][where][ties]]) if len(ties) else wins


def merge(best: Planes, own: Planes, at: IntArray | None = None) -> Planes:
    """Merge the better cells of `own` into `best`. `at` has their indexes in `best`, by default all."""
    where = slice(None) if at is None else at
    wins = _winners(
        best, own, where, "received_dbm" if "received_dbm" in own else "total_loss_db", "best_server"
    )
    won = wins if at is None else at[wins]
    settled = set()
    for score, (server, followers) in _RANKED_PLANES.items():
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
