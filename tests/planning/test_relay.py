import itertools
from dataclasses import replace

import numpy as np
import pytest

import diffgeo
from diffgeo.planning.relay import _order_db
from diffgeo.present import relay_headline
from diffgeo.terrain.geodesic import Routes

from ..support import (
    HILL,
    SAMPLE_DEM,
    centres,
    gdal_heights,
    north_up,
    read_raster,
    reference,
    site,
    write_raster,
)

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


def test_both_hops_of_a_blocked_sample_link_have_a_positive_margin(found):
    assert diffgeo.analyze(found.dem.profile(TX, RX), PARAMS).margin_db < -10
    margins_db = [min(hop.margin_db for hop in hops(found.dem, each.site)) for each in found.relays]
    assert margins_db == sorted(margins_db, reverse=True) == [each.margin_db for each in found.relays]
    assert len(margins_db) == 5
    assert margins_db[-1] > 20
    pairs = itertools.combinations(found.relays, 2)
    assert min(Routes.of(a.site, b.site).distance_m.item() for a, b in pairs) > 800


@pytest.mark.slow
def test_the_map_has_the_worse_hop(found, tmp_path):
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


@pytest.mark.slow
def test_the_top_of_a_lone_ridge_is_best(tmp_path):
    transform = north_up(9.9, 45.1, 0.001)
    lon, _ = centres(transform, 200, 200)
    # The plain slopes a little, or it would be a sea that reflects.
    ground_m = np.maximum(200 - 2e4 * abs(lon - 10.0005), 2 - 10 * abs(lon - 10.0005))
    dem = diffgeo.open_dem(write_raster(tmp_path / "ridge.tif", ground_m, transform))
    best = diffgeo.find_relays(dem, site(45, 9.96), site(45, 10.04), PARAMS).relays[0]
    assert (best.site.lat, best.site.lon, best.loss_db) == pytest.approx((45, 10.0005, 0), abs=1e-3)


@pytest.mark.slow
def test_it_says_when_no_site_works_and_refuses_an_end_off_the_dem(found):
    weak = diffgeo.find_relays(found.dem, TX, RX, replace(PARAMS, tx_power_dbm=-20), radius_m=1000)
    assert "No site gives a positive fade margin" in weak.warnings[0]
    with pytest.raises(diffgeo.OutsideDemError, match="receiver"):
        diffgeo.find_relays(found.dem, TX, site(36.3, -84.0), PARAMS)


@pytest.mark.slow
def test_a_clear_site_beats_a_hidden_one_with_a_little_less_total_loss():
    dem, params = diffgeo.open_dem(reference("dem", "lidar")), diffgeo.LinkParameters(5.8e9, 1, 1)
    found = diffgeo.find_relays(
        dem, site(46.5048, -93.9213), site(46.5073, -93.9177), params, relay_height_m=2
    )
    assert found.loss_db.ravel()[np.nanargmin(found.total_loss_db)] > 10
    assert found.relays[0].loss_db == 0


def test_sites_with_a_positive_margin_come_first_and_a_clear_one_wins_a_near_tie():
    sites = [(131, 1, -1), (140, 0, 10), (121, 1, 9), (145, 0, -0.5), (120.5, 0, 9.5), (119, 0, 11)]
    rank_db, is_clear, margin_db = np.array(sites).T
    assert _order_db(rank_db, is_clear == 1, margin_db).argsort().tolist() == [5, 2, 4, 1, 0, 3]


def hidden_sites(dem, **changes):
    """So low and near the middle that no site is clear."""
    params = replace(PARAMS, **{"frequency_hz": 450e6} | changes)
    return diffgeo.find_relays(dem, TX, RX, params, relay_height_m=2, radius_m=500, separation_m=100)


@pytest.mark.slow
def test_sites_are_ranked_by_the_likely_high_end(dem):
    found = hidden_sites(dem)
    high_db = [
        max(hop.free_space_loss_db + (hop.likely_high_db or hop.loss_db) for hop in each.hops)
        for each in found.relays
    ]
    assert [row["rank_db"] for row in found.to_dicts()] == pytest.approx(sorted(high_db))
    assert high_db == sorted(high_db)
    assert high_db[0] > found.relays[0].total_loss_db + 10
    assert found.to_dicts()[0]["hop2_likely_high_db"] == found.relays[0].hops[1].likely_high_db
    assert list(found.bands) == [
        "loss_db",
        "total_loss_db",
        "line_of_sight",
        "received_dbm",
        "planning_margin_db",
    ]

    assert "higher than predicted" not in relay_headline(found)
    thin = hidden_sites(dem, tx_power_dbm=PARAMS.tx_power_dbm - found.relays[0].margin_db + 3)
    assert "dB higher than predicted, but the fade margin is only" in relay_headline(thin)
    assert relay_headline(thin).endswith("is only 3.0 dB.")
    assert thin.relays[0].fails_when_high


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{"frequency_hz": 1e8}, {"method": "deygout"}])
def test_a_hidden_hop_with_no_likely_range_gets_a_loss_allowance(dem, changes):
    best = hidden_sites(dem, **changes).relays[0]
    assert [hop.likely_high_db for hop in best.hops] == [None, None]
    assert best.rank_db > best.total_loss_db + 10


@pytest.mark.slow
@pytest.mark.parametrize("method", ["rounded-exact", "cylinders", "rounded-crest"])
def test_the_second_hop_is_mapped_in_its_own_direction(dem, method, tmp_path):
    # The transmitter sees every cell, so the second hop is the worse.
    params = diffgeo.LinkParameters(2.4e9, 3000, 2, method=method)
    tx, rx = HILL
    diffgeo.find_relays(dem, tx, rx, params, relay_height_m=5, radius_m=1500).write(tmp_path / "relay.tif")
    bands, transform, _, _ = read_raster(tmp_path / "relay.tif")
    lon, lat = (each.ravel() for each in centres(transform, *bands["loss_db"].shape[::-1]))
    cells = np.random.default_rng(1).choice(np.flatnonzero(bands["loss_db"] > 20), 80, replace=False)
    profiles = [dem.profile(site(lat[cell], lon[cell]), rx) for cell in cells]
    forward_db, backward_db = np.array(
        [
            (
                diffgeo.analyze(each, replace(params, tx_height_m=5)).loss_db,
                diffgeo.analyze(each.reversed(), replace(params, tx_height_m=2, rx_height_m=5)).loss_db,
            )
            for each in profiles
        ]
    ).T
    differs = abs(forward_db - backward_db) > 0.1
    assert differs.sum() >= 10 or (method == "rounded-crest" and not differs.any())
    is_met = abs(bands["loss_db"].ravel()[cells] - forward_db) < 0.02
    # A swept cell can miss its link's horizon.
    assert is_met.mean() >= (0.95 if method == "rounded-exact" else 1)


@pytest.mark.slow
def test_no_site_is_in_the_sea():
    dem, ends = diffgeo.open_dem(reference("dem", "olympic")), (site(48.30, -124.30), site(48.33, -124.25))
    found = diffgeo.find_relays(dem, *ends, PARAMS, radius_m=8000)
    lon, lat = np.transpose([(each.site.lon, each.site.lat) for each in found.relays])
    # The sea is at exactly 0 m in this DEM.
    assert len(lon) == 5
    assert (gdal_heights(reference("dem", "olympic", "N48W125.hgt.zip"), lon, lat) > 0).all()
    assert diffgeo.find_relays(dem, *ends, PARAMS, radius_m=500).relays == []
