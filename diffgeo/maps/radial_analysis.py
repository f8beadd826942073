"""The propagation methods for receivers on radials."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..propagation.diffraction.bullington import BareGround, smooth_earth, smooth_earth_ends_m
from ..propagation.diffraction.obstacle import Obstacle
from ..propagation.diffraction.spherical import Wave, is_surely_clear
from ..propagation.itm.link import ItmLink
from ..propagation.methods import HorizonAnalysis
from ..propagation.paths import curvature_per_m, earth_bulge_m
from .radials import Radials, Receivers


class RadialAnalysis(HorizonAnalysis):
    """The methods that depend on the two horizons. Line of sight uses the curvature of `for_sight`."""

    def __init__(
        self,
        radials: Radials,
        rx: Receivers,
        rx_height_m: float,
        wave: Wave,
        for_sight: Radials | None = None,
    ) -> None:
        self._radials, self._rx, self._rx_height_m = radials, rx, rx_height_m
        self._for_sight, self.datum_m = for_sight or radials, radials.antenna_m
        obstacle = radials.obstacle(rx, rx_height_m, float(wave.wavelength_m))
        super().__init__(obstacle, wave, (radials.tx_height_m, rx_height_m))

    @property
    def in_sight(self) -> BoolArray:
        if self._for_sight is self._radials:
            return super().in_sight
        return self._for_sight.sees(self._rx, self._rx_height_m)

    def on_earth(self, k_factor: float, sea_fraction: float) -> "RadialAnalysis":
        radials = self._radials.changed(float(curvature_per_m(k_factor)))
        if radials is self._radials and sea_fraction == self.wave.sea_fraction:
            return self
        return RadialAnalysis(
            radials, self._rx, self._rx_height_m, replace(self.wave, sea_fraction=sea_fraction)
        )

    def without_clutter(self) -> "RadialAnalysis":
        if self._rx.near is None:
            return self
        bare = self._radials.changed(self._radials.curvature_per_m, is_bare=True)
        return RadialAnalysis(bare, self._rx._replace(near=None), self._rx_height_m, self.wave)

    @cached_property
    def bare_ground(self) -> BareGround:
        return self._radials.survey(self._rx)

    def highest_over_m(self, start_m: FloatArray, slope: FloatArray) -> FloatArray:
        """Return the greatest height above a line. Only the two horizons are used, not hills between."""
        obstacle, curvature = self.obstacle, self._radials.curvature_per_m
        tx_m, rx_m = (
            obstacle.altitude_m(at)
            - earth_bulge_m(at.x_m, obstacle.distance_m - at.x_m, curvature)
            - slope * at.x_m
            for at in (obstacle.tx_tangent, obstacle.rx_tangent)
        )
        return np.maximum(tx_m, rx_m) - start_m

    def itm_link(self) -> ItmLink:
        radial = self._rx.last // len(self._radials.x)
        return self._radials.for_itm(self._rx_height_m).link(
            radial, self.obstacle, self._radials.curvature_per_m, self.wave
        )

    def _may_graze(self) -> IntArray:
        """Return the paths on which the smooth earth may add loss. In hills they are a few percent.

        An obstruction only lowers the smooth earth. A path that is clear with an underestimated obstruction
        therefore needs no more work.
        """

        def grazing(obstacle: Obstacle, tx_end_m: FloatArray, rx_end_m: FloatArray) -> IntArray:
            heights_m = -tx_end_m, obstacle.rx_altitude_m - rx_end_m
            curvature = self._radials.curvature_per_m
            return np.flatnonzero(~is_surely_clear(obstacle.distance_m, *heights_m, curvature, self.wave))

        rest = grazing(self.obstacle, *smooth_earth_ends_m(self.bare_ground, self.obstacle.distance_m))
        obstacle, ground = self.obstacle.some(rest), BareGround(*(each[rest] for each in self.bare_ground))
        highest_m, least_tx, least_rx = self._radials.least_obstruction(self._rx.some(rest), obstacle)
        # The rises with the earth bulge and the clutter are upper bounds. Each end is lowered in proportion
        # to its own rise.
        most_tx, most_rx = (
            np.array([obstacle.tx_tangent.height_m, obstacle.rx_tangent.height_m]) / obstacle.horizons_m
        )
        tx_end_m, rx_end_m = (
            smooth_earth_ends_m(
                ground._replace(highest_m=highest_m, tx_rise=p, rx_rise=q), obstacle.distance_m
            )[end]
            for end, p, q in (
                (0, least_tx, np.maximum(most_rx, least_rx)),
                (1, np.maximum(most_tx, least_tx), least_rx),
            )
        )
        return rest[grazing(obstacle, tx_end_m, rx_end_m)]

    def round_earth_db(self) -> FloatArray:
        radials, distance_m, altitude_m = self._radials, self.obstacle.distance_m, self.obstacle.rx_altitude_m
        ground, excess_db, rest = self.bare_ground, np.zeros_like(distance_m), self._may_graze()
        if not len(rest):
            return excess_db
        rx, distance_m, altitude_m = (
            self._rx.some(rest),
            distance_m[rest],
            altitude_m[rest],
        )
        ground = radials.with_obstruction(BareGround(*(each[rest] for each in ground)), rx, altitude_m)
        # The steps that a single link of the same length would have.
        counts = np.ceil(rx.x)
        step_m = distance_m / counts

        def samples_around(x_m: FloatArray) -> tuple[FloatArray, FloatArray]:
            before = np.minimum(np.maximum(np.floor(x_m / step_m), 1), counts - 1)
            return before * step_m, np.minimum(before + 1, counts - 1) * step_m

        ends = distance_m, np.zeros_like(altitude_m), altitude_m
        excess_db[rest] = smooth_earth(
            *ends, ground, radials.curvature_per_m, self.wave, samples_around
        ).excess_db
        return excess_db
