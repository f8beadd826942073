"""The directories of a little-endian TIFF or BigTIFF."""

import struct
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

SHORT, LONG, LONG8 = 3, 4, 16
_BYTES_OF_TYPE = {1: 1, 2: 1, SHORT: 2, LONG: 4, 5: 8, 7: 1, 11: 4, 12: 8, LONG8: 8}


class TiffEntry(NamedTuple):
    """A tag's type and its values."""

    kind: int
    data: bytes

    @classmethod
    def of(cls, kind: int, values: ArrayLike) -> "TiffEntry":
        return cls(kind, np.asarray(values, f"<u{_BYTES_OF_TYPE[kind]}").tobytes())


def first_directory(tiff: bytes) -> dict[int, TiffEntry]:
    """Return the entries of the first directory, by tag. BigTIFF is not supported."""
    (start,), entries = struct.unpack_from("<I", tiff, 4), {}
    for entry_at in start + 2 + 12 * np.arange(struct.unpack_from("<H", tiff, start)[0]):
        tag, kind, count, offset = struct.unpack_from("<HHII", tiff, entry_at)
        size = count * _BYTES_OF_TYPE[kind]
        offset = offset if size > 4 else entry_at + 8
        entries[tag] = TiffEntry(kind, tiff[offset : offset + size])
    return entries


def signature(is_big: bool, first_directory_at: int) -> bytes:
    """Return the first bytes of the file."""
    if is_big:
        return struct.pack("<2sHHHQ", b"II", 43, 8, 0, first_directory_at)
    return struct.pack("<2sHI", b"II", 42, first_directory_at)


def directory(entries: Mapping[int, TiffEntry], start: int, is_last: bool, is_big: bool) -> bytes:
    """Return a directory for the offset `start`, followed by its long values.

    Unless `is_last`, the next directory must follow immediately.
    """
    count, word = ("<Q", "Q") if is_big else ("<H", "I")
    size = struct.calcsize(f"<{word}")
    values_at = start + struct.calcsize(count) + len(entries) * (4 + 2 * size) + size
    table, values = bytearray(struct.pack(count, len(entries))), bytearray()
    for tag, (kind, data) in sorted(entries.items()):
        table += struct.pack(f"<HH{word}", tag, kind, len(data) // _BYTES_OF_TYPE[kind])
        if len(data) <= size:
            table += data.ljust(size, b"\0")
        else:
            table += struct.pack(f"<{word}", values_at + len(values))
            values += data + bytes(len(data) % 2)
    return bytes(table + struct.pack(f"<{word}", 0 if is_last else values_at + len(values)) + values)
