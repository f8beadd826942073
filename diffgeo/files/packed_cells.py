"""A long column of text in a third of the memory that a list of strings needs."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from ..arrays import FloatArray

# Cells are joined and split this many at a time.
BLOCK_ROWS = 8192
# The name of the dtype of packed cells in a data frame.
PACKED_TEXT = "packed text"


def numbers_in(blocks: Iterable[list[str | None]], count: int) -> FloatArray:
    """Convert `count` cells, given in blocks, to floats. Raise ValueError if one is not a number or None."""
    numbers, start = np.empty(count), 0
    for block in blocks:
        numbers[start : start + len(block)] = np.array(block, dtype=float)
        start += len(block)
    return numbers


class PackedCells:
    """Cells of a text file, which never contain a NUL character. An empty cell is returned as None."""

    def __init__(self, cells: Iterable[str | None] = ()) -> None:
        # Each block's cells as one string, keyed by the block's range of rows.
        self._blocks: dict[range, str] = {}
        self._count = 0
        self._numbers: FloatArray | None = None
        remaining = iter(cells)
        while block := list(islice(remaining, BLOCK_ROWS)):
            self.extend(block)

    def extend(self, cells: list[str | None]) -> None:
        """Add a block of cells at the end."""
        if cells:
            rows = range(self._count, self._count + len(cells))
            try:
                self._blocks[rows] = "\0".join(cells)  # type: ignore[arg-type]
            except TypeError:
                self._blocks[rows] = "\0".join([cell or "" for cell in cells])
            self._count, self._numbers = rows.stop, None

    def blocks(self, start: int, stop: int) -> Iterator[list[str | None]]:
        """Yield the cells from row `start` up to row `stop`, as one list for each block."""
        for rows, text in self._blocks.items():
            if rows.start < stop and start < rows.stop:
                cells = text.split("\0")[max(start - rows.start, 0) : stop - rows.start]
                yield [cell or None for cell in cells] if "" in cells else [*cells]

    def numbers(self) -> FloatArray:
        """Return all cells as floats, with NaN for empty ones. Raise ValueError if a cell is not a number."""
        if self._numbers is None:
            self._numbers = numbers_in(self.blocks(0, self._count), self._count)
        return self._numbers

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str | None]:
        return chain.from_iterable(self.blocks(0, self._count))
