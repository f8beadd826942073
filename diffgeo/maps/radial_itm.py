"""ITM path parameters for receivers on radials."""

from functools import cached_property

import numpy as np

from ..arrays import FloatArray, IntArray
from ..propagation.diffraction.obstacle import Obstacle
from ..propagation.diffraction.spherical import Wave
from ..propagation.itm.ground import EvenGround, Rows
from ..propagation.itm.link import (
    ItmHorizons,
    ItmLink,
    earth_curvature_per_m,
    fitted_stretch_m,
    link_over,
    surface_refractivity,
)

# Δh needs up to 245 samples of a path, and changes slowly along a radial. It is therefore computed only for
# lengths that differ by this factor, and interpolated between them.
_LENGTH_FACTOR = 1.1


class ItmRadials:
    """Ground at equal steps outward from one transmitter, with one row per radial."""

    def __init__(self, ground_m: FloatArray, step_m: float, antenna_heights_m: tuple[float, float]) -> None:
        self._rows, self._step_m = Rows(ground_m), step_m
        self._antenna_heights_m = np.array(antenna_heights_m, ground_m.dtype)[:, None]

    @cached_property
    def _irregularity_table(self) -> tuple[IntArray, FloatArray]:
        """Lengths in steps, and Δh for each radial at each of them."""
        count, width = self._rows.z_m.shape
        lengths = np.unique(
            np.geomspace(1, width - 1, int(np.log(width) / np.log(_LENGTH_FACTOR)) + 2)
            .round()
            .astype(np.intp)
        )
        steps = np.tile(lengths, count)
        step_m = np.full(len(steps), self._step_m, self._antenna_heights_m.dtype)
        ground = EvenGround(self._rows, np.repeat(np.arange(count), len(lengths)), steps, step_m)
        distance_m = step_m * steps.astype(step_m.dtype)
        irregularity_m = ground.irregularity_m(
            *fitted_stretch_m(distance_m, self._antenna_heights_m, distance_m / 2)
        )
        return lengths, irregularity_m.reshape(count, -1)

    def _irregularity_m(self, radial: IntArray, steps: IntArray) -> FloatArray:
        lengths, at_lengths_m = self._irregularity_table
        place = np.interp(np.arange(lengths[-1] + 1), lengths, np.arange(len(lengths))).astype(
            at_lengths_m.dtype
        )[steps]
        below = np.minimum(np.floor(place), len(lengths) - 2)
        index = radial * len(lengths) + below.astype(np.intp)
        return at_lengths_m.take(index) + (place - below) * (
            at_lengths_m.take(index + 1) - at_lengths_m.take(index)
        )

    def link(self, radial: IntArray, obstacle: Obstacle, curvature_per_m: float, wave: Wave) -> ItmLink:
        """Return the ITM links. `obstacle` was found with this curvature, which is close to each path's."""
        distance_m = obstacle.distance_m
        whole = np.rint(distance_m / self._step_m)
        steps = whole.astype(np.intp)
        ground = EvenGround(self._rows, radial, steps, distance_m / whole)
        refractivity = surface_refractivity(wave.conditions.surface_refractivity, ground.mean_height_m())
        horizon_m = np.where(obstacle.blocked, obstacle.horizons_m, distance_m)
        own_bend = (earth_curvature_per_m(refractivity) - curvature_per_m) / 2
        horizons = ItmHorizons(horizon_m, obstacle.horizon_slopes(curvature_per_m) - horizon_m * own_bend)
        heights_m = np.broadcast_to(self._antenna_heights_m, horizon_m.shape)
        return link_over(ground, heights_m, horizons, refractivity, self._irregularity_m(radial, steps), wave)
