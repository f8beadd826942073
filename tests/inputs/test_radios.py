"""Catalogues of radios, and the data rates that follow from them."""

import math

import pandas as pd
import pytest

import diffgeo

from ..support import ROOT

HEADER = "radio,power_dbm,gain_dbi,sensitivity_dbm,rate_mbps\n"
CATALOGUE = (
    HEADER
    + "AP,20,17,-90,10\nAP,20,17,-80,50\nAP,16,17,-70,100\n"
    + "CPE,14,23,-88,10\nCPE,14,23,-78,50\nCPE,14,23,-68,100\n"
    + "Plain,30,0,-100,\n"
)
# A clear path of 1,359 m.
ENDS = {"tx_lat": 36.3358, "tx_lon": -84.24, "rx_lat": 36.345, "rx_lon": -84.23}
HEIGHTS = {"tx_height_m": 40, "rx_height_m": 30}


def written(folder, text):
    (folder / "radios.csv").write_text(text)
    return folder / "radios.csv"


@pytest.fixture
def radios(tmp_path):
    return written(tmp_path, CATALOGUE)


def computed(dem, columns, **options):
    table = pd.DataFrame(columns).assign(**ENDS, **HEIGHTS)
    return diffgeo.analyze_links(table, dem, diffgeo.LinkParameters(5.8e9, **options))


def test_two_names_give_both_budgets(dem, radios):
    (link,) = computed(dem, {"Radio A": ["ap"], "Radio B": ["CPE"]}, radios=radios).itertuples()
    assert link.margin_db == pytest.approx(20 + 17 + 23 - link.free_space_loss_db + 88)
    assert link.return_margin_db == pytest.approx(14 + 23 + 17 - link.free_space_loss_db + 90)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("level_dbm", "rates_mbps"),
    [
        # Forward, 100 Mbit/s needs -68 dBm, 10 dB of margin, and the 4 dB by which the AP turns down for it.
        (-53.9, (100, 100)),
        (-54.1, (50, 50)),
        (-63.9, (50, 50)),
        (-64.1, (50, 10)),
        (-68.1, (10, 10)),
        (-74.1, (10, 0)),
        (-78.1, (0, 0)),
    ],
)
def test_each_direction_gets_the_highest_rate_with_the_required_margin(dem, radios, level_dbm, rates_mbps):
    options = {"radios": radios, "tx_radio": "AP", "rx_radio": "CPE"}
    extra_db = computed(dem, {"name": ["a"]}, **options).received_dbm[0] - level_dbm
    (link,) = computed(dem, {"extra_loss_db": [extra_db]}, **options).itertuples()
    assert (link.rate_mbps, link.return_rate_mbps) == rates_mbps
    assert (link.verdict == "served") == (0 not in rates_mbps)


def test_a_radio_without_rates_gives_none(dem, radios):
    (link,) = computed(dem, {"tx_radio": ["Plain"], "rx_radio": ["Plain"]}, radios=radios).itertuples()
    assert link.verdict == "served"
    assert math.isnan(link.rate_mbps)


def test_a_cell_comes_before_its_radio_and_the_radio_before_an_option(dem, radios):
    columns = {"tx_radio": ["AP", "AP", None], "tx_power_dbm": [5, None, None]}
    assert list(computed(dem, columns, radios=radios, tx_power_dbm=7).used_tx_power_dbm) == [5, 20, 7]


def test_a_stored_link_keeps_its_radios_and_takes_a_new_one(dem, radios):
    first = computed(dem, {"name": ["a"]}, radios=radios, tx_radio="AP", rx_radio="CPE")
    again = diffgeo.analyze_links(first, dem)
    pd.testing.assert_frame_equal(again, first)
    other = diffgeo.analyze_links(first, dem, diffgeo.LinkParameters(None, tx_radio="Plain"))
    assert (other.used_tx_power_dbm[0], other.used_tx_gain_dbi[0], other.used_rx_gain_dbi[0]) == (30, 0, 23)


def test_a_lost_catalogue_leaves_the_recorded_budget_and_says_so(dem, radios):
    first = computed(dem, {"name": ["a"]}, radios=radios, tx_radio="AP", rx_radio="CPE")
    radios.unlink()
    with pytest.warns(diffgeo.DiffgeoWarning, match="recorded catalogue of radios cannot be read"):
        again = diffgeo.analyze_links(first, dem)
    assert again.return_margin_db[0] == first.return_margin_db[0]
    assert math.isnan(again.rate_mbps[0])


def test_a_misspelt_radio_is_not_served(dem, radios):
    with pytest.warns(diffgeo.DiffgeoWarning, match="has no radio 'CPF'.*'CPE'"):
        table = computed(dem, {"rx_radio": ["CPF", "CPE"]}, radios=radios, tx_radio="AP", rx_radio="CPE")
    assert list(table.verdict) == ["marginal", "served"]
    assert table.limited_by[0] == "ignored cell"


def test_an_option_that_names_no_radio_is_an_error(dem, radios):
    with pytest.raises(diffgeo.InputError, match="has no radio 'X'"):
        computed(dem, {"name": ["a"]}, radios=radios, tx_radio="X")
    with pytest.raises(diffgeo.InputError, match="there is no catalogue"):
        computed(dem, {"name": ["a"]}, tx_radio="AP")


def test_a_users_own_column_of_radios_is_harmless_without_a_catalogue(dem):
    table = computed(dem, {"Radio A": ["Mine"]}, tx_power_dbm=30, sensitivity_dbm=-100)
    assert (table.verdict[0], table["Radio A"][0]) == ("served", "Mine")


def test_headers_may_state_other_units(tmp_path):
    text = (
        "Model;Tx Power (W);Antenna Gain (dBd);Rx Sensitivity (dBm);Data rate (kbps)\nNode;0,1;3;-120;250\n"
    )
    (radio,) = diffgeo.read_radios(written(tmp_path, text)).radios
    assert (radio.power_dbm, radio.gain_dbi, radio.sensitivity_dbm) == pytest.approx((20, 5.15, -120))
    assert radio.modulations[0].rate_mbps == pytest.approx(0.25)


def test_spacing_does_not_split_a_radio_and_a_heading_is_no_radio(tmp_path):
    text = HEADER + "Access points,,,,\nBig\u00a0AP,20,17,-90,10\nbig  AP,20,17,-80,50\n"
    (radio,) = diffgeo.read_radios(written(tmp_path, text)).radios
    assert (radio.name, len(radio.modulations)) == ("Big AP", 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "has no radios"),
        ("lat,lon\n1,2\n", "has no radios"),
        (HEADER + "A,loud,3,-90,1\n", "Line 2 .*loud"),
        (HEADER + "A,20,3,90,1\n", "Line 2 .*sensitivity"),
        (HEADER + "A,20,3,-90,0\n", "Line 2 .*above 0"),
        (HEADER + "A,20,3,,5\n", "Line 2 .*no sensitivity"),
        (HEADER + "A,20,3,-90,1\n,20,3,-80,2\n", "Line 3 .*no name"),
        (HEADER + "A,20,3,-90,1\nA,20,5,-80,2\n", "Line 3 .*differ in their gain"),
        (HEADER + "A,20,3,-90,1\nA,20,3,-80,\n", "Line 3 .*each needs a data rate"),
    ],
)
def test_a_bad_catalogue_is_refused_with_its_line(tmp_path, text, cause):
    with pytest.raises(diffgeo.FileError, match=cause):
        diffgeo.read_radios(written(tmp_path, text))


def test_the_shipped_radios_are_named_as_examples():
    radios = diffgeo.read_radios(ROOT / "sample_dem/radios.csv").radios
    assert len(radios) == 4
    assert all(each.name.startswith("Example ") and each.modulations for each in radios)


def test_a_misspelt_radio_stays_marginal_when_it_is_computed_again(dem, radios):
    with pytest.warns(diffgeo.DiffgeoWarning, match="has no radio"):
        first = computed(dem, {"rx_radio": ["CPF"]}, radios=radios, tx_power_dbm=30, sensitivity_dbm=-100)
    with pytest.warns(diffgeo.DiffgeoWarning, match="has no radio"):
        assert diffgeo.analyze_links(first, dem).limited_by[0] == "ignored cell"


@pytest.mark.filterwarnings("ignore::diffgeo.DiffgeoWarning")
def test_a_new_radio_is_not_served_with_the_old_ones_values_while_the_catalogue_is_lost(dem, radios):
    table = computed(dem, {"tx_radio": ["AP"], "rx_radio": ["CPE"]}, radios=radios).assign(rx_radio="Plain")
    radios.unlink()
    for _ in range(2):
        table = diffgeo.analyze_links(table, dem)
        assert (table.limited_by[0], table.used_rx_radio[0]) == ("ignored cell", "CPE")


@pytest.mark.parametrize("name", ["Bare", "CPE"])
def test_a_radio_from_another_catalogue_keeps_nothing_of_the_old_one(dem, radios, tmp_path, name):
    first = computed(dem, {"name": ["a"]}, radios=radios, tx_radio="AP", rx_radio="CPE", rx_feeder_loss_db=2)
    (tmp_path / "other.csv").write_text(f"{HEADER}AP,11,12,-70,10\n{name},,,-75,10\n")
    options = {"radios": tmp_path / "other.csv", "rx_radio": name}
    again = diffgeo.analyze_links(first, dem, diffgeo.LinkParameters(None, **options))
    assert again.margin_db[0] == pytest.approx(11 + 12 - 2 - again.free_space_loss_db[0] + 75)
    assert math.isnan(again.get("return_margin_db", [math.nan])[0])


def test_radios_under_another_header_get_a_warning(dem, radios):
    with pytest.warns(diffgeo.DiffgeoWarning, match="'Kit' contains names of radios"):
        computed(dem, {"Kit": ["cpe"]}, radios=radios, tx_radio="AP")
