"""Given to `qgis --code`: installs the zip as a user does, runs the desktop tests, and quits."""

import faulthandler
import json
import os
import sys
import traceback
from pathlib import Path

from qgis.PyQt.QtCore import QTimer


def run_tests():
    status = 3
    # QGIS sends Python's output to its own console.
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
    faulthandler.enable()
    faulthandler.dump_traceback_later(60, exit=True)
    try:
        import pyplugin_installer
        import pytest

        pyplugin_installer.instance().installFromZipFile(os.environ["DIFFGEO_ZIP"])
        status = int(pytest.main(json.loads(os.environ["DIFFGEO_PYTEST"])))
    except BaseException:
        traceback.print_exc()
    sys.stdout.flush()
    Path(os.environ["DIFFGEO_OUT"], "status").write_text(str(status))
    os._exit(status)


QTimer.singleShot(0, run_tests)
