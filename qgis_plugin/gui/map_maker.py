"""The dock's maps: coverage round a site, and relays for a link."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsRasterLayer, QgsVectorFileWriter, QgsVectorLayer

from diffgeo import Coverage, FileError, LinkParameters, LinkResult, RelayMap, Site, coverage, find_relays
from diffgeo.inputs import transmitters_in
from diffgeo.present import TITLES, relay_headline
from diffgeo.progress import Progress

from ..layers.relay_sites import relay_layer, style_relays
from ..layers.site_layer import SiteRecord
from ..session import Session
from ..tasks import Task
from .attached_layers import attach, drop_unused_files, put_in_place
from .shown_link import ShownLink


def _temporary(name: str) -> Path:
    return Path(QgsProcessingUtils.generateTempFilename(name))


class MapMaker:
    """Each map is made in the background, and replaces the last of its kind."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._tasks: dict[str, Task] = {}

    def map_coverage(self, site: Site, params: LinkParameters, record: SiteRecord | None) -> None:
        """Around a place. If a site of a layer stands there, it is read as `diffgeo coverage` reads one."""
        session = self._session
        dem, radius_m, step_m = session.dem(), session.settings.coverage_radius_m, session.step_m
        sites: Any = site
        if record:
            table = replace(record.sites.table, chosen=record.sites.all_chosen)
            sites = transmitters_in(table, params, radius_m, folder=record.sites.folder)
            params = sites.usable[0].params
        gain = "" if params.tx_power_dbm is None else f" and {params.rx_gain_dbi:g} dBi"
        receivers = f"receivers of {params.rx_height_m:.4g} m{gain}{params.surroundings.suffixes[1]}"

        def show(cover: Coverage, file: Path) -> None:
            self._add_map("coverage", file, f"{TITLES[cover.band_name()]} from {site} to {receivers}")
            told = f"The map is for {receivers}. It is saved with the project."
            session.say(" ".join([told, *cover.warnings_with()]), replaces=True)

        self._start(
            "coverage",
            lambda progress: coverage(dem, sites, params, radius_m, step_m=step_m, progress=progress),
            show,
        )

    def map_relays(self, link: ShownLink, result: LinkResult) -> None:
        session = self._session
        dem, mast_m, step_m = session.dem(), session.settings.relay_height_m, session.step_m

        def search(progress: Progress) -> RelayMap:
            return find_relays(
                dem,
                link.tx,
                link.rx,
                result.params,
                relay_height_m=mast_m,
                step_m=step_m,
                progress=progress,
                has_ignored_cell=result.has_ignored_cell,
            )

        def show(found: RelayMap, file: Path) -> None:
            ending = f" for {link.name}" if link.name else ""
            self._add_map("relay", file, f"Worse hop (dB){ending}")
            self._add_sites(found, f"Relay sites{ending}")
            session.say(" ".join([relay_headline(found), *found.warnings]), replaces=True)

        self._start("relay", search, show)

    def _start(self, kind: str, make: Callable[[Progress], Any], show: Callable[[Any, Path], None]) -> None:
        session, file = self._session, _temporary(f"{kind}.tif")

        def work(progress: Progress) -> Any:
            loss_map = make(progress)
            loss_map.write(file)
            return loss_map

        def done(loss_map: Any) -> None:
            show(loss_map, file)
            drop_unused_files(session.project)

        session.tasks.drop(self._tasks.get(kind))
        self._tasks[kind] = session.tasks.start(f"diffgeo: {kind}", work, done, session.complain)

    def _add_map(self, kind: str, file: Path, name: str) -> None:
        project = self._session.project
        layer = QgsRasterLayer(attach(project, file), name, "gdal")
        layer.loadNamedStyle(str(file.with_suffix(".qml")))
        put_in_place(project, layer, kind)

    def _add_sites(self, found: RelayMap, name: str) -> None:
        project, file = self._session.project, _temporary("relays.geojson")
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GeoJSON"
        failure, reason, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
            relay_layer(found), str(file), project.transformContext(), options
        )
        if failure != QgsVectorFileWriter.WriterError.NoError:
            raise FileError(
                f"The relay sites could not be written ({reason}): free some space in '{file.parent}'."
            )
        layer = QgsVectorLayer(attach(project, file), name, "ogr")
        if found.relays:
            style_relays(layer)
        put_in_place(project, layer, "relay sites")
