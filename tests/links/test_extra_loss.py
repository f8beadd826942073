"""The extra loss changes every job's total loss, signal level and fade margin, but no diffraction loss."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import diffgeo
from diffgeo import DiffgeoWarning, LinkParameters
from diffgeo.inputs import links_in, table_in

from ..cli.running import HILL_LINK, run, run_json
from ..support import HILL, site

BUDGET = LinkParameters(900e6, 30, 10, tx_power_dbm=30, sensitivity_dbm=-95)
ENDS = {"tx_lat": 36.297, "tx_lon": -84.228, "rx_lat": 36.23, "rx_lon": -84.155}


@pytest.mark.slow
@pytest.mark.parametrize("extra_db", [7, -4.5])
def test_a_link_without_a_budget(extra_db):
    (plain,) = run_json("link", *HILL_LINK, "-f", "900")
    (found,) = run_json("link", *HILL_LINK, "-f", "900", "--extra-loss", extra_db)
    assert found["total_loss_db"] == pytest.approx(plain["total_loss_db"] + extra_db)
    assert {name for name in plain if plain[name] != found[name]} == {"total_loss_db", "used_extra_loss_db"}


def test_the_budget_shows_it():
    printed = run("link", *HILL_LINK, "-f", "900", "--tx-power", "30", "--extra-loss", "7dB").stdout
    assert "Extra loss -7.0 dB" in " ".join(printed.split())


def test_each_link_has_its_own(dem):
    links = pd.DataFrame(ENDS | {"Additional Loss (dB)": [0, -3, None]})
    found = diffgeo.analyze_links(links, dem, replace(BUDGET, extra_loss_db=5))
    assert (found["margin_db"][0] - found["margin_db"]).tolist() == pytest.approx([0, -3, 5])
    assert found["used_extra_loss_db"].tolist() == [0, -3, 5]


def test_a_layer_from_before_it_was_recorded_had_none(dem):
    old = diffgeo.analyze_links(pd.DataFrame([ENDS]), dem, BUDGET).drop(columns="used_extra_loss_db")
    edited = links_in(table_in(old), None, dock=replace(BUDGET, extra_loss_db=5))
    assert edited.radio["extra_loss_db"] == [0]


@pytest.mark.parametrize("method", ["delta-bullington", "deygout"])
def test_a_map(dem, method):
    params = replace(BUDGET, method=method)
    plain, found = (
        diffgeo.coverage(dem, HILL[0], replace(params, extra_loss_db=each), radius_m=1000) for each in (0, 6)
    )
    for band, change_db in {"loss_db": 0, "total_loss_db": 6, "received_dbm": -6}.items():
        np.testing.assert_allclose(found.bands[band], plain.bands[band] + change_db, atol=1e-4)


@pytest.mark.slow
def test_antenna_heights_and_relays_treat_it_like_less_power(dem):
    both = replace(BUDGET, extra_loss_db=6), replace(BUDGET, tx_power_dbm=24)
    masts = [diffgeo.mast_heights(dem.profile(*HILL), each, min_margin_db=5) for each in (*both, BUDGET)]
    assert masts[0].min_equal_height_m == pytest.approx(masts[1].min_equal_height_m, abs=0.002)
    assert masts[0].min_equal_height_m > masts[2].min_equal_height_m + 1
    lossy, weak = (diffgeo.find_relays(dem, *HILL, each, count=1, radius_m=1000) for each in both)
    assert lossy.relays[0].margin_db == pytest.approx(weak.relays[0].margin_db)
    np.testing.assert_allclose(lossy.bands["received_dbm"], weak.bands["received_dbm"], atol=1e-4)


def test_it_decides_between_towers_and_one_at_each_end_is_not_lost_in_silence(dem):
    home, tower = site(36.23, -84.155), {"lat": 36.297, "lon": -84.228}
    towers = pd.DataFrame(tower | {"name": ["Wood", "Field"], "extra_loss_db": [9, 2]})
    customers = pd.DataFrame({"lat": [home.lat], "lon": [home.lon]})
    assert diffgeo.qualify(towers, customers, dem, LinkParameters(900e6), 20e3)["best_site"][0] == "Field"
    with pytest.warns(
        DiffgeoWarning,
        match="Both sites give the extra loss.* the receiver's was ignored .* of the customers",
    ):
        diffgeo.qualify(towers, customers.assign(extra_loss_db=4), dem, LinkParameters(900e6), 20e3)
