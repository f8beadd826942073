"""Which of a customer's links is the best, and what that one is good for."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, Floats, IntArray, run_starts
from ..links.evaluate import Columns
from ..links.pairs import Pairs
from ..propagation.likely import margin_at_db

# A margin under this leaves little for rain and fading.
THIN_MARGIN_DB = 10
OUT_OF_REACH, FAILED = "out of reach", "failed"
# From the best to the worst. Without a margin, nobody can say "served", and the path type stands in.
VERDICTS = ("served", "clear", "marginal", "partial", "unserved", "obstructed", OUT_OF_REACH, FAILED)
# Closer than this is a tie, and not for rounding errors to decide.
_TIE_DECIMALS = 6


class Ranking(NamedTuple):
    """For each customer, the place of two links among the pairs, or -1 where it has none."""

    best: IntArray
    runner_up: IntArray
    # The name of the field that decided.
    ranked_by: NDArray[Any]
    # Whether only some of its links have a power; and whether only some of those have a sensitivity.
    lacks_some_power: BoolArray
    lacks_some_sensitivity: BoolArray


def _figure(table: Columns, name: str) -> FloatArray:
    return table.get(name, np.full(len(table["error"]), np.nan))


def rank(pairs: Pairs, table: Columns) -> Ranking:
    """By margin, or else by received level, or else by total loss; then the nearer, then the first listed.

    With the weather, what counts is the margin beyond that which the target needs. Links that are known to
    close come first, and a customer's others go by the first of those figures that they all have.
    """
    total_db, level_dbm, margin_db = (
        _figure(table, name) for name in ("total_loss_db", "received_dbm", "margin_db")
    )
    count, customer, is_usable = len(pairs.rx), pairs.rx_rows, ~np.isnan(total_db)
    has_level, has_margin = ~np.isnan(level_dbm), ~np.isnan(margin_db)
    has_power, lacks_power, has_sensitivity, lacks_sensitivity = (
        np.bincount(customer[links], minlength=count) > 0
        for links in (has_level, is_usable & ~has_level, has_margin, has_level & ~has_margin)
    )
    closes = margin_db >= 0
    bases = [closes | ~(lacks_power | lacks_sensitivity)[customer], ~lacks_power[customer]]
    required_db = np.nan_to_num(_figure(table, "required_margin_db"))
    # Or the sectors of one mast would tie.
    path_db = total_db + np.nan_to_num(_figure(table, "pattern_loss_db"))
    cost_db = np.select(bases, [required_db - margin_db, required_db - level_dbm], path_db)
    ties = (pairs.tx_rows, pairs.distance_m.round(_TIE_DECIMALS))
    order = np.lexsort((*ties, cost_db.round(_TIE_DECIMALS), ~closes, customer))
    order = order[is_usable[order]]

    starts = run_starts(customer[order])
    firsts, seconds = order[starts], order[starts[np.diff(starts, append=len(order)) > 1] + 1]
    best, runner_up, ranked_by = np.full(count, -1), np.full(count, -1), np.full(count, None, dtype=object)
    best[customer[firsts]], runner_up[customer[seconds]] = firsts, seconds
    ranked_by[customer[firsts]] = np.select(
        [each[firsts] for each in bases], ["margin_db", "received_dbm"], "total_loss_db"
    )
    return Ranking(best, runner_up, ranked_by, has_power & lacks_power, has_sensitivity & lacks_sensitivity)


def has_room(margin_db: Floats, loss_db: Floats, likely_high_db: Floats, required_db: Floats) -> BoolArray:
    """Whether the margin lasts to the high end of any likely range, and meets the weather's need.

    Where that is NaN, the margin must not be thin.
    """
    fails_when_high = np.less(margin_at_db(margin_db, loss_db, likely_high_db), 0)
    return np.asarray((margin_db >= np.nan_to_num(required_db, nan=THIN_MARGIN_DB)) & ~fails_when_high)


def verdicts_of(table: Columns) -> NDArray[Any]:
    """What each link is good for."""
    margin_db = _figure(table, "margin_db")
    is_served = has_room(
        margin_db, table["loss_db"], table["likely_high_db"], _figure(table, "required_margin_db")
    )
    by_margin = np.select([is_served, margin_db >= 0], ["served", "marginal"], "unserved")
    return np.where(np.isnan(margin_db), table["path_type"], by_margin.astype(object))
