"""What the layer formats share."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...errors import FileError
from ...fields import FIELDS
from ...inputs.columns import end_columns, position_columns, radio_columns
from ...inputs.stored_results import earlier_results
from ..markup import Vertex
from ..tables import unique_name


class Request(NamedTuple):
    """A file to read, and what the user says about it."""

    file: Path
    points: bool
    layer: str | None
    crs: str | None
    encoding: str | None

    @property
    def wanted(self) -> str:
        return "points" if self.points else "lines"


def with_shapes(table: Any, shapes: Any, crs: Any = "EPSG:4326") -> Any:
    """A GeoDataFrame, whose geometry takes no name that the user's columns have."""
    name = unique_name("geometry", table.columns)
    return geopandas.GeoDataFrame(
        table.assign(**{name: geopandas.array.from_shapely(shapes, crs)}), geometry=name
    )


def from_features(features: Sequence[tuple[dict[str, Any], list[list[Vertex]]]], request: Request) -> Any:
    """A layer from each feature's attributes and parts."""
    if not features:
        raise FileError(f"'{request.file.name}' holds no {request.wanted}: check that it is the right file.")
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


def attributes_of(frame: Any) -> Any:
    """The layer without its geometry."""
    return pd.DataFrame(frame.drop(columns=frame.active_geometry_name))


def typed(frame: Any) -> Any:
    """The layer, its coordinates and parameters as numbers where they are. Other text stays text."""
    known = radio_columns(frame.columns) | (
        end_columns(frame.columns) or position_columns(frame.columns) or {}
    )
    frame = frame.copy()
    for column in known.values():
        with contextlib.suppress(TypeError, ValueError):
            if frame[column.name].dtype.kind == "O":
                numbers = frame[column.name].astype(float)
                # JSON has no infinity, and a flat earth must not turn into an empty cell.
                frame[column.name] = frame[column.name] if np.isinf(numbers).any() else numbers
    for name in frame.columns[frame.dtypes == object]:  # noqa: E721
        if pd.api.types.infer_dtype(frame[name]) in ("integer", "floating", "mixed-integer-float", "boolean"):
            frame[name] = frame[name].convert_dtypes()
    return frame


def rows_of(table: Any) -> Iterator[tuple[Any, ...]]:
    """Each row as plain Python values, with None for null."""
    columns = (table[name].astype(object).where(table[name].notna(), None).tolist() for name in table.columns)
    return zip(*columns, strict=True) if len(table.columns) else iter([()] * len(table))


def parts_in_wgs84(frame: Any) -> list[list[list[list[float]]]]:
    """Each feature's parts, as lists of longitude and latitude."""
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
    """What to call a feature on a map."""
    by_key = {str(name).lower(): value for name, value in attributes.items() if value is not None}
    return str(
        next((by_key[key] for key in ("name", "title", "label", "id") if key in by_key), f"Link {row + 1}")
    )


def long_results(frame: Any) -> list[str]:
    """The columns that hold results, under their long names."""
    return [name for name in earlier_results(list(frame.columns)) if name in FIELDS]
