"""Links that do not work, and so must not get the verdict `served`."""

import math
import sys

import pandas as pd
import pytest

from diffgeo.inputs.parameters import climate

from ..support import CASES, SAMPLE_DEM, reference
from .running import HILL_LINK, run, run_json

FILES = CASES / "verdicts"
CLEAR_LINK = ("--dem", SAMPLE_DEM, "--tx", "36.246,-84.210", "--rx", "36.362,-84.123", "--tx-height", 30)
AT_80_GHZ = ("-f", "80GHz", "--tx-power", 16, "--tx-gain", 51, "--rx-gain", 51, "--sensitivity", -65)
OVER_THE_SEA = (
    *("profile", FILES / "sea.csv", "-f", "6.2GHz", "--tx-height", 37, "--rx-height", 37),
    *("--sea-fraction", 1, "--tx-power", 30, "--tx-gain", 32, "--rx-gain", 32, "--sensitivity", -68),
    *("--rain-rate", 35, "--availability", 99.99, "--log-geoclimatic-factor", -4.2),
)


@pytest.fixture
def no_itur(monkeypatch):
    monkeypatch.setitem(sys.modules, "itur", None)
    assert not climate.has_itu_maps()


def qualify(folder, towers, customers, *options):
    output = folder / "out.csv"
    said = run(
        "qualify", FILES / towers, "--to", FILES / customers, "--dem", SAMPLE_DEM, "-o", output, *options
    )
    return pd.read_csv(output), " ".join(said.output.split())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "limited_by"),
    [
        (("-f", "1.2GHz", "--sensitivity", -110, "--method", "p1812"), "loss allowance"),
        (("-f", "10GHz", "--sensitivity", -136), "loss allowance"),
        (("-f", 143, "--sensitivity", -80), "loss allowance"),
        (("-f", "9GHz", "--sensitivity", -136), "likely loss"),
        (("-f", 145, "--sensitivity", -80), "likely loss"),
    ],
)
def test_a_path_under_the_ground_is_marginal_with_or_without_a_likely_range(tmp_path, options, limited_by):
    budget = "--within", "9km", "--tx-power", 40, "--tx-gain", 15
    table, said = qualify(tmp_path, "blocked_tower.csv", "blocked_customer.csv", *budget, *options)
    (row,) = table.itertuples()
    assert row.margin_db > 10
    assert (row.verdict, row.limited_by) == ("marginal", limited_by)
    # The rule of docs/background/choosing-a-method.md.
    assert row.planning_margin_db == pytest.approx(row.margin_db - row.loss_db / 4 - 10, abs=0.01)
    assert ("it uses an allowance" in said) == (limited_by == "loss allowance")
    assert said.count("forward direction only") == 1


@pytest.mark.slow
@pytest.mark.usefixtures("no_itur")
def test_without_a_rain_rate_there_is_no_availability_and_no_pass(tmp_path):
    files = "clear_tower.csv", "clear_customer.csv", "--within", "20km", *AT_80_GHZ, "--availability", 99.99
    table, _ = qualify(tmp_path, *files)
    assert (table.verdict[0], table.limited_by[0]) == ("marginal", "no rain rate")
    assert math.isnan(table.availability_percent[0])
    assert all(each in table.warnings[0] for each in ("--rain-rate", "P.837", "itur"))

    table, _ = qualify(tmp_path, *files, "--rain-rate", 35)
    assert (table.verdict[0], table.limited_by[0]) == ("marginal", "availability")
    assert table.availability_percent[0] == pytest.approx(99.78, abs=0.005)


def test_switching_fading_off_does_not_pass_a_link_on_which_rain_matters():
    (link,) = run_json("link", *CLEAR_LINK, *AT_80_GHZ)
    assert link["margin_db"] > 20
    assert (link["verdict"], link["limited_by"]) == ("marginal", "no rain rate")


def test_a_customer_too_near_for_p1812_is_served_by_the_near_tower(tmp_path):
    options = "--within", "15km", "-f", 900, "--method", "p1812", "--tx-power", 30, "--sensitivity", -95
    table, _ = qualify(tmp_path, "near_towers.csv", "near_customers.csv", *options)
    assert list(table.best_site) == ["Near", "Near"]
    assert list(table.method) == ["delta-bullington", "p1812"]
    assert table.verdict[0] == "served"
    assert "too short for p1812, which needs 250 m" in table.warnings[0]
    assert "delta-bullington was used" in table.warnings[0]


@pytest.mark.slow
def test_a_hop_in_a_reflection_null_does_not_pass():
    (link,) = run_json(*OVER_THE_SEA)
    assert link["reflection_distance_m"] == pytest.approx(10_000)
    assert link["reflection_loss_db"] == pytest.approx(16.5, abs=0.05)
    assert link["total_loss_db"] == pytest.approx(link["free_space_loss_db"])
    assert link["availability_percent"] > 99.99
    assert (link["verdict"], link["limited_by"]) == ("marginal", "reflection")
    assert run(*OVER_THE_SEA).stdout.startswith("Marginal: the reflection from water needs")


@pytest.mark.slow
def test_columns_for_both_ends_give_the_return_margins(tmp_path):
    dem = reference("dem", "olympic")
    said = run("links", FILES / "ring.csv", "--dem", dem, "-o", tmp_path / "ring.csv").output
    table = pd.read_csv(tmp_path / "ring.csv")
    assert list(table.margin_db - table.return_margin_db) == pytest.approx([8] * len(table))
    assert "direction only" not in said
    counts = table.verdict.value_counts()
    assert all(f"{count} {verdict}" in said.partition("Verdicts: ")[2] for verdict, count in counts.items())


@pytest.mark.slow
def test_a_missed_target_is_the_headline_and_the_advice_is_not_height(tmp_path):
    budget = "-f", "18GHz", "--tx-power", 20, "--tx-gain", 38, "--rx-gain", 38, "--sensitivity", -70
    weather = "--rain-rate", 45, "--log-geoclimatic-factor", -4.5
    said = run("link", *CLEAR_LINK, *budget, *weather, "--report", tmp_path / "link.html").output
    assert said.startswith("Marginal: 99.99 % availability needs a fade margin of")
    page = (tmp_path / "link.html").read_text("utf-8")
    assert "Add antenna gain or power, or use vertical polarization" in page
    assert "No height of" not in page
    assert "deygout" not in page


@pytest.mark.slow
def test_multipath_is_not_computed_below_its_lowest_frequency():
    """15 / d is 1 GHz on this path of 15 km."""
    options = "--tx-power", 30, "--sensitivity", -80, "--availability", 99.99, "--rain-rate", 40
    low, high = run_json("link", *CLEAR_LINK, "-f", 150, "-f", 1100, *options)
    assert (low["multipath_fade_db"], low["availability_percent"]) == (None, None)
    assert any("15 / (length in km)" in each for each in low["warnings"])
    assert high["multipath_fade_db"] > 0


@pytest.mark.slow
@pytest.mark.usefixtures("no_itur")
@pytest.mark.parametrize(
    ("options", "is_said"),
    [(("--sensitivity", -56), True), (("--sensitivity", -95), False)],
    ids=["near the target", "far above it"],
)
def test_the_default_geoclimatic_factor_is_named_only_where_it_decides(options, is_said):
    budget = "-f", "5GHz", "--tx-power", 25, "--tx-gain", 30, "--rx-gain", 30, "--rain-rate", 30, *options

    def says(*more):
        (link,) = run_json("link", *CLEAR_LINK, *budget, *more)
        return any("depends on the geoclimatic factor" in each for each in link["warnings"])

    assert says() == is_said
    assert not says("--log-geoclimatic-factor", -4)


@pytest.mark.parametrize(("power_dbm", "is_overloaded"), [(46, True), (0, False)])
@pytest.mark.parametrize("option", ["--tx-power", "--return-power"])
def test_a_level_that_overloads_the_receiver_gets_a_warning(option, power_dbm, is_overloaded):
    near = "--dem", SAMPLE_DEM, "--tx", "36.3358,-84.24", "--rx", "36.3370,-84.2405", "--tx-height", 24
    (link,) = run_json("link", *near, "-f", 900, option, power_dbm, "--tx-gain", 22, "--rx-gain", 22)
    assert any("overloads" in each for each in link["warnings"]) == is_overloaded


def test_a_height_under_the_ground_cannot_be_served(tmp_path):
    (tmp_path / "tower.csv").write_text("name,lat,lon,height_m\nT,36.3358,-84.24,40\n")
    (tmp_path / "homes.csv").write_text(
        "name,lat,lon,Antenna Height (masl)\nTypo,36.345,-84.23,3\nBlank,36.345,-84.23,\n"
    )
    options = "--within", "5km", "-f", 450, "--tx-power", 40, "--sensitivity", -110
    table, _ = qualify(tmp_path, tmp_path / "tower.csv", tmp_path / "homes.csv", *options)
    assert table.margin_db[0] == table.margin_db[1]
    assert list(table.verdict) == ["marginal", "served"]
    assert table.limited_by[0] == "ignored cell"


@pytest.mark.slow
def test_every_job_gives_one_link_the_same_verdict(tmp_path):
    budget = "-f", "1.2GHz", "--tx-power", 40, "--tx-gain", 15, "--sensitivity", -110
    both_ways = *budget, "--return-power", 36, "--return-sensitivity", -110
    names = "verdict", "limited_by", "planning_margin_db"
    (link,) = run_json("link", *HILL_LINK, *both_ways)
    sites = FILES / "blocked_tower.csv", "--to", FILES / "blocked_customer.csv", "--within", "9km"
    (of_layer,) = run_json("links", *sites, "--dem", SAMPLE_DEM, *both_ways, "--headline-only")
    (of_sweep,) = run_json("sweep", *HILL_LINK, *both_ways, "--over", "rx-height", "--at", 10)
    table, _ = qualify(tmp_path, "blocked_tower.csv", "blocked_customer.csv", "--within", "9km", *both_ways)
    assert [link[name] for name in names[:2]] == ["marginal", "likely loss (return)"]
    for other in (of_layer, of_sweep, table.iloc[0]):
        assert [other[name] for name in names] == pytest.approx([link[name] for name in names], abs=0.01)


def test_a_cell_without_its_value_does_not_make_a_failing_link_served(tmp_path):
    rows = ["0,-85,0", ",-85,0", "0,,0", "25,-85,20", "25,-85,#N/A", ",,0"]
    (tmp_path / "links.csv").write_text(
        "Lat A,Lon A,Lat B,Lon B,Tx Power B (dBm),Rx Sensitivity A,"
        "Tx Power A (dBm),Rx Sensitivity B,Extra Loss\n"
        + "".join(f"36.246,-84.210,36.362,-84.123,25,-85,{each}\n" for each in rows)
    )
    options = "--dem", SAMPLE_DEM, "-f", 5800, "--tx-height", 30, "--tx-gain", 17, "--rx-gain", 23
    links = run_json("links", tmp_path / "links.csv", *options)
    assert [(each["verdict"], each["limited_by"]) for each in links] == [
        ("unserved", "sensitivity"),
        ("marginal", "no forward margin"),
        ("marginal", "no forward margin"),
        ("unserved", "sensitivity"),
        ("marginal", "ignored cell"),
        ("served", "fade margin (return)"),
    ]
    assert "The cell '#N/A' in column 'Extra Loss' was ignored" in str(links[4]["warnings"])
    assert "for the return direction only" in str(links[5]["warnings"])


@pytest.mark.slow
@pytest.mark.parametrize("header", ["Cable Loss A", "Additional Loss", "Tx Feeder Loss"])
def test_a_column_of_losses_with_no_number_at_all_is_not_silently_ignored(tmp_path, header):
    (tmp_path / "links.csv").write_text(
        f"Lat A,Lon A,Lat B,Lon B,{header}\n36.246,-84.21,36.362,-84.123,TBD\n"
    )
    options = "--dem", SAMPLE_DEM, "-f", 900, "--tx-height", 30, "--tx-power", 50, "--sensitivity", -100
    (link,) = run_json("links", tmp_path / "links.csv", *options)
    assert (link["verdict"], link["limited_by"]) == ("marginal", "ignored cell")
