"""Parsing of a header into its quantity, end, unit and datum, and the words that were not understood."""

import difflib
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ...units import FREQUENCY_UNITS_HZ, LENGTH_UNITS_M
from ..parameters.link_parameters import PER_LINK
from ..parameters.specs import Quantity
from .measured_columns import MEASURED
from .vocabulary import FIELD, LEVEL, LOSS, SNR, VOCABULARY, Meaning, Word, words_of

IN_DEGREES = ("lat", "lon", "lat_lon", "lon_lat")
COORDINATES = (*IN_DEGREES, "x", "y")
_HEMISPHERES = {"lat": "NS", "lon": "EW", "x": "E", "y": "N"}
# The radio at each end has both quantities. The forward direction uses the value at the end given here.
FORWARD_END = {"power": "tx", "sensitivity": "rx"}
_ROWS = {row.quantity: row for row in PER_LINK.values() if not row.instead_of and not row.twin_of}
_ANGLES = [quantity for quantity, row in _ROWS.items() if isinstance(row, Quantity) and row.unit == "°"]
# These quantities have only one unit, so any other note in their header may be a wrong unit.
_ONLY_UNITS = {
    quantity: row.unit
    for quantity, row in _ROWS.items()
    if isinstance(row, Quantity) and row.unit in ("mm/h", "S/m", "N", "N/km", "%", "hPa", "°C", "g/m3")
}
# Percentages, such as `Time (%)`. Without the percent sign, the name means something else.
_PERCENTAGES = {quantity.replace("_", ""): quantity for quantity, unit in _ONLY_UNITS.items() if unit == "%"}
_QUANTITY_OF_UNIT = {
    **dict.fromkeys(FREQUENCY_UNITS_HZ, "frequency"),
    **dict.fromkeys(("dbm", "dbw", "dbk", "w", "mw", "kw"), "power"),
    **dict.fromkeys(("dbi", "dbd"), "gain"),
}
# Words that may name the input, or something related to it.
_HINTS = {
    "threshold": "sensitivity",
    "band": "frequency",
    "carrier": "frequency",
    "mounted": "height",
    "rain": "rain_rate",
}
# With one of these words, a loss is on the path and not in a feeder.
_OBSTRUCTION_WORDS = {
    "foliage",
    "tree",
    "trees",
    "vegetation",
    "clutter",
    "building",
    "wall",
    "penetration",
    "body",
}
_MINIMUM_WORDS = {"min", "minimum", "required"}
_LONG_NAMES = {
    word: meaning.value
    for word, meanings in VOCABULARY.items()
    for meaning in meanings
    if meaning.kind == "quantity" and meaning.value in _ROWS and len(word) > 3
}


@dataclass(frozen=True)
class ColumnHeader:
    """A parsed header. It has a field for each kind of word in `vocabulary.py`, empty if there is none."""

    text: str
    quantity: str = ""
    role: str = ""
    side: str = ""
    party: str = ""
    unit: str = ""
    datum: str = ""
    radiated: str = ""
    crs: str = ""
    hemisphere: str = ""
    part: str = ""
    # For a part, the header of the one column that it completes.
    owner: str = ""
    marks: frozenset[str] = frozenset()
    # Words that were not understood. A column with such a word could contain anything, so it is not read.
    unknown: tuple[str, ...] = ()
    # Words in brackets that were not understood. The column is still read, with a warning.
    unknown_notes: tuple[str, ...] = ()
    # The quantity that the column may have been meant for.
    resembles: str = ""
    # Whether the header is one of diffgeo's column names, truncated by a Shapefile.
    is_cut: bool = False

    @property
    def is_of_antenna(self) -> bool:
        return bool(self.marks & {"antenna", "centreline"})

    @property
    def is_received_power(self) -> bool:
        """Whether the header is like `Rx Power`, usually a received signal level and not a transmit power."""
        return (self.quantity, self.role) == ("power", "rx") and not (self.radiated or self.is_return)

    @property
    def is_return(self) -> bool:
        """Whether the header names the return direction, like `Uplink Power`."""
        return "return" in self.marks

    @property
    def has_crossed_ends(self) -> bool:
        """Whether the header names two different ends, like `Tx Frequency B`.

        A `tx_` or `rx_` prefix from pairing is the column's real end, so `tx_CPE gain` is not crossed.
        """
        is_paired = self.text.lower().startswith(f"{self.role}_")
        other = self.side if self.side in ("tx", "rx") else "" if is_paired else self.party
        return bool(self.role and other and other != self.role)

    @property
    def is_coordinate(self) -> bool:
        return self.quantity in ("lat", "lon", "x", "y")

    @property
    def is_understood(self) -> bool:
        return bool(self.quantity) and not self.unknown and "other" not in self.marks


@lru_cache(maxsize=4096)
def read_header(text: str, quantity: str = "") -> ColumnHeader:
    """Parse a header. Give `quantity` if the column's quantity is already known."""
    words = _with_ret_as_tilt(words_of(text))
    if not quantity and (share := _PERCENTAGES.get(_letters(words))):
        return ColumnHeader(text, share, resembles=share)
    quantity = quantity or _named_quantity(words) or _implied_quantity(words) or _measured_quantity(words)
    if quantity in ("power", "frequency"):
        words = _without_destination(words)
    if quantity in _ONLY_UNITS:
        words = _without_only_unit(words, _ONLY_UNITS[quantity])
    said: dict[str, Any] = {}
    marks: set[str] = set()
    unknown: list[str] = []
    unknown_notes: list[str] = []
    for word in words:
        if (word.text, quantity) == ("f", "frequency"):
            continue
        meaning = next((each for each in word.meanings if _fits(each, quantity, word, words)), None)
        if meaning is None:
            # The unit of another quantity, as in `Feeder (m)`, shows that the column is not this input.
            is_a_note = word.in_brackets and not _values([word], "unit") and quantity not in _ONLY_UNITS
            (unknown_notes if is_a_note else unknown).append(word.text)
        elif meaning.kind == "mark":
            marks.add(meaning.value)
        elif meaning.kind == "hemisphere":
            said["hemisphere"] = "".join(sorted({*said.get("hemisphere", ""), *meaning.value}))
        elif meaning.kind in ("quantity", "measured"):
            continue
        elif said.setdefault(meaning.kind, meaning.value) != meaning.value:
            unknown.append(word.text)
    return ColumnHeader(
        text,
        quantity,
        **said,
        marks=frozenset(marks),
        unknown=tuple(unknown),
        unknown_notes=tuple(unknown_notes),
        resembles=_resemblance(words, quantity, marks),
    )


def _with_ret_as_tilt(words: list[Word]) -> list[Word]:
    """Read `RET` as a remote electrical tilt, unless it is next to a quantity, as in `Ret Power` (return)."""
    if _values(words, "quantity", "radiated", "measured", "unit"):
        return words
    return [word._replace(meanings=VOCABULARY["edt"]) if word.text == "ret" else word for word in words]


def _without_only_unit(words: list[Word], unit: str) -> list[Word]:
    """Remove the quantity's only unit, so that `mm/h` after a rain rate is not read as a length or height."""
    for start in range(1, len(words)):
        if _letters(words[start:]).replace("hr", "h").replace("deg", "") == _letters(
            words_of(unit.lstrip("°"))
        ):
            return words[:start]
    return words


def _letters(words: list[Word]) -> str:
    return "".join(word.text for word in words)


def _without_destination(words: list[Word]) -> list[Word]:
    """Remove the destination from a header such as `EIRP A->B`, since the value belongs to end A."""
    sides = [word for word in words if _values([word], "side")]
    texts = [word.text for word in sides if word.text not in ("from", "to")]
    is_a_direction = sorted(texts) in (["a", "b"], ["a", "z"], ["1", "2"])
    return [word for word in words if word not in sides or word.text == texts[0]] if is_a_direction else words


def _values(words: list[Word], *kinds: str) -> list[str]:
    return [each.value for word in words for each in word.meanings if each.kind in kinds]


def _named_quantity(words: list[Word]) -> str:
    # One letter in brackets is a unit, as in `Rain (mm/h)`.
    named = _values([each for each in words if len(each.text) > 1 or not each.in_brackets], "quantity")
    if _values(words, "radiated"):
        return "power"
    if named[:2] in (["lat", "lon"], ["lon", "lat"]):
        return "_".join(named[:2])
    if named[:1] == ["elevation"]:
        # Without other words, an elevation is the ground elevation.
        datums, is_of_antenna = _values(words, "datum"), "antenna" in _values(words, "mark")
        return "height" if "ground" in datums or (datums and is_of_antenna) else "elevation"
    return named[0] if named else ""


def _implied_quantity(words: list[Word]) -> str:
    """Return the quantity of headers that do not name it, such as `tx_agl`, `Tower A (m)` and `N/S`."""
    marks, datums, units = (set(_values(words, kind)) for kind in ("mark", "datum", "unit"))
    is_a_length = bool(datums or units & LENGTH_UNITS_M.keys())
    if "position" in marks:
        return "lat_lon"
    if "ground" in datums or marks & {"mast", "centreline"} or ("tower" in marks and is_a_length):
        return "height"
    if datums and "antenna" in marks:
        return "height"
    if hemispheres := {"NS", "EW"} & set(_values(words, "hemisphere")):
        return "lat" if "NS" in hemispheres else "lon"
    if units & FREQUENCY_UNITS_HZ.keys() and "f" in (word.text for word in words):
        return "frequency"
    if "radio" in (word.text for word in words) and not units:
        return "radio"
    return "gain" if units & {"dbi", "dbd"} else ""


def _measured_quantity(words: list[Word]) -> str:
    """Return the measured quantity of `RSSI`, `Path loss` or `Measured (dB)`, but not `Signal threshold`."""
    if not all(word.meanings or word.in_brackets for word in words):
        return ""
    said = _values(words, "measured")
    if named := [each for each in said if each in MEASURED]:
        # A signal in dBµV/m is a field strength.
        return next((each for each in (FIELD, SNR) if each in named), named[0])
    if "either" not in said:
        return ""
    return LOSS if "db" in _values(words, "unit") else LEVEL


def _fits(meaning: Meaning, quantity: str, word: Word, words: list[Word]) -> bool:
    """Return whether a word can have this meaning in a header of this quantity."""
    kind, value = meaning
    if kind == "quantity":
        return value in (quantity, *quantity.split("_")) or (value, quantity) == ("elevation", "height")
    if kind == "unit":
        return _accepts_unit(quantity, value)
    if kind == "datum":
        return quantity in ("height", "elevation", "ground")
    if kind == "radiated":
        return quantity == "power"
    if kind == "measured":
        is_own = value == quantity or (value, quantity) == (LEVEL, FIELD)
        return quantity in MEASURED and (is_own or value not in MEASURED)
    if kind == "crs":
        return quantity in COORDINATES
    if kind == "hemisphere":
        return value in _HEMISPHERES.get(quantity, "")
    if kind == "part":
        return (quantity in ("lat", "lon")) == (value in ("minutes", "seconds", "hemisphere"))
    if meaning == ("side", "rx") and word.text == "second":
        return word is words[0]
    if word.text == "in":
        # With no unit after it, "in" means inches.
        following = words[[each is word for each in words].index(True) + 1 :][:1]
        return bool(_values(following, "unit", "crs") or {"degrees", "dms"} & {*_values(following, "mark")})
    if value in ("degrees", "dms"):
        return quantity in (*COORDINATES, *_ANGLES, "elevation", "")
    if value == "return":
        return quantity in FORWARD_END
    if value in ("position", "of_position"):
        return quantity in COORDINATES
    return value != "other" or not word.in_brackets


def _accepts_unit(quantity: str, unit: str) -> bool:
    if (quantity, unit) == (LEVEL, "db"):
        return True
    if isinstance(row := _ROWS.get(quantity) or MEASURED.get(quantity), Quantity):
        return row.takes(unit)
    return not quantity or (
        quantity in ("x", "y", "radius", "elevation", "ground") and unit in LENGTH_UNITS_M
    )


def _resemblance(words: list[Word], quantity: str, marks: set[str]) -> str:
    texts = [word.text for word in words]
    if LEVEL in _values(words, "measured") and _MINIMUM_WORDS & set(texts):
        return "sensitivity"
    if "other" in marks:
        return ""
    if quantity:
        # One letter among unknown words, as in `Uptime h`, is no evidence.
        is_one_letter = any(len(each.text) == 1 and quantity in _values([each], "quantity") for each in words)
        is_by_chance = is_one_letter and not all(word.meanings for word in words)
        return "height" if "siteheight" in texts else "" if is_by_chance else quantity
    for word in words:
        is_unknown = not word.meanings and not word.text.isdigit()
        if is_unknown and (close := difflib.get_close_matches(word.text, _LONG_NAMES, 1, 0.8)):
            return _LONG_NAMES[close[0]]
    is_a_loss = {"loss", "losses", "attenuator", "attenuation"} & set(texts) or "db" in _values(words, "unit")
    if is_a_loss and _OBSTRUCTION_WORDS & set(texts):
        return "extra_loss"
    if is_a_loss and _values(words, "role", "side", "party"):
        return "feeder_loss"
    if hinted := _HINTS.keys() & set(texts):
        return _HINTS[min(hinted)]
    return next((_QUANTITY_OF_UNIT[unit] for unit in _values(words, "unit") if unit in _QUANTITY_OF_UNIT), "")
