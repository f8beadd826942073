"""A cache of limited size for square blocks of heights."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable

import numpy as np

from ..arrays import FloatArray, IntArray
from .cell_window import CellWindow

BLOCK_BITS = 8
BLOCK = 1 << BLOCK_BITS
# A block repeats the first column and row of its neighbours, so that the four cells around any point are in
# one block.
SIDE = BLOCK + 1
CACHE_BYTES = 128 << 20


class BlockCache:
    """The most recently used blocks. Threads can share the cache."""

    def __init__(self, limit_bytes: int = CACHE_BYTES) -> None:
        self._capacity = max(limit_bytes // (SIDE * SIDE * 4), 1)
        self._blocks: OrderedDict[Hashable, FloatArray] = OrderedDict()
        self._lock = threading.Lock()
        # The blocks that were last concatenated: their grid, their keys and their cells.
        self.recent: tuple[object, IntArray, FloatArray] = None, np.empty(0, np.int64), np.empty(0)
        self.recent_window: tuple[object, CellWindow | None] = None, None

    def get(self, key: Hashable, build: Callable[[], FloatArray]) -> FloatArray:
        with self._lock:
            if key not in self._blocks:
                self._blocks[key] = build()
                if len(self._blocks) > self._capacity:
                    self._blocks.popitem(last=False)
            self._blocks.move_to_end(key)
            return self._blocks[key]
