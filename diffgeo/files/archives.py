"""Zip files, with a limit on what they unpack to."""

import zipfile
from collections.abc import Iterator
from pathlib import Path

from ..errors import FileError, LimitError
from ..limits import MAX_UNPACKED_BYTES
from .encoding import BLOCK_BYTES


def zip_members(path: Path) -> list[str]:
    """Names of the files in a zip, without the litter that macOS adds."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, OSError) as error:
        raise FileError(
            f"'{path}' is damaged or not a zip file ({error}): save or download it again."
        ) from error
    unpacked_bytes = sum(member.file_size for member in members)
    if unpacked_bytes > MAX_UNPACKED_BYTES:
        raise LimitError(
            f"'{path}' unpacks to {unpacked_bytes / 2**30:.1f} GiB, past the limit of "
            f"{MAX_UNPACKED_BYTES / 2**30:g} GiB for an archive: unpack it and give the files themselves."
        )
    names = (member.filename for member in members if not member.is_dir())
    return [name for name in names if not name.startswith("__MACOSX") and not Path(name).name.startswith(".")]


def member_blocks(path: Path, name: str) -> Iterator[bytes]:
    """One file of a zip that `zip_members` has passed, a block at a time."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open(name) as member:
            while block := member.read(BLOCK_BYTES):
                yield block
    except Exception as error:  # each compression method has errors of its own
        raise FileError(
            f"'{name}' in '{path}' cannot be unpacked ({error}): save or download it again."
        ) from error


def read_member(path: Path, name: str) -> bytearray:
    """The whole of such a file."""
    data = bytearray()
    for block in member_blocks(path, name):
        data += block
    return data
