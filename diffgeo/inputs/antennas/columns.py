"""The antenna pattern files that a table's rows name, and warnings about ignored antenna columns."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import BoolArray
from ...errors import FileError
from ..tables.cells import CellReader
from ..tables.columns import Column, looks_like_a_number
from ..tables.user_table import rows_by_value
from .antenna import Pattern
from .patterns import read_pattern

# A `Pattern` or None for each row.
Patterns = NDArray[Any]
_PATTERN_FILE = re.compile(r"\.(msi|pln|ant|adf|az|el)$", re.IGNORECASE)


def _recorded_paths(reader: CellReader, name: str) -> list[str]:
    column = reader.table.results.get(f"used_{name}")
    return reader.table.texts(column) if column else [""] * reader.table.count


def recorded_file(folder: Path, own: str, recorded: str) -> Path:
    """Return the file that a cell (`own`) or the link's record names.

    A project may have moved, so several combinations of the two paths are tried.
    """
    name = PureWindowsPath(recorded).name
    paths = [
        folder / Path(own or recorded).expanduser(),
        folder / PureWindowsPath(own or recorded).as_posix(),
    ]
    if recorded and PureWindowsPath(own or recorded).name == name:
        paths.append(Path(recorded) if own else folder / name)
    return next((each for each in paths if _is_file(each)), paths[0])


def _is_file(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_file()
    return False


def read_patterns(reader: CellReader, name: str, column: Column) -> Patterns:
    """Return the pattern that each row's cell names, or None for an empty cell or an unreadable file."""
    patterns = np.full(reader.table.count, None, dtype=object)
    paths = zip(reader.table.texts(column.name), _recorded_paths(reader, name), strict=True)
    for (own, recorded), rows in rows_by_value(paths).items():
        try:
            patterns[rows] = read_pattern(recorded_file(reader.folder, own, recorded)) if own else None
        except FileError as error:
            # Such a column may also contain words like "omni", or manufacturers' model numbers.
            reasons, names_a_file = dict.fromkeys(rows, str(error)), PureWindowsPath(own).suffix[1:].isalpha()
            if reader.is_for_map:
                reader.reject(column, reasons)
            else:
                reader.ignore(column, reasons, is_harmless=not names_a_file)
    return patterns


@dataclass(frozen=True, eq=False)
class UnreadPattern(Pattern):
    """A placeholder for a recorded file that cannot be read. The link fails, but keeps the file's path."""

    reason: str = field(default="", kw_only=True)


def recorded_patterns(reader: CellReader, name: str) -> Patterns:
    """Return the pattern that each row was last computed with for this input, or None."""
    patterns, flat = np.full(reader.table.count, None, dtype=object), np.zeros((1, 2))
    for path, rows in rows_by_value(_recorded_paths(reader, name)).items():
        try:
            patterns[rows] = read_pattern(recorded_file(reader.folder, "", path)) if path else None
        except FileError as error:
            patterns[rows] = UnreadPattern(flat, flat, name=path, path=path, reason=str(error))
    return patterns


def warn_ignored_antenna_columns(
    reader: CellReader, with_antenna: BoolArray, with_pattern: BoolArray
) -> None:
    """Warn about tilt and pattern columns that were ignored."""
    table = reader.table
    is_sector = with_antenna & ~with_pattern
    for column in (each for each in reader.layout.unread if each.end != "rx"):
        header = column.header
        if header.quantity == "tilt" and "tilt_deg" in reader.layout.fields and header.unknown:
            texts = table.texts(column.name)
            reader.found.warn(
                (row for row in np.flatnonzero(is_sector).tolist() if _is_a_tilt(texts[row])),
                f"Column '{column.name}' was ignored. If it is the electrical tilt, give "
                f'`columns` electrical_tilt_deg="{column.name}".',
            )
        elif "pattern" not in reader.layout.declined and _names_patterns(reader, column):
            reader.found.warn(
                (row for row in reader.filled(column) if not with_antenna[row]),
                f"Column '{column.name}' was ignored. It names pattern files. To use them, give "
                f'`columns` pattern="{column.name}".',
            )


def _names_patterns(reader: CellReader, column: Column) -> bool:
    table = reader.table
    return table.plain_numbers(column.name) is None and any(
        map(_PATTERN_FILE.search, table.distinct_texts(column.name))
    )


def _is_a_tilt(text: str) -> bool:
    return looks_like_a_number(text) and bool(re.search("[1-9]", text))
