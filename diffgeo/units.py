"""Conversion factors of units, and the formatting of quantities."""

import re

_LENGTH_SPELLINGS = {
    1.0: "m meter meters metre metres",
    1000.0: "km kilometer kilometers kilometre kilometres",
    0.1: "dm decimeter decimeters decimetre decimetres",
    0.01: "cm centimeter centimeters centimetre centimetres",
    0.001: "mm millimeter millimeters millimetre millimetres",
    0.3048: "ft foot feet ' internationalfoot",
    1200 / 3937: "usft ftus footus ussurveyfoot ussurveyfeet",
    0.9144: "yd yard yards",
    1609.344: "mi mile miles",
    1852.0: "nmi nauticalmile nauticalmiles",
}
LENGTH_UNITS_M = {name: size for size, names in _LENGTH_SPELLINGS.items() for name in names.split()}
FREQUENCY_UNITS_HZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_SYMBOLS = ("Hz", "kHz", "MHz", "GHz", "W", "mW", "kW", "dB", "dBm", "dBW", "dBk", "dBi", "dBd")


def length_unit_m(name: str) -> float | None:
    """Return the size of a length unit in metres, or None if the name is not a length unit."""
    return LENGTH_UNITS_M.get(re.sub(r"[\s_-]", "", name.lower()))


def is_unit(name: str) -> bool:
    """Return whether the name is a unit of length, frequency, power or gain."""
    return name.lower() in (*LENGTH_UNITS_M, *map(str.lower, _SYMBOLS))


def unit_symbol(name: str) -> str:
    """Return the standard symbol of a unit: `MHz` for `mhz`, or `ft` for `feet`."""
    if name in LENGTH_UNITS_M:
        return _LENGTH_SPELLINGS[LENGTH_UNITS_M[name]].split()[0]
    return next((each for each in _SYMBOLS if each.lower() == name), name)


def format_frequency(frequency_hz: float) -> str:
    """Format a frequency, like `900 MHz` or `2.4 GHz`."""
    for name, size_hz in (("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3)):
        if abs(frequency_hz) >= size_hz:
            return f"{frequency_hz / size_hz:g} {name}"
    return f"{frequency_hz:g} Hz"


def format_length(length_m: float) -> str:
    """Format a length, like `0.46 m`, `850 m` or `12.4 km`."""
    if abs(length_m) >= 999.5:
        return f"{length_m / 1000:,.1f} km".replace(",", " ")
    return f"{length_m:.0f} m" if abs(length_m) >= 10 else f"{length_m:.2g} m"


def format_k_factor(k_factor: float) -> str:
    """Format a k-factor, like `4/3`, `1.5` or `inf`."""
    return {4 / 3: "4/3", 2 / 3: "2/3"}.get(k_factor, f"{k_factor:.4g}")
