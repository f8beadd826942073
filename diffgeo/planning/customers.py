"""The best tower for each customer, on plain arrays: what the command and the QGIS plugin share."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import IntArray
from ..errors import WARNING_SEPARATOR, FileError
from ..fields import field_names
from ..inputs.links import Links
from ..inputs.parameters.link_parameters import LinkParameters
from ..inputs.sites import Sites
from ..inputs.tables.findings import Findings
from ..inputs.tables.stored_inputs import option_columns
from ..inputs.tables.user_table import UserTable
from ..links.batch import analyze_batch, null_columns
from ..links.budget import basis_of_verdicts
from ..links.evaluate import Columns
from ..links.pairs import Pairs
from ..links.request import LinkRequest
from ..progress import Progress, part_of, quiet
from ..propagation.methods import DEFAULT_METHOD
from ..propagation.p1812.limits import SHORTEST_M
from ..terrain.dem import Dem
from ..units import format_length
from .customer_warnings import findings_of, note_better_than_before, note_out_of_reach
from .ranking import FAILED, OUT_OF_REACH, Ranking, rank

_BASES = {
    "margin_db": "margin",
    "return_margin_db": "return margin, where that is the weaker",
    "received_dbm": "received level, for want of the customer's sensitivity",
    "total_loss_db": "total loss, for want of a power",
}
_OF_THE_RUNNER_UP = ("total_loss_db", "received_dbm", "margin_db")


@dataclass
class Qualified:
    """`table` has a row for each customer. `pairs` and `links` have one for each that has a tower."""

    table: Columns
    pairs: Pairs
    links: Links
    # What was read, and what concerns the whole run.
    inputs: dict[str, str]
    warnings: list[str]

    def link_columns(self, dem: Dem, params: LinkParameters, **running: Any) -> tuple[Columns, Columns]:
        """What the best links need beside their sites' columns to be a layer: inputs, and every result."""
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
    folder: Path = Path(),
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: Any = None,
) -> Qualified:
    """Works out the headline of every pair in range, and then the rest for each customer's best.

    The towers' pattern files are looked for from `folder`.
    """
    for table, noun in ((towers, "towers"), (customers, "customers")):
        if not table.count:
            raise FileError(f"The layer of {noun} is empty: add some.")
    ends = Sites(towers, "tx", "Tower", customers, folder), Sites(customers, "rx", "Customer", towers, folder)
    pairs = Pairs.within(*ends, within_m)
    links = _with_short_links(pairs.links(params), pairs, params)
    request = LinkRequest.for_links(params, links.radio, links.settings, headline_only=True)
    analyze = partial(analyze_batch, dem=dem, step_m=step_m, workers=workers, client=client)

    share = _share_of_comparing(pairs, params)
    without_trials = replace(request, params=replace(params, dem_error_m=0))
    settings = {name: values for name, values in links.settings.items() if name != "dem_error_m"}
    tried = analyze(
        replace(links, settings=settings), request=without_trials, progress=part_of(progress, 0, share)
    )
    ranking = rank(pairs, tried)
    best = ranking.best[ranking.best >= 0]
    chosen = _subset(links, best)
    request = replace(request, for_installing=True, own_ranges=links.has_own_ranges)
    of_best = analyze(chosen, request=request, progress=part_of(progress, share, 1))

    out_of_reach = np.setdiff1d(pairs.rx.rows, pairs.rx_rows)
    found = findings_of(pairs, links, tried, ranking)
    note_out_of_reach(found, pairs, out_of_reach, within_m)
    columns = _by_customer(pairs, ranking, tried, of_best, request)
    columns["verdict"][out_of_reach] = OUT_OF_REACH
    note_better_than_before(found, pairs.rx, columns)
    _add_findings(columns, found)
    warnings = list(dict.fromkeys([*links.found.doubts, *found.doubts]))
    inputs = _inputs(pairs, links, within_m) | dem.inputs | _basis(ranking, bool(request.antenna_ends))
    inputs |= basis_of_verdicts(of_best)
    return Qualified(columns, pairs[best], chosen, inputs, warnings)


def _with_short_links(links: Links, pairs: Pairs, params: LinkParameters) -> Links:
    """A link that is too short for P.1812 gets the default method, or the nearest tower would drop out."""
    methods = links.settings.get("method", np.full(len(links), params.method, dtype=object))
    is_short = (methods == "p1812") & (pairs.distance_m < SHORTEST_M)
    if not is_short.any():
        return links
    links.found.note(
        np.flatnonzero(is_short),
        f"The link is under {SHORTEST_M:g} m, which is too short for p1812, so {DEFAULT_METHOD} was used.",
    )
    return replace(links, settings=links.settings | {"method": np.where(is_short, DEFAULT_METHOD, methods)})


def _share_of_comparing(pairs: Pairs, params: LinkParameters) -> float:
    """Of the whole work, for the progress bar."""
    links_each = params.trials if params.dem_error_m else 1
    return len(pairs) / (len(pairs) + len(pairs.rx) * links_each)


def _subset(links: Links, rows: IntArray) -> Links:
    """With their warnings."""
    some, noted = links.subset(rows), links.found.row_warnings
    some.found.row_warnings = {new: noted[old] for new, old in enumerate(rows.tolist()) if old in noted}
    return some


def _inputs(pairs: Pairs, links: Links, within_m: float) -> dict[str, str]:
    column = pairs.tx.name_column
    names = f"'{column}'" if column else "their numbers, since no column has names (`columns` name=HEADER)"
    return pairs.inputs | {"towers' names": names, "range": format_length(within_m)} | links.found.inputs


def _basis(ranking: Ranking, with_antenna: bool) -> dict[str, str]:
    used = set(ranking.ranked_by.tolist())
    bases = [text for name, text in _BASES.items() if name in used]
    if with_antenna:
        bases = [text.replace("total loss", "total loss and pattern loss") for text in bases]
    return {"best tower": f"by {'; or by '.join(bases)}"} if bases else {}


def _at(values: NDArray[Any], places: IntArray) -> NDArray[Any]:
    """The values at these places, and null at -1."""
    null = np.array([None if values.dtype.kind == "O" else np.nan], dtype=values.dtype)
    return np.concatenate([values, null])[places]


def _by_customer(
    pairs: Pairs, ranking: Ranking, tried: Columns, of_best: Columns, request: LinkRequest
) -> Columns:
    has_tower, tower_of_pair = ranking.best >= 0, np.array(pairs.tx.names, dtype=object)[pairs.tx_rows]
    of_link = null_columns(request, len(pairs.rx))
    for name, values in of_best.items():
        of_link[name][has_tower] = values
    # Without a margin, the path type is the best that can be said.
    verdicts = of_link.pop("verdict", of_link["path_type"])
    verdicts = np.where(verdicts.astype(bool), verdicts, of_link["path_type"])
    # Programs may read a customer's columns by their places, so later fields stay behind the released ones.
    later = {name: of_link.pop(name) for name in field_names("verdict", "return", "rates") if name in of_link}
    # The answer first, since a table shows only its first few columns.
    return {
        "best_site": _at(tower_of_pair, ranking.best),
        "verdict": np.where(has_tower, verdicts, FAILED),
        "min_rx_height_m": of_link.pop("min_rx_height_m"),
        **of_link,
        "ranked_by": ranking.ranked_by,
        "runner_up_site": _at(tower_of_pair, ranking.runner_up),
        **{
            f"runner_up_{name}": _at(tried[name], ranking.runner_up)
            for name in _OF_THE_RUNNER_UP
            if name in tried
        },
        **later,
    }


def _add_findings(columns: Columns, found: Findings) -> None:
    for row, reason in found.errors.items():
        columns["error"][row] = reason
    for row, text in found.row_warnings.items():
        columns["warnings"][row] = WARNING_SEPARATOR.join(filter(None, (text, columns["warnings"][row])))
