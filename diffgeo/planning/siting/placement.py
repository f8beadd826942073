"""The choice of new towers for customers, on plain arrays. The command and the plugin share this."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...argument_types import explains_wrong_types
from ...display import ShownAsHtml, short_repr
from ...errors import InputError
from ...files.atomic import PathLike
from ...files.tables import unique_name
from ...inputs import name_column_in
from ...inputs.demand import Demand
from ...inputs.parameters.link_parameters import LinkParameters
from ...inputs.sites import Sites
from ...inputs.tables.column_overrides import with_own_overrides
from ...inputs.tables.user_table import UserTable
from ...links.peers import SAME_BAND
from ...links.runner import Runner
from ...maps.loss_map import LossMap
from ...progress import Progress, part_of, quiet
from ...propagation.budget import NO_RAIN_RATE_TEXT, rain_matters
from ...terrain.site import Site
from ...units import format_length
from .backhaul import backbone_of, backhaul_links
from .customer_goal import CustomerGoal, counted_warnings
from .new_sites import TOWER_STEM, NewSites, new_names, with_cells, without_transmitter
from .peer_links import LinkRows, PeerLinks
from .search import (
    NO_ALLOWED_SITE,
    SearchOptions,
    SearchResult,
    SiteTable,
    check_search,
    check_targets,
    search,
)
from .site_rows import SiteRows, without_site_results

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class SiteMap(LossMap):
    """A map of what one new tower in each cell would add to the existing towers, from `place_sites`.

    Attributes
    ----------
    bands : mapping of str to numpy.ndarray
        `newly_served` has the number or the weight of the customers. With a backhaul, `has_backhaul` is 1
        where a tower would have a served link to an existing tower. A cell where no site may be is NaN.
    grid : MapGrid
        The size, position and CRS of the map's grid.
    dem : Dem
        The terrain that the map was computed with.
    warnings : list of str
        Warnings about the map.
    parameters : mapping
        The inputs of the search, which `write` stores as raster tags.
    sites : list of Site
        The existing towers, followed by the chosen sites. The name of a chosen site is its rank.
    """

    sites: list[Site]

    @explains_wrong_types
    def band_name(self, band: str | None = None) -> str:
        """Return the name of the band to use.

        Parameters
        ----------
        band : str, optional
            The name of a band. The default is `newly_served`.

        Returns
        -------
        str
            The name of the band.

        Raises
        ------
        InputError
            If the map has no such band.
        """
        return super().band_name(band or "newly_served")

    @property
    def marks(self) -> list[tuple[Site, str]]:
        """The sites to mark on a plot, with their labels."""
        return [(each, each.name) for each in self.sites if self.grid.holds(each)]

    @property
    def heading(self) -> tuple[str, str]:
        """The title and subtitle of the map's plot."""
        return "What a new tower in each cell would add", self.parameters["new_site"]


@dataclass(frozen=True, eq=False, repr=False)
class Placement(ShownAsHtml):
    """The new sites that `place_sites` has chosen, and what they serve.

    Each figure is a number of customers, or the sum of their weights.

    Attributes
    ----------
    already_served : float
        What the existing towers serve.
    newly_served : list of float
        What each new site adds to the existing towers and to the sites before it.
    total : float
        The figure for all customers.
    weight : str
        The column of weights, or an empty text if each customer counts as 1.
    map : SiteMap or None
        What a tower in each cell would add. None for a list of candidates without `with_map`.
    inputs : dict of str
        Each input in words, with its source.
    warnings : list of str
        Warnings about the inputs and the links.
    count : int
        The largest number of sites that was asked for.
    site_rows, link_rows, names, source
        The data from which `sites` and `links` are made.
    """

    already_served: float
    newly_served: list[float]
    total: float
    weight: str
    map: SiteMap | None
    inputs: dict[str, str]
    warnings: list[str]
    count: int
    site_rows: SiteRows
    link_rows: LinkRows | None
    names: list[str]
    source: Any = field(default=None)

    def __repr__(self) -> str:
        return short_repr(
            self,
            sites=len(self.newly_served),
            served=self.served,
            total=self.total,
            warnings=len(self.warnings) or None,
        )

    @property
    def served(self) -> float:
        """What the existing towers and all new sites serve together."""
        return self.already_served + sum(self.newly_served)

    @cached_property
    def sites(self) -> "GeoDataFrame":
        """The new sites in order of rank, with their radios. `qualify` and `coverage` take this layer."""
        from ...present import sites_frame

        return sites_frame(self.site_rows, self.source)

    @cached_property
    def links(self) -> "GeoDataFrame | None":
        """The backhaul link of each new site, with every result field. None without a backhaul."""
        from ...present import links_frame

        return None if self.link_rows is None else links_frame(self.link_rows)

    @explains_wrong_types
    def plot(self, path: PathLike | None = None, *, ax: "Axes | None" = None) -> "Figure":
        """Plot what is served against the number of new towers, beside the map if there is one.

        Parameters
        ----------
        path : str or Path, optional
            Also save the figure in this `.png`, `.svg` or `.pdf` file.
        ax : matplotlib.axes.Axes, optional
            Draw only the curve on these axes, with no heading or warnings.

        Returns
        -------
        matplotlib.figure.Figure
            The new figure, or the figure of `ax`.
        """
        from ...present import Plotter

        return Plotter(path, ax, None, "", "").placement(self)


@dataclass(frozen=True)
class Backhaul:
    """The longest backhaul link, and the name of a radio in the catalogue for both of its ends."""

    within_m: float | None = None
    radio: str | None = None


def place_in_tables(
    demand: Demand,
    existing: SiteTable | None,
    params: LinkParameters,
    within_m: float,
    options: SearchOptions,
    runner: Runner,
    *,
    backhaul: Backhaul | None = None,
    with_map: bool = False,
    fills_existing: bool = True,
    progress: Progress = quiet,
) -> Placement:
    """Choose new towers. See `place_sites` for the arguments.

    Without `fills_existing`, the frequency and the transmitter's values in `params` are for new sites only.
    """
    backhaul_m = within_m if backhaul is None or backhaul.within_m is None else backhaul.within_m
    check_search(options.count, "count", within_m, backhaul_m)
    check_targets(
        demand.table.count,
        "customers",
        "Merge neighbours into one point with a `weight`, or sum a raster into larger cells, as gdalwarp "
        "does with '-r sum'.",
    )
    if backhaul and not (existing and existing.table.count):
        raise InputError(
            "A backhaul starts at a site that is already connected. Give such sites with `existing`."
        )
    towers, customers, options = _read(demand, existing, options)
    candidates = options.candidates
    listed = (
        Sites(candidates.table, "tx", "Candidate", demand.table, candidates.folder) if candidates else None
    )
    new = NewSites(params, towers, demand.table, "Candidate" if candidates else "New site")
    goal = CustomerGoal(demand, customers, params, within_m, runner)
    sample = (
        new.sites_in(*candidates) if candidates else new.sites_at(customers.positions[customers.rows[:1]])
    )
    goal.check_budget(sample)
    inputs = _inputs(goal, towers, listed, within_m) | new.inputs | options.limits.inputs
    of_towers = params if fills_existing else without_transmitter(params)
    if towers:
        goal.leave_to(towers, of_towers, part_of(progress, 0, 0.05))
    for_cells = NewSites(new.params, listed, demand.table, "New site") if candidates else new
    if backhaul and towers:
        links = PeerLinks(runner, backhaul_m)
        goal.backbone, of_backhaul, warnings = backbone_of(
            towers, customers, of_towers, for_cells.params, links, backhaul.radio
        )
        inputs |= {"backhaul": f"up to {format_length(backhaul_m)}, with {of_backhaul}"}
        goal.found.warnings += warnings
    found = search(
        goal,
        new,
        options,
        runner,
        part_of(progress, 0.05, 0.98),
        for_cells if with_map or not candidates else None,
    )
    if found.chosen:
        goal.report_on(found.tried.sites, np.array(found.chosen), part_of(progress, 0.98, 1))
    placement = _placement(goal, demand, towers, options, found, for_cells)
    hints = [] if found.chosen else _why_none(goal, for_cells.params, found)
    # Options that also apply to the towers are given again later, so they need no column.
    hints += new.warnings_for_appending() if found.chosen and not fills_existing else []
    progress(1.0)
    return replace(
        placement,
        inputs=inputs | goal.found.inputs | runner.dem.inputs,
        warnings=list(dict.fromkeys([*hints, *goal.warnings, *found.warnings, *placement.warnings])),
    )


def _read(
    demand: Demand, existing: SiteTable | None, options: SearchOptions
) -> tuple[Sites | None, Sites, SearchOptions]:
    """Return the towers, the customers, and the options with the candidates that remain to be read."""
    given = [each and without_site_results(each.table) for each in (existing, options.candidates)]
    towers, candidates = (
        own and with_own_overrides(own, other) for own, other in zip(given, given[::-1], strict=True)
    )
    names = dict.fromkeys(name for each in given if each for name in each.own_names)
    customers = Sites(demand.table, "rx", "Customer", UserTable(list(names), 0, lambda _: ()))
    if options.candidates and candidates:
        options = replace(options, candidates=options.candidates._replace(table=candidates))
    if not (existing and towers and towers.count):
        return None, customers, options
    return Sites(towers, "tx", "Tower", demand.table, existing.folder), customers, options


def _inputs(
    goal: CustomerGoal, towers: Sites | None, listed: Sites | None, within_m: float
) -> dict[str, str]:
    layers = {"customers": goal.customers, "existing towers": towers, "candidates": listed}
    inputs = {name: f"{len(each):,}, from {each.origin}" for name, each in layers.items() if each}
    return (
        inputs
        | ({} if listed else {"candidates": "every cell of the terrain"})
        | {"range": format_length(within_m)}
    )


def _why_none(goal: CustomerGoal, new: LinkParameters, found: SearchResult) -> list[str]:
    """Return the likely reason why no site helps."""
    if not len(goal.weights):
        return []
    if not found.has_allowed_site:
        return [NO_ALLOWED_SITE]
    if found.tried.serves.any():
        return [
            "Some sites would serve customers, but none has a served backhaul. Both ends of that link need "
            f"frequencies within {100 * SAME_BAND:g} % of each other. Check them, increase `count` to allow "
            "a chain, or set `backhaul_within_m` or `backhaul_radio`."
        ]
    if new.frequency_hz and not new.has_weather and rain_matters(new.frequency_hz, goal.within_m):
        return [NO_RAIN_RATE_TEXT]
    return [
        f"No allowed site has a served link of up to {format_length(goal.within_m)} to any of the "
        f"{len(goal.weights):,} remaining customers. A marginal link does not count. Check the link budget, "
        "or increase `tx_height_m` or `within_m`."
    ]


def _placement(
    goal: CustomerGoal,
    demand: Demand,
    towers: Sites | None,
    options: SearchOptions,
    found: SearchResult,
    new: NewSites,
) -> Placement:
    chosen, tried, number = found.chosen, found.tried, float if demand.weight_column else int
    serves = tried.serves[chosen]
    is_new = serves & (np.cumsum(serves, axis=0) == 1)
    newly_served = [number(goal.weights[each].sum()) for each in is_new]
    before = number(demand.weights[goal.is_served].sum())
    # With no site to write, the layer still has the columns of one.
    sites = (
        tried.sites if len(tried.serves) else new.sites_at(goal.customers.positions[goal.customers.rows[:1]])
    )
    if options.candidates:
        names = [sites.names[row] for row in chosen]
    else:
        names = new_names(TOWER_STEM, len(chosen), towers.names if towers else [])
    table = sites.table
    if not sites.name_column:
        header = name_column_in([towers.name_column] if towers and towers.name_column else []) or "name"
        header = unique_name(header, table.names)
        table = with_cells(table, {header: dict(zip(chosen, names, strict=True))})
        table = replace(table, names=[header, *table.names[:-1]])
    results: dict[str, list[Any]] = {
        "rank": list(range(1, len(chosen) + 1)),
        "newly_served": newly_served,
        "total_served": (before + np.cumsum(newly_served)).tolist(),
    }
    links, warnings = None, []
    if goal.backbone:
        links, results["backhaul_site"] = backhaul_links(goal.backbone, tried, chosen, names)
        warnings = counted_warnings(links.results["warnings"], "the backhaul links")
    source = options.candidates.table if options.candidates else None
    rows = SiteRows.of(source, table, chosen, sites.positions[chosen], results)
    if not demand.weight_column:
        rows.columns |= {name: (int, results[name]) for name in ("newly_served", "total_served")}
    site_map = _map(goal, towers, found, rows, new, demand.weight_column)
    total = number(demand.weights.sum())
    return Placement(
        before,
        newly_served,
        total,
        demand.weight_column,
        site_map,
        {},
        [*warnings, *rows.warnings],
        options.count,
        rows,
        links,
        names,
    )


def _map(
    goal: CustomerGoal, towers: Sites | None, found: SearchResult, rows: SiteRows, new: NewSites, weight: str
) -> SiteMap | None:
    if found.cells is None:
        return None
    marked = (
        [(towers.positions[row], towers.own_names[row]) for row in towers.rows.tolist()] if towers else []
    )
    marked += [(each, str(rank)) for rank, each in enumerate(rows.positions, start=1)]
    sites = [Site(lat=float(lat), lon=float(lon), name=name) for (lat, lon), name in marked]
    tags = {"new_site": new.summary, "within_m": goal.within_m, "weight": weight}
    return SiteMap(found.cells.bands(found.tried), found.cells.grid, found.cells.dem, [], tags, sites)
