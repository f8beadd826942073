"""Pattern files that do not follow their format."""

import pytest

from ..support import CASES, SAMPLE_DEM
from .running import run_json


def link(name, azimuth_deg):
    path = ("--dem", SAMPLE_DEM, "--tx", "36.3358,-84.24", "--rx", "36.345,-84.23")
    radio = ("-f", 900, "--tx-height", 40, "--rx-height", 30, "--tx-power", 30)
    return run_json("link", *path, *radio, "--pattern", CASES / "patterns" / name, "--azimuth", azimuth_deg)[
        0
    ]


def test_a_vertical_cut_that_counts_from_the_zenith():
    assert "straight up or down" in str(link("vertical_from_zenith.msi", 41)["warnings"])


def test_absolute_gains():
    result = link("absolute_gains.adf", 11)
    assert (result["pattern_loss_db"], result["received_dbm"]) == pytest.approx((3.5, -52.8), abs=0.05)
    assert "absolute gains" in str(result["warnings"])
