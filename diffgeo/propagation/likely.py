"""The likely range of the loss, which contained most of the measured losses.

The evidence is in docs/background/choosing-a-method.md.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, Floats
from .methods import HorizonAnalysis
from .surroundings import NO_SURROUNDINGS

# Only this method has a likely range. The errors of the others depend too much on the kind of path.
RANGED_METHOD = "delta-bullington"
MEASURED_HZ = (144e6, 9190e6)
# All of these numbers are rounded, because measurements in six areas cannot determine them more exactly.
# `python -m benchmarks.study` checks them. On a path that is not clear, each end of the range differs from
# the loss by a constant in dB plus a fraction of the loss.
BELOW_DB, BELOW_FRACTION = 5.0, 0.1
ABOVE_DB, ABOVE_FRACTION = 10.0, 0.25
# An antenna counts as fully low up to the first height, which the measurements cover. It does not count as
# low from the second height upward.
LOW_M, HIGH_M = 2.5, 6.0
# How far the high end is above the loss for a low antenna, without and with its surroundings.
LOW_ANTENNA_DB, WITH_SURROUNDINGS_DB = 40.0, 25.0
# The uncertainty of a terminal loss equals that loss, up to this limit.
TERMINAL_DB = 10.0
# Clutter tends to overstate a low antenna's loss, so the low end omits this fraction of the clutter loss.
CLUTTER_FRACTION = 0.25
LOW_ANTENNA_TEXT = (
    f"the likely range and the planning margin allow up to {LOW_ANTENNA_DB:g} dB for the trees and "
    f"buildings around an antenna lower than {HIGH_M:g} m. Set `rx_surroundings` or `tx_surroundings` to "
    "narrow the range"
)


def is_measured(method: str, frequency_hz: Floats) -> BoolArray:
    """Return whether the measurements behind the likely range cover this method and frequency."""
    is_inside = (frequency_hz >= MEASURED_HZ[0]) & (frequency_hz <= MEASURED_HZ[1])
    return np.asarray(is_inside & (method == RANGED_METHOD))


def lowness(height_m: Floats) -> FloatArray:
    """Return the weight of the low-antenna allowance, which falls linearly from 1 at LOW_M to 0 at HIGH_M."""
    return np.asarray(np.clip((HIGH_M - height_m) / (HIGH_M - LOW_M), 0, 1))


def lacks_surroundings(height_m: Floats, kind: Any) -> BoolArray:
    """Return a mask of the low antennas whose surroundings are not given."""
    return np.asarray((height_m < HIGH_M) & (kind == NO_SURROUNDINGS))


def _terrain_allowance_db(loss_db: Floats, is_clear: BoolArray) -> FloatArray:
    return np.where(is_clear, 0.0, loss_db * ABOVE_FRACTION + ABOVE_DB)


class Uncertainty(NamedTuple):
    """The values that determine the likely range of each path. The losses are in dB."""

    loss_db: FloatArray
    is_clear: BoolArray
    terminal_db: Floats
    # The loss with the antennas at their actual heights: with clutter, and over bare ground.
    actual_db: FloatArray
    bare_db: FloatArray
    # The `lowness` of the lowest antenna without surroundings, and of the lowest antenna with surroundings.
    low_without: Floats
    low_with: Floats
    # For paths with surroundings: the high end if the surroundings are omitted or are replaced by clutter.
    other_high_db: Floats = np.nan

    @classmethod
    def of(cls, analysis: HorizonAnalysis, method: str) -> "Uncertainty":
        """Return the uncertainty of one method's loss."""
        actual = analysis.actual
        low: dict[bool, Floats] = {False: 0.0, True: 0.0}
        for kind, height_m in zip(analysis.surroundings, actual.heights_m, strict=True):
            low[kind != NO_SURROUNDINGS] = np.maximum(low[kind != NO_SURROUNDINGS], lowness(height_m))
        bare = actual.without_clutter() if np.any(low[False]) else actual
        loss_db, actual_db = analysis.loss_db(method), actual.loss_db(method)
        found = cls(
            loss_db,
            analysis.clear,
            analysis.terminal_db,
            actual_db,
            bare.loss_db(method),
            low[False],
            low[True],
        )
        if actual is analysis:
            return found
        # Raising an antenna to the top of its surroundings can hide a real obstruction by a hill or building.
        high_db = actual_db + _terrain_allowance_db(actual_db, actual.clear)
        for each in analysis.end_losses[1:]:
            own_db = loss_db + each.clutter_db
            high_db = np.fmax(
                high_db, own_db + _terrain_allowance_db(own_db, each.is_clear) + each.surroundings_db
            )
        return found._replace(other_high_db=high_db)

    def low_antenna_db(self, full_db: float = LOW_ANTENNA_DB) -> FloatArray:
        """Return the allowance for a low antenna without surroundings.

        Clutter loss and terminal loss that are already counted reduce the allowance.
        """
        left_db = self.bare_db + full_db * self.low_without - self.loss_db - self.terminal_db
        return np.where(np.greater(self.low_without, 0), left_db, 0.0)

    def allowance_db(
        self, low_antenna_db: float = LOW_ANTENNA_DB, with_surroundings_db: float = WITH_SURROUNDINGS_DB
    ) -> FloatArray:
        """Return how far the high end of the likely range is above the loss.

        This is the largest of the separate allowances. It applies to every method and frequency. Otherwise a
        path would seem safer only because there are no measurements for it.
        """
        reasons_db = [_terrain_allowance_db(self.loss_db, self.is_clear)]
        if np.any(self.low_without):
            reasons_db.append(self.low_antenna_db(low_antenna_db))
        if np.any(self.terminal_db):
            counted_db = self.loss_db + self.terminal_db
            # The high end without surroundings was sufficient in every measured area, so it is the limit.
            without_db = self.actual_db + low_antenna_db * self.low_with - counted_db
            reasons_db += [
                np.asarray(self.other_high_db - counted_db),
                np.fmin(with_surroundings_db * self.low_with, without_db),
                np.asarray(np.minimum(self.terminal_db, TERMINAL_DB)),
            ]
        return np.where(np.isnan(self.loss_db), np.nan, np.maximum(reduce(np.fmax, reasons_db), 0))

    @property
    def below_db(self) -> FloatArray:
        """How far the low end of the likely range is below the loss."""
        of_terrain_db = np.where(self.is_clear, 0.0, self.loss_db * BELOW_FRACTION + BELOW_DB)
        of_ends_db = np.maximum(np.minimum(self.terminal_db, TERMINAL_DB), BELOW_DB * self.low_without)
        of_clutter_db = CLUTTER_FRACTION * self.low_without * np.fmax(self.actual_db - self.bare_db, 0)
        return np.asarray(np.maximum(of_terrain_db, of_ends_db) + of_clutter_db)


def likely_range_db(
    uncertainty: Uncertainty, above_db: FloatArray, method: str, frequency_hz: Floats
) -> tuple[FloatArray, FloatArray]:
    """Return the low and the high end of the likely range. `above_db` is the uncertainty's `allowance_db`.

    Both ends are NaN on a clear path between high antennas, at a frequency without measurements, and for any
    method except RANGED_METHOD.
    """
    loss_db = np.where((above_db > 0) & is_measured(method, frequency_hz), uncertainty.loss_db, np.nan)
    return loss_db - uncertainty.below_db, loss_db + above_db
