"""Replacement of known warnings from openpyxl, pyogrio and GDAL with messages that users can act on."""

import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ...errors import DiffgeoWarning

# Maps a pattern for the start of a library's warning to the new message, or to None if nothing is lost.
# In the message, `{file}` is the file's name, and `{0}` is the pattern's first group.
Replacements = Mapping[str, str | None]


def _warn(message: str) -> None:
    warnings.warn(message, DiffgeoWarning, stacklevel=2)


@contextmanager
def replaced_warnings(
    replacements: Replacements, file_name: str, report: Callable[[str], None] = _warn
) -> Iterator[None]:
    """Catch the listed warnings, and `report` each new message once when the block ends.

    Warnings that are not listed reach the user unchanged.
    """
    messages: dict[str, None] = {}
    show_unchanged = warnings.showwarning

    def show(warning: Warning | str, *details: Any, **options: Any) -> None:
        for pattern, message in replacements.items():
            if found := re.match(pattern, str(warning), re.IGNORECASE):
                if message:
                    messages[message.format(*found.groups(), file=file_name)] = None
                return
        show_unchanged(warning, *details, **options)

    with warnings.catch_warnings():
        for pattern in replacements:
            warnings.filterwarnings("always", pattern)
        warnings.showwarning = show  # type: ignore[assignment]
        yield
    for text in messages:
        report(text)
