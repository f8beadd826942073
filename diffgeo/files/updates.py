"""Updates that keep a file's existing contents, even when several runs write the file at once.

Each run makes a draft from the current file. It replaces the file only if the file is still unchanged, and
otherwise makes a new draft. Runs take turns for that last step. No file lock is used, because some shared
drives have none.
"""

import hashlib
import os
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..errors import FileError
from .atomic import whole_file

# A turn takes milliseconds, so a run whose turn has lasted this long was killed.
_LONGEST_TURN_S = 15.0
_POLL_S = 0.02


def version_of(file: Path) -> Hashable:
    """Return a value that changes when the file is changed or replaced, or None if there is no file."""
    try:
        status = file.stat()
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def check_unchanged(file: Path, version: Hashable, read_as: Hashable) -> None:
    """Refuse to write results into an input that is no longer the one they were computed from."""
    if version != read_as:
        raise FileError(f"'{file.name}' was changed while the links were being computed. Run the job again.")


def update_file(file: Path, write: Callable[[Path], None]) -> None:
    """Replace a file atomically with the draft that `write` makes from it.

    If another run replaces the file in the meantime, `write` is called again. Its earlier draft is then still
    at the draft path.
    """
    # `turn` is entered first, so that it lasts until the draft has been moved into place.
    with ExitStack() as turn, whole_file(file) as draft:
        while True:
            drafted_from = version_of(file)
            write(draft)
            # Syncing can be slow, so it is done before the turn starts.
            with draft.open("r+b") as written:
                os.fsync(written.fileno())
            turn.enter_context(_turn_at(file.resolve()))
            if version_of(file) == drafted_from:
                return
            turn.close()


@contextmanager
def _turn_at(file: Path) -> Iterator[None]:
    """Let only one run at a time into this block. Creating a folder is atomic on every file system."""
    digest = hashlib.sha256(os.fsencode(file.name.lower())).hexdigest()
    # The marker is named like a draft folder, so that it is also removed after a killed run.
    marker = file.with_name(f".diffgeo-{digest[:12]}")
    holder, held_from_s = None, time.monotonic()
    while True:
        try:
            marker.mkdir()
            break
        # Windows raises PermissionError for a folder that is being removed.
        except (FileExistsError, PermissionError):
            with suppress(PermissionError):
                if (seen := version_of(marker)) != holder:
                    holder, held_from_s = seen, time.monotonic()
            # Only this machine's clock is used, because a shared drive's clock may differ.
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
