"""Values that wait in a file for the task that takes them. Only their arrays and bytes are in the file."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import FileError

_ALIGNMENT_BYTES = 8


class _Place(NamedTuple):
    """Of a flat array with this `dtype`, or of bytes."""

    start: int
    stop: int
    dtype: str | None


class Spooled(NamedTuple):
    """`outline` is the value itself if there is no file, and otherwise has places in that file."""

    outline: Any
    file: Path | None = None


def _replaced(value: Any, kinds: tuple[type, ...], replace: Callable[[Any], Any]) -> Any:
    """Dicts, lists and plain tuples, with each thing of these kinds replaced."""
    if isinstance(value, kinds):
        return replace(value)
    if isinstance(value, dict):
        return {key: _replaced(each, kinds, replace) for key, each in value.items()}
    if type(value) in (list, tuple):
        return type(value)(_replaced(each, kinds, replace) for each in value)
    return value


def spooled(value: Any, folder: Path | None) -> Spooled:
    """Its arrays must be flat. If there is no folder or no space, it stays in memory."""
    if not folder:
        return Spooled(value)

    def write(data: Any) -> _Place:
        start = stream.tell()
        size = stream.write(data)
        stream.write(bytes(-size % _ALIGNMENT_BYTES))
        return _Place(start, start + size, None if isinstance(data, bytes) else data.dtype.str)

    file = folder / os.urandom(8).hex()
    try:
        with file.open("wb") as stream:
            return Spooled(_replaced(value, (np.ndarray, bytes), write), file)
    except OSError:
        delete(file)
        return Spooled(value)


def loaded(value: Spooled) -> Any:
    """The value that was spooled."""
    if not value.file:
        return value.outline
    try:
        data = np.fromfile(value.file, np.uint8)
    except OSError as error:
        raise FileError(
            f"The job's temporary file '{value.file}' cannot be read ({error.strerror}): run the job again, "
            "and do not clear that folder while it runs."
        ) from error

    def read(place: _Place) -> Any:
        own = data[place.start : place.stop]
        return own.view(place.dtype) if place.dtype else own.tobytes()

    return _replaced(value.outline, (_Place,), read)


def delete(file: Path) -> None:
    """If it cannot be deleted now, it goes with its folder."""
    with suppress(OSError):
        file.unlink()
