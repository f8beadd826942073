"""The two columns that a measurement can be in. They are no inputs: no loss is computed from them."""

from ..parameters.quantities import parse_decibels, parse_power_dbm
from ..parameters.specs import Quantity
from .vocabulary import LEVEL, LOSS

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
)}
# fmt: on
