"""Which band is shown, and whether it can be. Front ends check this before a map is computed."""

from collections.abc import Callable, Collection, Iterable

from ..errors import InputError

# Called with the names of a map's bands before it is computed. It raises an error to refuse the job.
BandCheck = Callable[[list[str]], object]

_NEEDS = {
    **dict.fromkeys(("margin_db", "planning_margin_db"), "`tx_power_dbm` and `sensitivity_dbm`"),
    "return_received_dbm": "`return_power_dbm`",
    "return_margin_db": "`return_power_dbm` and `return_sensitivity_dbm`",
    "rate_mbps": "a power, and `rx_radio` from a catalogue with data rates",
    "return_rate_mbps": "a return power, and `tx_radio` from a catalogue with data rates",
    "sinr_db": "`tx_power_dbm` and `bandwidth_hz`",
    **dict.fromkeys(("received_dbm", "field_dbuv_m"), "`tx_power_dbm`"),
    **dict.fromkeys(("best_server", "server_count", "served_by"), "several transmitters"),
}
# No method gives so much gain over free space, so such a threshold was meant as a level.
_LOWEST_LOSS_DB = -12


def chosen_band(names: Collection[str], band: str | None = None, thresholds: Iterable[float] = ()) -> str:
    """The band asked for; by default the received level if there is one, and otherwise the loss.

    Raises InputError if it is not one of `names`, or if a threshold is not possible for it.
    """
    name = band or ("received_dbm" if "received_dbm" in names else "loss_db")
    if name not in names:
        needs = f"it needs {_NEEDS[name]}. Or " if name in _NEEDS else ""
        raise InputError(f"The map has no band '{name}': {needs}choose one of {', '.join(names)}.")
    for threshold in thresholds if name.endswith("loss_db") else ():
        if threshold < _LOWEST_LOSS_DB:
            raise InputError(f"No {name} is under {threshold:g}: for a level in dBm, set `tx_power_dbm`.")
    return name
