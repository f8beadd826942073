"""The tiles of a GeoTIFF: their compression, and their overviews."""

import zlib
from collections.abc import Iterable, Mapping

import numpy as np

from ...arrays import FloatArray
from .interface import TILE

# A tile's row and column.
Key = tuple[int, int]


def level_shapes(shape: tuple[int, int]) -> list[tuple[int, int]]:
    """Return the shape of a raster (level 0), and of each overview down to a single tile."""
    shapes = [shape]
    while len(shapes) < 2 or max(shapes[-1]) > TILE:
        shapes.append((-(-shapes[-1][0] // 2), -(-shapes[-1][1] // 2)))
    return shapes


def parent_of(tile: Key) -> Key:
    """Return the tile of the next overview that covers this tile."""
    return tile[0] // 2, tile[1] // 2


def by_parent(tiles: Iterable[Key]) -> dict[Key, list[Key]]:
    """Group tiles by the tile of the next overview that covers them."""
    children: dict[Key, list[Key]] = {}
    for tile in sorted(tiles):
        children.setdefault(parent_of(tile), []).append(tile)
    return children


def overview_of(children: Mapping[Key, FloatArray]) -> FloatArray:
    """Return an overview tile from every second cell of up to four tiles. Axes are band, row and column."""
    half = TILE // 2
    tile = np.full((len(next(iter(children.values()))), 2, half, 2, half), np.nan, np.float32)
    for (row, col), child in children.items():
        tile[:, row % 2, :, col % 2] = child[:, ::2, ::2]
    return tile.reshape(-1, TILE, TILE)


def compressed(tile: FloatArray) -> list[bytes]:
    """Compress each band, using TIFF's floating-point predictor.

    The predictor orders the bytes of each row by significance, and then stores their differences.
    """
    by_significance = tile.astype("<f4", copy=False).view(np.uint8).reshape(-1, TILE, TILE, 4)[..., ::-1]
    rows = by_significance.swapaxes(2, 3).reshape(-1, TILE, 4 * TILE)
    rows[..., 1:] -= rows[..., :-1].copy()
    # On such bytes, run-length encoding compresses as well as a full search, in a third of the time.
    packers = [zlib.compressobj(1, strategy=zlib.Z_RLE) for _ in rows]
    return [each.compress(band.data) + each.flush() for each, band in zip(packers, rows, strict=True)]


def decompressed(block: bytes) -> FloatArray:
    """Return one band of a tile, by row and column."""
    steps = np.frombuffer(zlib.decompress(block, bufsize=4 * TILE**2), np.uint8).reshape(TILE, 4 * TILE)
    by_significance = steps.cumsum(axis=1, dtype=np.uint8).reshape(TILE, 4, TILE)
    cells = np.empty((TILE, TILE, 4), np.uint8)
    for byte in range(4):
        cells[..., 3 - byte] = by_significance[:, byte]
    return cells.view("<f4")[..., 0]
