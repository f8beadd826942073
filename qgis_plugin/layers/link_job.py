"""Some links of a layer, read and worked out. Nothing here touches the layer, so it may run in a thread."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from diffgeo import Dem, LinkParameters
from diffgeo.inputs import INPUTS, PER_LINK, fully_recorded, input_columns, layout_of
from diffgeo.links import Columns, Request, analyze_batch
from diffgeo.progress import Progress, quiet
from diffgeo.propagation import SLOW_METHODS
from diffgeo.terrain import Routes

from ..compat import from_qt
from .features import Features
from .link_layer import PATH_INPUTS

QUICK_LINKS = 100
State = tuple[bytes, dict[str, str]]


def state_of(feature: Any, columns: Collection[str]) -> State:
    """What a link's results depend on, in a form that can be compared."""
    cells = {name: from_qt(feature[name]) for name in columns}
    filled = {name: repr(cell) for name, cell in cells.items() if cell is not None}
    return bytes(feature.geometry().asWkb()), filled


@dataclass
class Computed:
    """Results, with a row for each of `ids`."""

    ids: list[int]
    table: Columns
    # The inputs that should have a column, so that the command line takes them from the record too.
    inputs: Iterable[str] = ()
    # By id, the methods that become the links' own.
    methods: dict[int, str] | None = None


class LinkJob:
    """With `as_computed`, what a link was last computed with comes before `params`."""

    def __init__(self, features: Features, params: LinkParameters, as_computed: bool) -> None:
        # The dock's method counts as chosen even when it is the default.
        self.params = replace(params, method=INPUTS["method"].check(params.method))
        self.features, self.links = features, features.links(self.params, as_computed)
        self.ids = [feature.id() for feature in features.features]

    def is_quick(self, dem: Dem) -> bool:
        links = self.links
        if len(links) > QUICK_LINKS or set(self._values("method")) & set(SLOW_METHODS):
            return False
        routes = Routes.between(*links.ends[np.isfinite(links.ends).all(axis=1)].T)
        return not any(self._values("dem_error_m")) and not dem.must_fetch(routes)

    def _values(self, name: str) -> Any:
        return (self.links.radio | self.links.settings).get(name, np.array([getattr(self.params, name)]))

    def run(self, dem: Dem, step_m: float | None, progress: Progress = quiet) -> Computed:
        links = self.links
        # Where the links have their own, the dock's method and DEM error need no fields.
        shared = replace(self.params, **{name: each[0] for name, each in links.settings.items() if len(each)})
        request = Request.for_links(
            shared, links.radio, own_methods=links.methods, own_patterns=links.has_patterns
        )
        table = analyze_batch(links, dem, request, step_m=step_m, progress=progress)
        kept = self.features.kept_methods(links, self.params)
        methods = {fid: method for fid, method in zip(self.ids, kept, strict=True) if method}
        return Computed(self.ids, table, self._inputs_in_use(request), methods)

    def _inputs_in_use(self, request: Request) -> list[str]:
        def is_in_use(name: str) -> bool:
            row = PER_LINK[name]
            if row.group == "budget":
                return request.with_budget and not row.instead_of
            if row.group == "antenna":
                values = self._values(name)
                # NaN, for what is not set, is unequal to itself.
                return request.with_antenna and bool(((values == values) & (values != row.default)).any())
            if row.group == "weather" and not row.per_batch:
                return not np.isnan(self._values(name)).all()
            is_setting = row.per_batch and name != "method"
            return name in PATH_INPUTS or (is_setting and bool((self._values(name) != row.default).any()))

        return list(filter(is_in_use, PER_LINK))

    @property
    def lacks_a_record(self) -> bool:
        """Whether results that are there came from inputs that the layer does not hold."""
        features = self.features
        own = input_columns(layout_of(features.table))

        def has(result: str) -> Any:
            return np.array([each is not None for each in features.stored(result)], dtype=bool)

        def lacks(*names: str) -> Any:
            texts = [list(map(bool, features.table.texts(own[name].name))) for name in names if name in own]
            return ~np.array(texts, dtype=bool).any(axis=0)

        of_path = lacks("frequency_hz") | lacks("tx_height_m", "tx_height_amsl_m")
        of_path = (of_path | lacks("rx_height_m", "rx_height_amsl_m")) & ~has("used_frequency_mhz")
        of_budget = has("received_dbm") & lacks("tx_power_dbm", "eirp_dbm")
        return bool((has("loss_db") & ~fully_recorded(features.table) & (of_path | of_budget)).any())
