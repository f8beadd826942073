"""Paths that pyogrio cannot mistake. It parses each as a URL, in which `!` ends an archive and `;` a name."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..sidecars import sidecars

_URL_MARKS = re.compile(r"[!;?#\t\r\n]")


@contextmanager
def readable(file: Path) -> Iterator[Path]:
    """The file itself, or else a stand-in with its side-cars."""
    file = file.absolute()
    if not _URL_MARKS.search(str(file)):
        yield file
        return
    parts = [file, *sidecars(file)]
    with tempfile.TemporaryDirectory() as folder:
        stand_ins = {Path(folder, _URL_MARKS.sub("_", part.name)): part for part in parts}
        for stand_in, part in stand_ins.items():
            if not stand_in.exists():
                try:
                    stand_in.symlink_to(part)
                except OSError:
                    shutil.copyfile(part, stand_in)
        yield next(iter(stand_ins))


@contextmanager
def writable(draft: Path) -> Iterator[Path]:
    """A place for pyogrio to write. What it writes there then gets the draft's name and letter case."""
    with ExitStack() as stack:
        is_plain = not _URL_MARKS.search(str(draft.parent))
        folder = draft.parent if is_plain else Path(stack.enter_context(tempfile.TemporaryDirectory()))
        plain = folder / f"layer{draft.suffix.lower()}"
        yield plain
        for written in list(folder.iterdir()):
            suffix = written.suffix.upper() if draft.suffix.isupper() else written.suffix
            final = draft if written == plain else draft.with_suffix(suffix)
            if is_plain:
                written.replace(final)
            else:
                # Moved, it would keep the temporary folder's private permissions on Windows.
                shutil.copyfile(written, final)
