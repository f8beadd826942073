"""Reuse of freed memory. Getting new pages from the system for each array takes a sixth of the run time."""

import os
import sys
from functools import cache

import numpy as np

# Just under the largest block that glibc's allocator learns to keep.
_KEPT_BYTES = 31 << 20
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


@cache
def keep_freed_memory() -> None:
    """Make this process keep up to 62 MB for reuse. It has an effect only with glibc."""
    if sys.platform == "linux" and "MALLOC_TRIM_THRESHOLD_" in os.environ:
        # Dask sets this for its workers. It fixes glibc's thresholds, which doubles the time of a map.
        import ctypes

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_M_MMAP_THRESHOLD, _KEPT_BYTES)
            mallopt(_M_TRIM_THRESHOLD, 2 * _KEPT_BYTES)
    np.empty(_KEPT_BYTES, np.uint8)


def use_huge_pages() -> None:
    """Make the heap use huge pages. Call this only in a process that does nothing except diffgeo's work."""
    keep_freed_memory()
    # These arrays now come from the heap, and NumPy requests huge pages for them. Together they are smaller
    # than the amount that glibc keeps.
    _ = [np.empty(_KEPT_BYTES - (1 << 20), np.uint8) for _ in range(2)]
