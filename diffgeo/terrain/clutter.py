"""Clutter on the ground: a uniform height, a raster of heights, or land cover."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import FloatArray
from ..errors import DemError, DiffgeoWarning
from ..units import format_length
from .geodesic import Routes
from .mosaic import Mosaic

CANOPY_WARNING = (
    "The DEM is a surface model, which already includes some or all trees and buildings. With clutter they "
    "are counted twice, so the loss is too high. Use a bare-earth DEM, or lower clutter heights."
)
_CODES_ARE_VOIDS = "A code, such as 101 for water or 255 for no data, is treated as a missing value."
# No forest or town has a median height above this.
_MAX_MEDIAN_M = 100.0
# A raster is a surface model if it comes this close to the DEM, on ground of at least this elevation.
_FOLLOWS_M, _LEAST_GROUND_M = 3.0, 10.0
_ABOVE_GROUND_ADVICE = (
    "Give heights in metres above the ground, such as a surface model minus the DEM. Or give this raster "
    "as `dem`, without clutter."
)


@dataclass(frozen=True)
class Clutter:
    """A mosaic of clutter heights, or a uniform height. For land cover, `scheme` is the scheme's name."""

    mosaic: Mosaic | None = None
    height_m: float = 0.0
    scheme: str = ""
    # For land cover: 1 on water and 0 on land.
    water: Mosaic | None = None
    # For a raster of heights: the codes for water, ice or no data, in the cells that have one.
    codes: Mosaic | None = None

    @property
    def has_open_ends(self) -> bool:
        """Whether the clutter represents a ground type, and so starts 50 m from each antenna.

        Measured heights are used along the whole path.
        """
        return self.mosaic is None or bool(self.scheme)

    def unknown_note(self, stretch: str) -> str:
        """Return the warning for the paths of a map on which some clutter heights are unknown."""
        return self._no_value(stretch) + ("" if self.scheme else f" {_CODES_ARE_VOIDS}")

    def _no_value(self, stretch: str) -> str:
        lacking = "The land cover has no known class" if self.scheme else "The clutter raster has no value"
        return f"{lacking} for {stretch} of the path, so 0 m was used."

    def unknown_notes(self, routes: Routes, fraction: FloatArray, unknown_m: FloatArray) -> list[str]:
        """Return a warning for each route with unknown clutter heights. It names any codes on the route."""
        notes = [self._no_value(format_length(each)) for each in unknown_m]
        if self.codes and notes:
            codes = self.codes.heights_along(routes, fraction, self.codes.crossings(routes))
            for row in np.flatnonzero(~np.isnan(codes).all(axis=1)):
                listed = " and ".join(f"{each:g}" for each in np.unique(codes[row][~np.isnan(codes[row])]))
                notes[row] += (
                    f" The raster contains {listed} there, which was read as a code for water, ice or no "
                    "data."
                )
        return notes

    def along(
        self, routes: Routes, fraction: FloatArray, dtype: type = float
    ) -> tuple[FloatArray, FloatArray]:
        """Return the heights along each route, and the length on which they are unknown and set to 0."""
        if self.mosaic is None:
            return np.full(fraction.shape, self.height_m, dtype), np.zeros(len(routes))
        heights_m = self.mosaic.heights_along(routes, fraction, self.mosaic.crossings(routes), dtype)
        unknown = np.isnan(heights_m)
        if not unknown.any():
            return heights_m, np.zeros(len(routes))
        heights_m[unknown] = 0
        return heights_m, (unknown[:, 1:] * np.diff(fraction)).sum(axis=1) * routes.distance_m

    def between(self, fan: Routes, place: FloatArray, fraction: FloatArray) -> FloatArray:
        """Return the heights along radials between those of a fan, with 0 where they are unknown."""
        if self.mosaic is None:
            return np.full(fraction.shape, self.height_m)
        return np.nan_to_num(self.mosaic.heights_between(fan, place, fraction), copy=False)


def check_above_ground(clutter: Mosaic, ground: Mosaic) -> None:
    """Raise an error if the clutter heights can only be above sea level, and warn if they seem to be."""
    grid = clutter.grids[0]
    left, top, right, bottom = grid.box
    net = np.meshgrid(np.linspace(left, right - 1, 7)[1:-1], np.linspace(top, bottom - 1, 7)[1:-1])
    lon, lat = (each.ravel() for each in grid.lattice.to_wgs84(*net))
    clutter_m, label = clutter.heights_at(lon, lat), Path(grid.sources[0].name).name
    known = ~np.isnan(clutter_m)
    if not known.any():
        return
    if (usual_m := np.median(clutter_m[known])) > _MAX_MEDIAN_M:
        raise DemError(
            f"The clutter in '{label}' is mostly {usual_m:,.0f} m high or more. {_ABOVE_GROUND_ADVICE}"
        )
    ground_m = ground.heights_at(lon[known], lat[known])
    is_high = ground_m > _LEAST_GROUND_M
    over_m = clutter_m[known][is_high] - ground_m[is_high]
    if len(over_m) > 4 and np.ptp(clutter_m[known]) > 0 and abs(over_m.min()) < _FOLLOWS_M:
        text = (
            f"The clutter in '{label}' follows the DEM, so its heights seem to be above sea level. "
            f"{_ABOVE_GROUND_ADVICE}"
        )
        warnings.warn(text, DiffgeoWarning, stacklevel=2)
