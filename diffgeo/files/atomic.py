"""Output is written whole or not at all."""

import errno
import os
import re
import shutil
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import DiffgeoError, FileError, InputError
from .drafts import draft_folder
from .job import note_output
from .output_names import check_name
from .sidecars import sidecars

PathLike = str | os.PathLike[str]

# Writing one layer or sheet of these keeps the others.
CONTAINER_SUFFIXES = (".gpkg", ".xlsx")
_NO_SPACE = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
# A disk can have stricter rules for names than its system has, as a USB stick has on Linux.
_BAD_NAME = (errno.EINVAL, errno.EILSEQ, errno.ENAMETOOLONG)
_SAYS_NO_SPACE = re.compile("disk (is full|I/O error|took only part)|No space left|File too large")
_PROBE_BYTES = 1 << 20
_WAIT_FOR_READERS_S = 5.0


def check_output(path: PathLike, suffixes: Collection[str] = ()) -> Path:
    """Refuse an output that cannot be written, or is an input, before any long work is spent on it."""
    target = Path(path).expanduser()
    check_name(target)
    suffix = target.suffix.lower()
    if suffixes and suffix not in suffixes:
        raise InputError(f"The format of '{path}' is not known: end its name in {', '.join(suffixes)}.")
    try:
        if target.is_dir():
            raise FileError(f"'{path}' is a folder: give the name of a file.")
        if not target.parent.is_dir():
            raise FileError(
                f"The folder '{target.parent}' does not exist: create it, or write somewhere else."
            )
        # The writer of a container notes the layer that it replaces.
        if suffix not in CONTAINER_SUFFIXES or target.resolve().suffix.lower() != suffix:
            note_output(target)
    except (OSError, RuntimeError) as error:  # the second is a loop of symbolic links
        raise FileError(f"'{path}' cannot be written ({error}): choose another name.") from error
    return target


@contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    """A place to write `path`; it and any side-car files move into place only if the block succeeds.

    A writer that could fail in silence, as GDAL does, must check its draft and raise OSError.
    """
    given = check_output(path)
    # Resolved, so that a symbolic link is written through and not replaced.
    target = given.resolve()
    try:
        with draft_folder(target.parent) as folder:
            draft = folder / (target.stem + given.suffix)
            try:
                yield draft
            except Exception as error:
                if not isinstance(error, DiffgeoError) and not getattr(error, "errno", None):
                    check_room(draft)
                raise
            _move_into_place(draft, target)
    except OSError as error:
        reason = error.strerror or error
        if error.errno in _NO_SPACE or (error.errno is None and _SAYS_NO_SPACE.search(str(error))):
            way_out = "there is no space for it. Free some, or write somewhere else"
        elif error.errno in _BAD_NAME:
            way_out = "this disk may not accept its name. Choose a short name of letters and digits"
        elif error.errno:
            way_out = "check its permissions, close any program that has it open, or write somewhere else"
        else:
            way_out = "write to another file"
        raise FileError(f"'{path}' could not be written ({reason}): {way_out}.") from error


def check_room(draft: Path) -> None:
    """Raise the system's own error if a draft could not grow. Libraries hide it, or pass over it."""
    files = [each for each in draft.parent.iterdir() if each.is_file()]
    with max(files, key=lambda each: each.stat().st_size, default=draft).open("ab") as largest:
        size_bytes = largest.tell()
        # Random, so that a disk which compresses has to find the room.
        largest.write(os.urandom(_PROBE_BYTES))
        largest.truncate(size_bytes)


def _move_into_place(draft: Path, target: Path) -> None:
    """The side-cars first, which are put back if a later step fails, and the file itself last."""
    new = {target.with_name(each.name): each for each in draft.parent.iterdir() if each != draft}
    for final, written in (*new.items(), (target, draft)):
        # A shared drive may tell of a full disk only now.
        with written.open("r+b") as file:
            os.fsync(file.fileno())
        if final.is_file():
            shutil.copymode(final, written)
    for final in new:
        note_output(final)
    # GDAL would trust an earlier file's index, statistics or CRS, so those go even if none takes their place.
    replaced = [*new, *sidecars(target)]
    kept = draft.parent.with_name("old")
    kept.mkdir()
    earlier = {final: _spare_copy(final, kept) for final in replaced if final.is_file()}
    try:
        for final in earlier.keys() - new.keys():
            final.unlink(missing_ok=True)
        for final, written in new.items():
            written.replace(final)
        _replace(draft, target)
    except BaseException:
        if draft.exists():
            for final in new.keys() - earlier.keys():
                with suppress(OSError):
                    final.unlink()
            for final, spare in earlier.items():
                with suppress(OSError):
                    spare.replace(final)
        raise


def _replace(draft: Path, target: Path) -> None:
    """Windows does not replace a file that is open, and another run may be reading it for a moment."""
    until_s = time.monotonic() + _WAIT_FOR_READERS_S
    while sys.platform == "win32" and time.monotonic() < until_s:
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(0.05)
    draft.replace(target)


def _spare_copy(file: Path, folder: Path) -> Path:
    spare = folder / file.name
    if not spare.exists():
        try:
            spare.hardlink_to(file)
        except OSError:
            shutil.copy2(file, spare)
    return spare
