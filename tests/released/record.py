"""`python -m tests.released.record COMMIT` runs that commit's code, and keeps what it offers and stores."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ..support import ROOT


def record(commit, scratch):
    """The commit's tree is unpacked, and given the recording scripts of this checkout."""
    target, tree, made = ROOT / "tests/data/released" / commit, scratch / "tree", scratch / "made"
    if target.exists():
        sys.exit(f"{commit} is already recorded in {target}. A record is never made again.")
    subprocess.run(["git", "archive", "-o", scratch / "tree.tar", commit], cwd=ROOT, check=True)
    shutil.unpack_archive(scratch / "tree.tar", tree)
    shutil.copytree(ROOT / "tests/released", tree / "tests/released", dirs_exist_ok=True)
    environment = os.environ | {"PYTHONPATH": str(tree), "DIFFGEO_COPERNICUS_URL": "file-that-is-no-address"}
    command = [sys.executable, "-m", "tests.released.record_files", made]
    subprocess.run(command, cwd=tree, env=environment, check=True)
    shutil.copytree(made, target)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        record(sys.argv[1], Path(temporary))
