"""Diffraction loss, link budgets and coverage of radio links over real terrain.

Start with `open_dem`, `Dem.profile`, `LinkParameters` and `analyze`.
"""

from typing import TYPE_CHECKING

from .on_demand import on_demand
from .version import __version__

if TYPE_CHECKING:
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
    from .inputs import (
        Antenna,
        LinkParameters,
        Pattern,
        Transmitter,
        read_links,
        read_pattern,
        read_profile,
        read_radios,
        read_sites,
        write_profile,
    )
    from .links import (
        EdgeChain,
        Geometry,
        Hop,
        LinkResult,
        Point,
        analyze,
        analyze_links,
        epstein_peterson,
        pair_links,
    )
    from .maps import Area, Coverage, coverage
    from .planning import (
        Clearance,
        Comparison,
        Mast,
        MastHeights,
        Mesh,
        Placement,
        Relay,
        RelayMap,
        Score,
        Served,
        SiteMap,
        Sweep,
        compare,
        find_relays,
        mast_heights,
        mesh,
        place_sites,
        qualify,
        qualify_with_links,
        sweep,
    )
    from .present import plot, write_layer_report, write_links, write_report
    from .terrain import Copernicus, Dem, Profile, Site, open_dem
else:
    __getattr__, __dir__ = on_demand(__name__)

__all__ = [
    "FIELDS",
    "Antenna",
    "Area",
    "CancelledError",
    "Clearance",
    "Comparison",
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
    "Mesh",
    "OutsideDemError",
    "PathError",
    "Pattern",
    "Placement",
    "Point",
    "Profile",
    "Relay",
    "RelayMap",
    "Score",
    "Served",
    "Site",
    "SiteMap",
    "Sweep",
    "Transmitter",
    "VoidError",
    "__version__",
    "analyze",
    "analyze_links",
    "compare",
    "coverage",
    "epstein_peterson",
    "find_relays",
    "mast_heights",
    "mesh",
    "open_dem",
    "pair_links",
    "place_sites",
    "plot",
    "qualify",
    "qualify_with_links",
    "read_links",
    "read_pattern",
    "read_profile",
    "read_radios",
    "read_sites",
    "sweep",
    "write_layer_report",
    "write_links",
    "write_profile",
    "write_report",
]
