"""A map's options are checked before the map is computed."""

import pytest

from diffgeo.maps import steps

from ..support import SAMPLE_DEM
from .running import run

SITE = "--dem", SAMPLE_DEM, "-f", "900", "--tx", "36.386,-84.345"
COVERAGE, RELAY = ("coverage", *SITE, "--radius", "2km"), ("relay", *SITE, "--rx", "36.434,-84.347")


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ((*COVERAGE, "--tx-power", 30, "--band", "sinr_db"), "needs --tx-power and --bandwidth"),
        ((*COVERAGE, "--band", "best_server"), "needs several transmitters"),
        ((*COVERAGE, "--threshold", "-90"), "loss_db is never below -90"),
        ((*COVERAGE, "--threshold", "-90dBm"), "not in the unit of loss_db"),
        ((*COVERAGE, "--tx-power", 30, "--threshold", "3Mbps"), "not in the unit of received_dbm"),
        ((*COVERAGE, "--threshold", 10, "--polygons", "notes.gpkg"), "notes.gpkg"),
        ((*COVERAGE, "--step", "1e-320"), "is not possible. Give a length well above 0"),
        ((*RELAY, "--band", "received_dbm"), "needs --tx-power"),
        ((*RELAY, "--sites", "notes.gpkg"), "notes.gpkg"),
    ],
)
def test_no_cell_is_computed_for_a_job_that_will_be_refused(tmp_path, monkeypatch, job, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.gpkg").write_text("This is no GeoPackage.")
    monkeypatch.setattr(steps, "compute_piece", lambda *_: pytest.fail("The map was computed."))
    assert message in run(*job, "-o", "map.tif", status=1 if message == "notes.gpkg" else 2).output
