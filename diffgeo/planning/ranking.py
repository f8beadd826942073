"""Ranking each customer's links to find the best tower."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, IntArray, run_lengths, run_starts
from ..links.evaluate import Columns
from ..propagation.verdict import SERVED

if TYPE_CHECKING:
    from ..links.pairs import Pairs

OUT_OF_REACH, FAILED = "out of reach", "failed"
# From the best to the worst. Without a fade margin there is no verdict, so the path type is used.
VERDICTS = ("served", "clear", "marginal", "partial", "unserved", "obstructed", OUT_OF_REACH, FAILED)
# Values are rounded to this many decimals, so that rounding errors do not break ties.
_TIE_DECIMALS = 6


class Ranking(NamedTuple):
    """The indices among the pairs of each customer's best and second-best link, or -1 if there is none."""

    best: IntArray
    runner_up: IntArray
    # The name of the field by which the best link was chosen.
    ranked_by: NDArray[Any]
    # Whether only some of the customer's links have a power, and whether only some of the links with a power
    # have a sensitivity.
    lacks_some_power: BoolArray
    lacks_some_sensitivity: BoolArray


def _column_or_nan(table: Columns, name: str) -> FloatArray:
    return table.get(name, np.full(len(table["error"]), np.nan))


def is_served(table: Columns) -> BoolArray:
    """Return which links have the verdict `served`."""
    return np.asarray(table.get("verdict", np.full(len(table["error"]), None)) == SERVED)


def rank(pairs: "Pairs", table: Columns) -> Ranking:
    """Rank each customer's links by fade margin, or else by signal level, or else by total loss.

    Served links come first, followed by the other links with a fade margin of 0 dB or more. The remaining
    links are ranked by the first of the three figures that all of the customer's links have. A tie goes to
    the nearer tower, and then to the tower that is listed first.

    The fade margin is that of the weaker direction. If fading is computed, the margin that the target
    availability needs is subtracted from it.
    """
    total_db, level_dbm, forward_db, return_db = (
        _column_or_nan(table, name)
        for name in ("total_loss_db", "received_dbm", "margin_db", "return_margin_db")
    )
    margin_db = np.fmin(forward_db, return_db)
    count, customer, is_usable = len(pairs.rx), pairs.rx_rows, ~np.isnan(total_db)
    has_level, has_margin = ~np.isnan(np.fmin(level_dbm, return_db)), ~np.isnan(margin_db)
    has_power, lacks_power, has_sensitivity, lacks_sensitivity = (
        np.bincount(customer[links], minlength=count) > 0
        for links in (has_level, is_usable & ~has_level, has_margin, has_level & ~has_margin)
    )
    reaches_sensitivity = margin_db >= 0
    bases = [reaches_sensitivity | ~(lacks_power | lacks_sensitivity)[customer], ~lacks_power[customer]]
    required_db = np.nan_to_num(_column_or_nan(table, "required_margin_db"))
    # Without the pattern loss, the sectors of one tower would tie.
    path_db = total_db + np.nan_to_num(_column_or_nan(table, "pattern_loss_db"))
    cost_db = np.select(bases, [required_db - margin_db, required_db - level_dbm], path_db)
    ties = (pairs.tx_rows, pairs.distance_m.round(_TIE_DECIMALS))
    order = np.lexsort(
        (*ties, cost_db.round(_TIE_DECIMALS), ~reaches_sensitivity, ~is_served(table), customer)
    )
    order = order[is_usable[order]]

    starts = run_starts(customer[order])
    firsts, seconds = order[starts], order[starts[run_lengths(starts, len(order)) > 1] + 1]
    best, runner_up, ranked_by = np.full(count, -1), np.full(count, -1), np.full(count, None, dtype=object)
    best[customer[firsts]], runner_up[customer[seconds]] = firsts, seconds
    by_return = bases[0] & (margin_db != forward_db) & has_margin
    ranked_by[customer[firsts]] = np.select(
        [each[firsts] for each in (by_return, *bases)],
        ["return_margin_db", "margin_db", "received_dbm"],
        "total_loss_db",
    )
    return Ranking(best, runner_up, ranked_by, has_power & lacks_power, has_sensitivity & lacks_sensitivity)
