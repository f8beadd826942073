"""A whole layer of links, as a GeoDataFrame. pandas and Shapely load only when one is given."""

import warnings
from typing import Any

from ..errors import DiffgeoWarning
from ..fields import FIELDS
from ..inputs.data_frames import links_of
from ..inputs.parameters import LinkParameters
from ..inputs.stored_results import clashing, earlier_results
from ..progress import Progress, quiet
from ..terrain.dem import Dem
from .batch import analyze_batch
from .evaluate import Request


def analyze_links(
    links: Any,
    dem: Dem,
    params: LinkParameters,
    *,
    headline_only: bool = False,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: Any = None,
) -> Any:
    """A copy of a GeoDataFrame of lines, or of a table of ends, with the result columns added.

    Its own `frequency_mhz`, `tx_height_m`, `rx_height_m`, `k_factor` and budget columns override `params`,
    row by row. A link that fails has its reason in `error`, and the others go on. Earlier results are
    replaced. `workers` is the number of threads; `client` is a Dask client to use instead.
    """
    import pandas as pd

    frame = links.drop(columns=earlier_results(list(links.columns)))
    batch = links_of(frame, params)
    request = Request.for_links(params, batch.radio, headline_only)
    table = analyze_batch(
        batch, dem, request, step_m=step_m, progress=progress, workers=workers, client=client
    )
    renamed = clashing(list(frame.columns), FIELDS)
    for old, new in renamed.items():
        warnings.warn(
            f"The column '{old}' has the name of a result, so it is now '{new}'.",
            DiffgeoWarning,
            stacklevel=2,
        )
    # Arrays and not Series, which would be matched up by an index that may repeat.
    dtypes = {int: "Int64", float: float}
    added = {
        name: pd.array(values, dtype=dtypes.get(FIELDS[name].kind, object)) for name, values in table.items()
    }
    return frame.rename(columns=renamed).assign(**added)
