"""The limits of the Shapefile format, and a check that a Shapefile was written completely."""

import itertools
import struct
from collections.abc import Iterable
from pathlib import Path

from .atomic import CUT_SHORT

SHAPEFILE_LETTERS, SHAPEFILE_TEXT_BYTES = 10, 254
_HEADER_BYTES, _INDEX_ENTRY_BYTES, _END_MARK_BYTES = 100, 8, 1


def cut_for_shapefile(text: str) -> str:
    """Return the text truncated to fit a Shapefile's field. Truncated text ends in "..."."""
    data = text.encode()
    return text if len(data) <= SHAPEFILE_TEXT_BYTES else data[:250].decode(errors="ignore") + "..."


def _head_and_size(file: Path) -> tuple[bytes, int]:
    with file.open("rb") as opened:
        return opened.read(_HEADER_BYTES).ljust(_HEADER_BYTES, b"\0"), file.stat().st_size


def check_whole_shapefile(file: Path, count: int, has_crs: bool) -> None:
    """Raise OSError unless each file is as long as its header says. GDAL does not report truncation."""
    shapes, shapes_bytes = _head_and_size(file)
    _, index_bytes = _head_and_size(file.with_suffix(".shx"))
    table, table_bytes = _head_and_size(file.with_suffix(".dbf"))
    (shapes_words,) = struct.unpack_from(">i", shapes, 24)
    rows, table_header_bytes, row_bytes = struct.unpack_from("<IHH", table, 4)
    is_whole = (
        shapes_bytes == 2 * shapes_words
        and index_bytes == _HEADER_BYTES + _INDEX_ENTRY_BYTES * count
        and rows == count
        and table_bytes == table_header_bytes + rows * row_bytes + _END_MARK_BYTES
        and file.with_suffix(".cpg").read_bytes() == b"UTF-8"
        and (not has_crs or file.with_suffix(".prj").read_bytes().endswith(b"]"))
    )
    if not is_whole:
        raise OSError(CUT_SHORT)


def names_as_cut(names: Iterable[str]) -> dict[str, str]:
    """Return the name that GDAL gives each field in a Shapefile.

    A name is truncated to ten characters. If that name is taken, it becomes eight characters and a number.
    """
    cut: dict[str, str] = {}
    for name in names:
        numbered = (f"{name[:8]}{number:_>2}" for number in itertools.count(1))
        cut[name] = next(each for each in itertools.chain([name[:10]], numbered) if each not in cut.values())
    return cut
