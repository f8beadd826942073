"""The customers that the transmitters of a coverage map serve. They are counted with links, and not cells."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..inputs.demand import Demand
from ..inputs.sites import Sites, links_between
from ..inputs.tables.user_table import UserTable
from ..inputs.transmitters import numbered, server_numbers, with_antenna
from ..links.evaluate import Columns
from ..links.pairs import Pairs
from ..links.runner import Runner
from ..maps.loss_map import Coverage
from ..progress import Progress, part_of
from .customers import NEEDS_BUDGET, compare_links
from .ranking import is_served, rank
from .served import Served, served_among

if TYPE_CHECKING:
    from distributed import Client


def _towers(cover: Coverage) -> UserTable:
    numbers = server_numbers(cover.transmitters)
    names = [cover.server_names[number - 1] for number in numbers]
    counts = Counter(names)
    columns = {
        "name": [
            name if counts[name] == 1 else numbered("Transmitter", number, name)
            for number, name in zip(numbers, names, strict=True)
        ],
        **{name: [getattr(each.site, name) for each in cover.transmitters] for name in ("lat", "lon")},
    }
    return UserTable(list(columns), len(names), columns.__getitem__)


def served_by_map(
    cover: Coverage,
    demand: Demand,
    progress: Progress,
    workers: int | None = None,
    client: "Client | None" = None,
) -> tuple[Served, list[str]]:
    """Return what is served, and the warnings. A customer's own cells take precedence, as in `qualify`."""
    step_m = cover.parameters["step_m"]
    table, runner = (
        _towers(cover),
        Runner(cover.dem, None if isinstance(step_m, str) else step_m, workers, client),
    )
    towers, customers = (
        Sites(table, "tx", "Tower", demand.table),
        Sites(demand.table, "rx", "Customer", table),
    )
    count, has_verdicts = len(cover.transmitters), False
    warnings = [*demand.warnings, *customers.found.warnings, *customers.left_out()]
    served: list[tuple[Pairs, Columns]] = []
    for row, tx in enumerate(cover.transmitters):
        pairs = Pairs.within(towers, customers, tx.radius_m, tx_rows=np.array([row]))
        if len(pairs):
            params = with_antenna(tx.params, tx.antenna)
            links = links_between({customers: pairs.rx_rows}, params)
            links.ends[:, :2] = towers.positions[row]
            results = compare_links(
                links, pairs, params, runner, part_of(progress, row / count, (row + 1) / count)
            ).results
            has_verdicts |= any(results.get("verdict", ()))
            good = is_served(results)
            served.append((pairs[good], {name: values[good] for name, values in results.items()}))
            warnings += links.found.warnings
    if served and not has_verdicts and not any(each.params.has_margin for each in cover.transmitters):
        raise InputError(NEEDS_BUDGET)
    best = _best_pairs(served) if served else None
    rows = (best.tx_rows, best.rx_rows) if best else (np.empty(0, int),) * 2
    return served_among(demand, towers.names, *rows), list(dict.fromkeys(warnings))


def _best_pairs(served: list[tuple[Pairs, Columns]]) -> Pairs:
    pairs = Pairs.joined([each for each, _ in served])
    names = dict.fromkeys(name for _, results in served for name in results)
    results = {
        name: np.concatenate([own.get(name, np.full(len(each), np.nan)) for each, own in served])
        for name in names
    }
    best = rank(pairs, results).best
    return pairs[best[best >= 0]]
