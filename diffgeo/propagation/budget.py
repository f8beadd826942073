"""The link budget, shared by links and coverage maps."""

from collections.abc import Mapping

import numpy as np

from ..arrays import BoolArray, FloatArray, Floats

NO_RAIN_RATE_TEXT = (
    "The link budget leaves out rain fading, which matters at this frequency and path length, so the link "
    "cannot count as served. Set `rain_rate_mm_h` to the rate that is exceeded for 0.01 % of a year. If "
    "the package itur is installed and `target_availability_percent` is set, diffgeo reads this rate from "
    "the maps of ITU-R P.837."
)


def total_loss_db(
    free_space_db: FloatArray, diffraction_db: Floats, terminal_db: Floats, extra_db: Floats
) -> FloatArray:
    """Return the total path loss between isotropic antennas."""
    return free_space_db + diffraction_db + (terminal_db + extra_db)


def received_dbm(radio: Mapping[str, Floats], total_db: Floats) -> FloatArray:
    """Return the signal level at the receiver's input. `radio` has the link budget's parameters by name."""
    sent_dbm = radio["tx_power_dbm"] - radio["tx_feeder_loss_db"] + radio["tx_gain_dbi"]
    return np.asarray(sent_dbm + radio["rx_gain_dbi"] - radio["rx_feeder_loss_db"] - total_db)


def return_received_dbm(radio: Mapping[str, Floats], total_db: Floats) -> FloatArray:
    """Return the received signal level in the return direction, at the transmitting end.

    Both directions use the same path, antennas and feeders.
    """
    return received_dbm({**radio, "tx_power_dbm": radio["return_power_dbm"]}, total_db)


def budget_of(radio: Mapping[str, Floats], total_db: Floats) -> dict[str, FloatArray]:
    """Return the received signal level and the fade margin of each direction, by field name.

    A value is NaN where one of its inputs is not set.
    """
    level_dbm, return_level_dbm = received_dbm(radio, total_db), return_received_dbm(radio, total_db)
    return {
        "received_dbm": level_dbm,
        "margin_db": level_dbm - radio["sensitivity_dbm"],
        "return_received_dbm": return_level_dbm,
        "return_margin_db": return_level_dbm - radio["return_sensitivity_dbm"],
    }


def power_for_eirp_dbm(eirp_dbm: Floats, gain_dbi: Floats, feeder_loss_db: Floats) -> Floats:
    """Return the transmitter power that gives this EIRP in the direction of the antenna's peak gain."""
    return eirp_dbm - gain_dbi + feeder_loss_db


def rain_matters(frequency_hz: Floats, distance_m: Floats) -> BoolArray:
    """Return a mask of the links on which rain fading can reach several dB."""
    ghz, km = frequency_hz / 1e9, distance_m / 1000
    return np.asarray(((ghz >= 10) & (km > 1)) | ((ghz >= 7) & (km > 10)) | ((ghz >= 30) & (km > 0.2)))


def omitted_loss_warnings(frequency_hz: FloatArray, distance_m: FloatArray) -> list[tuple[BoolArray, str]]:
    """Return the warnings for a link budget without rain, gases and multipath fading.

    Each warning comes with a mask of the links on which the omitted loss can reach several dB.
    """
    ghz, km = frequency_hz / 1e9, distance_m / 1000
    oxygen_band = (ghz >= 50) & (ghz <= 70)
    return [
        (rain_matters(frequency_hz, distance_m), NO_RAIN_RATE_TEXT),
        (
            ((ghz >= 18) & (km > 10)) | ((ghz > 45) & (km > 2)) | (oxygen_band & (km > 0.1)),
            "The link budget leaves out absorption by oxygen and water vapour, which matters at this "
            "frequency and path length (15 dB per km near 60 GHz). To include it, set `rain_rate_mm_h` or "
            "`target_availability_percent`.",
        ),
        (
            (ghz >= 1) & (km > 15),
            "The link budget leaves out multipath fading, which grows quickly on paths longer than 15 km. "
            "To include it, set `target_availability_percent`.",
        ),
    ]
