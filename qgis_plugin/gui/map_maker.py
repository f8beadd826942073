"""The dock's maps of coverage around a site and of relay sites. Each map is a job, so it can be refreshed."""

from typing import Any

from diffgeo import LinkParameters, Site
from diffgeo.inputs import transmitters_in
from diffgeo.present import TITLES

from ..layers.attached_layers import kind_of, rename_keeping_kind, replace_last
from ..layers.edited_layer import EditedLayer
from ..layers.site_layer import SiteLayer, SiteRecord, marked_layers, records_of
from ..results.job_run import JobRun, job_parameters, link_source, site_source
from ..results.record import LINK, TERRAIN, InputLayer, Record, RecordedJob
from ..results.refresher import Refresher
from ..results.snapshots import selection_of
from ..session import Session
from .shown_link import ShownLink


def _feature(layer: Any, fid: int) -> InputLayer:
    return InputLayer(layer.id(), selection=selection_of(EditedLayer(layer).features([fid])))


class MapMaker:
    """Makes maps in the background. A new map replaces the previous map of the same kind."""

    def __init__(self, session: Session, refresher: Refresher) -> None:
        self._session, self._refresher = session, refresher
        refresher.refreshed.connect(self._rename)

    def _stored(self, link: ShownLink) -> InputLayer | None:
        """Return the link's feature as a job's input, if it is computed and has no unapplied values."""
        if link.has_unapplied_values or link.stored_results.get("loss_db") is None:
            return None
        return _feature(self._session.project.mapLayer(link.layer_id), link.fid)

    def map_transmitter(self, link: ShownLink) -> None:
        """Map the coverage around the transmitter of a link."""
        if (stored := self._stored(link)) is None:
            self.map_coverage(link.tx, link.params, None)
        else:
            self._map(RecordedJob("coverage", {"LINK": stored}, self._radius(), LINK))

    def map_coverage(self, site: Site, params: LinkParameters, record: SiteRecord | None) -> None:
        """Map the coverage around a position.

        If a site of a layer is at that position, the site is read as in `diffgeo coverage`.
        """
        layer = self._layer_of(record) if record else None
        source = _feature(layer.layer, record.fid) if layer and record else site_source(site)
        self._map(
            RecordedJob("coverage", {"INPUT": source}, job_parameters(params) | self._radius(), TERRAIN)
        )

    def _layer_of(self, record: SiteRecord) -> SiteLayer | None:
        for layer in marked_layers(self._session.project):
            found = records_of(layer.features([record.fid]), "tx")
            if found and (found[0].site, found[0].cells) == (record.site, record.cells):
                return layer
        return None

    def _radius(self) -> dict[str, float]:
        return {"RADIUS_M": self._session.settings.coverage_radius_m}

    def _described(self, job: RecordedJob) -> tuple[str, str]:
        """Return the layer name for the map of one site, and a description of its receivers."""
        run = JobRun(self._session, job, {})
        sites = run.features()
        (tx,) = transmitters_in(sites.table, run.algorithm.params, 1, folder=sites.folder).usable
        params, has_power = tx.params, tx.params.tx_power_dbm is not None
        gain = f" with {params.rx_gain_dbi:g} dBi" if has_power else ""
        receivers = f"receivers at {params.rx_height_m:.4g} m{gain}{params.surroundings.suffixes[1]}"
        title = TITLES["received_dbm" if has_power else "loss_db"]
        return f"{title} from {tx.site.name or tx.site} to {receivers}", receivers

    def _map(self, job: RecordedJob) -> None:
        name, receivers = self._described(job)
        self._start(job, {"OUTPUT": name}, f"The map is for {receivers}. It is saved with the project.")

    def _rename(self, layers: dict[str, Any], record: Record) -> None:
        """Update a map's name. It includes the site and the receivers, which a refresh may have changed."""
        if record.job and kind_of(layers.get("OUTPUT")) == "coverage":
            rename_keeping_kind(layers["OUTPUT"], self._described(record.job)[0])

    def map_relays(self, link: ShownLink) -> None:
        parameters: dict[str, Any] = {"RELAY_HEIGHT": self._session.settings.relay_height_m}
        if (source := self._stored(link)) is None:
            source = link_source(link.tx, link.rx, link.has_ignored_cell)
            parameters |= job_parameters(link.params)
        ending = f" for {link.name}" if link.name else ""
        names = {"OUTPUT": f"Worse hop (dB){ending}", "SITES": f"Relay sites{ending}"}
        self._start(RecordedJob("relay", {"INPUT": source}, parameters, TERRAIN), names)

    def _start(self, job: RecordedJob, names: dict[str, str], note: str = "") -> None:
        def show(layers: dict[str, Any], record: Record) -> None:
            for output, layer in layers.items():
                kind = job.algorithm if output == "OUTPUT" else "relay sites"
                replace_last(self._session.project, layer, kind)
            self._session.say(" ".join([note or record.findings[-1], *record.warnings]), replaces=True)

        self._refresher.start(job, names, show, job.algorithm)
