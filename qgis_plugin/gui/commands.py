"""The actions of the dock's buttons."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsHillshadeRenderer, QgsRasterLayer
from qgis.PyQt.QtWidgets import QInputDialog

from diffgeo import InputError, plot, write_profile, write_report
from diffgeo.inputs import INPUTS
from diffgeo.present import require_matplotlib
from diffgeo.progress import Progress

from ..input_names import repeated_column_warnings
from ..layers.link_layer import LinkLayer
from ..layers.new_layer import new_link_layer
from ..layers.recompute import recompute_all
from ..layers.site_layer import SiteLayer, is_point_layer
from ..resources import SAMPLE_DEM
from ..results.refresher import Refresher
from ..session import Session
from ..settings import Settings
from ..tasks import drawing
from .dialogs import PLOT_FORMATS, ask_file
from .exporter import Exporter
from .link_changes import LinkChanges
from .link_controller import LinkController
from .shown_link import ShownLink, changed_inputs


class Commands:
    """Each method is one user action. The dock shows any error that it raises."""

    def __init__(
        self, session: Session, controller: LinkController, refresher: Refresher, window: Any
    ) -> None:
        self._refresher, self._changes = refresher, LinkChanges(session, refresher)
        self._session, self._controller, self._window = session, controller, window
        self._exporter = Exporter(session, window)

    def load_sample(self) -> None:
        project, iface = self._session.project, self._session.iface
        layer = QgsRasterLayer(str(SAMPLE_DEM), "Sample terrain (Jacksboro)", "gdal")
        shade = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45)
        # The sample's cell size is in degrees, and its elevations are in metres.
        shade.setZFactor(1e-5)
        layer.setRenderer(shade)
        layer.setOpacity(0.7)
        is_first = not project.mapLayers()
        project.addMapLayer(layer)
        if is_first:
            project.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
        self._session.update(dem_layer=layer.id(), dem_tiles="")
        canvas = iface.mapCanvas()
        canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()))
        canvas.refresh()

    def new_scratch(self) -> None:
        self._session.update(link_layer=new_link_layer(self._session.project).id())
        self._session.say(
            "New links are added to a scratch layer. To keep them, right-click the layer and choose "
            "Make Permanent."
        )

    def new_geopackage(self) -> None:
        if file := ask_file(self._window, "New Link Layer", {".gpkg": "GeoPackage"}, confirm=False):
            self._session.update(link_layer=new_link_layer(self._session.project, file).id())

    def _links(self) -> Any:
        """Return the layer of the link that the dock shows, or otherwise the link layer."""
        link = self._controller.link
        return (link and self._session.project.mapLayer(link.layer_id)) or self._session.layer("link_layer")

    def compute_layer(self) -> None:
        session, layer = self._session, self._links()
        if layer is None:
            raise InputError("There is no link layer. Choose one on the Link tab.")
        if record := session.results.job_layer(layer.id()):
            self._refresher.refresh(only=record)
        else:
            recompute_all(session, LinkLayer(layer), session.settings.options)

    def reset_defaults(self) -> None:
        self._session.update(params=Settings().params, set_inputs="")
        self._session.say("The defaults were reset. Compute Layer now uses the values stored with each link.")

    def choose_columns(self) -> None:
        """Ask for the column overrides of the active point layer, or otherwise of the link layer."""
        is_of_sites = is_point_layer(active := self._session.iface.activeLayer())
        if (layer := active if is_of_sites else self._session.layer("link_layer")) is None:
            raise InputError(
                "Choose a link layer on the Link tab, or click a layer of sites in the Layers panel."
            )
        links = SiteLayer(layer) if is_of_sites else LinkLayer(layer)
        example = "height_m=Mast" if is_of_sites else "tx_height_m=Mast A"
        hint = (
            f"Assign columns of '{layer.name()}' to inputs, one on each line.\n"
            f"For example, {example} or frequency_ghz=Band."
        )
        text, is_accepted = QInputDialog.getMultiLineText(self._window, "Columns", hint, links.chosen_text)
        if is_accepted:
            links.choose_columns(text)
            self._controller.layer_edited(layer.id())
            self._session.say(
                "The column assignments are saved with the project. Any results that they affect are "
                "marked as out of date."
            )
            for warning in repeated_column_warnings(text):
                self._session.complain(warning)

    def apply(self) -> None:
        if link := self._controller.link:
            self._changes.apply(link, link.params)

    def offer_unapplied_values(self, link: ShownLink, is_drawing: bool) -> None:
        """Offer to keep values that were typed but not applied, when their link leaves the dock.

        If the user is drawing a new link, the values become the defaults.
        """
        session, typed = self._session, changed_inputs(link.stored or link.params, link.params)

        def apply() -> None:
            with session.reporting():
                self._changes.apply(link, link.params)

        def use_for_new_links() -> None:
            with session.reporting():
                settings = session.settings
                names = " ".join(sorted({*settings.set_inputs.split(), *typed}))
                session.update(params=settings.params.with_values(**typed), set_inputs=names)

        values = (
            f"{INPUTS[name].label} {'not set' if each is None else INPUTS[name].as_text(each)}"
            for name, each in typed.items()
        )
        which = f"'{link.name}'" if link.name else "the last link"
        text, buttons = f"Not applied to {which}: {', '.join(values)}.", {"Apply to That Link": apply}
        if is_drawing:
            use_for_new_links()
            text += " New links get these values."
        else:
            buttons["Use for New Links"] = use_for_new_links
        session.say(text, buttons=buttons)

    def make_default(self) -> None:
        if link := self._controller.link:
            # The dock has no box in which the user could see or clear a pattern.
            params = link.params.without_antenna() if link.params.pattern else link.params
            self._session.update(params=params, set_inputs=" ".join(params.given))
            self._session.say(f"New links get this link's values: {link.params.summary()}.")

    def _export_with_plot(self, title: str, formats: dict[str, str], write: Callable[..., object]) -> None:
        # Only look for Matplotlib here, because importing it would freeze the window.
        if find_spec("matplotlib") is None:
            require_matplotlib()
        link, result = self._controller.shown_result()

        def work(file: Path, progress: Progress) -> None:
            with drawing(progress):
                write(result, file, name=link.name, progress=progress)

        self._exporter.save(title, formats, work)

    def export_plot(self) -> None:
        self._export_with_plot(
            "Export the Plot", PLOT_FORMATS, partial(plot, credit=self._session.dem().attribution)
        )

    def export_report(self) -> None:
        self._export_with_plot(
            "Export a Report", {".html": "HTML"}, partial(write_report, dem=self._session.dem())
        )

    def export_profile(self) -> None:
        profile = self._controller.shown_result()[1].profile
        self._exporter.save(
            "Export the Profile", {".csv": "CSV"}, lambda file, _: write_profile(profile, file)
        )
