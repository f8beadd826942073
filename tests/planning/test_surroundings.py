"""Surroundings in layers, customers, maps, relays and the search for antenna heights."""

import numpy as np
import pytest

import diffgeo
from diffgeo.maps import link_fill

from ..support import HILL, SAMPLE_DEM, layer_of

pd = pytest.importorskip("pandas")

TOWER = diffgeo.Site(lat=36.3358, lon=-84.24)
HANDSET = diffgeo.LinkParameters(868e6, 8, 1.5, tx_power_dbm=40, sensitivity_dbm=-120)
IN_TOWN = HANDSET.with_values(rx_surroundings="urban")
ENDS = {"tx_lat": 36.3358, "tx_lon": -84.24, "rx_lat": 36.345, "rx_lon": -84.23}


@pytest.mark.slow
def test_each_link_of_a_layer_keeps_its_own_surroundings(dem):
    kinds = ["forest", None, "Dense Urban", "rural"]
    links = layer_of(*[HILL] * 4).assign(**{"Rx Surroundings": kinds})
    found = diffgeo.analyze_links(links, dem, HANDSET)
    for row, kind in enumerate(kinds):
        single = diffgeo.analyze(dem.profile(*HILL), HANDSET.with_values(rx_surroundings=kind))
        assert found.terminal_loss_db[row] == pytest.approx(single.terminal_loss_db or 0)
        assert found.planning_margin_db[row] == pytest.approx(single.planning_margin_db)
    recorded = found.drop(columns="Rx Surroundings")
    assert list(diffgeo.analyze_links(recorded, dem).total_loss_db) == pytest.approx(
        list(found.total_loss_db)
    )
    cleared = diffgeo.analyze_links(recorded, dem, diffgeo.LinkParameters(None, rx_surroundings="none"))
    assert list(cleared.total_loss_db) == pytest.approx([found.total_loss_db[1]] * 4)


@pytest.mark.filterwarnings("ignore::diffgeo.DiffgeoWarning")
def test_a_link_with_surroundings_that_cannot_be_read_is_not_served(dem):
    links = pd.DataFrame([ENDS | {"rx_surroundings": each} for each in ("rural", "forrest")])
    found = diffgeo.analyze_links(links, dem, HANDSET.with_values(tx_height_m=40, rx_height_m=8))
    assert list(found.verdict) == ["served", "marginal"]
    assert "'forrest'" in found.warnings[1]


def test_a_site_s_column_describes_that_site(dem):
    towers = pd.DataFrame({"lat": [TOWER.lat], "lon": [TOWER.lon], "surroundings": ["forest"]})
    homes = pd.DataFrame({"lat": 36.345, "lon": -84.23, "surroundings": ["rural", "suburban"]})
    found = diffgeo.qualify(towers, homes, dem, HANDSET, within_m=5000)
    for row, kind in enumerate(homes.surroundings):
        params = HANDSET.with_values(tx_surroundings="forest", rx_surroundings=kind)
        single = diffgeo.analyze(dem.profile(TOWER, diffgeo.Site(lat=36.345, lon=-84.23)), params)
        assert found.total_loss_db[row] == pytest.approx(single.total_loss_db)
        assert found.planning_margin_db[row] == pytest.approx(single.planning_margin_db)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["delta-bullington", "p1812", "itm", "rounded-occultation"])
@pytest.mark.parametrize("clutter", [None, 20])
@pytest.mark.parametrize(
    "kinds", [("none", "none"), ("none", "rural"), ("urban", "none"), ("forest", "urban")]
)
def test_a_map_is_swept_and_agrees_with_its_links(monkeypatch, method, clutter, kinds):
    dem, by_links, put = diffgeo.open_dem(SAMPLE_DEM, clutter=clutter), [], link_fill.chunks_of
    monkeypatch.setattr(
        link_fill, "chunks_of", lambda routes, *rest: by_links.append(len(routes)) or put(routes, *rest)
    )
    params = HANDSET.with_values(method=method, tx_surroundings=kinds[0], rx_surroundings=kinds[1])
    cover = diffgeo.coverage(dem, TOWER, params, radius_m=6000, workers=1)
    mapped = np.flatnonzero(~np.isnan(cover.total_loss_db))
    assert sum(by_links) < 0.1 * len(mapped)
    cells = np.random.default_rng(1).choice(mapped, 300, replace=False)
    lon, lat = cover.grid.lon_lat(cells)
    ends = pd.DataFrame({"tx_lat": TOWER.lat, "tx_lon": TOWER.lon, "rx_lat": lat, "rx_lon": lon})
    links = diffgeo.analyze_links(ends, dem, params)
    for band in ("total_loss_db", "planning_margin_db"):
        off_db = np.abs(cover.bands[band].ravel()[cells] - links[band])
        assert np.nanmedian(off_db) < 0.5
        assert np.nanpercentile(off_db, 90) < 3
    assert np.mean(cover.line_of_sight.ravel()[cells] == (links.path_type != "obstructed")) > 0.97


def test_a_map_of_the_diffraction_loss_says_that_it_lacks_the_surroundings(dem):
    cover = diffgeo.coverage(dem, TOWER, IN_TOWN, radius_m=1000)
    assert "surroundings" in cover.warnings_with("loss_db")[-1]
    assert cover.parameters["rx_surroundings"] == "urban"


@pytest.mark.slow
@pytest.mark.parametrize("method", ["delta-bullington", "deygout"])
def test_a_relay_s_hops_have_the_surroundings_of_their_outer_ends(dem, method):
    params = IN_TOWN.with_values(tx_surroundings="rural", method=method)
    found = diffgeo.find_relays(dem, *HILL, params, relay_height_m=8, radius_m=1500, count=1)
    best = found.relays[0]
    assert [tuple(each.params.surroundings) for each in best.hops] == [("rural", "none"), ("none", "urban")]
    for band in ("total_loss_db", "planning_margin_db"):
        mapped = found.values_at(np.array([best.site.lon]), np.array([best.site.lat]), band)
        assert mapped == pytest.approx(getattr(best, band), abs=1)


def test_minimum_heights_count_the_terminal_loss_and_the_actual_clearance(dem):
    profile = dem.profile(TOWER, diffgeo.Site(lat=36.345, lon=-84.23))
    params = IN_TOWN.with_values(tx_height_m=40)
    bare, town = (diffgeo.mast_heights(profile, each) for each in (params.without("rx_surroundings"), params))
    assert town.masts["rx"].height_m == bare.masts["rx"].height_m
    height_m = diffgeo.mast_heights(profile, params, max_loss_db=10).masts["rx"].height_m
    found = diffgeo.analyze(profile, params.with_values(rx_height_m=height_m))
    assert found.loss_db + found.terminal_loss_db == pytest.approx(10, abs=0.05)


def test_the_range_from_a_dem_error_is_computed_from_the_top_of_the_surroundings(dem):
    profile, params = dem.profile(*HILL), HANDSET.with_values(dem_error_m=3, trials=50)
    town = diffgeo.analyze(profile, params.with_values(rx_surroundings="urban"))
    assert town.range_of("loss_db") == diffgeo.analyze(profile, params.with_values(rx_height_m=15)).range_of(
        "loss_db"
    )


def test_a_cell_that_says_none_overrules_the_option_and_the_record(dem):
    stored = diffgeo.analyze_links(pd.DataFrame([ENDS] * 2), dem, IN_TOWN).assign(
        rx_surroundings=["None", ""]
    )
    for options in (IN_TOWN, None):
        assert list(diffgeo.analyze_links(stored, dem, options).used_rx_surroundings) == ["none", "urban"]


def test_surroundings_at_the_wrong_end_are_warned_of(dem):
    swapped = HANDSET.with_values(tx_height_m=24, tx_surroundings="urban")
    assert any("swapped" in each for each in diffgeo.coverage(dem, TOWER, swapped, radius_m=1000).warnings)
    right = diffgeo.analyze(dem.profile(*HILL), swapped.with_values(rx_surroundings="urban"))
    assert not any("swapped" in each for each in right.warnings)


def test_a_headline_that_is_computed_again_says_that_its_surroundings_are_lost(dem):
    stored = diffgeo.analyze_links(pd.DataFrame([ENDS]), dem, IN_TOWN, headline_only=True)
    with pytest.warns(diffgeo.DiffgeoWarning, match="`rx_surroundings`"):
        diffgeo.analyze_links(stored, dem, HANDSET)
