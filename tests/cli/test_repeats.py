import json

import pytest

from ..support import SAMPLE_DEM, SAMPLE_LINKS
from .running import HILL_LINK, run

LINK = ("link", *HILL_LINK, "-f", 900, "--json")


def test_the_last_value_counts_and_the_others_are_named():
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
    assert (f"'{second}' is used, and '{first}' is ignored" in said.stderr) == is_same_field
    link = json.loads(said.stdout.splitlines()[0])
    source = "rx_height_m" if is_same_field else "tx_height_m"
    assert link["used_tx_height_m"] == pytest.approx(float(link[source]) * (0.3048 if "_ft" in second else 1))
