"""Whether another process has the same terrain. With other files, its results would differ in silence."""

import zlib
from collections.abc import Iterable
from pathlib import Path

from ..errors import DemError

Marks = frozenset[tuple[str, str]]
_SAMPLE_BYTES = 16_384


def marks_of(names: Iterable[str]) -> Marks:
    """Each file's name, with its size and a checksum of its middle; the whole would take too long."""
    return frozenset((Path(name).name, _mark(Path(name))) for name in names)


def _mark(file: Path) -> str:
    try:
        size = file.stat().st_size
        with file.open("rb") as stream:
            stream.seek(size // 2)
            return f"{size}:{zlib.crc32(stream.read(_SAMPLE_BYTES))}"
    except OSError:  # one of GDAL's own names, such as a member of an archive
        return ""


def check_same(first: Marks, found: Marks) -> None:
    if differing := sorted(first ^ found):
        name = differing[0][0]
        state = (
            "is new" if name not in dict(first) else "is missing" if name not in dict(found) else "differs"
        )
        raise DemError(f"Its files are not those that were first opened: '{name}' {state}.")
