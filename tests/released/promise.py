"""Where the releases' files are, and what counts as a break."""

import re
import shutil
from pathlib import Path

import pytest

from ..support import SAMPLE_DEM

RECORDS = Path(__file__).parents[1] / "data/released"
RELEASES = sorted(each.parent for each in RECORDS.glob("*/offered.txt"))


def each_recorded(*patterns):
    """Run a test on each matching file of each release, as its argument `file`."""
    files = [file for release in RELEASES for pattern in patterns for file in sorted(release.glob(pattern))]
    assert files, f"No release holds {patterns}."
    return pytest.mark.parametrize("file", files, ids=lambda file: f"{file.parent.name}/{file.name}")


def breaks(released, today):
    """Each line that is gone, and each input that an old call would now lack."""
    kept = set(today)
    gone = [line for line in released if line not in kept and not line.endswith(" is required")]
    callers = {_caller(line) for line in released}
    return gone + [
        line
        for line in today
        if line.endswith(" is required") and line not in released and _caller(line) in callers
    ]


def _caller(line):
    return re.match(r"diffgeo \w+|[^( ]+", line)[0]


def copy_of(release, folder):
    """Opening a file may change it. The project expects its DEM beside it."""
    copy = shutil.copytree(release, folder / release.name)
    shutil.copy(SAMPLE_DEM, copy)
    return copy
