"""Reading of zip files, with a limit on their unpacked size."""

import zipfile
from collections.abc import Iterator
from pathlib import Path

from ..errors import FileError, LimitError
from ..limits import MAX_UNPACKED_BYTES
from .encoding import BLOCK_BYTES


def zip_members(path: Path) -> list[str]:
    """Return the names of the files in a zip, without the hidden files that macOS adds."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, OSError) as error:
        raise FileError(
            f"'{path}' is damaged or is not a zip file ({error}). Save or download it again."
        ) from error
    unpacked_bytes = sum(member.file_size for member in members)
    if unpacked_bytes > MAX_UNPACKED_BYTES:
        raise LimitError(
            f"'{path}' unpacks to {unpacked_bytes / 2**30:.1f} GiB, which is above the limit of "
            f"{MAX_UNPACKED_BYTES / 2**30:g} GiB for an archive. Unpack it and use the unpacked files."
        )
    names = (member.filename for member in members if not member.is_dir())
    return [name for name in names if not name.startswith("__MACOSX") and not Path(name).name.startswith(".")]


def member_blocks(path: Path, name: str) -> Iterator[bytes]:
    """Yield one file of a zip in blocks. Call `zip_members` first, to check the unpacked size."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open(name) as member:
            while block := member.read(BLOCK_BYTES):
                yield block
    except Exception as error:  # each compression method has errors of its own
        raise FileError(
            f"'{name}' in '{path}' cannot be unpacked ({error}). Save or download the archive again."
        ) from error


def read_member(path: Path, name: str) -> bytearray:
    """Return the contents of one file of a zip. Call `zip_members` first, to check the unpacked size."""
    data = bytearray()
    for block in member_blocks(path, name):
        data += block
    return data
