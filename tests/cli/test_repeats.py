import json

import pytest

import diffgeo

from ..support import SAMPLE_DEM, SAMPLE_LINKS
from .running import HILL_LINK, run

LINK = ("link", *HILL_LINK, "-f", 900, "--json")


def test_the_last_value_is_used_and_the_others_are_named():
    said = run(*LINK, "--rx-height", 5, "--rx-height=7", "--rx-height", 9)
    assert json.loads(said.stdout)["used_rx_height_m"] == 9
    assert (
        said.stderr
        == "Warning: --rx-height was given more than once: '9' is used, and '5' and '7' are ignored.\n"
    )


def test_an_alias_is_the_same_option():
    said = run("sweep", *HILL_LINK, "--over", "k-factor", "--at", 1, "-f", 900, "--frequency", 450, "--json")
    assert json.loads(said.stdout)["used_frequency_mhz"] == 450
    assert "--frequency was given more than once: '450' is used, and '900' is ignored" in said.stderr


def test_two_options_for_one_input():
    said = run(*LINK, "--tx-power", "20 dBW EIRP", "--eirp", 30)
    assert "--eirp '30' is used, and --tx-power '20 dBW EIRP' is ignored" in said.stderr


@pytest.mark.parametrize("more", [("--tx-height", 30), ("-f", 450), ("--sea-level", "--sea-level")])
def test_no_warning_if_nothing_is_dropped(more):
    assert run(*LINK, *more).stderr == ""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("second", "is_same_field"),
    [
        ("tx_height_m=rx_height_m", True),
        ("tx_height_ft=rx_height_m", True),
        ("rx_height_m=rx_height_m", False),
    ],
)
def test_two_columns_for_one_field(second, is_same_field):
    first = "tx_height_m=tx_height_m"
    said = run("links", SAMPLE_LINKS, "--dem", SAMPLE_DEM, "--column", first, "--column", second, "--json")
    assert said.stderr.count(f"'{second}' is used, and '{first}' is ignored") == is_same_field
    link = json.loads(said.stdout.splitlines()[0])
    source = "rx_height_m" if is_same_field else "tx_height_m"
    assert link["used_tx_height_m"] == pytest.approx(float(link[source]) * (0.3048 if "_ft" in second else 1))


def test_the_last_of_three_columns_is_used_whatever_its_unit():
    pairs = "tx_height_m=rx_height_m", "tx_height_ft=rx_height_m", "tx_height_m=tx_height_m"
    said = run("links", SAMPLE_LINKS, "--dem", SAMPLE_DEM, *(f"--column={each}" for each in pairs), "--json")
    assert "One field of --column was given more than once: 'tx_height_m=tx_height_m' is used" in said.stderr
    link = json.loads(said.stdout.splitlines()[0])
    assert link["used_tx_height_m"] == float(link["tx_height_m"]) != float(link["rx_height_m"])


def test_the_parts_of_a_field_are_no_repeats(tmp_path):
    (tmp_path / "in.csv").write_text("a,b,c,d,e,tx_lon,rx_lat,rx_lon\n36,18,N,100,ft,-84.24,36.345,-84.23\n")
    pairs = "tx_lat=a", "tx_lat_min=b", "tx_lat_dir=c", "tx_height_m=d", "tx_height_unit=e"
    options = "--dem", SAMPLE_DEM, "-f", 900, *(f"--column={each}" for each in pairs)
    said = run("links", tmp_path / "in.csv", *options, "--json")
    assert json.loads(said.stdout)["used_tx_height_m"] == pytest.approx(30.48)
    assert "more than once" not in said.stderr


def test_python_warns_of_a_field_in_two_units(dem, tmp_path):
    columns = {"tx_height_m": "tx_height_m", "tx_height_ft": "rx_height_m"}
    warning = "'tx_height_ft=rx_height_m' is used, and 'tx_height_m=tx_height_m' is ignored"
    with pytest.warns(diffgeo.DiffgeoWarning, match=warning):
        diffgeo.read_links(SAMPLE_LINKS, columns=columns)
    links = diffgeo.read_links(SAMPLE_LINKS)
    with pytest.warns(diffgeo.DiffgeoWarning, match=warning):
        results = diffgeo.analyze_links(links, dem, diffgeo.LinkParameters(9e8), columns=columns)
    assert results.used_tx_height_m[0] == pytest.approx(0.3048 * float(links.rx_height_m[0]))
    (tmp_path / "profile.csv").write_text("a,b,z\n0,0,5\n1,2,9\n2,4,5\n")
    with pytest.warns(diffgeo.DiffgeoWarning, match="'distance_km=b' is used"):
        profile = diffgeo.read_profile(
            tmp_path / "profile.csv", columns={"distance_m": "a", "distance_km": "b"}
        )
    assert profile.distance_m[-1] == 4000
