"""Paths that are safe for pyogrio. It parses a path as a URL, where `!` and `;` have special meanings."""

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
    """Yield the file's path if it is safe, or otherwise a temporary link or copy with its sidecar files."""
    file = file.absolute()
    if not _URL_MARKS.search(str(file)):
        yield file
        return
    parts = [file, *sidecars(file)]
    with tempfile.TemporaryDirectory() as folder:
        aliases = {Path(folder, _URL_MARKS.sub("_", part.name)): part for part in parts}
        for alias, part in aliases.items():
            if not alias.exists():
                try:
                    alias.symlink_to(part)
                except OSError:
                    shutil.copyfile(part, alias)
        yield next(iter(aliases))


@contextmanager
def writable(draft: Path) -> Iterator[Path]:
    """Yield a safe path to write to. The written files then get the draft's name and letter case."""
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
                # On Windows, a moved file would keep the temporary folder's private permissions.
                shutil.copyfile(written, final)
