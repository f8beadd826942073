"""What a link needs besides its terrain."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real

from ..arrays import BoolArray, FloatArray
from ..errors import InputError
from ..limits import MAX_FREQUENCY_HZ, MAX_MAST_M, MIN_FREQUENCY_HZ
from ..propagation.methods import DEFAULT_METHOD, METHODS, SLOW_METHODS
from ..units import format_frequency, format_k_factor
from . import numbers

POLARIZATIONS = ("horizontal", "vertical")


@dataclass(frozen=True)
class Quantity:
    """A numeric parameter. Those in QUANTITIES may differ from link to link, as columns of a layer."""

    name: str
    label: str
    unit: str
    low: float
    high: float
    # From text with or without a unit, and the decimal mark if it is known.
    parse: Callable[..., float]
    column_name: str = ""
    per_column_unit: float = 1.0

    @property
    def column(self) -> str:
        return self.column_name or self.name

    @property
    def alias(self) -> str:
        unit = "MHz" if self.unit == "Hz" else self.unit.partition(" ")[0]
        label = self.label if self.name == "k_factor" else f"{self.label[0].upper()}{self.label[1:]}"
        return f"{label} ({unit})" if unit else label

    def allows(self, values: FloatArray) -> BoolArray:
        return (values >= self.low) & (values <= self.high)

    def from_text(self, text: str) -> float:
        """The value of what a user typed, if it is possible."""
        return self.check(self.parse(text))

    def check(self, value: float) -> float:
        """The value, if it is possible."""
        if not isinstance(value, Real):
            raise InputError(f"The {self.label} must be a number, not {value!r}.")
        if self.name == "frequency_hz":
            return numbers.check_frequency_hz(float(value))
        if not self.low <= float(value) <= self.high:
            unit = f" {self.unit}".rstrip()
            raise InputError(
                f"The {self.label} cannot be {value:g}{unit}: give {self.low:g} to {self.high:g}{unit}."
            )
        return float(value)


def _mast(name: str, label: str) -> Quantity:
    return Quantity(name, label, "m above ground", 0, MAX_MAST_M, numbers.parse_length_m)


QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        Quantity(
            "frequency_hz",
            "frequency",
            "Hz",
            MIN_FREQUENCY_HZ,
            MAX_FREQUENCY_HZ,
            numbers.parse_frequency_hz,
            "frequency_mhz",
            1e6,
        ),
        _mast("tx_height_m", "transmitter's mast"),
        _mast("rx_height_m", "receiver's mast"),
        Quantity("k_factor", "k-factor", "", 0.1, math.inf, numbers.parse_k_factor),
        Quantity("tx_power_dbm", "transmitter's power", "dBm", -100, 100, numbers.parse_power_dbm),
        Quantity("tx_gain_dbi", "transmitter's gain", "dBi", -50, 90, numbers.parse_decibels),
        Quantity("rx_gain_dbi", "receiver's gain", "dBi", -50, 90, numbers.parse_decibels),
        Quantity("tx_feeder_loss_db", "transmitter's feeder loss", "dB", 0, 100, numbers.parse_decibels),
        Quantity("rx_feeder_loss_db", "receiver's feeder loss", "dB", 0, 100, numbers.parse_decibels),
        Quantity("sensitivity_dbm", "receiver's sensitivity", "dBm", -200, 0, numbers.parse_power_dbm),
    )
}
ERROR_QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        Quantity("dem_error_m", "DEM error", "m", 0, 500, numbers.parse_length_m),
        Quantity("dem_error_length_m", "DEM error's correlation length", "m", 5, 1e6, numbers.parse_length_m),
        Quantity("trials", "number of trials", "", 40, 100_000, numbers.parse_number),
        Quantity("seed", "seed", "", 0, 2**32, numbers.parse_number),
    )
}
_MAY_BE_UNSET = ("frequency_hz", "tx_power_dbm", "sensitivity_dbm")


@dataclass(frozen=True)
class LinkParameters:
    """The radio side of a link. Masts are metres above ground; `k_factor=math.inf` is a flat earth.

    `frequency_hz` may be None for a layer in which every link has its own. With `tx_power_dbm` the result
    has a received level, and with `sensitivity_dbm` too, a margin. With `dem_error_m`, the standard deviation
    of the heights, each radius and loss gets a range from that many `trials`; errors `dem_error_length_m`
    apart have a correlation of 1/e.
    """

    frequency_hz: float | None
    tx_height_m: float = 10.0
    rx_height_m: float = 10.0
    k_factor: float = 4 / 3
    polarization: str = "horizontal"
    sea_fraction: float = 0.0
    method: str = DEFAULT_METHOD
    tx_power_dbm: float | None = None
    tx_gain_dbi: float = 0.0
    rx_gain_dbi: float = 0.0
    tx_feeder_loss_db: float = 0.0
    rx_feeder_loss_db: float = 0.0
    sensitivity_dbm: float | None = None
    dem_error_m: float = 0.0
    dem_error_length_m: float = 300.0
    trials: int = 500
    seed: int = 0

    def __post_init__(self) -> None:
        for name, quantity in QUANTITIES.items():
            if getattr(self, name) is not None or name not in _MAY_BE_UNSET:
                object.__setattr__(self, name, quantity.check(getattr(self, name)))
        for name, quantity in ERROR_QUANTITIES.items():
            value = quantity.check(getattr(self, name))
            object.__setattr__(self, name, value if quantity.unit else round(value))
        if not 0 <= self.sea_fraction <= 1:
            raise InputError(f"The sea fraction cannot be {self.sea_fraction:g}: give 0 (land) to 1 (sea).")
        polarization = {"h": "horizontal", "v": "vertical"}.get(
            self.polarization.lower(), self.polarization.lower()
        )
        if polarization not in POLARIZATIONS:
            raise InputError(f"'{self.polarization}' is not a polarization: choose horizontal or vertical.")
        method = self.method.lower().replace("_", "-")
        if method not in METHODS:
            raise InputError(f"'{self.method}' is not a method: choose one of {', '.join(METHODS)}.")
        object.__setattr__(self, "polarization", polarization)
        object.__setattr__(self, "method", method)

    @property
    def is_slow(self) -> bool:
        """Whether a link takes a good part of a second, or more."""
        return self.method in SLOW_METHODS or self.dem_error_m > 0

    def required_frequency_hz(self) -> float:
        """The frequency, for a job that has no other source of one."""
        if self.frequency_hz is None:
            raise InputError("No frequency was given: set one, like 900MHz or 2.4GHz.")
        return self.frequency_hz

    def summary(self, with_frequency: bool = True) -> str:
        """Frequency, masts and k-factor in a line."""
        at = f"{format_frequency(self.required_frequency_hz())}, " if with_frequency else ""
        masts = f"masts {self.tx_height_m:g} m and {self.rx_height_m:g} m"
        return f"{at}{masts}, k = {format_k_factor(self.k_factor)}"
