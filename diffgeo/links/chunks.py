"""Division of the links into groups that are computed together."""

import numpy as np

from ..arrays import IntArray, run_starts
from ..terrain.geodesic import Routes

# Samples per NumPy call: enough to make Python's overhead small, and few enough for the processor's cache.
_CHUNK_SAMPLES = 400_000
# Links are grouped in squares with sides of this many steps, so that their DEM blocks stay in the cache.
_SQUARE_STEPS = 4096
# Links are reordered only within a window of rows. A larger window needs less padding, but keeps more results
# in memory.
_SMALLEST_WINDOW, _LARGEST_WINDOW = 4096, 49_152


def windows_of(count: int) -> list[slice]:
    """Return the windows: ranges of rows whose results are completed one after another.

    The windows get shorter toward the end, because no computation overlaps the writing of the last one.
    """
    windows, start = [], 0
    while (left := count - start) > 0:
        size = min(left * 3 // 4, _LARGEST_WINDOW) if left >= 4 * _SMALLEST_WINDOW else left
        windows.append(slice(start, start + size))
        start += size
    return windows


def chunks_of(routes: Routes, counts: IntArray, is_slow: bool) -> list[IntArray]:
    """Return groups of links that are close together and of similar length, to keep the padding small."""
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
