"""Cell sizes that are not possible, and maps at the poles."""

import math
import re

import numpy as np
import pytest

import diffgeo

from ..support import HILL, north_up, site, write_raster
from .overlays import overlays_of

PARAMS = diffgeo.LinkParameters(900e6)


@pytest.mark.parametrize("crs", [None, "EPSG:32616"])
@pytest.mark.parametrize("resolution_m", [-1, 0, 1e-320, 1e-30, 1e8, 1e308, math.inf, math.nan])
def test_a_resolution_that_is_not_possible_is_refused(dem, resolution_m, crs):
    advice = re.escape("Set `resolution_m` to a length from 0.01 m to 100 km")
    with pytest.raises(diffgeo.InputError, match=advice):
        diffgeo.coverage(dem, HILL[0], PARAMS, 1000, resolution_m=resolution_m, crs=crs)
    with pytest.raises(diffgeo.InputError, match=advice):
        diffgeo.find_relays(dem, *HILL, PARAMS, resolution_m=resolution_m, crs=crs)


@pytest.mark.parametrize("crs", [None, "EPSG:32616"])
def test_the_largest_resolution_gives_a_map_with_a_warning(dem, crs):
    cover = diffgeo.coverage(dem, HILL[0], PARAMS, 1000, resolution_m=100e3, crs=crs, workers=1)
    assert any("less than a cell" in text for text in cover.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("resolution_m", [None, 400])
@pytest.mark.parametrize("lat", [90, 89.98, -89.98, -90])
def test_the_crs_that_is_advised_at_a_pole_works(tmp_path, lat, resolution_m):
    pole_lat, place = math.copysign(90, lat), north_up(-180, 90 if lat > 0 else -89.8, 4, 0.005)
    dem = diffgeo.open_dem(write_raster(tmp_path / "ice.tif", np.full((40, 90), 100, "f4"), place))
    job = {"radius_m": 4000, "resolution_m": resolution_m, "workers": 1}
    with pytest.raises(diffgeo.InputError, match="north pole" if lat > 0 else "south pole") as caught:
        diffgeo.coverage(dem, site(lat, 10), PARAMS, **job)

    cover = diffgeo.coverage(
        dem, site(lat, 10), PARAMS, crs=re.search(r"EPSG:\d+", str(caught.value))[0], **job
    )
    assert pole_lat in (cover.crs.area_of_use.south, cover.crs.area_of_use.north)
    mapped_m2 = np.isfinite(cover.loss_db).sum() * cover.grid.cell_sides_m.prod()
    assert mapped_m2 == pytest.approx(math.pi * 4000**2, rel=0.05)

    cover.write_kmz(tmp_path / "map.kmz")
    ((box, picture),) = overlays_of(tmp_path / "map.kmz")
    assert (box["west"], box["east"], box["north" if lat > 0 else "south"]) == (-180, 180, pole_lat)
    assert picture[0 if lat > 0 else -1, :, 3].all()
