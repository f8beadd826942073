"""Blocks laid side by side as one array. Where many samples lie close together, it is read twice as fast."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import FloatArray


class Box(NamedTuple):
    """First and past-last column and row."""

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
    """Between the top left, top right, bottom left and bottom right cells. The arguments are used up."""
    top_left, top_right, bottom_left, bottom_right = corners
    top_right -= top_left
    bottom_right -= bottom_left
    # NumPy is slow to convert single precision in the course of an operation.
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
    """As 16-bit integers if that loses nothing, as in SRTM. Twice as many then fit the processor's cache."""
    with np.errstate(invalid="ignore"):
        # Small enough that no difference overflows.
        whole = cells.clip(-16_000, 16_000).astype(np.int16)
    return whole if np.array_equal(whole, cells) else cells


class CellWindow(NamedTuple):
    """The cells of a box, row after row. With `is_nearest`, a point has the height of its own cell."""

    box: Box
    cells: FloatArray
    is_nearest: bool

    def heights_at(self, col: FloatArray, row: FloatArray) -> FloatArray:
        """For points at least a cell inside the box."""
        width = self.box.right - self.box.left
        left, top = (np.floor(each + 0.5 if self.is_nearest else each) for each in (col, row))
        down = row - top
        top *= width
        top += left
        top -= self.box.top * width + self.box.left
        index = top.astype(np.intp)
        if self.is_nearest:
            return np.asarray(self.cells.take(index))
        # This checks the index for all four corners. The other mode skips the check, and is quicker.
        last = self.cells[width + 1 :].take(index)
        corners = [self.cells[offset:].take(index, mode="wrap") for offset in (0, 1, width)]
        return bilinear([*corners, last], np.subtract(col, left, out=left), down)
