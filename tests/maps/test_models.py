"""Swept maps by the models, against their own links."""

import numpy as np
import pytest

import diffgeo

from ..support import SAMPLE_DEM, site

TX = site(36.30, -84.25)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("given", "clutter_m", "median_db"),
    [
        ({"method": "p1812"}, None, 0.1),
        ({"method": "p1812", "time_percent": 1, "location_percent": 90, "sea_fraction": 0.3}, 5, 0.1),
        ({"method": "itm"}, None, 0.5),
        ({"method": "itm", "time_percent": 90, "situation_percent": 70, "k_factor": 0.5}, 5, 0.5),
    ],
)
def test_cells_are_their_links(given, clutter_m, median_db):
    dem, params = diffgeo.open_dem(SAMPLE_DEM, clutter=clutter_m), diffgeo.LinkParameters(900e6, 30, **given)
    cover = diffgeo.coverage(dem, TX, params, 12_000)
    cells = np.random.default_rng(0).choice(np.flatnonzero(np.isfinite(cover.loss_db)), 200)
    links = [
        diffgeo.analyze(dem.profile(TX, site(lat, lon)), params)
        for lon, lat in zip(*cover.grid.lon_lat(cells), strict=True)
    ]
    gaps_db = np.abs(cover.total_loss_db.ravel()[cells] - [each.total_loss_db for each in links])
    assert np.median(gaps_db) < median_db
    assert (
        np.mean(cover.line_of_sight.ravel()[cells] == [each.path_type != "obstructed" for each in links])
        > 0.98
    )


def test_a_map_outside_a_models_range_says_why():
    cover = diffgeo.coverage(
        diffgeo.open_dem(SAMPLE_DEM), TX, diffgeo.LinkParameters(900e6, method="p1812"), 2000
    )
    assert np.isnan(cover.values_at(np.array([TX.lon]), np.array([TX.lat]))).all()
    assert any("paths of 250 m or more" in each for each in cover.warnings)


def test_a_map_with_no_loss_at_all_is_an_error():
    params = diffgeo.LinkParameters(900e6, method="p1812", time_percent=90)
    with pytest.raises(diffgeo.PathError, match="1 to 50 % of the time"):
        diffgeo.coverage(diffgeo.open_dem(SAMPLE_DEM), TX, params, 2000)


def test_a_threshold_can_be_a_gain():
    params = diffgeo.LinkParameters(900e6, 30, method="p1812", time_percent=1)
    cover = diffgeo.coverage(diffgeo.open_dem(SAMPLE_DEM), TX, params, 6000)
    gaining, free = (each.area_km2 for each in cover.areas([-1, 0]))
    assert 0 < gaining < free
