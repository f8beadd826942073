"""A map as a KMZ overlay: distant sites keep their detail, and a large image takes little memory."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_rgba_array

import diffgeo
from diffgeo.maps.layout import MapGrid
from diffgeo.present.legends import legend_for

from ..support import HILL, north_up, site, write_raster
from .overlays import overlays_of

PARAMS = diffgeo.LinkParameters(900e6)


def colours_at(overlays, lon, lat):
    """The colour of each overlay that draws on this location."""
    for box, picture in overlays:
        down = (box["north"] - lat) / (box["north"] - box["south"])
        across = (lon - box["west"]) / (box["east"] - box["west"])
        if 0 <= down < 1 and 0 <= across < 1:
            pixel = picture[int(down * picture.shape[0]), int(across * picture.shape[1])]
            if pixel[3]:
                yield pixel[:3]


@pytest.mark.parametrize("crs", [None, "EPSG:32632"])
def test_distant_sites_keep_every_cell(tmp_path, crs):
    sites = [site(50.5, 6.5), site(42.5, 6.5), site(42.5, 12.5)]
    hills_m = np.random.default_rng(1).uniform(100, 160, (60, 60)).astype("f4")
    files = [
        write_raster(tmp_path / f"{index}.tif", hills_m, north_up(each.lon - 0.03, each.lat + 0.03, 0.001))
        for index, each in enumerate(sites)
    ]
    cover = diffgeo.coverage(diffgeo.open_dem(files), sites, PARAMS, 600, crs=crs, workers=1)
    cover.write_kmz(tmp_path / "map.kmz")
    overlays, legend = overlays_of(tmp_path / "map.kmz"), legend_for(cover, "loss_db")
    assert len(overlays) == 3

    lattice, palette = cover.grid.lattice, to_rgba_array(legend.colours)[:, :3]
    for each in sites:
        centre = np.rint(lattice.from_wgs84(each.lon, each.lat))
        lon, lat = lattice.to_wgs84(*(centre[:, None] + np.mgrid[-3:4, -3:4].reshape(2, -1)))
        classes = legend.classes(cover.values_at(lon, lat))
        assert len(set(classes)) > 2
        for place, expected in zip(zip(lon, lat, strict=True), palette[classes], strict=True):
            (found,) = colours_at(overlays, *place)
            assert found == pytest.approx(expected, abs=1 / 255)


@pytest.mark.slow
def test_a_large_picture_takes_a_few_times_its_own_size(dem, tmp_path):
    small = diffgeo.coverage(dem, HILL[0], PARAMS, 300, workers=1)
    grid = MapGrid(small.grid.lattice, 1200, 1000)
    large = replace(small, grid=grid, bands={"loss_db": np.zeros(grid.shape, "f4")})
    small.write_kmz(tmp_path / "map.kmz")
    tracemalloc.start()
    try:
        large.write_kmz(tmp_path / "map.kmz")
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    ((_, picture),) = overlays_of(tmp_path / "map.kmz")
    assert picture[..., 3].all()
    assert peak_bytes < 4 * picture.size
