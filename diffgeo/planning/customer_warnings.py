"""Why a customer has no tower, or perhaps not the best."""

import numpy as np

from ..arrays import IntArray
from ..inputs.links import Links
from ..inputs.parameters.link_parameters import INPUTS
from ..inputs.sites import Sites
from ..inputs.tables.findings import Findings
from ..inputs.tables.user_table import listed
from ..inputs.transmitter_table import radii_in_m
from ..links.evaluate import Columns
from ..links.pairs import Pairs
from ..terrain.geodesic import Routes, unit_vectors
from ..units import format_length
from .ranking import Ranking

_MOST_NAMED = 5
_NOTICEABLE_DB = 0.5


def findings_of(pairs: Pairs, links: Links, tried: Columns, ranking: Ranking) -> Findings:
    """By customer. `tried` has the results of every pair."""
    found = Findings(
        errors=dict(pairs.rx.found.errors), doubts=[*pairs.tx.found.doubts, *pairs.tx.left_out()]
    )
    _note_positions(found, pairs.rx)
    _note_past_radius(found, pairs, ranking)
    _note_failures(found, pairs, tried, ranking)
    _note_gaps_in_budgets(found, pairs, links, ranking)
    return found


def _some_of(names: list[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return listed([*names[:_MOST_NAMED], f"{rest:,} more"] if rest > 0 else names)


def _note_positions(found: Findings, customers: Sites) -> None:
    found.row_warnings |= customers.found.row_warnings
    found.doubts += customers.found.doubts


def _note_past_radius(found: Findings, pairs: Pairs, ranking: Ranking) -> None:
    """A radius may be the tower's reach, or only the size of its map, so it rules nobody out."""
    reader = pairs.tx.reader()
    if column := reader.layout.fields.get("radius_m"):
        best = pairs[ranking.best[ranking.best >= 0]]
        found.doubt(
            best.rx_rows[best.distance_m > radii_in_m(reader, column)[best.tx_rows]],
            f"A customer's best tower is farther away than its '{column.name}', which only maps go by. If "
            "that is its reach, lower `within_m`.",
        )


def _note_failures(found: Findings, pairs: Pairs, tried: Columns, ranking: Ranking) -> None:
    """A link with no result might have been the best, so it is never passed over in silence."""
    failed = np.flatnonzero(np.isnan(tried["total_loss_db"]))
    failed = failed[np.argsort(pairs.distance_m[failed], kind="stable")]
    names, by_customer, by_tower = pairs.tx.names, dict[int, list[int]](), dict[int, list[int]]()

    def reason(link: int) -> str:
        return str(tried["error"][link] or f"{tried['method'][link]} gives no loss: choose another method.")

    for link, tower, customer in np.column_stack(
        [failed, pairs.tx_rows[failed], pairs.rx_rows[failed]]
    ).tolist():
        by_customer.setdefault(customer, []).append(link)
        if ranking.best[customer] >= 0:
            by_tower.setdefault(tower, []).append(link)
    for customer, links in by_customer.items():
        towers = [names[tower] for tower in pairs.tx_rows[links]]
        if ranking.best[customer] < 0:
            found.fail([customer], f"No link could be worked out. From {towers[0]}: {reason(links[0])}")
        else:
            found.note([customer], f"Not compared: {_some_of(towers)}. From {towers[0]}: {reason(links[0])}")
    worst_first = sorted(by_tower, key=lambda tower: -len(by_tower[tower]))
    for tower in worst_first[:_MOST_NAMED]:
        links = by_tower[tower]
        whom = pairs.rx.title(pairs.rx_rows[links[0]]) if len(links) == 1 else f"{len(links):,} customers"
        found.doubts.append(f"{pairs.tx.title(tower)} could not be compared for {whom}. {reason(links[0])}")
    if rest := [names[tower] for tower in worst_first[_MOST_NAMED:]]:
        found.doubts.append(f"Nor could {_some_of(rest)} for some: see the column 'warnings'.")


def _note_gaps_in_budgets(found: Findings, pairs: Pairs, links: Links, ranking: Ranking) -> None:
    for name, customers, otherwise in (
        ("tx_power_dbm", ranking.lacks_some_power, "total loss"),
        ("sensitivity_dbm", ranking.lacks_some_sensitivity, "level"),
    ):
        if customers.any():
            row = INPUTS[name]
            towers = np.unique(pairs.tx_rows[np.isnan(links.radio[name]) & customers[pairs.rx_rows]])
            found.doubt(
                np.flatnonzero(customers),
                f"There is no {row.quantity} for {_some_of([pairs.tx.names[each] for each in towers])}, so a "
                f"tower that is known to close the link comes first, and the others go by {otherwise}: fill "
                f"it in, or set `{name}`.",
            )


def note_better_than_before(found: Findings, customers: Sites, columns: Columns) -> None:
    """A layer of customers records no options, so a second run can lose a loss or the weather unnoticed."""
    stored, changes = customers.table.results, []
    if "margin_db" in stored and "margin_db" in columns:
        before_db = customers.reader().stored_numbers(stored["margin_db"])
        if count := int((columns["margin_db"] - before_db > _NOTICEABLE_DB).sum()):
            changes.append(f"the margin is higher for {count:,} of them")
    if "gas_loss_db" in stored and "gas_loss_db" not in columns:
        changes.append("the weather is left out")
    if changes:
        found.doubts.append(
            f"Compared with the results that the customers had, {listed(changes)}. The options of that run "
            "are not kept: give them again if they still apply."
        )


def note_out_of_reach(found: Findings, pairs: Pairs, rows: IntArray, within_m: float) -> None:
    towers, places = pairs.tx, pairs.rx.positions[rows]
    directions = unit_vectors(places[:, 1], places[:, 0])
    nearest, least_chord = np.zeros(len(rows), dtype=int), np.full(len(rows), np.inf)
    for tower in towers.rows.tolist():
        chord = np.linalg.norm(directions - unit_vectors(*towers.positions[tower, ::-1]), axis=1)
        nearest[chord < least_chord] = tower
        least_chord = np.minimum(chord, least_chord)
    distances_m = Routes.between(*towers.positions[nearest].T, *places.T).distance_m
    for row, tower, distance_m in zip(rows, nearest, distances_m, strict=True):
        found.fail(
            [row],
            f"No tower is within {format_length(within_m)}: the nearest, {towers.names[tower]}, is "
            f"{format_length(distance_m)} away.",
        )
