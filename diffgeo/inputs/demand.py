"""Customers with their weights, from a table or from a raster of population."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import FloatArray
from ..errors import FileError, InputError, LimitError
from ..files.atomic import PathLike
from ..files.raster.interface import RasterReader, Window
from ..limits import MAX_POPULATED_CELLS, MAX_POPULATION_CELLS
from ..terrain.dem import Dem
from ..terrain.discover import RASTER_SUFFIXES
from ..terrain.frame import Lattice, frame_of
from ..terrain.roles import is_same_raster
from ..terrain.values import opened_values, read_values
from .parameters.quantities import parse_number
from .tables.cells import reader_of
from .tables.column_overrides import find_column
from .tables.columns import Column
from .tables.headers import ColumnHeader
from .tables.layer_files import read_sites
from .tables.user_table import UserTable, quoted

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

POPULATION = "population"
# The key in a frame's `attrs` for its default column of weights.
WEIGHT = "weight"
_CELLS_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class Demand:
    """Customers, and the weight of each. Without a column of weights, each customer counts as 1."""

    # Without the column of weights, which would be reported as an unread column.
    table: UserTable
    weights: FloatArray
    weight_column: str = ""
    warnings: list[str] = field(default_factory=list)


def demand_in(table: UserTable, weight: str | None) -> Demand:
    """Return the customers of a table. `weight` is the header of the column of weights."""
    if not table.count:
        raise FileError("The layer of customers is empty. Add at least one point.")
    if not weight:
        return Demand(table, np.ones(table.count))
    if (name := find_column(weight, "", table.own_names)) is None:
        columns = quoted(table.own_names, 20) if table.own_names else "only geometries"
        raise InputError(f"`weight`: the customers have no column '{weight}'. They have {columns}.")
    reader, column = reader_of(table, "rx"), Column(name, "", ColumnHeader(name), is_chosen=True)
    reader = reader.with_new_findings()
    weights = reader.plain(column)
    weights = reader.numbers(column, parse_number) if weights is None else weights
    reader.found.fail(
        np.flatnonzero((weights < 0) | np.isinf(weights)), f"Column '{name}' must be 0 or more."
    )
    if errors := reader.found.errors:
        raise FileError(
            f"Customer {min(errors) + 1}: {errors[min(errors)]} Correct it, or choose another `weight`."
        )
    if not np.nansum(weights):
        raise FileError(f"The column '{name}' has no number above 0. Fill it in, or choose another `weight`.")
    blanks = int(np.isnan(weights).sum())
    warnings = [f"'{name}' is empty for {blanks:,} of the customers, so they count as 0."] if blanks else []
    others = replace(table, names=[each for each in table.names if each != name])
    return Demand(others, np.nan_to_num(weights), name, warnings)


def _window_on_terrain(lattice: Lattice, width: int, height: int, dem: Dem) -> Window:
    whole = Window(0, 0, width, height)
    return whole if dem.spec.copernicus else lattice.window_over(*dem.ground.outline(), whole)


def _too_large(label: str, problem: str, count: float, limit: int, cell_m: float) -> LimitError:
    coarser_m = math.ceil(cell_m * math.sqrt(count / limit) * 1.1)
    return LimitError(
        f"'{label}' has {problem} on the terrain, which exceeds the limit of {limit:,}. Clip it, or sum it "
        f"into cells of {coarser_m} m or more, as gdalwarp does with '-r sum'."
    )


def _populated_cells(reader: RasterReader, label: str, dem: Dem) -> list[FloatArray]:
    info = reader.info
    centre_x = float(info.transform.apply(info.width / 2, info.height / 2)[0])
    lattice = Lattice(frame_of(info.crs_wkt), info.transform, centre_x)
    left, top, width, height = _window_on_terrain(lattice, info.width, info.height, dem)
    cell_m = math.sqrt(lattice.cell_sides_m(left + width / 2, top + height / 2).prod())
    if width * height > MAX_POPULATION_CELLS:
        raise _too_large(label, f"{width * height:,} cells", width * height, MAX_POPULATION_CELLS, cell_m)
    found, count, at_once = [np.empty((3, 0))], 0, _CELLS_AT_ONCE // max(width, 1) + 1
    for start in range(0, height if width else 0, at_once):
        people = read_values(reader, Window(left, top + start, width, min(at_once, height - start)))
        # Negative values are undeclared no-data.
        row, col = np.nonzero((people > 0) & np.isfinite(people))
        if (count := count + len(row)) > MAX_POPULATED_CELLS:
            expected = count * height / (start + len(people))
            raise _too_large(
                label, f"about {expected:,.0f} cells with people", expected, MAX_POPULATED_CELLS, cell_m
            )
        found.append(
            np.array([*lattice.to_wgs84(col + float(left), row + float(top + start)), people[row, col]])
        )
    return list(np.hstack(found))


def population_in(path: PathLike, dem: Dem) -> UserTable:
    """Return a customer at the centre of each cell that has people and is on the terrain."""
    label = Path(path).name
    if any(is_same_raster(os.fspath(path), each) for each in dem.spec.sources):
        raise FileError(f"'{label}' is the DEM. Give a raster with the number of people in each cell.")
    with opened_values(os.fspath(path), "Give a GeoTIFF with the number of people in each cell") as reader:
        lon, lat, people = _populated_cells(reader, label, dem)
    keep = np.ones(len(lon), bool) if dem.spec.copernicus else dem.ground.covers(lon, lat)
    if not keep.any():
        raise FileError(f"'{label}' has no people on the terrain. Check its CRS, and that the DEM covers it.")
    columns = {"lat": lat[keep].round(7), "lon": lon[keep].round(7), POPULATION: people[keep]}
    return UserTable(list(columns), int(keep.sum()), columns.__getitem__)


def read_customers(
    customers: "GeoDataFrame | DataFrame | PathLike", dem: Dem | Callable[[], Dem], **reading: Any
) -> "DataFrame":
    """Return customers as a data frame. A file is a layer, as for `read_sites`, or a raster of population.

    Only a raster needs the DEM, so `dem` may be a function that opens it.
    """
    if not isinstance(customers, str | os.PathLike):
        return customers
    if Path(customers).suffix.lower() not in RASTER_SUFFIXES:
        return read_sites(customers, **reading)
    import geopandas

    table = population_in(customers, dem() if callable(dem) else dem)
    points = geopandas.points_from_xy(table.cells("lon"), table.cells("lat"), crs="EPSG:4326")
    frame = geopandas.GeoDataFrame({name: table.cells(name) for name in table.names}, geometry=points)
    frame.attrs[WEIGHT] = POPULATION
    return frame


def weight_of(customers: "DataFrame", weight: str | None) -> str | None:
    """Return the column of weights. The customers of a population raster are weighted by their people."""
    return weight or customers.attrs.get(WEIGHT)
