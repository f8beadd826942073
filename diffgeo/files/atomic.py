"""Output is written whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import FileError, InputError

PathLike = str | os.PathLike[str]


def check_output(path: PathLike, suffixes: Collection[str] = ()) -> Path:
    """Refuse an output that cannot be written, before any long work is spent on it."""
    target = Path(path).expanduser()
    if suffixes and target.suffix.lower() not in suffixes:
        raise InputError(f"The format of '{path}' is not known: end its name in {', '.join(suffixes)}.")
    if target.is_dir():
        raise FileError(f"'{path}' is a folder: give the name of a file.")
    if not target.parent.is_dir():
        raise FileError(f"The folder '{target.parent}' does not exist: create it, or write somewhere else.")
    return target


@contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    """A place to write `path`; it and any side-car files move into place only if the block succeeds."""
    # Resolved, so that a symbolic link is written through and not replaced.
    target = check_output(path).resolve()
    try:
        with tempfile.TemporaryDirectory(prefix=".diffgeo-", dir=target.parent) as folder:
            draft = Path(folder, target.name)
            yield draft
            for written in sorted(Path(folder).iterdir(), key=lambda file: file == draft):
                final = target.with_name(written.name)
                if final.exists():
                    shutil.copymode(final, written)
                written.replace(final)
    except OSError as error:
        raise FileError(
            f"'{path}' could not be written ({error.strerror or error}): "
            "close any program that has it open, or write somewhere else."
        ) from error
