"""The precedence of an input's sources, and the report of where each value came from."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import diffgeo
from diffgeo import DiffgeoWarning, LinkParameters
from diffgeo.inputs import INPUTS, RECORDS, Sites, ValueSource, links_in, table_in
from diffgeo.inputs.resolve.precedence import Candidate, resolve

from ..cli.running import run
from ..support import CASES, SAMPLE_DEM, rows, write_raster
from .reading import ENDS, run_links

# Every input has a value that is not its default, and all of them are used.
STORED = LinkParameters(
    *(5.8e9, 31, 7, 1.1, "vertical", 0.25, "itm", 27, 9, 4, 2, 1, -95),
    **{"dem_error_m": 3, "dem_error_length_m": 200, "trials": 40, "seed": 5, "extra_loss_db": 4},
    **{"time_percent": 90, "location_percent": 60, "situation_percent": 70, "climate": "desert", "mdvar": 2},
    **{"surface_refractivity": 320, "ground_permittivity": 20, "ground_conductivity": 0.01},
    **{"rain_rate_mm_h": 30, "target_availability_percent": 99.9, "log_geoclimatic_factor": -4.5},
    **{"air_pressure_hpa": 950, "air_temperature_c": 25, "water_vapour_g_m3": 9},
    **{"azimuth_deg": 120, "tilt_deg": 2, "beamwidth_deg": 65, "vertical_beamwidth_deg": 12},
)
NO_OPTIONS = LinkParameters(None)
TOWER, HOME = {"lat": 36.3358, "lon": -84.24}, {"lat": 36.345, "lon": -84.23}


@pytest.fixture(scope="module")
def stored():
    return diffgeo.analyze_links(pd.DataFrame([ENDS]), diffgeo.open_dem(SAMPLE_DEM), STORED)


def assert_same_results(*tables):
    """Only the first run is warned that its option for the k-factor does nothing with itm."""
    pd.testing.assert_frame_equal(*(each.drop(columns="warnings") for each in tables))


@pytest.mark.parametrize(("first", "second"), list(combinations(list(ValueSource)[:-1], 2)))
def test_the_earlier_source_is_used_where_it_has_a_value(first, second):
    has_value = np.array([[True, False, False], [True, True, False]])
    offers = [
        Candidate("tx_height_m", second, 2.0, has_value[1]),
        Candidate("tx_height_m", first, 1.0, has_value[0]),
    ]
    resolved = resolve(offers, 3)
    assert resolved.values("tx_height_m").tolist() == [1, 2, 10]
    assert [resolved.at("tx_height_m", row).source for row in range(3)] == [
        first,
        second,
        ValueSource.DEFAULT,
    ]


def test_a_stored_link_gives_the_same_results_with_no_options(dem, stored):
    assert_same_results(diffgeo.analyze_links(stored, dem, NO_OPTIONS), stored)


@pytest.mark.parametrize("name", STORED.given)
def test_with_one_option_only_that_input_changes(stored, name):
    spec, old = INPUTS[name], getattr(STORED, name)
    # The default is the hardest case, since it must be treated as given.
    new = old + 0.01 if spec.default is None else spec.default
    wanted = STORED.with_values(**{name: new})
    if name == "method":
        wanted = wanted.without(*(each for each, row in INPUTS.items() if row.group == "model"))
    assert new != old
    assert links_in(table_in(stored), NO_OPTIONS.with_values(**{name: new})).one(0)[2] == wanted


@pytest.mark.slow
def test_a_blank_height_keeps_the_options_of_the_first_run(tmp_path):
    options = ("--tx-height", 60, "--rx-height", 25, "--tx-power", 30, "--sensitivity", -90)
    first, _ = run_links(tmp_path, CASES / "links/blank_height.csv", *options)
    again, said = run_links(tmp_path, tmp_path / "out.gpkg", output="again.gpkg")
    assert again.loss_db[1] == pytest.approx(0.7, abs=0.05)
    assert again.margin_db.tolist() == first.margin_db.tolist()
    assert "in 1 row without a value, 60 m above ground, as last computed" in " ".join(said.split())


def test_a_link_that_fails_and_a_headline_keep_the_record(dem, stored):
    failed = diffgeo.analyze_links(stored.assign(rx_lat=40.0), dem, NO_OPTIONS, headline_only=True)
    assert "leaves the DEM" in failed.error[0]
    again = diffgeo.analyze_links(failed.assign(rx_lat=ENDS["rx_lat"]), dem, NO_OPTIONS)
    assert_same_results(again[list(stored)], stored)


@pytest.mark.slow
def test_a_recorded_pattern(dem, tmp_path):
    files = [tmp_path / f"{gain_dbi}.msi" for gain_dbi in (12, 15)]
    for file in files:
        cuts = (
            f"{cut} 360\n" + "".join(f"{deg} 0\n" for deg in range(360)) for cut in ("HORIZONTAL", "VERTICAL")
        )
        file.write_text(f"GAIN {file.stem} dBi\n" + "".join(cuts))
    params = LinkParameters(9e8, tx_power_dbm=20, pattern=files[0])

    def gain_dbi(first, options):
        layer = diffgeo.analyze_links(pd.DataFrame([ENDS]), dem, first)
        return diffgeo.analyze_links(layer, dem, options).used_tx_gain_dbi[0]

    other = NO_OPTIONS.with_values(pattern=files[1])
    assert [gain_dbi(params, NO_OPTIONS), gain_dbi(params, other)] == [12, 15]
    assert gain_dbi(params.with_values(tx_gain_dbi=0), other) == 0
    assert gain_dbi(params.without("tx_power_dbm"), NO_OPTIONS.with_values(tx_power_dbm=20)) == 12

    layer = diffgeo.analyze_links(pd.DataFrame([ENDS]), dem, params)
    sector = diffgeo.analyze_links(layer, dem, NO_OPTIONS.with_values(beamwidth_deg=360))
    assert (sector.used_pattern[0], sector.used_beamwidth_deg[0]) == (None, 360)
    files[0].unlink()
    lost = diffgeo.analyze_links(layer, dem, NO_OPTIONS)
    assert "12.msi" in lost.error[0]
    assert lost[RECORDS["pattern"]][0] == str(files[0])
    assert diffgeo.analyze_links(lost, dem, NO_OPTIONS, columns={"pattern": ""}).error[0] is None


@pytest.mark.slow
def test_every_job_reads_a_towers_columns_in_the_same_way(dem, tmp_path):
    towers, homes = tmp_path / "towers.csv", tmp_path / "homes.csv"
    tower = TOWER | {"HEIGHT": 24, "CPE height": 6, "Freq (GHz)": 0.9, "EIRP (dBm)": 40, "mcc": 310}
    pd.DataFrame([tower]).to_csv(towers, index=False)
    pd.DataFrame([HOME | {"Height (ft)": 10}, HOME]).to_csv(homes, index=False)
    wanted = pytest.approx([3.048, 6])

    pairs = (towers, "--to", homes, "--within", "5km", "--dem", SAMPLE_DEM)
    for command, output in (("links", "-o"), ("qualify", "--links")):
        more = ("-o", tmp_path / "customers.csv") if command == "qualify" else ()
        said = " ".join(run(command, *pairs, *more, output, tmp_path / "out.csv").output.split())
        assert [float(each["used_rx_height_m"]) for each in rows(tmp_path / "out.csv")] == wanted
        assert "'CPE height' of the" in said
        assert "'mcc'" in said
        assert "'tx_" not in said
        # The written layer gives the same heights, with or without its recorded inputs.
        links = diffgeo.read_links(tmp_path / "out.csv")
        own = links.drop(columns=[each for each in links if each in diffgeo.FIELDS])
        assert diffgeo.analyze_links(own, dem, NO_OPTIONS).used_rx_height_m.tolist() == wanted
    lines = diffgeo.pair_links(diffgeo.read_sites(towers), diffgeo.read_sites(homes), 5000)
    assert diffgeo.analyze_links(lines, dem, NO_OPTIONS).used_rx_height_m.tolist() == wanted
    cover = diffgeo.coverage(dem, diffgeo.read_sites(towers), NO_OPTIONS, 300)
    assert cover.transmitters[0].params.rx_height_m == 6


def test_the_receivers_frequency_is_used_if_the_transmitter_has_none(dem):
    towers = pd.DataFrame([TOWER | {"Freq (GHz)": 0.9}, TOWER])
    homes = pd.DataFrame([HOME | {"frequency_mhz": 450}])
    lines = diffgeo.pair_links(towers, homes, 5000)
    assert diffgeo.analyze_links(lines, dem, NO_OPTIONS).used_frequency_mhz.tolist() == [900, 450]
    with pytest.warns(DiffgeoWarning, match="Both sites give the frequency"):
        diffgeo.qualify(towers, homes, dem, NO_OPTIONS, 5000)


def test_a_customers_transmit_power_is_not_its_towers(dem):
    sites = pd.DataFrame([TOWER | {"CPE Tx Power (dBm)": 10}])
    cover = diffgeo.coverage(dem, sites, LinkParameters(9e8, tx_power_dbm=30), 300)
    assert cover.transmitters[0].params.tx_power_dbm == 30


def test_a_sector_with_no_power_keeps_the_gain_that_shaped_it(dem):
    params = LinkParameters(9e8, 200, tx_gain_dbi=18, beamwidth_deg=65, azimuth_deg=140, tilt_deg=4)
    first = diffgeo.analyze_links(pd.DataFrame([ENDS]), dem, params)
    assert diffgeo.analyze_links(first, dem, NO_OPTIONS).pattern_loss_db[0] == first.pattern_loss_db[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("column", "good", "bad"), [("rx_lat", ENDS["rx_lat"], 40), ("Tx Height (ft)", "80", "TBD")]
)
def test_a_link_that_fails_in_its_first_run_has_the_options_once_it_is_fixed(dem, column, good, bad):
    first = diffgeo.analyze_links(pd.DataFrame([ENDS | {column: each} for each in (good, bad)]), dem, STORED)
    assert first.error.notna().tolist() == [False, True]
    again = diffgeo.analyze_links(first.assign(**{column: good}), dem)
    assert_same_results(
        again.drop(columns="error"), first.drop(columns="error").iloc[[0, 0]].reset_index(drop=True)
    )


def test_a_link_that_fails_without_a_frequency_keeps_a_flat_earth(dem):
    table = pd.DataFrame([ENDS | {"frequency_mhz": each} for each in (900, None)])
    first = diffgeo.analyze_links(table, dem, LinkParameters(None, k_factor=np.inf))
    again = diffgeo.analyze_links(first.assign(frequency_mhz=900), dem)
    assert again.loss_db.tolist() == [first.loss_db[0]] * 2


def test_a_row_that_is_added_to_a_stored_layer_says_which_options_it_lacks(dem):
    first = diffgeo.analyze_links(pd.DataFrame([ENDS]), dem, LinkParameters(9e8, 60, extra_loss_db=6))
    table = pd.concat([first, pd.DataFrame([ENDS])], ignore_index=True)
    with pytest.warns(DiffgeoWarning, match="the default was used for `tx_height_m` and `extra_loss_db`"):
        again = diffgeo.analyze_links(table, dem, LinkParameters(9e8))
    assert again.used_tx_height_m.tolist() == [60, 10]
    assert ["no recorded value" in str(each) for each in again.warnings] == [False, True]


def test_a_link_that_failed_records_what_depends_on_its_position_or_says_that_it_is_lost(dem, tmp_path):
    write_raster(tmp_path / "rain.tif", np.full((4, 4), 55.0), (1, 0, -86, 0, -1, 38))
    options = LinkParameters(None, rx_height_amsl_m=700, rain_rate_raster=str(tmp_path / "rain.tif"))
    good = ENDS | {"frequency_mhz": 18000}
    table = pd.DataFrame([good, good | {"frequency_mhz": None}, good | {"rx_lat": 37.5}])
    first = diffgeo.analyze_links(table, dem, options)
    with pytest.warns(DiffgeoWarning, match="default"):
        again = diffgeo.analyze_links(first.assign(**good), dem)
    assert again.used_rain_rate_mm_h.tolist()[:2] == [55, 55]
    assert again.loss_db[1] == pytest.approx(first.loss_db[0])
    for name in ("`rx_height_m`", "`rain_rate_mm_h`"):
        assert [name in str(each) for each in again.warnings] == [False, False, True]
    with pytest.warns(DiffgeoWarning, match="the defaults were used for `rx_height_m`"):
        diffgeo.analyze_links(first[2:].assign(**good), dem)


def test_gains_and_a_sensitivity_are_recorded_before_there_is_a_power(dem):
    radio = {"tx_gain_dbi": 23, "rx_gain_dbi": 20, "rx_feeder_loss_db": 2, "sensitivity_dbm": -80}
    first = diffgeo.analyze_links(pd.DataFrame([ENDS]), dem, LinkParameters(9e8, **radio))
    again = diffgeo.analyze_links(first, dem, LinkParameters(None, tx_power_dbm=17))
    assert again.margin_db[0] == pytest.approx(17 + 23 + 20 - 2 + 80 - first.total_loss_db[0])


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "gpkg", "shp", "xlsx"])
@pytest.mark.parametrize(
    ("header", "bad", "right_m"), [("height_m", "TBD", 20), ("Antenna Height (ft)", "-3", 6.096)]
)
def test_a_sites_cell_that_fails_a_pair_fails_it_again(tmp_path, suffix, header, bad, right_m):
    towers, homes, pairs = (tmp_path / name for name in ("towers.csv", "homes.csv", f"pairs.{suffix}"))
    pd.DataFrame([TOWER | {"CPE height (m)": 7}]).to_csv(towers, index=False)
    pd.DataFrame([HOME | {header: each} for each in (bad, "20", "")]).to_csv(homes, index=False)
    run("links", towers, "--to", homes, "--within", "5km", "--dem", SAMPLE_DEM, "-f", 900, "-o", pairs)
    run("links", pairs, "--dem", SAMPLE_DEM, "-o", tmp_path / "again.csv")
    failed, *others = rows(tmp_path / "again.csv")
    assert (bad in failed["error"], failed["loss_db"]) == (True, "")
    assert [float(each["used_rx_height_m"]) for each in others] == pytest.approx([right_m, 7])


def test_declining_a_column_keeps_the_record_and_declining_the_record_drops_it(dem):
    table, declined = pd.DataFrame([ENDS | {"Tx Height": 99}]), {"tx_height_m": ""}
    first = diffgeo.analyze_links(table, dem, LinkParameters(9e8, 30, eirp_dbm=40), columns=declined)
    again = diffgeo.analyze_links(first, dem, NO_OPTIONS, columns=declined | {"tx_power_dbm": ""})
    assert again.used_tx_height_m[0] == 30
    assert "received_dbm" not in again


def test_the_list_says_what_an_option_replaced_and_where_it_was_not_used(dem):
    first = diffgeo.analyze_links(pd.DataFrame([ENDS | {"extra_loss_db": 3}]), dem, LinkParameters(9e8, 30))
    inputs = diffgeo.analyze_links(first, dem, LinkParameters(9e8, 40, extra_loss_db=9)).attrs["inputs"]
    assert inputs["frequency_hz"] == "900 MHz from `frequency_hz`"
    assert inputs["tx_height_m"].endswith("instead of the recorded value")
    assert inputs["extra_loss_db"].startswith("'extra_loss_db', in dB; `extra_loss_db` was not used")


def test_a_layer_of_pairs_gives_no_advice_to_count_a_gain_twice(dem):
    towers = pd.DataFrame([TOWER | {"power_dbm": 20, "CPE gain": 23}])
    lines = diffgeo.pair_links(towers, pd.DataFrame([HOME | {"Antenna Gain (dBi)": 25}, HOME]), 5000)
    links = diffgeo.analyze_links(lines, dem, LinkParameters(9e8, 24, 24))
    assert links.used_rx_gain_dbi.tolist() == [25, 23]
    assert "ignored" not in str(links.warnings.tolist())


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [
        ({"pattern": "omni"}, "served"),
        ({"pattern": "lost.msi"}, "marginal"),
        ({"beamwidth": "9/2"}, "marginal"),
    ],
)
def test_an_ignored_cell_never_makes_a_customer_served(dem, cells, verdict):
    params = LinkParameters(9e8, 40, 30, tx_power_dbm=30, sensitivity_dbm=-90)
    with pytest.warns(DiffgeoWarning, match="was ignored"):
        found = diffgeo.qualify(pd.DataFrame([TOWER | cells]), pd.DataFrame([HOME]), dem, params, 5000)
    assert found.verdict[0] == verdict


def test_qualifying_again_without_the_options_gives_a_warning(dem):
    towers, params = pd.DataFrame([TOWER]), LinkParameters(9e8, 40, 30, tx_power_dbm=30, sensitivity_dbm=-90)
    earlier = params.with_values(extra_loss_db=15, rain_rate_mm_h=40)
    first = diffgeo.qualify(towers, pd.DataFrame([HOME]), dem, earlier, 5000)
    with pytest.warns(
        DiffgeoWarning, match="margin is higher for 1 of the customers and fading is no longer"
    ):
        diffgeo.qualify(towers, first, dem, params, 5000)


@pytest.mark.slow
def test_the_record_is_read_as_a_spreadsheet_may_have_saved_it(dem, stored, tmp_path):
    text = stored.drop(columns="warnings").to_csv(sep=";", decimal=",", index=False)
    (tmp_path / "a.csv").write_text(text.replace(";-", ";\N{MINUS SIGN}"), "utf-8")
    again = diffgeo.analyze_links(diffgeo.read_links(tmp_path / "a.csv"), dem, NO_OPTIONS)
    assert again.margin_db[0] == pytest.approx(stored.margin_db[0])
    with pytest.warns(DiffgeoWarning, match="'tall' in column 'used_tx_height_m' was ignored"):
        diffgeo.analyze_links(stored.assign(used_tx_height_m="tall"), dem, NO_OPTIONS)


def test_a_table_with_no_rows_claims_no_unit_that_a_column_gives():
    table = table_in(pd.DataFrame(columns=["lat", "lon", "Antenna Height", "Height Unit"]))
    read = Sites(table, "tx", "Site", table).own_inputs()[1].inputs
    assert read["tx_height_m"] == "'Antenna Height', in the unit given by 'Height Unit'"
