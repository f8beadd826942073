"""Parsing of numbers and quantities as people type them."""

import math
import re
from collections.abc import Callable, Iterable, Mapping

from ...errors import InputError
from ...limits import MAX_FREQUENCY_HZ, MIN_FREQUENCY_HZ
from ...units import FREQUENCY_UNITS_HZ, LENGTH_UNITS_M, format_frequency

DIPOLE_GAIN_DBI = 2.15
MILLIWATTS = {"mw": 1.0, "w": 1e3, "kw": 1e6}
# East Asian keyboards type a wide form of each ASCII character.
_TO_ASCII = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | dict.fromkeys(map(ord, "−–"), ord("-"))
_QUANTITY = re.compile(r"([-+]?[.,]?\d[\d.,' ]*?(?:[eE][-+]?\d+)?) ?([^\d.,]*)")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def normalize_text(text: str) -> str:
    """Replace wide characters and dashes with ASCII, and reduce white space to single spaces."""
    return " ".join(text.translate(_TO_ASCII).split())


def decimal_mark(texts: Iterable[str]) -> str | None:
    """Return the decimal mark that a set of numbers uses, or None if it is ambiguous."""
    found = set()
    for text in texts:
        match = _QUANTITY.fullmatch(normalize_text(text))
        number = match[1] if match else ""
        mark = max(".,", key=number.rfind)
        if mark in number and not _GROUPED[mark].fullmatch(number):
            found.add(mark)
    return found.pop() if len(found) == 1 else None


def parse_number(text: str, mark: str | None = None) -> float:
    """Parse a finite number with either decimal mark. `mark` decides ambiguous cases such as 1,200."""
    number = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", normalize_text(text))
    if "," in number and "." in number:
        grouping = min(".,", key=number.rfind)
        whole, fraction = number[: max(map(number.rfind, ".,"))], number[max(map(number.rfind, ".,")) + 1 :]
        if _GROUPED[grouping].fullmatch(whole):
            number = f"{whole.replace(grouping, '')}.{fraction}"
    elif _GROUPED[","].fullmatch(number):
        if mark is None and number.count(",") == 1:
            raise InputError(
                f"'{text.strip()}' can be read two ways. "
                f"Write {number.replace(',', '')} or {number.replace(',', '.')}."
            )
        number = number.replace(",", "." if mark == "," else "")
    elif mark == "," and _GROUPED["."].fullmatch(number):
        number = number.replace(".", "")
    else:
        number = number.replace(",", ".")
    try:
        value = math.nan if "_" in number else float(number)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"'{text.strip()}' is not a number. Write one like 12.5.")
    return value


def _split(text: str, example: str, mark: str | None) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(normalize_text(text))
    if not match:
        raise InputError(f"'{text.strip()}' is not a number with a unit. Write it like {example}.")
    return parse_number(match[1], mark), match[2].lower().replace(" ", "")


def _quantity(text: str, units: Mapping[str, float], bare: float, example: str, mark: str | None) -> float:
    value, unit = _split(text, example, mark)
    if unit and unit not in units:
        raise InputError(f"'{text.strip()}' has an unknown unit. Write it like {example}.")
    return value * (units[unit] if unit else bare)


def parse_length_m(text: str, bare_m: float = 1.0, mark: str | None = None) -> float:
    """Parse a length such as `30`, `100ft` or `2,5 km`. A number without a unit is multiplied by `bare_m`."""
    return _quantity(text, LENGTH_UNITS_M, bare_m, "30m, 100ft or 2.5km", mark)


def parse_frequency_hz(text: str, bare_hz: float = 1e6, mark: str | None = None) -> float:
    """Parse a frequency such as `900MHz` or `2,4 GHz`. A number without a unit is in MHz by default."""
    return check_frequency_hz(_quantity(text, FREQUENCY_UNITS_HZ, bare_hz, "900MHz or 2.4GHz", mark))


def parse_bandwidth_hz(text: str, bare_hz: float = 1e6, mark: str | None = None) -> float:
    """Parse a bandwidth such as `20MHz` or `12.5 kHz`. A number without a unit is in MHz by default."""
    return _quantity(text, FREQUENCY_UNITS_HZ, bare_hz, "20MHz or 12.5kHz", mark)


def check_frequency_hz(frequency_hz: float) -> float:
    """Return the frequency, or raise `InputError` if it is outside the range of the methods."""
    if MIN_FREQUENCY_HZ <= frequency_hz <= MAX_FREQUENCY_HZ:
        return frequency_hz
    advice = "Give one in that range, such as 900MHz or 2.4GHz"
    if MIN_FREQUENCY_HZ <= frequency_hz * 1e3 <= MAX_FREQUENCY_HZ:
        mhz = frequency_hz / 1e6
        advice = f"A number without a unit is in MHz. For {mhz:g} GHz, write {mhz:g}GHz or {mhz * 1e3:g}"
    elif MIN_FREQUENCY_HZ <= frequency_hz / 1e6 <= MAX_FREQUENCY_HZ:
        advice = f"If the number is in Hz, write {frequency_hz / 1e6:.0f}Hz"
    elif 0 < frequency_hz <= MAX_FREQUENCY_HZ / 1e6:
        advice = "The argument frequency_hz is in Hz, so 900 MHz is 900e6"
    raise InputError(
        f"The frequency {format_frequency(frequency_hz)} is outside 30 MHz to 100 GHz. {advice}."
    )


def parse_k_factor(text: str, mark: str | None = None) -> float:
    """Parse a k-factor such as `4/3`, `1.33`, or `inf` for a flat earth."""
    if text.strip().lower() in ("inf", "+inf", "infinity", "∞", "flat"):
        return math.inf
    top, slash, bottom = text.partition("/")
    try:
        # No k-factor is in the thousands, so a comma is a decimal mark.
        return parse_number(top, "," if "," in top else mark) / (parse_number(bottom) if slash else 1.0)
    except (InputError, ZeroDivisionError):
        raise InputError(f"'{text.strip()}' is not a k-factor. Write it like 4/3, 1.33 or inf.") from None


def parse_fraction(text: str, mark: str | None = None) -> float:
    """Parse a fraction such as `0.25` or `25 %`. A comma is always a decimal mark."""
    number, percent, rest = text.partition("%")
    return parse_number(number + rest, "," if "," in text else mark) / (100 if percent else 1)


def parse_in(unit: str) -> Callable[..., float]:
    """Return a parser for a number that is always in one unit. The unit may follow the number."""

    def parse(text: str, mark: str | None = None) -> float:
        return parse_number(text.strip().lower().removesuffix(unit.lower()), "," if "," in text else mark)

    return parse


def parse_degrees(text: str, mark: str | None = None) -> float:
    """Parse an angle such as `90`, `90°` or `2,5 deg`. A point or a comma is always a decimal mark."""
    number = re.sub(r"(?i)\s*([°º]|deg(rees?)?)\s*$", "", text)
    return parse_number(number, "," if "," in number else ".")


def parse_beamwidth_deg(text: str, mark: str | None = None) -> float:
    """Parse a beamwidth in degrees. `omni` means 360."""
    return 360.0 if text.strip().lower().startswith("omni") else parse_degrees(text)


def parse_logarithm(text: str, mark: str | None = None) -> float:
    """Parse the logarithm of a factor below 1. Both `-4` and the factor itself, `1e-4`, give -4."""
    value = parse_number(text, "," if "," in text else mark)
    return math.log10(value) if 0 < value < 1 else value


def parse_decibels(text: str, mark: str | None = None) -> float:
    """Parse a gain or a loss such as `6`, `6dB` or `24 dBi`. A gain in dBd is converted to dBi."""
    value, unit = _split(text, "6dB or 24dBi", mark)
    offsets_db = {"": 0.0, "db": 0.0, "dbi": 0.0, "dbd": DIPOLE_GAIN_DBI}
    if unit not in offsets_db:
        raise InputError(f"'{text.strip()}' has an unknown unit. Write it like 6dB or 24dBi.")
    return value + offsets_db[unit]


def parse_power_dbm(text: str, mark: str | None = None) -> float:
    """Parse a power such as `27dBm`, `-3dBW`, `500mW` or `5W`. A number without a unit is in dBm."""
    value, unit = _split(text, "27dBm or 5W", mark)
    offsets_db = {"": 0.0, "dbm": 0.0, "dbw": 30.0, "dbk": 60.0}
    if unit in offsets_db:
        return value + offsets_db[unit]
    if unit in MILLIWATTS and value > 0:
        return 10 * math.log10(value * MILLIWATTS[unit])
    raise InputError(f"'{text.strip()}' is not a power. Write it like 27dBm or 5W.")


def parse_field_dbuv_m(text: str, mark: str | None = None) -> float:
    """Parse a field strength such as `54` or `54 dBµV/m`."""
    return parse_number(re.sub(r"(?i)\s*db[µμu](v/m)?\s*$", "", text), mark)
