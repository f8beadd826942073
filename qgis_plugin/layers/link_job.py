"""Reads and computes some links of a layer. It never accesses the layer, so it may run in a thread."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from diffgeo import Dem, LinkParameters
from diffgeo.inputs import DEFAULTS, FROM_RADIOS, PER_LINK
from diffgeo.links import Columns, LinkRequest, analyze_batch
from diffgeo.progress import Progress, quiet
from diffgeo.propagation import SLOW_METHODS
from diffgeo.terrain import Routes

from ..compat import from_qt
from .features import Features
from .link_layer import PATH_INPUTS

QUICK_LINKS = 100
_WITHOUT_COLUMN = {"method", "pattern", "rx_pattern"}
State = tuple[bytes, dict[str, str]]


def state_of(feature: Any, columns: Collection[str]) -> State:
    """Return the geometry and cells that a link's results depend on, in a form that can be compared."""
    cells = {name: from_qt(feature[name]) for name in columns}
    filled = {name: repr(cell) for name, cell in cells.items() if cell is not None}
    return bytes(feature.geometry().asWkb()), filled


@dataclass
class Computed:
    """Results, with a row for each of `ids`."""

    ids: list[int]
    table: Columns
    # The inputs that should have a column, so that the user can set them for each link.
    inputs: Iterable[str] = ()


class LinkJob:
    """The computation of some links.

    `options` is None for an edit. `dock` has the values for links that were never computed.
    """

    def __init__(self, features: Features, options: LinkParameters | None, dock: LinkParameters) -> None:
        self.features, self.links = features, features.links(options, dock)
        self.ids = [feature.id() for feature in features.features]
        self._options = options or LinkParameters(None)

    def is_quick(self, dem: Dem) -> bool:
        links, resolved = self.links, self.links.resolved
        if len(links) > QUICK_LINKS or set(resolved.values("method")) & set(SLOW_METHODS):
            return False
        routes = Routes.between(*links.ends[np.isfinite(links.ends).all(axis=1)].T)
        return not resolved.values("dem_error_m").any() and not dem.must_fetch(routes)

    def run(self, dem: Dem, step_m: float | None, progress: Progress = quiet) -> Computed:
        links = self.links
        # If the links have their own method or DEM error, the dock's values need no result fields.
        shared = self._options.without(*links.settings)
        request = LinkRequest.for_links(shared, links.radio, links.settings)
        table = analyze_batch(links, dem, request, step_m=step_m, progress=progress)
        winners = (each for winners in links.resolved.winners.values() for each in winners)
        used = {
            each.name for each in winners if each.source not in (*DEFAULTS, *FROM_RADIOS)
        } - _WITHOUT_COLUMN
        return Computed(self.ids, table, [name for name in PER_LINK if name in (*PATH_INPUTS, *used)])
