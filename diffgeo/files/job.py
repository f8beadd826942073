"""What one job reads and what it writes, kept apart.

Readers call `note_input` and writers `note_output`, in either order, and the second of two that meet is
refused. Outside a job they do nothing: a script may well read a file and save it again.
"""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from ..errors import FileError
from .sidecars import sidecars


class _Use(NamedTuple):
    file: Path
    # The layer or sheet. To an output None is the whole file; to an input, one that is not yet known.
    layer: str | None
    role: str = ""


def identity_of(file: Path) -> Hashable:
    """The same for a file whatever name, link or letter case leads to it."""
    status = file.stat()
    # Some shared drives number no file.
    return (status.st_dev, status.st_ino) if status.st_ino else file.resolve()


def _identities(file: Path) -> Iterator[Hashable]:
    """Of the file and its side-cars."""
    parts = (file, *sidecars(file), *sidecars(file.resolve()))
    return (identity_of(part) for part in parts if part.is_file())


def is_same_file(one: Path, other: Path) -> bool:
    """Whether both names lead to one file that is there."""
    try:
        return one.samefile(other)
    except OSError:
        return False


def _check_apart(read: _Use, written: _Use) -> None:
    if written.layer is None:
        is_same = read.file.absolute() == written.file.absolute()
        what = f"is {read.role}" if is_same else f"would overwrite '{read.file}', which is {read.role}"
        raise FileError(f"'{written.file}' {what}, and what it holds would be lost: write to another file.")
    if read.layer and written.layer.lower() == read.layer.lower():
        raise FileError(
            f"'{read.layer}' in '{written.file}' is an input, and what it holds would be lost: "
            "write to another layer or file."
        )


class JobFiles:
    """The files of one command, or of one run of an algorithm."""

    def __init__(self) -> None:
        self.inputs: dict[Hashable, set[_Use]] = {}
        self.outputs: dict[Hashable, set[_Use]] = {}

    @contextmanager
    def running(self) -> Iterator[None]:
        """What this thread reads and writes in the block is the job's."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


_current: ContextVar[JobFiles | None] = ContextVar("job", default=None)


def note_input(file: Path, layer: str | None = None, role: str = "an input") -> None:
    """The job reads this file, or this layer of it."""
    if job := _current.get():
        read = _Use(file, layer, role)
        for identity in _identities(file):
            for written in job.outputs.get(identity, ()):
                _check_apart(read, written)
            job.inputs.setdefault(identity, set()).add(read)


def note_output(file: Path, layer: str | None = None) -> None:
    """The job replaces this file, or only this layer of it."""
    if job := _current.get():
        written = _Use(file, layer)
        for identity in _identities(file):
            for read in job.inputs.get(identity, ()):
                _check_apart(read, written)
            job.outputs.setdefault(identity, set()).add(written)


def release_input(file: Path) -> None:
    """The job may write over this input, since its writer keeps all that it holds."""
    if job := _current.get():
        for identity in _identities(file):
            uses = job.inputs.get(identity, set())
            uses -= {each for each in uses if is_same_file(each.file, file)}
