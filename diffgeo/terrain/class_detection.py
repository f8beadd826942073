"""Detection of land cover classes, of an unknown scheme, in a raster that was given as clutter heights."""

import warnings
from pathlib import Path

import numpy as np

from ..arrays import FloatArray
from ..errors import DemError, DiffgeoWarning
from .cell_samples import sampled_squares
from .clutter_codes import COARSE_CELL_M, TALL_M, USUAL_CODES
from .source import FileSource

_MOST_CLASSES = 50
# A raster with fewer values may have heights that the user assigned to ground types, such as 5, 10, 15 and 20
# m.
_FEWEST_LOW_CLASSES = 5
# Classes form patches, so at least this fraction of the cells are equal to the next cell.
_LEAST_EQUAL_FRACTION = 0.5
# The mean step between patches, divided by the standard deviation of the values. Heights change in smaller
# steps.
_LEAST_RELATIVE_STEP = 0.5
_MOST_TALL_FRACTION = 0.1
# A raster with more no-data than this may use no-data for open ground.
_MOST_VOID_FRACTION = 0.5


def check_not_classes(source: FileSource) -> None:
    """Raise an error if the values can only be classes, and warn if they seem to be classes."""
    info = source.info
    cell_m = source.lattice.cell_sides_m(info.width / 2, info.height / 2).max()
    # At a fine resolution, flat roofs also form patches.
    if info.unit or info.scale != 1 or cell_m < COARSE_CELL_M:
        return
    squares = sampled_squares(source.name, source.readers)
    squares[np.isin(squares, USUAL_CODES) | (squares < 0)] = np.nan
    cells = squares[np.isfinite(squares)]
    values = np.unique(cells)
    if not 3 <= len(values) <= _MOST_CLASSES or (values % 1).any() or not _lies_in_patches(squares, values):
        return
    tall_count = np.count_nonzero(values > TALL_M)
    has_open_ground = values[0] == 0 or np.isnan(squares).mean() > _MOST_VOID_FRACTION
    text = (
        f"'{Path(source.name).name}' seems to contain land cover classes, not heights. It has patches of "
        f"only {len(values)} whole numbers, from {values[0]:g} to {values[-1]:g}. Give it as `land_cover`, "
        "with a CSV file of class and height as `land_cover_scheme`. If the values are heights, state the "
        "band's unit in the file."
    )
    if tall_count > 1 and np.mean(cells > TALL_M) > _MOST_TALL_FRACTION:
        raise DemError(text)
    if not has_open_ground and (tall_count or len(values) >= _FEWEST_LOW_CLASSES):
        warnings.warn(text, DiffgeoWarning, stacklevel=2)


def _lies_in_patches(squares: FloatArray, values: FloatArray) -> bool:
    """Return whether most cells equal their neighbours, with large steps between the patches."""
    steps = np.abs(np.concatenate([np.diff(squares, axis=axis).ravel() for axis in (1, 2)]))
    changes = steps[steps > 0]
    if not len(changes) or np.mean(steps[np.isfinite(steps)] == 0) < _LEAST_EQUAL_FRACTION:
        return False
    # Smooth heights in whole metres also form patches, but with steps of 1 m.
    return bool(changes.mean() > max(_LEAST_RELATIVE_STEP * values.std(), 1.5))
