"""The search of every cell of the terrain.

One sweep from each target scores all cells at once. The best cells are then tried with real links, and the
sites are chosen only from those.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray, run_starts
from ...errors import LimitError
from ...files.raster.interface import Window
from ...inputs.parameters.link_parameters import LinkParameters
from ...inputs.transmitters import Transmitter
from ...limits import MAX_FOOTPRINT_CELLS, MAX_SEARCH_CELLS
from ...links.runner import Runner
from ...maps.footprints import NOWHERE, Footprint, footprints
from ...maps.layout import MapGrid, check_size, clipped_grid
from ...maps.region import RunOptions
from ...progress import Progress, part_of, quiet
from ...propagation.methods import DEFAULT_METHOD, HORIZON_METHODS
from ...terrain.geodesic import Routes
from ...terrain.site import Site, wrap_lon
from ...terrain.tile_fetching import fetch_around_each
from ..site_limits import SiteLimits
from .goal import Goal, Origin, TriedSites
from .new_sites import NewSites
from .selection import best_sites, whole_weights

# At first, the best cell of each block of the grid is tried. Chains need blocks that are smaller than a hop.
_BLOCKS, _MOST_BLOCKS, _BLOCKS_PER_HOP = 300, 1500, 3
# Each later round tries about this many cells that could replace a chosen site, or be added.
_ROUNDS, _CELLS_PER_ROUND, _LEAST_PER_SITE = 4, 200, 4
# Every format stores positions with this many decimals exactly.
_DECIMALS = 6


@lru_cache(maxsize=64)
def _for_sweep(params: LinkParameters) -> LinkParameters:
    """Return parameters that can be swept. An antenna with no azimuth faces the new site."""
    method = params.method if params.method in HORIZON_METHODS else DEFAULT_METHOD
    is_aimed = params.has_antenna and params.azimuth_deg is not None
    return replace(params if is_aimed else params.without_antenna(), method=method, dem_error_m=0)


def _outermost(positions: FloatArray) -> FloatArray:
    """Return a few of the positions that have about the same bounding box in any CRS."""
    routes = Routes.between(*positions[0], *positions.T)
    turns_rad = np.radians(routes.azimuth_deg - np.arange(0, 360, 15)[:, None])
    return positions.take(np.unique([0, *(routes.distance_m * np.cos(turns_rad)).argmax(axis=1)]), axis=0)


class CellSearch:
    """A grid of the cells in range of the targets, and the cells that would serve each target."""

    def __init__(
        self,
        goal: Goal,
        new: NewSites,
        limits: SiteLimits,
        runner: Runner,
        count: int,
        resolution_m: float | None,
        crs: object,
    ) -> None:
        self._goal, self._new, self._limits, self._runner, self._count = goal, new, limits, runner, count
        self.dem = runner.dem
        self._template = new.sites_at(goal.positions[:1])
        self._roots = self._roots_in_reach()
        self._circles = [(goal.positions, goal.within_m)]
        if goal.backbone and len(self._roots):
            self._circles.append(
                (goal.backbone.peers.sites.positions[self._roots], goal.backbone.links.within_m)
            )
        self.grid = self._grid(resolution_m, crs)
        self._of_targets = [NOWHERE] * len(goal.weights)
        self._of_roots, self._of_sites = NOWHERE, dict[int, Footprint]()
        # NaN where no site may be.
        self.ground_m: FloatArray = np.full(self.grid.shape, np.nan, np.float32)
        # The flat index of each cell that was tried, in the order of the tried sites.
        self._tried_cells = np.empty(0, int)

    def _roots_in_reach(self) -> IntArray:
        """Return the backbone's sites from which a chain might be long enough to reach a target."""
        goal, backbone = self._goal, self._goal.backbone
        if backbone is None:
            return np.empty(0, int)
        to_targets_m, to_roots_m = (
            Routes.between(*goal.positions[0], *each.T).distance_m
            for each in (goal.positions, backbone.peers.sites.positions[backbone.rows])
        )
        reach_m = to_targets_m.max() + goal.within_m + self._count * backbone.links.within_m
        return np.asarray(backbone.rows[to_roots_m <= reach_m])

    def _grid(self, resolution_m: float | None, crs: object) -> MapGrid:
        goal, dem, area = self._goal, self.dem, self._limits.area
        circles = [
            (Site(lat=lat, lon=lon), radius_m)
            for own, radius_m in self._circles
            for lat, lon in _outermost(own).tolist()
        ]
        bounds = [] if dem.spec.copernicus else [dem.ground.outline()]
        grid = clipped_grid(dem, circles, [*bounds, *([area.corners()] if area else [])], resolution_m, crs)
        if not grid.width * grid.height:
            # The area is out of range. The map of the cells in range shows that none is allowed.
            grid = clipped_grid(dem, circles, bounds, resolution_m, crs)
        check_size(grid, MAX_SEARCH_CELLS, " for a search", "set `area`")
        if len(goal.weights):
            in_range = min(4 * goal.within_m**2 / grid.cell_sides_m.prod(), grid.width * grid.height)
            if (cells := in_range * len(goal.positions)) > MAX_FOOTPRINT_CELLS:
                coarser_m = np.sqrt(grid.cell_sides_m.prod() * cells / MAX_FOOTPRINT_CELLS) * 1.05
                raise LimitError(
                    f"{len(goal.positions):,} sweeps of {in_range:,.0f} cells each exceed the limit of "
                    f"{MAX_FOOTPRINT_CELLS:,} cells. Set `resolution_m` to {coarser_m:.0f}m or more, or "
                    "reduce `within_m`."
                )
        return grid

    def _footprints(self, origins: Iterable[Origin], progress: Progress) -> list[Footprint]:
        dem, step_m, workers, client = self._runner
        sites = [Transmitter(site, _for_sweep(params), within_m) for site, params, within_m in origins]
        return list(footprints(sites, self.grid, dem, step_m, RunOptions(progress, workers, client)))

    def _cells_in(self, some: Iterable[Footprint]) -> BoolArray:
        is_served = np.zeros(self.grid.shape, bool)
        for each in some:
            is_served[each.window.slices] |= each.cells
        return is_served

    def _union(self, some: Sequence[Footprint]) -> Footprint:
        return some[0] if len(some) == 1 else Footprint.of(self._cells_in(some), Window(0, 0, 0, 0))

    @property
    def has_allowed_cell(self) -> bool:
        return not np.isnan(self.ground_m).all()

    def sweep(self, progress: Progress) -> None:
        """Sweep from each target and from the backbone. Call this before any other method."""
        goal, backbone = self._goal, self._goal.backbone
        for positions, radius_m in self._circles:
            # Rounding moves a position by less than 1 km.
            fetch_around_each(self.dem, np.unique(positions.round(2), axis=0), radius_m + 1000)
        self.ground_m = self._limits.ground_m(self.dem, self.grid)
        if not self.has_allowed_cell or not len(goal.weights):
            return
        of_targets = list(goal.origins(self._template))
        origins = [origin for _, origin in of_targets]
        if backbone:
            self._new_peer = backbone.peers_of(self._template).given_at(0)
            origins += backbone.origins(backbone.peers, self._roots, self._new_peer)
        found, by_target = self._footprints(origins, progress), defaultdict(list)
        for (target, _), footprint in zip(of_targets, found, strict=False):
            by_target[target].append(footprint)
        for target, own in by_target.items():
            self._of_targets[target] = self._union(own)
        self._of_roots = self._union(found[len(of_targets) :])

    def gains(self, weights: FloatArray) -> FloatArray:
        """Return the weight that a site in each cell would serve."""
        gains = np.zeros(self.grid.shape)
        for target in np.flatnonzero(weights).tolist():
            footprint = self._of_targets[target]
            gains[footprint.window.slices] += footprint.cells * weights[target]
        return gains

    def bands(self, tried: TriedSites | None) -> dict[str, FloatArray]:
        """Return what a site in each cell would add, and whether it would have a link to the backbone."""
        bands = {"newly_served": self.gains(self._goal.weights)}
        if self._goal.backbone:
            bands["has_backhaul"] = self._cells_in([self._of_roots]).astype(float)
        if tried and len(self._tried_cells):
            problem = tried.problem
            bands["newly_served"].ravel()[self._tried_cells] = [
                problem.weights[each].sum() for each in problem.serves
            ]
            if problem.is_rooted is not None:
                bands["has_backhaul"].ravel()[self._tried_cells] = problem.is_rooted
        return {
            name: np.where(np.isnan(self.ground_m), np.nan, each).astype(np.float32)
            for name, each in bands.items()
        }

    def _best_cells(self, scores: FloatArray, count: int, least: float = 0) -> IntArray:
        """Return the untried cells with the highest scores above `least`. Higher ground wins a tie."""
        is_good = ((scores > least) & ~np.isnan(self.ground_m)).ravel()
        is_good[self._tried_cells] = False
        cells = np.flatnonzero(is_good)
        if len(cells) > count:
            own = scores.take(cells)
            cells = cells[own >= np.partition(own, -count)[-count]]
        return cells[np.lexsort((-self.ground_m.take(cells), -scores.take(cells)))[:count]]

    def _best_of_blocks(self, scores: FloatArray, among: BoolArray, side_m: float) -> IntArray:
        cells = np.flatnonzero(among & ~np.isnan(self.ground_m))
        across, down = np.ceil(side_m / self.grid.cell_sides_m).astype(int)
        block = cells // self.grid.width // down * self.grid.width + cells % self.grid.width // across
        order = np.lexsort((-self.ground_m.take(cells), -scores.take(cells), block))
        return cells[order[run_starts(block[order])]] if len(cells) else cells

    def _greedy_cells(self, gains: FloatArray, weights: FloatArray) -> list[int]:
        gains, left, cells = gains.copy(), np.flatnonzero(weights).tolist(), list[int]()
        while len(cells) < 2 * self._count and len(best := self._best_cells(gains, 1)):
            cells.append(int(best[0]))
            row, col = divmod(cells[-1], self.grid.width)
            served = {each for each in left if self._of_targets[each].has(row, col)}
            for target in served:
                footprint = self._of_targets[target]
                gains[footprint.window.slices] -= footprint.cells * weights[target]
            left = [each for each in left if each not in served]
        return cells

    def _first_cells(self, weights: FloatArray) -> IntArray:
        """Return good cells from all over the grid, and for chains also high ground that serves nothing."""
        gains, backbone = self.gains(weights), self._goal.backbone
        groups = [gains > 0]
        if not groups[0].any():
            return np.empty(0, int)
        if backbone:
            groups.append(self._cells_in([self._of_roots]))
        window = Footprint.of(np.any(groups, axis=0), Window(0, 0, 0, 0)).window
        area_m2 = window.width * window.height * self.grid.cell_sides_m.prod()
        side_m = np.sqrt(area_m2 / _BLOCKS)
        cells = [np.array(self._greedy_cells(gains, weights), int)]
        if backbone and self._count > 1:
            side_m = max(
                min(side_m, backbone.links.within_m / _BLOCKS_PER_HOP), np.sqrt(area_m2 / _MOST_BLOCKS)
            )
            between = np.zeros(self.grid.shape, bool)
            between[window.slices] = True
            cells.append(self._best_of_blocks(self.ground_m, between, side_m))
        return np.concatenate([*cells, *(self._best_of_blocks(gains, each, side_m) for each in groups)])

    def _better_cells(self, tried: TriedSites, chosen: list[int], weights: FloatArray) -> IntArray:
        """Return the cells that would add the most to the chosen sites, or in place of one of them."""
        backbone, serves = self._goal.backbone, tried.serves[chosen]
        if backbone:
            rows = np.array([each for each in chosen if each not in self._of_sites], int)
            found = self._footprints(backbone.origins(tried.peers, rows, self._new_peer), quiet)
            self._of_sites.update(zip(rows.tolist(), found, strict=True))
        servers, count = serves.sum(axis=0), max(_CELLS_PER_ROUND // (len(chosen) + 1), _LEAST_PER_SITE)
        of_unserved, cells = self.gains(weights * (servers == 0)), []
        for site, own in ((None, np.zeros(len(weights), bool)), *zip(chosen, serves, strict=True)):
            lost = weights * (own & (servers == 1))
            gains = of_unserved + self.gains(lost)
            if backbone:
                islands = np.flatnonzero(servers - own) if self._goal.targets_relay else ()
                others = [self._of_sites[each] for each in chosen if each != site]
                gains *= self._cells_in(
                    [self._of_roots, *others, *(self._of_targets[each] for each in islands)]
                )
            cells.append(self._best_cells(gains, count, lost.sum()))
        return np.concatenate(cells)

    def _try(self, tried: TriedSites, cells: IntArray, progress: Progress) -> bool:
        """Compute the links of the cells that are allowed. Return whether there were any."""
        cells = np.setdiff1d(cells, self._tried_cells)
        lat, lon = self._positions(cells).T
        is_allowed = self._limits.allow(self.dem, lon, lat)
        self.ground_m.ravel()[cells[~is_allowed]] = np.nan
        if is_allowed.any():
            first, self._tried_cells = len(self._tried_cells), np.append(self._tried_cells, cells[is_allowed])
            sites = self._new.sites_at(self._positions(self._tried_cells))
            tried.add(sites, np.arange(first, len(sites)), progress)
        return bool(is_allowed.any())

    def _positions(self, cells: IntArray) -> FloatArray:
        lon, lat = self.grid.lon_lat(cells)
        return np.column_stack([lat, list(map(wrap_lon, lon.tolist()))]).round(_DECIMALS)

    def choose(self, tried: TriedSites, progress: Progress) -> list[int]:
        """Try cells in several rounds, and return the chosen rows of `tried.sites` in order of rank."""
        weights, chosen = whole_weights(self._goal.weights), list[int]()
        ends = [0, *np.linspace(0.6, 1, _ROUNDS + 1).tolist()]
        for done in range(_ROUNDS + 1):
            part = part_of(progress, *ends[done : done + 2])
            cells = (
                self._better_cells(tried, chosen, weights)
                if len(self._tried_cells)
                else self._first_cells(weights)
            )
            if not len(cells):
                break
            if self._try(tried, cells, part_of(part, 0, 0.7)):
                chosen = best_sites(tried.problem, self._count, chosen, part_of(part, 0.7, 1))
        return chosen
