"""Which of a customer's links is the best."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, IntArray, run_lengths, run_starts
from ..links.evaluate import Columns
from ..propagation.verdict import SERVED

if TYPE_CHECKING:
    from ..links.pairs import Pairs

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


def rank(pairs: "Pairs", table: Columns) -> Ranking:
    """By margin, or else by received level, or else by total loss; then the nearer, then the first listed.

    The margin is that of the weaker direction, and with the weather, that beyond what the target needs. Links
    that are served come first, and then the others that close. The rest go by the first of those figures
    that they all have.
    """
    total_db, level_dbm, forward_db, return_db = (
        _figure(table, name) for name in ("total_loss_db", "received_dbm", "margin_db", "return_margin_db")
    )
    margin_db, is_served = (
        np.fmin(forward_db, return_db),
        table.get("verdict", np.full(len(total_db), None)) == SERVED,
    )
    count, customer, is_usable = len(pairs.rx), pairs.rx_rows, ~np.isnan(total_db)
    has_level, has_margin = ~np.isnan(np.fmin(level_dbm, return_db)), ~np.isnan(margin_db)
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
    order = np.lexsort((*ties, cost_db.round(_TIE_DECIMALS), ~closes, ~is_served, customer))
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
