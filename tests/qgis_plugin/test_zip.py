"""The plugin's zip: its contents, and the rules of the QGIS plugin repository."""

import configparser
import re
import subprocess
import sys
import zipfile
from pathlib import PurePosixPath

import pytest

import diffgeo

from ..support import ROOT


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, ROOT / "tools/build_plugin.py", folder], check=True)
    with zipfile.ZipFile(folder / f"diffgeo_qgis-{diffgeo.__version__}.zip") as opened:
        yield opened


def test_contents(archive):
    files = [PurePosixPath(name) for name in archive.namelist()]
    assert {file.parts[0] for file in files} == {"diffgeo_qgis"}
    assert {file.suffix for file in files} == {".py", ".txt", ".svg", ".tif", ".csv", ".md", ".html", ""}
    assert {"LICENSE", "__init__.py", "metadata.txt"} <= {file.name for file in files if len(file.parts) == 2}
    assert {"towers.csv", "customers.csv"} <= {file.name for file in files if file.parts[1] == "sample_dem"}
    assert sum(each.compress_size for each in archive.infolist()) < 25e6


def test_each_help_page_has_only_the_parameters_of_its_algorithm(archive):
    names = [name for name in archive.namelist() if name.endswith(".html")]
    pages = {PurePosixPath(name).stem: archive.read(name).decode() for name in names}
    assert len(pages) == 9
    for name, page in pages.items():
        assert ("<code>K_FACTOR</code>" in page) == (name != "pairs")
        assert ("<code>DEM_ERROR_M</code>" in page) == (name in ("linkloss", "qualify"))
        assert '<h2 id="choosing-columns">' in page
        assert set(re.findall(r'href="#?([^"]*)"', page)) <= set(re.findall(r'id="([^"]*)"', page))


def test_metadata(archive):
    metadata = configparser.ConfigParser()
    metadata.read_string(archive.read("diffgeo_qgis/metadata.txt").decode())
    general = metadata["general"]
    for key in ("name", "description", "about", "author", "email", "repository", "tracker", "homepage"):
        assert general[key]
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert general["version"] == diffgeo.__version__
    assert f"diffgeo_qgis/{general['icon']}" in archive.namelist()


@pytest.mark.slow
def test_bandit_finds_nothing(archive, tmp_path):
    archive.extractall(tmp_path)
    finished = subprocess.run(
        [sys.executable, "-m", "bandit", "--ignore-nosec", "-r", tmp_path], capture_output=True, text=True
    )
    assert finished.returncode == 0, finished.stdout
    assert "Total lines of code: 0" not in finished.stdout


def test_the_core_in_the_zip_spreads_a_long_job_over_threads(archive, tmp_path):
    archive.extractall(tmp_path)
    program = (
        "import sys; from diffgeo_qgis.diffgeo.parallel import on_cores\n"
        "print(*on_cores(abs, [-1, -2, -3], lambda fraction: None, 2, 1e6), 'multiprocessing' in sys.modules)"
    )
    finished = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert finished.stdout.split() == ["1", "2", "3", "False"], finished.stderr


def test_an_old_python_gets_a_clear_error_before_the_core_is_imported():
    program = (
        "import sys; sys.version_info = (3, 9, 5); sys.modules['diffgeo'] = None\n"
        "import qgis_plugin; qgis_plugin.classFactory(None)"
    )
    finished = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert "needs Python 3.10 or later, but this QGIS has 3.9. Install a newer QGIS" in finished.stderr
