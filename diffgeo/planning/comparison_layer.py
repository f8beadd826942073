"""Comparing predictions with measurements in a GeoDataFrame."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from ..argument_types import explains_wrong_types
from ..inputs.parameters.link_parameters import LinkParameters
from ..inputs.tables.data_frames import folder_of, table_in
from ..links.layer import issue_warnings, with_results
from ..progress import Progress, quiet
from ..terrain.dem import Dem
from ..terrain.site import Site
from .comparison import Comparison, compare_table

if TYPE_CHECKING:
    from distributed import Client
    from geopandas import GeoDataFrame
    from pandas import DataFrame


@explains_wrong_types
def compare(
    measurements: "GeoDataFrame | DataFrame",
    dem: Dem,
    params: LinkParameters,
    *,
    tx: Site | None = None,
    sites: "GeoDataFrame | DataFrame | None" = None,
    only: Mapping[str, object] | None = None,
    columns: Mapping[str, str] | None = None,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: "Client | None" = None,
) -> Comparison:
    """Compare predictions with measurements, and recommend the options to use.

    Each method, kind of surroundings and clutter height is scored. A full-wave method is scored only if it is
    the method in `params`.

    Parameters
    ----------
    measurements : GeoDataFrame or DataFrame
        A table of links, as for `analyze_links`. With `tx` or `sites`, it is a table of points. It needs one
        of the columns `measured_loss_db` (total loss), `measured_dbm` (received signal level) or
        `measured_dbuv_m` (field strength). The last two need a transmitter power.
    dem : Dem
        The terrain.
    params : LinkParameters
        The parameters of every link. Columns of the tables take precedence.
    tx : Site, optional
        The single transmitter that was received at the points.
    sites : GeoDataFrame or DataFrame, optional
        A table of several transmitters, as for `coverage`. A column of `measurements` names each point's
        transmitter. Do not give both `tx` and `sites`.
    only : mapping of str to object, optional
        Compare only the rows that have these values in these columns, such as `{"gateway_id": "hill"}`.
    columns : mapping of str to str, optional
        The column to use for each input, such as `{"tx_height_m": "Height A"}`. It takes precedence over the
        automatic matching of headers.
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
    Comparison
        The scores, the recommended options and each row's residual. Each of its `warnings` is also issued as
        a `DiffgeoWarning`.

    Raises
    ------
    InputError
        If the transmitter or a required power is missing, or if both `tx` and `sites` are given.
    FileError
        If the table has no readable measurement.
    PathError
        If no measured link can be computed.

    Notes
    -----
    The recommendation is cross-validated on up to eight compact blocks of points. It is the simplest setting
    whose RMS error is within 0.5 dB, or one standard error, of the lowest error.
    """
    table = table_in(measurements, columns)
    found = compare_table(
        table,
        dem,
        params,
        tx,
        sites=None if sites is None else table_in(sites, columns),
        only=only,
        folder=folder_of(measurements),
        sites_folder=folder_of(measurements if sites is None else sites),
        step_m=step_m,
        progress=progress,
        workers=workers,
        client=client,
    )
    issue_warnings(found.warnings)
    residuals = with_results(measurements, found.table, table.chosen)
    residuals.attrs["inputs"] = found.inputs
    return replace(found, residuals=residuals)
