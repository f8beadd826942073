"""Outputs that keep what their file already has, also when several runs write that file at once.

Each run drafts from the file as it is. It replaces the file only if that is still the same, and otherwise
drafts again. No file lock is used, since some shared drives have none.
"""

import hashlib
import os
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..errors import FileError
from .atomic import whole_file

# A turn takes milliseconds, so the run that has had one for this long was killed.
_LONGEST_TURN_S = 15.0
_POLL_S = 0.02


def version_of(file: Path) -> Hashable:
    """A value that changes when the file is changed or replaced; None if there is no file."""
    try:
        status = file.stat()
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def check_unchanged(file: Path, version: Hashable, read_as: Hashable) -> None:
    """Refuse to write results into an input that is no longer the one they were computed from."""
    if version != read_as:
        raise FileError(f"'{file.name}' was changed while the links were worked out: run again.")


def update_file(file: Path, write: Callable[[Path], None]) -> None:
    """Replace a file, whole or not at all, by the draft that `write` makes from it.

    If another run replaces the file meanwhile, `write` is called again, and finds its earlier draft there.
    """
    # The turn comes first, so that it lasts until the draft is in place.
    with ExitStack() as turn, whole_file(file) as draft:
        while True:
            drafted_from = version_of(file)
            write(draft)
            # This can be slow, so it is not left for the turn.
            with draft.open("r+b") as written:
                os.fsync(written.fileno())
            turn.enter_context(_turn_at(file.resolve()))
            if version_of(file) == drafted_from:
                return
            turn.close()


@contextmanager
def _turn_at(file: Path) -> Iterator[None]:
    """One run at a time is in this block, since on every file system only one can create a folder."""
    digest = hashlib.sha256(os.fsencode(file.name.lower())).hexdigest()
    # Named as a draft is, so that one which a killed run has left is cleared in the same way.
    marker = file.with_name(f".diffgeo-{digest[:12]}")
    holder, held_from_s = None, time.monotonic()
    while True:
        try:
            marker.mkdir()
            break
        # Windows gives the second for a folder that is just being removed.
        except (FileExistsError, PermissionError):
            with suppress(PermissionError):
                if (seen := version_of(marker)) != holder:
                    holder, held_from_s = seen, time.monotonic()
            # By this machine's clock alone, since that of a shared drive may differ.
            held_s = time.monotonic() - held_from_s
            if held_s > _LONGEST_TURN_S + 5:
                raise
            if held_s > _LONGEST_TURN_S:
                with suppress(OSError):
                    marker.rmdir()
            time.sleep(_POLL_S)
    try:
        yield
    finally:
        with suppress(OSError):
            marker.rmdir()
