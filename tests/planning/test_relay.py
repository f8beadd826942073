import itertools
from dataclasses import replace

import numpy as np
import pytest

import diffgeo
from diffgeo.planning.relay import _rank_db
from diffgeo.terrain.geodesic import Routes

from ..support import SAMPLE_DEM, centres, north_up, read_raster, reference, site, write_raster

TX, RX = site(36.265, -84.140), site(36.325, -84.217)
PARAMS = diffgeo.LinkParameters(
    5.8e9, 15, 6, tx_power_dbm=25, tx_gain_dbi=23, rx_gain_dbi=23, sensitivity_dbm=-80
)
# Short, so that it does not matter that a map and a link put their samples at different places.
STEP_M = 15


@pytest.fixture(scope="module")
def found():
    return diffgeo.find_relays(
        diffgeo.open_dem(SAMPLE_DEM), TX, RX, PARAMS, relay_height_m=12, separation_m=800, step_m=STEP_M
    )


def hops(dem, relay):
    return (
        diffgeo.analyze(dem.profile(TX, relay, STEP_M), replace(PARAMS, rx_height_m=12)),
        diffgeo.analyze(dem.profile(relay, RX, STEP_M), replace(PARAMS, tx_height_m=12)),
    )


def test_both_hops_of_a_blocked_sample_link_close(found):
    assert diffgeo.analyze(found.dem.profile(TX, RX), PARAMS).margin_db < -10
    margins_db = [min(hop.margin_db for hop in hops(found.dem, each.site)) for each in found.relays]
    assert margins_db == sorted(margins_db, reverse=True) == [each.margin_db for each in found.relays]
    assert len(margins_db) == 5
    assert margins_db[-1] > 20
    pairs = itertools.combinations(found.relays, 2)
    assert min(Routes.of(a.site, b.site).distance_m.item() for a, b in pairs) > 800


def test_the_map_holds_the_worse_hop(found, tmp_path):
    found.write(tmp_path / "relay.tif")
    bands, transform, tags, _ = read_raster(tmp_path / "relay.tif")
    lon, lat = (each.ravel() for each in centres(transform, *bands["loss_db"].shape[::-1]))
    cells = np.random.default_rng(1).choice(np.flatnonzero(np.isfinite(bands["loss_db"])), 150)
    by_links = [hops(found.dem, site(lat[cell], lon[cell])) for cell in cells]
    for name, worse in (("loss_db", max), ("received_dbm", min)):
        wanted = [worse(getattr(hop, name) for hop in pair) for pair in by_links]
        assert np.percentile(abs(bands[name].ravel()[cells] - wanted), 90) < 0.5
    assert max(min(hop.margin_db for hop in pair) for pair in by_links) <= found.relays[0].margin_db
    assert tags["relay_height_m"] == "12"


def test_the_top_of_a_lone_ridge_is_best(tmp_path):
    transform = north_up(9.9, 45.1, 0.001)
    lon, _ = centres(transform, 200, 200)
    dem = diffgeo.open_dem(
        write_raster(tmp_path / "ridge.tif", np.maximum(200 - 2e4 * abs(lon - 10.0005), 0), transform)
    )
    best = diffgeo.find_relays(dem, site(45, 9.96), site(45, 10.04), PARAMS).relays[0]
    assert (best.site.lat, best.site.lon, best.loss_db) == pytest.approx((45, 10.0005, 0), abs=1e-3)


def test_it_says_when_no_site_will_do_and_refuses_an_end_off_the_dem(found):
    weak = diffgeo.find_relays(found.dem, TX, RX, replace(PARAMS, tx_power_dbm=-20), radius_m=1000)
    assert "No site makes both hops close" in weak.warnings[0]
    with pytest.raises(diffgeo.OutsideDemError, match="receiver"):
        diffgeo.find_relays(found.dem, TX, site(36.3, -84.0), PARAMS)


def test_a_clear_site_beats_a_hidden_one_with_a_little_less_total_loss():
    dem, params = diffgeo.open_dem(reference("dem", "lidar")), diffgeo.LinkParameters(5.8e9, 1, 1)
    found = diffgeo.find_relays(
        dem, site(46.5048, -93.9213), site(46.5073, -93.9177), params, relay_height_m=2
    )
    assert found.loss_db.ravel()[np.nanargmin(found.total_loss_db)] > 10
    assert found.relays[0].loss_db == 0


def test_sites_that_close_come_first_and_then_the_clear_ones():
    total_db, loss_db, margin_db = np.array([(131, 0, -1), (120, 16, 10), (121, 0, 9), (130.5, 20, -0.5)]).T
    assert _rank_db(total_db, loss_db, margin_db).argsort().tolist() == [2, 1, 3, 0]
