"""On level ground at short range every path is clear, so Friis's formula says which tower is best."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod

import diffgeo
from diffgeo import DiffgeoWarning, LinkParameters
from diffgeo.inputs import UserTable
from diffgeo.planning import qualify_tables

from ..support import SAMPLE_CUSTOMERS, SAMPLE_DEM, SAMPLE_TOWERS, north_up, rows, site, write_raster

PARAMS = LinkParameters(5.8e9, 30, 30)
HOME = {"lat": 0.05, "lon": 10.05}


@pytest.fixture
def plain(tmp_path):
    return diffgeo.open_dem(
        write_raster(tmp_path / "plain.tif", np.ones((100, 100)), north_up(10, 0.1, 0.001))
    )


def table_of(listed):
    names = list(dict.fromkeys(name for row in listed for name in row))
    return UserTable(names, len(listed), lambda name: [row.get(name) for row in listed])


def tower(name, east_m, **values):
    lon, lat, _ = Geod(ellps="WGS84").fwd(HOME["lon"], HOME["lat"], 90, east_m)
    return {"name": name, "lat": lat, "lon": lon, **values}


def friis_db(distance_m):
    return 20 * math.log10(4 * math.pi * distance_m * 5.8e9 / 299_792_458)


def qualified(dem, towers, customers=(HOME,), params=PARAMS, within_m=10_000):
    """Each customer's values, and the run's warnings."""
    found = qualify_tables(table_of(towers), table_of(customers), dem, params, within_m)
    values = zip(*found.table.values(), strict=True)
    return [dict(zip(found.table, row, strict=True)) for row in values], found.warnings


@pytest.mark.parametrize(("margin_db", "verdict"), [(19, "marginal"), (22, "served")])
def test_to_be_served_a_margin_must_cover_the_high_end_of_the_likely_range(margin_db, verdict):
    # The README's link: 41.4 dB of diffraction, so the high end is 20.3 dB more; 150.0 dB in all.
    params = LinkParameters(1.2e9, 30, tx_power_dbm=30, sensitivity_dbm=-120 - margin_db)
    ends = [{"lat": 36.386, "lon": -84.345}], [{"lat": 36.434, "lon": -84.347}]
    (row,), _ = qualified(diffgeo.open_dem(SAMPLE_DEM), *ends, params)
    assert row["verdict"] == verdict


@pytest.mark.slow
def test_the_sample_agrees_with_its_individual_links():
    dem, towers, customers = diffgeo.open_dem(SAMPLE_DEM), rows(SAMPLE_TOWERS), rows(SAMPLE_CUSTOMERS)
    found, warnings = qualified(dem, towers, customers, LinkParameters(None), 12_000)
    assert warnings == []

    def link(tx, rx):
        params = LinkParameters(
            float(tx["frequency_mhz"]) * 1e6, float(tx["height_m"]), float(rx["height_m"]),
            tx_power_dbm=float(tx["power_dbm"]), tx_gain_dbi=float(tx["gain_dbi"]),
            rx_gain_dbi=float(rx["gain_dbi"]), sensitivity_dbm=float(rx["sensitivity_dbm"]),
        )  # fmt: skip
        ends = (site(float(each["lat"]), float(each["lon"])) for each in (tx, rx))
        return diffgeo.analyze(dem.profile(*ends), params)

    for customer, row in zip(customers, found, strict=True):
        links = {each["name"]: link(each, customer) for each in towers}
        in_range = [name for name, each in links.items() if each.distance_m <= 12_000]
        best, runner_up = [*sorted(in_range, key=lambda name: -links[name].margin_db), None, None][:2]
        assert (row["best_site"], row["runner_up_site"]) == (best, runner_up)
        if runner_up:
            assert row["runner_up_margin_db"] == pytest.approx(links[runner_up].margin_db)
        if best:
            names = ["margin_db", "total_loss_db", "clearance_f1", "rx_bearing_deg", "rx_elevation_deg"]
            assert [row[name] for name in names] == pytest.approx(
                [getattr(links[best], each) for each in names]
            )
            masts = diffgeo.mast_heights(links[best].profile, links[best].params)
            assert row["min_rx_height_m"] == pytest.approx(masts.min_rx_height_m, abs=1e-6)
    assert {row["verdict"] for row in found} == {"served", "marginal", "unserved", "out of reach"}


@pytest.mark.parametrize(
    ("powers_dbm", "sensitivity_dbm", "order", "ranked_by", "verdict"),
    [
        ((None, None, None), -90, ("Near", "Mid"), "total_loss_db", "clear"),
        ((10, 20, 40), None, ("Far", "Mid"), "received_dbm", "clear"),
        ((10, 20, 40), -90, ("Far", "Mid"), "margin_db", "served"),
        ((10, 20, 40), -80, ("Far", "Mid"), "margin_db", "marginal"),
        ((10, 20, 40), -70, ("Far", "Mid"), "margin_db", "unserved"),
        ((None, 20, 40), -90, ("Far", "Near"), "margin_db", "served"),
        ((None, 20, 40), -70, ("Near", "Mid"), "total_loss_db", "clear"),
        ((None, 20, 40), None, ("Near", "Mid"), "total_loss_db", "clear"),
    ],
)
def test_what_makes_a_tower_the_best(plain, powers_dbm, sensitivity_dbm, order, ranked_by, verdict):
    """The free-space losses are 107.7, 113.7 and 117.3 dB."""
    away_m = {"Near": 1000, "Mid": 2000, "Far": 3000}
    towers = [tower(*each, power_dbm=dbm) for each, dbm in zip(away_m.items(), powers_dbm, strict=True)]
    (row,), warnings = qualified(plain, towers, [HOME | {"sensitivity_dbm": sensitivity_dbm}])
    assert (row["best_site"], row["runner_up_site"]) == order
    assert (row["ranked_by"], row["verdict"]) == (ranked_by, verdict)
    losses_db = row["total_loss_db"], row["runner_up_total_loss_db"]
    assert losses_db == pytest.approx([friis_db(away_m[name]) for name in order])
    is_mixed = powers_dbm.count(None) == 1
    assert ["no power for Near" in text for text in warnings] == [True] * is_mixed
    assert row["warnings"] == (warnings[0] if is_mixed else None)


@pytest.mark.parametrize(
    ("sensitivities_dbm", "order", "ranked_by"),
    [
        ((-70, -90, -99), ("Far", "Mid"), "margin_db"),
        ((-50, -60, -70), ("Far", "Mid"), "margin_db"),
        ((None, -90, -99), ("Far", "Mid"), "margin_db"),
        ((None, -60, -99), ("Far", "Near"), "margin_db"),
        ((None, -60, -70), ("Near", "Mid"), "received_dbm"),
    ],
)
def test_where_sensitivities_differ_the_strongest_is_not_the_best(plain, sensitivities_dbm, order, ranked_by):
    """By Friis, the levels are -67.7, -73.7 and -77.3 dBm."""
    away_m = {"Near": 1000, "Mid": 2000, "Far": 3000}
    towers = [
        tower(*each, power_dbm=40) | {"CPE sensitivity (dBm)": dbm}
        for each, dbm in zip(away_m.items(), sensitivities_dbm, strict=True)
    ]
    (row,), warnings = qualified(plain, towers)
    assert (row["best_site"], row["runner_up_site"], row["ranked_by"]) == (*order, ranked_by)
    assert ["no sensitivity for Near" in text for text in warnings] == [True] * (None in sensitivities_dbm)


@pytest.mark.parametrize(
    ("of_tower", "of_customer", "field", "value"),
    [
        ("CPE sensitivity (dBm)", "sensitivity_dbm", "sensitivity_dbm", -80),
        ("CPE antenna height (m)", "Height (m)", "rx_height_m", 20),
        ("CPE antenna gain (dBi)", "Gain (dBi)", "rx_gain_dbi", 20),
    ],
)
def test_a_customers_own_value_comes_before_its_towers(plain, of_tower, of_customer, field, value):
    towers = [tower("Hill", 1000, power_dbm=20, gain_dbi=10) | {of_tower: value}]
    customers = [HOME | {of_customer: value + 1}, HOME | {of_customer: None}]
    for chosen, wanted in (({}, [value + 1, value]), ({field: of_tower}, [value, value])):
        tables = (replace(table_of(each), chosen=chosen) for each in (towers, customers))
        found = qualify_tables(*tables, plain, PARAMS, 10_000)
        assert (found.links.radio[field].tolist(), found.warnings) == (wanted, [])
        assert f"'{of_tower}' of the towers" in found.inputs[field]


@pytest.mark.parametrize(
    ("header", "value", "field", "change_db"),
    [
        ("Sensitivity (dBm)", -65, "sensitivity_dbm", -15),
        ("Rx Threshold (dBm)", -65, "sensitivity_dbm", -15),
        ("Min RSSI (dBm)", -65, "sensitivity_dbm", -15),
        ("Required RSL", -65, "sensitivity_dbm", -15),
        ("CPE Peak Gain (dBi)", 25, "rx_gain_dbi", 5),
        ("Foliage Loss (dB)", 6, "extra_loss_db", -6),
    ],
)
def test_a_towers_column_that_an_option_replaced_gets_advice(plain, header, value, field, change_db):
    """The test applies the warning's advice exactly."""
    params = replace(PARAMS, tx_power_dbm=20, tx_gain_dbi=10, rx_gain_dbi=20, sensitivity_dbm=-80)
    towers = [tower("Hill", 1000) | {header: value}]
    _, warnings = qualified(plain, towers, params=params)
    chosen = dict(re.findall(r'`columns` (\w+)="(.*?)"', " ".join(warnings)))
    assert list(chosen) == [field]
    tables = (replace(table_of(each), chosen=chosen) for each in (towers, [HOME]))
    found = qualify_tables(*tables, plain, params, 10_000)
    assert found.warnings == []
    assert found.table["margin_db"][0] == pytest.approx(130 - friis_db(1000) + change_db)


def test_no_advice_displaces_a_column_that_other_rows_need(plain):
    towers = [tower("Hill", 1000, power_dbm=20, gain_dbi=10)]
    customers = [HOME | {"gain_dbi": gain, "Peak gain (dBi)": 25} for gain in (27, None)]
    _, warnings = qualified(plain, towers, customers)
    assert warnings[0].endswith("fill in the blank cells of 'gain_dbi'.")


def test_a_customer_beyond_its_towers_radius_gets_a_warning(plain):
    customers = [tower("In", 500), tower("Out", -1500)]
    found, (warning,) = qualified(plain, [tower("Hill", 1000) | {"Range (km)": "2"}], customers)
    assert [row["warnings"] for row in found] == [None, warning]
    assert "farther away than its 'Range (km)'" in warning


def test_a_tie_goes_to_the_nearer_and_then_to_the_first(plain):
    twice_db = 20 * math.log10(2)
    towers = [tower("Far", 2000, power_dbm=20 + twice_db), tower("West", -1000), tower("East", 1000)]
    for listed, order in ((towers, ("West", "East")), (towers[::-1], ("East", "West"))):
        (row,), _ = qualified(plain, listed, params=LinkParameters(5.8e9, 30, 30, tx_power_dbm=20))
        assert (row["best_site"], row["runner_up_site"]) == order


def test_the_minimum_height_over_a_wall(tmp_path):
    """Halfway, on a flat earth, the receiver must rise by twice the missing clearance."""
    ground_m = np.zeros((100, 100))
    ground_m[:, 59] = 40
    dem = diffgeo.open_dem(write_raster(tmp_path / "wall.tif", ground_m, north_up(10, 0.1, 0.001)))
    params = LinkParameters(5.8e9, 30, 5, math.inf)
    found = qualify_tables(
        table_of([HOME | {"lon": 10.069}]), table_of([HOME]), dem, params, 5000, step_m=0.1
    )
    fresnel_m = math.sqrt(299_792_458 / 5.8e9 * 0.019 * 111_319.5 / 4)
    assert found.table["min_rx_height_m"][0] == pytest.approx(2 * (40 + 0.6 * fresnel_m) - 30, abs=0.1)


def test_every_customer_keeps_its_row_with_the_reason(plain):
    customers = [
        {"lat": "north", "lon": 10.05},
        HOME | {"lat": 0.5},
        HOME,
        HOME | {"lat": 0.11},
        HOME | {"height_m": "tall"},
        {"lat": None, "lon": None},
        HOME | {"height_m": "20"},
    ]
    found, warnings = qualified(plain, [tower("Hill", 1000), tower("Dale", 3000)], customers)
    assert [row["verdict"] for row in found] == [
        "failed", "out of reach", "clear", "failed", "failed", "failed", "clear",
    ]  # fmt: skip
    reasons = ["north", "The nearest, Hill, is 49.8 km away", None, "leaves the DEM", "'tall'", "'lat'", None]
    for row, reason in zip(found, reasons, strict=True):
        assert reason in row["error"] if reason else row["error"] is None
        assert (row["best_site"] is None) == math.isnan(row["total_loss_db"]) == bool(reason)
    assert warnings == []


def test_with_no_pair_in_range_all_are_out_of_reach(plain):
    (row,), _ = qualified(plain, [tower("Hill", 1000, height_m="20 m", power_dbm=20)], within_m=500)
    assert row["error"] == "No tower is within 500 m. The nearest, Hill, is 1.0 km away."


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        (tower("Odd", 6000), "outside the DEM"),
        (tower("Odd", 500, height_m=-3), "-3"),
        (tower("Odd", 0), "same position"),
    ],
)
def test_a_tower_that_cannot_be_compared_is_named(plain, other, reason):
    (row,), (warning,) = qualified(plain, [other, tower("Hill", 1000)])
    assert (row["best_site"], row["runner_up_site"], row["error"]) == ("Hill", None, None)
    assert row["warnings"].startswith("Not compared: Odd.")
    assert warning.startswith("Tower 1 (Odd) could not be compared for Customer 1.")
    assert reason in warning


def test_a_tower_with_no_position_is_left_out_with_a_warning(plain):
    (row,), (warning,) = qualified(plain, [{"name": "Lost"}, tower("Hill", 1000)])
    assert row["best_site"] == "Hill"
    assert warning.startswith("Tower 1 (Lost) is left out.")


@pytest.mark.parametrize(
    ("header", "names", "expected"),
    [
        ("Site Name", ["A", "B"], ("A", "B")),
        ("Tower", ["A", None], ("A", "Tower 2")),
        ("id", [7.0, 12.0], ("7", "12")),
        ("name", ["A", "A"], ("Tower 1 (A)", "Tower 2 (A)")),
        ("owner", ["A", "B"], ("Tower 1", "Tower 2")),
    ],
)
def test_each_tower_has_a_unique_name(plain, header, names, expected):
    towers = [HOME | {"lon": lon, header: name} for lon, name in zip((10.06, 10.07), names, strict=True)]
    (row,), _ = qualified(plain, towers)
    assert (row["best_site"], row["runner_up_site"]) == expected


def test_a_dem_error_gives_the_best_link_a_range():
    dem, params = diffgeo.open_dem(SAMPLE_DEM), LinkParameters(1.2e9, 30, 10, dem_error_m=4, trials=50)
    (row,), _ = qualified(
        dem, [{"lat": 36.297, "lon": -84.228}], [{"lat": 36.23, "lon": -84.155}], params, 20_000
    )
    link = diffgeo.analyze(dem.profile(site(36.297, -84.228), site(36.23, -84.155)), params)
    assert (row["loss_p05_db"], row["loss_p95_db"]) == pytest.approx(link.range_of("loss_db"))


def test_frames_keep_their_index_and_their_columns(plain):
    pd = pytest.importorskip("pandas")
    customers = pd.DataFrame([HOME | {"verdict": "keen"}, HOME | {"lat": 1, "verdict": "cool"}], index=[5, 5])
    with pytest.warns(DiffgeoWarning, match="'verdict' was renamed to 'verdict_input'"):
        served = diffgeo.qualify(pd.DataFrame([tower("Hill", 1000)]), customers, plain, PARAMS, within_m=5000)
    assert served.index.tolist() == [5, 5]
    assert served[["verdict_input", "verdict"]].to_numpy().tolist() == [
        ["keen", "clear"],
        ["cool", "out of reach"],
    ]
    assert served.attrs["inputs"]["best tower"].startswith("by total loss")
