"""Values followed by a unit or a datum, in an option or a cell, such as `461 masl` or `100 W ERP`."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from ...errors import InputError
from ...files.encoding import existing_file
from ..parameters.link_parameters import ALTERNATIVES, INPUTS, RASTERS
from ..parameters.quantities import DIPOLE_GAIN_DBI
from ..parameters.specs import Input, Quantity
from .headers import ColumnHeader, read_header

_NUMBER_AND_WORDS = re.compile(r"(.*\d[.,]?)\s*([^\d.,].*)?|()(\D+)", re.DOTALL)
_WORDS = re.compile(r"([^\W\d]|[ .()'′’%])+")


class Terms(NamedTuple):
    """The terms that qualify a number: its unit, its datum, and EIRP or ERP. Each is empty if not stated."""

    unit: str = ""
    datum: str = ""
    radiated: str = ""

    @classmethod
    def of(cls, header: ColumnHeader) -> "Terms":
        return cls(header.unit, header.datum, header.radiated)

    def otherwise(self, other: "Terms") -> "Terms":
        return Terms(*(own or theirs for own, theirs in zip(self, other, strict=True)))


@lru_cache(maxsize=1024)
def terms_in(words: str, quantity: str) -> Terms | None:
    """Return the terms in `words`, or None unless every word is a term of this quantity."""
    said = read_header(words, quantity)
    terms = Terms.of(said)
    is_only_terms = said == ColumnHeader(words, quantity, **terms._asdict(), resembles=said.resembles)
    return terms if is_only_terms and any(terms) and _WORDS.fullmatch(words) else None


def split_terms(text: str, quantity: str) -> tuple[str, Terms | None]:
    """Split a text into its number and terms. If that fails, return the whole text and None."""
    match = _NUMBER_AND_WORDS.fullmatch(text.strip())
    number, words = (match[1] or "", match[2] or match[4]) if match else (text, "?")
    terms = terms_in(words, quantity) if words else Terms()
    return (text, None) if terms is None else (number, terms)


def form_of(row: Input, terms: Terms) -> str:
    """Return the input that a value with these terms gives, such as `tx_height_amsl_m` for `461 masl`."""
    base = row.instead_of or row.name
    if terms.datum == "sea" or terms.radiated:
        return next(name for name, instead_of in ALTERNATIVES.items() if instead_of == base)
    return base if terms.datum == "ground" else row.name


def value_of(row: Quantity, text: str, otherwise: Terms, mark: str | None = None) -> tuple[str, float]:
    """Return the input that a text gives, and its value. Its terms take precedence over `otherwise`."""
    number, own = split_terms(text, row.quantity)
    if own is not None and not number:
        raise InputError(
            f"'{text}' is a unit without a number. Put the unit in the header, or remove the row."
        )
    terms = (own or Terms()).otherwise(otherwise)
    has_words = own is None and re.search(r"[^\d\s.,]\s*$", text)
    value = row.parse(text if has_words else f"{number}{terms.unit}", mark=mark)
    # An ERP is relative to a half-wave dipole.
    return form_of(row, terms), value + (DIPOLE_GAIN_DBI if terms.radiated == "erp" else 0)


def option_value(row: Input, text: str) -> tuple[str, Any]:
    """Return the input that an option's text gives, and its checked value."""
    if not isinstance(row, Quantity):
        return row.name, row.check(text)
    rasters = [raster for raster, of in RASTERS.items() if of == row.name]
    if rasters and re.search(r"\.[a-z]\w+$", text, re.IGNORECASE):
        return rasters[0], str(existing_file(text))
    name, value = value_of(row, text, Terms())
    return name, INPUTS[name].check(value)
