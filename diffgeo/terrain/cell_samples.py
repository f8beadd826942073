"""Samples of a raster's cells, to find out what the raster contains without reading all of it."""

from itertools import product

import numpy as np

from ..arrays import FloatArray
from ..files.raster.interface import Window
from .source import Readers

_SQUARES_PER_SIDE, _CELLS_PER_SIDE = 5, 64


def raw_cells(name: str, readers: Readers, window: Window) -> FloatArray:
    """Return the values as they are stored, with NaN for no-data."""
    raw = readers.read(name, window)
    return np.where(raw == readers.info(name).nodata, np.nan, raw)


def sampled_squares(name: str, readers: Readers, per_side: int = _SQUARES_PER_SIDE) -> FloatArray:
    """Return squares of raw cells spread over the file, indexed by square, row and column."""
    info = readers.info(name)
    width, height = min(info.width, _CELLS_PER_SIDE), min(info.height, _CELLS_PER_SIDE)
    fractions = np.linspace(0, 1, per_side) if per_side > 1 else [0.5]
    cols, rows = (
        {round(each * room) for each in fractions} for room in (info.width - width, info.height - height)
    )
    return np.array([raw_cells(name, readers, Window(*at, width, height)) for at in product(cols, rows)])


def sampled_values(name: str, readers: Readers, per_side: int = _SQUARES_PER_SIDE) -> set[float]:
    """Return the distinct values in the `sampled_squares`."""
    cells = sampled_squares(name, readers, per_side)
    return set(np.unique(cells[~np.isnan(cells)]).tolist())
