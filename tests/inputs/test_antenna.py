"""The loss in any direction, computed from a pattern's two cuts."""

import numpy as np
import pytest

import diffgeo

from ..support import CASES


def loss_db(pattern, azimuth_deg, down_deg):
    return diffgeo.Antenna(pattern).attenuation_db(np.radians(azimuth_deg), -np.radians(down_deg))


def test_cuts_with_one_reference_come_back_as_the_file_has_them():
    panel = diffgeo.read_pattern(CASES / "patterns/panel.msi")
    assert loss_db(panel, [0, 45, 90, 180, 270], [0] * 5) == pytest.approx([3, 1, 4, 12, 6])
    assert loss_db(panel, [0] * 4, [0, 10, 20, -10]) == pytest.approx([3, 3, 1, 3])
    # The two lobes together would exceed the peak.
    assert loss_db(panel, 45, 20) == 0


@pytest.mark.parametrize(
    ("horizontal_offset_db", "squint_deg"),
    [(0, 0), (0, 30), (3, 0)],
    ids=["scaled apart", "scaled apart and squinting", "cut at the horizon"],
)
def test_a_beam_that_is_tilted_by_its_feed(horizontal_offset_db, squint_deg):
    """The 3GPP parabolas, 60 degrees by 10 and 5 down, so that the horizon is 3 dB under the beam."""
    angles_deg = np.arange(-180, 180.0)
    across_db = 12 * ((angles_deg - squint_deg) / 60) ** 2 + horizontal_offset_db
    down_db = 12 * ((angles_deg - 5) / 10) ** 2
    pattern = diffgeo.Pattern(*(np.c_[angles_deg, np.minimum(cut, 30)] for cut in (across_db, down_db)))
    azimuths_deg = squint_deg + np.array([0, 0, -30, -30])
    assert loss_db(pattern, azimuths_deg, [5, 0, 5, 0]) == pytest.approx([0, 3, 3, 6])
