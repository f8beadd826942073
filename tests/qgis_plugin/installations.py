"""The QGIS installations on this machine, and how to run something in each, in a clean profile."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ..support import ROOT

HERE = Path(__file__).parent
NOT_IN_QGIS = ("rasterio", "geopandas", "shapely", "pandas", "itur")
REFERENCE = Path(os.environ.get("DIFFGEO_REFERENCE_DATA", ROOT.parent / "shared")).resolve()


class Installation:
    """QGIS on the system, or in the conda environment that DIFFGEO_QGIS_CONDA names."""

    def __init__(self, where, folder, lacking=()):
        self.where, self.folder, self.prefix = where, folder, []
        if where == "conda":
            conda, micromamba = os.environ.get("DIFFGEO_QGIS_CONDA"), shutil.which("micromamba")
            if not (conda and micromamba and shutil.which("xvfb-run")):
                _missing(
                    "the plugin was not tested on a second QGIS: install micromamba and xvfb, and set "
                    "DIFFGEO_QGIS_CONDA (docs/development.md)"
                )
            # Activating the environment would let PROJ download datum grids, and tests use no network.
            self.prefix = [micromamba, "run", "--prefix", conda, "env", "PROJ_NETWORK=OFF"]
        elif not (shutil.which("qgis") and shutil.which("xvfb-run")):
            _missing("the plugin was NOT TESTED: install qgis, python3-qgis, python3-pytest and xvfb")
        subprocess.run(
            [sys.executable, ROOT / "tools/build_plugin.py", folder], check=True, capture_output=True
        )
        (self.zip,) = folder.glob("*.zip")
        (folder / "blocked").mkdir()
        (folder / "blocked/sitecustomize.py").write_text(
            f"import sys; sys.modules |= dict.fromkeys({(*NOT_IN_QGIS, *lacking)})"
        )
        if self.run("python3", "-c", "import pytest").returncode:
            _missing("the plugin was NOT TESTED: QGIS's Python has no pytest; install python3-pytest")

    def run(self, *command, home="home", **variables):
        (self.folder / home).mkdir(mode=0o700, exist_ok=True)
        environment = {
            "PATH": "/usr/bin:/bin:/usr/sbin:/sbin",
            "LANG": "C.UTF-8",
            "CI": os.environ.get("CI", ""),
            "DIFFGEO_PATIENCE_S": os.environ.get("DIFFGEO_PATIENCE_S", "300"),
            "HOME": self.folder / home,
            "XDG_RUNTIME_DIR": self.folder / home,
            "PYTHONPATH": self.folder / "blocked",
            "PYTHONDONTWRITEBYTECODE": "1",
            "DIFFGEO_REFERENCE_DATA": REFERENCE,
            "DIFFGEO_COPERNICUS_URL": "file-that-is-no-address",
            **variables,
        }
        return subprocess.run(
            [str(each) for each in (*self.prefix, *command)],
            env={name: str(value) for name, value in environment.items()},
            cwd=ROOT,
            capture_output=True,
            text=True,
            timeout=2700,
        )

    def pytest_arguments(self, *paths):
        return [
            "-q",
            "-p",
            "no:cacheprovider",
            "-p",
            "no:faulthandler",
            "--capture=sys",
            f"--basetemp={self.folder}/pytest",
            *map(str, paths),
        ]

    def desktop(self, *paths):
        """Run tests inside the real window."""
        out, settings = self.folder / "out", self.folder / "no_network.ini"
        out.mkdir(exist_ok=True)
        settings.write_text(
            "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n[qgis]\ncheckVersion=false\n"
            "[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\nplugin_installer\\checkOnStart=false\n"
            "[plugins]\nautomatically-check-for-updates=false\n[fonts]\ndownloadMissingFonts=false\n"
        )
        return self.run(
            *("xvfb-run", "-a", "-s", "-screen 0 1400x900x24", "qgis", "--nologo", "--noversioncheck"),
            *("--globalsettingsfile", settings, "--code", HERE / "start_in_desktop.py"),
            DIFFGEO_ZIP=self.zip,
            DIFFGEO_OUT=out,
            DIFFGEO_PYTEST=json.dumps(self.pytest_arguments(*paths)),
        )

    def process(self, *arguments):
        """Run qgis_process, in a profile that has the plugin and has never seen the desktop."""
        plugins = self.folder / "headless/.local/share/QGIS/QGIS3/profiles/default/python/plugins"
        if not plugins.exists():
            shutil.unpack_archive(self.zip, plugins)
            self.process("plugins", "enable", "diffgeo_qgis")
        # Debian's wrapper fails on a flag of its own.
        program = (self.where == "system" and shutil.which("qgis_process.bin")) or "qgis_process"
        return self.run(program, *arguments, home="headless", QT_QPA_PLATFORM="offscreen")


def _missing(reason):
    pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
