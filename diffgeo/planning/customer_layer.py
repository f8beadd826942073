"""Finding the best tower for each customer, with GeoDataFrames as input and output."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..argument_types import explains_wrong_types
from ..files.atomic import PathLike
from ..inputs.demand import read_customers, weight_of
from ..inputs.parameters.link_parameters import LinkParameters
from ..inputs.tables.data_frames import folder_of, table_in
from ..links.layer import issue_warnings, lines_of, with_results
from ..progress import Progress, part_of, quiet
from ..terrain.dem import Dem
from .customers import Qualification, qualify_tables

if TYPE_CHECKING:
    from distributed import Client
    from geopandas import GeoDataFrame
    from pandas import DataFrame


@explains_wrong_types
def qualify(
    towers: "GeoDataFrame | DataFrame",
    customers: "GeoDataFrame | DataFrame | PathLike",
    dem: Dem,
    params: LinkParameters,
    within_m: float,
    *,
    columns: Mapping[str, str] | None = None,
    weight: str | None = None,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: "Client | None" = None,
) -> "GeoDataFrame | DataFrame":
    """Find the best tower for each customer.

    The best tower is chosen by verdict and fade margin. Without a sensitivity it is chosen by received signal
    level, and without a power by total loss. Warnings about the whole run are issued as `DiffgeoWarning`.

    Parameters
    ----------
    towers : GeoDataFrame or DataFrame
        The towers, as points or as a table with coordinate columns. They are the transmitters.
    customers : GeoDataFrame, DataFrame or path-like
        The customers, as points or as a table with coordinate columns. They are the receivers. A path may
        also be a raster of population, in which each cell with people is a customer.
    dem : Dem
        The terrain.
    params : LinkParameters
        The parameters of every link. Columns of the towers and customers take precedence, as in `pair_links`.
    within_m : float
        The maximum distance from a customer to a tower, in metres.
    columns : mapping of str to str, optional
        The column to use for each input, such as `{"tx_height_m": "Height A"}`. It takes precedence over the
        automatic matching of headers.
    weight : str, optional
        The customers' column of people or revenue. It is added up for the customers that are served.
    step_m : float, optional
        The distance between profile samples, in metres. The default is half the DEM's cell size.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1. Raise an exception in it to cancel.
    workers : int, optional
        The number of threads. By default it depends on the number of cores.
    client : distributed.Client, optional
        A Dask client to use instead of local threads.

    Returns
    -------
    GeoDataFrame or DataFrame
        A copy of `customers` with the best tower in `best_site`, the results of that link, and the
        second-best tower. Earlier results are replaced. A customer with no tower has the reason in `error`.
        `attrs["inputs"]` gives the source of each input. `attrs["served"]` has the attributes of a
        `Served`: how much is served, in total and by tower.

    Raises
    ------
    FileError
        If there are no towers or no customers, or if their positions cannot be read.
    """
    customers = read_customers(customers, dem)
    tables = table_in(towers, columns), table_in(customers, columns)
    found = qualify_tables(
        *tables,
        dem,
        params,
        within_m,
        weight=weight_of(customers, weight),
        folder=folder_of(towers),
        step_m=step_m,
        progress=progress,
        workers=workers,
        client=client,
    )
    issue_warnings(found.warnings)
    return _customers_with_results(customers, found)


@explains_wrong_types
def qualify_with_links(
    towers: "GeoDataFrame | DataFrame",
    customers: "GeoDataFrame | DataFrame | PathLike",
    dem: Dem,
    params: LinkParameters,
    within_m: float,
    *,
    columns: Mapping[str, str] | None = None,
    weight: str | None = None,
    progress: Progress = quiet,
    **running: Any,
) -> tuple["GeoDataFrame | DataFrame", "GeoDataFrame"]:
    """Find the best tower for each customer, and also return the best links as lines.

    Parameters
    ----------
    towers : GeoDataFrame or DataFrame
        The towers, as points or as a table with coordinate columns. They are the transmitters.
    customers : GeoDataFrame, DataFrame or path-like
        The customers, as points or as a table with coordinate columns. They are the receivers. A path may
        also be a raster of population, in which each cell with people is a customer.
    dem : Dem
        The terrain.
    params : LinkParameters
        The parameters of every link. Columns of the towers and customers take precedence, as in `pair_links`.
    within_m : float
        The maximum distance from a customer to a tower, in metres.
    columns : mapping of str to str, optional
        The column to use for each input, such as `{"tx_height_m": "Height A"}`. It takes precedence over the
        automatic matching of headers.
    weight : str, optional
        The customers' column of people or revenue. It is added up for the customers that are served.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1. Raise an exception in it to cancel.
    **running
        `step_m`, `workers` and `client`, as for `qualify`.

    Returns
    -------
    customers : GeoDataFrame or DataFrame
        The result of `qualify` for the same arguments.
    links : GeoDataFrame
        A line for each customer's best link. It has every result field, and a column for each input that came
        from `params`.

    Raises
    ------
    FileError
        If there are no towers or no customers, or if their positions cannot be read.
    """
    customers = read_customers(customers, dem)
    tables = table_in(towers, columns), table_in(customers, columns)
    found = qualify_tables(
        *tables,
        dem,
        params,
        within_m,
        weight=weight_of(customers, weight),
        folder=folder_of(towers),
        progress=part_of(progress, 0, 0.8),
        **running,
    )
    issue_warnings(found.warnings)
    inputs, results = found.link_columns(dem, params, progress=part_of(progress, 0.8, 1), **running)
    lines = lines_of(found.pairs, towers, customers).assign(**inputs)
    return _customers_with_results(customers, found), with_results(lines, results, found.pairs.chosen)


def _customers_with_results(
    customers: "GeoDataFrame | DataFrame", found: Qualification
) -> "GeoDataFrame | DataFrame":
    result = with_results(customers, found.table, found.pairs.rx.overrides)
    result.attrs |= {"inputs": found.inputs, "served": found.served.to_dict()}
    return result
