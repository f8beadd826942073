"""Conversion of a data frame to a `UserTable`. pandas and Shapely are loaded only when one is given."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...arrays import FloatArray
from ...errors import FileError
from ...files.packed_cells import PACKED_TEXT
from ...terrain.frame import frame_of
from .repeats import warn_repeated_fields
from .user_table import Shapes, UserTable

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

_LINE_TYPES = (1, 5)
# Keys in a frame's `attrs`: the column overrides, the CRS of the coordinate columns, and whether the
# geometries were made from those columns.
CHOSEN, COLUMNS_CRS, PLACED_BY_COLUMNS = "columns", "columns_crs", "placed_by_columns"
# The key for the folder in which to look for the files that the cells name.
FOLDER = "folder"


def table_in(
    frame: "DataFrame", columns: Mapping[str, str] | None = None, with_shapes: bool = True
) -> UserTable:
    """Return a data frame as a table. `columns` adds to the overrides that the frame was read with."""
    warn_repeated_fields(columns)

    @cache
    def cells(name: str) -> Any:
        column = frame[name]
        if column.dtype.kind in "fiu":
            return column.to_numpy(dtype=float, na_value=np.nan)
        if column.dtype.name == PACKED_TEXT:
            return column.array
        cells = column.tolist()
        # Joining fails unless every cell is text, so it is the quickest test for nulls.
        try:
            "".join(cells)
        except TypeError:
            return column.astype(object).where(column.notna(), None).tolist()
        return cells

    return UserTable(
        [name for name in frame.columns if name != getattr(frame, "active_geometry_name", None)],
        len(frame),
        cells,
        _shapes_of(frame) if with_shapes and has_shapes(frame) else None,
        {**frame.attrs.get(CHOSEN, {}), **(columns or {})},
        frame.attrs.get(COLUMNS_CRS),
        frame.attrs.get(PLACED_BY_COLUMNS, False),
        title=frame.attrs.get("title", ""),
    )


def table_in_packed(
    frame: "GeoDataFrame", ends: FloatArray | None, columns: Mapping[str, str] | None
) -> UserTable:
    """Like `table_in`, for the frame and the ends of a `PackedLayer`."""
    table = table_in(frame, columns)
    if ends is not None and (is_line := ~np.isnan(ends[:, 0])).any():
        table.shapes = Shapes(ends, 2 * is_line.astype(np.int8), is_line, frame.crs.name)
    return table


def folder_of(frame: "DataFrame") -> Path:
    """Return the folder of the file that the frame was read from."""
    return Path(frame.attrs.get(FOLDER, ""))


def has_shapes(frame: "DataFrame") -> bool:
    return bool(getattr(frame, "active_geometry_name", None)) and not frame.geometry.isna().all()


def _shapes_of(frame: "GeoDataFrame") -> Shapes:
    import shapely

    if frame.crs is None:
        raise FileError(
            "The layer does not state its CRS. Give it with `layer_crs` (set_crs in Python), like EPSG:4326."
        )
    shapes, crs = frame.geometry.to_numpy(), frame_of(frame.crs.to_wkt())
    counts, xy = shapely.get_num_coordinates(shapes), shapely.get_coordinates(shapes)
    ends, has_shape, last = np.full((len(frame), 4), np.nan), counts > 0, np.cumsum(counts) - 1
    for column, vertex in ((0, last - counts + 1), (2, last)):
        ends[has_shape, column + 1], ends[has_shape, column] = crs.to_wgs84(*xy[vertex[has_shape]].T)
    return Shapes(ends, counts, np.isin(shapely.get_type_id(shapes), _LINE_TYPES), crs.crs.name)
