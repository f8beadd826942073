"""A user's table, independent of whether it comes from a file, a data frame or a QGIS layer."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray
from .stored_results import result_columns

_BLANKS = ("", "-", "–", "—", "n/a", "na", "#n/a", "nan", "null", "none")


def text_of(cell: Any) -> str:
    """Return a cell as text, or "" if it is blank or has a placeholder such as "n/a"."""
    if isinstance(cell, str):
        return "" if cell.strip().lower() in _BLANKS else cell.strip()
    return "" if cell is None or (isinstance(cell, float) and math.isnan(cell)) else str(cell)


def quoted(names: Iterable[str], most: int | None = None) -> str:
    """Return `'a', 'b' and 'c'` or, if `most` is 2, `'a', 'b' and 1 more`."""
    texts = [f"'{name}'" for name in names]
    return listed([*texts[:most], f"{len(texts) - most} more"] if most and len(texts) > most else texts)


def listed(texts: Iterable[str]) -> str:
    """Return `a, b and c`."""
    *others, last = texts
    return f"{', '.join(others)} and {last}" if others else last


def rows_by_value(values: Iterable[Any]) -> dict[Any, list[int]]:
    """Return the rows of each distinct value, in the order in which the values first occur."""
    rows: dict[Any, list[int]] = {}
    for row, value in enumerate(values):
        rows.setdefault(value, []).append(row)
    return rows


def _as_numbers(cells: Any) -> FloatArray:
    """Convert cells to floats. Raise TypeError or ValueError unless each is a number, its text, or null."""
    # A packed column converts itself, a block at a time.
    if (numbers := getattr(cells, "numbers", None)) is not None:
        return np.asarray(numbers)
    try:
        column = "\0".join(cells)
    except TypeError:
        return np.array(cells, dtype=float)
    # A cell that contains the separator must not be read as two cells.
    is_split_rightly = column.count("\0") == len(cells) - 1
    return _parsed(column).copy() if is_split_rightly else np.array(cells, dtype=float)


@lru_cache(maxsize=16)
def _parsed(column: str) -> FloatArray:
    """Parse a joined column. It is cached, since it is read to locate, to compute and to write the rows."""
    return np.array(column.split("\0"), dtype=float)


@dataclass
class Shapes:
    """The geometries. `ends` has the latitude and longitude of each one's first and last vertex, or NaN."""

    ends: FloatArray
    vertex_counts: IntArray
    is_line: BoolArray
    crs_name: str
    errors: dict[int, str] = field(default_factory=dict)


@dataclass
class UserTable:
    """The rows of a data frame or of a QGIS layer."""

    names: Sequence[Any]
    count: int
    # Returns a column by its name, with None or NaN for null.
    cells: Callable[[str], Any]
    shapes: Shapes | None = None
    # The user's column overrides: the header for each field.
    chosen: Mapping[str, str] = field(default_factory=dict)
    # The CRS of the coordinate columns.
    crs: str | None = None
    # Whether the geometries were made from the coordinate columns.
    has_shapes_from_columns: bool = False
    # Returns further cells of a column, if the rows are only a part of the layer.
    other_cells: Callable[[str], Any] = lambda _: ()
    # The text above the header in the file.
    title: str = ""
    _texts: dict[str, list[str]] = field(default_factory=dict, repr=False)
    _numbers: dict[str, FloatArray | None] = field(default_factory=dict, repr=False)

    @cached_property
    def results(self) -> dict[str, str]:
        """The column of each result of an earlier run."""
        return result_columns(self.names)

    @cached_property
    def own_names(self) -> list[str]:
        return [name for name in self.names if isinstance(name, str) and name not in self.results.values()]

    def texts(self, name: str) -> list[str]:
        if name not in self._texts:
            self._texts[name] = list(map(text_of, self.cells(name)))
        return self._texts[name]

    def plain_numbers(self, name: str) -> FloatArray | None:
        """Return a column as numbers, or None if it contains anything else. This avoids parsing each cell."""
        if name not in self._numbers:
            try:
                self._numbers[name] = _as_numbers(self.cells(name))
            except (TypeError, ValueError):
                self._numbers[name] = None
        return self._numbers[name]

    @cached_property
    def remarks(self) -> str:
        """The title and all text in the cells, which may mention a unit or a datum."""
        worded = (name for name in self.own_names if self.plain_numbers(name) is None)
        return "\n".join([self.title, *(text for name in worded for text in self.distinct_texts(name))])

    def distinct_texts(self, name: str) -> set[str]:
        """Return the distinct texts of the whole column, which decide its unit and its decimal mark."""
        return {*self.texts(name), *map(text_of, self.other_cells(name))} - {""}
