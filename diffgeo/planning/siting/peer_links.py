"""Computation of the links between towers, or between the nodes of a mesh."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...arrays import FloatArray, IntArray
from ...fields import ALL_FIELDS
from ...inputs.links import Links
from ...inputs.sites import Sites
from ...inputs.tables.ignored_at_sites import IGNORED_AT
from ...links.evaluate import Columns
from ...links.pairs import Pairs
from ...links.peers import Peers
from ...links.request import LinkRequest
from ...links.runner import Runner
from ...progress import Progress, part_of
from ..ranking import is_served

# The links of a slice are in memory together.
_PAIRS_AT_ONCE = 400_000


def in_slices(
    tx: Sites, tx_rows: IntArray, rx: Sites, rx_rows: IntArray, within_m: float, progress: Progress
) -> Iterator[tuple[Pairs, Progress]]:
    """Yield the pairs that are in range, for a few transmitters at a time, each slice with its progress."""
    count, at_once = len(tx_rows), _PAIRS_AT_ONCE // max(len(rx_rows), 1) + 1
    for start in range(0, count, at_once):
        progress(start / count)
        if len(pairs := Pairs.within(tx, rx, within_m, tx_rows[start : start + at_once], rx_rows)):
            yield pairs, part_of(progress, start / count, min((start + at_once) / count, 1))


class LinkRows(NamedTuple):
    """A layer of links. Each row of `ends` has tx_lat, tx_lon, rx_lat and rx_lon."""

    ends: FloatArray
    # Columns of text, such as the names of the two sites.
    labels: dict[str, list[Any]]
    results: Columns

    def some(self, rows: IntArray) -> "LinkRows":
        labels = {name: [values[row] for row in rows.tolist()] for name, values in self.labels.items()}
        return LinkRows(
            self.ends[rows], labels, {name: values[rows] for name, values in self.results.items()}
        )

    @classmethod
    def joined(cls, parts: list["LinkRows"]) -> "LinkRows":
        def whole(columns: list[dict[str, Any]]) -> dict[str, Any]:
            kinds = {name: np.asarray(values).dtype for own in columns for name, values in own.items()}
            return {
                name: np.concatenate(
                    [
                        own.get(name, np.full(len(part.ends), np.nan if kind.kind == "f" else None))
                        for own, part in zip(columns, parts, strict=True)
                    ]
                )
                for name, kind in kinds.items()
            }

        labels = whole(
            [{name: np.array(each, object) for name, each in part.labels.items()} for part in parts]
        )
        results = whole([each.results for each in parts])
        return cls(
            np.concatenate([each.ends for each in parts]),
            {name: values.tolist() for name, values in labels.items()},
            {name: results[name] for name in ALL_FIELDS if name in results},
        )


@dataclass(frozen=True)
class PeerLinks:
    """Computes links between sites of one kind, up to a length of `within_m`."""

    runner: Runner
    within_m: float

    def _analyze(self, links: Links, first: Peers, progress: Progress, headline_only: bool) -> Columns:
        options = replace(first.options, dem_error_m=0)
        request = LinkRequest.for_links(options, links.radio, links.settings, headline_only)
        return self.runner.analyze(links, request, progress)

    def computed(
        self, first: Peers, rows: IntArray, second: Peers, other_rows: IntArray, progress: Progress
    ) -> Iterator[tuple[Pairs, Columns]]:
        """Yield the links in range with their headline results. Within one table, each pair comes once."""
        rows, other_rows = np.intersect1d(rows, first.rows), np.intersect1d(other_rows, second.rows)
        for pairs, part in in_slices(first.sites, rows, second.sites, other_rows, self.within_m, progress):
            is_once = pairs.tx_rows < pairs.rx_rows if first is second else True
            if len(pairs := pairs[first.can_link(pairs, second) & is_once]):
                yield pairs, self._analyze(first.links(pairs, second), first, part, headline_only=True)

    def served(
        self, first: Peers, rows: IntArray, second: Peers, other_rows: IntArray, progress: Progress
    ) -> tuple[IntArray, IntArray]:
        """Return the rows of the two sites of each link that is served."""
        found = [np.empty((2, 0), int)]
        for pairs, results in self.computed(first, rows, second, other_rows, progress):
            found.append(np.array([pairs.tx_rows, pairs.rx_rows])[:, is_served(results)])
        first_rows, second_rows = np.hstack(found)
        return first_rows, second_rows

    def rows(
        self,
        first: Peers,
        second: Peers,
        pairs: Pairs,
        names: tuple[list[str], list[str]],
        progress: Progress,
    ) -> LinkRows:
        """Return some links with every field. They record their inputs, so they can be computed again."""
        labels: dict[str, list[Any]] = {}
        ends = zip(
            ("tx", "rx"),
            (first, second),
            (pairs.tx_rows.tolist(), pairs.rx_rows.tolist()),
            names,
            strict=True,
        )
        for end, peers, rows, own_names in ends:
            labels[f"{end}_name"] = [own_names[row] for row in rows]
            if peers.found.incomplete.intersection(rows):
                notes = {
                    row: peers.found.row_warnings.get(row, "A cell was ignored.")
                    for row in peers.found.incomplete
                }
                labels[IGNORED_AT[end]] = list(map(notes.get, rows))
        return LinkRows(
            pairs.ends,
            labels,
            self._analyze(first.links(pairs, second), first, progress, headline_only=False),
        )
