"""A site that is outside the DEM because of a wrong sign or swapped coordinates gets a hint."""

import numpy as np
import pytest

import diffgeo

from ..support import HILL, layer_of, north_up, site, write_raster

PARAMS = diffgeo.LinkParameters(1e9)
LOST_MINUS = site(36.3, 84.25)
MISPLACED_ENDS = [(LOST_MINUS, HILL[0]), (HILL[0], LOST_MINUS), (LOST_MINUS, site(36.4, 84.3))]
HINT = (
    "36.3000 N 84.2500 E is outside the DEM, but 36.3000 N 84.2500 W is inside it. "
    "Check the sign of the longitude."
)


@pytest.mark.parametrize(
    ("lat", "lon", "check"),
    [
        (36.3, 84.25, "the sign of the longitude"),
        (-36.3, -84.25, "the sign of the latitude"),
        (-36.3, 275.75, "the sign of the latitude"),
        (-36.3, 84.25, "the signs of"),
        (-84.25, 36.3, "whether the latitude and the longitude are swapped"),
        (84.25, 36.3, "the order and the signs"),
    ],
)
def test_each_coordinate_mistake_is_named(dem, lat, lon, check):
    assert f"but 36.3000 N 84.2500 W is inside it. Check {check}" in dem.misplaced(site(lat, lon))


@pytest.mark.parametrize("place", [(36.3, -84.25), (36.3, 275.75), (36.6, -84.25), (0, 0), (36.3, 120)])
def test_no_hint_for_a_site_inside_the_dem_or_simply_elsewhere(dem, place):
    assert dem.misplaced(site(*place)) == ""


def test_a_projected_dem_by_the_meridian(tmp_path):
    # 0.15 W to 0.01 E, so that some sites are inside it with either sign.
    level_m, transform = np.zeros((100, 110), "float32"), north_up(528_500, 185_000, 100)
    dem = diffgeo.open_dem(write_raster(tmp_path / "london.tif", level_m, transform, "EPSG:27700"))
    assert dem.misplaced(site(51.5, 0.002)) == dem.misplaced(site(51.5, -0.002)) == ""
    with pytest.raises(diffgeo.OutsideDemError, match=r"leaves the DEM.*but 51.5000 N 0.1000 W is inside it"):
        dem.profile(site(51.5, -0.05), site(51.5, 0.1))


@pytest.mark.parametrize("ends", MISPLACED_ENDS)
def test_links_and_relays_give_the_hint(dem, ends):
    for job in (lambda: dem.profile(*ends), lambda: diffgeo.find_relays(dem, *ends, PARAMS)):
        with pytest.raises(diffgeo.DiffgeoError, match=HINT):
            job()


@pytest.mark.parametrize("ends", MISPLACED_ENDS)
def test_a_row_of_a_layer_gives_the_hint(dem, ends):
    table = diffgeo.analyze_links(layer_of(ends, HILL), dem, PARAMS)
    assert HINT in table.error[0]
    assert table.loss_db.notna().tolist() == [False, True]


def test_a_map_gives_the_hint_for_a_transmitter_that_it_leaves_out(tmp_path):
    level_m = np.zeros((100, 100), "float32")
    dem = diffgeo.open_dem(write_raster(tmp_path / "west.tif", level_m, north_up(-0.1, 51.55, 0.001)))
    cover = diffgeo.coverage(dem, [site(51.5, -0.05), site(51.5, 0.04)], PARAMS, 1000)
    assert any("but 51.5000 N 0.0400 W is inside it" in text for text in cover.warnings)


def test_copernicus_is_not_asked(tmp_path):
    asked = []
    remote = diffgeo.Copernicus(tmp_path, "http://127.0.0.1", download=lambda url, *_: asked.append(url))
    assert diffgeo.open_dem(remote).misplaced(LOST_MINUS) == ""
    assert asked == []
