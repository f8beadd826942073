"""Errors and warnings for customers that have no tower, or may not have the best one."""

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

_MAX_NAMED = 5
_NOTICEABLE_DB = 0.5


def customer_findings(pairs: Pairs, links: Links, pair_results: Columns, ranking: Ranking) -> Findings:
    """Return the errors and warnings by customer. `pair_results` has the results of every pair."""
    found = Findings(
        errors=dict(pairs.rx.found.errors), warnings=[*pairs.tx.found.warnings, *pairs.tx.left_out()]
    )
    _note_positions(found, pairs.rx)
    _note_beyond_radius(found, pairs, ranking)
    _note_failures(found, pairs, pair_results, ranking)
    _note_gaps_in_budgets(found, pairs, links, ranking)
    return found


def _short_list(names: list[str]) -> str:
    rest = len(names) - _MAX_NAMED
    return listed([*names[:_MAX_NAMED], f"{rest:,} more"] if rest > 0 else names)


def _note_positions(found: Findings, customers: Sites) -> None:
    found.row_warnings |= customers.found.row_warnings
    found.warnings += customers.found.warnings


def _note_beyond_radius(found: Findings, pairs: Pairs, ranking: Ranking) -> None:
    """Warn, but exclude nobody: a tower's radius may be its range, or only the size of its map."""
    reader = pairs.tx.reader()
    if column := reader.layout.fields.get("radius_m"):
        best = pairs[ranking.best[ranking.best >= 0]]
        found.warn(
            best.rx_rows[best.distance_m > radii_in_m(reader, column)[best.tx_rows]],
            f"A customer's best tower is farther away than its '{column.name}', which is used only for "
            "maps. If that is the tower's maximum range, reduce `within_m`.",
        )


def _note_failures(found: Findings, pairs: Pairs, pair_results: Columns, ranking: Ranking) -> None:
    """Report every link that has no result, because it might have been the best one."""
    failed = np.flatnonzero(np.isnan(pair_results["total_loss_db"]))
    failed = failed[np.argsort(pairs.distance_m[failed], kind="stable")]
    names, by_customer, by_tower = pairs.tx.names, dict[int, list[int]](), dict[int, list[int]]()

    def reason(link: int) -> str:
        no_loss = f"The method {pair_results['method'][link]} cannot compute the loss. Choose another method."
        return str(pair_results["error"][link] or no_loss)

    for link, tower, customer in np.column_stack(
        [failed, pairs.tx_rows[failed], pairs.rx_rows[failed]]
    ).tolist():
        by_customer.setdefault(customer, []).append(link)
        if ranking.best[customer] >= 0:
            by_tower.setdefault(tower, []).append(link)
    for customer, links in by_customer.items():
        towers = [names[tower] for tower in pairs.tx_rows[links]]
        if ranking.best[customer] < 0:
            found.fail([customer], f"No link could be computed. From {towers[0]}: {reason(links[0])}")
        else:
            found.note(
                [customer], f"Not compared: {_short_list(towers)}. From {towers[0]}: {reason(links[0])}"
            )
    worst_first = sorted(by_tower, key=lambda tower: -len(by_tower[tower]))
    for tower in worst_first[:_MAX_NAMED]:
        links = by_tower[tower]
        affected = pairs.rx.title(pairs.rx_rows[links[0]]) if len(links) == 1 else f"{len(links):,} customers"
        found.warnings.append(
            f"{pairs.tx.title(tower)} could not be compared for {affected}. {reason(links[0])}"
        )
    if rest := [names[tower] for tower in worst_first[_MAX_NAMED:]]:
        found.warnings.append(
            f"{_short_list(rest)} also could not be compared for some customers. See the column 'warnings'."
        )


def _note_gaps_in_budgets(found: Findings, pairs: Pairs, links: Links, ranking: Ranking) -> None:
    for name, customers, otherwise in (
        ("tx_power_dbm", ranking.lacks_some_power, "total loss"),
        ("sensitivity_dbm", ranking.lacks_some_sensitivity, "received signal level"),
    ):
        if customers.any():
            row = INPUTS[name]
            towers = np.unique(pairs.tx_rows[np.isnan(links.radio[name]) & customers[pairs.rx_rows]])
            found.warn(
                np.flatnonzero(customers),
                f"There is no {row.quantity} for {_short_list([pairs.tx.names[each] for each in towers])}. "
                "Towers with a positive fade margin are ranked first, and the others are ranked by "
                f"{otherwise}. Fill in the missing values, or set `{name}`.",
            )


def warn_if_better_than_stored(found: Findings, customers: Sites, columns: Columns) -> None:
    """Warn if the results are better than those stored in the layer.

    A layer of customers records no options, so a second run could omit a loss or the fading unnoticed.
    """
    stored, changes = customers.table.results, []
    if "margin_db" in stored and "margin_db" in columns:
        before_db = customers.reader().stored_numbers(stored["margin_db"])
        if count := int((columns["margin_db"] - before_db > _NOTICEABLE_DB).sum()):
            changes.append(f"the fade margin is higher for {count:,} of the customers")
    if "gas_loss_db" in stored and "gas_loss_db" not in columns:
        changes.append("fading is no longer included")
    if changes:
        found.warnings.append(
            f"Compared with the stored results, {listed(changes)}. The options of the earlier run are not "
            "stored. Give them again if they still apply."
        )


def fail_out_of_reach(found: Findings, pairs: Pairs, rows: IntArray, within_m: float) -> None:
    towers, positions = pairs.tx, pairs.rx.positions[rows]
    directions = unit_vectors(positions[:, 1], positions[:, 0])
    nearest, shortest_chord = np.zeros(len(rows), dtype=int), np.full(len(rows), np.inf)
    for tower in towers.rows.tolist():
        chord = np.linalg.norm(directions - unit_vectors(*towers.positions[tower, ::-1]), axis=1)
        nearest[chord < shortest_chord] = tower
        shortest_chord = np.minimum(chord, shortest_chord)
    distances_m = Routes.between(*towers.positions[nearest].T, *positions.T).distance_m
    for row, tower, distance_m in zip(rows, nearest, distances_m, strict=True):
        found.fail(
            [row],
            f"No tower is within {format_length(within_m)}. The nearest, {towers.names[tower]}, is "
            f"{format_length(distance_m)} away.",
        )
