"""What a search for new sites tries to reach, and the real links of the sites that it has tried."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray
from ...errors import LimitError
from ...inputs.parameters.link_parameters import LinkParameters
from ...inputs.sites import Sites
from ...limits import MAX_SEARCH_TABLE
from ...links.peers import Peers, facing
from ...progress import Progress, part_of
from ...terrain.site import Site
from .peer_links import PeerLinks
from .selection import Problem


class Origin(NamedTuple):
    """The centre of a sweep. Its parameters are those of a link from there to a new site."""

    site: Site
    params: LinkParameters
    within_m: float


@dataclass(frozen=True)
class Backbone:
    """The sites to which each new site needs a chain of served links."""

    peers: Peers
    rows: IntArray
    links: PeerLinks
    # Returns new sites with the radios that they use for these links.
    peers_of: Callable[[Sites], Peers]

    def origins(self, peers: Peers, rows: IntArray, new_site: dict[str, Any]) -> Iterator[Origin]:
        """Yield a sweep from each of some sites, to a new site with these inputs."""
        for row in rows.tolist():
            yield Origin(peers.sites.site(row), facing(peers.given_at(row), new_site), self.links.within_m)


class Goal(ABC):
    """The targets that new sites should serve: customers, or the islands of a mesh."""

    weights: FloatArray
    within_m: float
    # The latitudes and longitudes of the customers or nodes that make up the targets.
    positions: FloatArray
    backbone: Backbone | None = None
    # Whether a served target passes the connection on, as an island does.
    targets_relay = False

    @abstractmethod
    def serves(self, sites: Sites, rows: IntArray, progress: Progress) -> tuple[IntArray, IntArray]:
        """Return the site's row and the target of each served link from some of these sites."""

    @abstractmethod
    def origins(self, new_site: Sites) -> Iterator[tuple[int, Origin]]:
        """Yield the sweeps of the targets, for a new site like the first of `new_site`."""


class TriedSites:
    """The real links of the sites tried so far. Each array has a row for each row of `sites`."""

    sites: Sites
    peers: Peers

    def __init__(self, goal: Goal, count: int) -> None:
        self._goal, self._needs_pairs = goal, count > 1
        self.serves = np.zeros((0, len(goal.weights)), bool)
        self._is_rooted, self._is_linked = np.zeros(0, bool), np.zeros((0, 0), bool)
        # Each served link to the backbone, as the row of the backbone's site and that of the new site.
        self.root_links = np.empty((2, 0), int)
        self.rows = np.empty(0, int)

    def add(self, sites: Sites, rows: IntArray, progress: Progress) -> None:
        """Compute the links of some more rows. The earlier rows must be the first rows of `sites`."""
        goal, backbone, more = self._goal, self._goal.backbone, len(sites) - len(self.serves)
        size = len(sites) * (len(goal.weights) + (len(sites) if backbone else 0))
        if size > MAX_SEARCH_TABLE:
            raise LimitError(
                f"{len(sites):,} candidates make {size:,} possible links, which exceeds the limit of "
                f"{MAX_SEARCH_TABLE:,}. Give fewer `candidates`, or leave them out to search the terrain."
            )
        self.sites, self.rows = sites, np.append(self.rows, rows)
        self.serves = np.pad(self.serves, ((0, more), (0, 0)))
        self.serves[goal.serves(sites, rows, part_of(progress, 0, 0.5 if backbone else 1))] = True
        if backbone is None:
            return
        self.peers = peers = backbone.peers_of(sites)
        self._is_rooted, self._is_linked = (
            np.pad(self._is_rooted, (0, more)),
            np.pad(self._is_linked, (0, more)),
        )
        found = backbone.links.served(backbone.peers, backbone.rows, peers, rows, part_of(progress, 0.5, 0.6))
        self._is_rooted[found[1]], self.root_links = True, np.hstack([self.root_links, found])
        if self._needs_pairs:
            first, second = backbone.links.served(peers, self.rows, peers, rows, part_of(progress, 0.6, 1))
            self._is_linked[first, second] = self._is_linked[second, first] = True

    @property
    def problem(self) -> Problem:
        goal = self._goal
        if goal.backbone is None:
            return Problem(self.serves, goal.weights)
        is_linked: BoolArray = self._is_linked.copy()
        for servers in map(np.flatnonzero, self.serves.T) if goal.targets_relay else ():
            is_linked[np.ix_(servers, servers)] = True
        return Problem(self.serves, goal.weights, self._is_rooted, is_linked)
