"""A long column of text in a third of the memory that a list of strings needs."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

# Cells are joined and split this many at a time.
BLOCK_ROWS = 8192
# The name of their type in a data frame.
PACKED_TEXT = "packed text"


class PackedCells:
    """Cells of a text file, which never hold a NUL character. An empty cell comes back as None."""

    def __init__(self, cells: Iterable[str | None] = ()) -> None:
        # Each block's cells as one text, under the block's range of rows.
        self._blocks: dict[range, str] = {}
        self._count = 0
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
            self._count = rows.stop

    def blocks(self, start: int, stop: int) -> Iterator[list[str | None]]:
        """The cells from row `start` up to row `stop`, in a list for each block."""
        for rows, text in self._blocks.items():
            if rows.start < stop and start < rows.stop:
                cells = text.split("\0")[max(start - rows.start, 0) : stop - rows.start]
                yield [cell or None for cell in cells] if "" in cells else [*cells]

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str | None]:
        return chain.from_iterable(self.blocks(0, self._count))
