"""Stores the user's changes to a link, in the link's row or in the sites that it was made from."""

from typing import Any

from diffgeo import InputError, LinkParameters
from diffgeo.inputs import INPUTS, deciding_end, labels_of

from ..layers.link_ends import LinkEnds
from ..layers.link_layer import LinkLayer
from ..layers.site_layer import ENDS
from ..layers.site_values import EndSite
from ..results.record import SITE_SOURCES
from ..results.refresher import Refresher
from ..session import Session
from .shown_link import ShownLink, changed_inputs


class LinkChanges:
    """Applies changes to stored links.

    Each refresh rebuilds the links of Best Tower and of Mesh, so changes to such a link are written to its
    two sites.
    """

    def __init__(self, session: Session, refresher: Refresher) -> None:
        self._session, self._refresher = session, refresher

    def _site(self, link: ShownLink, end: str) -> EndSite | None:
        """Return the site at one end of a link.

        For a link that no job made, this can only be a customer of the network.
        """
        session = self._session
        record = session.results.job_layer(link.layer_id)
        if record and record.job:
            if not (source := SITE_SOURCES[record.job.algorithm].get(end)):
                return None
            vector = session.project.mapLayer(record.job.sources[source].layer_id)
            named = record.chosen.get(source, {})
        else:
            vector, named = session.layer("customers_layer") if end == "rx" else None, {}
        features = LinkLayer(session.project.mapLayer(link.layer_id)).features([link.fid])
        return EndSite.of(LinkEnds(features, session.settings.params), end, vector, named)

    def is_of_customer(self, link: ShownLink) -> bool:
        return bool(link.layer_id) and self._site(link, "rx") is not None

    def apply(self, link: ShownLink, params: LinkParameters, title: str = "Change link") -> None:
        """Store the values that have changed. `params` are all of the link's new parameters."""
        session = self._session
        if (layer := session.project.mapLayer(link.layer_id)) is None or not layer.getFeature(
            link.fid
        ).isValid():
            raise InputError("The link is no longer in its layer.")
        changed = changed_inputs(link.stored or link.params, params)
        if session.results.job_layer(link.layer_id):
            self._write_to_sites(link, changed, title)
            self._refresher.refresh()
            return
        LinkLayer(layer).set_parameters(link.fid, params, title)
        if "rx_height_m" in changed and self.is_of_customer(link):
            self._write_to_sites(link, {"rx_height_m": changed["rx_height_m"]}, title)

    def _write_to_sites(self, link: ShownLink, changed: dict[str, Any], title: str) -> None:
        sites = {end: self._site(link, end) for end in ENDS}
        by_site: dict[EndSite, dict[str, Any]] = {}
        for name, value in changed.items():
            # An input of the whole link is written to the customer, unless the tower supplies it.
            tower = sites["tx"]
            end = deciding_end(name) if INPUTS[name].end or (tower and tower.gives(name)) else "rx"
            if (site := sites[end]) is None:
                raise InputError(
                    f"The {INPUTS[name].label} belongs to a site that is not in a layer of the project, or "
                    "is only proposed. Change it in the site file, or under New Sites or Mesh, and press "
                    "Refresh."
                )
            site.check_editable()
            by_site.setdefault(site, {})[name] = value
        for site, values in by_site.items():
            site.write(values, title)
        messages = (
            f"Changed the {labels_of(values)} of {site.record.title} in '{site.layer.layer.name()}'."
            for site, values in by_site.items()
        )
        self._session.say(" ".join(messages))
