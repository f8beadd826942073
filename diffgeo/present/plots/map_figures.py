"""Figures of maps: north up, in degrees, over a hillshade."""

import itertools
import math
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LightSource, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter

from ...arrays import FloatArray, IntArray
from ...maps.layout import MapGrid
from ...maps.loss_map import LossMap
from ...terrain.dem import Dem
from ...terrain.profile import Profile
from ...terrain.site import Site, wrap_lon
from ...units import format_length
from ..colours import VERMILION
from ..legends import CLEAR, OPACITY, Legend, legend_for
from .canvas import Panels, label_axes, literal, titled_figure

_DEGREE_M = 111_195.0
_MAX_LEGEND_ROWS = 24
# An image is coloured in square blocks of this size, because colouring needs about 100 bytes a pixel.
_BLOCK_PIXELS = 512


class MapExtent(NamedTuple):
    """A box in degrees. Across the date line, `east` is more than 180."""

    west: float
    east: float
    south: float
    north: float

    @classmethod
    def around(cls, lon: FloatArray, lat: FloatArray) -> "MapExtent":
        lon = np.unwrap(lon, period=360)
        lon = lon - (lon.min() - wrap_lon(float(lon.min())))
        return cls(float(lon.min()), float(lon.max()), float(lat.min()), float(lat.max()))

    @classmethod
    def of(cls, grid: MapGrid) -> "MapExtent":
        """Return the box around a grid. If the grid contains a pole, the box spans every longitude."""
        along = np.linspace(0, 1, 25)
        col, row = np.concatenate(
            [
                [along, 0 * along],
                [0 * along + 1, along],
                [along[::-1], 0 * along + 1],
                [0 * along, along[::-1]],
            ],
            axis=1,
        )
        view = cls.around(*grid.lattice.to_wgs84(col * grid.width - 0.5, row * grid.height - 0.5))
        pole = Site(lat=math.copysign(90, view.north + view.south), lon=0)
        if grid.lattice.frame.crs.is_projected and grid.holds(pole):
            return cls(-180, 180, min(view.south, pole.lat), max(view.north, pole.lat))
        return view

    @property
    def narrowing(self) -> float:
        """The length of a degree of longitude, divided by that of a degree of latitude."""
        return math.cos(math.radians((self.south + self.north) / 2))

    @property
    def size_m(self) -> tuple[float, float]:
        return (self.east - self.west) * _DEGREE_M * self.narrowing, (self.north - self.south) * _DEGREE_M

    def x_of(self, lon: float) -> float:
        return lon + 360 * round(((self.west + self.east) / 2 - lon) / 360)

    def pixels(self, longest: int) -> tuple[FloatArray, FloatArray]:
        """Longitude and latitude of square pixels, from the north-west corner, as read-only arrays."""
        across, down = (max(round(longest * side_m / max(self.size_m)), 2) for side_m in self.size_m)
        lon, lat = np.meshgrid(
            self.west + (np.arange(across) + 0.5) * (self.east - self.west) / across,
            self.north - (np.arange(down) + 0.5) * (self.north - self.south) / down,
            copy=False,
        )
        return lon, lat


def coloured(loss_map: LossMap, band: str, legend: Legend, part: MapGrid, longest: int) -> IntArray:
    """Return a band as RGBA bytes for one part of the map. No-data and other parts are transparent."""
    # One at a time, because older versions of `to_rgba_array` make a transparent colour black.
    colours = np.array([to_rgba(each, OPACITY) for each in (*legend.colours, CLEAR)])
    palette = (255 * colours).round().astype(np.uint8)
    lon, lat = MapExtent.of(part).pixels(longest)
    picture = np.empty((*lon.shape, 4), np.uint8)
    for top, left in itertools.product(*(range(0, size, _BLOCK_PIXELS) for size in lon.shape)):
        block = np.s_[top : top + _BLOCK_PIXELS, left : left + _BLOCK_PIXELS]
        values = loss_map.values_at(lon[block], lat[block], loss_map.shown_band(band))
        if part.shape != loss_map.grid.shape:
            # The box in degrees around a projected part can reach into another part.
            col, row = map(np.rint, part.lattice.from_wgs84(lon[block], lat[block]))
            values[(col < 0) | (col >= part.width) | (row < 0) | (row >= part.height)] = np.nan
        picture[block] = palette[legend.classes(values)]
    return picture


def legend_handles(legend: Legend) -> list[Patch]:
    """Return a swatch for each class. If there are too many, the last row counts those that are left out."""
    pairs = list(zip(legend.colours, legend.labels, strict=True))
    if len(pairs) > _MAX_LEGEND_ROWS:
        pairs[_MAX_LEGEND_ROWS - 1 :] = [("white", f"and {len(pairs) - _MAX_LEGEND_ROWS + 1:,} more")]
    # Matplotlib leaves out a label that starts with an underscore.
    return [
        Patch(
            facecolor=colour,
            edgecolor="grey",
            alpha=OPACITY,
            linewidth=0.5 * (colour == CLEAR),
            label=f" {literal(label[:28])}",
        )
        for colour, label in pairs
    ]


def draw_hillshade(axes: Axes, dem: Dem, view: MapExtent, longest: int = 700) -> None:
    """Draw the terrain lit from the north-west, with axes in degrees and a scale bar."""
    lon, lat = view.pixels(longest)
    heights_m = dem.ground.heights_at(lon.ravel(), lat.ravel()).reshape(lon.shape)
    south_slope, east_slope = np.gradient(heights_m, max(view.size_m) / longest)
    normal = np.stack([-2 * east_slope, 2 * south_slope, np.ones(lon.shape)], axis=-1)
    light = normal @ LightSource(315, 45).direction / np.linalg.norm(normal, axis=-1)
    axes.imshow(light, cmap="gray", vmin=-0.4, vmax=1, extent=view, aspect=1 / view.narrowing)
    label_axes(axes, "Longitude", "Latitude")
    axes.grid(False)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{wrap_lon(round(x, 6)):.7g}°"))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{round(y, 6):.7g}°"))
    axes.locator_params(nbins=6)
    width_m = view.size_m[0]
    bar_m = max(
        size
        for size in 10.0 ** math.floor(math.log10(width_m / 5)) * np.array([1, 2, 5])
        if size <= width_m / 5
    )
    halo = [withStroke(linewidth=4, foreground="white")]
    axes.plot(
        [0.03, 0.03 + bar_m / width_m],
        [0.03, 0.03],
        color="black",
        linewidth=2,
        transform=axes.transAxes,
        path_effects=halo,
    )
    axes.text(0.03, 0.045, format_length(bar_m), size=8, transform=axes.transAxes, path_effects=halo)


def draw_marks(axes: Axes, view: MapExtent, marks: Sequence[tuple[Site, str]]) -> None:
    """Draw sites with their labels."""
    by_place = defaultdict(list)
    for site, label in marks:
        by_place[view.x_of(site.lon), site.lat].append(label)
    for place, labels in by_place.items():
        # The sectors of one tower share a label.
        label = ", ".join(filter(None, labels))
        axes.plot(
            *place, "^", color="white", markeredgecolor="black", markersize=8, scalex=False, scaley=False
        )
        halo = [withStroke(linewidth=2.5, foreground="white")]
        axes.annotate(
            literal(label[:40]), place, xytext=(6, 4), textcoords="offset points", size=8, path_effects=halo
        )


def place_figure(dem: Dem, profile: Profile) -> Figure:
    """Make a wide figure of a path over the hillshade."""
    lon, lat = profile.lon_lat(np.linspace(0, profile.length_m, 33))
    tight = MapExtent.around(lon, lat)
    height_m = 1.3 * max(tight.size_m[1], tight.size_m[0] / 2.4, 200)
    half_lat = height_m / _DEGREE_M / 2
    half_lon, x, y = (
        2.4 * half_lat / tight.narrowing,
        (tight.west + tight.east) / 2,
        (tight.south + tight.north) / 2,
    )
    view = MapExtent(x - half_lon, x + half_lon, max(y - half_lat, -90), min(y + half_lat, 90))
    figure = Figure(figsize=(9, 3.9), dpi=150, layout="constrained")
    axes = figure.add_subplot()
    draw_hillshade(axes, dem, view, 1000)
    halo = [withStroke(linewidth=4, foreground="white")]
    axes.plot(
        list(map(view.x_of, lon)),
        lat,
        color=VERMILION,
        linewidth=2,
        path_effects=halo,
        scalex=False,
        scaley=False,
    )
    ends = (profile.tx, "Tx"), (profile.rx, "Rx")
    draw_marks(axes, view, [(site, site.name or label) for site, label in ends if site])
    return figure


def _draw_map(axes: Axes, loss_map: LossMap, band: str) -> dict[str, Any]:
    """Draw one band over the hillshade, and return the arguments for its legend."""
    view, legend = MapExtent.of(loss_map.grid), legend_for(loss_map, band)
    draw_hillshade(axes, loss_map.dem, view)
    picture = coloured(loss_map, band, legend, loss_map.grid, 1000)
    axes.imshow(picture, extent=view, aspect=1 / view.narrowing, interpolation="nearest")
    draw_marks(axes, view, loss_map.marks)
    texts = {"handles": legend_handles(legend), "title": textwrap.fill(legend.title, 22)}
    return texts | {"frameon": False, "fontsize": 8, "title_fontsize": 9}


def map_panels(loss_map: LossMap, band: str) -> Panels:
    """Return the map as a panel that can be drawn alone."""

    def draw(axes: Axes) -> None:
        axes.legend(**_draw_map(axes, loss_map, band), loc="center left", bbox_to_anchor=(1, 0.5))

    return {"map": draw}


def map_figure(loss_map: LossMap, band: str) -> Figure:
    """Make the figure of one band over the hillshade, with its legend."""
    width_m, height_m = MapExtent.of(loss_map.grid).size_m
    notes = [*(f"Warning: {text}" for text in loss_map.warnings), loss_map.dem.attribution]
    figure = titled_figure(*loss_map.heading, notes, float(np.clip(6.1 * height_m / width_m, 3, 8)) + 0.5, 9)
    figure.legend(**_draw_map(figure.add_subplot(), loss_map, band), loc="center right")
    figure.get_layout_engine().set(rect=_narrowed(figure))  # type: ignore[union-attr,call-arg]
    return figure


def _narrowed(figure: Figure) -> tuple[float, ...]:
    left, bottom, _, height = figure.get_layout_engine().get()["rect"]  # type: ignore[union-attr]
    return left, bottom, 0.8, height
