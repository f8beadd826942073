"""Where a new site may be: on land, inside an area, and outside the polygons to avoid."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..files.atomic import PathLike
from ..inputs.outlines import outlines_of
from ..maps.layout import MapGrid
from ..maps.water import is_water_at, is_water_on_grid
from ..terrain.dem import Dem
from ..terrain.outlines import Outlines

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(frozen=True)
class SiteLimits:
    """The limits that every search for sites applies."""

    area: Outlines | None = None
    avoid: Outlines | None = None

    @classmethod
    def of(
        cls,
        area: "GeoDataFrame | PathLike | Outlines | None",
        avoid: "GeoDataFrame | PathLike | Outlines | None",
    ) -> "SiteLimits":
        return cls(outlines_of(area, "area"), outlines_of(avoid, "avoid"))

    @property
    def inputs(self) -> dict[str, str]:
        """The limits in words, for the list of a run's inputs."""
        given = {"area": self.area, "avoid": self.avoid}
        counts = {name: len(each.polygons) for name, each in given.items() if each}
        return {name: f"{count:,} polygon{'s' * (count > 1)} from `{name}`" for name, count in counts.items()}

    def _in_area(self, lon: FloatArray, lat: FloatArray) -> BoolArray:
        return self.area.contain(lon, lat) if self.area else np.ones(len(lon), bool)

    def _is_avoided(self, lon: FloatArray, lat: FloatArray) -> BoolArray:
        return self.avoid.contain(lon, lat) if self.avoid else np.zeros(len(lon), bool)

    def refusals(self, dem: Dem, lon: FloatArray, lat: FloatArray) -> dict[str, BoolArray]:
        """Return the positions that are not allowed, by reason. Each position has at most one reason."""
        in_area = self._in_area(lon, lat)
        inside = in_area & ~self._is_avoided(lon, lat)
        has_ground = ~np.isnan(dem.ground.heights_at(lon, lat))
        is_water = inside & has_ground
        is_water[is_water.copy()] = is_water_at(dem, lon[is_water], lat[is_water])
        return {
            "outside `area`": ~in_area,
            "inside `avoid`": in_area & ~inside,
            "outside the DEM or in a void": inside & ~has_ground,
            "in water": is_water,
        }

    def allow(self, dem: Dem, lon: FloatArray, lat: FloatArray) -> BoolArray:
        """Return whether a site may be at each position."""
        return np.asarray(~np.any(list(self.refusals(dem, lon, lat).values()), axis=0))

    def ground_m(self, dem: Dem, grid: MapGrid) -> FloatArray:
        """Return the ground elevation of each cell, with NaN where no site may be.

        A coarse grid can miss small lakes, so check a chosen cell with `allow`.
        """
        ground_m = np.empty(grid.shape, np.float32)
        allowed = np.empty(grid.shape, bool)
        for rows, lon, lat in grid.strips():
            ground_m[rows] = dem.ground.heights_at(lon, lat).reshape(-1, grid.width)
            allowed[rows] = (self._in_area(lon, lat) & ~self._is_avoided(lon, lat)).reshape(-1, grid.width)
        return np.where(allowed & ~is_water_on_grid(dem, grid, ground_m), ground_m, np.nan)
