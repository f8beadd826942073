"""Warnings about an option or a field of `columns` that was given several values.

The last value is used. This is not an error, because scripts add an option to override an earlier one.
"""

import warnings
from collections.abc import Iterable, Mapping, Sequence

from ...errors import DiffgeoWarning
from .headers import read_header


def repeat_warnings(what: str, texts: Sequence[str]) -> list[str]:
    """Return one warning if any of the values given for `what` differs from the last, otherwise none."""
    dropped = [f"'{text}'" for text in dict.fromkeys(texts) if text != texts[-1]]
    if not dropped:
        return []
    ignored = f"{' and '.join(dropped)} {'is' if len(dropped) == 1 else 'are'} ignored"
    return [f"{what} was given more than once: '{texts[-1]}' is used, and {ignored}."]


def repeated_field_warnings(pairs: Iterable[tuple[str, str]]) -> list[str]:
    """Return a warning for each field that these (field, header) pairs give more than once, in any unit."""
    by_field: dict[object, list[str]] = {}
    for name, header in pairs:
        said = read_header(name)
        quantity = said.quantity or name.lower().removesuffix(f"_{said.unit}")
        key = (
            said.role or said.side or said.party,
            quantity,
            said.part,
            said.datum == "sea",
            bool(said.radiated),
        )
        by_field.setdefault(key, []).append(f"{name}={header}")
    return [text for each in by_field.values() for text in repeat_warnings("One field of `columns`", each)]


def warn_repeated_fields(columns: Mapping[str, str] | None) -> None:
    """Warn about repeated fields in the argument `columns` of a public function."""
    for text in repeated_field_warnings((columns or {}).items()):
        warnings.warn(text, DiffgeoWarning, stacklevel=3)
