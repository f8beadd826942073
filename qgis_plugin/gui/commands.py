"""What the dock's buttons do."""

from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsHillshadeRenderer, QgsRasterLayer, QgsSettings
from qgis.PyQt.QtWidgets import QFileDialog

from diffgeo import LinkResult, PathError, plot, write_profile

from ..layers.link_layer import LinkLayer
from ..layers.new_layer import new_link_layer
from ..layers.recompute import recompute_all
from ..resources import SAMPLE_DEM
from ..session import Session
from .subject import Subject
from .viewer import Viewer

_LAST_FOLDER = "diffgeo/last_folder"


class Commands:
    """Each method is one action of the user's; the dock reports what it raises."""

    def __init__(self, session: Session, viewer: Viewer, window: Any) -> None:
        self._session, self._viewer, self._window = session, viewer, window

    def _on_show(self) -> tuple[Subject, LinkResult]:
        if self._viewer.subject is None or self._viewer.result is None:
            raise PathError("No link is on show: draw one, or select one.")
        return self._viewer.subject, self._viewer.result

    def _ask_file(self, title: str, formats: dict[str, str], confirm: bool = True) -> Path | None:
        """A file to write; `formats` maps each ending to its name."""
        endings = {f"{name} (*{ending})": ending for ending, name in formats.items()}
        dialog = QFileDialog(self._window, title, QgsSettings().value(_LAST_FOLDER, ""), ";;".join(endings))
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, not confirm)
        # The dialog adds the ending itself, so that it asks before the real name is overwritten.
        dialog.setDefaultSuffix(next(iter(formats)))
        dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(endings[chosen]))
        file = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        if file:
            QgsSettings().setValue(_LAST_FOLDER, str(file.parent))
        return file

    def load_sample(self) -> None:
        project, iface = self._session.project, self._session.iface
        layer = QgsRasterLayer(str(SAMPLE_DEM), "Sample terrain (Jacksboro)", "gdal")
        shade = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45)
        # Its cells are in degrees and its heights in metres.
        shade.setZFactor(1e-5)
        layer.setRenderer(shade)
        layer.setOpacity(0.7)
        is_first = not project.mapLayers()
        project.addMapLayer(layer)
        if is_first:
            project.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
        self._session.update(dem_layer=layer.id())
        canvas = iface.mapCanvas()
        canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()))
        canvas.refresh()

    def new_scratch(self) -> None:
        self._session.update(link_layer=new_link_layer(self._session.project).id())
        self._session.say(
            "Links go to a scratch layer. To keep them, right-click it and choose Make Permanent."
        )

    def new_geopackage(self) -> None:
        if file := self._ask_file("New Link Layer", {".gpkg": "GeoPackage"}, confirm=False):
            self._session.update(link_layer=new_link_layer(self._session.project, file).id())

    def compute_layer(self) -> None:
        recompute_all(self._session, LinkLayer(self._session.layer("link_layer")))

    def apply(self) -> None:
        if subject := self._viewer.subject:
            LinkLayer(self._session.project.mapLayer(subject.layer_id)).set_parameters(
                subject.fid, subject.params
            )

    def export_plot(self) -> None:
        subject, result = self._on_show()
        if file := self._ask_file("Export the Plot", {".png": "PNG", ".svg": "SVG", ".pdf": "PDF"}):
            plot(result, file, name=subject.name, credit=self._session.dem().attribution)
            self._session.say(f"Wrote {file}.")

    def export_profile(self) -> None:
        _, result = self._on_show()
        if file := self._ask_file("Export the Profile", {".csv": "CSV"}):
            write_profile(result.profile, file)
            self._session.say(f"Wrote {file}.")
