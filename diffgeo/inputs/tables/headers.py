"""What a header says: its quantity, end, unit and datum, and which of its words were not understood."""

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
PLACES = (*IN_DEGREES, "x", "y")
_HEMISPHERES = {"lat": "NS", "lon": "EW", "x": "E", "y": "N"}
# Each end's radio has these. The forward direction uses that of the end that is named here.
FORWARD_END = {"power": "tx", "sensitivity": "rx"}
_ROWS = {row.quantity: row for row in PER_LINK.values() if not row.instead_of and not row.twin_of}
_ANGLES = [quantity for quantity, row in _ROWS.items() if isinstance(row, Quantity) and row.unit == "°"]
# These come in one unit, so any other note in their header may be a wrong one.
_ONLY_UNITS = {
    quantity: row.unit
    for quantity, row in _ROWS.items()
    if isinstance(row, Quantity) and row.unit in ("mm/h", "S/m", "N", "N/km", "%", "hPa", "°C", "g/m3")
}
# In `Time (%)`, the name alone means something else.
_SHARES = {quantity.replace("_", ""): quantity for quantity, unit in _ONLY_UNITS.items() if unit == "%"}
_QUANTITY_OF_UNIT = {
    **dict.fromkeys(FREQUENCY_UNITS_HZ, "frequency"),
    **dict.fromkeys(("dbm", "dbw", "dbk", "w", "mw", "kw"), "power"),
    **dict.fromkeys(("dbi", "dbd"), "gain"),
}
# These may name the input, or something near it.
_HINTS = {
    "threshold": "sensitivity",
    "band": "frequency",
    "carrier": "frequency",
    "mounted": "height",
    "rain": "rain_rate",
}
# A loss in one of these is the path's, and no feeder's.
_IN_THE_WAY = {"foliage", "tree", "trees", "vegetation", "clutter", "building", "wall", "penetration", "body"}
_AT_LEAST = {"min", "minimum", "required"}
_LONG_NAMES = {
    word: meaning.value
    for word, meanings in VOCABULARY.items()
    for meaning in meanings
    if meaning.kind == "quantity" and meaning.value in _ROWS and len(word) > 3
}


@dataclass(frozen=True)
class ColumnHeader:
    """Each kind of word in `vocabulary.py` has its field here, empty if the header has no such word."""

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
    # With one of these the column may hold anything, so it is not read.
    unknown: tuple[str, ...] = ()
    # A note in brackets leaves the name standing: the column is read, with a warning.
    unknown_notes: tuple[str, ...] = ()
    # The input that it may have been meant for.
    resembles: str = ""
    # Whether it is what a Shapefile leaves of one of diffgeo's own names.
    is_cut: bool = False

    @property
    def is_of_antenna(self) -> bool:
        return bool(self.marks & {"antenna", "centreline"})

    @property
    def is_received_power(self) -> bool:
        """`Rx Power` is usually a received level, and not the power that the receiving end transmits."""
        return (self.quantity, self.role) == ("power", "rx") and not (self.radiated or self.is_return)

    @property
    def is_return(self) -> bool:
        """Whether it names the return direction, like `Uplink Power`."""
        return "return" in self.marks

    @property
    def has_crossed_ends(self) -> bool:
        """Like `Tx Frequency B`. The `tx_` that pairing puts before a name is the end itself."""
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
    """What a header says. `quantity` is for one whose quantity is known already."""
    words = _with_ret_as_tilt(words_of(text))
    if not quantity and (share := _SHARES.get(_letters(words))):
        return ColumnHeader(text, share, resembles=share)
    quantity = quantity or _named_quantity(words) or _implied_quantity(words) or _measured_quantity(words)
    if quantity in ("power", "frequency"):
        words = _without_goal(words)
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
            # A unit of something else, as in `Feeder (m)`, shows that the column is something else.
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
    """`RET` alone is a remote electrical tilt. Beside a quantity, as in `Ret Power`, it means "return"."""
    if _values(words, "quantity", "radiated", "measured", "unit"):
        return words
    return [word._replace(meanings=VOCABULARY["edt"]) if word.text == "ret" else word for word in words]


def _without_only_unit(words: list[Word], unit: str) -> list[Word]:
    """`mm/h` after a rain rate says nothing new, and is no length and no height."""
    for start in range(1, len(words)):
        if _letters(words[start:]).replace("hr", "h").replace("deg", "") == _letters(
            words_of(unit.lstrip("°"))
        ):
            return words[:start]
    return words


def _letters(words: list[Word]) -> str:
    return "".join(word.text for word in words)


def _without_goal(words: list[Word]) -> list[Word]:
    """What is sent from A to B is A's."""
    sides = [word for word in words if _values([word], "side")]
    texts = [word.text for word in sides if word.text not in ("from", "to")]
    is_a_way = sorted(texts) in (["a", "b"], ["a", "z"], ["1", "2"])
    return [word for word in words if word not in sides or word.text == texts[0]] if is_a_way else words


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
        # By itself, an elevation is that of the ground.
        datums, is_of_antenna = _values(words, "datum"), "antenna" in _values(words, "mark")
        return "height" if "ground" in datums or (datums and is_of_antenna) else "elevation"
    return named[0] if named else ""


def _implied_quantity(words: list[Word]) -> str:
    """For headers such as `tx_agl`, `EIRP`, `Tower A (m)` and `N/S`."""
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
    """For `RSSI`, `Path loss` and `Measured (dB)`, but not for `Signal threshold`."""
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
    """Whether a word can mean this in the header of this quantity."""
    kind, value = meaning
    if kind == "quantity":
        return value in (quantity, *quantity.split("_")) or (value, quantity) == ("elevation", "height")
    if kind == "unit":
        return _takes(quantity, value)
    if kind == "datum":
        return quantity in ("height", "elevation", "ground")
    if kind == "radiated":
        return quantity == "power"
    if kind == "measured":
        is_own = value == quantity or (value, quantity) == (LEVEL, FIELD)
        return quantity in MEASURED and (is_own or value not in MEASURED)
    if kind == "crs":
        return quantity in PLACES
    if kind == "hemisphere":
        return value in _HEMISPHERES.get(quantity, "")
    if kind == "part":
        return (quantity in ("lat", "lon")) == (value in ("minutes", "seconds", "hemisphere"))
    if meaning == ("side", "rx") and word.text == "second":
        return word is words[0]
    if word.text == "in":
        # With no unit after it, it is inches.
        following = words[[each is word for each in words].index(True) + 1 :][:1]
        return bool(_values(following, "unit", "crs") or {"degrees", "dms"} & {*_values(following, "mark")})
    if value in ("degrees", "dms"):
        return quantity in (*PLACES, *_ANGLES, "elevation", "")
    if value == "return":
        return quantity in FORWARD_END
    if value in ("position", "of_position"):
        return quantity in PLACES
    return value != "other" or not word.in_brackets


def _takes(quantity: str, unit: str) -> bool:
    if (quantity, unit) == (LEVEL, "db"):
        return True
    if isinstance(row := _ROWS.get(quantity) or MEASURED.get(quantity), Quantity):
        return row.takes(unit)
    return not quantity or (
        quantity in ("x", "y", "radius", "elevation", "ground") and unit in LENGTH_UNITS_M
    )


def _resemblance(words: list[Word], quantity: str, marks: set[str]) -> str:
    texts = [word.text for word in words]
    if LEVEL in _values(words, "measured") and _AT_LEAST & set(texts):
        return "sensitivity"
    if "other" in marks:
        return ""
    if quantity:
        # One letter among unknown words, as in `Uptime h`, shows nothing.
        is_one_letter = any(len(each.text) == 1 and quantity in _values([each], "quantity") for each in words)
        is_by_chance = is_one_letter and not all(word.meanings for word in words)
        return "height" if "siteheight" in texts else "" if is_by_chance else quantity
    for word in words:
        is_unknown = not word.meanings and not word.text.isdigit()
        if is_unknown and (close := difflib.get_close_matches(word.text, _LONG_NAMES, 1, 0.8)):
            return _LONG_NAMES[close[0]]
    is_a_loss = {"loss", "losses", "attenuator", "attenuation"} & set(texts) or "db" in _values(words, "unit")
    if is_a_loss and _IN_THE_WAY & set(texts):
        return "extra_loss"
    if is_a_loss and _values(words, "role", "side", "party"):
        return "feeder_loss"
    if hinted := _HINTS.keys() & set(texts):
        return _HINTS[min(hinted)]
    return next((_QUANTITY_OF_UNIT[unit] for unit in _values(words, "unit") if unit in _QUANTITY_OF_UNIT), "")
