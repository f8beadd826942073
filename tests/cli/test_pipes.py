"""What the command prints to a pipe or a file keeps every character."""

import os
import shutil
import subprocess
import sys

import pytest

from ..support import ROOT, SAMPLE_DEM
from .running import HILL_LINK

pytestmark = pytest.mark.slow

# What Windows gives a pipe in western Europe and the Americas.
AS_ON_WINDOWS = (
    "import sys; sys.stdout.reconfigure(encoding='cp1252'); sys.stderr.reconfigure(encoding='cp1252'); "
    "from diffgeo.__main__ import run; run()"
)


def piped(*arguments, encoding=""):
    command = [sys.executable, "-c", AS_ON_WINDOWS, *arguments]
    return subprocess.run(
        command, capture_output=True, cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": encoding}
    )


def test_results_are_in_utf_8(tmp_path):
    dem = shutil.copy(SAMPLE_DEM, tmp_path / "рельеф 地形.tif")
    printed = piped("link", "--dem", dem, *HILL_LINK[2:], "-f", "900", "--details").stdout.decode("utf-8")
    assert [each for each in ("λ", "ν", "рельеф 地形.tif") if each not in printed] == []


def test_errors_are_in_utf_8():
    said = piped("link", "--dem", "рельеф.tif", *HILL_LINK[2:], "-f", "900").stderr.decode("utf-8")
    assert "'рельеф.tif' does not exist" in said


def test_an_encoding_that_the_user_chose_is_kept():
    done = piped("link", "--dem", "Höhe λ.tif", *HILL_LINK[2:], "-f", "900", encoding="cp1252")
    assert "'Höhe ?.tif' does not exist" in done.stderr.decode("cp1252")
