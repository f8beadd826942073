"""Models and scripts that were written against a release's algorithms keep working."""

import processing
import pytest

from ...qgis_plugin.desktop.user import RX, TX, own_layer, rows
from ...support import SAMPLE_DEM, read_raster
from ..comparing import assert_same_bands, assert_same_rows
from ..promise import RELEASES, breaks, each_recorded
from .offer import defaults_in, offer, without_defaults

NEW = "TEMPORARY_OUTPUT"
BUDGET = {"TX_POWER_DBM": 30, "SENSITIVITY_DBM": -90}
SECTOR = {"BEAMWIDTH_DEG": 90, "AZIMUTH_DEG": 300}
WEATHER = {"RAIN_RATE_MM_H": 42, "LOG_GEOCLIMATIC_FACTOR": -4.2}
# Scripts and models give a choice by its index, so its label may be reworded.
RELABELLED = {
    "As the classes show": "Detect automatically",
    "The received level if there is one, or else the loss": (
        "Received signal level if available, otherwise loss"
    ),
    "Received level (dBm)": "Received signal level (dBm)",
    "Servers": "Number of servers",
    "Margin (dB)": "Fade margin (dB)",
    "Signal over interference and noise (dB)": "Signal to interference and noise ratio (dB)",
}
ITM, P1812 = 12, 13
ALGORITHMS = ("linkloss", "profiles", "relay", "coverage", "qualify", "pairs", "compare")
# Between them, these calls make use of every default.
CALLS = {
    **{name: (name, {}) for name in ALGORITHMS},
    **{f"{name}-radio": (name, BUDGET | SECTOR | WEATHER) for name in ("linkloss", "coverage", "qualify")},
    "itm": ("linkloss", {"METHOD": ITM, "TIME_PERCENT": 90}),
    "p1812": ("linkloss", {"METHOD": P1812, "LOCATION_PERCENT": 90}),
    "budget": ("linkloss", BUDGET),
    "ranges": ("linkloss", {"DEM_ERROR_M": 4}),
}


@each_recorded("processing.txt")
def test_processing_offers_all_that_it_did(new_user, file):
    """The next test is for the defaults, which a parameter need not declare."""
    recorded = file.read_text("utf-8")
    for old, new in RELABELLED.items():
        recorded = recorded.replace(f" is {old}\n", f" is {new}\n")
    assert breaks(without_defaults(recorded.splitlines()), list(offer())) == []


def least_call(algorithm):
    """Processing ignores the parameters that an algorithm does not have."""
    towers, customers = (own_layer(["name:string"], [([each], "")], kind="Point") for each in (TX, RX))
    measured = [([TX, RX], 140.0), ([RX, TX], 150.0)]
    links = own_layer(["measured_loss_db:double"], measured[: 1 if algorithm == "relay" else None])
    call = {"INPUT": towers if algorithm in ("coverage", "qualify", "pairs") else links, "TARGETS": customers}
    return call | {"DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 5800, "RESOLUTION_M": 500, "OUTPUT": NEW}


def calls_of_each_release():
    for release in RELEASES:
        lines = (release / "processing.txt").read_text("utf-8").splitlines()
        offered = {tuple(line.split()[:2]) for line in lines}
        for title, (algorithm, more) in CALLS.items():
            name = f"diffgeo:{algorithm}"
            if all((name, each) in offered for each in ("INPUT", *more)):
                yield pytest.param(algorithm, more, defaults_in(lines, name), id=f"{release.name}/{title}")


@pytest.mark.parametrize(("algorithm", "more", "defaults"), list(calls_of_each_release()))
def test_a_parameter_that_is_left_out_has_the_default_that_it_had(new_user, algorithm, more, defaults):
    """A script leaves parameters out, and a model holds each default that its release declared."""
    call = least_call(algorithm) | more
    by_script, by_model = (
        processing.run(f"diffgeo:{algorithm}", each)["OUTPUT"] for each in (call, defaults | call)
    )
    if isinstance(by_script, str):
        assert_same_bands(read_raster(by_model)[0], read_raster(by_script)[0])
    else:
        assert_same_rows(rows(by_model), rows(by_script))
