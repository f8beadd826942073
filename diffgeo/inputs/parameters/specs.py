"""The types of row in the table of inputs: a quantity, a choice, a name, and several types of file."""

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
    """Definition of one input, for every front end. `name` and `default` come from `LinkParameters`."""

    name: str = ""
    default: Any = None
    # A noun phrase, because messages put it into sentences.
    label: str
    # "link", "surroundings", "budget", "radios", "ranges", "model", "weather", "antenna" (the transmitter's),
    # "rx_antenna", or "profile" (for a path that has no coordinates).
    group: str
    # What the input means, in words that suit the command line, QGIS and Python.
    help: str
    # How a user can type a value. The rows of `INPUTS` have it at the end of `help` too.
    text_forms: str = ""
    # A remark that applies only to the argument of `LinkParameters`.
    python_note: str = ""
    # The column name in a Shapefile. Only an input that has one can differ from link to link.
    short: str = ""
    # Other names that a header may use, each in lower case and without spaces, end or unit.
    words: str = ""
    # The end that the input belongs to, if its name does not start with `tx` or `rx`.
    belongs_to: str = ""
    # The input for which this one is an alternative. Only one of the two may be set.
    instead_of: str = ""
    # The matching input at the other end, if a header that names no end means that input.
    twin_of: str = ""
    # If true, links are computed in one batch per value, instead of with an array of values.
    per_batch: bool = False
    # The label in the dock (empty if the input is not there), and the tab if it is not the group's tab.
    in_dock: str = ""
    tab: str = ""
    # Needed only if the name in Processing is not the column name in upper case.
    processing_name: str = ""
    # Needed only if the command-line option is not named after the input.
    option_name: str = ""

    @property
    def column(self) -> str:
        return self.name

    @property
    def option(self) -> str:
        return self.option_name or "--" + _UNIT_ENDING.sub("", self.name).replace("_", "-")

    @property
    def shares_option(self) -> bool:
        """Whether it is given through another input's option, as in `--tx-height 461masl`."""
        return bool(self.option_name and self.instead_of)

    @property
    def end(self) -> str:
        """`tx`, `rx`, or an empty text for an input of the whole link."""
        return self.name[:2] if self.name.startswith(("tx_", "rx_")) else self.belongs_to

    @property
    def quantity(self) -> str:
        """The name without its end and unit: `height` for `tx_height_m`."""
        return re.sub(r"^([tr]x|return)_", "", _UNIT_ENDING.sub("", self.instead_of or self.name))

    @property
    def processing(self) -> str:
        return self.processing_name or self.column.upper()

    @property
    def alias(self) -> str:
        return self.label if self.label.startswith("k-") else self.label[0].upper() + self.label[1:]

    def means_unset(self, value: Any) -> bool:
        """Return whether a value is the None or the empty path that leaves an optional input unset."""
        return self.default in (None, "") and isinstance(value, str | None) and value == self.default

    def from_text(self, text: str) -> Any:
        """Parse and check a text that a user typed."""
        raise NotImplementedError

    def check(self, value: Any) -> Any:
        """Return the value in its standard form, or raise `InputError` if it is not valid."""
        raise NotImplementedError

    def as_text(self, value: Any) -> str:
        """Format a value as a user could type it."""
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
    """A file that is read immediately, so that no worker needs it. The value has a name and a path."""

    def from_text(self, text: str) -> Any:
        return self.check(text)

    def as_text(self, value: Any) -> str:
        return str(value.path or value.name or f"a {self.quantity} with no file")


@dataclass(frozen=True, kw_only=True)
class CatalogueFile(FileInput):
    """A catalogue of radios."""

    def check(self, value: Any) -> Catalogue:
        # Imported here because the table reader itself imports the table of inputs.
        from ..radios.reading import read_radios

        if not isinstance(value, Catalogue | str | os.PathLike):
            raise InputError(f"The {self.label} must be a file path, not {value!r}.")
        return value if isinstance(value, Catalogue) else read_radios(value)


@dataclass(frozen=True, kw_only=True)
class PatternFile(FileInput):
    """An antenna's pattern."""

    def check(self, value: Any) -> Pattern:
        if not isinstance(value, Pattern | str | os.PathLike):
            raise InputError(f"The {self.label} must be a file path or a Pattern, not {value!r}.")
        return value if isinstance(value, Pattern) else read_pattern(value)


@dataclass(frozen=True, kw_only=True)
class Quantity(Input):
    """A number within limits."""

    unit: str
    low: float
    high: float
    # Takes a text with or without a unit, and the decimal mark if it is known.
    parse: Callable[..., float]
    format: Callable[[float], str] | None = None
    # The unit of the column and of the boxes in QGIS, if it is not `unit`, and its size in `unit`.
    column_unit: str = ""
    per_column_unit: float = 1.0
    # The value from which an empty spin box starts.
    usual: float = 0.0
    # The allowed values, if the quantity is a code.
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
        """Whether it needs a text box, because a spin box cannot show infinity."""
        return math.isinf(self.high)

    def takes(self, unit: str) -> bool:
        """Return whether the quantity can be given in this unit."""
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
                f"The {self.label} cannot be {value:g}. Give one of {', '.join(map(str, self.codes))}."
            )
        if not self.low <= float(value) <= self.high:
            unit = f" {self.unit}".rstrip()
            raise InputError(
                f"The {self.label} cannot be {value:g}{unit}. "
                f"Give a value from {self.low:g} to {self.high:g}{unit}."
            )
        return round(float(value)) if isinstance(self.default, int) else float(value)

    def as_text(self, value: Any) -> str:
        gap = "" if self.unit == "°" else " "
        return self.format(value) if self.format else f"{value:g}{gap}{self.shown_unit}".strip()


@dataclass(frozen=True, kw_only=True)
class Choice(Input):
    """One of a list of names. Processing stores the index, so add to `options` only at the end."""

    options: tuple[str, ...]
    abbreviations: Mapping[str, str] = field(default_factory=dict)
    # What an error message calls one of the options, if the label does not suit.
    noun: str = ""
    # Whether a link can be served even if its cell contains no valid option.
    can_be_ignored: bool = True

    def from_text(self, text: str) -> str:
        return self.check(text)

    def _normalized(self, value: Any) -> str:
        name = re.sub(r"[\s_]+", "-", str(value).strip().lower())
        return self.abbreviations.get(name, name)

    def is_meant_by(self, text: str) -> bool:
        """Return whether a text is one of the options, or probably a misspelling of one."""
        return bool(difflib.get_close_matches(self._normalized(text), self.options, 1, 0.7))

    def check(self, value: Any) -> str:
        name = self._normalized(value)
        if name not in self.options:
            listed = (
                " or ".join(self.options) if len(self.options) == 2 else f"one of {', '.join(self.options)}"
            )
            raise InputError(f"'{value}' is not a {self.noun or self.label}. Choose {listed}.")
        return name


@dataclass(frozen=True, kw_only=True)
class Raster(Input):
    """A raster that supplies the quantity `of` to links that have no value. The two share one option."""

    of: str

    @property
    def shares_option(self) -> bool:
        return True

    def from_text(self, text: str) -> str:
        return text

    def check(self, value: Any) -> str:
        if not isinstance(value, str | os.PathLike):
            raise InputError(f"The {self.label} must be a file path, not {value!r}.")
        return str(value)
