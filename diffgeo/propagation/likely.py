"""Where the loss lay on about eight of ten measured paths. docs/choosing-a-method.md has the evidence."""

import numpy as np

from ..arrays import BoolArray, FloatArray, Floats

# The other methods' errors change too much with the kind of path for one rule to hold.
RANGED_METHOD = "delta-bullington"
MEASURED_HZ = (144e6, 9190e6)
# Each end lies so many dB, and such a share of the loss, from the loss. Round numbers on purpose: three
# areas cannot fix finer ones. `python -m benchmarks.study` checks them.
BELOW_DB, BELOW_SHARE = 5.0, 0.1
ABOVE_DB, ABOVE_SHARE = 10.0, 0.25


def likely_range_db(
    method: str, loss_db: Floats, frequency_hz: Floats, is_clear: BoolArray | bool
) -> tuple[FloatArray, FloatArray]:
    """The low and the high end; NaN on a clear path, at a frequency not measured, or for another method."""
    is_measured = (frequency_hz >= MEASURED_HZ[0]) & (frequency_hz <= MEASURED_HZ[1])
    has_range = np.logical_not(is_clear) & is_measured & (method == RANGED_METHOD)
    ranged_db = np.where(has_range, loss_db, np.nan)
    return ranged_db * (1 - BELOW_SHARE) - BELOW_DB, high_end_db(ranged_db)


def high_end_db(loss_db: Floats) -> FloatArray:
    """The rule for the high end alone, whether or not there is evidence for it on this path."""
    return np.asarray(loss_db * (1 + ABOVE_SHARE) + ABOVE_DB)


def margin_at_db(margin_db: Floats, loss_db: Floats, end_db: Floats) -> Floats:
    """What is left of a margin when the loss is at one end of its likely range."""
    return margin_db + loss_db - end_db
