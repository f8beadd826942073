"""The bands of a map. They are stored in tiles, and are converted to whole arrays only on request."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from contextlib import closing
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import FloatArray, IntArray, run_starts
from ..errors import LimitError
from ..files.raster.cog import Block, write_cog
from ..files.raster.interface import TILE
from ..files.raster.tiles import Key, by_parent, level_shapes
from ..files.tile_store import TileKey, TileStore
from ..limits import MAX_ARRAY_CELLS
from ..parallel import in_threads
from .cell_counts import cell_counts
from .stored_tiles import COUNTS, PLAIN, Entries, band_in, finished_entries, overview_entries


def _slices(key: Key) -> tuple[slice, slice]:
    return slice(key[0] * TILE, (key[0] + 1) * TILE), slice(key[1] * TILE, (key[1] + 1) * TILE)


class Bands(MutableMapping[str, FloatArray]):
    """Float32 arrays by name, with NaN for no-data. A change to an array affects all later outputs."""

    def __init__(
        self, shape: tuple[int, int], store: TileStore, bands: Mapping[str, FloatArray | None]
    ) -> None:
        """The bands whose value is None are read from `store`."""
        self.shape, self.store, self._bands = shape, store, dict(bands)
        self._names_stored = list(bands)
        self._stored = {(row, col): kind for kind, row, col, _ in store.sizes_bytes if kind in (0, PLAIN)}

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
        if (band := self._bands[name]) is not None:
            return band
        if (cells := self.shape[0] * self.shape[1]) > MAX_ARRAY_CELLS:
            raise LimitError(
                f"As one array, {name} would have {cells:,} cells, which exceeds the limit of "
                f"{MAX_ARRAY_CELLS:,}. Use values_at(), or write() the map and read a window of the file."
            )
        whole = np.full(self.shape, np.nan, np.float32)
        for key in self._stored:
            part = whole[_slices(key)]
            part[:] = self._from_store(key, name)[: part.shape[0], : part.shape[1]]
        self._bands[name] = whole
        return whole

    def tile_keys(self) -> list[Key]:
        """Return the keys of the tiles that can contain data, row by row."""
        keys = set(self._stored)
        for whole in (each for each in self._bands.values() if each is not None):
            others = set(product(*(range(-(-size // TILE)) for size in self.shape))) - keys
            keys |= {(row, col) for row, col in others if not np.isnan(whole[_slices((row, col))]).all()}
        return sorted(keys)

    def tile(self, key: Key, names: Sequence[str]) -> FloatArray:
        """Return some bands of one tile, indexed by band, row and column."""
        found = np.full((len(names), TILE, TILE), np.nan, np.float32)
        for into, name in zip(found, names, strict=True):
            if (band := self._bands[name]) is not None:
                part = band[_slices(key)]
                into[: part.shape[0], : part.shape[1]] = part
            elif key in self._stored:
                into[:] = self._from_store(key, name)
        return found

    def _from_store(self, key: Key, name: str) -> FloatArray:
        entry = TileKey(self._stored[key], *key, name)
        return band_in(entry, self.store.read(entry))

    def _is_as_stored(self) -> bool:
        """Return whether the store is up to date. A band that was returned as an array may have changed."""
        return self._names_stored == list(self._bands) and all(each is None for each in self._bands.values())

    def counts(self) -> dict[str, int]:
        """Return the `cell_counts` of the whole map."""
        names, is_as_stored = list(self._bands), self._is_as_stored()
        total = Counter(cell_counts(dict.fromkeys(names, np.empty(0))))
        for key in self.tile_keys():
            if is_as_stored:
                total.update(json.loads(self.store.read(TileKey(COUNTS, *key, ""))))
            else:
                total.update(cell_counts(dict(zip(names, self.tile(key, names), strict=True))))
        return dict(total)

    def write(self, path: Path, one_cell: bytes) -> None:
        """Write a Cloud Optimized GeoTIFF. `one_cell` is a small GeoTIFF that supplies the header."""
        names = list(self._bands)
        is_ready = self._is_as_stored() and PLAIN not in self._stored.values()
        with closing(TileStore()) as scratch:
            store = self.store if is_ready else self._compressed_into(scratch)
            sizes_bytes = {
                Block(kind, row, col, names.index(name)): size_bytes
                for (kind, row, col, name), size_bytes in store.sizes_bytes.items()
                if kind >= 0
            }
            write_cog(
                path,
                one_cell,
                self.shape,
                sizes_bytes,
                lambda at: store.read(TileKey(*at[:3], names[at.band])),
            )

    def _compressed_into(self, store: TileStore) -> TileStore:
        """Compress the tiles and their overviews into `store`, as the workers do for a large map."""
        names = list(self._bands)

        def entries_over(level: int, keys: list[Key]) -> Entries:
            if level == 0:
                return finished_entries({key: self.tile(key, names) for key in keys}, names, True)
            below = (TileKey(level, *key, name) for key in keys for name in names)
            return overview_entries({entry: store.read(entry) for entry in below})

        keys = self.tile_keys()
        for level in range(len(level_shapes(self.shape)) - 1):
            children = by_parent(keys)
            for entries in in_threads(partial(entries_over, level), list(children.values())):
                store.add(entries)
            keys = list(children)
        return store

    def tiles(self, name: str) -> Iterator[tuple[Key, FloatArray]]:
        """Return the tiles of one band, with their keys."""
        return ((key, self.tile(key, [name])[0]) for key in self.tile_keys())

    def at(self, name: str, row: IntArray, col: IntArray) -> FloatArray:
        """Return a band's values for a flat list of cells."""
        found, tile = np.empty(len(row), np.float32), row // TILE * self.shape[1] + col // TILE
        order = np.argsort(tile, kind="stable")
        for own in np.split(order, run_starts(tile[order])[1:]) if len(row) else ():
            key = int(row[own[0]]) // TILE, int(col[own[0]]) // TILE
            found[own] = self.tile(key, [name])[0, row[own] % TILE, col[own] % TILE]
        return found
