"""Data frame helpers that all layer formats share."""

from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...errors import FileError
from ..markup import Vertex
from ..tables import unique_name

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame


class ReadRequest(NamedTuple):
    """A file to read, with the user's options for it."""

    file: Path
    points: bool
    layer: str | None
    # A pyproj CRS, or None.
    crs: Any
    encoding: str | None
    polygons: bool = False

    @property
    def wanted(self) -> str:
        return "points" if self.points else "lines"


class Changes(NamedTuple):
    """Changes to the columns of a layer that is updated in its own file."""

    dropped: list[str]
    renamed: dict[str, str]
    # The new columns, with the layer's rows and index. A dropped name may be used again here.
    added: "DataFrame"
    # The version that was read: of the layer in a GeoPackage, and otherwise of the file.
    read_as: Hashable


def with_shapes(table: "DataFrame", shapes: Any, crs: Any = "EPSG:4326") -> "GeoDataFrame":
    """Return a GeoDataFrame whose geometry column has a name that none of the user's columns has."""
    name = unique_name("geometry", table.columns)
    frame = geopandas.GeoDataFrame(
        table.assign(**{name: geopandas.array.from_shapely(shapes, crs)}), geometry=name
    )
    frame.attrs = table.attrs
    return frame


def from_features(
    features: Sequence[tuple[dict[str, Any], list[list[Vertex]]]], request: ReadRequest
) -> "GeoDataFrame":
    """Return a layer built from each feature's attributes and parts."""
    if not features:
        raise FileError(
            f"'{request.file.name}' contains no {request.wanted}. Check that it is the right file."
        )
    shapes = np.empty(len(features), dtype=object)
    for row, (_, parts) in enumerate(features):
        plane = [
            [vertex[:2] for vertex in part] for part in parts if len(part) >= (1 if request.points else 2)
        ]
        if request.points and plane:
            shapes[row] = shapely.Point(plane[0][0])
        elif plane:
            shapes[row] = shapely.LineString(plane[0]) if len(plane) == 1 else shapely.MultiLineString(plane)
    table = pd.DataFrame([attributes for attributes, _ in features], index=range(len(features)), dtype=object)
    return with_shapes(table, shapes)


def attributes_of(frame: "GeoDataFrame") -> "DataFrame":
    """Return the layer without its geometry."""
    return pd.DataFrame(frame).drop(columns=frame.active_geometry_name)


def shape_kinds(frame: "GeoDataFrame") -> list[str]:
    """Return the geometry types that occur in the layer, such as `Point`."""
    shapes = frame.geometry.to_numpy()
    _, examples = np.unique(shapely.get_type_id(shapes), return_index=True)
    return [each.geom_type for each in shapes[examples] if each is not None]


def rows_of(table: "DataFrame") -> Iterator[tuple[Any, ...]]:
    """Return each row as plain Python values, with None for null."""
    columns = (table[name].astype(object).where(table[name].notna(), None).tolist() for name in table.columns)
    return zip(*columns, strict=True) if len(table.columns) else iter([()] * len(table))


def parts_in_wgs84(frame: "GeoDataFrame") -> list[list[list[list[float]]]]:
    """Return each feature's parts, as lists of longitude and latitude."""
    if frame.crs is None:
        raise FileError("The layer has no CRS, so it cannot be converted to WGS 84. Set its CRS first.")
    parts, owners = shapely.get_parts(frame.geometry.to_crs("EPSG:4326").to_numpy(), return_index=True)
    vertices, ends = (
        shapely.get_coordinates(parts).tolist(),
        np.cumsum(shapely.get_num_coordinates(parts)).tolist(),
    )
    features: list[list[list[list[float]]]] = [[] for _ in range(len(frame))]
    for owner, start, end in zip(owners.tolist(), [0, *ends], ends, strict=False):
        if end > start:
            features[owner].append(vertices[start:end])
    return features


def title_of(attributes: dict[str, Any], row: int) -> str:
    """Return the label of a feature on a map."""
    by_key = {str(name).lower(): value for name, value in attributes.items() if value is not None}
    return str(
        next((by_key[key] for key in ("name", "title", "label", "id") if key in by_key), f"Link {row + 1}")
    )
