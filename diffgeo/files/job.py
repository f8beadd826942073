"""Protection of a job's input files from being overwritten by its outputs.

Readers call `note_input` and writers call `note_output`, in either order. If both name the same file or
layer, the second call raises an error. Outside a job they do nothing, because a script may read a file and
save it again.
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
    # The layer or sheet. None means the whole file for an output, and "not yet known" for an input.
    layer: str | None
    role: str = ""


def identity_of(file: Path) -> Hashable:
    """Return a key that identifies a file, regardless of the name, link or letter case used to reach it."""
    status = file.stat()
    # Some shared drives have no inode numbers.
    return (status.st_dev, status.st_ino) if status.st_ino else file.resolve()


def _identities(file: Path) -> Iterator[Hashable]:
    """Yield the identities of a file and its sidecar files."""
    parts = (file, *sidecars(file), *sidecars(file.resolve()))
    return (identity_of(part) for part in parts if part.is_file())


def is_same_file(one: Path, other: Path) -> bool:
    """Return whether both paths lead to the same existing file."""
    try:
        return one.samefile(other)
    except OSError:
        return False


def _check_no_overwrite(read: _Use, written: _Use) -> None:
    if written.layer is None:
        is_same = read.file.absolute() == written.file.absolute()
        what = f"is {read.role}" if is_same else f"would overwrite '{read.file}', which is {read.role}"
        raise FileError(f"'{written.file}' {what}, and its contents would be lost. Write to another file.")
    if read.layer and written.layer.lower() == read.layer.lower():
        raise FileError(
            f"'{read.layer}' in '{written.file}' is an input, and its contents would be lost. Write to "
            "another layer or file."
        )


class JobFiles:
    """The files of one command, or of one run of an algorithm."""

    def __init__(self) -> None:
        self.inputs: dict[Hashable, set[_Use]] = {}
        self.outputs: dict[Hashable, set[_Use]] = {}

    @contextmanager
    def running(self) -> Iterator[None]:
        """Count the files that this thread reads and writes inside the block as part of this job."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


_current: ContextVar[JobFiles | None] = ContextVar("job", default=None)


def note_input(file: Path, layer: str | None = None, role: str = "an input") -> None:
    """Register a file, or one layer of it, as an input of the running job."""
    if job := _current.get():
        read = _Use(file, layer, role)
        for identity in _identities(file):
            for written in job.outputs.get(identity, ()):
                _check_no_overwrite(read, written)
            job.inputs.setdefault(identity, set()).add(read)


def note_output(file: Path, layer: str | None = None) -> None:
    """Register a file, or one layer of it, as an output of the running job."""
    if job := _current.get():
        written = _Use(file, layer)
        for identity in _identities(file):
            for read in job.inputs.get(identity, ()):
                _check_no_overwrite(read, written)
            job.outputs.setdefault(identity, set()).add(written)


def release_input(file: Path) -> None:
    """Allow the job to overwrite an input, because the writer keeps all of its contents."""
    if job := _current.get():
        for identity in _identities(file):
            uses = job.inputs.get(identity, set())
            uses -= {each for each in uses if is_same_file(each.file, file)}
