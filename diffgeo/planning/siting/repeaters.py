"""The repeaters that join the most nodes to the largest island of a mesh."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...arrays import FloatArray, IntArray
from ...errors import FileError
from ...inputs.sites import Sites, links_between
from ...inputs.tables.end_columns import PositionColumns
from ...inputs.tables.user_table import Shapes, UserTable
from ...links.peers import Peers
from ...progress import Progress
from ...terrain.site import Site
from .goal import Backbone, Goal, Origin
from .network import Network
from .new_sites import REPEATER_STEM, NewSites, new_names, with_cells
from .peer_links import PeerLinks


class IslandGoal(Goal):
    """The islands other than the largest. The weight of each is its number of nodes."""

    backbone: Backbone
    targets_relay = True

    def __init__(self, network: Network, links: PeerLinks) -> None:
        peers, self._islands = network.peers, network.islands
        self._rows, self.within_m = np.flatnonzero(self._islands > 1), links.within_m
        self.weights = np.bincount(self._islands[self._rows] - 2).astype(float)
        self.positions = peers.sites.positions[self._rows]
        peers_of = partial(Peers, options=peers.options, dem=links.runner.dem)
        self.backbone = Backbone(peers, np.flatnonzero(self._islands == 1), links, peers_of)

    def serves(self, sites: Sites, rows: IntArray, progress: Progress) -> tuple[IntArray, IntArray]:
        backbone = self.backbone
        nodes, own = backbone.links.served(
            backbone.peers, self._rows, backbone.peers_of(sites), rows, progress
        )
        return own, self._islands[nodes] - 2

    def origins(self, new_site: Sites) -> Iterator[tuple[int, Origin]]:
        backbone = self.backbone
        origins = backbone.origins(backbone.peers, self._rows, backbone.peers_of(new_site).given_at(0))
        return zip((self._islands[self._rows] - 2).tolist(), origins, strict=True)


def _with_points(table: UserTable, positions: FloatArray, added: FloatArray) -> UserTable:
    """Return a table with empty rows for the `added` points. Its own rows are at `positions`."""
    points, count = np.vstack([positions, added]), table.count + len(added)
    shapes = Shapes(np.hstack([points, points]), ~np.isnan(points[:, 0]) * 1, np.zeros(count, bool), "WGS 84")
    if table.shapes:
        shapes.crs_name, shapes.errors = table.shapes.crs_name, table.shapes.errors
    longer = {name: [*table.cells(name), *[None] * len(added)] for name in table.names}
    return replace(table, count=count, cells=longer.__getitem__, shapes=shapes, _texts={}, _numbers={})


def with_repeaters(
    nodes: Sites, table: UserTable, new: NewSites, sites: Sites, chosen: list[int]
) -> UserTable:
    """Return the nodes' table with a row for each chosen site, in the nodes' own columns and units."""
    rows, positions = range(table.count, table.count + len(chosen)), sites.positions[chosen]
    resolved = links_between({sites: np.array(chosen)}, new.params).resolved
    cells: dict[str, dict[int, Any]] = new.cells(nodes, resolved, rows)
    names = new_names(REPEATER_STEM, len(chosen), nodes.own_names)
    names = [sites.own_names[row] or name for row, name in zip(chosen, names, strict=True)]
    cells[nodes.name_column or "name"] = dict(zip(rows, names, strict=True))
    columns = PositionColumns(nodes.table, "tx")
    for row, (lat, lon) in zip(rows, positions.tolist(), strict=True) if columns.ends else ():
        # Columns of eastings stay empty. The point has the position.
        with suppress(FileError):
            for name, cell in columns.cells("tx", Site(lat=lat, lon=lon)).items():
                is_text = isinstance(cell, float) and nodes.reader().has_decimal_commas
                cells.setdefault(name, {})[row] = str(cell).replace(".", ",") if is_text else cell
    return with_cells(_with_points(table, nodes.positions, positions), cells)
