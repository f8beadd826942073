"""Warnings about measurements that are too few, inconsistent or otherwise unreliable."""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import BoolArray
from ..links.evaluate import Columns
from ..propagation.cautions import CAUTIONS
from .error_statistics import SAME_LOCATION_M, Neighbours, Score
from .recommendation import Recommendation

# With fewer points, the interval of the bias is about as wide as the spread itself.
_MIN_POINTS = 10
# A ground reflection gives a gain of at most 6 dB over free space.
_MAX_GAIN_DB = 6.0
_SUSPECT_GAIN_DB = 10.0
_NOTABLE_HIDDEN_LOSS_DB = 0.5
_MAX_FRACTION_AT_ONE_LOCATION = 1 / 3
# Fading cannot explain a residual that is this many standard deviations from the median.
_OUTLIER_SPREADS = 6.0
_OUTLIER_DB = 30.0
# One extra loss cannot correct two biases that differ by more than this.
_MAX_BIAS_DIFFERENCE_DB = 6.0
_FLOOR_FRACTION = 0.1
# The median absolute deviation of a normal distribution, in standard deviations.
_MAD_PER_SPREAD = 0.6745


def comparison_warnings(
    columns: Columns, used: BoolArray, score: Score, neighbours: Neighbours, advice: Recommendation | None
) -> list[str]:
    """Return the warnings of a comparison.

    `used` marks the rows that have both a measurement and a path. `score` is the chosen method's score.
    """
    compared = {name: values[used] for name, values in columns.items()}
    return [
        *_count_warnings(score, neighbours),
        *_omitted_row_warnings(columns, used, score),
        *_value_warnings(compared, np.flatnonzero(used).tolist()),
        *_method_warnings(compared),
        *(() if advice and advice.changes_setting else _path_type_warnings(compared)),
        *_advice_warnings(advice),
        *_sensitivity_warnings(compared, score),
    ]


def _advice_warnings(advice: Recommendation | None) -> Iterator[str]:
    if advice and (gain_db := -float(advice.options.get("extra_loss_db", 0))) > _SUSPECT_GAIN_DB:
        yield (
            f"The recommended extra loss is a gain of {gain_db:.0f} dB. Check the power, the gains and the "
            "unit of the measurements before you use it."
        )


def _count_warnings(score: Score, neighbours: Neighbours) -> Iterator[str]:
    if score.independent_count < _MIN_POINTS:
        points = f"{score.count:,} {'point' if score.count == 1 else 'points'}"
        if score.independent_count < score.count:
            points += f", equivalent to {score.independent_count} if they were independent"
        yield (
            f"Too few points to trust the bias or to choose a method: {points}. Measure at more locations, "
            f"in different directions and much more than {SAME_LOCATION_M:g} m apart."
        )
    largest_fraction = np.bincount(neighbours.location).max() / len(neighbours.location)
    if score.place_count >= _MIN_POINTS and largest_fraction > _MAX_FRACTION_AT_ONE_LOCATION:
        yield (
            f"{100 * largest_fraction:.0f} % of the points are at one location, which dominates the "
            "results. Keep only the median of the measurements at that location."
        )


def _omitted_row_warnings(columns: Columns, used: BoolArray, score: Score) -> Iterator[str]:
    if len(failed := np.flatnonzero(columns["error"].astype(bool))):
        yield (
            f"{len(failed):,} of the {len(used):,} rows failed. The statistics use the other rows. "
            f"Row {failed[0] + 1}: {columns['error'][failed[0]]}"
        )
    if without_loss := int(used.sum()) - score.count:
        yield (
            f"The method cannot compute the loss for {without_loss:,} of the points, so its score excludes "
            "them. Choose another method."
        )


def _value_warnings(compared: Columns, rows: list[int]) -> Iterator[str]:
    gain_db = float(np.median(compared["free_space_loss_db"] - compared["compared_loss_db"]))
    if gain_db > _MAX_GAIN_DB:
        yield (
            f"Half of the measurements are at least {gain_db:.0f} dB stronger than in free space, which "
            "terrain cannot explain. Check the frequency, the power and the gains. A measured loss must be "
            "the total loss, including the free-space loss."
        )
    if len(rows) < _MIN_POINTS:
        return
    loss_db = compared["compared_loss_db"]
    if (at_floor := int(np.isclose(loss_db, loss_db.max()).sum())) >= max(
        _MIN_POINTS, _FLOOR_FRACTION * len(rows)
    ):
        yield (
            f"{at_floor:,} of the points have exactly the weakest measured value. This looks like the "
            "logger's lower limit, so their true loss may be higher. "
            "Compare only where the signal is predicted to be strong."
        )
    deviation_db = np.abs(compared["residual_db"] - np.nanmedian(compared["residual_db"]))
    robust_spread_db = float(np.nanmedian(deviation_db)) / _MAD_PER_SPREAD
    if outliers := int((deviation_db > max(_OUTLIER_SPREADS * robust_spread_db, _OUTLIER_DB)).sum()):
        yield (
            f"{outliers:,} of the points {'is' if outliers == 1 else 'are'} far from the rest, by up "
            f"to {np.nanmax(deviation_db):.0f} dB in row {rows[int(np.nanargmax(deviation_db))] + 1}. "
            "The statistics include these outliers. Check for a wrong position, or for a value that means "
            "no signal."
        )


def _path_type_warnings(compared: Columns) -> Iterator[str]:
    is_known = ~np.isnan(compared["residual_db"])
    clear_db, blocked_db = (
        compared["residual_db"][is_known & (compared["path_type"] == kind)]
        for kind in ("clear", "obstructed")
    )
    if (
        min(len(clear_db), len(blocked_db)) >= _MIN_POINTS
        and abs(clear_db.mean() - blocked_db.mean()) > _MAX_BIAS_DIFFERENCE_DB
    ):
        yield (
            f"The bias is {clear_db.mean():+.1f} dB on clear paths and {blocked_db.mean():+.1f} dB on "
            "obstructed paths, so one extra loss does not fit both. Compare each path type separately."
        )


def _method_warnings(compared: Columns) -> Iterator[str]:
    """Warn where the chosen method does not apply, which no extra loss can correct."""
    for caution in (each for each in CAUTIONS if each.rules_out):
        if count := sum(caution.text in (texts or "") for texts in compared["warnings"]):
            yield f"At {count:,} of the points: {caution.text}"


def _sensitivity_warnings(compared: Columns, score: Score) -> Iterator[str]:
    """Warn of selection bias: near the sensitivity, only signals raised by fading are received."""
    if "margin_db" not in compared or not score.spread_db:
        return
    # Each point's expected level above the sensitivity, in standard deviations. A measurement below -2
    # shows only that the given sensitivity is wrong.
    z = np.maximum((compared["margin_db"] + score.bias_db) / score.spread_db, -2)
    density = np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
    fraction_received = np.vectorize(math.erfc)(-z / math.sqrt(2)) / 2
    # The mean of a normal distribution whose low end is cut off.
    hidden_db = score.spread_db * float(np.nan_to_num(density / fraction_received).mean())
    if hidden_db > _NOTABLE_HIDDEN_LOSS_DB:
        yield (
            "Many points are near the sensitivity, where weaker signals were not received. The measurements "
            f"therefore underestimate the loss by about {hidden_db:.1f} dB or more. "
            "Compare only where the signal is predicted to be strong."
        )
