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
    columns: Mapping[str, str] | None = None,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: Any = None,
) -> Comparison:
    """Each method's bias and spread against measurements, and the extra loss that would remove the bias.

    `measurements` is a table of links, as for `analyze_links`; or with `tx`, one of the points where that
    transmitter was received. It has a column `measured_loss_db`, the total loss, or `measured_dbm`, which
    needs a power. The result's `residuals` is a copy of it with each row's figures. Each of its `warnings`
    is a `DiffgeoWarning` too. The other arguments are as in `analyze_links`.
    """
    own = table_in(measurements, columns)
    found = compare_table(
        own,
        dem,
        params,
        tx,
        folder=folder_of(measurements),
        step_m=step_m,
        progress=progress,
        workers=workers,
        client=client,
    )
    warn_of(found.warnings)
    residuals = with_results(measurements, found.table, own.chosen)
    residuals.attrs["inputs"] = found.inputs
    return replace(found, residuals=residuals)
