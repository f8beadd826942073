"""Writing of a Cloud Optimized GeoTIFF, tile by tile. A tile with no data takes no space and no time.

GDAL's own driver reads the whole bounding box for its overviews. On a full disk it crashes or silently
truncates the file. So GDAL only encodes the georeferencing and the tags, and Python writes the file.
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
_MAX_CACHED_BYTES = 16 << 20
_SUBFILE, _WIDTH, _HEIGHT, _COMPRESSION, _SAMPLES, _PREDICTOR, _NO_DATA = 254, 256, 257, 259, 277, 317, 42113
_TILE_WIDTH, _TILE_HEIGHT, _OFFSETS, _LENGTHS = 322, 323, 324, 325
_STRIP_TAGS, _FIRST_GEOTIFF_TAG = (273, 278, 279), 33550
_DEFLATE, _FLOATING_POINT = 8, 3
# GDAL reads the layout from this text after the signature. Each block has four extra bytes on either side.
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
    """Write the file. `one_cell` is a GeoTIFF with the header, and `read` returns each compressed block."""
    # The smallest overview comes first.
    in_order = {each: sizes_bytes[each] for each in sorted(sizes_bytes, key=lambda at: (-at.level, at))}
    with path.open("wb") as file:
        file.write(_front(first_directory(one_cell), level_shapes(shape), in_order))
        cached_bytes = 0
        for data in map(read, in_order):
            file.writelines((struct.pack("<I", len(data)), data, data[-4:]))
            if (cached_bytes := cached_bytes + len(data)) > _MAX_CACHED_BYTES:
                _drop_from_cache(file)
                cached_bytes = 0


def _drop_from_cache(file: BinaryIO) -> None:
    """Free the file's page cache for reuse. On a virtual machine, new memory can be slower than writing."""
    if sys.platform == "linux":
        file.flush()
        os.fsync(file.fileno())
        with suppress(OSError):
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def _block_tables(
    shapes: list[tuple[int, int]], bands: int, sizes_bytes: Mapping[Block, int]
) -> tuple[list[IntArray], int]:
    """Return each level's block offsets and lengths, and the total size. Offsets start at the first block."""
    tables: list[IntArray] = [
        np.zeros((2, bands, -(-height // TILE), -(-width // TILE)), np.int64) for height, width in shapes
    ]
    offset = 0
    for (level, row, col, band), length in sizes_bytes.items():
        tables[level][:, band, row, col] = offset + 4, length
        offset += length + 8
    return tables, offset


def _front(
    header: dict[int, TiffEntry], shapes: list[tuple[int, int]], sizes_bytes: Mapping[Block, int]
) -> bytes:
    """Return the bytes that come before the blocks."""
    tables, data_bytes = _block_tables(shapes, int.from_bytes(header[_SAMPLES].data, "little"), sizes_bytes)
    packing = {_COMPRESSION: _DEFLATE, _PREDICTOR: _FLOATING_POINT, _TILE_WIDTH: TILE, _TILE_HEIGHT: TILE}
    full = {tag: each for tag, each in header.items() if tag not in _STRIP_TAGS}
    full |= {tag: TiffEntry.of(SHORT, value) for tag, value in packing.items()}
    overview = {tag: each for tag, each in full.items() if tag < _FIRST_GEOTIFF_TAG or tag == _NO_DATA}
    overview[_SUBFILE] = TiffEntry.of(LONG, 1)

    def laid_out(is_big: bool, data_at: int) -> bytes:
        front = signature(is_big, len(signature(is_big, 0) + _GHOST)) + _GHOST
        for level, ((height, width), (offsets, lengths)) in enumerate(zip(shapes, tables, strict=True)):
            entries = (overview if level else full) | {
                _WIDTH: TiffEntry.of(LONG, width),
                _HEIGHT: TiffEntry.of(LONG, height),
                _OFFSETS: TiffEntry.of(LONG8 if is_big else LONG, np.where(lengths, offsets + data_at, 0)),
                _LENGTHS: TiffEntry.of(LONG, lengths),
            }
            front += directory(entries, len(front), level == len(shapes) - 1, is_big)
        return front

    is_big = len(laid_out(True, 0)) + data_bytes > _MOST_TIFF_BYTES
    return laid_out(is_big, len(laid_out(is_big, 0)))
