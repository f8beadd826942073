"""Downloading of the tiles around many positions."""

from ..arrays import FloatArray
from .dem import Dem
from .site import Site


def fetch_around_each(dem: Dem, positions: FloatArray, radius_m: float) -> None:
    """Download any missing tiles around these latitudes and longitudes. A local DEM has none to download."""
    for lat, lon in positions.tolist() if dem.spec.copernicus else ():
        dem.fetch_around(Site(lat=lat, lon=lon), radius_m)
