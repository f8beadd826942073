"""The format of a map's tiles in its store."""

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
    """Return the entries for the tiles of one square, each indexed by band, row and column.

    Compressed tiles also get their overview tile.
    """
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
    """Return the entries of an overview tile, from the compressed tiles below it."""
    found: Entries = {}
    for name in dict.fromkeys(entry.name for entry in below):
        own = [entry for entry in below if entry.name == name]
        tile = overview_of({entry.key: decompressed(below[entry])[None] for entry in own})
        found |= _entries(own[0].kind + 1, parent_of(own[0].key), [name], compressed(tile))
    return found


def band_in(entry: TileKey, data: bytes) -> FloatArray:
    """Return one band of a finished tile, indexed by row and column."""
    return np.frombuffer(data, np.float32).reshape(TILE, TILE) if entry.kind == PLAIN else decompressed(data)


def unfinished_entries(tiles: Mapping[Key, Planes]) -> Entries:
    """Return the entries for tiles into which more cells will be merged."""
    return {
        TileKey(UNFINISHED, *key, name): values.tobytes()
        for key, planes in tiles.items()
        for name, values in planes.items()
    }


def plane_in(data: bytes) -> FloatArray:
    """Return one plane of an unfinished tile, in single or double precision."""
    return np.frombuffer(data, f"f{len(data) // TILE**2}").copy()
