"""The analysis of a mesh, on plain arrays. The command and the plugin share this."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...argument_types import explains_wrong_types
from ...display import ShownAsHtml, short_repr
from ...errors import FileError, InputError
from ...files.atomic import PathLike
from ...inputs.parameters.link_parameters import QUANTITIES, LinkParameters
from ...inputs.sites import Sites
from ...inputs.tables.column_overrides import with_own_overrides
from ...inputs.tables.user_table import UserTable
from ...inputs.tables.withdrawn_sites import LEFT_OUT
from ...links.peers import Peers, for_all_nodes, without_receiver
from ...links.runner import Runner
from ...progress import Progress, part_of, quiet
from ...terrain.dem import Dem
from ...units import format_length
from .customer_goal import counted_warnings
from .network import LINK_KINDS, Network, graph_of, network_of
from .new_sites import NewSites
from .peer_links import LinkRows, PeerLinks
from .repeaters import IslandGoal, with_repeaters
from .search import NO_ALLOWED_SITE, SearchOptions, SiteTable, check_search, check_targets, search
from .site_rows import SiteRows, without_site_results

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The column of a mesh's links that has one of LINK_KINDS.
KIND_COLUMN = "mesh_link"


@dataclass(frozen=True, eq=False, repr=False)
class Mesh(ShownAsHtml):
    """The links, islands and critical nodes of a mesh, from `mesh`. They include any proposed repeaters.

    Attributes
    ----------
    island_sizes : list of int
        The number of nodes in each island, largest first.
    island_sizes_before : list of int
        The same, without the proposed repeaters.
    newly_joined : list of int
        For each proposed repeater in order of rank, the number of nodes that it joins to the largest island.
        It is 0 for a repeater that only extends a chain.
    inputs : dict of str
        Each input in words, with its source.
    warnings : list of str
        Warnings about the nodes and the links.
    dem : Dem
        The terrain.
    node_rows, link_rows, names, source
        The data from which `nodes` and `links` are made.
    """

    island_sizes: list[int]
    island_sizes_before: list[int]
    newly_joined: list[int]
    inputs: dict[str, str]
    warnings: list[str]
    dem: Dem
    node_rows: SiteRows
    link_rows: LinkRows
    names: list[str]
    source: Any = field(default=None)

    def __repr__(self) -> str:
        counts = {"nodes": len(self.node_rows), "islands": len(self.island_sizes)}
        return short_repr(
            self, **counts, repeaters=len(self.newly_joined) or None, warnings=len(self.warnings) or None
        )

    @cached_property
    def nodes(self) -> "GeoDataFrame":
        """The nodes with `island`, `neighbours` and `is_critical`, and then any repeaters with a `rank`."""
        from ...present import sites_frame

        return sites_frame(self.node_rows, self.source)

    @cached_property
    def links(self) -> "GeoDataFrame":
        """The links, with every result field. `mesh_link` is `two-way`, `marginal` or `one-way`."""
        from ...present import links_frame

        return links_frame(self.link_rows)

    @explains_wrong_types
    def plot(self, path: PathLike | None = None, *, ax: "Axes | None" = None) -> "Figure":
        """Plot the nodes and the links over a hillshade.

        Parameters
        ----------
        path : str or Path, optional
            Also save the figure in this `.png`, `.svg` or `.pdf` file.
        ax : matplotlib.axes.Axes, optional
            Draw on these axes, with no heading or warnings. Their coordinates are WGS 84 degrees.

        Returns
        -------
        matplotlib.figure.Figure
            The new figure, or the figure of `ax`.
        """
        from ...present import Plotter

        return Plotter(path, ax, None, "", self.dem.attribution).mesh(self)


def _sizes(islands: Any) -> list[int]:
    return [int(each) for each in np.bincount(islands)[1:]]


def _newly_joined(before: Network, after: Network) -> list[int]:
    """Return how many more of the original nodes the largest island has with each further repeater."""
    count, root = len(before.peers.sites), int(np.argmax(before.islands == 1))
    sizes = [_sizes(before.islands)[0]]
    for past in range(count + 1, len(after.peers.sites) + 1):
        rows = after.peers.rows[after.peers.rows < past]
        islands = graph_of(rows, after.pairs[after.kinds == 0]).island
        sizes.append(int(np.sum((islands == islands[rows.searchsorted(root)]) & (rows < count))))
    return [int(each) for each in np.diff(sizes)]


def _results(network: Network, newly_joined: list[int]) -> dict[str, list[Any]]:
    peers, count = network.peers, len(network.peers.sites)
    results: dict[str, list[Any]] = {}
    for name, values in network.graph._asdict().items():
        by_row = dict(zip(peers.rows.tolist(), values.tolist(), strict=True))
        results[name] = [by_row.get(row, False if name == "is_critical" else None) for row in range(count)]
    if newly_joined:
        blanks = [None] * (count - len(newly_joined))
        results |= {
            "rank": [*blanks, *range(1, len(newly_joined) + 1)],
            "newly_served": [*blanks, *newly_joined],
        }
    if peers.found.errors:
        results[LEFT_OUT] = list(map(peers.found.errors.get, range(count)))
    return results


def mesh_in_table(
    nodes: SiteTable,
    params: LinkParameters,
    within_m: float,
    runner: Runner,
    options: SearchOptions,
    *,
    repeater_height_m: float | None = None,
    progress: Progress = quiet,
) -> Mesh:
    """Analyze a mesh, and propose `options.count` repeaters. See `mesh` for the arguments."""
    if not nodes.table.count:
        raise FileError("The layer of nodes is empty. Add at least one point.")
    check_search(options.count or 1, "add", within_m)
    is_searched = options.count > 0
    if not is_searched and (options.candidates or options.limits.inputs or repeater_height_m is not None):
        raise InputError(
            "`candidates`, `area`, `avoid` and `repeater_height_m` are for new repeaters. Set `add` to their "
            "number."
        )
    check_targets(nodes.table.count, "nodes", "Split the layer by region.")
    if repeater_height_m is not None:
        replace(QUANTITIES["tx_height_m"], label="repeater's antenna height").check(repeater_height_m)
    candidates, for_all, links = options.candidates, for_all_nodes(params), PeerLinks(runner, within_m)
    source = table = with_own_overrides(
        without_site_results(nodes.table), candidates.table if candidates else None
    )

    def network_in(own: UserTable, start: float, end: float) -> Network:
        peers = Peers(Sites(own, "tx", "Node", own, nodes.folder), for_all, runner.dem)
        return network_of(peers, links, part_of(progress, start, end))

    before = network = network_in(source, 0, 0.1 if is_searched else 0.6)
    inputs, warnings = before.peers.inputs | {"range": format_length(within_m)}, []
    if is_searched and before.islands.max() > 1:
        height = {} if repeater_height_m is None else {"tx_height_m": repeater_height_m}
        of_repeater = LinkParameters.of(without_receiver(for_all.given)).with_values(**height)
        new = NewSites(of_repeater, before.peers.sites, source, "Repeater")
        if candidates:
            own = with_own_overrides(without_site_results(candidates.table), source)
            options = replace(options, candidates=candidates._replace(table=own))
        found = search(
            IslandGoal(before, links),
            new,
            options,
            runner,
            part_of(progress, 0.1, 0.8),
            None if candidates else new,
        )
        inputs, warnings = inputs | new.inputs | options.limits.inputs, found.warnings
        if found.chosen:
            table = with_repeaters(before.peers.sites, source, new, found.tried.sites, found.chosen)
            network = network_in(table, 0.8, 0.9)
        elif not found.has_allowed_site:
            warnings.insert(0, NO_ALLOWED_SITE)
        else:
            warnings.append(
                f"No allowed site, and no chain of up to {options.count} sites, joins another node to the "
                "largest island. Increase `add`, `repeater_height_m` or `within_m`."
            )
    peers, sites, newly_joined = network.peers, network.peers.sites, _newly_joined(before, network)
    link_rows = links.rows(
        peers,
        peers,
        network.pairs,
        (sites.names, sites.names),
        part_of(progress, 0.9 if is_searched else 0.6, 1),
    )
    link_rows.labels[KIND_COLUMN] = [LINK_KINDS[each] for each in network.kinds.tolist()]
    node_rows = SiteRows.of(
        source, table, range(len(sites)), sites.positions, _results(network, newly_joined)
    )
    if newly_joined:
        node_rows.columns["newly_served"] = int, node_rows.values("newly_served")
    of_links = counted_warnings(link_rows.results["warnings"], f"the {len(network.pairs):,} links")
    warnings = list(dict.fromkeys([*network.warnings, *warnings, *of_links, *node_rows.warnings]))
    progress(1.0)
    sizes = _sizes(network.islands), _sizes(before.islands)
    return Mesh(
        *sizes,
        newly_joined,
        inputs | runner.dem.inputs,
        warnings,
        runner.dem,
        node_rows,
        link_rows,
        sites.names,
    )
