"""The link budget, shared by links and coverage maps."""

from collections.abc import Mapping

import numpy as np

from ..arrays import BoolArray, FloatArray, Floats


def total_loss_db(free_space_db: FloatArray, diffraction_db: Floats, extra_db: Floats) -> FloatArray:
    """From one isotropic antenna to the other."""
    return free_space_db + diffraction_db + extra_db


def received_dbm(radio: Mapping[str, Floats], total_db: Floats) -> FloatArray:
    """Level at the receiver's input. `radio` holds the budget's parameters by name."""
    sent_dbm = radio["tx_power_dbm"] - radio["tx_feeder_loss_db"] + radio["tx_gain_dbi"]
    return np.asarray(sent_dbm + radio["rx_gain_dbi"] - radio["rx_feeder_loss_db"] - total_db)


def power_for_eirp_dbm(eirp_dbm: Floats, gain_dbi: Floats, feeder_loss_db: Floats) -> Floats:
    """The transmitter's power that radiates this much toward the antenna's peak."""
    return eirp_dbm - gain_dbi + feeder_loss_db


def omissions(frequency_hz: FloatArray, distance_m: FloatArray) -> list[tuple[BoolArray, str]]:
    """What a budget without the weather leaves out, and for which links that can cost several dB."""
    ghz, km = frequency_hz / 1e9, distance_m / 1000
    oxygen_band = (ghz >= 50) & (ghz <= 70)
    return [
        (
            ((ghz >= 10) & (km > 1)) | ((ghz >= 7) & (km > 10)) | ((ghz >= 30) & (km > 0.2)),
            "The budget leaves out rain, which can cost many dB at this frequency and length. "
            "`rain_rate_mm_h` puts it in.",
        ),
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
