"""Free space is over the straight distance between the antennas, wherever it is used."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod

import diffgeo
from diffgeo import LinkParameters, Profile

from ..support import SAMPLE_DEM, centres, north_up, site, write_raster

DRONE = LinkParameters(2.4e9, 1000, 2)
BELOW, MAST = site(36.30, -84.25), site(36.3036, -84.25)


def friis_db(length_m):
    return 32.4478 + 20 * np.log10(2400 * length_m / 1000)


@pytest.fixture
def plain(tmp_path):
    level_m = np.full((100, 100), 300, "float32")
    return diffgeo.open_dem(write_raster(tmp_path / "plain.tif", level_m, north_up(9.975, 0.025, 0.0005)))


def test_a_drone_over_a_mast():
    profile = diffgeo.open_dem(SAMPLE_DEM).profile(BELOW, MAST)
    down, up = (
        diffgeo.analyze(profile, DRONE),
        diffgeo.analyze(profile.reversed(), LinkParameters(2.4e9, 2, 1000)),
    )
    assert down.free_space_loss_db == down.total_loss_db == pytest.approx(101.6, abs=0.05)
    assert up.free_space_loss_db == pytest.approx(friis_db(1193), abs=0.005)
    assert down.distance_m == pytest.approx(399.5, abs=0.1)


def test_a_sweep_of_the_mast():
    swept = diffgeo.sweep(Profile([0, 300], [100, 0]), DRONE, "tx-height", [27, 302, 622])
    wanted_db = friis_db(np.array([325, 500, 780]))
    assert [each.free_space_loss_db for each in swept.results] == pytest.approx(wanted_db, abs=1e-3)


@pytest.mark.parametrize("method", ["delta-bullington", "rounded-exact", "deygout"])
def test_each_cell_of_a_map_under_a_drone(plain, method):
    cover = diffgeo.coverage(plain, site(0, 10), replace(DRONE, method=method), 1500)
    lon, lat = centres(cover.transform, *cover.loss_db.shape[::-1])
    ground_m = Geod(ellps="WGS84").inv(0 * lon + 10, 0 * lat, lon, lat)[2]
    within = ground_m < 1490
    free_db = (cover.total_loss_db - cover.loss_db)[within]
    assert free_db == pytest.approx(friis_db(np.hypot(ground_m[within], 998)), abs=0.01)


@pytest.mark.slow
def test_a_drone_as_a_relay(plain):
    ends = site(-0.005, 10), site(0.005, 10)
    found = diffgeo.find_relays(plain, *ends, LinkParameters(2.4e9, 10, 10), relay_height_m=1010)
    # The best cell is within 40 m of the middle, which is 553 m from each end.
    wanted_db = friis_db(math.hypot(553, 1000))
    assert found.relays[0].total_loss_db == pytest.approx(wanted_db, abs=0.15)
    assert np.nanmin(found.total_loss_db) == pytest.approx(wanted_db, abs=0.15)


def test_the_mast_search_knows_that_a_mast_changes_the_distance():
    # The budget reaches 500 m. With 300 m on the ground, the antennas may differ by 400 m in altitude.
    budget = LinkParameters(2.4e9, 10, 10, tx_power_dbm=0, sensitivity_dbm=-friis_db(500) - 10)
    found = diffgeo.mast_heights(Profile([0, 150, 300], [450, 0, 0]), budget, max_loss_db=3, min_margin_db=10)
    assert found.min_rx_height_m == pytest.approx(450 + 10 - 400, abs=0.02)
    assert found.masts["rx"].criterion.startswith("a fade margin")
    assert found.min_tx_height_m is found.min_equal_height_m is None


def test_a_margin_that_a_taller_mast_loses_again_is_found_and_warned_of():
    # The budget reaches an antenna within 100 m of the other one's altitude, which is 760 m.
    budget = LinkParameters(2.4e9, 10, 10, tx_power_dbm=0, sensitivity_dbm=-friis_db(math.hypot(300, 100)))
    found = diffgeo.mast_heights(Profile([0, 150, 300], [750, 0, 0]), budget, min_margin_db=0)
    assert found.min_rx_height_m == pytest.approx(660, abs=0.05)
    (warning,) = [text for text in found.warnings if text.endswith("exceeds the limit again.")]
    assert 860 < float(warning.split()[5]) < 870
