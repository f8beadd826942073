"""Runs the manual's examples. As a program, it replaces the plots in docs/images with the new ones."""

import contextlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_CODE = r"((?:(?!```).*\n)*)```"


def blocks(page: Path, kind: str) -> list[tuple[str, str]]:
    """Return the title and the text of each code block in one language."""
    return re.findall(rf'^```{kind}(?: title="(.*)")?\n{_CODE}', page.read_text("utf-8"), re.MULTILINE)


def commands(page: Path) -> Iterator[tuple[list[str], list[str]]]:
    """Yield each command's arguments, and the lines of its output that the page shows."""
    for _, block in blocks(page, "console"):
        for example in re.split(r"^\$ diffgeo ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
            command, *shown = example.splitlines()
            yield shlex.split(command), shown


def prepare(folder: Path) -> None:
    """Put the files that the examples read into a folder."""
    for name in ("sample_dem", "tests/data/papers"):
        shutil.copytree(ROOT / name, folder / name)
    for name, text in (block for page in PAGES for block in blocks(page, "csv") if block[0]):
        (folder / name).write_text(text, "utf-8")


def run_python(page: Path) -> Iterator[tuple[list[str], list[str] | None]]:
    """Run a page's Python code. Yield the words that each block prints, and those that the page shows."""
    matplotlib.use("agg")
    names: dict[str, Any] = {}
    pattern = rf"^```python\n{_CODE}(?:\n\n```text\n{_CODE})?"
    for found in re.finditer(pattern, page.read_text("utf-8"), re.MULTILINE):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(found[1], names)
        yield printed.getvalue().split(), None if found[2] is None else found[2].split()


def replace_plots() -> None:
    """Run each page that has a picture, and copy the plots that it makes."""
    for page in PAGES:
        with tempfile.TemporaryDirectory() as folder:
            prepare(Path(folder))
            os.chdir(folder)
            pictures = re.findall(r"images/(.+?)\)", page.read_text("utf-8"))
            for arguments in (each for each, _ in commands(page) if set(each) & set(pictures)):
                subprocess.run([sys.executable, "-m", "diffgeo", *arguments], check=True, capture_output=True)
            list(run_python(page))
            for name in filter(os.path.exists, pictures):
                shutil.copy(name, ROOT / "docs/images")
            os.chdir(ROOT)


if __name__ == "__main__":
    replace_plots()
