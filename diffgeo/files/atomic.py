"""Atomic output: a file is written completely or not at all."""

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

# In these formats, writing one layer or sheet keeps the others.
CONTAINER_SUFFIXES = (".gpkg", ".xlsx")
_NO_SPACE = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
# A disk can have stricter rules for names than the operating system, like a USB stick on Linux.
_BAD_NAME = (errno.EINVAL, errno.EILSEQ, errno.ENAMETOOLONG)
# The reason that a writer gives when its check finds a file incomplete.
CUT_SHORT = "only part of it was saved to the disk"
_NO_SPACE_MESSAGE = re.compile(f"disk (is full|I/O error)|{CUT_SHORT}|No space left|File too large")
_PROBE_BYTES = 1 << 20
_WAIT_FOR_READERS_S = 5.0


def check_output(path: PathLike, suffixes: Collection[str] = ()) -> Path:
    """Return the output's path, or raise an error if it cannot be written or is an input of the job.

    Call this before any long computation.
    """
    target = Path(path).expanduser()
    check_name(target)
    suffix = target.suffix.lower()
    if suffixes and suffix not in suffixes:
        raise InputError(
            f"The format of '{path}' is not known. Use a name that ends in {', '.join(suffixes)}."
        )
    try:
        if target.is_dir():
            raise FileError(f"'{path}' is a folder. Give the name of a file.")
        if not target.parent.is_dir():
            raise FileError(
                f"The folder '{target.parent}' does not exist. Create it, or write to another folder."
            )
        # For a container, the writer registers the layer that it replaces.
        if suffix not in CONTAINER_SUFFIXES or target.resolve().suffix.lower() != suffix:
            note_output(target)
    except (OSError, RuntimeError) as error:  # RuntimeError means a loop of symbolic links
        raise FileError(f"'{path}' cannot be written ({error}). Choose another name.") from error
    return target


@contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    """Yield a draft path. The draft and its sidecar files replace `path` only if the block succeeds.

    A writer that can fail silently, as GDAL does, must check its draft and raise OSError.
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
        if error.errno in _NO_SPACE or (error.errno is None and _NO_SPACE_MESSAGE.search(str(error))):
            advice = "There is no space for it. Free some disk space, or write to another disk"
        elif error.errno in _BAD_NAME:
            advice = "This disk may not accept its name. Choose a short name of letters and digits"
        elif error.errno:
            advice = "Check its permissions, close any program that has it open, or write to another folder"
        else:
            advice = "Write to another file"
        raise FileError(f"'{path}' could not be written ({reason}). {advice}.") from error


def check_room(draft: Path) -> None:
    """Raise the system's OSError if a draft has no space to grow. Libraries hide or ignore that error."""
    files = [each for each in draft.parent.iterdir() if each.is_file()]
    with max(files, key=lambda each: each.stat().st_size, default=draft).open("ab") as largest:
        size_bytes = largest.tell()
        # Random bytes need real space even on a disk that compresses.
        largest.write(os.urandom(_PROBE_BYTES))
        largest.truncate(size_bytes)


def _move_into_place(draft: Path, target: Path) -> None:
    """Move the sidecar files first and the main file last. If a step fails, restore the old sidecars."""
    new = {target.with_name(each.name): each for each in draft.parent.iterdir() if each != draft}
    for final, written in (*new.items(), (target, draft)):
        # A shared drive may report a full disk only now.
        with written.open("r+b") as file:
            os.fsync(file.fileno())
        if final.is_file():
            shutil.copymode(final, written)
    for final in new:
        note_output(final)
    # GDAL would use the old file's index, statistics or CRS, so they are always removed.
    replaced = [*new, *sidecars(target)]
    kept = draft.parent.with_name("old")
    kept.mkdir()
    earlier = {final: _backup_copy(final, kept) for final in replaced if final.is_file()}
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
            for final, backup in earlier.items():
                with suppress(OSError):
                    backup.replace(final)
        raise


def _replace(draft: Path, target: Path) -> None:
    """Replace the target. On Windows, retry for a while, because another run may have it open."""
    until_s = time.monotonic() + _WAIT_FOR_READERS_S
    while sys.platform == "win32" and time.monotonic() < until_s:
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(0.05)
    draft.replace(target)


def _backup_copy(file: Path, folder: Path) -> Path:
    backup = folder / file.name
    if not backup.exists():
        try:
            backup.hardlink_to(file)
        except OSError:
            shutil.copy2(file, backup)
    return backup
