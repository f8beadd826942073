"""The columns that can contain a measurement. They are not inputs: no prediction depends on them."""

from ..parameters.quantities import parse_decibels, parse_field_dbuv_m, parse_power_dbm
from ..parameters.specs import Quantity
from .vocabulary import FIELD, LEVEL, LOSS, SNR

# fmt: off
MEASURED = {each.name: each for each in (
    Quantity(
        name=LOSS, label="measured loss", group="measured", short="meas_loss",
        unit="dB", low=10, high=350, parse=parse_decibels,
        help="Give the total loss between the antennas, like 120."),
    Quantity(
        name=LEVEL, label="measured level", group="measured", short="meas_dbm",
        unit="dBm", low=-175, high=-1.5, parse=parse_power_dbm,
        help="Give it in dBm with its sign, like -85."),
    Quantity(
        name=FIELD, label="measured field strength", group="measured", short="meas_dbuvm",
        unit="dBµV/m", low=-40, high=180, parse=parse_field_dbuv_m, help="Give it in dBµV/m, like 54."),
    Quantity(
        name=SNR, label="signal-to-noise ratio", group="measured", short="snr_db",
        unit="dB", low=-40, high=100, parse=parse_decibels, help="Give it in dB, like -7.5."),
)}
# fmt: on
