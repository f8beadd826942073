"""The list of inputs names the terrain's files."""

import pytest

from ..support import SAMPLE_DEM, SAMPLE_LINKS
from .running import HILL_LINK, run


@pytest.mark.parametrize(
    "command",
    [
        ("link", *HILL_LINK),
        ("heights", *HILL_LINK),
        ("sweep", *HILL_LINK, "--over", "k-factor", "--at", 1),
        ("relay", *HILL_LINK, "--radius", "300m"),
        ("links", SAMPLE_LINKS, "--dem", SAMPLE_DEM, "-o", "a.csv"),
        ("coverage", *HILL_LINK[:4], "--radius", "300m", "-o", "a.tif"),
    ],
)
def test_each_command_lists_its_dem(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "  DEM: 'jacksboro.tif'" in run(*command, "-f", 900).stdout.splitlines()


@pytest.mark.slow
def test_the_report_names_the_file_in_a_folder(tmp_path):
    run("link", "--dem", SAMPLE_DEM.parent, *HILL_LINK[2:], "-f", 900, "--report", tmp_path / "a.html")
    assert "jacksboro.tif" in (tmp_path / "a.html").read_text("utf-8")
