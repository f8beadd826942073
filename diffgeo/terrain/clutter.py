"""What stands on the ground: one height for all, a raster of heights, or land cover."""

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray
from .geodesic import Routes
from .mosaic import Mosaic

HOLDS_CANOPY = (
    "The DEM is a model of the surface, which already holds some or all of the trees and roofs, so with "
    "clutter they count twice, and the loss is too high. Use a DEM of the bare earth, or lower heights."
)


@dataclass(frozen=True)
class Clutter:
    """A mosaic of heights, or else one height. `scheme` is the name of a land cover's."""

    mosaic: Mosaic | None = None
    height_m: float = 0.0
    scheme: str = ""

    @property
    def has_open_ends(self) -> bool:
        """Whether it stands for a kind of ground. Heights that were measured count wherever they are."""
        return self.mosaic is None or bool(self.scheme)

    def unknown_note(self, stretch: str) -> str:
        """For a path on which it has no height for some length."""
        lacking = "The land cover has no known class" if self.scheme else "The clutter raster has no value"
        return f"{lacking} for {stretch} of the path; 0 m was used."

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
