"""Only unusual conditions give a warning."""

import numpy as np
import pytest

import diffgeo

from ..support import HILL

TOWER = diffgeo.Site(lat=36.3358, lon=-84.24)


@pytest.mark.slow
@pytest.mark.parametrize(("method", "count"), [("delta-bullington", 0), ("itm", 0), ("p1812", 1)])
def test_an_ordinary_map_in_hills_warns_only_of_cells_with_no_data(dem, method, count):
    cover = diffgeo.coverage(dem, TOWER, diffgeo.LinkParameters(450e6, 24, 2, method=method), radius_m=10_000)
    assert len(cover.warnings) == count
    assert all("gives no loss" in each for each in cover.warnings)


def test_a_map_that_is_mostly_outside_its_method_s_range_says_so(dem):
    cover = diffgeo.coverage(dem, TOWER, diffgeo.LinkParameters(450e6, 24, 2, method="itm"), radius_m=1200)
    assert any("paths of 1 km or more" in each for each in cover.warnings)


@pytest.mark.parametrize(
    ("km", "given", "is_said"),
    [(300, {}, True), (300, {"surface_refractivity": 325}, False), (10, {}, False)],
)
def test_p1812_names_its_default_refractivity_where_troposcatter_counts(km, given, is_said):
    profile = diffgeo.Profile(np.linspace(0, 1000 * km, 301), np.zeros(301))
    found = diffgeo.analyze(profile, diffgeo.LinkParameters(600e6, 30, 10, method="p1812", **given))
    assert (found.model_mechanism == "troposcatter") == (km == 300)
    assert any("`surface_refractivity`" in each for each in found.warnings) == is_said


def test_a_link_warns_only_of_the_method_that_was_chosen(dem):
    for mhz in (100, 900, 30_000):
        found = diffgeo.analyze(dem.profile(*HILL), diffgeo.LinkParameters(mhz * 1e6))
        assert found.cautions
        assert found.warnings == []
