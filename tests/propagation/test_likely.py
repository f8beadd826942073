"""The likely range: the manual's rule, the cases without a range, and its coverage of the measurements."""

import pandas as pd
import pytest

import diffgeo
from benchmarks.measurements import measurements
from diffgeo.present import explanation, headline, verdict_text

from ..support import reference


def over_a_ridge(height_m, frequency_hz=1e9, **others):
    profile = diffgeo.Profile([0, 2000, 4000], [0, height_m, 0])
    return diffgeo.analyze(profile, diffgeo.LinkParameters(frequency_hz, 50, 50, float("inf"), **others))


def test_a_grazing_edge_by_hand():
    # J(0) = 6.03 dB, and Bullington adds (1 − e^(−6.03/6))·10.08 = 6.39 dB.
    result = over_a_ridge(50)
    assert result.likely_db == pytest.approx((12.42 - 5 - 1.242, 12.42 + 10 + 3.105), abs=0.02)


@pytest.mark.parametrize(("height_m", "path_type"), [(45, "partial"), (300, "obstructed")])
@pytest.mark.parametrize("frequency_hz", [144e6, 9190e6])
def test_the_range_bounds_the_loss(height_m, path_type, frequency_hz):
    row = over_a_ridge(height_m + 3, frequency_hz).to_dict()
    assert row["path_type"] == path_type
    assert row["likely_low_db"] < row["loss_db"] < row["likely_high_db"]


@pytest.mark.parametrize(
    "given", [{"height_m": 0}, {"frequency_hz": 143e6}, {"frequency_hz": 9.2e9}, {"method": "deygout"}]
)
def test_no_range_without_evidence(given):
    result = over_a_ridge(**{"height_m": 100} | given)
    assert (result.to_dict()["likely_low_db"], result.to_dict()["likely_high_db"]) == (None, None)
    assert ("likely range is available only for" in explanation(result)[-1]) == (result.path_type != "clear")


@pytest.mark.parametrize(
    ("margin_db", "said"),
    [
        (13.2, "Served: the fade margin is 13.2 dB."),
        (
            13.0,
            "Marginal: the loss may be 13.1 dB higher than predicted, but the fade margin is only 13.0 dB.",
        ),
        (-6.1, "Unserved: the signal is 6.1 dB below the sensitivity."),
    ],
)
def test_the_verdict_uses_the_high_end(margin_db, said):
    # The grazing edge's range reaches 13.11 dB up. The free-space loss is 104.49 dB.
    result = over_a_ridge(50, tx_power_dbm=104.49 + 12.42 - 100 + margin_db, sensitivity_dbm=-100)
    assert verdict_text(result) == said
    assert headline(result).endswith("12.4 dB (delta-bullington). Likely range: 6 to 26 dB.")


@pytest.mark.parametrize(("height_m", "extra_db", "is_told"), [(50, 7, True), (50, 0, False), (0, 7, False)])
def test_a_bias_that_may_count_twice_is_reported(height_m, extra_db, is_told):
    result = over_a_ridge(height_m, tx_power_dbm=30, sensitivity_dbm=-100, extra_loss_db=extra_db)
    assert ("may be counted twice" in " ".join(explanation(result))) == is_told


@pytest.mark.slow
def test_it_contains_about_eight_of_ten_measured_losses():
    reference("measurements")
    held = []
    for each in measurements():
        result = diffgeo.analyze(each.profile, each.params)
        if result.likely_db:
            measured_db = each.total_loss_db - result.free_space_loss_db
            held.append((each.area, result.likely_low_db <= measured_db <= result.likely_high_db))
    by_area = pd.DataFrame(held).groupby(0)[1].mean()
    assert len(by_area) == 3
    assert by_area.mean() == pytest.approx(0.8, abs=0.05)
    assert by_area.min() > 0.65
