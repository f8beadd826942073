"""Values stored in a file until a task needs them. Only their arrays and bytes go into the file."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import FileError

_ALIGNMENT_BYTES = 8


class _Extent(NamedTuple):
    """The byte range in the file of a flat array with this `dtype`, or of bytes if `dtype` is None."""

    start: int
    stop: int
    dtype: str | None


class Spooled(NamedTuple):
    """A stored value. With a file, `outline` has an `_Extent` for each array. Without, it is the value."""

    outline: Any
    file: Path | None = None


def _replaced(value: Any, kinds: tuple[type, ...], replace: Callable[[Any], Any]) -> Any:
    """Copy nested dicts, lists and plain tuples, applying `replace` to each instance of `kinds`."""
    if isinstance(value, kinds):
        return replace(value)
    if isinstance(value, dict):
        return {key: _replaced(each, kinds, replace) for key, each in value.items()}
    if type(value) in (list, tuple):
        return type(value)(_replaced(each, kinds, replace) for each in value)
    return value


def spooled(value: Any, folder: Path | None) -> Spooled:
    """Store a value whose arrays are flat. If there is no folder or no disk space, it stays in memory."""
    if not folder:
        return Spooled(value)

    def write(data: Any) -> _Extent:
        start = stream.tell()
        size = stream.write(data)
        stream.write(bytes(-size % _ALIGNMENT_BYTES))
        return _Extent(start, start + size, None if isinstance(data, bytes) else data.dtype.str)

    file = folder / os.urandom(8).hex()
    try:
        with file.open("wb") as stream:
            return Spooled(_replaced(value, (np.ndarray, bytes), write), file)
    except OSError:
        delete(file)
        return Spooled(value)


def loaded(value: Spooled) -> Any:
    """Return the value that was spooled."""
    if not value.file:
        return value.outline
    try:
        data = np.fromfile(value.file, np.uint8)
    except OSError as error:
        raise FileError(
            f"The job's temporary file '{value.file}' cannot be read ({error.strerror}). Run the job again, "
            "and do not clear that folder while it runs."
        ) from error

    def read(extent: _Extent) -> Any:
        own = data[extent.start : extent.stop]
        return own.view(extent.dtype) if extent.dtype else own.tobytes()

    return _replaced(value.outline, (_Extent,), read)


def delete(file: Path) -> None:
    """Delete a file if possible. Otherwise it is removed later with its folder."""
    with suppress(OSError):
        file.unlink()
