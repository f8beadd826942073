"""What stands on the ground: one height for all, a raster of heights, or land cover."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import FloatArray
from ..errors import DemError, DiffgeoWarning
from ..units import format_length
from .geodesic import Routes
from .mosaic import Mosaic

HOLDS_CANOPY = (
    "The DEM is a model of the surface, which already holds some or all of the trees and roofs, so with "
    "clutter they count twice, and the loss is too high. Use a DEM of the bare earth, or lower heights."
)
_CODES_ARE_VOIDS = "A code, such as 101 for water or 255 for no data, counts as no value."
# No forest and no town is this high over half of its ground.
_MOST_USUAL_M = 100.0
# Heights that follow the DEM's this closely, on ground that is at least so high, are a surface.
_FOLLOWS_M, _LEAST_GROUND_M = 3.0, 10.0
_SUBTRACT = "give metres above the ground, such as a surface model less the DEM, or give it as `dem` alone."


@dataclass(frozen=True)
class Clutter:
    """A mosaic of heights, or else one height. `scheme` is the name of a land cover's."""

    mosaic: Mosaic | None = None
    height_m: float = 0.0
    scheme: str = ""
    # For land cover: 1 on water and 0 on land.
    water: Mosaic | None = None
    # For a raster of heights: the code in each cell that holds one.
    codes: Mosaic | None = None

    @property
    def has_open_ends(self) -> bool:
        """Whether it stands for a kind of ground. Heights that were measured count wherever they are."""
        return self.mosaic is None or bool(self.scheme)

    def unknown_note(self, stretch: str) -> str:
        """For the paths of a map, on which it has no height for some length."""
        return self._no_value(stretch) + ("" if self.scheme else f" {_CODES_ARE_VOIDS}")

    def _no_value(self, stretch: str) -> str:
        lacking = "The land cover has no known class" if self.scheme else "The clutter raster has no value"
        return f"{lacking} for {stretch} of the path; 0 m was used."

    def unknown_notes(self, routes: Routes, fraction: FloatArray, unknown_m: FloatArray) -> list[str]:
        """For each route on which it has no height for some length, a warning that names any codes there."""
        notes = [self._no_value(format_length(each)) for each in unknown_m]
        if self.codes and notes:
            codes = self.codes.heights_along(routes, fraction, self.codes.crossings(routes))
            for row in np.flatnonzero(~np.isnan(codes).all(axis=1)):
                listed = " and ".join(f"{each:g}" for each in np.unique(codes[row][~np.isnan(codes[row])]))
                notes[row] += f" It holds {listed} there, which was read as a code for water, ice or no data."
        return notes

    def along(
        self, routes: Routes, fraction: FloatArray, dtype: type = float
    ) -> tuple[FloatArray, FloatArray]:
        """Heights along each route, and over what length of each they are unknown and set to 0."""
        if self.mosaic is None:
            return np.full(fraction.shape, self.height_m, dtype), np.zeros(len(routes))
        heights_m = self.mosaic.heights_along(routes, fraction, self.mosaic.crossings(routes), dtype)
        unknown = np.isnan(heights_m)
        if not unknown.any():
            return heights_m, np.zeros(len(routes))
        heights_m[unknown] = 0
        return heights_m, (unknown[:, 1:] * np.diff(fraction)).sum(axis=1) * routes.distance_m

    def between(self, fan: Routes, place: FloatArray, fraction: FloatArray) -> FloatArray:
        """Heights along radials between a fan's own, with 0 where they are unknown."""
        if self.mosaic is None:
            return np.full(fraction.shape, self.height_m)
        return np.nan_to_num(self.mosaic.heights_between(fan, place, fraction), copy=False)


def check_above_ground(clutter: Mosaic, ground: Mosaic) -> None:
    """Refuse clutter whose heights can only be above sea level, and warn of any that seems to be."""
    grid = clutter.grids[0]
    left, top, right, bottom = grid.box
    net = np.meshgrid(np.linspace(left, right - 1, 7)[1:-1], np.linspace(top, bottom - 1, 7)[1:-1])
    lon, lat = (each.ravel() for each in grid.lattice.to_wgs84(*net))
    clutter_m, label = clutter.heights_at(lon, lat), Path(grid.sources[0].name).name
    known = ~np.isnan(clutter_m)
    if not known.any():
        return
    if (usual_m := np.median(clutter_m[known])) > _MOST_USUAL_M:
        raise DemError(f"The clutter in '{label}' is mostly {usual_m:,.0f} m high or more: {_SUBTRACT}")
    ground_m = ground.heights_at(lon[known], lat[known])
    is_high = ground_m > _LEAST_GROUND_M
    over_m = clutter_m[known][is_high] - ground_m[is_high]
    if len(over_m) > 4 and np.ptp(clutter_m[known]) > 0 and abs(over_m.min()) < _FOLLOWS_M:
        text = f"The clutter in '{label}' follows the DEM, and seems to be above sea level: {_SUBTRACT}"
        warnings.warn(text, DiffgeoWarning, stacklevel=2)
