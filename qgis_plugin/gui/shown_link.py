"""The link that the dock shows."""

import math
from dataclasses import dataclass, field
from typing import Any

from diffgeo import FIELDS, LinkParameters, LinkResult, Site
from diffgeo.errors import WARNING_SEPARATOR
from diffgeo.inputs import INPUTS, SpareHeights, link_names
from diffgeo.propagation import IGNORED_CELL

from ..layers.link_layer import LinkLayer

_COMPARED = (
    "loss_db",
    "margin_db",
    "received_dbm",
    "total_loss_db",
    "clearance_m",
    "method",
    "path_type",
    "required_margin_db",
    "return_margin_db",
    "verdict",
    "rate_mbps",
)
# More than a Shapefile rounds away, and less than the dock shows.
_TOLERANCE = 0.05


def changed_inputs(before: LinkParameters, after: LinkParameters) -> dict[str, Any]:
    """The inputs that were set anew, with their values; None for one that is no longer set."""
    old, new = before.given, after.given
    return {name: new.get(name) for name in INPUTS if old.get(name) != new.get(name)}


@dataclass(frozen=True)
class ShownLink:
    """Two sites and the parameters on show, which are a trial if they differ from the stored ones."""

    tx: Site
    rx: Site
    params: LinkParameters
    name: str = ""
    notes: tuple[str, ...] = ()
    # Where it is stored, if it is.
    layer_id: str = ""
    fid: int = 0
    stored: LinkParameters | None = None
    stored_results: dict[str, Any] = field(default_factory=dict)
    # Where each of its inputs came from.
    inputs: dict[str, str] = field(default_factory=dict, compare=False)
    spare_heights_m: SpareHeights = field(default=(math.nan, math.nan), compare=False)
    has_ignored_cell: bool = field(default=False, compare=False)

    @property
    def is_trial(self) -> bool:
        return self.stored is not None and any(
            getattr(self.stored, name) != getattr(self.params, name) for name in INPUTS
        )

    def difference(self, result: LinkResult) -> str:
        """How the layer's results differ from these, if they do. A link that has none is not compared."""
        has_results = any(self.stored_results.get(name) is not None for name in ("loss_db", "path_type"))
        for name, stored in self.stored_results.items() if has_results else ():
            shown, each = getattr(result, name), FIELDS[name]
            if name == "verdict" and stored is None:
                # The link was last computed by a release that had no verdicts.
                continue
            are_numbers = each.kind is float and None not in (stored, shown)
            if abs(stored - shown) > _TOLERANCE if are_numbers else stored != shown:
                held = f"{stored:.1f} {each.unit}" if isinstance(stored, float) else stored or "nothing"
                return (
                    f"Its stored {each.label.lower()} is {held}."
                    if stored is not None
                    else f"It has no stored {each.label.lower()}."
                )
        return ""


def stored_link(layer: Any, fid: int, defaults: LinkParameters) -> ShownLink | None:
    """A feature as it was last computed; None if it is gone."""
    features = LinkLayer(layer).features([fid])
    if not len(features):
        return None
    links = features.links(None, defaults)
    tx, rx, params = links.one(0)
    names = link_names(features.table)[0]
    name = names.link or names.title
    notes = tuple(filter(None, links.found.row_warnings.get(0, "").split(WARNING_SEPARATOR)))
    stored = {each: features.stored(each)[0] for each in _COMPARED if each in features.table.results}
    inputs, spare_m = links.found.inputs, links.spare_heights_m(0)
    # A layer of pairs does not always show a cell that was ignored in a table of sites, but its result does.
    was_limited = "limited_by" in features.table.results and features.stored("limited_by")[0] == IGNORED_CELL
    has_ignored_cell = bool(links.has_ignored_cell[0]) or was_limited
    return ShownLink(
        tx, rx, params, name, notes, layer.id(), fid, params, stored, inputs, spare_m, has_ignored_cell
    )
