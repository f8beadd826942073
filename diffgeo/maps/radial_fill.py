"""Cells computed along radials. Each cell takes its horizons from the nearest radials."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..inputs.parameters.link_parameters import LinkParameters
from ..propagation.cautions import ROUNDED
from ..propagation.methods import HorizonAnalysis
from ..propagation.models import model_curvature_per_m
from ..propagation.paths import curvature_per_m
from ..propagation.surroundings import Surroundings
from ..terrain.dem import Dem
from ..terrain.geodesic import Routes
from ..terrain.open_ends import OPEN_END_M
from ..terrain.voids import bridge, void_runs
from .cells import BRIDGED, OFF_TERRAIN, Cells
from .fan_plan import FanPlan
from .near_ends import NearEnds, link_sampled_steps, near_ends
from .offsets import Wedge
from .radial_analysis import RadialAnalysis
from .radials import AntennaView, Radials
from .tangents import analyze_at_tangents

# Within this many steps of the transmitter, the loss is too sensitive to the position of each sample.
_NEAR_STEPS = 8
# These sizes keep the data in the processor's cache, and the Python overhead small.
_CELLS_AT_ONCE, _TANGENT_CELLS_AT_ONCE = 110_000, 20_000
_NEAR_SAMPLES_AT_ONCE = 300_000


class _Fan(NamedTuple):
    """Ground along adjacent radials. `reach_m` and `first_void_m` are infinite for a radial with no void."""

    routes: Routes
    ground_m: FloatArray
    clutter_m: FloatArray | None
    missing: BoolArray | None
    reach_m: FloatArray
    first_void_m: FloatArray
    has_unknown_clutter: BoolArray


class RadialFill:
    """The radials of one site, which all its channels share."""

    def __init__(self, channels: Sequence[Cells], dem: Dem, fan: FanPlan, link_step_m: float | None) -> None:
        self._channels, self._tx, self._dem, self._link_step_m = channels, channels[0].tx, dem, link_step_m
        self._step_m, self._steps, self._count = fan.step_m, fan.steps, fan.count

    def _sample(self, first: int, count: int) -> _Fan:
        dem, steps, step_m = self._dem, self._steps, self._step_m
        azimuth_deg = (first + np.arange(count)) * (360 / self._count)
        routes = Routes.around(self._tx.site, azimuth_deg, steps * step_m)
        ground_m, clutter_m, has_unknown_clutter = dem.sample_radials(routes, steps)
        reach_m, first_void_m = np.full((2, count), np.inf)
        holed = np.flatnonzero(np.isnan(ground_m.sum(axis=1)))
        missing = np.isnan(ground_m) if len(holed) else None
        x_m = step_m * np.arange(steps + 1.0)
        for row in holed.tolist():
            runs = void_runs(np.isnan(ground_m[row]))
            first_void_m[row] = x_m[runs[0][0]]
            for start, end in runs:
                # A gap between tiles is never bridged, however short.
                if (
                    end > steps
                    or (end - start) * step_m > dem.spec.max_void_m
                    or not self._on_dem(routes, row, start, end)
                ):
                    reach_m[row] = x_m[start - 1]
                    break
            bridge(x_m, ground_m[row])
        return _Fan(routes, ground_m, clutter_m, missing, reach_m, first_void_m, has_unknown_clutter)

    def _on_dem(self, routes: Routes, row: int, start: int, end: int) -> bool:
        lon, lat = routes[row : row + 1].points(np.arange(start, end) / self._steps)
        return bool(self._dem.ground.covers(lon[0], lat[0]).all())

    def fill(self, wedge: Wedge) -> list[IntArray]:
        """Fill in a wedge's cells. Return, for each channel, the cells that need an individual link."""
        radials_of_wedge, wanted, radial, distance_m, _ = wedge
        if not len(wanted):
            return [wanted] * len(self._channels)
        params, step_m = self._tx.params, self._step_m
        # Add one radial on each side, to distinguish a cell behind a void from a cell next to it.
        fan = self._sample(radials_of_wedge.start - 1, len(radials_of_wedge) + 2)
        radial = radial.astype(np.intp) + (1 - radials_of_wedge.start)
        own = link_sampled_steps(self._dem, step_m)
        replaced_m = max(
            sum(_replaced_m(each.tx.params, each.tx.params.surroundings)) for each in self._channels
        )
        apart = distance_m < (_NEAR_STEPS + own) * step_m + (OPEN_END_M + replaced_m if own else 0)
        swept = ~apart
        if fan.missing is not None:
            column = (distance_m / step_m).astype(np.intp)
            doubtful = (
                (distance_m > fan.reach_m[radial])
                | fan.missing[radial, column]
                | fan.missing[radial, column + 1]
            )
            farthest_m = np.maximum(
                fan.reach_m[radial], np.maximum(fan.reach_m[radial - 1], fan.reach_m[radial + 1])
            )
            apart |= doubtful & (distance_m <= farthest_m + 2 * step_m)
            swept &= ~doubtful

        radials = Radials(
            fan.ground_m, fan.clutter_m, step_m, params.tx_height_m, float(curvature_per_m(params.k_factor))
        )
        wedge = wedge._replace(radial=radial)
        return [self._fill(each, wedge, fan, radials, swept, apart.copy()) for each in self._channels]

    def _fill(
        self, cells: Cells, wedge: Wedge, fan: _Fan, radials: Radials, swept: BoolArray, apart: BoolArray
    ) -> IntArray:
        """Fill in one channel. A cell that is neither `swept` nor `apart` has no data.

        The wedge's radial indexes are rows of the fan.
        """
        (_, wanted, radial, distance_m, azimuth_rad), params = wedge, cells.tx.params
        cells.count(OFF_TERRAIN, np.count_nonzero(~swept & ~apart))
        rows = np.flatnonzero(swept)
        at_once = _TANGENT_CELLS_AT_ONCE if params.method in ROUNDED else _CELLS_AT_ONCE
        at_once = min(at_once, _NEAR_SAMPLES_AT_ONCE // (link_sampled_steps(self._dem, self._step_m) + 1))
        for some in np.array_split(rows, math.ceil(len(rows) / at_once)) if len(rows) else ():
            known, analysis = self._analyze(
                cells, fan, radials, radial[some], distance_m[some], azimuth_rad[some]
            )
            apart[some[~known]] = True
            done = some[known]
            cells.put(wanted[done], analysis, azimuth_rad[done])
        swept = swept & ~apart
        if fan.missing is not None:
            cells.count(BRIDGED, np.count_nonzero(swept & (distance_m > fan.first_void_m[radial])))
        if self._dem.clutter and fan.has_unknown_clutter.any():
            cells.count(
                self._dem.clutter.unknown_note("part"),
                np.count_nonzero(swept & fan.has_unknown_clutter[radial]),
            )
        return wanted[apart]

    def _analyze(
        self,
        cells: Cells,
        fan: _Fan,
        radials: Radials,
        radial: IntArray,
        distance_m: FloatArray,
        azimuth_rad: FloatArray,
    ) -> tuple[BoolArray, HorizonAnalysis]:
        """Return which of these cells can be computed from the radials, and the analysis of their paths."""
        tx, params = cells.tx, cells.tx.params
        turned = azimuth_rad * (self._count / (2 * math.pi))
        place = radial + (turned - np.rint(turned))
        views = self._views(params, fan, radials, place, distance_m)
        known = np.ones(len(radial), bool)
        if fan.clutter_m is not None:
            known = np.all([each.near.known for each in views if each.near], axis=0)
            views = [each._replace(near=each.near and each.near.some(known)) for each in views]
            radial, place, distance_m = radial[known], place[known], distance_m[known]
        if params.method in ROUNDED:
            known[known.copy()], outward = analyze_at_tangents(
                tx, self._dem, self._link_step_m, fan.routes, views, place, distance_m
            )
            return known, cells.directed(outward)
        # The other swept methods give the same result in both directions.
        wave = params.wave(params.required_frequency_hz(), tx.site.lat)
        own = model_curvature_per_m(params.method, wave.conditions, float(fan.ground_m[0, 0]))
        actual, *raised = (
            RadialAnalysis(
                each.radials.changed(own) if own else each.radials,
                each.radials.receivers(radial, distance_m, each.near),
                each.rx_height_m,
                wave,
                each.radials,
            )
            for each in views
        )
        if not raised:
            return known, actual
        with_clutter = dict(zip(params.surroundings.subsets(), raised[1:], strict=False))
        return known, raised[0].raised_from(actual, params.surroundings, with_clutter)

    def _views(
        self, params: LinkParameters, fan: _Fan, radials: Radials, place: FloatArray, distance_m: FloatArray
    ) -> list[AntennaView]:
        """Return the view between the antennas, followed by any views from the tops of their surroundings.

        The first of the further views has the clutter replaced at both ends. The others have it replaced at
        the `subsets` of the ends.
        """

        @cache
        def near(replaced_m: tuple[float, float]) -> NearEnds | None:
            if fan.clutter_m is None:
                return None
            step_m = self._link_step_m or self._step_m
            return near_ends(self._dem, fan.routes, place, distance_m, step_m, replaced_m)

        views = [AntennaView(radials, params.rx_height_m, near((0.0, 0.0)))]
        surroundings = params.surroundings
        if any(_replaced_m(params, surroundings)):
            tx_m, rx_m = map(float, surroundings.raised_m((params.tx_height_m, params.rx_height_m)))
            for each in (surroundings, *(() if fan.clutter_m is None else surroundings.subsets())):
                replaced_m = _replaced_m(params, each)
                views.append(AntennaView(radials.raised(tx_m, replaced_m[0]), rx_m, near(replaced_m)))
        return views


def _replaced_m(params: LinkParameters, surroundings: Surroundings) -> tuple[float, float]:
    tx_m, rx_m = surroundings.replaced_m((params.tx_height_m, params.rx_height_m))
    return float(tx_m), float(rx_m)
