"""What is wrong with a set of measurements as evidence, where something is."""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import BoolArray
from ..links.evaluate import Columns
from ..propagation.cautions import CAUTIONS
from .error_statistics import SAME_PLACE_M, Neighbours, Score
from .recommendation import Recommendation

# Under this, the interval of a bias is about as wide as the scatter itself.
_FEWEST_POINTS = 10
# Ground can add 6 dB to free space, and no more.
_MOST_GAIN_DB = 6.0
_SUSPECT_GAIN_DB = 10.0
_NOTABLE_LIFT_DB = 0.5
_HEAVY_SHARE = 1 / 3
# A reading this many spreads off is no fading.
_WILD_SPREADS = 6.0
_WILD_DB = 30.0
# Biases this far apart are not one bias.
_SPLIT_DB = 6.0
_PILED_SHARE = 0.1
# The median absolute deviation of a normal distribution, in standard deviations.
_MAD_PER_SPREAD = 0.6745


def warnings_of(
    columns: Columns, used: BoolArray, score: Score, neighbours: Neighbours, advice: Recommendation | None
) -> list[str]:
    """`used` marks the rows that have both a measurement and a path, and `score` is the chosen method's."""
    compared = {name: values[used] for name, values in columns.items()}
    return [
        *_of_the_count(score, neighbours),
        *_of_rows_left_out(columns, used, score),
        *_of_the_values(compared, np.flatnonzero(used).tolist()),
        *_of_the_method(compared),
        *(() if advice and advice.changes_setting else _of_the_path_types(compared)),
        *_of_the_advice(advice),
        *_of_the_floor(compared, score),
    ]


def _of_the_advice(advice: Recommendation | None) -> Iterator[str]:
    if advice and (gain_db := -float(advice.options.get("extra_loss_db", 0))) > _SUSPECT_GAIN_DB:
        yield (
            f"The recommended extra loss is a gain of {gain_db:.0f} dB. Check the power, the gains and the "
            "unit of the readings before you use it."
        )


def _of_the_count(score: Score, neighbours: Neighbours) -> Iterator[str]:
    if score.independent_count < _FEWEST_POINTS:
        points = f"{score.count:,} {'point' if score.count == 1 else 'points'}"
        if score.independent_count < score.count:
            points += f", which tell as much as {score.independent_count} independent ones would"
        yield (
            f"Too few points to trust the bias or to choose a method: {points}. Measure at more places, "
            f"in different directions and well over {SAME_PLACE_M:g} m apart."
        )
    heaviest = np.bincount(neighbours.place).max() / len(neighbours.place)
    if score.place_count >= _FEWEST_POINTS and heaviest > _HEAVY_SHARE:
        yield (
            f"{100 * heaviest:.0f} % of the points are at one place, which outweighs the others: keep only "
            "the median of its readings."
        )


def _of_rows_left_out(columns: Columns, used: BoolArray, score: Score) -> Iterator[str]:
    if len(failed := np.flatnonzero(columns["error"].astype(bool))):
        yield (
            f"{len(failed):,} of the {len(used):,} rows failed, and the figures are of the rest. "
            f"Row {failed[0] + 1}: {columns['error'][failed[0]]}"
        )
    if unanswered := int(used.sum()) - score.count:
        yield (
            f"The method gives no loss for {unanswered:,} of the points, which are left out of its score: "
            "choose another method."
        )


def _of_the_values(compared: Columns, rows: list[int]) -> Iterator[str]:
    gain_db = float(np.median(compared["free_space_loss_db"] - compared["compared_loss_db"]))
    if gain_db > _MOST_GAIN_DB:
        yield (
            f"Half of the measurements are {gain_db:.0f} dB or more better than free space, which terrain "
            "cannot explain. Check the frequency, the power and the gains; a measured loss is the total, "
            "with free space in it."
        )
    if len(rows) < _FEWEST_POINTS:
        return
    loss_db = compared["compared_loss_db"]
    if (piled := int(np.isclose(loss_db, loss_db.max()).sum())) >= max(
        _FEWEST_POINTS, _PILED_SHARE * len(rows)
    ):
        yield (
            f"{piled:,} of the points have the very same, weakest reading, which looks like a logger's floor "
            "and hides loss: compare only where the signal is predicted to be strong."
        )
    off_db = np.abs(compared["residual_db"] - np.nanmedian(compared["residual_db"]))
    usual_db = float(np.nanmedian(off_db)) / _MAD_PER_SPREAD
    if wild := int((off_db > max(_WILD_SPREADS * usual_db, _WILD_DB)).sum()):
        yield (
            f"{wild:,} of the points {'is' if wild == 1 else 'are'} far from the rest, by up to "
            f"{np.nanmax(off_db):.0f} dB in row {rows[int(np.nanargmax(off_db))] + 1}, and still counted: "
            "check for a wrong position, or a value that stands for no signal."
        )


def _of_the_path_types(compared: Columns) -> Iterator[str]:
    is_known = ~np.isnan(compared["residual_db"])
    clear_db, blocked_db = (
        compared["residual_db"][is_known & (compared["path_type"] == kind)]
        for kind in ("clear", "obstructed")
    )
    if (
        min(len(clear_db), len(blocked_db)) >= _FEWEST_POINTS
        and abs(clear_db.mean() - blocked_db.mean()) > _SPLIT_DB
    ):
        yield (
            f"The bias is {clear_db.mean():+.1f} dB on clear paths and {blocked_db.mean():+.1f} dB on "
            "obstructed ones, so one extra loss does not fit both: compare each kind apart."
        )


def _of_the_method(compared: Columns) -> Iterator[str]:
    """Where the chosen method does not apply, no extra loss mends it."""
    for caution in (each for each in CAUTIONS if each.rules_out):
        if count := sum(caution.text in (texts or "") for texts in compared["warnings"]):
            yield f"At {count:,} of the points: {caution.text}"


def _of_the_floor(compared: Columns, score: Score) -> Iterator[str]:
    """Near the sensitivity, only the readings that fading has lifted are there."""
    if "margin_db" not in compared or not score.spread_db:
        return
    # How far each point is expected to be over the sensitivity, in spreads. Further under it than this, a
    # reading shows only that the sensitivity is not the one given.
    z = np.maximum((compared["margin_db"] + score.bias_db) / score.spread_db, -2)
    density = np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
    share_heard = np.vectorize(math.erfc)(-z / math.sqrt(2)) / 2
    # The mean of a normal distribution whose low end is cut off.
    lift_db = score.spread_db * float(np.nan_to_num(density / share_heard).mean())
    if lift_db > _NOTABLE_LIFT_DB:
        yield (
            "Many points are near the sensitivity, where weaker signals went unheard. That hides about "
            f"{lift_db:.1f} dB of loss, or more: compare only where the signal is predicted to be strong."
        )
