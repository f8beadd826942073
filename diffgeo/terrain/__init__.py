"""Files to ground heights: DEM sources, mosaics, geodesic sampling and profiles."""

from .class_schemes import SCHEMES
from .copernicus import Copernicus
from .dem import Dem
from .discover import files_read_for
from .geodesic import Routes
from .likeness import looks_like_ground
from .opening import open_dem
from .profile import Profile, length_problem
from .site import Site
from .source import close_all_files
from .spec import DemPart
from .summit import highest_near
from .voids import MAX_VOID_M

__all__ = [
    "MAX_VOID_M",
    "SCHEMES",
    "Copernicus",
    "Dem",
    "DemPart",
    "Profile",
    "Routes",
    "Site",
    "close_all_files",
    "files_read_for",
    "highest_near",
    "length_problem",
    "looks_like_ground",
    "open_dem",
]
