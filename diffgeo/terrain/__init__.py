"""Ground heights from files: DEM sources, mosaics, geodesic sampling and profiles."""

from .copernicus import Copernicus
from .dem import Dem
from .dem_detection import is_our_map, looks_like_ground
from .discover import RASTER_SUFFIXES, files_read_for
from .fingerprints import sidecar_stamps, stamps_of
from .geodesic import Routes
from .opening import open_dem
from .options import TERRAIN_OPTIONS, TerrainOption, dem_arguments, resolve_terrain, why_ignored
from .profile import Profile, length_problem
from .roles import is_same_raster
from .site import Site
from .source import close_all_files
from .spec import DemPart
from .summit import highest_near

__all__ = [
    "RASTER_SUFFIXES",
    "TERRAIN_OPTIONS",
    "Copernicus",
    "Dem",
    "DemPart",
    "Profile",
    "Routes",
    "Site",
    "TerrainOption",
    "close_all_files",
    "dem_arguments",
    "files_read_for",
    "highest_near",
    "is_our_map",
    "is_same_raster",
    "length_problem",
    "looks_like_ground",
    "open_dem",
    "resolve_terrain",
    "sidecar_stamps",
    "stamps_of",
    "why_ignored",
]
