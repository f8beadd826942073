"""Detection of file names that the operating system does not allow."""

import ctypes
import os
import re
import sys
from pathlib import Path

from ..errors import FileError
from .drafts import DRAFT_PATH_CHARACTERS

_IS_WINDOWS = sys.platform == "win32"
# Windows would accept a colon, and write a hidden stream of another file.
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*\x00-\x1f]')
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]) *(\.|$)", re.IGNORECASE)
# A sidecar file's name is longer than the main file's name, at most by `.aux.xml`.
_SIDECAR_CHARACTERS = 8
_LONGEST_NAME = 255 - _SIDECAR_CHARACTERS
_LONGEST_WINDOWS_PATH = 259 - _SIDECAR_CHARACTERS - DRAFT_PATH_CHARACTERS


def check_name(file: Path) -> None:
    """Raise `FileError` if no output can have this name. The disk is not touched."""
    if fault := (_windows_fault if _IS_WINDOWS else _posix_fault)(file):
        raise FileError(f"'{file}' cannot be written, because {fault}.")


def _posix_fault(file: Path) -> str | None:
    if "\0" in file.name:
        return "its name has a null character. Remove that character"
    # Linux counts bytes, and macOS counts characters.
    is_too_long = len(file.name if sys.platform == "darwin" else os.fsencode(file.name)) > _LONGEST_NAME
    return "its name is too long. Choose a shorter name" if is_too_long else None


def _windows_fault(file: Path) -> str | None:
    if found := _NOT_ON_WINDOWS.search(file.name):
        return f"Windows does not allow {found[0]!r} in a file name. Remove that character"
    if device := _DEVICE.match(file.name):
        return f"Windows reserves the name '{device[1]}' for a device. Choose another name"
    if file.name.endswith((".", " ")):
        return "a file name on Windows cannot end in a dot or a space. Remove that character"
    if _utf16_length(file.name) > _LONGEST_NAME:
        return "its name is too long. Choose a shorter name"
    path = str(file.absolute())
    if _utf16_length(path) > _LONGEST_WINDOWS_PATH and not (path.startswith("\\\\?\\") or _has_long_paths()):
        return (
            f"its full path has more than {_LONGEST_WINDOWS_PATH} characters. Choose a shorter name or "
            "folder, or enable long paths in Windows"
        )
    return None


def _utf16_length(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def _has_long_paths() -> bool:
    """Both a setting of Windows and the running program must allow them."""
    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "RtlAreLongPathsEnabled"):
        # Only the lowest byte of the result is set.
        return bool(ctypes.windll.ntdll.RtlAreLongPathsEnabled() & 0xFF)
    return False
