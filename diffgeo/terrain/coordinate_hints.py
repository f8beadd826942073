"""Hints for a site that is outside the DEM because its coordinates are swapped or have the wrong sign."""

import numpy as np

from .mosaic import Mosaic
from .site import Site, wrap_lon


def _corrections(site: Site) -> list[tuple[float, float, str]]:
    """Return the possible corrections, most likely first, as latitude, longitude and what to check."""
    lat, lon = site.lat, wrap_lon(site.lon)
    readings = [
        (lat, -lon, "the sign of the longitude"),
        (-lat, lon, "the sign of the latitude"),
        (-lat, -lon, "the signs of the latitude and the longitude"),
    ]
    if abs(lon) <= 90:
        readings.append((lon, lat, "whether the latitude and the longitude are swapped"))
        both = "the order and the signs of the latitude and the longitude"
        readings += [(-lon, lat, both), (lon, -lat, both), (-lon, -lat, both)]
    return readings


def coordinate_hint(site: Site, mosaic: Mosaic) -> str:
    """Return a hint if a change of sign or a swap moves the site onto the mosaic. No height is read."""
    if mosaic.grid_at(site):
        return ""
    lats, lons, checks = zip(*_corrections(site), strict=True)
    is_on = mosaic.covers(np.array(lons, float), np.array(lats, float))
    if not is_on.any():
        return ""
    first = int(is_on.argmax())
    meant = Site(lat=lats[first], lon=lons[first])
    return f"{site} is outside the DEM, but {meant} is inside it. Check {checks[first]}."
