"""Which links are worked out together."""

import numpy as np

from ..arrays import IntArray, run_starts
from ..terrain.geodesic import Routes

# Samples in one NumPy call: enough to dwarf Python's share, few enough to stay in the processor's cache.
_CHUNK_SAMPLES = 400_000
# Links are taken by squares of this many steps, so that the blocks that they need stay in the cache.
_SQUARE_STEPS = 4096
# Links are reordered only within a window of the layer. A larger one has less padding, and more results wait.
_SMALLEST_WINDOW, _LARGEST_WINDOW = 4096, 49_152


def windows_of(count: int) -> list[slice]:
    """Runs of rows whose results are finished one after another.

    They get shorter toward the end, since no computing is left to overlap the writing of the last one.
    """
    windows, start = [], 0
    while (left := count - start) > 0:
        size = min(left * 3 // 4, _LARGEST_WINDOW) if left >= 4 * _SMALLEST_WINDOW else left
        windows.append(slice(start, start + size))
        start += size
    return windows


def chunks_of(routes: Routes, counts: IntArray, is_slow: bool) -> list[IntArray]:
    """Links that lie close together and are about equally long, so that few samples are padding."""
    if not len(routes):
        return []
    square_deg = _SQUARE_STEPS * float(np.median(routes.distance_m / counts)) / 111_195
    squares = (np.floor(routes.tx_lat / square_deg) * 2**31 + np.floor(routes.tx_lon / square_deg)).astype(
        np.int64
    )
    order = np.lexsort((-counts, squares))
    chunks: list[IntArray] = []
    for square in np.split(order, run_starts(squares[order])[1:]):
        start = 0
        while start < len(square):
            size = 1 if is_slow else max(_CHUNK_SAMPLES // int(counts[square[start]] + 1), 1)
            chunks.append(square[start : start + size])
            start += size
    return chunks
