"""Bytes to text: the one place where an input file's encoding is decided."""

import codecs
import re
import warnings
from pathlib import Path

from ..errors import DiffgeoWarning, FileError, InputError
from .atomic import PathLike
from .job import note_input

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def existing_file(path: PathLike) -> Path:
    """The path, if a file is there. The running job will not write over it."""
    file = Path(path).expanduser()
    if not file.is_file():
        raise FileError(
            f"'{path}' {'is a folder' if file.is_dir() else 'does not exist'}: check the file's path."
        )
    note_input(file)
    return file


def read_text(path: PathLike, encoding: str | None = None, names_matter: bool = True) -> str:
    """A text file's contents. See `decode`."""
    try:
        return decode(existing_file(path).read_bytes(), Path(path).name, encoding, names_matter)
    except OSError as error:
        raise FileError(f"'{path}' cannot be read ({error.strerror}): check its permissions.") from error


def _stated_encoding(data: bytes) -> str | None:
    head = data[:400]
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if not marked and head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return marked


def decode(data: bytes, label: str, encoding: str | None = None, names_matter: bool = True) -> str:
    """By the byte-order mark, else `encoding`, else an XML declaration, else UTF-8, else Windows-1252.

    That last one is a guess, which spoils no number but may spoil names; so it warns if `names_matter`.
    """
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w.-]+)", data[:200], re.IGNORECASE)
    chosen = _stated_encoding(data) or encoding or (declared[1].decode() if declared else None)
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError as error:
        raise InputError(
            f"'{chosen}' is not an encoding: use a name like utf-8, cp1252 or cp1251."
        ) from error
    except UnicodeDecodeError as error:
        if chosen:
            raise FileError(
                f"'{label}' is not {chosen} text at byte {error.start}: save it as UTF-8."
            ) from error
        text = data.decode("cp1252", "replace")
        if names_matter and "\0" not in text:
            message = (
                f"'{label}' is not UTF-8, so it was read as Windows-1252. If names look wrong, "
                "give its code page with `encoding`, like cp1251."
            )
            warnings.warn(message, DiffgeoWarning, stacklevel=2)
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise FileError(f"'{label}' is not a text file: save it as CSV, or end its name as its format does.")
    return text
