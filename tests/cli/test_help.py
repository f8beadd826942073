import re
import shlex
import shutil
import subprocess
import sys

import pytest
import typer.main

from diffgeo.cli import app

from ..support import ROOT, SAMPLE_DEM
from .running import run

COMMANDS = list(typer.main.get_command(app).commands)


def sections(command):
    return dict(re.findall(r"^(\w[^\n]*):\n((?:  .*\n)+)", run(command, "--help").stdout, re.MULTILINE))


@pytest.mark.parametrize("command", COMMANDS)
def test_options_stand_in_short_groups(command):
    listed = {
        heading: re.findall(r"^  (?:-\w, )?(--[\w-]+)", text, re.MULTILINE)
        for heading, text in sections(command).items()
    }
    assert {"--frequency", "--tx-height"} <= set(listed["Link"])
    assert "--tx-power" in listed["Budget"]
    assert "--z-unit" in listed["Terrain"]
    assert listed["Output"]
    assert set(listed["Other"]) <= {"--help", "--scheduler"}
    assert max(map(len, listed.values())) <= 12


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_has_help(command):
    assert [each.name for each in typer.main.get_command(app).commands[command].params if not each.help] == []


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_the_example_runs(command, tmp_path, monkeypatch):
    for folder in ("sample_dem", "tests/data/papers"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    _, *arguments = shlex.split(sections(command)["Example, in a clone of diffgeo"].replace("\\\n", ""))
    assert arguments[0] == command
    assert run(*arguments).stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("job", "unused"),
    [
        (("link", "--rx", "36.434,-84.347"), ("diffgeo.maps", "multiprocessing")),
        (("coverage", "--radius", "1km", "-o", "map.tif"), ("diffgeo.planning", "rich")),
    ],
)
def test_a_short_job_loads_no_large_package_that_it_does_not_use(tmp_path, job, unused):
    site = "--dem", str(SAMPLE_DEM), "--tx", "36.386,-84.345", "-f", "900"
    command = [sys.executable, "-X", "importtime", "-m", "diffgeo", *job, *site]
    stderr = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stderr.decode()
    loaded = {line.rpartition("|")[2].strip() for line in stderr.splitlines()}
    assert "rasterio" in loaded
    assert not [name for name in loaded if name.startswith(("pydantic", "pandas", "matplotlib", *unused))]
