"""The best tower for each customer, as GeoDataFrames."""

from collections.abc import Mapping
from typing import Any

from ..inputs.parameters.link_parameters import LinkParameters
from ..inputs.tables.data_frames import folder_of, table_in
from ..links.layer import lines_of, warn_of, with_results
from ..progress import Progress, part_of, quiet
from ..terrain.dem import Dem
from .customers import Qualified, qualify_tables


def qualify(
    towers: Any,
    customers: Any,
    dem: Dem,
    params: LinkParameters,
    within_m: float,
    *,
    columns: Mapping[str, str] | None = None,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: Any = None,
) -> Any:
    """A copy of `customers`, with each one's best tower within range, that link's figures and the runner-up.

    Both layers are GeoDataFrames of points, or tables of positions. Their own columns override `params`, as
    in `pair_links`. The best is by margin where there is a budget, and else by total loss. A customer that
    gets no tower has the reason in `error`. Earlier results are replaced. The other arguments, and the
    result's `attrs["inputs"]`, are as in `analyze_links`.
    """
    tables = table_in(towers, columns), table_in(customers, columns)
    found = qualify_tables(
        *tables,
        dem,
        params,
        within_m,
        folder=folder_of(towers),
        step_m=step_m,
        progress=progress,
        workers=workers,
        client=client,
    )
    warn_of(found.warnings)
    return _customers(customers, found)


def qualify_with_links(
    towers: Any,
    customers: Any,
    dem: Dem,
    params: LinkParameters,
    within_m: float,
    *,
    columns: Mapping[str, str] | None = None,
    progress: Progress = quiet,
    **running: Any,
) -> tuple[Any, Any]:
    """What `qualify` gives for the same arguments, and each customer's best link as a layer of lines.

    The links have every field, and a column for each input that came from `params`.
    """
    tables = table_in(towers, columns), table_in(customers, columns)
    found = qualify_tables(
        *tables,
        dem,
        params,
        within_m,
        folder=folder_of(towers),
        progress=part_of(progress, 0, 0.8),
        **running,
    )
    warn_of(found.warnings)
    inputs, results = found.link_columns(dem, params, progress=part_of(progress, 0.8, 1), **running)
    lines = lines_of(found.pairs, towers, customers).assign(**inputs)
    return _customers(customers, found), with_results(lines, results, found.pairs.chosen)


def _customers(customers: Any, found: Qualified) -> Any:
    result = with_results(customers, found.table, found.pairs.rx.overrides)
    result.attrs["inputs"] = found.inputs
    return result
