"""Proposed sites, the nodes of a mesh and their links, as GeoDataFrames."""

from typing import TYPE_CHECKING

import geopandas
import numpy as np
import pandas as pd
import shapely

from ..files.layers.frames import with_shapes
from ..inputs.tables.data_frames import CHOSEN, COLUMNS_CRS, FOLDER, has_shapes
from ..links.layer import with_results
from ..planning.siting.peer_links import LinkRows
from ..planning.siting.site_rows import SiteRows

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_DTYPES = {int: "Int64", float: float, bool: bool, str: object}


def _copied(column: pd.Series, rows: np.ndarray) -> pd.Series:
    """Return a column's cells in these rows, with null for the row -1."""
    if (rows < 0).any() and column.dtype.kind in "iub":
        column = column.convert_dtypes()
    return column.reset_index(drop=True).reindex(rows).reset_index(drop=True)


def sites_frame(rows: SiteRows, source: "pd.DataFrame | None") -> "GeoDataFrame":
    """Return the rows as points. They keep the CRS and the points of `source`, the job's input layer."""
    columns = {
        name: pd.Series(each[1], dtype=_DTYPES[each[0]])
        if isinstance(each, tuple)
        else _copied(source[each], rows.source_rows)  # type: ignore[index]
        for name, each in rows.columns.items()
    }
    is_placed = ~np.isnan(rows.positions[:, 0])
    points = geopandas.GeoSeries(
        np.where(is_placed, shapely.points(rows.positions[:, ::-1]), None), crs="EPSG:4326"
    )
    table = pd.DataFrame(columns)
    table.attrs = {CHOSEN: dict(rows.chosen)}
    if source is not None:
        table.attrs |= {key: source.attrs[key] for key in (COLUMNS_CRS, FOLDER) if key in source.attrs}
        if has_shapes(source):
            points, own = points.to_crs(source.crs), _copied(source.geometry, rows.source_rows)
            points = own.where(own.notna(), points)
    return with_shapes(table, points.to_numpy(), points.crs)


def links_frame(rows: LinkRows) -> "GeoDataFrame":
    """Return the links as lines in WGS 84."""
    table = pd.DataFrame({name: pd.Series(each, dtype=object) for name, each in rows.labels.items()})
    lines = shapely.linestrings(rows.ends.reshape(-1, 2, 2)[..., ::-1])
    return with_results(with_shapes(table, lines), rows.results, {})
