"""Links and sites from a GeoDataFrame. pandas and Shapely load only when one is given."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..errors import FileError, InputError
from ..terrain.frame import Frame, frame_of
from ..terrain.site import Site
from .columns import (
    NOT_A_LINE,
    Column,
    bent_line_warning,
    end_columns,
    note_unread,
    parse_coordinates,
    position_columns,
    radio_columns,
    read_radio,
)
from .link_table import Links
from .parameters import LinkParameters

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


def positions_of(points: Any) -> FloatArray:
    """A row of latitude and longitude for each feature of a point layer, or each row of a table of sites."""
    import shapely

    errors: dict[int, str] = {}
    placed, columns = geometry_of(points), position_columns(points.columns)
    if placed and (shapely.get_num_coordinates(placed[0]) == 1).all():
        positions = np.column_stack(placed[1].to_wgs84(*shapely.get_coordinates(placed[0]).T)[::-1])
    elif columns:
        positions = coordinates_of(points, columns.values(), errors)
    else:
        raise FileError("The sites must each be one point, or have lat and lon columns: check the layer.")
    for row in np.flatnonzero(~(np.abs(positions) <= (90, 360)).all(axis=1))[:1].tolist():
        try:
            Site(lat=positions[row, 0], lon=positions[row, 1])
        except InputError as error:
            raise FileError(f"Site {row + 1}: {errors.get(row, error)}") from error
    return positions
