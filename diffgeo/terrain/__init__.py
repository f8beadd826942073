"""Files to ground heights: DEM sources, mosaics, geodesic sampling and profiles."""

from .copernicus import Copernicus
from .dem import Dem, open_dem
from .discover import files_read_for
from .geodesic import Routes
from .profile import Profile, length_problem
from .site import Site
from .summit import highest_near
from .voids import MAX_VOID_M

__all__ = [
    "MAX_VOID_M",
    "Copernicus",
    "Dem",
    "Profile",
    "Routes",
    "Site",
    "files_read_for",
    "highest_near",
    "length_problem",
    "open_dem",
]
