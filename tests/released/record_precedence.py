"""`python -m tests.released.record_precedence COMMIT [PART...]` freezes the outcomes that a commit gives.

The parts are `records` (what earlier runs wrote, which the cases start from), `core` and `qgis`; by default,
all three. Each runs today's cases in a copy of that commit.
"""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

from ..qgis_plugin.installations import Installation
from ..support import ROOT, SAMPLE_DEM, rows
from . import precedence_cases as cases
from .precedence_cases import CORE_CASES, DATA, INPUTS, QGIS_CASES, Case
from .test_precedence import flags_of, outcomes_of

FIRST_RELEASE = "6072d12"
_FIRST_RELEASE_INPUTS = {
    *("frequency_mhz", "tx_height_m", "rx_height_m", "k_factor", "polarization", "method"),
    *("tx_power_dbm", "tx_gain_dbi", "rx_gain_dbi", "sensitivity_dbm", "dem_error_m"),
}
# Without the ITU's climate maps, so that a record is the same wherever it is made.
_RUN_EACH = """
import json, sys
sys.modules["itur"] = None
from typer.testing import CliRunner
from diffgeo.cli import app
for arguments in json.loads(sys.argv[1]):
    result = CliRunner().invoke(app, arguments)
    assert result.exit_code == 0, result.output
"""


def unpack(commit, folder):
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder)
    return folder


def python_in(tree, *arguments):
    """Run Python with the package of that tree."""
    environment = os.environ | {"PYTHONPATH": str(tree), "DIFFGEO_COPERNICUS_URL": "file-that-is-no-address"}
    subprocess.run([sys.executable, *map(str, arguments)], cwd=tree, env=environment, check=True)


def _stored(text):
    try:
        return float(f"{float(text):.12g}")
    except ValueError:
        return (Path(text).name if text.endswith(".msi") else text) or None


def _earlier_flags(name, kind, folder):
    options = Case("", name, record=kind).earlier_options
    if kind == FIRST_RELEASE:
        options = {
            key: value for key, value in options.items() if key in _FIRST_RELEASE_INPUTS and value != "itm"
        }
    return [*flags_of(options, folder), *(["--headline-only"] if kind == "headline" else [])]


def record_earlier_runs(tree, scratch):
    """What `diffgeo links` adds to a bare link, for each input and each kind of record."""
    cases.write_files(scratch)
    ends = cases.link_row(Case("", "whole_record"), {})
    links = ("links", cases.write_table(scratch / "link.csv", [ends], scratch), "--dem", SAMPLE_DEM)
    first, lines = unpack(FIRST_RELEASE, scratch / FIRST_RELEASE), []
    for kind in cases.RECORDS[1:]:
        outputs = {name: scratch / f"{name}-{kind}.csv" for name in INPUTS}
        runs = [[*links, "-o", path, *_earlier_flags(name, kind, scratch)] for name, path in outputs.items()]
        python_in(first if kind == FIRST_RELEASE else tree, "-c", _RUN_EACH, json.dumps(runs, default=str))
        for name, path in outputs.items():
            columns = {key: _stored(text) for key, text in rows(path)[0].items() if key not in ends}
            lines.append(json.dumps([name, kind, columns | {"warnings": None}], separators=(",", ":")) + "\n")
    (DATA / "records.jsonl").write_text("".join(sorted(lines)), "utf-8")


def write_core(target, scratch):
    """Called inside the copy of the commit."""
    found = {}
    for front_end in CORE_CASES:
        found |= outcomes_of(front_end, Path(scratch))
    Path(target).write_text(cases.as_lines(found), "utf-8")


def write_qgis(target, scratch):
    """Called inside the copy of the commit. The tests leave their outcomes, whether they pass or not."""
    finished = Installation("system", Path(scratch)).desktop(
        ROOT / "tests/released/desktop/test_precedence.py"
    )
    files = Path(scratch).glob("out/precedence-*.txt")
    lines = sorted(line for path in files for line in path.read_text("utf-8").splitlines(keepends=True))
    if len(lines) != sum(map(len, QGIS_CASES.values())):
        sys.exit(finished.stdout + finished.stderr)
    Path(target).write_text("".join(lines), "utf-8")


def record(commit, parts, scratch):
    DATA.mkdir(exist_ok=True)
    tree = unpack(commit, scratch / "tree")
    if "records" in parts:
        record_earlier_runs(tree, scratch)
    shutil.copytree(DATA, tree / DATA.relative_to(ROOT), dirs_exist_ok=True)
    for path in (ROOT / "tests/released").rglob("*precedence*.py"):
        shutil.copy(path, tree / path.relative_to(ROOT))
    for part in sorted({"core", "qgis"} & set(parts)):
        call = f"import sys, {__spec__.name} as recorder; recorder.write_{part}(*sys.argv[1:])"
        python_in(tree, "-c", call, DATA / f"{commit}-{part}.txt", scratch)


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        record(sys.argv[1], sys.argv[2:] or ("records", "core", "qgis"), Path(temporary))
