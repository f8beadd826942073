"""ITM and P.1812 against their reference programs."""

from functools import cache

import pytest

import diffgeo
from diffgeo.inputs import INPUTS
from diffgeo.propagation.itm.limits import ItmWarning

from ..support import reference, rows

pytestmark = pytest.mark.slow

# NTIA's warning flag for each of our warnings.
BITS = {
    ItmWarning.ANTENNA_HEIGHT: 0x3,
    ItmWarning.FREQUENCY: 0x4,
    ItmWarning.LONG: 0x18,
    ItmWarning.STEEP_PATH: 0x20,
    ItmWarning.SHORT: 0x40,
    ItmWarning.STEEP_HORIZON: 0x180,
    ItmWarning.NEAR_HORIZON: 0x600,
    ItmWarning.FAR_HORIZON: 0x1800,
    ItmWarning.TAIL: 0x2000,
    ItmWarning.THIN_AIR: 0x4000,
}


@cache
def profile(name):
    return diffgeo.read_profile(reference("models", "profiles", f"{name}.csv"))


def solved(table, method):
    for case in rows(reference("models", table)):
        given = {name: INPUTS[name].from_text(text) for name, text in case.items() if name in INPUTS}
        ground = profile(case["profile"])
        if float(case.get("clutter_m", 0)):
            on_every_sample_m = [float(case["clutter_m"])] * len(ground)
            ground = diffgeo.Profile(ground.distance_m, ground.elevation_m, on_every_sample_m)
        params = diffgeo.LinkParameters(float(case["frequency_mhz"]) * 1e6, method=method, **given)
        yield case, diffgeo.analyze(ground, params)


def misses(cases):
    return [
        (place, case["profile"], result.total_loss_db, case["total_loss_db"])
        for place, (case, result) in enumerate(cases)
        if result.total_loss_db != pytest.approx(float(case["total_loss_db"]), abs=0.01)
    ]


def test_every_case_of_itm_with_its_mechanism_and_its_cautions():
    cases = list(solved("itm.csv", "itm"))
    assert (len(cases), misses(cases)) == (805, [])
    for case, result in cases:
        assert result.model_mechanism == case["mode"].replace("-", " ")
        wanted = {doubt for doubt, bits in BITS.items() if int(case["warning_bits"]) & bits}
        assert {doubt for doubt in ItmWarning if doubt.value[1] in result.warnings} == wanted


def test_the_published_cases_of_p1812_step_by_step():
    cases = list(solved("p1812_published.csv", "p1812"))
    assert (len(cases), misses(cases)) == (63, [])
    symbols = {
        "Lb0p": "Lb0p",
        "Lba": "Lba",
        "Lbam": "Lbam",
        "Lbs": "Lbs",
        "Ld50": "Ld50",
        "β0": "b0",
        "ω": "w",
        "θ": "th",
        "hm": "hm",
    }
    for case, result in cases:
        steps = {label.rpartition(", ")[2].split()[0]: each for label, each in result.model_steps.items()}
        assert {name: steps[name] for name in symbols} == pytest.approx(
            {name: float(case[column]) for name, column in symbols.items()}, abs=0.01
        )


def test_the_computed_cases_of_p1812():
    cases = list(solved("p1812_computed.csv", "p1812"))
    assert (len(cases), misses(cases)) == (615, [])
