"""The hidden folder in which an output is drafted, and the removal of folders left by killed runs."""

import contextlib
import platform
import re
import shutil
import signal
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

_PREFIX = ".diffgeo-"
# The shorter names are those of the first release.
_NAME = re.compile(re.escape(_PREFIX) + r"([0-9a-f]{12}|[a-z0-9_]{8})")
# How much longer a draft's path is than that of its output.
DRAFT_PATH_CHARACTERS = len(f"{_PREFIX}0123456789ab/new/")
# This file is locked while its run is alive. It contains the name of the run's machine.
_OWNER = ".owner"
# A shared drive may not show another machine's lock, so that machine's drafts are judged by age.
_ABANDONED_AFTER_S = 24 * 3600


def _lock(file: BinaryIO) -> bool:
    """Try to lock a file and return whether that worked. The lock is released when the process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


def _machine() -> bytes:
    return f"{platform.node()}\n".encode(errors="replace")


def _is_abandoned(folder: Path) -> bool:
    touched_s = max(each.stat().st_mtime for each in (folder, *folder.iterdir()))
    is_old = time.time() - touched_s > _ABANDONED_AFTER_S
    if not (folder / _OWNER).exists():
        return is_old
    with (folder / _OWNER).open("r+b") as owner:
        return (owner.read() == _machine() or is_old) and _lock(owner)


def _clear_abandoned(parent: Path) -> None:
    for folder in parent.glob(f"{_PREFIX}*"):
        with contextlib.suppress(OSError):
            if _NAME.fullmatch(folder.name) and _is_abandoned(folder):
                shutil.rmtree(folder)


@contextlib.contextmanager
def _unwinding_on_sigterm() -> Iterator[None]:
    """Turn SIGTERM into SystemExit so that cleanup runs, unless the program has its own handler."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextlib.contextmanager
def draft_folder(parent: Path) -> Iterator[Path]:
    """Yield an empty folder under `parent`, and remove it when the block ends.

    If the process is killed, the next call for the same `parent` removes the folder.
    """
    _clear_abandoned(parent)
    folder = parent / f"{_PREFIX}{uuid.uuid4().hex[:12]}"
    with _unwinding_on_sigterm():
        try:
            # Not mkdtemp: on Windows its files are private to their author, and stay so when moved.
            folder.mkdir()
            with (folder / _OWNER).open("wb", buffering=0) as owner:
                # The name is written after locking, so that a starting run never looks abandoned.
                if _lock(owner):
                    owner.write(_machine())
                (folder / "new").mkdir()
                yield folder / "new"
        finally:
            shutil.rmtree(folder, ignore_errors=True)
