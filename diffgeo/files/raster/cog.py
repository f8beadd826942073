"""A Cloud Optimized GeoTIFF, written tile by tile. A tile with no data takes no room and no time.

GDAL's own driver reads the whole bounding box for its overviews, and on a full disk it crashes or cuts the
file in silence. So GDAL only encodes the place, the CRS and the tags, and Python writes the file.
"""

import os
import struct
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from ...arrays import IntArray
from .interface import TILE
from .tiff import LONG, LONG8, SHORT, TiffEntry, directory, first_directory, signature
from .tiles import level_shapes

_MOST_TIFF_BYTES = (1 << 32) - 1
_MOST_CACHED_BYTES = 16 << 20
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


class Block(NamedTuple):
    """One band of one tile. Level 0 is the raster itself, and the others are its overviews."""

    level: int
    row: int
    col: int
    band: int


def write_cog(
    path: Path,
    one_cell: bytes,
    shape: tuple[int, int],
    sizes_bytes: Mapping[Block, int],
    read: Callable[[Block], bytes],
) -> None:
    """`one_cell` is a GeoTIFF with the header. `read` gives each block that has data, compressed."""
    # The smallest overview comes first.
    in_order = {each: sizes_bytes[each] for each in sorted(sizes_bytes, key=lambda at: (-at.level, at))}
    with path.open("wb") as file:
        file.write(_front(first_directory(one_cell), level_shapes(shape), in_order))
        cached_bytes = 0
        for data in map(read, in_order):
            file.writelines((struct.pack("<I", len(data)), data, data[-4:]))
            if (cached_bytes := cached_bytes + len(data)) > _MOST_CACHED_BYTES:
                _drop_from_cache(file)
                cached_bytes = 0


def _drop_from_cache(file: BinaryIO) -> None:
    """The system then reuses that memory. On a virtual machine, new memory can cost more than the writing."""
    if sys.platform == "linux":
        file.flush()
        os.fsync(file.fileno())
        with suppress(OSError):
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def _block_tables(
    shapes: list[tuple[int, int]], bands: int, sizes_bytes: Mapping[Block, int]
) -> tuple[list[IntArray], int]:
    """For each level, the places of its blocks from the start of all, and their lengths; and the end."""
    tables: list[IntArray] = [
        np.zeros((2, bands, -(-height // TILE), -(-width // TILE)), np.int64) for height, width in shapes
    ]
    place = 0
    for (level, row, col, band), length in sizes_bytes.items():
        tables[level][:, band, row, col] = place + 4, length
        place += length + 8
    return tables, place


def _front(
    header: dict[int, TiffEntry], shapes: list[tuple[int, int]], sizes_bytes: Mapping[Block, int]
) -> bytes:
    """All that comes before the blocks."""
    tables, data_bytes = _block_tables(shapes, int.from_bytes(header[_SAMPLES].data, "little"), sizes_bytes)
    packing = {_COMPRESSION: _DEFLATE, _PREDICTOR: _FLOATING_POINT, _TILE_WIDTH: TILE, _TILE_HEIGHT: TILE}
    full = {tag: each for tag, each in header.items() if tag not in _OF_STRIPS}
    full |= {tag: TiffEntry.of(SHORT, value) for tag, value in packing.items()}
    overview = {tag: each for tag, each in full.items() if tag < _FIRST_OF_GEOTIFF or tag == _NO_DATA}
    overview[_SUBFILE] = TiffEntry.of(LONG, 1)

    def laid_out(is_big: bool, data_at: int) -> bytes:
        front = signature(is_big, len(signature(is_big, 0) + _GHOST)) + _GHOST
        for level, ((height, width), (places, lengths)) in enumerate(zip(shapes, tables, strict=True)):
            entries = (overview if level else full) | {
                _WIDTH: TiffEntry.of(LONG, width),
                _HEIGHT: TiffEntry.of(LONG, height),
                _OFFSETS: TiffEntry.of(LONG8 if is_big else LONG, np.where(lengths, places + data_at, 0)),
                _LENGTHS: TiffEntry.of(LONG, lengths),
            }
            front += directory(entries, len(front), level == len(shapes) - 1, is_big)
        return front

    is_big = len(laid_out(True, 0)) + data_bytes > _MOST_TIFF_BYTES
    return laid_out(is_big, len(laid_out(is_big, 0)))
