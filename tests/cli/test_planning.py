import math

import geopandas
import pytest

from ..support import PAPERS, rows
from .running import HILL_LINK, run, run_json

LINK = (*HILL_LINK, "-f", "1.2GHz")


@pytest.mark.slow
def test_heights_as_json_and_in_words(tmp_path):
    criteria = ("--clearance", "1@4/3", "--clearance", "0.3@2/3")
    (found,) = run_json("heights", *LINK, *criteria, "--plot", tmp_path / "masts.svg")
    (link,) = run_json("link", *LINK, "--rx-height", found["min_rx_height_m"])
    assert link["clearance_f1"] == pytest.approx(1, abs=1e-6)
    assert 0 < found["rx_obstacle_distance_m"] < found["distance_m"]
    assert (tmp_path / "masts.svg").read_text("utf-8").count("<path") > 50
    first_line = run("heights", *LINK, *criteria).stdout.splitlines()[0]
    assert f"or {math.ceil(10 * found['min_equal_height_m']) / 10} m at both ends" in first_line


@pytest.mark.slow
@pytest.mark.parametrize(
    ("over", "value", "option"),
    [("frequency", "450MHz", "-f"), ("rx-height", "100ft", "--rx-height"), ("k-factor", "inf", "--k-factor")],
)
def test_a_sweep_gives_what_link_gives(over, value, option, tmp_path):
    outputs = ("-o", tmp_path / "sweep.csv", "--plot", tmp_path / "sweep.png")
    swept, _ = run_json("sweep", *LINK, "--over", over, "--at", value, "--at", "50", *outputs)
    assert swept == run_json("link", *LINK, option, value)[-1]
    assert float(rows(tmp_path / "sweep.csv")[0]["loss_db"]) == swept["loss_db"]
    assert (tmp_path / "sweep.png").stat().st_size > 20_000


def test_a_sweep_spaces_frequencies_by_ratio():
    swept = run_json(
        "sweep", *HILL_LINK, "--over", "frequency", "--from", "100", "--to", "10GHz", "--points", 3
    )
    assert [each["frequency_mhz"] for each in swept] == pytest.approx([100, 1000, 10_000])


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["gpkg", "geojson", "csv"])
def test_relay_writes_its_sites(ending, tmp_path):
    listed = run_json(
        "relay", *LINK, "--count", 3, "--sites", tmp_path / f"sites.{ending}", "-o", tmp_path / "a.tif"
    )
    written = geopandas.read_file(tmp_path / f"sites.{ending}")
    assert written["total_loss_db"].astype(float).tolist() == pytest.approx(
        [each["total_loss_db"] for each in listed]
    )
    assert len(listed) == 3


@pytest.mark.slow
def test_ranges_are_printed_and_drawn(tmp_path):
    given = ("profile", PAPERS / "double_hill.csv", "-f", "1GHz", "--dem-error", "4m", "--trials", 50)
    (result,) = run_json(*given)
    assert f"{result['loss_p05_db']:.1f} to {result['loss_p95_db']:.1f} dB" in run(*given).stdout
    run(*given, "-f", "3GHz", "--plot", tmp_path / "ranges.svg")
    assert "DEM, 5-95 %" in (tmp_path / "ranges.svg").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("heights", "--clearance", "60"), "such as 0.6 or 60%"),
        (("heights", "--clearance", "0.3@wet"), "not a k-factor"),
        (("heights", "--max-loss", "-1"), "Give 0 or more"),
        (("heights", "--min-margin", "10"), "needs a link budget"),
        (("sweep", "--over", "rain"), "Choose one of"),
        (("sweep", "--over", "k-factor", "--to", "inf"), "--at inf"),
        (("sweep", "--over", "heights", "--points", "1"), "Give 2 to"),
        (("relay", "--relay-height", "-3"), "relay's antenna height cannot be"),
        (("relay", "--count", "0"), "Ask for 1 to"),
        (("link", "--dem-error", "-4m"), "DEM error cannot be"),
        (("link", "--report", "link.pdf"), "name that ends in .html"),
    ],
)
def test_bad_options_name_the_way_out(arguments, said):
    assert said in run(*arguments, *LINK, status=2).stderr


@pytest.mark.slow
def test_heights_and_relay_keep_the_warnings_of_their_links():
    budget = (*HILL_LINK, "-f", "11GHz", "--tx-power", "25")
    (found,) = run_json("heights", *budget)
    assert "leaves out rain" in " ".join(found["warnings"])
    assert "leaves out rain" in run("relay", *budget, "--json").stderr
    (found,) = run_json("heights", *budget, "--method", "knife-edge")
    assert "usually too low" in " ".join(found["warnings"])


AS_IN_PAPERS = ("--tx-height", 0, "--rx-height", 0, "--k-factor", "inf")


def test_a_sweep_over_a_profile_file_gives_the_papers_values():
    expected = [each for each in rows(PAPERS / "expected.csv") if each["profile"] == "double_hill"]
    values = [part for each in expected for part in ("--at", f"{each['frequency_ghz']}GHz")]
    given = ("sweep", PAPERS / "double_hill.csv", "--over", "frequency", *values, *AS_IN_PAPERS)
    for name in ("radius_itu_m", "loss_rounded_itu_db"):
        wanted = [float(each[name]) for each in expected]
        assert [each[name] for each in run_json(*given)] == pytest.approx(wanted, rel=1e-3)
    assert "1.5 GHz 24 204 24 202 33 843" in " ".join(run(*given).stdout.split())


def test_a_sweep_reads_a_profile_as_the_command_profile_does(tmp_path):
    (tmp_path / "hill.csv").write_text("a,b\n0,300\n1,400\n1.1,390\n3,300\n", "utf-8")
    reading = (
        "--column",
        "distance_km=a",
        "--column",
        "elevation_ft=b",
        "--clutter",
        5,
        "--edges",
        "-f",
        900,
    )
    (swept,) = run_json("sweep", tmp_path / "hill.csv", *reading, "--over", "rx-height", "--at", 7)
    assert swept["distance_m"] == 3000
    assert swept == run_json("profile", tmp_path / "hill.csv", *reading, "--rx-height", 7)[0]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((), "Give a profile file, or all of --dem, --tx and --rx"),
        (("--tx", "36.3,-84.3", "--rx", "36.4,-84.3"), "Give a profile file, or all of --dem"),
        (
            (PAPERS / "double_hill.csv", *HILL_LINK, "--sea-level"),
            "Leave out --tx, --rx, --dem, --sea-level",
        ),
        ((*HILL_LINK, "--distance-unit", "km"), "leave out --distance-unit"),
    ],
)
def test_a_sweep_takes_either_a_profile_or_a_dem(arguments, said):
    assert said in run("sweep", "--over", "frequency", *arguments, status=2).stderr


def test_heights_takes_a_profile_file(tmp_path):
    (tmp_path / "ridge.csv").write_text("distance_m,elevation_m\n0,0\n4000,30\n10000,0\n", "utf-8")
    (found,) = run_json("heights", tmp_path / "ridge.csv", "-f", "2.4GHz", "--k-factor", "inf")
    fresnel_m = math.sqrt(299_792_458 / 2.4e9 * 4000 * 6000 / 10_000)
    assert found["min_equal_height_m"] == pytest.approx(30 + 0.6 * fresnel_m, abs=1e-3)
