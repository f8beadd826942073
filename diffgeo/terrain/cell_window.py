"""Adjacent blocks joined into one array, which is twice as fast to read where samples are dense."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import FloatArray


class Box(NamedTuple):
    """A rectangle of cells. `right` and `bottom` are exclusive."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def size(self) -> int:
        return (self.right - self.left) * (self.bottom - self.top)

    def joined(self, other: "Box") -> "Box":
        return Box(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))


def bilinear(corners: list[FloatArray], across: FloatArray, down: FloatArray) -> FloatArray:
    """Interpolate between the top left, top right, bottom left and bottom right cells.

    The arrays in `corners` are overwritten.
    """
    top_left, top_right, bottom_left, bottom_right = corners
    top_right -= top_left
    bottom_right -= bottom_left
    # NumPy is slow when it converts single precision during an operation.
    upper, lower = top_right.astype(across.dtype), bottom_right.astype(across.dtype)
    upper *= across
    upper += top_left.astype(across.dtype)
    lower *= across
    lower += bottom_left.astype(across.dtype)
    lower -= upper
    lower *= down
    lower += upper
    return lower


def compact(cells: FloatArray) -> NDArray[Any]:
    """Return the cells as 16-bit integers if that is lossless, as for SRTM.

    Twice as many cells then fit in the processor's cache.
    """
    with np.errstate(invalid="ignore"):
        # Small enough that no difference overflows.
        whole = cells.clip(-16_000, 16_000).astype(np.int16)
    return whole if np.array_equal(whole, cells) else cells


class CellWindow(NamedTuple):
    """The cells of a box, row by row. With `is_nearest`, heights are not interpolated."""

    box: Box
    cells: FloatArray
    is_nearest: bool

    def heights_at(self, col: FloatArray, row: FloatArray) -> FloatArray:
        """Return the heights at points that are at least one cell inside the box."""
        width = self.box.right - self.box.left
        left, top = (np.floor(each + 0.5 if self.is_nearest else each) for each in (col, row))
        down = row - top
        top *= width
        top += left
        top -= self.box.top * width + self.box.left
        index = top.astype(np.intp)
        if self.is_nearest:
            return np.asarray(self.cells.take(index))
        # This call checks the index for all four corners. The mode "wrap" skips the check and is faster.
        last = self.cells[width + 1 :].take(index)
        corners = [self.cells[offset:].take(index, mode="wrap") for offset in (0, 1, width)]
        return bilinear([*corners, last], np.subtract(col, left, out=left), down)
