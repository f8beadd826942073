"""A whole layer of links, as a GeoDataFrame. pandas and Shapely load only when one is given."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..errors import DiffgeoWarning, FileError
from ..fields import FIELDS
from ..inputs.columns import (
    NOT_A_LINE,
    Column,
    bent_line_warning,
    clashing,
    earlier_results,
    end_columns,
    note_unread,
    parse_coordinates,
    radio_columns,
    read_radio,
)
from ..inputs.parameters import LinkParameters
from ..progress import Progress, quiet
from ..terrain.dem import Dem
from ..terrain.frame import Frame, frame_of
from .batch import Links, analyze_batch
from .evaluate import Request

_LINE_TYPES = (1, 5)


def cells_of(frame: Any, name: str) -> Any:
    """A column's values, with None or NaN for null."""
    column = frame[name]
    if column.dtype.kind in "fiu":
        return column.to_numpy(dtype=float, na_value=np.nan)
    return column.astype(object).where(column.notna(), None).tolist()


def coordinates_of(frame: Any, columns: Iterable[Column], errors: dict[int, str]) -> FloatArray:
    """Columns of latitude and longitude, in turn, as a row of degrees for each feature."""
    return np.column_stack(
        [
            parse_coordinates(cells_of(frame, each.name), each.name, index % 2 == 0, errors)
            for index, each in enumerate(columns)
        ]
    )


def geometry_of(frame: Any) -> tuple[Any, Frame] | None:
    """A layer's shapes and their CRS; None for a plain table."""
    if not getattr(frame, "active_geometry_name", None) or frame.geometry.isna().all():
        return None
    if frame.crs is None:
        raise FileError(
            "The layer does not state its CRS: give it with --layer-crs (set_crs in Python), like EPSG:4326."
        )
    return frame.geometry.to_numpy(), frame_of(frame.crs.to_wkt())


def ends_of(frame: Any) -> tuple[FloatArray, dict[int, str], dict[int, str]]:
    """tx_lat, tx_lon, rx_lat, rx_lon of each link, with errors and warnings by row.

    A link's line gives its ends; without one, its columns do.
    """
    import shapely

    ends, has_shape = np.full((len(frame), 4), np.nan), np.zeros(len(frame), dtype=bool)
    errors: dict[int, str] = {}
    notes: dict[int, str] = {}
    if placed := geometry_of(frame):
        shapes, crs = placed
        counts = shapely.get_num_coordinates(shapes)
        has_shape, last = counts > 0, np.cumsum(counts) - 1
        xy = shapely.get_coordinates(shapes)
        for column, vertex in ((0, last - counts + 1), (2, last)):
            ends[has_shape, column + 1], ends[has_shape, column] = crs.to_wgs84(*xy[vertex[has_shape]].T)
        is_line = np.isin(shapely.get_type_id(shapes), _LINE_TYPES)
        notes = {
            row: bent_line_warning(counts[row]) for row in np.flatnonzero(is_line & (counts > 2)).tolist()
        }
        has_shape &= is_line
    rest = np.flatnonzero(~has_shape)
    columns = end_columns(frame.columns) if len(rest) else None
    if columns:
        failed: dict[int, str] = {}
        ends[rest] = coordinates_of(frame.iloc[rest], columns.values(), failed)
        errors = {int(rest[row]): reason for row, reason in failed.items()}
    elif len(rest) and len(rest) == len(frame):
        raise FileError(
            "The layer has no lines and no columns tx_lat, tx_lon, rx_lat and rx_lon: add either, "
            "or pair its points with another layer's (--to)."
        )
    else:
        errors = dict.fromkeys(rest.tolist(), NOT_A_LINE)
    return ends, errors, notes


def links_of(frame: Any, params: LinkParameters) -> Links:
    """The ends and the parameters of each row."""
    ends, errors, notes = ends_of(frame)
    radio = read_radio(
        radio_columns(frame.columns), lambda name: cells_of(frame, name), len(frame), params, errors
    )
    note_unread(frame.columns, lambda name: cells_of(frame, name), params, notes)
    return Links(ends, radio, errors, notes)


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
