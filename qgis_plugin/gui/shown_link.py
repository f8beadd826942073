"""The link that the dock shows."""

import math
from dataclasses import dataclass, field
from typing import Any

from diffgeo import FIELDS, LinkParameters, LinkResult, Site
from diffgeo.errors import WARNING_SEPARATOR
from diffgeo.inputs import INPUTS, FallbackHeights, link_names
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
# Larger than a Shapefile's rounding error, and smaller than the precision that the dock shows.
_TOLERANCE = 0.05


def changed_inputs(before: LinkParameters, after: LinkParameters) -> dict[str, Any]:
    """Return the inputs that have changed, with their new values. An input that was cleared has None."""
    old, new = before.given, after.given
    return {name: new.get(name) for name in INPUTS if old.get(name) != new.get(name)}


@dataclass(frozen=True)
class ShownLink:
    """Two sites and the parameters shown in the dock, which may differ from the stored parameters."""

    tx: Site
    rx: Site
    params: LinkParameters
    name: str = ""
    notes: tuple[str, ...] = ()
    # These four are set only for a link that is stored in a layer.
    layer_id: str = ""
    fid: int = 0
    stored: LinkParameters | None = None
    stored_results: dict[str, Any] = field(default_factory=dict)
    # The source of each input.
    inputs: dict[str, str] = field(default_factory=dict, compare=False)
    spare_heights_m: FallbackHeights = field(default=(math.nan, math.nan), compare=False)
    has_ignored_cell: bool = field(default=False, compare=False)

    @property
    def has_unapplied_values(self) -> bool:
        return self.stored is not None and any(
            getattr(self.stored, name) != getattr(self.params, name) for name in INPUTS
        )

    def difference(self, result: LinkResult) -> str:
        """Return a sentence on how the stored results differ from `result`.

        The text is empty if they agree, or if the link has no stored results.
        """
        has_results = any(self.stored_results.get(name) is not None for name in ("loss_db", "path_type"))
        for name, stored in self.stored_results.items() if has_results else ():
            shown, each = getattr(result, name), FIELDS[name]
            if name == "verdict" and stored is None:
                # The link was last computed by a release that had no verdicts.
                continue
            are_numbers = each.kind is float and None not in (stored, shown)
            if abs(stored - shown) > _TOLERANCE if are_numbers else stored != shown:
                held = f"{stored:.1f} {each.unit}" if isinstance(stored, float) else stored or "empty"
                return (
                    f"This link's stored {each.label.lower()} is {held}."
                    if stored is not None
                    else f"This link has no stored {each.label.lower()}."
                )
        return ""


def stored_link(layer: Any, fid: int, defaults: LinkParameters) -> ShownLink | None:
    """Return a feature's link as it was last computed, or None if the feature no longer exists."""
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
    # A layer of pairs does not always show that a site's cell was ignored, but its stored result does.
    was_limited = "limited_by" in features.table.results and features.stored("limited_by")[0] == IGNORED_CELL
    has_ignored_cell = bool(links.has_ignored_cell[0]) or was_limited
    return ShownLink(
        tx, rx, params, name, notes, layer.id(), fid, params, stored, inputs, spare_m, has_ignored_cell
    )
