"""The rule that gives a link its verdict. Links, customers, relays, antenna heights and maps all use it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, Floats, IntArray

# From the best to the worst.
LINK_VERDICTS = SERVED, MARGINAL, UNSERVED = ("served", "marginal", "unserved")
# The fade margin that a link needs if no availability was computed.
USUAL_FADE_MARGIN_DB = 10.0

# The values of `limited_by`. A larger margin can satisfy the first six, but never the others.
SENSITIVITY = "sensitivity"
FADE_MARGIN = "fade margin"
AVAILABILITY = "availability"
LIKELY_LOSS = "likely loss"
LOSS_ALLOWANCE = "loss allowance"
REFLECTION = "reflection"
NO_RAIN_RATE = "no rain rate"
IGNORED_CELL = "ignored cell"
NO_FORWARD_MARGIN = "no forward margin"
# The suffix of the first six values if the return direction is the weaker one.
OF_RETURN = " (return)"
# Margins that differ by less than this are equal, and the forward direction is reported.
_SAME_DB = 1e-6

Flags = BoolArray | bool


@dataclass(frozen=True)
class Margins:
    """The fade margins that links have, and the margins that they need. All are in dB.

    Each value is an array with an element for each link, or one value for all. NaN means no value.
    """

    forward_db: Floats
    return_db: Floats
    # The additional loss to plan for, and whether it is based on measurements.
    allowance_db: Floats
    is_measured: Flags = False
    # The margin that rain and multipath fading need, and whether an availability was computed.
    required_db: Floats = math.nan
    has_availability: Flags = False
    # The loss from a reflection on water, at the link's k-factor and at the worst k-factor.
    reflection_db: Floats = math.nan
    worst_reflection_db: Floats = math.nan
    # For each value of `limited_by`, the links that cannot be served, however large their margins are.
    barred: Mapping[str, Flags] = field(default_factory=dict)

    @cached_property
    def weaker_db(self) -> FloatArray:
        """The fade margin of the weaker direction, or of the only direction."""
        return np.asarray(np.fmin(self.forward_db, self.return_db))

    @property
    def is_return_weaker(self) -> BoolArray:
        return np.asarray(np.less(self.return_db, np.nan_to_num(self.forward_db, nan=np.inf) - _SAME_DB))

    @property
    def planning_db(self) -> FloatArray:
        """The planning margin: the weaker fade margin with the loss at the high end of its likely range."""
        return self.weaker_db - self.allowance_db

    @cached_property
    def needs_db(self) -> dict[str, FloatArray]:
        """The margin that each check requires, by value of `limited_by`. It is NaN where not applicable."""
        fading_db = np.where(np.isnan(self.required_db), USUAL_FADE_MARGIN_DB, self.required_db)
        # The reflection loss at the usual k-factor is permanent, so fading adds to it. The worst reflection
        # loss is itself a fade.
        reflection_db = np.maximum(fading_db + self.reflection_db, self.worst_reflection_db)
        return {
            FADE_MARGIN: np.where(self.has_availability, np.nan, fading_db),
            AVAILABILITY: np.where(self.has_availability, fading_db, np.nan),
            LIKELY_LOSS: np.where(self.is_measured, self.allowance_db, np.nan),
            LOSS_ALLOWANCE: np.where(self.is_measured, np.nan, self.allowance_db),
            REFLECTION: np.where(reflection_db > fading_db, reflection_db, np.nan),
        }

    @cached_property
    def needed_db(self) -> FloatArray:
        """The margin that meets every check."""
        return np.asarray(reduce(np.fmax, self.needs_db.values()))

    @property
    def fails_by_reflection(self) -> BoolArray:
        """A mask of the links whose fade margin is at least 0, but less than their reflection requires."""
        return (self.weaker_db >= 0) & (self.weaker_db < self.needs_db[REFLECTION])

    @cached_property
    def grade(self) -> IntArray:
        """Each link's index in LINK_VERDICTS, or `len(LINK_VERDICTS)` for a link without a fade margin."""
        is_barred = np.asarray(sum(self.barred.values()), dtype=bool)
        passes = (self.weaker_db >= self.needed_db) & ~is_barred
        return np.select([passes, self.weaker_db >= 0, self.weaker_db < 0], range(3), len(LINK_VERDICTS))

    @property
    def verdict(self) -> NDArray[Any]:
        """One of LINK_VERDICTS for each link, or None."""
        return np.asarray(np.array([*LINK_VERDICTS, None], dtype=object)[self.grade], dtype=object)

    @property
    def limited_by(self) -> NDArray[Any]:
        """What limits each link most. For a served link, it is the check that requires the largest margin."""
        causes = [SENSITIVITY, *self.needs_db]
        names = [*causes, *(each + OF_RETURN for each in causes), *self.barred, None]
        needs = (each == self.needed_db for each in self.needs_db.values())
        index = (
            np.select([self.weaker_db < 0, *needs], range(len(causes))) + len(causes) * self.is_return_weaker
        )
        has_enough = self.weaker_db >= self.needed_db
        others = [*(has_enough & each for each in self.barred.values()), np.isnan(self.weaker_db)]
        index = np.select(others, range(2 * len(causes), len(names)), index)
        return np.asarray(np.array(names, dtype=object)[index], dtype=object)
