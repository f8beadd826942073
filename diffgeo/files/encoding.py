"""Decoding of input files. The encoding of every text file is decided here."""

import codecs
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from ..errors import DiffgeoWarning, FileError, InputError
from .atomic import PathLike
from .job import note_input

BLOCK_BYTES = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def existing_file(path: PathLike) -> Path:
    """Return the path of an existing file, and protect the file from being overwritten by the running job."""
    file = Path(path).expanduser()
    if not file.is_file():
        raise FileError(
            f"'{path}' {'is a folder' if file.is_dir() else 'does not exist'}. Check the file's path."
        )
    note_input(file)
    return file


def file_blocks(path: PathLike) -> Iterator[bytes]:
    """Yield an input file's bytes in blocks."""
    try:
        with existing_file(path).open("rb") as file:
            while block := file.read(BLOCK_BYTES):
                yield block
    except OSError as error:
        raise FileError(f"'{path}' cannot be read ({error.strerror}). Check its permissions.") from error


def read_text(path: PathLike, encoding: str | None = None, names_matter: bool = True) -> str:
    """Return a text file's contents. See `decode` for the choice of encoding."""
    # Read only once, because the file may be on a slow drive.
    blocks = list(file_blocks(path))
    return "".join(decode(lambda: blocks, Path(path).name, encoding, names_matter))


def _stated_encoding(data: bytes) -> str | None:
    head = data[:400]
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if not marked and head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return marked


def _chosen_encoding(head: bytes, given: str | None) -> str | None:
    if stated := _stated_encoding(head):
        return stated
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w.-]+)", head[:200], re.IGNORECASE)
    if not (chosen := given or (declared[1].decode() if declared else None)):
        return None
    try:
        # This also refuses a codec that gives no text, such as base64.
        b"a".decode(chosen, "ignore")
    except LookupError as error:
        raise InputError(
            f"'{chosen}' is not an encoding. Use a name like utf-8, cp1252 or cp1251."
        ) from error
    # Python's incremental UTF-16 and UTF-32 decoders need a byte-order mark, and this file has none.
    name = codecs.lookup(chosen).name
    return f"{name}-le" if name in ("utf-16", "utf-32") else chosen


def _first_bad_byte(blocks: Iterable[bytes], encoding: str) -> int | None:
    decoder, read_bytes = codecs.getincrementaldecoder(encoding)(), 0
    try:
        for block in blocks:
            read_bytes += len(block)
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return read_bytes - len(error.object) + error.start
    return None


def decode(
    blocks: Callable[[], Iterable[bytes]], label: str, encoding: str | None = None, names_matter: bool = True
) -> Iterator[str]:
    """Yield a file's text in blocks. Each call of `blocks` must yield the file's bytes from the start.

    The encoding is the first of these that applies: the byte-order mark, `encoding`, an XML declaration,
    UTF-8 and Windows-1252. Windows-1252 is a guess that can corrupt names but not numbers, so it gives a
    warning only if `names_matter`.
    """
    chosen = _chosen_encoding(next(iter(blocks()), b""), encoding)
    bad_byte = _first_bad_byte(blocks(), chosen or "utf-8")
    if chosen and bad_byte is not None:
        raise FileError(f"'{label}' is not valid {chosen} text at byte {bad_byte}. Save it as UTF-8.")
    is_guess = bad_byte is not None
    texts = codecs.iterdecode(blocks(), "cp1252" if is_guess else chosen or "utf-8", "replace")
    # Old programs pad the end of a file with NUL or Ctrl-Z. Padding is ignored unless text follows it.
    padding = ""
    for index, block in enumerate(texts):
        text = block.rstrip("\0\x1a")
        if text:
            if "\0" in padding or "\0" in text:
                raise FileError(
                    f"'{label}' is not a text file. Save it as CSV, or give it the file extension of its "
                    "format."
                )
            yield padding + text if index else text.lstrip("\ufeff")
            padding = ""
        padding += block[len(text) :]
    if is_guess and names_matter:
        message = (
            f"'{label}' is not UTF-8, so it was read as Windows-1252. If names look wrong, "
            "give its code page with `encoding`, like cp1251."
        )
        warnings.warn(message, DiffgeoWarning, stacklevel=2)
