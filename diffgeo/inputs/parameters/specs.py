"""The kinds of row in the table of inputs: a quantity, a choice, a name, and several kinds of file."""

import difflib
import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from ...arrays import BoolArray, FloatArray
from ...errors import InputError
from ...units import FREQUENCY_UNITS_HZ
from ..antennas.antenna import Pattern
from ..antennas.patterns import read_pattern
from ..radios.catalogue import Catalogue
from .quantities import check_frequency_hz

_UNIT_ENDING = re.compile(r"_(hz|m|db|dbm|dbi|mm_h|hpa|c|g_m3|deg)$")


@dataclass(frozen=True, kw_only=True)
class Input:
    """What every front end needs to offer one parameter. The name and default come from its field."""

    name: str = ""
    default: Any = None
    label: str
    # "link", "surroundings", "budget", "radios", "ranges", "model", "weather", "antenna" (the transmitter's)
    # or "rx_antenna"; or "profile", for a path with no place.
    group: str
    help: str
    # Its column in a Shapefile. An input that has one may differ from link to link.
    short: str = ""
    # What headers call it besides its own name, in small letters with no gaps, and without end or unit.
    words: str = ""
    # The end that it belongs to, if its name does not start with that.
    belongs_to: str = ""
    # The input that it is another way to give. Only one of the two may be set.
    instead_of: str = ""
    # The same input at the other end, if that is the one that a header with no end means.
    twin_of: str = ""
    # Whether links are worked out in a batch for each of its values, and not with a value each.
    per_batch: bool = False
    # Its label in the dock, if it is there, and its tab unless that is its group's.
    in_dock: str = ""
    tab: str = ""
    # Only where Processing's name is not the column's in capitals.
    processing_name: str = ""
    # Only where its option is not named after it.
    option_name: str = ""

    @property
    def column(self) -> str:
        return self.name

    @property
    def option(self) -> str:
        return self.option_name or "--" + _UNIT_ENDING.sub("", self.name).replace("_", "-")

    @property
    def shares_option(self) -> bool:
        """Whether another input's option takes it too, as `--tx-height 461masl`."""
        return bool(self.option_name and self.instead_of)

    @property
    def end(self) -> str:
        """`tx`, `rx`, or nothing for what concerns the whole link."""
        return self.name[:2] if self.name.startswith(("tx_", "rx_")) else self.belongs_to

    @property
    def quantity(self) -> str:
        """What it is, at whichever end: `height` for `tx_height_m`."""
        return re.sub(r"^([tr]x|return)_", "", _UNIT_ENDING.sub("", self.instead_of or self.name))

    @property
    def processing(self) -> str:
        return self.processing_name or self.column.upper()

    @property
    def alias(self) -> str:
        return self.label if self.label.startswith("k-") else self.label[0].upper() + self.label[1:]

    def means_unset(self, value: Any) -> bool:
        """Whether a value is the None, or the empty path, of an optional input."""
        return self.default in (None, "") and isinstance(value, str | None) and value == self.default

    def from_text(self, text: str) -> Any:
        """The value of what a user typed, if it is possible."""
        raise NotImplementedError

    def check(self, value: Any) -> Any:
        """The value, if it is possible."""
        raise NotImplementedError

    def as_text(self, value: Any) -> str:
        """A value as it could be typed."""
        return str(value)


@dataclass(frozen=True, kw_only=True)
class Name(Input):
    """A text, such as the name of a radio."""

    def from_text(self, text: str) -> str:
        return self.check(text)

    def means_unset(self, value: Any) -> bool:
        return value is None or value == ""

    def check(self, value: Any) -> str:
        if not isinstance(value, str):
            raise InputError(f"The {self.label} must be a name, not {value!r}.")
        return value.strip()


@dataclass(frozen=True, kw_only=True)
class FileInput(Input):
    """A file that is read at once, so that no other process needs it. The value has its name and path."""

    def from_text(self, text: str) -> Any:
        return self.check(text)

    def as_text(self, value: Any) -> str:
        return str(value.path or value.name or f"a {self.quantity} with no file")


@dataclass(frozen=True, kw_only=True)
class CatalogueFile(FileInput):
    """A catalogue of radios."""

    def check(self, value: Any) -> Catalogue:
        # The reader of tables is built on the table of inputs.
        from ..radios.reading import read_radios

        if not isinstance(value, Catalogue | str | os.PathLike):
            raise InputError(f"The {self.label} must be a file's path, not {value!r}.")
        return value if isinstance(value, Catalogue) else read_radios(value)


@dataclass(frozen=True, kw_only=True)
class PatternFile(FileInput):
    """An antenna's pattern."""

    def check(self, value: Any) -> Pattern:
        if not isinstance(value, Pattern | str | os.PathLike):
            raise InputError(f"The {self.label} must be a file's path or a Pattern, not {value!r}.")
        return value if isinstance(value, Pattern) else read_pattern(value)


@dataclass(frozen=True, kw_only=True)
class Quantity(Input):
    """A number within limits."""

    unit: str
    low: float
    high: float
    # From text with or without a unit, and the decimal mark if it is known.
    parse: Callable[..., float]
    format: Callable[[float], str] | None = None
    # The unit of its column and its boxes, with that unit's size, if it is not `unit`.
    column_unit: str = ""
    per_column_unit: float = 1.0
    # Where a box that is not set starts from.
    usual: float = 0.0
    # The only values that it can have, if it is a code.
    codes: tuple[int, ...] = ()
    step: float = 1.0

    @property
    def column(self) -> str:
        return f"{self.name.rpartition('_')[0]}_{self.column_unit.lower()}" if self.column_unit else self.name

    @property
    def shown_unit(self) -> str:
        return self.column_unit or self.unit.partition(" ")[0]

    @property
    def alias(self) -> str:
        return f"{super().alias} ({self.shown_unit})" if self.unit else super().alias

    @property
    def is_text(self) -> bool:
        """Whether it needs a box of text, since no spin box can hold infinity."""
        return math.isinf(self.high)

    def takes(self, unit: str) -> bool:
        """Whether it can be given in a unit."""
        if self.unit == "Hz":
            return unit in FREQUENCY_UNITS_HZ
        try:
            self.parse(f"1{unit}")
        except InputError:
            return False
        return True

    def allows(self, values: FloatArray) -> BoolArray:
        return np.isin(values, self.codes) if self.codes else (values >= self.low) & (values <= self.high)

    def from_text(self, text: str) -> float:
        return self.check(self.parse(text))

    def check(self, value: Any) -> float:
        if not isinstance(value, Real):
            raise InputError(f"The {self.label} must be a number, not {value!r}.")
        if self.unit == "Hz":
            return check_frequency_hz(float(value))
        if self.codes and value not in self.codes:
            raise InputError(
                f"The {self.label} cannot be {value:g}: give one of {', '.join(map(str, self.codes))}."
            )
        if not self.low <= float(value) <= self.high:
            unit = f" {self.unit}".rstrip()
            raise InputError(
                f"The {self.label} cannot be {value:g}{unit}: give {self.low:g} to {self.high:g}{unit}."
            )
        return round(float(value)) if isinstance(self.default, int) else float(value)

    def as_text(self, value: Any) -> str:
        gap = "" if self.unit == "°" else " "
        return self.format(value) if self.format else f"{value:g}{gap}{self.shown_unit}".strip()


@dataclass(frozen=True, kw_only=True)
class Choice(Input):
    """One of some names. Processing stores it by its place, so `options` may grow only at its end."""

    options: tuple[str, ...]
    abbreviations: Mapping[str, str] = field(default_factory=dict)
    # What an error calls one of the options, if its label does not fit.
    noun: str = ""
    # Whether a link can be served although its cell names no option.
    can_be_ignored: bool = True

    def from_text(self, text: str) -> str:
        return self.check(text)

    def _spelt(self, value: Any) -> str:
        name = re.sub(r"[\s_]+", "-", str(value).strip().lower())
        return self.abbreviations.get(name, name)

    def is_meant_by(self, text: str) -> bool:
        """Whether a text is one of the options, or near enough to be a try at one."""
        return bool(difflib.get_close_matches(self._spelt(text), self.options, 1, 0.7))

    def check(self, value: Any) -> str:
        name = self._spelt(value)
        if name not in self.options:
            listed = (
                " or ".join(self.options) if len(self.options) == 2 else f"one of {', '.join(self.options)}"
            )
            raise InputError(f"'{value}' is not a {self.noun or self.label}: choose {listed}.")
        return name


@dataclass(frozen=True, kw_only=True)
class Raster(Input):
    """A file with the values of a quantity, for the links that have none. That quantity's option takes it."""

    of: str

    @property
    def shares_option(self) -> bool:
        return True

    def from_text(self, text: str) -> str:
        return text

    def check(self, value: Any) -> str:
        if not isinstance(value, str | os.PathLike):
            raise InputError(f"The {self.label} must be a file's path, not {value!r}.")
        return str(value)
