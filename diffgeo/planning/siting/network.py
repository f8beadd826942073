"""The links, islands and critical nodes of a mesh."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ...arrays import IntArray
from ...errors import InputError, LimitError
from ...inputs.transmitters import left_out
from ...limits import MAX_PAIRS, MIN_PATH_M
from ...links.evaluate import Columns
from ...links.pairs import Pairs
from ...links.peers import SAME_BAND, Peers
from ...progress import Progress
from ..ranking import is_served
from .graph import Connectivity, connectivity
from .peer_links import PeerLinks

# Only the first kind joins two nodes.
LINK_KINDS = TWO_WAY, MARGINAL, ONE_WAY = ("two-way", "marginal", "one-way")


def link_kinds(results: Columns) -> IntArray:
    """Return each link's index in LINK_KINDS, or -1 if its signal is below the sensitivity at both ends."""
    is_heard = np.array([results["margin_db"], results["return_margin_db"]]) >= 0
    return np.select([is_served(results), is_heard.all(axis=0), is_heard.any(axis=0)], range(3), -1)


class Network(NamedTuple):
    """The links of some nodes that work in at least one direction, and the graph of the two-way links."""

    peers: Peers
    pairs: Pairs
    kinds: IntArray
    # For the usable nodes, in the order of `peers.rows`.
    graph: Connectivity
    warnings: list[str]

    @property
    def islands(self) -> IntArray:
        """The island of each row of the table, or 0 for a node that is left out."""
        islands = np.zeros(len(self.peers.sites), int)
        islands[self.peers.rows] = self.graph.island
        return islands


def graph_of(rows: IntArray, pairs: Pairs) -> Connectivity:
    """Return the graph of some nodes, with those of the pairs that are among them."""
    own = pairs[np.isin(pairs.tx_rows, rows) & np.isin(pairs.rx_rows, rows)]
    return connectivity(len(rows), rows.searchsorted(own.tx_rows), rows.searchsorted(own.rx_rows))


def _pairs_in_range(peers: Peers, within_m: float) -> tuple[Pairs, list[str]]:
    """Return each pair of nodes in range, and warnings about the pairs that cannot have a link."""
    sites = peers.sites
    try:
        pairs = Pairs.within(sites, sites, within_m, peers.rows, peers.rows)
    except LimitError:
        raise LimitError(
            f"The nodes make more than {MAX_PAIRS // 2:,} pairs. Reduce `within_m`, or split the layer by "
            "region."
        ) from None
    pairs, warnings = pairs[pairs.tx_rows < pairs.rx_rows], []
    is_together = pairs.distance_m < MIN_PATH_M
    for rows, reason in (
        (is_together, "are at the same position"),
        (
            ~peers.can_link(pairs, peers) & ~is_together,
            f"have frequencies that differ by more than {100 * SAME_BAND:g} %",
        ),
    ):
        if len(odd := pairs[rows]):
            first = f"{sites.title(int(odd.tx_rows[0]))} and {sites.title(int(odd.rx_rows[0]))}"
            who = first if len(odd) == 1 else f"{len(odd):,} pairs of nodes, such as {first},"
            warnings.append(f"{who} {reason}, so they have no link to each other.")
    return pairs, warnings


def network_of(peers: Peers, links: PeerLinks, progress: Progress) -> Network:
    """Compute the link between each pair of nodes in range."""
    sites, errors = peers.sites, peers.found.errors
    if not len(peers.rows):
        raise InputError(f"No node can be used. {sites.title(min(errors))}: {errors[min(errors)]}")
    pairs, warnings = _pairs_in_range(peers, links.within_m)
    warnings[:0] = [
        *peers.found.warnings,
        *left_out([(sites.title(row), errors[row]) for row in sorted(errors)]),
    ]
    kept, kinds, failures = [pairs[np.empty(0, int)]], [np.empty(0, int)], Counter[str]()
    for some, results in links.computed(peers, peers.rows, peers, peers.rows, progress):
        own = link_kinds(results)
        kept.append(some[own >= 0])
        kinds.append(own[own >= 0])
        no_loss = np.isnan(results["total_loss_db"])
        failures.update(
            each or "The method gives no loss. Choose another method." for each in results["error"][no_loss]
        )
    if failures:
        warnings.append(
            f"{failures.total():,} of the links could not be computed, and do not count. "
            f"{failures.most_common(1)[0][0]}"
        )
    pairs, kind = Pairs.joined(kept), np.concatenate(kinds)
    return Network(peers, pairs, kind, graph_of(peers.rows, pairs[kind == 0]), warnings)
