"""Numbers, quantities and coordinates as people type them, and back to text."""

import math
import re
from collections.abc import Iterable, Mapping

from .errors import InputError
from .limits import MAX_FREQUENCY_HZ, MIN_FREQUENCY_HZ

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

_QUANTITY = re.compile(r"([-+]?[.,]?\d[\d.,' ]*?(?:[eE][-+]?\d+)?) ?([^\d.,]*)")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_ANGLE = re.compile(
    r"([-+]?)(\d+(?:[.,]\d*)?)\s*[°º˚d:\s-]?\s*"
    r"(?:(?<![\d.,])(\d+(?:[.,]\d*)?)\s*['′’m:\s-]?\s*"
    r"(?:(?<![\d.,])(\d+(?:[.,]\d*)?)\s*(?:''|[\"″”s])?)?)?"
)


def _tidy(text: str) -> str:
    return " ".join(text.replace("−", "-").replace("–", "-").split())


def length_unit_m(name: str) -> float | None:
    """Metres in the named unit, or None if it is no unit of length."""
    return LENGTH_UNITS_M.get(re.sub(r"[\s_-]", "", name.lower()))


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that a set of numbers shows beyond doubt, if any."""
    found = set()
    for text in texts:
        match = _QUANTITY.fullmatch(_tidy(text))
        number = match[1] if match else ""
        mark = max(".,", key=number.rfind)
        if mark in number and not _GROUPED[mark].fullmatch(number):
            found.add(mark)
    return found.pop() if len(found) == 1 else None


def parse_number(text: str, mark: str | None = None) -> float:
    """A finite number with either decimal mark. `mark` settles cases like 1,200."""
    number = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", _tidy(text))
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
    match = _QUANTITY.fullmatch(_tidy(text))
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


def check_frequency_hz(frequency_hz: float) -> float:
    """The frequency, if the methods cover it."""
    if MIN_FREQUENCY_HZ <= frequency_hz <= MAX_FREQUENCY_HZ:
        return frequency_hz
    way_out = "give one in that range, like 900MHz or 2.4GHz"
    if MIN_FREQUENCY_HZ <= frequency_hz * 1e3 <= MAX_FREQUENCY_HZ:
        mhz = frequency_hz / 1e6
        way_out = f"a bare number is MHz, so if you mean {mhz:g} GHz, write {mhz:g}GHz or {mhz * 1e3:g}"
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


def parse_decibels(text: str, mark: str | None = None) -> float:
    """A gain or a loss: `6`, `6dB`, `24 dBi`, or `3dBd` over a dipole."""
    value, unit = _split(text, "6dB or 24dBi", mark)
    offsets_db = {"": 0.0, "db": 0.0, "dbi": 0.0, "dbd": 2.15}
    if unit not in offsets_db:
        raise InputError(f"'{text.strip()}' has an unknown unit: write it like 6dB or 24dBi.")
    return value + offsets_db[unit]


def parse_power_dbm(text: str, mark: str | None = None) -> float:
    """`27`, `27dBm`, `-3dBW`, `500mW`, `5W`. A bare number is dBm."""
    value, unit = _split(text, "27dBm or 5W", mark)
    offsets_db, milliwatts = {"": 0.0, "dbm": 0.0, "dbw": 30.0}, {"mw": 1.0, "w": 1e3, "kw": 1e6}
    if unit in offsets_db:
        return value + offsets_db[unit]
    if unit in milliwatts and value > 0:
        return 10 * math.log10(value * milliwatts[unit])
    raise InputError(f"'{text.strip()}' is not a power: write it like 27dBm or 5W.")


def parse_degrees(text: str, hemispheres: str) -> float:
    """Decimal degrees or degrees-minutes-seconds. `hemispheres` is "NS" or "EW"."""
    body, letter = _tidy(text), ""
    # In 36d18m30s the last letter means seconds, not south.
    ends_in_seconds = re.search(r"m\s*[\d.,]+s$", body)
    if body[:1].upper() in set("NSEW"):
        letter, body = body[0].upper(), body[1:].strip()
    elif body[-1:].upper() in set("NSEW") and not ends_in_seconds:
        letter, body = body[-1].upper(), body[:-1].strip()
    name = "latitude" if hemispheres == "NS" else "longitude"
    if letter and letter not in hemispheres:
        raise InputError(
            f"'{text.strip()}' is not a {name}: check that latitude and longitude are not swapped."
        )
    if not letter and re.fullmatch(r"[-+]?[\d.]+[eE][-+]?\d+|[-+]?\.\d+", body):
        return parse_number(body)
    # A hyphen may part degrees from minutes, but at the end it is a minus sign out of place.
    match = None if body.endswith("-") else _ANGLE.fullmatch(body)
    parts = [float(part.replace(",", ".")) for part in match.groups()[1:] if part] if match else []
    if not match or any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise InputError(
            f"'{text.strip()}' is not a {name}: write it like 36.31 or 36°18'36\"{hemispheres[0]}."
        )
    if match[1] == "-" and letter == hemispheres[0]:
        raise InputError(f"'{text.strip()}' has both a minus sign and {letter}: keep only one.")
    sign = -1 if match[1] == "-" or letter == hemispheres[1] else 1
    return sign * float(sum(part / 60**place for place, part in enumerate(parts)))


def format_frequency(frequency_hz: float) -> str:
    """`900 MHz`, `2.4 GHz`."""
    for name, size_hz in (("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3)):
        if abs(frequency_hz) >= size_hz:
            return f"{frequency_hz / size_hz:g} {name}"
    return f"{frequency_hz:g} Hz"


def format_length(length_m: float) -> str:
    """`0.46 m`, `850 m`, `12.4 km`."""
    if abs(length_m) >= 999.5:
        return f"{length_m / 1000:,.1f} km".replace(",", " ")
    return f"{length_m:.0f} m" if abs(length_m) >= 10 else f"{length_m:.2g} m"


def format_k_factor(k_factor: float) -> str:
    """`4/3`, `1.5`, `inf`."""
    return {4 / 3: "4/3", 2 / 3: "2/3"}.get(k_factor, f"{k_factor:.4g}")
