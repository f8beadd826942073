"""The choice of new sites, with GeoDataFrames as input and output."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from ...argument_types import explains_wrong_types
from ...errors import InputError
from ...files.atomic import PathLike
from ...inputs.demand import demand_in, read_customers, weight_of
from ...inputs.parameters.link_parameters import LinkParameters
from ...inputs.tables.data_frames import folder_of, table_in
from ...links.runner import Runner
from ...progress import Progress, quiet
from ...terrain.dem import Dem
from ..site_limits import SiteLimits
from .mesh_job import Mesh, mesh_in_table
from .placement import Backhaul, Placement, place_in_tables
from .search import SearchOptions, SiteTable

if TYPE_CHECKING:
    from distributed import Client
    from geopandas import GeoDataFrame
    from pandas import DataFrame


def _table(frame: "DataFrame", columns: Mapping[str, str] | None) -> SiteTable:
    return SiteTable(table_in(frame, columns), folder_of(frame))


@explains_wrong_types
def place_sites(
    customers: "GeoDataFrame | DataFrame | PathLike",
    dem: Dem,
    params: LinkParameters,
    count: int,
    within_m: float,
    *,
    existing: "GeoDataFrame | DataFrame | None" = None,
    candidates: "GeoDataFrame | DataFrame | None" = None,
    area: "GeoDataFrame | PathLike | None" = None,
    avoid: "GeoDataFrame | PathLike | None" = None,
    weight: str | None = None,
    backhaul: bool = False,
    backhaul_within_m: float | None = None,
    backhaul_radio: str | None = None,
    with_map: bool = False,
    columns: Mapping[str, str] | None = None,
    resolution_m: float | None = None,
    crs: object = None,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: "Client | None" = None,
) -> Placement:
    """Choose new tower sites that serve the most customers beyond those that existing towers serve.

    A customer counts only if its link has the verdict `served`. Every count is from computed links, and
    equals what `qualify` finds with the same `params`. The same input gives the same sites.

    Parameters
    ----------
    customers : GeoDataFrame, DataFrame or path-like
        The customers, as points or as a table with coordinate columns. A path may also be a raster of
        population, in which each cell with people is a customer.
    dem : Dem
        The terrain.
    params : LinkParameters
        The parameters of a link from a tower to a customer. Columns take precedence. A value that a new site
        still lacks is copied from the typical existing tower.
    count : int
        The largest number of new sites, from 1 to 200. A site that adds nothing is not proposed.
    within_m : float
        The maximum distance from a customer to a tower, in metres.
    existing : GeoDataFrame or DataFrame, optional
        The existing towers.
    candidates : GeoDataFrame or DataFrame, optional
        The possible sites. By default, every cell of the terrain is one. A site is never in water.
    area : GeoDataFrame or path-like, optional
        Polygons that the sites must be inside.
    avoid : GeoDataFrame or path-like, optional
        Polygons that the sites must be outside.
    weight : str, optional
        The customers' column of people or revenue, which is maximized in place of their number.
    backhaul : bool, default False
        Whether each new site needs a chain of served links to an existing tower.
    backhaul_within_m : float, optional
        The length of the longest backhaul link, in metres. The default is `within_m`.
    backhaul_radio : str, optional
        The radio in `params.radios` for both ends of each backhaul link. By default, each tower uses its own
        radio and antenna.
    with_map : bool, default False
        Whether to make the map for a list of candidates too. A search of the terrain always makes it.
    columns : mapping of str to str, optional
        The column to use for each input, such as `{"rx_height_m": "Roof"}`.
    resolution_m : float, optional
        The size of the cells that are searched, in metres. The default is the DEM's.
    crs : str or pyproj.CRS, optional
        The coordinate reference system of those cells, as for `coverage`.
    step_m : float, optional
        The distance between profile samples, in metres. The default is half the DEM's cell size.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1. Raise an exception in it to cancel.
    workers : int, optional
        The number of cores to use. The default is all.
    client : distributed.Client, optional
        A Dask client to use instead of the local cores.

    Returns
    -------
    Placement
        The sites in `sites`, what they serve, the map, and any backhaul links.

    Raises
    ------
    InputError
        If the links have no power or no sensitivity, or if an argument is out of range.
    LimitError
        If there are too many customers or cells. The message says what to coarsen.
    """
    if not backhaul and (backhaul_within_m is not None or backhaul_radio):
        raise InputError("`backhaul_within_m` and `backhaul_radio` need `backhaul`. Set it too.")
    customers = read_customers(customers, dem)
    listed = None if candidates is None else _table(candidates, columns)
    found = place_in_tables(
        demand_in(table_in(customers, columns), weight_of(customers, weight)),
        None if existing is None else _table(existing, columns),
        params,
        within_m,
        SearchOptions(count, listed, SiteLimits.of(area, avoid), resolution_m, crs),
        Runner(dem, step_m, workers, client),
        backhaul=Backhaul(backhaul_within_m, backhaul_radio) if backhaul else None,
        with_map=with_map,
        progress=progress,
    )
    return replace(found, source=candidates)


@explains_wrong_types
def mesh(
    nodes: "GeoDataFrame | DataFrame",
    dem: Dem,
    params: LinkParameters,
    within_m: float,
    *,
    add: int = 0,
    repeater_height_m: float | None = None,
    candidates: "GeoDataFrame | DataFrame | None" = None,
    area: "GeoDataFrame | PathLike | None" = None,
    avoid: "GeoDataFrame | PathLike | None" = None,
    columns: Mapping[str, str] | None = None,
    resolution_m: float | None = None,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: "Client | None" = None,
) -> Mesh:
    """Find the links, the islands and the critical nodes of a mesh, and optionally propose repeaters.

    Two nodes are joined only if their link has the verdict `served` in both directions.

    Parameters
    ----------
    nodes : GeoDataFrame or DataFrame
        The nodes, as points or as a table with coordinate columns. Columns such as `height_m`, `power_dbm`,
        `gain_dbi` and `sensitivity_dbm` take precedence over `params`.
    dem : Dem
        The terrain.
    params : LinkParameters
        The parameters of every link. A value for one end, such as `tx_height_m`, applies to every node.
    within_m : float
        The length of the longest link, in metres.
    add : int, default 0
        The largest number of repeaters to propose, up to 200. They join the most nodes to the largest island.
    repeater_height_m : float, optional
        A repeater's antenna height above the ground, in metres. Its other values, and by default this one,
        come from `params`, or otherwise from the typical node.
    candidates : GeoDataFrame or DataFrame, optional
        The possible sites of repeaters. By default, every cell of the terrain is one. None is in water.
    area : GeoDataFrame or path-like, optional
        Polygons that the repeaters must be inside.
    avoid : GeoDataFrame or path-like, optional
        Polygons that the repeaters must be outside.
    columns : mapping of str to str, optional
        The column to use for each input, such as `{"height_m": "Pole"}`.
    resolution_m : float, optional
        The size of the cells that are searched, in metres. The default is the DEM's.
    step_m : float, optional
        The distance between profile samples, in metres. The default is half the DEM's cell size.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1. Raise an exception in it to cancel.
    workers : int, optional
        The number of cores to use. The default is all.
    client : distributed.Client, optional
        A Dask client to use instead of the local cores.

    Returns
    -------
    Mesh
        The nodes with their results in `nodes`, and the links in `links`.

    Raises
    ------
    InputError
        If no node has a power and a sensitivity, or if `params` has different values for the two ends.
    LimitError
        If there are too many nodes or cells. The message says what to coarsen.
    """
    listed = None if candidates is None else _table(candidates, columns)
    options = SearchOptions(add, listed, SiteLimits.of(area, avoid), resolution_m)
    runner = Runner(dem, step_m, workers, client)
    found = mesh_in_table(
        _table(nodes, columns),
        params,
        within_m,
        runner,
        options,
        repeater_height_m=repeater_height_m,
        progress=progress,
    )
    return replace(found, source=nodes)
