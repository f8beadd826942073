"""Planning tools: antenna heights, sweeps, relays, best towers, new sites, meshes and measurements."""

from typing import TYPE_CHECKING

from ..on_demand import on_demand

if TYPE_CHECKING:
    from .comparison import Comparison, compare_table
    from .comparison_layer import compare
    from .criteria import Clearance
    from .customer_layer import qualify, qualify_with_links
    from .customers import Qualification, qualify_tables
    from .error_statistics import Score
    from .heights import ANTENNA_NAMES, Mast, MastHeights, mast_heights
    from .map_customers import served_by_map
    from .parameter_sweep import AXES, Sweep, axis_named, spaced, sweep
    from .recommendation import Recommendation
    from .relay import RELAY_FIELDS, Relay, RelayMap, find_relays
    from .served import Served
    from .site_limits import SiteLimits
    from .siting.layers import mesh, place_sites
    from .siting.mesh_job import KIND_COLUMN, Mesh, mesh_in_table
    from .siting.network import LINK_KINDS
    from .siting.new_sites import is_new_name
    from .siting.peer_links import LinkRows
    from .siting.placement import Backhaul, Placement, SiteMap, place_in_tables
    from .siting.search import SearchOptions, SiteTable
    from .siting.site_rows import SiteRows, earlier_site_results
else:
    __getattr__, __dir__ = on_demand(__name__)

__all__ = [
    "ANTENNA_NAMES",
    "AXES",
    "KIND_COLUMN",
    "LINK_KINDS",
    "RELAY_FIELDS",
    "Backhaul",
    "Clearance",
    "Comparison",
    "LinkRows",
    "Mast",
    "MastHeights",
    "Mesh",
    "Placement",
    "Qualification",
    "Recommendation",
    "Relay",
    "RelayMap",
    "Score",
    "SearchOptions",
    "Served",
    "SiteLimits",
    "SiteMap",
    "SiteRows",
    "SiteTable",
    "Sweep",
    "axis_named",
    "compare",
    "compare_table",
    "earlier_site_results",
    "find_relays",
    "is_new_name",
    "mast_heights",
    "mesh",
    "mesh_in_table",
    "place_in_tables",
    "place_sites",
    "qualify",
    "qualify_tables",
    "qualify_with_links",
    "served_by_map",
    "spaced",
    "sweep",
]
