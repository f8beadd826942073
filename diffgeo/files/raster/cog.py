"""A Cloud Optimized GeoTIFF, written tile by tile. A tile with no data takes no room and no time.

GDAL's own driver reads the whole bounding box for its overviews, and on a full disk it crashes or cuts the
file in silence. So GDAL only encodes the place, the CRS and the tags, and Python writes the file.
"""

import struct
import tempfile
import zlib
from collections.abc import Callable, Collection, Iterator
from itertools import islice, product
from pathlib import Path
from typing import IO

import numpy as np

from ...arrays import FloatArray, IntArray
from ...parallel import in_threads
from .interface import TILE
from .tiff import LONG, LONG8, SHORT, Entry, directory, first_directory, signature

# A tile's row and column.
Key = tuple[int, int]
# By overview level, and then by key and band: a block's place in the spool, and its length.
_Index = list[dict[tuple[Key, int], tuple[int, int]]]

_MOST_TIFF_BYTES = (1 << 32) - 1
_TILES_AT_ONCE = 24
_SPOOL_IN_MEMORY_BYTES = 32 << 20
_SUBFILE, _WIDTH, _HEIGHT, _COMPRESSION, _SAMPLES, _PREDICTOR, _NO_DATA = 254, 256, 257, 259, 277, 317, 42113
_TILE_WIDTH, _TILE_HEIGHT, _OFFSETS, _LENGTHS = 322, 323, 324, 325
_OF_STRIPS, _FIRST_OF_GEOTIFF = (273, 278, 279), 33550
_DEFLATE, _FLOATING_POINT = 8, 3
# What GDAL looks for after the signature, to know the layout. Each block then has four bytes on either side.
_LAYOUT = (
    b"LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"
    b"BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
)
_GHOST = b"GDAL_STRUCTURAL_METADATA_SIZE=%06d bytes\n%s\0" % (len(_LAYOUT), _LAYOUT)


def write_cog(
    path: Path,
    one_cell: bytes,
    shape: tuple[int, int],
    keys: Collection[Key],
    read: Callable[[Key], FloatArray],
) -> None:
    """`one_cell` is a GeoTIFF with the header. `read` gives all bands of the tile with one of these keys."""
    shapes = [shape]
    while len(shapes) < 2 or max(shapes[-1]) > TILE:
        shapes.append((-(-shapes[-1][0] // 2), -(-shapes[-1][1] // 2)))
    # The smallest overview has to come first, and is known last.
    with (
        tempfile.SpooledTemporaryFile(_SPOOL_IN_MEMORY_BYTES, dir=str(path.parent)) as spool,
        path.open("wb") as file,
    ):
        index = _spooled(_pyramid(keys, read, len(shapes)), len(shapes), spool)
        file.write(_front(first_directory(one_cell), shapes, index))
        for blocks in reversed(index):
            for _, (start, length) in sorted(blocks.items()):
                spool.seek(start)
                block = spool.read(length)
                file.write(struct.pack("<I", length) + block + block[-4:])


def _pyramid(
    keys: Collection[Key], read: Callable[[Key], FloatArray], levels: int
) -> Iterator[tuple[int, Key, FloatArray]]:
    """Each tile of each level, depth first so that few are held. An overview takes every other cell."""
    present = [{(row >> level, col >> level) for row, col in keys} for level in range(levels)]

    def down_from(level: int, key: Key) -> Iterator[tuple[int, Key, FloatArray]]:
        if not level:
            yield 0, key, read(key)
            return
        tile, half = None, TILE // 2
        for down, across in product((0, 1), repeat=2):
            if (child := (2 * key[0] + down, 2 * key[1] + across)) in present[level - 1]:
                for found in down_from(level - 1, child):
                    yield found
                tile = np.full(found[2].shape, np.nan, np.float32) if tile is None else tile
                tile[:, down * half :, across * half :][:, :half, :half] = found[2][:, ::2, ::2]
        if tile is not None:
            yield level, key, tile

    for key in present[-1]:
        yield from down_from(levels - 1, key)


def _compressed(tile: FloatArray) -> list[bytes]:
    """Each band under TIFF's predictor for floats: a row's bytes by significance, and then their steps."""
    by_significance = tile.astype("<f4", copy=False).view(np.uint8).reshape(-1, TILE, TILE, 4)[..., ::-1]
    rows = by_significance.swapaxes(2, 3).reshape(-1, TILE, 4 * TILE)
    rows[..., 1:] -= rows[..., :-1].copy()
    # On such bytes, looking only for runs packs as well as a full search, in a third of the time.
    packers = [zlib.compressobj(1, strategy=zlib.Z_RLE) for _ in rows]
    return [each.compress(band.data) + each.flush() for each, band in zip(packers, rows, strict=True)]


def _spooled(tiles: Iterator[tuple[int, Key, FloatArray]], levels: int, spool: IO[bytes]) -> _Index:
    index: _Index = [{} for _ in range(levels)]
    while some := list(islice(tiles, _TILES_AT_ONCE)):
        for (level, key, _), blocks in zip(
            some, in_threads(_compressed, [each[2] for each in some]), strict=True
        ):
            for band, block in enumerate(blocks):
                index[level][key, band] = spool.tell(), spool.write(block)
    return index


def _block_tables(shapes: list[tuple[int, int]], bands: int, index: _Index) -> tuple[list[IntArray], int]:
    """For each level, the places of its blocks from the start of all, and their lengths; and the end."""
    tables: list[IntArray] = []
    place = 0
    for (height, width), blocks in zip(reversed(shapes), reversed(index), strict=True):
        table = np.zeros((2, bands, -(-height // TILE), -(-width // TILE)), np.int64)
        for ((row, col), band), (_, length) in sorted(blocks.items()):
            table[:, band, row, col] = place + 4, length
            place += length + 8
        tables.append(table)
    return tables[::-1], place


def _front(header: dict[int, Entry], shapes: list[tuple[int, int]], index: _Index) -> bytes:
    """All that comes before the blocks."""
    tables, data_bytes = _block_tables(shapes, int.from_bytes(header[_SAMPLES].data, "little"), index)
    packing = {_COMPRESSION: _DEFLATE, _PREDICTOR: _FLOATING_POINT, _TILE_WIDTH: TILE, _TILE_HEIGHT: TILE}
    full = {tag: each for tag, each in header.items() if tag not in _OF_STRIPS}
    full |= {tag: Entry.of(SHORT, value) for tag, value in packing.items()}
    overview = {tag: each for tag, each in full.items() if tag < _FIRST_OF_GEOTIFF or tag == _NO_DATA}
    overview[_SUBFILE] = Entry.of(LONG, 1)

    def laid_out(is_big: bool, data_at: int) -> bytes:
        front = signature(is_big, len(signature(is_big, 0) + _GHOST)) + _GHOST
        for level, ((height, width), (places, lengths)) in enumerate(zip(shapes, tables, strict=True)):
            entries = (overview if level else full) | {
                _WIDTH: Entry.of(LONG, width),
                _HEIGHT: Entry.of(LONG, height),
                _OFFSETS: Entry.of(LONG8 if is_big else LONG, np.where(lengths, places + data_at, 0)),
                _LENGTHS: Entry.of(LONG, lengths),
            }
            front += directory(entries, len(front), level == len(shapes) - 1, is_big)
        return front

    is_big = len(laid_out(True, 0)) + data_bytes > _MOST_TIFF_BYTES
    return laid_out(is_big, len(laid_out(is_big, 0)))
