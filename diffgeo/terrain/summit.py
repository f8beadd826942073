"""The highest ground near a site."""

import numpy as np

from .dem import Dem
from .geodesic import Routes
from .site import Site, wrap_lon

# On a finer DEM some cells are skipped, so that the search is fast enough to follow the cursor.
_MOST_CELLS_EACH_WAY = 50


def highest_near(dem: Dem, site: Site, radius_m: float) -> Site:
    """Return the centre of the highest cell within the radius, or the site itself if no cell is higher."""
    mosaic = dem.ground
    grid = mosaic.grid_at(site)
    if grid is None:
        return site
    col, row = map(float, grid.lattice.from_wgs84(site.lon, site.lat))
    reaches = np.ceil(radius_m / np.maximum(grid.lattice.cell_sides_m(col, row), 0.01)).astype(int).tolist()
    cols, rows = (
        round(middle) + np.arange(-reach, reach + 1.0, reach // _MOST_CELLS_EACH_WAY + 1)
        for middle, reach in zip((col, row), reaches, strict=True)
    )
    lon, lat = (each.ravel() for each in grid.lattice.to_wgs84(*np.meshgrid(cols, rows)))
    within = Routes.between(site.lat, site.lon, lat, lon).distance_m <= radius_m
    lon, lat = np.append(site.lon, lon[within]), np.append(site.lat, lat[within])
    best = int(np.nan_to_num(mosaic.heights_at(lon, lat), nan=-np.inf).argmax())
    return Site(lat=float(lat[best]), lon=wrap_lon(float(lon[best]))) if best else site
