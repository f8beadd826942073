"""The range that held most of the measured losses. docs/background/choosing-a-method.md has the evidence."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray, Floats
from .methods import HorizonAnalysis
from .surroundings import NO_SURROUNDINGS

# The other methods' errors change too much with the kind of path for one rule to hold.
RANGED_METHOD = "delta-bullington"
MEASURED_HZ = (144e6, 9190e6)
# All of these numbers are round, since six areas cannot fix finer ones. `python -m benchmarks.study` checks
# them. On a path that is not clear, each end lies so many dB, and such a fraction of the loss, from the loss.
BELOW_DB, BELOW_SHARE = 5.0, 0.1
ABOVE_DB, ABOVE_SHARE = 10.0, 0.25
# An antenna is fully low up to the first height, which was measured, and not low from the second.
LOW_M, HIGH_M = 2.5, 6.0
# For a low antenna the high end is so far above the loss, without and with its surroundings.
LOW_ANTENNA_DB, WITH_SURROUNDINGS_DB = 40.0, 25.0
# A terminal loss is uncertain by its own size, up to this.
TERMINAL_DB = 10.0
# Clutter tends to overstate a low antenna's loss, so the low end leaves out this fraction of what it adds.
CLUTTER_SHARE = 0.25
LOW_ANTENNA_TEXT = (
    f"the likely range and the planning margin allow up to {LOW_ANTENNA_DB:g} dB for the trees and buildings "
    f"around an antenna under {HIGH_M:g} m. `rx_surroundings` or `tx_surroundings` narrows that"
)


def is_measured(method: str, frequency_hz: Floats) -> BoolArray:
    """Whether measurements stand behind the likely range."""
    is_inside = (frequency_hz >= MEASURED_HZ[0]) & (frequency_hz <= MEASURED_HZ[1])
    return np.asarray(is_inside & (method == RANGED_METHOD))


def lowness(height_m: Floats) -> FloatArray:
    """1 for an antenna near the ground, and falling evenly to 0 at HIGH_M."""
    return np.asarray(np.clip((HIGH_M - height_m) / (HIGH_M - LOW_M), 0, 1))


def lacks_surroundings(height_m: Floats, kind: Any) -> BoolArray:
    """The antennas that are low, and whose kind of surroundings is not given."""
    return np.asarray((height_m < HIGH_M) & (kind == NO_SURROUNDINGS))


def _terrain_allowance_db(loss_db: Floats, is_clear: BoolArray) -> FloatArray:
    return np.where(is_clear, 0.0, loss_db * ABOVE_SHARE + ABOVE_DB)


class Uncertainty(NamedTuple):
    """What the likely range of some paths depends on. The losses are in dB."""

    loss_db: FloatArray
    is_clear: BoolArray
    terminal_db: Floats
    # With the antennas at their actual heights: over the clutter, and over bare ground.
    actual_db: FloatArray
    bare_db: FloatArray
    # The `lowness` of the lowest antenna without surroundings, and of the lowest with them.
    low_without: Floats
    low_with: Floats
    # With surroundings, the terrain's high end if they are left out, or if clutter counts in their place.
    other_high_db: Floats = np.nan

    @classmethod
    def of(cls, analysis: HorizonAnalysis, method: str) -> "Uncertainty":
        """For the loss by one method."""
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
        # Raising an antenna can lift it over a hill or a building that is really in its way.
        high_db = actual_db + _terrain_allowance_db(actual_db, actual.clear)
        for each in analysis.end_losses[1:]:
            own_db = loss_db + each.clutter_db
            high_db = np.fmax(
                high_db, own_db + _terrain_allowance_db(own_db, each.is_clear) + each.surroundings_db
            )
        return found._replace(other_high_db=high_db)

    def low_antenna_db(self, full_db: float = LOW_ANTENNA_DB) -> FloatArray:
        """The allowance for a low antenna without surroundings. Loss that is already counted reduces it."""
        left_db = self.bare_db + full_db * self.low_without - self.loss_db - self.terminal_db
        return np.where(np.greater(self.low_without, 0), left_db, 0.0)

    def allowance_db(
        self, low_antenna_db: float = LOW_ANTENNA_DB, with_surroundings_db: float = WITH_SURROUNDINGS_DB
    ) -> FloatArray:
        """How far the high end of the likely range lies over the loss: the largest of its reasons.

        It applies to every method and frequency. Otherwise a path would seem safer for never being measured.
        """
        reasons_db = [_terrain_allowance_db(self.loss_db, self.is_clear)]
        if np.any(self.low_without):
            reasons_db.append(self.low_antenna_db(low_antenna_db))
        if np.any(self.terminal_db):
            counted_db = self.loss_db + self.terminal_db
            # The high end without surroundings held in every area, so there is no need to go past it.
            without_db = self.actual_db + low_antenna_db * self.low_with - counted_db
            reasons_db += [
                np.asarray(self.other_high_db - counted_db),
                np.fmin(with_surroundings_db * self.low_with, without_db),
                np.asarray(np.minimum(self.terminal_db, TERMINAL_DB)),
            ]
        return np.where(np.isnan(self.loss_db), np.nan, np.maximum(reduce(np.fmax, reasons_db), 0))

    @property
    def below_db(self) -> FloatArray:
        """How far the low end of the likely range lies under the loss."""
        of_terrain_db = np.where(self.is_clear, 0.0, self.loss_db * BELOW_SHARE + BELOW_DB)
        of_ends_db = np.maximum(np.minimum(self.terminal_db, TERMINAL_DB), BELOW_DB * self.low_without)
        of_clutter_db = CLUTTER_SHARE * self.low_without * np.fmax(self.actual_db - self.bare_db, 0)
        return np.asarray(np.maximum(of_terrain_db, of_ends_db) + of_clutter_db)


def likely_range_db(
    uncertainty: Uncertainty, above_db: FloatArray, method: str, frequency_hz: Floats
) -> tuple[FloatArray, FloatArray]:
    """The low and the high end of the range of the loss. `above_db` is the uncertainty's `allowance_db`.

    Both are NaN on a clear path between high antennas, at a frequency not measured, and for another method.
    """
    loss_db = np.where((above_db > 0) & is_measured(method, frequency_hz), uncertainty.loss_db, np.nan)
    return loss_db - uncertainty.below_db, loss_db + above_db
