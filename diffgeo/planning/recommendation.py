"""Choosing the simplest setting that predicts the measurements well, by cross-validation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import FloatArray, IntArray
from ..inputs.parameters.link_parameters import INPUTS
from ..propagation.methods import DEFAULT_METHOD
from .comparison_settings import Setting
from .error_statistics import Neighbours

# A setting has to give a loss for this fraction of the points.
_MIN_FRACTION_WITH_LOSS = 0.9
# A smaller improvement in the RMS error does not justify a more complex setting.
_NOTABLE_DB = 0.5


@dataclass(frozen=True)
class Recommendation:
    """The recommended options for further predictions in the measured area.

    Attributes
    ----------
    options : dict
        The inputs by name: `method`, `tx_surroundings`, `rx_surroundings` and `extra_loss_db` of
        `LinkParameters`, and `clutter` of `open_dem`, in metres. An input that the user gave, but that is not
        needed, is listed with its default value.
    rms_db : float
        The cross-validated RMS error with these options, in dB.
    offset_rms_db : float
        The cross-validated RMS error with the user's setting and only a fitted extra loss, in dB.
    block_count : int
        The number of blocks of points. Each block is omitted from the fit in turn.
    changes_setting : bool
        Whether the options differ from the user's setting in more than the extra loss.
    """

    options: dict[str, str | float]
    rms_db: float
    offset_rms_db: float
    block_count: int
    changes_setting: bool


class _Candidate(NamedTuple):
    setting: Setting
    has_extra_loss: bool
    # The mean square of the error in each block, when that block is left out of the fit.
    by_block: FloatArray
    rms_db: float

    @classmethod
    def of(cls, setting: Setting, residuals_db: FloatArray, block: IntArray, is_fitted: bool) -> "_Candidate":
        counts, sums_db = np.bincount(block), np.bincount(block, residuals_db)
        bias_db = (sums_db.sum() - sums_db) / (len(block) - counts) if is_fitted else np.zeros(len(counts))
        squares = (residuals_db - bias_db[block]) ** 2
        return cls(setting, is_fitted, np.bincount(block, squares) / counts, float(np.sqrt(squares.mean())))

    def rank(self, given: Setting) -> tuple[int, bool, float]:
        """Return a sort key, simplest first. A physical cause is slightly preferred to a fitted loss."""
        has_ground = bool(self.setting.options.keys() - {"method"})
        has_method = self.setting.method not in (given.method, DEFAULT_METHOD)
        drops_method = self.setting.method != given.method
        count = has_ground + has_method + self.has_extra_loss
        return count, drops_method, self.rms_db + _NOTABLE_DB * self.has_extra_loss

    def is_as_good_as(self, best: "_Candidate") -> bool:
        """Return whether this is only slightly worse than `best`, or within one standard error of it."""
        excess = self.by_block - best.by_block
        is_by_chance = excess.mean() <= excess.std(ddof=1) / np.sqrt(len(excess))
        return bool(self.rms_db <= best.rms_db + _NOTABLE_DB or is_by_chance)


def recommend(
    residuals_db: Mapping[Setting, FloatArray], given: Setting, has_extra_loss: bool, neighbours: Neighbours
) -> Recommendation | None:
    """Choose the options to recommend. Return None if there are too few locations.

    `residuals_db` has each setting's residuals without any extra loss. `given` is the user's setting, and
    `has_extra_loss` is whether the user gave an extra loss as an option.
    """
    has_loss = ~np.isnan(residuals_db[given])
    usable = {
        setting: each
        for setting, each in residuals_db.items()
        if (~np.isnan(each[has_loss])).mean() >= _MIN_FRACTION_WITH_LOSS
    }
    rows = ~np.isnan(sum(usable.values()))
    block = neighbours.blocks_to_leave_out(rows)
    if block is None:
        return None
    candidates = {
        (setting, is_fitted): _Candidate.of(setting, each[rows], block, is_fitted)
        for setting, each in usable.items()
        for is_fitted in (False, True)
    }
    best = min(candidates.values(), key=lambda each: each.rms_db)
    good = (each for each in candidates.values() if each.is_as_good_as(best))
    chosen = min(good, key=lambda each: each.rank(given))
    options = chosen.setting.options
    if chosen.has_extra_loss:
        # Use all points for which the setting gives a loss, as its score does.
        options["extra_loss_db"] = round(-float(np.nanmean(usable[chosen.setting])), 1) + 0.0
    # A stored layer keeps any input that is omitted, so these must be reset explicitly.
    for name in (*given.options, *["extra_loss_db"] * has_extra_loss):
        options.setdefault(name, INPUTS[name].default if name in INPUTS else 0.0)
    errors_db = chosen.rms_db, candidates[given, True].rms_db
    return Recommendation(options, *errors_db, int(block.max()) + 1, chosen.setting != given)
