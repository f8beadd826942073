"""A whole layer of links, as a GeoDataFrame. pandas and Shapely load only when one is given."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..errors import DiffgeoWarning
from ..fields import FIELDS
from ..inputs.data_frames import CHOSEN, table_in
from ..inputs.link_table import links_in
from ..inputs.parameters import LinkParameters
from ..inputs.radio import masts_over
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
    columns: Mapping[str, str] | None = None,
    headline_only: bool = False,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: Any = None,
) -> Any:
    """A copy of a GeoDataFrame of lines, or of a table of ends, with the result columns added.

    Its own columns, such as `frequency_mhz` and `tx_height_m`, override `params` row by row. `columns`
    overrules what the headers say, as in `{"tx_height_m": "Mast A"}`. The result's `attrs["inputs"]` says
    what was read, and a doubt about that is a `DiffgeoWarning`.

    A link that fails has its reason in `error`, and the others go on. Earlier results are
    replaced. `workers` is the number of threads; `client` is a Dask client to use instead.
    """
    import pandas as pd

    frame = links.drop(columns=earlier_results(list(links.columns)))
    own = table_in(links, columns)
    batch = links_in(own, params)
    for text in batch.found.doubts:
        warnings.warn(text, DiffgeoWarning, stacklevel=2)
    request = Request.for_links(params, batch.radio, headline_only, batch.methods)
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
    result = frame.rename(columns=renamed).assign(**added)
    chosen = {name: renamed.get(header, header) for name, header in own.chosen.items()}
    result.attrs = links.attrs | {"inputs": _of_pairs(links) | batch.found.inputs, CHOSEN: chosen}
    return result


def _of_pairs(links: Any) -> dict[str, str]:
    """Where the sites came from, if the links were made of two layers of them."""
    inputs = links.attrs.get("inputs", {})
    return {name: inputs[name] for name in ("transmitters", "receivers") if name in inputs}


def masts_of(links: Any, dem: Dem, params: LinkParameters) -> FloatArray:
    """A row of each link's two masts, in metres above the ground."""
    batch = links_in(table_in(links), params)
    grounds_m = (dem.ground.heights_at(*np.nan_to_num(batch.ends[:, [lat + 1, lat]]).T) for lat in (0, 2))
    radio, _ = masts_over(batch.radio, *grounds_m)
    return np.column_stack([radio["tx_height_m"], radio["rx_height_m"]])
