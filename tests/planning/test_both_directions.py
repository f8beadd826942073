"""The return direction of customers, relays, antenna heights and maps."""

import numpy as np
import pytest

import diffgeo

from ..support import HILL, ROOT, site

RADIOS = ROOT / "sample_dem/radios.csv"
TOWER, HOME = site(36.3358, -84.24), site(36.345, -84.23)
TWO_WAY = diffgeo.LinkParameters(
    900e6,
    tx_height_m=30,
    tx_power_dbm=36,
    tx_gain_dbi=12,
    sensitivity_dbm=-95,
    return_power_dbm=20,
    return_sensitivity_dbm=-100,
)


def sites(*positions, **columns):
    pd = pytest.importorskip("pandas")
    return pd.DataFrame(
        {"lat": [each.lat for each in positions], "lon": [each.lon for each in positions], **columns}
    )


def test_the_weaker_direction_chooses_the_tower_and_the_verdict(dem):
    towers = sites(TOWER, TOWER, name=["Loud", "Keen"], power_dbm=[40, 25], sensitivity_dbm=[-70, -90])
    homes = sites(HOME, HOME, power_dbm=[20, 5], sensitivity_dbm=[-90, -90])
    params = diffgeo.LinkParameters(450e6, tx_height_m=40, rx_height_m=30)
    table = diffgeo.qualify(towers, homes, dem, params, 5_000)
    # Free space is 88.26 dB.
    assert list(table.best_site) == ["Keen", "Keen"]
    assert list(table.margin_db) == pytest.approx([26.74, 26.74], abs=0.01)
    assert list(table.return_margin_db) == pytest.approx([21.74, 6.74], abs=0.01)
    assert list(table.verdict) == ["served", "marginal"]
    assert (table.limited_by[1], table.ranked_by[1]) == ("fade margin (return)", "return_margin_db")


def test_a_customer_without_a_power_among_others_gets_a_warning(dem):
    towers = sites(TOWER, power_dbm=[40], sensitivity_dbm=[-90])
    homes = sites(HOME, HOME, power_dbm=[20, None], sensitivity_dbm=[-90, -90])
    with pytest.warns(diffgeo.DiffgeoWarning, match="forward direction only"):
        table = diffgeo.qualify(towers, homes, dem, diffgeo.LinkParameters(450e6, 40, 30), 5_000)
    assert ["forward direction only" in str(each) for each in table.warnings] == [False, True]


@pytest.mark.slow
def test_a_relay_has_the_verdict_of_its_worse_hop(dem):
    weak = TWO_WAY.with_values(return_power_dbm=-8)
    for relay in diffgeo.find_relays(dem, *HILL, weak).relays:
        assert relay.margin_db > 20
        assert relay.return_margin_db == min(hop.return_margin_db for hop in relay.hops) < 10
        assert relay.verdict == max(
            (hop.verdict for hop in relay.hops), key=["served", "marginal", "unserved"].index
        )
        assert relay.limited_by.endswith("(return)")


def test_the_minimum_height_for_a_margin_applies_in_both_directions(dem):
    profile = dem.profile(*HILL)
    heights = diffgeo.mast_heights(profile, TWO_WAY, min_margin_db=10)
    link = diffgeo.analyze(profile, heights.applied("equal"))
    assert link.return_margin_db == pytest.approx(10, abs=0.1)
    assert (heights.to_dict()["equal_verdict"], link.verdict) == ("marginal", "marginal")


def cells_near_the_tower(cover):
    """Cells within eight steps are computed link by link, so they have their links' values."""
    cells = np.flatnonzero(~np.isnan(cover.loss_db))
    lon, lat = cover.grid.lon_lat(cells)
    return list(zip(*np.unravel_index(cells, cover.grid.shape), map(site, lat, lon), strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("weather", [{}, {"rain_rate_mm_h": 60, "log_geoclimatic_factor": -3}])
def test_the_bands_of_a_map_are_the_fields_of_its_links(dem, weather):
    params = diffgeo.LinkParameters(
        11e9,
        tx_height_m=8,
        rx_height_m=5.5,
        extra_loss_db=12,
        radios=RADIOS,
        tx_radio="Example sector",
        rx_radio="Example dish",
        beamwidth_deg=90,
        azimuth_deg=40,
        method="deygout",
        **weather,
    )
    cover = diffgeo.coverage(dem, TOWER, params, radius_m=500)
    names = "planning_margin_db", "return_received_dbm", "return_margin_db", "rate_mbps", "return_rate_mbps"
    assert len(np.unique(cover.rate_mbps[~np.isnan(cover.rate_mbps)])) >= 4
    for row, column, position in cells_near_the_tower(cover)[::3]:
        link = diffgeo.analyze(dem.profile(TOWER, position), params)
        mapped = [cover.bands[name][row, column] for name in names]
        assert mapped == pytest.approx([getattr(link, name) for name in names], abs=0.01)


def test_a_cell_whose_return_direction_fails_is_not_served(dem):
    strong_but_insensitive = TWO_WAY.with_values(tx_power_dbm=50, return_sensitivity_dbm=-60)
    sectors = [diffgeo.Transmitter(TOWER, each, 4_000) for each in (strong_but_insensitive, TWO_WAY)]
    cover, alone = diffgeo.coverage(dem, sectors), diffgeo.coverage(dem, TOWER, TWO_WAY, radius_m=4_000)
    mapped = ~np.isnan(alone.loss_db)
    has_margin = alone.return_margin_db[mapped] >= 0
    assert 0.1 < has_margin.mean() < 0.9
    assert (cover.bands["best_server"][mapped] == 1).all()
    assert (cover.bands["served_by"][mapped] == np.where(has_margin, 2, 0)).all()
    np.testing.assert_allclose(cover.return_margin_db, alone.return_margin_db, atol=1e-3)
    assert cover.summary()["cells_served"] == alone.summary()["cells_served"] == has_margin.sum()


@pytest.mark.filterwarnings("ignore::diffgeo.DiffgeoWarning")
def test_a_customers_unreadable_power_still_counts_when_its_link_is_computed_again(dem):
    towers = sites(TOWER, power_dbm=[40], sensitivity_dbm=[-90])
    homes = sites(HOME, HOME, power_dbm=["20", "2O"], sensitivity_dbm=[-90, -90])
    table, links = diffgeo.qualify_with_links(
        towers, homes, dem, diffgeo.LinkParameters(450e6, 40, 30), 5_000
    )
    again = diffgeo.analyze_links(links, dem)
    assert list(table.verdict) == list(again.verdict) == ["served", "marginal"]
    assert "'2O'" in again.warnings[1]
    assert diffgeo.analyze_links(links.assign(rx_ignored=None), dem).verdict[1] == "served"


@pytest.mark.slow
def test_no_plan_for_a_link_with_an_ignored_cell_is_served(dem):
    profile, strong = dem.profile(*HILL), TWO_WAY.with_values(tx_power_dbm=70, return_power_dbm=70)
    for has_ignored_cell, verdict in ((False, "served"), (True, "marginal")):
        given = {"has_ignored_cell": has_ignored_cell}
        assert diffgeo.mast_heights(profile, strong, **given).masts["equal"].verdict == verdict
        assert diffgeo.sweep(profile, strong, "heights", [200], **given).results[0].verdict == verdict
        assert diffgeo.find_relays(dem, *HILL, strong, count=1, **given).relays[0].verdict == verdict


@pytest.mark.parametrize(("frequency_hz", "is_allowance"), [(900e6, False), (100e6, True)])
def test_a_map_says_where_its_planning_margin_is_an_allowance(dem, frequency_hz, is_allowance):
    cover = diffgeo.coverage(dem, TOWER, TWO_WAY.with_values(frequency_hz=frequency_hz), radius_m=3_000)
    hidden = cover.line_of_sight == 0
    allowance_db = (cover.return_margin_db - cover.planning_margin_db)[hidden]
    np.testing.assert_allclose(allowance_db, 10 + cover.loss_db[hidden] / 4, atol=1e-3)
    assert hidden.any()
    assert ("allowance" in cover.inputs.get("planning_margin", "")) == is_allowance
