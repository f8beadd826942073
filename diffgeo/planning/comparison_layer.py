"""Predictions against a user's measurements, for a GeoDataFrame."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..inputs.parameters.link_parameters import LinkParameters
from ..inputs.tables.data_frames import folder_of, table_in
from ..links.layer import warn_of, with_results
from ..progress import Progress, quiet
from ..terrain.dem import Dem
from ..terrain.site import Site
from .comparison import Comparison, compare_table


def compare(
    measurements: Any,
    dem: Dem,
    params: LinkParameters,
    *,
    tx: Site | None = None,
    sites: Any = None,
    only: Mapping[str, object] | None = None,
    columns: Mapping[str, str] | None = None,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: Any = None,
) -> Comparison:
    """Score each method, kind of surroundings and height of clutter against measurements.

    Parameters
    ----------
    measurements
        A table of links, as for `analyze_links`; or with `tx` or `sites`, a table of points. It has a column
        `measured_loss_db`, the total loss; or `measured_dbm` or `measured_dbuv_m`, which need a power.
    tx
        The one transmitter that was received at the points.
    sites
        A table of several transmitters, as for `coverage`. A column of the points names each one's site.
    only
        The value that a row must have in some columns to be compared, like `{"gateway_id": "hill"}`.
    dem, params, columns, step_m, progress, workers, client
        As for `analyze_links`.

    Returns
    -------
    The scores in dB, and in `recommended` the options to use. `residuals` is a copy of the table with each
    row's figures. Each of its `warnings` is a `DiffgeoWarning` too.
    """
    own = table_in(measurements, columns)
    found = compare_table(
        own,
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
    warn_of(found.warnings)
    residuals = with_results(measurements, found.table, own.chosen)
    residuals.attrs["inputs"] = found.inputs
    return replace(found, residuals=residuals)
