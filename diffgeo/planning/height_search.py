"""The least height that meets some criteria, along one way of raising the masts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import InputError
from ..inputs.parameters.arrays import radio_of
from ..inputs.parameters.climate import with_climate
from ..inputs.parameters.link_parameters import LinkParameters
from ..limits import MAX_MAST_M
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

# Which of the transmitter's and the receiver's masts take the height that is sought.
RAISED = {"rx": (False, True), "tx": (True, False), "equal": (True, True)}

_SAMPLES_AT_ONCE = 200_000
_RESOLUTION_M = 0.001

Limit = MaxLoss | MinMargin | Availability


class Found(NamedTuple):
    """A height, or None if no mast will do; and what decides it, unless it is 0."""

    height_m: float | None
    criterion: Criterion | None = None
    obstacle_m: float | None = None
    # If some taller masts fail again: the lowest of those, and the height from which none does, if any.
    relapse_m: tuple[float, float | None] | None = None


def _check_searchable(limit: Limit, params: LinkParameters) -> None:
    if params.method in SLOW_METHODS:
        raise InputError(
            f"{params.method} is too slow to search with: find the masts by another method, then check them."
        )
    if isinstance(limit, MinMargin) and not params.has_margin:
        raise InputError("A margin needs a budget: set `tx_power_dbm` and `sensitivity_dbm`.")


class HeightSearch:
    """Raises one mast, or both alike; a mast that is not raised keeps its height."""

    def __init__(self, profile: Profile, params: LinkParameters, raised: str) -> None:
        self._profile, self._params, self._raised = profile, params, RAISED[raised]
        self._routes = Routes.of(profile.tx, profile.rx) if profile.tx and profile.rx else None
        self._radio = with_climate(radio_of(params, 1), params, self._routes)[0]

    def _allowed_loss_db(self, limit: Limit, analysis: Analysis) -> FloatArray:
        """The most diffraction loss on each path. It depends on the antenna heights."""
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
        radio = radio_of(replace(self._params, k_factor=k_factor or self._params.k_factor), len(heights_m))
        for name, is_raised in zip(("tx_height_m", "rx_height_m"), self._raised, strict=True):
            if is_raised:
                radio[name] = heights_m
        return profile_analysis(self._profile, radio, self._params)

    def _for_clearance(self, criterion: Clearance) -> Found:
        """The ray over each sample rises in proportion to the mast, so the answer is a maximum."""
        low = self._analysis(np.zeros(1), criterion.k_factor).actual
        needed_m = rise_to_clear_m(low.paths, low.wavelength_m, criterion.f1, self._raised)[0]
        worst = needed_m.argmax()
        return (
            Found(float(needed_m[worst]), criterion, float(low.paths.d1_m[0, worst]))
            if needed_m[worst] > 0
            else Found(0.0)
        )

    def _meets(self, heights_m: FloatArray, limits: Sequence[Limit]) -> BoolArray:
        parts = np.array_split(
            heights_m, min(len(heights_m) * len(self._profile) // _SAMPLES_AT_ONCE + 1, len(heights_m))
        )
        meets = []
        for analysis in map(self._analysis, parts):
            allowed_db = np.min([self._allowed_loss_db(each, analysis) for each in limits], axis=0)
            meets.append(analysis.loss_db(self._params.method) <= allowed_db)
        return np.concatenate(meets)

    def _strictest(self, limits: Sequence[Limit], height_m: float) -> Limit:
        analysis = self._analysis(np.array([height_m]))
        return min(limits, key=lambda each: self._allowed_loss_db(each, analysis).item())

    def _heights_to_try_m(self, limits: Sequence[Limit], low_m: float, points: int) -> FloatArray:
        """Up to a clear path, and beyond it if that is not enough."""
        clear_m = top_m = max(self._for_clearance(Clearance(-CLEAR_NU / 2**0.5)).height_m or 0, low_m) + 1
        while top_m < MAX_MAST_M and not self._meets(np.array([top_m]), limits)[0]:
            top_m *= 2
        # Closest together at the bottom, where masts are real.
        shares = np.linspace(0, 1, points) ** 2
        return np.union1d(*(low_m + (min(end_m, MAX_MAST_M) - low_m) * shares for end_m in (clear_m, top_m)))

    def _for_loss(self, limits: Sequence[Limit], floor: Found, points: int) -> Found:
        """A loss can rise with height, so every height is looked at, from the bottom."""
        heights_m = self._heights_to_try_m(limits, floor.height_m or 0.0, points)
        meets = self._meets(heights_m, limits)
        if not meets.any():
            return Found(None, self._strictest(limits, heights_m[0]))
        first, relapse_m = int(meets.argmax()), None
        if len(fails := first + np.flatnonzero(~meets[first:])):
            relapse_m = float(heights_m[fails[0]]), float(heights_m[fails[-1] + 1]) if meets[-1] else None
        if not first:
            return floor._replace(relapse_m=relapse_m)
        low_m, high_m = heights_m[first - 1 : first + 1]
        while high_m - low_m > _RESOLUTION_M:
            between_m = np.linspace(low_m, high_m, 17)
            index = 1 + int(np.append(self._meets(between_m[1:-1], limits), True).argmax())
            low_m, high_m = between_m[index - 1 : index + 1]
        # Where the path is clear just under it too, multipath or a model's heights decide, and no ground.
        under, at = (self._analysis(np.array([each_m])) for each_m in (low_m, high_m))
        obstacle_m = None if under.clear[0] else at.worst.x_m.item()
        return Found(float(high_m), self._strictest(limits, high_m), obstacle_m, relapse_m)

    def least(self, criteria: Sequence[Criterion], points: int = 1500) -> Found:
        """For all of the criteria at once. A limit on the loss is tried at that many heights, or more."""
        by_clearance = [self._for_clearance(each) for each in criteria if isinstance(each, Clearance)]
        found = max([Found(0.0), *by_clearance], key=lambda each: each.height_m or 0)
        limits = [each for each in criteria if not isinstance(each, Clearance)]
        for limit in limits:
            _check_searchable(limit, self._params)
        if (found.height_m or 0) > MAX_MAST_M:
            return found._replace(height_m=None)
        return self._for_loss(limits, found, points) if limits else found
