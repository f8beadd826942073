"""Numbers and quantities as people type them."""

import math
import re
from collections.abc import Callable, Iterable, Mapping

from ...errors import InputError
from ...limits import MAX_FREQUENCY_HZ, MIN_FREQUENCY_HZ
from ...units import FREQUENCY_UNITS_HZ, LENGTH_UNITS_M, format_frequency

DIPOLE_GAIN_DBI = 2.15
MILLIWATTS = {"mw": 1.0, "w": 1e3, "kw": 1e6}
# East Asian keyboards type a wide form of each ASCII character.
_PLAIN = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | dict.fromkeys(map(ord, "−–"), ord("-"))
_QUANTITY = re.compile(r"([-+]?[.,]?\d[\d.,' ]*?(?:[eE][-+]?\d+)?) ?([^\d.,]*)")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def tidy(text: str) -> str:
    """With plain digits and signs, and single spaces."""
    return " ".join(text.translate(_PLAIN).split())


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that a set of numbers shows beyond doubt, if any."""
    found = set()
    for text in texts:
        match = _QUANTITY.fullmatch(tidy(text))
        number = match[1] if match else ""
        mark = max(".,", key=number.rfind)
        if mark in number and not _GROUPED[mark].fullmatch(number):
            found.add(mark)
    return found.pop() if len(found) == 1 else None


def parse_number(text: str, mark: str | None = None) -> float:
    """A finite number with either decimal mark. `mark` settles cases like 1,200."""
    number = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", tidy(text))
    if "," in number and "." in number:
        grouping = min(".,", key=number.rfind)
        whole, fraction = number[: max(map(number.rfind, ".,"))], number[max(map(number.rfind, ".,")) + 1 :]
        if _GROUPED[grouping].fullmatch(whole):
            number = f"{whole.replace(grouping, '')}.{fraction}"
    elif _GROUPED[","].fullmatch(number):
        if mark is None and number.count(",") == 1:
            raise InputError(
                f"'{text.strip()}' can be read two ways: "
                f"write {number.replace(',', '')} or {number.replace(',', '.')}."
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
        raise InputError(f"'{text.strip()}' is not a number: write one like 12.5.")
    return value


def _split(text: str, example: str, mark: str | None) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(tidy(text))
    if not match:
        raise InputError(f"'{text.strip()}' is not a number with a unit: write it like {example}.")
    return parse_number(match[1], mark), match[2].lower().replace(" ", "")


def _quantity(text: str, units: Mapping[str, float], bare: float, example: str, mark: str | None) -> float:
    value, unit = _split(text, example, mark)
    if unit and unit not in units:
        raise InputError(f"'{text.strip()}' has an unknown unit: write it like {example}.")
    return value * (units[unit] if unit else bare)


def parse_length_m(text: str, bare_m: float = 1.0, mark: str | None = None) -> float:
    """`30`, `100ft`, `2,5 km`. A bare number counts in units of `bare_m`."""
    return _quantity(text, LENGTH_UNITS_M, bare_m, "30m, 100ft or 2.5km", mark)


def parse_frequency_hz(text: str, bare_hz: float = 1e6, mark: str | None = None) -> float:
    """`900MHz`, `2,4 GHz`. A bare number is MHz."""
    return check_frequency_hz(_quantity(text, FREQUENCY_UNITS_HZ, bare_hz, "900MHz or 2.4GHz", mark))


def parse_bandwidth_hz(text: str, bare_hz: float = 1e6, mark: str | None = None) -> float:
    """`20MHz`, `12.5 kHz`. A bare number is MHz."""
    return _quantity(text, FREQUENCY_UNITS_HZ, bare_hz, "20MHz or 12.5kHz", mark)


def check_frequency_hz(frequency_hz: float) -> float:
    """The frequency, if the methods cover it."""
    if MIN_FREQUENCY_HZ <= frequency_hz <= MAX_FREQUENCY_HZ:
        return frequency_hz
    way_out = "give one in that range, like 900MHz or 2.4GHz"
    if MIN_FREQUENCY_HZ <= frequency_hz * 1e3 <= MAX_FREQUENCY_HZ:
        mhz = frequency_hz / 1e6
        way_out = f"a bare number is MHz, so if you mean {mhz:g} GHz, write {mhz:g}GHz or {mhz * 1e3:g}"
    elif MIN_FREQUENCY_HZ <= frequency_hz / 1e6 <= MAX_FREQUENCY_HZ:
        way_out = f"if the number is in Hz, write {frequency_hz / 1e6:.0f}Hz"
    elif 0 < frequency_hz <= MAX_FREQUENCY_HZ / 1e6:
        way_out = "frequency_hz is in Hz, so 900 MHz is 900e6"
    raise InputError(
        f"The frequency {format_frequency(frequency_hz)} is outside 30 MHz to 100 GHz: {way_out}."
    )


def parse_k_factor(text: str, mark: str | None = None) -> float:
    """`4/3`, `1.33`, or `inf` for a flat earth."""
    if text.strip().lower() in ("inf", "+inf", "infinity", "∞", "flat"):
        return math.inf
    top, slash, bottom = text.partition("/")
    try:
        # No k-factor is in the thousands, so its comma is a decimal one.
        return parse_number(top, "," if "," in top else mark) / (parse_number(bottom) if slash else 1.0)
    except (InputError, ZeroDivisionError):
        raise InputError(f"'{text.strip()}' is not a k-factor: write it like 4/3, 1.33 or inf.") from None


def parse_share(text: str, mark: str | None = None) -> float:
    """`0.25` or `25 %`. No share is in the thousands, so its comma is a decimal one."""
    number, percent, rest = text.partition("%")
    return parse_number(number + rest, "," if "," in text else mark) / (100 if percent else 1)


def parse_in(unit: str) -> Callable[..., float]:
    """For a number that is always in one unit, which may follow it."""

    def parse(text: str, mark: str | None = None) -> float:
        return parse_number(text.strip().lower().removesuffix(unit.lower()), "," if "," in text else mark)

    return parse


def parse_degrees(text: str, mark: str | None = None) -> float:
    """`90`, `90°` or `2,5 deg`. No angle is in the thousands, so either mark is a decimal one."""
    number = re.sub(r"(?i)\s*([°º]|deg(rees?)?)\s*$", "", text)
    return parse_number(number, "," if "," in number else ".")


def parse_beamwidth_deg(text: str, mark: str | None = None) -> float:
    """Degrees, or `omni`."""
    return 360.0 if text.strip().lower().startswith("omni") else parse_degrees(text)


def parse_logarithm(text: str, mark: str | None = None) -> float:
    """Of a factor under 1, which may be given as itself: `-4` or `1e-4`."""
    value = parse_number(text, "," if "," in text else mark)
    return math.log10(value) if 0 < value < 1 else value


def parse_decibels(text: str, mark: str | None = None) -> float:
    """A gain or a loss: `6`, `6dB`, `24 dBi`, or `3dBd` over a dipole."""
    value, unit = _split(text, "6dB or 24dBi", mark)
    offsets_db = {"": 0.0, "db": 0.0, "dbi": 0.0, "dbd": DIPOLE_GAIN_DBI}
    if unit not in offsets_db:
        raise InputError(f"'{text.strip()}' has an unknown unit: write it like 6dB or 24dBi.")
    return value + offsets_db[unit]


def parse_power_dbm(text: str, mark: str | None = None) -> float:
    """`27`, `27dBm`, `-3dBW`, `500mW`, `5W`. A bare number is dBm."""
    value, unit = _split(text, "27dBm or 5W", mark)
    offsets_db = {"": 0.0, "dbm": 0.0, "dbw": 30.0, "dbk": 60.0}
    if unit in offsets_db:
        return value + offsets_db[unit]
    if unit in MILLIWATTS and value > 0:
        return 10 * math.log10(value * MILLIWATTS[unit])
    raise InputError(f"'{text.strip()}' is not a power: write it like 27dBm or 5W.")


def parse_field_dbuv_m(text: str, mark: str | None = None) -> float:
    """`54`, or `54 dBµV/m`."""
    return parse_number(re.sub(r"(?i)\s*db[µμu](v/m)?\s*$", "", text), mark)
