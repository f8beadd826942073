"""The search for the minimum height of one antenna, or of both, that meets some criteria."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import InputError
from ..inputs.parameters.arrays import parameter_arrays
from ..inputs.parameters.climate import with_climate
from ..inputs.parameters.link_parameters import LinkParameters
from ..limits import MAX_ANTENNA_HEIGHT_M
from ..links.pattern_loss import pattern_loss_db
from ..links.single import profile_analysis
from ..links.weather import required_margin_db, weather_on
from ..propagation.budget import budget_of, total_loss_db
from ..propagation.clearance import rise_to_clear_m
from ..propagation.fresnel import CLEAR_NU
from ..propagation.methods import SLOW_METHODS, Analysis
from ..terrain.geodesic import Routes
from ..terrain.profile import Profile
from .criteria import Availability, Clearance, Criterion, MaxLoss, MinMargin

# For each kind of search, whether it varies the transmitter's and the receiver's antenna height.
RAISED = {"rx": (False, True), "tx": (True, False), "equal": (True, True)}

_SAMPLES_AT_ONCE = 200_000
_RESOLUTION_M = 0.001

LossCriterion = MaxLoss | MinMargin | Availability


class SearchOutcome(NamedTuple):
    """The minimum height, or None if there is none. Unless it is 0, also what determines it."""

    height_m: float | None
    criterion: Criterion | None = None
    obstacle_m: float | None = None
    # Set if some greater heights fail the criteria: the lowest such height, and the height above which
    # all pass, if there is one.
    fails_again_m: tuple[float, float | None] | None = None


def _check_searchable(limit: LossCriterion, params: LinkParameters) -> None:
    if params.method in SLOW_METHODS:
        raise InputError(
            f"The method {params.method} is too slow for a search of antenna heights. "
            f"Find the heights with another method, and then check them with {params.method}."
        )
    if isinstance(limit, MinMargin) and not params.has_margin:
        raise InputError("A fade margin needs a link budget. Set `tx_power_dbm` and `sensitivity_dbm`.")


class HeightSearch:
    """A search that varies one antenna height, or both equally. An antenna not varied keeps its height."""

    def __init__(self, profile: Profile, params: LinkParameters, raised: str) -> None:
        self._profile, self._params, self._raised = profile, params, RAISED[raised]
        self._routes = Routes.of(profile.tx, profile.rx) if profile.tx and profile.rx else None
        self._radio = with_climate(parameter_arrays(params, 1), params, self._routes)[0]

    def _allowed_loss_db(self, limit: LossCriterion, analysis: Analysis) -> FloatArray:
        """Return the maximum diffraction loss of each path, which depends on the antenna heights."""
        params, count = self._params, len(analysis.nu)
        radio = {name: values.repeat(count) for name, values in self._radio.items()}
        if isinstance(limit, MaxLoss):
            return np.full(count, limit.loss_db - analysis.terminal_db)
        weather = weather_on(analysis.actual, radio, params)
        unobstructed_db = total_loss_db(
            analysis.free_space_db, np.nan_to_num(weather.gas_db), analysis.terminal_db, params.extra_loss_db
        )
        pattern_db = np.nan_to_num(pattern_loss_db(analysis.actual, radio, params, self._routes)[0])
        levels = budget_of(radio, unobstructed_db + pattern_db)
        margin_db = np.fmin(levels["margin_db"], levels["return_margin_db"])
        if isinstance(limit, MinMargin):
            return margin_db - limit.margin_db
        return np.where(analysis.actual.in_sight, margin_db - required_margin_db(weather, radio), -np.inf)

    def _analysis(self, heights_m: FloatArray, k_factor: float | None = None) -> Analysis:
        radio = parameter_arrays(
            replace(self._params, k_factor=k_factor or self._params.k_factor), len(heights_m)
        )
        for name, is_raised in zip(("tx_height_m", "rx_height_m"), self._raised, strict=True):
            if is_raised:
                radio[name] = heights_m
        return profile_analysis(self._profile, radio, self._params)

    def _for_clearance(self, criterion: Clearance) -> SearchOutcome:
        """Solve in closed form: the direct ray rises linearly with the height at every sample."""
        low = self._analysis(np.zeros(1), criterion.k_factor).actual
        needed_m = rise_to_clear_m(low.paths, low.wavelength_m, criterion.f1, self._raised)[0]
        worst = needed_m.argmax()
        return (
            SearchOutcome(float(needed_m[worst]), criterion, float(low.paths.d1_m[0, worst]))
            if needed_m[worst] > 0
            else SearchOutcome(0.0)
        )

    def _meets(self, heights_m: FloatArray, limits: Sequence[LossCriterion]) -> BoolArray:
        parts = np.array_split(
            heights_m, min(len(heights_m) * len(self._profile) // _SAMPLES_AT_ONCE + 1, len(heights_m))
        )
        meets = []
        for analysis in map(self._analysis, parts):
            allowed_db = np.min([self._allowed_loss_db(each, analysis) for each in limits], axis=0)
            meets.append(analysis.loss_db(self._params.method) <= allowed_db)
        return np.concatenate(meets)

    def _strictest(self, limits: Sequence[LossCriterion], height_m: float) -> LossCriterion:
        analysis = self._analysis(np.array([height_m]))
        return min(limits, key=lambda each: self._allowed_loss_db(each, analysis).item())

    def _heights_to_try_m(self, limits: Sequence[LossCriterion], low_m: float, points: int) -> FloatArray:
        """Return heights up to the one that gives a clear path, and higher if that is not enough."""
        clear_m = top_m = max(self._for_clearance(Clearance(-CLEAR_NU / 2**0.5)).height_m or 0, low_m) + 1
        while top_m < MAX_ANTENNA_HEIGHT_M and not self._meets(np.array([top_m]), limits)[0]:
            top_m *= 2
        # The steps are smallest at low heights, which are the practical ones.
        fractions = np.linspace(0, 1, points) ** 2
        return np.union1d(
            *(low_m + (min(end_m, MAX_ANTENNA_HEIGHT_M) - low_m) * fractions for end_m in (clear_m, top_m))
        )

    def _for_loss(self, limits: Sequence[LossCriterion], floor: SearchOutcome, points: int) -> SearchOutcome:
        """Scan the heights from the lowest up. Bisection would fail, since loss can rise with height."""
        heights_m = self._heights_to_try_m(limits, floor.height_m or 0.0, points)
        meets = self._meets(heights_m, limits)
        if not meets.any():
            return SearchOutcome(None, self._strictest(limits, heights_m[0]))
        first, fails_again_m = int(meets.argmax()), None
        if len(fails := first + np.flatnonzero(~meets[first:])):
            fails_again_m = float(heights_m[fails[0]]), float(heights_m[fails[-1] + 1]) if meets[-1] else None
        if not first:
            return floor._replace(fails_again_m=fails_again_m)
        low_m, high_m = heights_m[first - 1 : first + 1]
        while high_m - low_m > _RESOLUTION_M:
            between_m = np.linspace(low_m, high_m, 17)
            index = 1 + int(np.append(self._meets(between_m[1:-1], limits), True).argmax())
            low_m, high_m = between_m[index - 1 : index + 1]
        # If the path is also clear just below this height, no obstacle determines it. Multipath fading or
        # a model's dependence on height does.
        below, at = (self._analysis(np.array([each_m])) for each_m in (low_m, high_m))
        obstacle_m = None if below.clear[0] else at.worst.x_m.item()
        return SearchOutcome(float(high_m), self._strictest(limits, high_m), obstacle_m, fails_again_m)

    def minimum(self, criteria: Sequence[Criterion], points: int = 1500) -> SearchOutcome:
        """Find the minimum height that meets all criteria. A loss is tested at `points` heights or more."""
        by_clearance = [self._for_clearance(each) for each in criteria if isinstance(each, Clearance)]
        found = max([SearchOutcome(0.0), *by_clearance], key=lambda each: each.height_m or 0)
        limits = [each for each in criteria if not isinstance(each, Clearance)]
        for limit in limits:
            _check_searchable(limit, self._params)
        if (found.height_m or 0) > MAX_ANTENNA_HEIGHT_M:
            return found._replace(height_m=None)
        return self._for_loss(limits, found, points) if limits else found
