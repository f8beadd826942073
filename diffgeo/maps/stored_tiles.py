"""How a map's tiles lie in its store."""

import json
from collections.abc import Mapping, Sequence

import numpy as np

from ..arrays import FloatArray
from ..files.raster.interface import TILE
from ..files.raster.tiles import Key, compressed, decompressed, overview_of, parent_of
from ..files.tile_store import TileKey
from .best_server import Planes
from .cell_counts import cell_counts

Entries = dict[TileKey, bytes]

# The kinds of entry. From 0 up, a kind is a level of the GeoTIFF, and its entries are compressed bands.
PLAIN, COUNTS, UNFINISHED = -1, -2, -3


def _entries(kind: int, key: Key, names: Sequence[str], data: Sequence[bytes]) -> Entries:
    return {TileKey(kind, *key, name): each for name, each in zip(names, data, strict=True)}


def finished_entries(tiles: Mapping[Key, FloatArray], names: Sequence[str], is_compressed: bool) -> Entries:
    """Of the tiles of one square, each by band, row and column. If compressed, they get their overview."""
    found: Entries = {}
    for key, tile in tiles.items():
        found[TileKey(COUNTS, *key, "")] = json.dumps(
            cell_counts(dict(zip(names, tile, strict=True)))
        ).encode()
        if is_compressed:
            found |= _entries(0, key, names, compressed(tile))
        else:
            found |= _entries(PLAIN, key, names, [band.tobytes() for band in tile])
    if tiles and is_compressed:
        found |= _entries(1, parent_of(next(iter(tiles))), names, compressed(overview_of(tiles)))
    return found


def overview_entries(below: Mapping[TileKey, bytes]) -> Entries:
    """A tile of an overview, from the compressed tiles under it."""
    found: Entries = {}
    for name in dict.fromkeys(entry.name for entry in below):
        own = [entry for entry in below if entry.name == name]
        tile = overview_of({entry.key: decompressed(below[entry])[None] for entry in own})
        found |= _entries(own[0].kind + 1, parent_of(own[0].key), [name], compressed(tile))
    return found


def band_in(entry: TileKey, data: bytes) -> FloatArray:
    """One band of a finished tile, by row and column."""
    return np.frombuffer(data, np.float32).reshape(TILE, TILE) if entry.kind == PLAIN else decompressed(data)


def unfinished_entries(tiles: Mapping[Key, Planes]) -> Entries:
    """Of tiles that more cells will be merged into."""
    return {
        TileKey(UNFINISHED, *key, name): values.tobytes()
        for key, planes in tiles.items()
        for name, values in planes.items()
    }


def plane_in(data: bytes) -> FloatArray:
    """One of those planes, which are in single or double precision."""
    return np.frombuffer(data, f"f{len(data) // TILE**2}").copy()
