"""How much does the terrain between two antennas cost the signal?"""

from .errors import (
    CancelledError,
    DemError,
    DiffgeoError,
    DiffgeoWarning,
    DownloadError,
    FileError,
    InputError,
    LimitError,
    OutsideDemError,
    PathError,
    VoidError,
)
from .fields import FIELDS
from .inputs.antenna import Antenna, Pattern
from .inputs.layer_files import read_links, read_sites
from .inputs.parameters import LinkParameters
from .inputs.patterns import read_pattern
from .inputs.profiles import read_profile, write_profile
from .inputs.transmitters import Transmitter
from .links.details import EdgeChain, Geometry, Hop, Point, epstein_peterson
from .links.layer import analyze_links
from .links.pairs import pair_links
from .links.single import LinkResult, analyze
from .maps.loss_map import Area, Coverage
from .maps.make_coverage import coverage
from .planning.criteria import Clearance
from .planning.heights import Mast, MastHeights, mast_heights
from .planning.parameter_sweep import Sweep, sweep
from .planning.relay import Relay, RelayMap, find_relays
from .present.exports import plot, write_links, write_report
from .terrain.copernicus import Copernicus
from .terrain.dem import Dem, open_dem
from .terrain.profile import Profile
from .terrain.site import Site
from .version import __version__

__all__ = [
    "FIELDS",
    "Antenna",
    "Area",
    "CancelledError",
    "Clearance",
    "Copernicus",
    "Coverage",
    "Dem",
    "DemError",
    "DiffgeoError",
    "DiffgeoWarning",
    "DownloadError",
    "EdgeChain",
    "FileError",
    "Geometry",
    "Hop",
    "InputError",
    "LimitError",
    "LinkParameters",
    "LinkResult",
    "Mast",
    "MastHeights",
    "OutsideDemError",
    "PathError",
    "Pattern",
    "Point",
    "Profile",
    "Relay",
    "RelayMap",
    "Site",
    "Sweep",
    "Transmitter",
    "VoidError",
    "__version__",
    "analyze",
    "analyze_links",
    "coverage",
    "epstein_peterson",
    "find_relays",
    "mast_heights",
    "open_dem",
    "pair_links",
    "plot",
    "read_links",
    "read_pattern",
    "read_profile",
    "read_sites",
    "sweep",
    "write_links",
    "write_profile",
    "write_report",
]
