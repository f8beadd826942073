"""The dock's coverage map: one layer, which each new site replaces."""

from contextlib import suppress
from pathlib import Path

from qgis.core import QgsLayerTreeLayer, QgsProcessingUtils, QgsRasterLayer

from diffgeo import Coverage, LinkParameters, Site, coverage
from diffgeo.present import TITLES
from diffgeo.progress import Progress

from ..session import Session
from ..tasks import Task


class TrialMap:
    """A layer that the user has renamed is theirs, and stays."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._task: Task | None = None
        self._layer_id, self._name, self._file = "", "", Path()

    def start(self, site: Site, params: LinkParameters) -> None:
        session = self._session
        dem, radius_m, step_m = session.dem(), session.settings.coverage_radius_m, session.step_m
        file = Path(QgsProcessingUtils.generateTempFilename("coverage.tif"))

        def work(progress: Progress) -> Coverage:
            cover = coverage(dem, site, params, radius_m, step_m=step_m, progress=progress)
            cover.write(file)
            return cover

        session.tasks.drop(self._task)
        self._task = session.tasks.start(
            "diffgeo: coverage", work, lambda cover: self._show(cover, file), session.complain
        )

    def _show(self, cover: Coverage, file: Path) -> None:
        project = self._session.project
        before, name = project.mapLayer(self._layer_id), self._name
        self._name = f"{TITLES[cover.band_name()]} from {cover.transmitters[0].site}"
        layer = project.addMapLayer(QgsRasterLayer(str(file), self._name, "gdal"), False)
        self._layer_id = layer.id()
        # Over the terrain, and under the links and sites.
        root = project.layerTreeRoot()
        is_raster = [
            isinstance(node, QgsLayerTreeLayer) and isinstance(node.layer(), QgsRasterLayer)
            for node in root.children()
        ]
        root.insertLayer(is_raster.index(True) if any(is_raster) else 0, layer)
        if before is not None and before.name() == name:
            project.removeMapLayer(before.id())
            with suppress(OSError):
                self._file.unlink()
        self._file = file
        self._session.say(
            " ".join(["This map is temporary: to keep one, run Coverage in Processing.", *cover.warnings]),
            replaces=True,
        )
