"""Values in a raster of clutter heights that are codes for water, ice or no data."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..files.raster.interface import Window
from .source import FileSource, HeightSource

# Forests stay below this height, and so do most towns.
TALL_M = 60.0
_LOWEST_CODE = 99
_FILL_CODES = (254, 255, 999)
# GLAD's canopy map has 101 for water, 102 for snow and ice, and 103 for no data.
USUAL_CODES = (101, 102, 103, 200, *range(250, 254), *_FILL_CODES)
# Finer cells show individual buildings, and a building can be 101 m high.
COARSE_CELL_M = 8.0
# No tall building has a flat roof that is larger than both of these limits.
_LARGEST_ROOF_M2, _LARGEST_ROOF_CELLS = 40_000.0, 4
_MOST_CODES = 6
# The cells within this margin around a window are also examined, because only the edge of a lake may be
# inside the window.
_MARGIN_M, _MOST_MARGIN_CELLS = 300.0, 512


@dataclass(frozen=True, eq=False, kw_only=True)
class ClutterSource(HeightSource):
    """A file of clutter heights. Each window is searched for codes when it is read."""

    file: FileSource
    # Whether `read` returns the codes instead of the heights, with NaN in all other cells.
    gives_codes: bool = False

    @classmethod
    def of(cls, file: FileSource, gives_codes: bool = False) -> "ClutterSource":
        return cls(file.name, file.lattice, file.width, file.height, file=file, gives_codes=gives_codes)

    @cached_property
    def _cell_sides_m(self) -> FloatArray:
        return self.lattice.cell_sides_m(self.width / 2, self.height / 2)

    def read(self, window: Window) -> FloatArray:
        heights_m = self.file.read(window)
        codes = self._codes(window) if (heights_m > TALL_M).any() else np.full(heights_m.shape, np.nan)
        return codes if self.gives_codes else np.where(np.isnan(codes), heights_m, np.nan)

    def _codes(self, window: Window) -> FloatArray:
        """Return the code in each cell, or NaN."""
        margin = min(math.ceil(_MARGIN_M / self._cell_sides_m.min()), _MOST_MARGIN_CELLS)
        wider = window.widened(margin, self.width, self.height)
        raw, is_tall = self.file.readers.read(self.name, wider), self.file.read(wider) > TALL_M
        codes = np.full(raw.shape, np.nan)
        for value in _code_values(raw, is_tall, self._cell_sides_m, self.file.info.dtype):
            # Resampling blends a code into the cells beside it.
            codes[is_tall & (raw <= value) & _with_neighbours(raw == value) & np.isnan(codes)] = value
        return codes[window.within(wider).slices]


def _code_values(raw: FloatArray, is_tall: BoolArray, cell_sides_m: FloatArray, dtype: str) -> list[float]:
    """Return the values that are codes, in ascending order.

    Real tall objects have many different heights. A code is a single whole number that fills more cells than
    all those heights together. It must also be a common code, or cover a larger area than a roof can.
    """
    values, counts = np.unique(
        raw[is_tall & (raw >= _LOWEST_CODE) & (raw == raw.round())], return_counts=True
    )
    commonest = np.argsort(-counts, kind="stable")[:_MOST_CODES]
    values, counts = values[commonest], counts[commonest]
    other_count = np.count_nonzero(is_tall & ~_with_neighbours(np.isin(raw, values)))
    is_usual = np.isin(values, USUAL_CODES if cell_sides_m.max() >= COARSE_CELL_M else _FILL_CODES)
    is_wide = counts > max(_LARGEST_ROOF_M2 / cell_sides_m.prod(), _LARGEST_ROOF_CELLS)
    found = set(values[(counts > other_count) & (is_usual | is_wide)].tolist())
    # The highest value of a byte is never a measured height.
    return sorted(found | {255.0} if dtype == "uint8" else found)


def _with_neighbours(cells: BoolArray) -> BoolArray:
    padded = np.pad(cells, 1)
    rows = padded[:-2] | padded[1:-1] | padded[2:]
    return rows[:, :-2] | rows[:, 1:-1] | rows[:, 2:]
