"""The search for new sites, in a list of candidates or on the whole terrain."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import FileError, InputError, LimitError
from ...inputs.tables.user_table import UserTable
from ...inputs.transmitters import left_out
from ...limits import MAX_NEW_SITES, MAX_PATH_M, MAX_SEARCH_TARGETS
from ...links.pairs import check_range
from ...links.runner import Runner
from ...progress import Progress, part_of
from ...terrain.tile_fetching import fetch_around_each
from ...units import format_length
from ..site_limits import SiteLimits
from .cell_search import CellSearch
from .goal import Goal, TriedSites
from .new_sites import NewSites
from .selection import best_sites

NO_ALLOWED_SITE = "No site is allowed. Each is in water, outside the DEM, outside `area` or inside `avoid`."


class SiteTable(NamedTuple):
    """A table of sites, and the folder of the files that its cells name."""

    table: UserTable
    folder: Path = Path()


@dataclass(frozen=True)
class SearchOptions:
    """Where to look for up to `count` new sites. Without `candidates`, every cell of a grid is one."""

    count: int
    candidates: SiteTable | None = None
    limits: SiteLimits = field(default_factory=SiteLimits)
    resolution_m: float | None = None
    crs: object = None

    def __post_init__(self) -> None:
        if self.candidates and not self.candidates.table.count:
            raise FileError("The layer of candidates is empty. Add a point, or leave `candidates` out.")


class SearchResult(NamedTuple):
    """The chosen rows of `tried.sites`, in order of rank. `cells` is None if no cell was scored."""

    chosen: list[int]
    tried: TriedSites
    cells: CellSearch | None
    warnings: list[str]
    has_allowed_site: bool


def check_search(count: int, name: str, *ranges_m: float) -> None:
    """Refuse an impossible number of sites or range. `name` is the id of the count."""
    if not 1 <= count <= MAX_NEW_SITES or count % 1:
        raise InputError(f"`{name}` cannot be {count:g}. Give a whole number from 1 to {MAX_NEW_SITES}.")
    for each_m in ranges_m:
        check_range(each_m)
        if each_m > MAX_PATH_M:
            raise LimitError(
                f"The range is more than the limit of {format_length(MAX_PATH_M)}. Check its unit."
            )


def check_targets(count: int, noun: str, advice: str) -> None:
    if count > MAX_SEARCH_TARGETS:
        raise LimitError(
            f"There are {count:,} {noun}, which exceeds the limit of {MAX_SEARCH_TARGETS:,}. {advice}"
        )


def _try_list(
    tried: TriedSites,
    new: NewSites,
    candidates: SiteTable,
    limits: SiteLimits,
    runner: Runner,
    progress: Progress,
) -> list[str]:
    """Compute the links of the candidates that are allowed, and return the warnings about the others."""
    sites, dem = new.sites_in(*candidates), runner.dem
    errors, rows = sites.own_inputs()[1].errors | sites.found.errors, sites.rows
    rows = np.setdiff1d(rows, list(errors)).astype(int)
    warnings = [*sites.found.warnings, *left_out([(sites.title(row), errors[row]) for row in sorted(errors)])]
    fetch_around_each(dem, sites.positions[rows], 1.0)
    refusals = limits.refusals(dem, *sites.positions[rows, ::-1].T)
    for reason, refused in refusals.items():
        if count := int(refused.sum()):
            first = sites.title(int(rows[refused.argmax()]))
            who = f"{first} is" if count == 1 else f"{count:,} candidates, such as {first}, are"
            warnings.append(f"{who} {reason}, and cannot be chosen.")
    tried.add(sites, rows[~np.any(list(refusals.values()), axis=0)], progress)
    return warnings


def search(
    goal: Goal,
    new: NewSites,
    options: SearchOptions,
    runner: Runner,
    progress: Progress,
    for_cells: NewSites | None,
) -> SearchResult:
    """Choose the new sites. The cells are scored for a site like `for_cells`, which a list does not need."""
    tried, candidates, cells = TriedSites(goal, options.count), options.candidates, None
    swept = 0.6 if for_cells else 0.0
    if for_cells:
        cells = CellSearch(
            goal, for_cells, options.limits, runner, options.count, options.resolution_m, options.crs
        )
        cells.sweep(part_of(progress, 0, swept))
    progress = part_of(progress, swept, 1)
    if candidates is None:
        chosen = cells.choose(tried, progress) if cells else []
        return SearchResult(chosen, tried, cells, [], cells is not None and cells.has_allowed_cell)
    warnings = _try_list(tried, new, candidates, options.limits, runner, part_of(progress, 0, 0.7))
    chosen = best_sites(tried.problem, options.count, [], part_of(progress, 0.7, 1))
    return SearchResult(chosen, tried, cells, warnings, bool(len(tried.rows)))
