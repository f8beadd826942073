"""A map's bands. They lie in tiles, and one becomes a whole array only when it is asked for as that."""

from collections.abc import Callable, Iterator, Mapping, MutableMapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from ..arrays import FloatArray, IntArray, run_starts
from ..errors import LimitError
from ..files.raster.cog import Key
from ..files.raster.interface import TILE
from ..files.tile_store import Planes, TileStore
from ..limits import MAX_ARRAY_CELLS


def _slices(key: Key) -> tuple[slice, slice]:
    return slice(key[0] * TILE, (key[0] + 1) * TILE), slice(key[1] * TILE, (key[1] + 1) * TILE)


class Bands(MutableMapping[str, FloatArray]):
    """Float32 arrays by name, with NaN for no-data. A change to a whole array shows in all that follows."""

    def __init__(
        self,
        shape: tuple[int, int],
        store: TileStore,
        bands: Mapping[str, Callable[[Planes], FloatArray] | FloatArray],
    ) -> None:
        self.shape, self.store, self._bands = shape, store, dict(bands)

    @classmethod
    def of(cls, shape: tuple[int, int], arrays: Mapping[str, FloatArray]) -> "Bands":
        return cls(shape, TileStore(), arrays)

    def __reduce__(self) -> tuple[Any, ...]:
        return Bands.of, (self.shape, dict(self))

    def __iter__(self) -> Iterator[str]:
        return iter(list(self._bands))

    def __len__(self) -> int:
        return len(self._bands)

    def __contains__(self, name: object) -> bool:
        return name in self._bands

    def __setitem__(self, name: str, values: FloatArray) -> None:
        self._bands[name] = values

    def __delitem__(self, name: str) -> None:
        del self._bands[name]

    def __getitem__(self, name: str) -> FloatArray:
        if not callable(band := self._bands[name]):
            return band
        if (cells := self.shape[0] * self.shape[1]) > MAX_ARRAY_CELLS:
            raise LimitError(
                f"As one array, {name} would have {cells:,} cells, past the limit of {MAX_ARRAY_CELLS:,}: "
                "use values_at(), or write() the map and read a window of it."
            )
        whole = np.full(self.shape, np.nan, np.float32)
        for key in self.store.keys:
            part = whole[_slices(key)]
            part[:] = self.tile(key, [name])[0, : part.shape[0], : part.shape[1]]
        self._bands[name] = whole
        return whole

    def tile_keys(self) -> list[Key]:
        """Of the tiles that can hold data, row by row."""
        keys = set(self.store.keys)
        for whole in (each for each in self._bands.values() if not callable(each)):
            others = set(product(*(range(-(-size // TILE)) for size in self.shape))) - keys
            keys |= {(row, col) for row, col in others if not np.isnan(whole[_slices((row, col))]).all()}
        return sorted(keys)

    def tile(self, key: Key, names: Sequence[str]) -> FloatArray:
        """Some bands of one tile, by band, row and column."""
        found = np.full((len(names), TILE, TILE), np.nan, np.float32)
        planes = self.store.read(key) if key in self.store.keys else None
        for into, band in zip(found, map(self._bands.__getitem__, names), strict=True):
            if not callable(band):
                part = band[_slices(key)]
                into[: part.shape[0], : part.shape[1]] = part
            elif planes:
                into[:] = band(planes).reshape(TILE, TILE)
        return found

    def tiles(self, name: str) -> Iterator[tuple[Key, FloatArray]]:
        """One band, tile by tile."""
        return ((key, self.tile(key, [name])[0]) for key in self.tile_keys())

    def at(self, name: str, row: IntArray, col: IntArray) -> FloatArray:
        """A band's values in a flat list of cells."""
        found, tile = np.empty(len(row), np.float32), row // TILE * self.shape[1] + col // TILE
        order = np.argsort(tile, kind="stable")
        for own in np.split(order, run_starts(tile[order])[1:]) if len(row) else ():
            key = int(row[own[0]]) // TILE, int(col[own[0]]) // TILE
            found[own] = self.tile(key, [name])[0, row[own] % TILE, col[own] % TILE]
        return found
