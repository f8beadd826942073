"""Choice and validation of the band to show. Front ends check it before a map is computed."""

from collections.abc import Callable, Collection, Iterable

from ..errors import InputError

# Called with the names of a map's bands before it is computed. It raises an error to refuse the job.
BandCheck = Callable[[list[str]], object]

_NEEDS = {
    **dict.fromkeys(("margin_db", "planning_margin_db"), "`tx_power_dbm` and `sensitivity_dbm`"),
    "return_received_dbm": "`return_power_dbm`",
    "return_margin_db": "`return_power_dbm` and `return_sensitivity_dbm`",
    "rate_mbps": "a transmit power, and `rx_radio` from a catalogue with data rates",
    "return_rate_mbps": "a return power, and `tx_radio` from a catalogue with data rates",
    "sinr_db": "`tx_power_dbm` and `bandwidth_hz`",
    **dict.fromkeys(("received_dbm", "field_dbuv_m"), "`tx_power_dbm`"),
    **dict.fromkeys(("best_server", "server_count", "served_by"), "several transmitters"),
}
# No method gives this much gain over free space, so a lower threshold was meant as a signal level.
_LOWEST_LOSS_DB = -12


def chosen_band(names: Collection[str], band: str | None = None, thresholds: Iterable[float] = ()) -> str:
    """Return the requested band. The default is `received_dbm` if the map has it, and otherwise `loss_db`.

    Raises InputError if the band is not in `names`, or if a threshold is not possible for it.
    """
    name = band or ("received_dbm" if "received_dbm" in names else "loss_db")
    if name not in names:
        advice = f"That band needs {_NEEDS[name]}. Otherwise, choose" if name in _NEEDS else "Choose"
        raise InputError(f"The map has no band '{name}'. {advice} one of {', '.join(names)}.")
    for threshold in thresholds if name.endswith("loss_db") else ():
        if threshold < _LOWEST_LOSS_DB:
            raise InputError(
                f"{name} is never below {threshold:g}. To use a signal level in dBm as the threshold, set "
                "`tx_power_dbm`."
            )
    return name
