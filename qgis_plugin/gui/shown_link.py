"""The link that the dock shows."""

from dataclasses import dataclass, field
from typing import Any

from diffgeo import LinkParameters, Site
from diffgeo.inputs import QUANTITIES

from ..layers.link_layer import LinkLayer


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
    stored_loss_db: float | None = None
    # Where each of its inputs came from.
    inputs: dict[str, str] = field(default_factory=dict, compare=False)

    @property
    def is_trial(self) -> bool:
        if self.stored is None:
            return False
        # The rest is not kept with a link: it holds for the project.
        return any(
            getattr(self.stored, name) != getattr(self.params, name) for name in (*QUANTITIES, "method")
        )


def stored_link(layer: Any, fid: int, defaults: LinkParameters) -> ShownLink | None:
    """A feature as it was last computed; None if it is gone."""
    features = LinkLayer(layer).features([fid])
    if not len(features):
        return None
    links = features.links(defaults, as_computed=True)
    tx, rx, params = links.one(0, defaults)
    names = [features.table.texts(each)[0] for each in features.table.own_names if each.lower() == "name"]
    name, notes = names[0] if names else "", tuple(links.found.row_warnings.values())
    stored_db = features.stored("loss_db")[0]
    return ShownLink(tx, rx, params, name, notes, layer.id(), fid, params, stored_db, links.found.inputs)
