"""The grid of a map: its CRS, cell size and extent."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import FloatArray, IntArray
from ..errors import InputError, LimitError
from ..files.raster.interface import Affine, Window
from ..limits import MAX_CELL_M, MAX_MAP_CELLS, MAX_REGION_CELLS, MIN_CELL_M
from ..terrain.dem import Dem
from ..terrain.frame import Frame, Lattice, crs_text, frame_of
from ..terrain.geodesic import Routes, travel
from ..terrain.site import Site
from ..terrain.voids import end_error
from ..units import format_length
from .offsets import Offsets

_STRIP_CELLS = 250_000


@dataclass(frozen=True)
class MapGrid:
    """A rectangle of cells. The first one is at column 0 and row 0 of the lattice."""

    lattice: Lattice
    width: int
    height: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    def part(self, window: Window) -> "MapGrid":
        transform = self.lattice.transform.shifted(window.col, window.row)
        return MapGrid(replace(self.lattice, transform=transform), window.width, window.height)

    @property
    def cell_sides_m(self) -> FloatArray:
        return self.lattice.cell_sides_m(self.width / 2, self.height / 2)

    def lon_lat(self, cells: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return the centres of the cells with these flat indexes."""
        row, col = np.divmod(cells, self.width)
        return self.lattice.to_wgs84(col.astype(float), row.astype(float))

    def strips(self) -> Iterator[tuple[slice, FloatArray, FloatArray]]:
        """Yield a few rows at a time, with the longitudes and latitudes of their cells as flat arrays."""
        at_once = max(_STRIP_CELLS // self.width, 1)
        for top in range(0, self.height, at_once):
            bottom = min(top + at_once, self.height)
            yield slice(top, bottom), *self.lon_lat(np.arange(top * self.width, bottom * self.width))

    def holds(self, site: Site) -> bool:
        col, row = self.lattice.from_wgs84(site.lon, site.lat)
        return bool(-1 <= col <= self.width and -1 <= row <= self.height)

    def window_around(self, site: Site, radius_m: float) -> Window:
        """Return the window of this grid that contains the circle."""
        left, top, right, bottom = _span(self.lattice, site, radius_m)
        left, top = min(max(left, 0), self.width), min(max(top, 0), self.height)
        return Window(
            left, top, max(min(right, self.width) - left, 0), max(min(bottom, self.height) - top, 0)
        )

    def offsets_m(self, site: Site) -> tuple[FloatArray, FloatArray]:
        """Return the east and north components of the geodesic from a site to each cell."""
        return Offsets(self.lattice, self.shape, site).whole_m()


def _check_pole(frame: Frame, site: Site, radius_m: float) -> None:
    """Raise an error if the map is in degrees and a pole is within the radius of the site."""
    pole, pole_lat, polar_crs = ("north", 90, "EPSG:3995") if site.lat > 0 else ("south", -90, "EPSG:3031")
    if frame.in_degrees and Routes.between(site.lat, 0, pole_lat, 0).distance_m[0] <= radius_m:
        raise InputError(
            f"A map in degrees cannot contain the {pole} pole. Choose a polar CRS with `crs`, like "
            f"{polar_crs}."
        )


def _span(lattice: Lattice, site: Site, radius_m: float) -> tuple[int, int, int, int]:
    """Return the left, top, right and bottom of a circle, in cells. The last two are exclusive."""
    col, row = lattice.from_wgs84(*travel(site.lon, site.lat, np.arange(0, 360, 0.5), radius_m))
    if not np.isfinite(col + row).all():
        raise InputError(
            f"{lattice.frame.crs.name} does not cover the whole area around {site}. Choose another CRS with "
            "`crs`."
        )
    _check_pole(lattice.frame, site, radius_m)
    return math.floor(col.min()), math.floor(row.min()), math.ceil(col.max()) + 1, math.ceil(row.max()) + 1


def _lattice(dem: Dem, sites: Sequence[Site], resolution_m: float | None, crs: str | None) -> Lattice:
    site, grid = next(
        ((each, grid) for each in sites if (grid := dem.ground.grid_at(each))), (sites[0], None)
    )
    if grid is None:
        raise end_error(site, "transmitter", is_covered=False)
    col, row = map(float, grid.lattice.from_wgs84(site.lon, site.lat))
    if resolution_m is None and crs is None:
        return replace(grid.lattice, centre_x=float(grid.lattice.to_xy(col, row)[0]))
    frame = frame_of(crs) if crs else grid.lattice.frame
    x, y = map(float, frame.from_wgs84(site.lon, site.lat))
    if not math.isfinite(x + y):
        raise InputError(f"{frame.crs.name} does not cover {site}. Choose another CRS with `crs`.")
    _check_pole(frame, site, 0)
    sides_m = grid.lattice.cell_sides_m(col, row)
    # At a pole, the cell of a DEM in degrees has no width.
    dem_cell_m = math.sqrt(sides_m.prod()) if sides_m.min() >= MIN_CELL_M else sides_m.max()
    size_m = resolution_m or float(f"{dem_cell_m:.2g}")
    if frame.crs.is_geographic:
        across, down = (
            1e-3 * size_m / Lattice(frame, Affine(1e-3, 0, x, 0, -1e-3, y), x).cell_sides_m(-0.5, -0.5)
        ).tolist()
    else:
        across = down = size_m / frame.crs.axis_info[0].unit_conversion_factor
    return Lattice(frame, Affine(across, 0, across * round(x / across), 0, -down, down * round(y / down)), x)


def _spans(
    dem: Dem, circles: Sequence[tuple[Site, float]], resolution_m: float | None, crs: object
) -> tuple[MapGrid, IntArray]:
    """Return an empty grid on the map's lattice, and the `_span` of each circle."""
    if resolution_m is not None and not MIN_CELL_M <= resolution_m <= MAX_CELL_M:
        raise InputError(
            f"A resolution of {resolution_m:g} m is not possible. Set `resolution_m` to a length from "
            f"{MIN_CELL_M:g} m to {MAX_CELL_M / 1000:g} km, like 90m."
        )
    dem.fetch_around(circles[0][0], 1.0)
    lattice = _lattice(dem, [site for site, _ in circles], resolution_m, crs_text(crs))
    spans = np.array([_span(lattice, *circle) for circle in dict.fromkeys(circles)], np.int64)
    return MapGrid(lattice, 0, 0), spans


def _around(spans: IntArray) -> Window:
    (left, top), (right, bottom) = spans[:, :2].min(axis=0).tolist(), spans[:, 2:].max(axis=0).tolist()
    return Window(left, top, right - left, bottom - top)


def grid_for(
    dem: Dem, circles: Sequence[tuple[Site, float]], resolution_m: float | None = None, crs: object = None
) -> MapGrid:
    """Return the smallest grid around the circles. By default it has the DEM's CRS and cells."""
    whole, spans = _spans(dem, circles, resolution_m, crs)
    largest = (spans[:, 2:] - spans[:, :2]).prod(axis=1).argmax()
    check_size(whole.part(_around(spans[[largest]])), MAX_MAP_CELLS)
    grid = whole.part(_around(spans))
    check_size(grid, MAX_REGION_CELLS, " for all transmitters together")
    return grid


def clipped_grid(
    dem: Dem,
    circles: Sequence[tuple[Site, float]],
    bounds: Sequence[tuple[FloatArray, FloatArray]],
    resolution_m: float | None,
    crs: object,
) -> MapGrid:
    """Like `grid_for`, but cut to the box around each of `bounds`, which are longitudes and latitudes."""
    whole, spans = _spans(dem, circles, resolution_m, crs)
    window = _around(spans)
    for lon, lat in bounds:
        window = whole.lattice.window_over(lon, lat, window)
    return whole.part(window)


def check_size(
    grid: MapGrid, most_cells: float, reason: str = "", otherwise: str = "lower `radius_m`"
) -> None:
    """Raise an error if a map is too large. The message gives a resolution that would fit."""
    cells = grid.width * grid.height
    if cells > most_cells:
        frame, (a, b, _, d, e, _) = grid.lattice.frame, grid.lattice.transform
        area_m2 = grid.cell_sides_m.prod()
        if frame.crs.is_projected:
            area_m2 = abs(a * e - b * d) * frame.crs.axis_info[0].unit_conversion_factor ** 2
        # The margin is for the cells that rounding adds at each edge.
        fitting_m = math.sqrt(area_m2 * cells / most_cells) * (1.01 + 4 / math.sqrt(most_cells))
        raise LimitError(
            f"The map would have {cells:,} cells of {format_length(math.sqrt(area_m2))}, which exceeds the "
            f"limit of {most_cells:,.0f}{reason}. Set `resolution_m` to {math.ceil(fitting_m)}m or more, or "
            f"{otherwise}."
        )
