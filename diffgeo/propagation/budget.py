"""The link budget, shared by links and coverage maps."""

from collections.abc import Mapping

import numpy as np

from ..arrays import BoolArray, FloatArray, Floats

NO_RAIN_RATE_TEXT = (
    "The budget leaves out rain, which matters at this frequency and length, so the link cannot count as "
    "served. Set `rain_rate_mm_h` to the rate that is exceeded for 0.01 % of a year. ITU-R P.837 has maps of "
    "it, which diffgeo reads if the package itur is installed and `target_availability_percent` is set."
)


def total_loss_db(
    free_space_db: FloatArray, diffraction_db: Floats, terminal_db: Floats, extra_db: Floats
) -> FloatArray:
    """From one isotropic antenna to the other."""
    return free_space_db + diffraction_db + (terminal_db + extra_db)


def received_dbm(radio: Mapping[str, Floats], total_db: Floats) -> FloatArray:
    """Level at the receiver's input. `radio` holds the budget's parameters by name."""
    sent_dbm = radio["tx_power_dbm"] - radio["tx_feeder_loss_db"] + radio["tx_gain_dbi"]
    return np.asarray(sent_dbm + radio["rx_gain_dbi"] - radio["rx_feeder_loss_db"] - total_db)


def return_received_dbm(radio: Mapping[str, Floats], total_db: Floats) -> FloatArray:
    """Level at the transmitting end's own receiver. Both directions share the path, antennas and feeders."""
    return received_dbm({**radio, "tx_power_dbm": radio["return_power_dbm"]}, total_db)


def budget_of(radio: Mapping[str, Floats], total_db: Floats) -> dict[str, FloatArray]:
    """The level and the margin of each direction, by their fields' names; NaN where an input is not set."""
    level_dbm, return_level_dbm = received_dbm(radio, total_db), return_received_dbm(radio, total_db)
    return {
        "received_dbm": level_dbm,
        "margin_db": level_dbm - radio["sensitivity_dbm"],
        "return_received_dbm": return_level_dbm,
        "return_margin_db": return_level_dbm - radio["return_sensitivity_dbm"],
    }


def power_for_eirp_dbm(eirp_dbm: Floats, gain_dbi: Floats, feeder_loss_db: Floats) -> Floats:
    """The transmitter's power that radiates this much toward the antenna's peak."""
    return eirp_dbm - gain_dbi + feeder_loss_db


def rain_matters(frequency_hz: Floats, distance_m: Floats) -> BoolArray:
    """The links on which rain can cost several dB."""
    ghz, km = frequency_hz / 1e9, distance_m / 1000
    return np.asarray(((ghz >= 10) & (km > 1)) | ((ghz >= 7) & (km > 10)) | ((ghz >= 30) & (km > 0.2)))


def omissions(frequency_hz: FloatArray, distance_m: FloatArray) -> list[tuple[BoolArray, str]]:
    """What a budget without the weather leaves out, and for which links that can cost several dB."""
    ghz, km = frequency_hz / 1e9, distance_m / 1000
    oxygen_band = (ghz >= 50) & (ghz <= 70)
    return [
        (rain_matters(frequency_hz, distance_m), NO_RAIN_RATE_TEXT),
        (
            ((ghz >= 18) & (km > 10)) | ((ghz > 45) & (km > 2)) | (oxygen_band & (km > 0.1)),
            "The budget leaves out absorption by oxygen and water vapour, which matters at this frequency "
            "and length; near 60 GHz it is 15 dB per km. `rain_rate_mm_h` or `target_availability_percent` "
            "puts it in.",
        ),
        (
            (ghz >= 1) & (km > 15),
            "The budget leaves out multipath fading, which grows quickly past 15 km. "
            "`target_availability_percent` puts it in.",
        ),
    ]
