"""Customers as the targets of a search for towers."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray
from ...errors import WARNING_SEPARATOR, DiffgeoError, InputError, PathError
from ...inputs.demand import Demand
from ...inputs.parameters.arrays import with_heights_above_ground
from ...inputs.parameters.end_inputs import RX, TX
from ...inputs.parameters.link_parameters import INPUTS, PER_LINK, LinkParameters, base_of
from ...inputs.resolve.precedence import FROM_TABLES
from ...inputs.sites import Sites, links_between, resolve_cells
from ...inputs.tables.findings import Findings
from ...inputs.transmitters import left_out
from ...links.budget import verdict_notes
from ...links.evaluate import Columns
from ...links.pairs import Pairs
from ...links.runner import Runner
from ...progress import Progress
from ...terrain.tile_fetching import fetch_around_each
from ..customer_warnings import customer_findings
from ..customers import NEEDS_BUDGET, compare_links
from ..ranking import is_served, rank
from .goal import Goal, Origin
from .new_sites import without_transmitter
from .peer_links import in_slices

_MOST_WARNINGS = 5


def counted_warnings(texts: Iterable[str | None], links: str) -> list[str]:
    """Return the most common warnings in a column of them, each with its number of `links`."""
    counts = Counter(each for own in texts if own for each in own.split(WARNING_SEPARATOR))
    return [f"For {count:,} of {links}: {text}" for text, count in counts.most_common(_MOST_WARNINGS)]


def _filled_by_options(towers: Sites, params: LinkParameters) -> Iterator[str]:
    """Warn where an option, which may be meant for the new sites, fills a gap in the towers' own column."""
    own = resolve_cells([towers.as_input_table(towers.rows)])
    for name in params.given.keys() & PER_LINK.keys() - without_transmitter(params).given.keys():
        forms = [each for each in PER_LINK if base_of(each) == base_of(name)]
        lacks = ~np.any([own.rows_from(each, *FROM_TABLES) for each in forms], axis=0)
        if lacks.any() and not lacks.all():
            first, count = towers.title(int(towers.rows[lacks.argmax()])), int(lacks.sum())
            who = f"{first} has" if count == 1 else f"{count:,} towers, such as {first}, have"
            yield (
                f"{who} no {INPUTS[name].label}, so the count uses `{name}`, as for a new site. Fill in the "
                "real value."
            )


class CustomerGoal(Goal):
    """The customers that have a weight, are on the terrain, and are not served yet."""

    def __init__(
        self, demand: Demand, customers: Sites, params: LinkParameters, within_m: float, runner: Runner
    ) -> None:
        self._demand, self.customers, self._params, self._runner = demand, customers, params, runner
        self.within_m, self.found = within_m, Findings(warnings=[*demand.warnings, *customers.found.warnings])
        self.is_served: BoolArray = np.zeros(len(customers), bool)
        self._failures = Counter[str]()
        self._ground_m = self._checked_ground_m()
        self._aim_at(np.flatnonzero(~np.isnan(self._ground_m) & (demand.weights > 0)))

    def _aim_at(self, rows: IntArray) -> None:
        self._rows, self.weights = rows, self._demand.weights[rows]
        # With no target left, the map still needs an extent.
        self.positions = self.customers.positions[rows if len(rows) else ~np.isnan(self._ground_m)]

    def _checked_ground_m(self) -> FloatArray:
        """Return each customer's ground elevation. One that cannot be served gets NaN and a warning."""
        customers, dem, ground_m = self.customers, self._runner.dem, np.full(len(self.customers), np.nan)
        fetch_around_each(dem, np.unique(customers.positions[customers.rows].round(2), axis=0), 1000.0)
        ground_m[customers.rows] = dem.ground.heights_at(*customers.positions[customers.rows, ::-1].T)
        reader = customers.as_input_table(np.arange(len(customers)))
        list(reader.candidates())
        errors = reader.reader.found.errors | customers.found.errors
        ground_m[list(errors)] = np.nan
        self.found.warnings += left_out([(customers.title(row), errors[row]) for row in sorted(errors)])
        if len(off := np.setdiff1d(np.flatnonzero(np.isnan(ground_m)), list(errors)).astype(int)):
            try:
                dem.check_site(customers.site(int(off[0])), "customer")
            except PathError as error:
                if np.isnan(ground_m).all():
                    raise
                self.found.warnings.append(
                    f"{len(off):,} of the customers have no ground in the DEM, and cannot be served. "
                    f"{customers.title(int(off[0]))}: {error}"
                )
        return ground_m

    def leave_to(self, towers: Sites, params: LinkParameters, progress: Progress) -> None:
        """Remove the customers that these towers serve from the targets."""
        pairs = Pairs.within(towers, self.customers, self.within_m, rx_rows=self._rows)
        links, _, results = compare_links(pairs.links(params), pairs, params, self._runner, progress)
        self.is_served[pairs.rx_rows[is_served(results)]] = True
        self.found.warnings += [
            *sorted(_filled_by_options(towers, params)),
            *links.found.warnings,
            *customer_findings(pairs, links, results, rank(pairs, results)).warnings,
        ]
        if len(pairs) and not any(results.get("verdict", ())):
            reason = next(filter(None, results["error"]), "Check that they have a power.")
            self.found.warnings.append(
                f"No link from an existing tower has a verdict, so they serve nobody. {reason}"
            )
        self._aim_at(self._rows[~self.is_served[self._rows]])

    def check_budget(self, sites: Sites) -> None:
        """Read the inputs of these new sites and of the customers. Warn about those with no fade margin."""
        rows = np.arange(max(len(sites), len(self.customers)))
        ends = {sites: rows % len(sites), self.customers: rows % len(self.customers)}
        # The sites have the options' values in their own cells.
        links = links_between(ends, without_transmitter(self._params))
        self.found.inputs, radio = links.found.inputs, links.radio
        self.found.warnings += links.found.warnings
        has_none = np.isnan(radio[TX.power] + radio[RX.sensitivity]) & np.isnan(
            radio[RX.power] + radio[TX.sensitivity]
        )
        if has_none.all():
            raise InputError(" ".join([NEEDS_BUDGET, *links.found.warnings]))
        for (own, own_rows), name in zip(ends.items(), (TX.power, RX.sensitivity), strict=True):
            if lacking := set(own_rows[has_none & np.isnan(radio[name])].tolist()) - own.found.errors.keys():
                self.found.warnings.append(
                    f"The {INPUTS[name].label} is missing for {len(lacking):,} of the {own.noun.lower()}s, "
                    f"such as {own.title(min(lacking))}, so their links cannot be served. Fill it in, or set "
                    f"`{name}`."
                )

    def _links(self, sites: Sites, rows: IntArray, progress: Progress) -> Iterator[tuple[Pairs, Columns]]:
        for pairs, part in in_slices(sites, rows, self.customers, self._rows, self.within_m, progress):
            yield (
                pairs,
                compare_links(pairs.links(self._params), pairs, self._params, self._runner, part).results,
            )

    def serves(self, sites: Sites, rows: IntArray, progress: Progress) -> tuple[IntArray, IntArray]:
        found = [np.empty((2, 0), int)]
        for pairs, results in self._links(sites, rows, progress):
            found.append(
                np.array([pairs.tx_rows, self._rows.searchsorted(pairs.rx_rows)])[:, is_served(results)]
            )
            self._failures.update(filter(None, results["error"]))
        site_rows, targets = np.hstack(found)
        return site_rows, targets

    def report_on(self, sites: Sites, rows: IntArray, progress: Progress) -> None:
        """Add the warnings and notes of the served links from the chosen sites."""
        texts = []
        for _, results in self._links(sites, rows, progress):
            texts += results["warnings"][is_served(results)].tolist()
            self.found.inputs |= {
                name: text for name, text in verdict_notes(results).items() if name == "verdicts"
            }
        self.found.warnings += counted_warnings(texts, f"the {len(texts):,} new links to customers")

    @property
    def warnings(self) -> list[str]:
        """The warnings so far."""
        if not self._failures:
            return self.found.warnings
        count, (reason, _) = self._failures.total(), self._failures.most_common(1)[0]
        return [
            *self.found.warnings,
            f"{count:,} of the links that were tried could not be computed. {reason}",
        ]

    def origins(self, new_site: Sites) -> Iterator[tuple[int, Origin]]:
        links = links_between({new_site: np.zeros_like(self._rows), self.customers: self._rows}, self._params)
        known: dict[Any, LinkParameters] = {}
        for target, row in enumerate(self._rows.tolist()):
            if target in links.found.errors or links.has_ignored_cell[target]:
                continue
            with suppress(DiffgeoError):
                if (key := tuple(links.resolved.given_at(target).items())) not in known:
                    known[key] = links.resolved.parameters_at(target).reversed()
                params, _ = with_heights_above_ground(known[key], self._ground_m[row], 0.0)
                yield target, Origin(self.customers.site(row), params, self.within_m)
