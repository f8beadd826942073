"""Finding the best tower for each customer, on plain arrays. The command and the plugin share this."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import IntArray
from ..errors import WARNING_SEPARATOR, FileError
from ..fields import field_names
from ..inputs.demand import demand_in
from ..inputs.links import Links
from ..inputs.parameters.link_parameters import LinkParameters
from ..inputs.sites import Sites
from ..inputs.tables.findings import Findings
from ..inputs.tables.stored_inputs import option_columns
from ..inputs.tables.user_table import UserTable
from ..links.batch import analyze_batch, null_columns
from ..links.budget import verdict_notes
from ..links.evaluate import Columns
from ..links.pairs import Pairs
from ..links.request import LinkRequest
from ..links.runner import Runner
from ..progress import Progress, part_of, quiet
from ..propagation.methods import DEFAULT_METHOD
from ..propagation.p1812.limits import SHORTEST_M
from ..terrain.dem import Dem
from ..units import format_length
from .customer_warnings import customer_findings, fail_out_of_reach, warn_if_better_than_stored
from .ranking import FAILED, OUT_OF_REACH, Ranking, is_served, rank
from .served import Served, served_among

if TYPE_CHECKING:
    from distributed import Client

NEEDS_BUDGET = (
    "Only a link with a fade margin can be served, and no link has one. Set `tx_power_dbm` and "
    "`sensitivity_dbm`, or give them as columns."
)
_RANKING_TEXTS = {
    "margin_db": "fade margin",
    "return_margin_db": "return fade margin, where the return direction is weaker",
    "received_dbm": "received signal level, where the customer has no sensitivity",
    "total_loss_db": "total loss, where no power is given",
}
_RUNNER_UP_FIELDS = ("total_loss_db", "received_dbm", "margin_db")


@dataclass
class Qualification:
    """The best tower of each customer.

    `table` has a row for every customer. `pairs` and `links` have a row for each customer with a tower.
    """

    table: Columns
    pairs: Pairs
    links: Links
    # The source of each input, and the warnings about the whole run.
    inputs: dict[str, str]
    warnings: list[str]
    served: Served

    def link_columns(self, dem: Dem, params: LinkParameters, **running: Any) -> tuple[Columns, Columns]:
        """Return the input and result columns that a layer of the best links adds to the sites' columns."""
        request = LinkRequest.for_links(params, self.links.radio, self.links.settings)
        inputs = option_columns(self.pairs.table(), params)
        return inputs, analyze_batch(self.links, dem, request, **running)


def qualify_tables(
    towers: UserTable,
    customers: UserTable,
    dem: Dem,
    params: LinkParameters,
    within_m: float,
    *,
    weight: str | None = None,
    folder: Path = Path(),
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: "Client | None" = None,
) -> Qualification:
    """Compute the headline results of every pair in range, and then more fields for each best link.

    The paths of the towers' pattern files are relative to `folder`.
    """
    if not towers.count:
        raise FileError("The layer of towers is empty. Add at least one point.")
    demand, runner = demand_in(customers, weight), Runner(dem, step_m, workers, client)
    customers = demand.table
    ends = Sites(towers, "tx", "Tower", customers, folder), Sites(customers, "rx", "Customer", towers, folder)
    pairs = Pairs.within(*ends, within_m)
    fraction = _ranking_fraction(pairs, params)
    links, request, pair_results = compare_links(
        pairs.links(params), pairs, params, runner, part_of(progress, 0, fraction)
    )
    ranking = rank(pairs, pair_results)
    best = ranking.best[ranking.best >= 0]
    chosen = _subset(links, best)
    request = replace(request, for_installing=True, own_ranges=links.has_dem_error_values)
    best_results = runner.analyze(chosen, request, part_of(progress, fraction, 1))

    out_of_reach = np.setdiff1d(pairs.rx.rows, pairs.rx_rows)
    found = customer_findings(pairs, links, pair_results, ranking)
    fail_out_of_reach(found, pairs, out_of_reach, within_m)
    columns = _by_customer(pairs, ranking, pair_results, best_results, request)
    columns["verdict"][out_of_reach] = OUT_OF_REACH
    warn_if_better_than_stored(found, pairs.rx, columns)
    _add_findings(columns, found)
    warnings = list(dict.fromkeys([*demand.warnings, *links.found.warnings, *found.warnings]))
    inputs = (
        _inputs(pairs, links, within_m) | dem.inputs | _ranking_input(ranking, bool(request.antenna_ends))
    )
    inputs |= verdict_notes(best_results)
    good = pairs[best[is_served(best_results)]]
    served = served_among(demand, pairs.tx.names, good.tx_rows, good.rx_rows)
    return Qualification(columns, pairs[best], chosen, inputs, warnings, served)


class ComparedLinks(NamedTuple):
    """The links of some pairs, and the results by which they are ranked."""

    links: Links
    request: LinkRequest
    results: Columns


def compare_links(
    links: Links, pairs: Pairs, params: LinkParameters, runner: Runner, progress: Progress
) -> ComparedLinks:
    """Compute the headline results of the links from towers to customers, without trials of a DEM error."""
    links = _with_default_for_short_links(links, pairs, params)
    request = LinkRequest.for_links(params, links.radio, links.settings, headline_only=True)
    without_trials = replace(request, params=replace(params, dem_error_m=0))
    settings = {name: values for name, values in links.settings.items() if name != "dem_error_m"}
    return ComparedLinks(
        links, request, runner.analyze(replace(links, settings=settings), without_trials, progress)
    )


def _with_default_for_short_links(links: Links, pairs: Pairs, params: LinkParameters) -> Links:
    """Use the default method on links too short for P.1812, so that the nearest tower is not lost."""
    methods = links.settings.get("method", np.full(len(links), params.method, dtype=object))
    is_short = (methods == "p1812") & (pairs.distance_m < SHORTEST_M)
    if not is_short.any():
        return links
    links.found.note(
        np.flatnonzero(is_short),
        f"The link is too short for p1812, which needs {SHORTEST_M:g} m, so {DEFAULT_METHOD} was used.",
    )
    return replace(links, settings=links.settings | {"method": np.where(is_short, DEFAULT_METHOD, methods)})


def _ranking_fraction(pairs: Pairs, params: LinkParameters) -> float:
    """Return the fraction of the work that the ranking takes, for the progress bar."""
    links_each = params.trials if params.dem_error_m else 1
    return len(pairs) / (len(pairs) + len(pairs.rx) * links_each)


def _subset(links: Links, rows: IntArray) -> Links:
    """Return some of the links, with their warnings."""
    some, noted = links.subset(rows), links.found.row_warnings
    some.found.row_warnings = {new: noted[old] for new, old in enumerate(rows.tolist()) if old in noted}
    return some


def _inputs(pairs: Pairs, links: Links, within_m: float) -> dict[str, str]:
    column = pairs.tx.name_column
    names = (
        f"'{column}'" if column else "row numbers, because no column has names (set `columns` name=HEADER)"
    )
    return pairs.inputs | {"towers' names": names, "range": format_length(within_m)} | links.found.inputs


def _ranking_input(ranking: Ranking, with_antenna: bool) -> dict[str, str]:
    used = set(ranking.ranked_by.tolist())
    bases = [text for name, text in _RANKING_TEXTS.items() if name in used]
    if with_antenna:
        bases = [text.replace("total loss", "total loss and pattern loss") for text in bases]
    return {"best tower": f"by {'; or by '.join(bases)}"} if bases else {}


def _at(values: NDArray[Any], indices: IntArray) -> NDArray[Any]:
    """Return the values at these indices, with null for the index -1."""
    null = np.array([None if values.dtype.kind == "O" else np.nan], dtype=values.dtype)
    return np.concatenate([values, null])[indices]


def _by_customer(
    pairs: Pairs, ranking: Ranking, pair_results: Columns, best_results: Columns, request: LinkRequest
) -> Columns:
    has_tower, tower_of_pair = ranking.best >= 0, np.array(pairs.tx.names, dtype=object)[pairs.tx_rows]
    link_results = null_columns(request, len(pairs.rx))
    for name, values in best_results.items():
        link_results[name][has_tower] = values
    # Without a fade margin, the path type is used as the verdict.
    verdicts = link_results.pop("verdict", link_results["path_type"])
    verdicts = np.where(verdicts.astype(bool), verdicts, link_results["path_type"])
    # Programs may read a customer's columns by position, so newer fields come after the released ones.
    later = {
        name: link_results.pop(name)
        for name in field_names("verdict", "return", "rates")
        if name in link_results
    }
    # The main results come first, because a table shows only its first few columns.
    return {
        "best_site": _at(tower_of_pair, ranking.best),
        "verdict": np.where(has_tower, verdicts, FAILED),
        "min_rx_height_m": link_results.pop("min_rx_height_m"),
        **link_results,
        "ranked_by": ranking.ranked_by,
        "runner_up_site": _at(tower_of_pair, ranking.runner_up),
        **{
            f"runner_up_{name}": _at(pair_results[name], ranking.runner_up)
            for name in _RUNNER_UP_FIELDS
            if name in pair_results
        },
        **later,
    }


def _add_findings(columns: Columns, found: Findings) -> None:
    for row, reason in found.errors.items():
        columns["error"][row] = reason
    for row, text in found.row_warnings.items():
        columns["warnings"][row] = WARNING_SEPARATOR.join(filter(None, (text, columns["warnings"][row])))
