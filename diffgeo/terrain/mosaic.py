"""Several sources as one surface. The finest source is used, and the others fill its gaps."""

import threading
from collections.abc import Iterator, Sequence
from functools import cmp_to_key
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from .blocks import BlockCache
from .geodesic import WGS84, Routes, evaluate_cubics, fit_cubics, unit_vectors
from .grid import Grid
from .site import Site
from .source import HeightSource

# If an interpolated position is farther than this from the geodesic, each sample is transformed exactly.
_MAX_ERROR_CELLS = 0.002
# Batch sizes. The small batch fits the processor's cache. The large one is for threads, which would otherwise
# wait for the GIL, and for reading without a `CellWindow`, where finding the blocks takes most of the time.
_FEW_SAMPLES, _MANY_SAMPLES = 32_000, 200_000


class Crossing(NamedTuple):
    """The routes that cross a grid, with the columns and rows of their anchor points in that grid."""

    grid: Grid
    routes: IntArray
    col: FloatArray
    row: FloatArray

    def between(self, place: FloatArray) -> "Crossing":
        """Return the crossing of routes between these routes, without solving geodesics.

        `place` is a fractional index: 2.5 is midway between routes 2 and 3.
        """
        before = place.astype(np.intp)
        over = np.flatnonzero(np.isin(before, self.routes[:-1][np.diff(self.routes) == 1]))
        at, weight = np.searchsorted(self.routes, before[over]), (place - before)[over, None]
        col, row = (each[at] + weight * np.diff(each, axis=0)[at] for each in (self.col, self.row))
        return Crossing(self.grid, over, col, row)


class Mosaic:
    """Heights anywhere, from sources in any mix of CRS and cell size. NaN means no height."""

    def __init__(self, sources: Sequence[HeightSource], kind: type[Grid] = Grid) -> None:
        cache = BlockCache()
        grids: list[Grid] = []
        for source in sources:
            if not any(grid.adopt(source) for grid in reversed(grids)):
                grids.append(kind(source, cache))
        self.grids = sorted(grids, key=cmp_to_key(_finer_first))

    def _near(
        self, directions: FloatArray, reach_rad: FloatArray | float = 0.0
    ) -> Iterator[tuple[Grid, IntArray]]:
        """Yield each grid with the indexes of the points that may be within `reach_rad` of it."""
        for grid in self.grids:
            centre, radius_rad = grid.cap
            near = np.flatnonzero(
                directions @ centre >= np.cos(np.minimum(radius_rad + reach_rad, np.pi)) - 1e-12
            )
            if len(near):
                yield grid, near

    def crossings(self, routes: Routes) -> list[Crossing]:
        """Return the grids that the routes cross, finest first."""
        lon, lat = routes.anchors
        found = []
        for grid, near in self._near(unit_vectors(lon[:, 0], lat[:, 0]), 1.02 * routes.distance_m / WGS84.b):
            col, row = grid.lattice.from_wgs84(lon[near], lat[near])
            crossed = grid.crosses(col, row)
            if crossed.any():
                found.append(Crossing(grid, near[crossed], col[crossed], row[crossed]))
        return found

    def outline(self) -> tuple[FloatArray, FloatArray]:
        """Return longitudes and latitudes of a mesh of points over all grids, including their edges."""
        lon, lat = np.hstack([np.reshape(each.outline(), (2, -1)) for each in self.grids])
        return lon, lat

    def grid_at(self, site: Site) -> Grid | None:
        """Return the finest grid that covers a site."""
        lon, lat = np.array([site.lon]), np.array([site.lat])
        near = (grid for grid, _ in self._near(unit_vectors(lon, lat)))
        return next((grid for grid in near if grid.covers(*grid.lattice.from_wgs84(lon, lat))[0]), None)

    def unit_hint(self, site: Site) -> str:
        """Return a hint if a site has no height because of a wrong height unit, or an empty string."""
        grid = self.grid_at(site)
        return grid.unit_hint(*map(float, grid.lattice.from_wgs84(site.lon, site.lat))) if grid else ""

    def heights_at(self, lon: FloatArray, lat: FloatArray) -> FloatArray:
        """Return the heights at a flat list of points."""
        heights_m = np.full(len(lon), np.nan)
        nearby = list(self._near(unit_vectors(lon, lat)))
        for is_second_look in (False, True):
            for grid, near in nearby:
                todo = near[np.isnan(heights_m[near])]
                if len(todo) and not grid.is_sea:
                    col, row = grid.lattice.from_wgs84(lon[todo], lat[todo])
                    heights_m[todo] = (
                        self._at_edges(grid, col, row) if is_second_look else grid.heights_at(col, row)
                    )
        if self.grids and self.grids[-1].is_sea:
            # Sea is assumed only outside all files. A void in a file is not sea.
            todo = np.flatnonzero(np.isnan(heights_m))
            heights_m[
                todo[self.covers(lon[todo], lat[todo], sea=True) & ~self.covers(lon[todo], lat[todo])]
            ] = 0
        return heights_m

    def _at_edges(self, grid: Grid, col: FloatArray, row: FloatArray, depth: int = 2) -> FloatArray:
        """Return heights within half a cell of a void or an edge. Other grids supply the missing cells.

        Such a cell can be at the edge of the other grid too, so the search is recursive.
        """
        cells = grid.around(col, row)
        lacking = np.isnan(cells.heights_m) & cells.on_known_cell
        if depth and len(self.grids) > 1 and lacking.any():
            lon, lat = grid.lattice.to_wgs84(
                cells.col[lacking].astype(float), cells.row[lacking].astype(float)
            )
            filled_m = np.full(len(lon), np.nan)
            for other, near in self._near(unit_vectors(lon, lat)):
                todo = near[np.isnan(filled_m[near])]
                if other is not grid and not other.is_sea and len(todo):
                    filled_m[todo] = self._at_edges(
                        other, *other.lattice.from_wgs84(lon[todo], lat[todo]), depth - 1
                    )
            cells.heights_m[lacking] = filled_m
        return cells.blend()

    def covers(self, lon: FloatArray, lat: FloatArray, sea: bool = False) -> BoolArray:
        """Return whether each point is inside a file, even in a void. With `sea`, test for assumed sea."""
        inside = np.zeros(len(lon), dtype=bool)
        for grid, near in self._near(unit_vectors(lon, lat)):
            if grid.is_sea == sea:
                inside[near] |= grid.covers(*grid.lattice.from_wgs84(lon[near], lat[near]))
        return inside

    def heights_between(self, fan: Routes, place: FloatArray, fraction: FloatArray) -> FloatArray:
        """Return heights along radials between those of a fan, at the fractional indexes `place`."""
        crossings = [each.between(place) for each in self.crossings(fan)]
        return self.heights_along(fan.between_radials(place), fraction, crossings)

    def heights_along(
        self, routes: Routes, fraction: FloatArray, crossings: Sequence[Crossing], dtype: type = float
    ) -> FloatArray:
        """Return heights at fractions of the length of each route, with one row per route."""
        heights_m: FloatArray = np.empty(fraction.shape, dtype)
        fresh, exact = np.ones(len(routes), dtype=bool), np.zeros(len(routes), dtype=bool)
        unfinished = fresh.copy()
        # Samples for which a grid has some, but not all, of the four surrounding cells.
        at_edge = np.zeros(fraction.shape, dtype=bool)
        for grid, over, anchor_col, anchor_row in crossings:
            (col_cubics, col_error), (row_cubics, row_error) = fit_cubics(anchor_col), fit_cubics(anchor_row)
            exact[over] |= ~(np.hypot(col_error, row_error) <= _MAX_ERROR_CELLS) | grid.is_sea
            usable = np.flatnonzero(unfinished[over] & ~exact[over])
            if not len(usable):
                continue
            window = grid.cell_window(col_cubics[usable], row_cubics[usable], len(usable) * fraction.shape[1])
            is_alone = threading.current_thread() is threading.main_thread()
            at_once = max((_FEW_SAMPLES if window and is_alone else _MANY_SAMPLES) // fraction.shape[1], 1)
            for start in range(0, len(usable), at_once):
                some = usable[start : start + at_once]
                rows = _as_slice(over[some])
                col, row = (evaluate_cubics(each[some], fraction[rows]) for each in (col_cubics, row_cubics))
                found_m = (window or grid).heights_at(col, row)
                if not fresh[rows].all():
                    earlier_m = np.where(fresh[rows][:, None], np.nan, heights_m[rows])
                    found_m = np.where(np.isnan(earlier_m), found_m, earlier_m)
                heights_m[rows], fresh[rows], unfinished[rows] = found_m, False, np.isnan(found_m.sum(axis=1))
                if unfinished[rows].any():
                    at_edge[rows] |= grid.touches_ground(col, row, np.isnan(found_m))
        heights_m[fresh] = np.nan
        if unfinished.any():
            which, columns = np.nonzero(np.isnan(heights_m) & (at_edge | exact[:, None]))
            lon, lat = routes[which].points(fraction[which, columns, None])
            heights_m[which, columns] = self.heights_at(lon[:, 0], lat[:, 0])
        return heights_m


def _as_slice(rows: IntArray) -> IntArray | slice:
    """Return ascending rows as a slice if they have no gap, which avoids a copy."""
    return slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] == len(rows) - 1 else rows


def _finer_first(one: Grid, other: Grid) -> int:
    """Compare grids by cell size. Grids of similar cell size keep the order that the user gave."""
    if one.is_sea != other.is_sea:
        return 1 if one.is_sea else -1
    area_ratio = one.cell_sides_m.prod() / other.cell_sides_m.prod()
    return 0 if 0.95 < area_ratio < 1.05 else -1 if area_ratio < 1 else 1
