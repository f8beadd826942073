"""The actions of the Network tab."""

import statistics
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QDialog

from diffgeo import DiffgeoError, InputError
from diffgeo.files import whole_file
from diffgeo.inputs import Sites, has_customer_results
from diffgeo.present import has_matplotlib
from diffgeo.progress import Progress

from ..layers.customer_style import style_customers, style_uncomputed_customers
from ..layers.features import Features
from ..layers.link_ends import LinkEnds
from ..layers.link_layer import LinkLayer
from ..layers.site_layer import SiteLayer, ids_near, is_same_position, records_of
from ..layers.site_style import has_default_site_style
from ..layers.tower_style import style_towers
from ..results.network_jobs import SITING_JOBS, check_different_layers, tower_columns
from ..results.record import Record
from ..results.refresher import Refresher, unsaved_note
from ..session import Session
from ..settings import CUSTOMER_INPUTS
from .dialogs import show_image
from .exporter import Exporter

_PLOT_TITLE, _PLOT_DPI = "Served by New Sites", 150


def _median_values(customers: SiteLayer) -> dict[str, float]:
    """Return the median of each customer setting over the first customers, if most of them have a value."""
    table = Features(customers.sample(), customers.names, customers.places, (), customers.chosen).table
    inputs = Sites(table, "rx", "Customer", table, customers.folder).own_inputs()[0]
    numbers = {
        setting: [each[name] for each in inputs if isinstance(each.get(name), float)]
        for setting, name in CUSTOMER_INPUTS.items()
    }
    # Of two middle values, use the one that gives the smaller coverage.
    return {
        setting: (statistics.median_high if "sensitivity" in setting else statistics.median_low)(values)
        for setting, values in numbers.items()
        if len(values) > table.count / 2
    }


def _style_results(layers: dict[str, Any], record: Record) -> None:
    """Style the customers' layer by the results written into it, unless the user has styled the layer."""
    layer = layers.get("OUTPUT")
    if layer is not None and record.is_in_source(layer.id()) and has_default_site_style(layer):
        style_customers(layer)


class NetworkCommands:
    """Each method is one user action. The dock shows any error that it raises."""

    def __init__(self, session: Session, refresher: Refresher) -> None:
        self._session, self._refresher = session, refresher
        # The window with the plot of new sites, and the id of their layer.
        self._plot: tuple[QDialog, str] | None = None
        refresher.refreshed.connect(_style_results)
        session.results.changed.connect(self._close_stale_plot)

    def choose_sites(self, setting: str, layer_id: str) -> None:
        """Use a layer as the towers or as the customers. Links can then be drawn from its sites."""
        session, changes = self._session, dict[str, Any]()
        layers = {name: session.layer(name) for name in ("towers_layer", "customers_layer")}
        layer = layers[setting] = session.project.mapLayer(layer_id)
        check_different_layers(*layers.values())
        if layer is not None:
            sites = SiteLayer(layer)
            sites.mark(True)
            if (
                (record := session.results.records.get(layer_id))
                and record.job
                and record.job.algorithm in SITING_JOBS
            ):
                # The user has adopted the proposed sites, so a refresh must not replace them.
                session.results.forget(layer_id)
            if has_default_site_style(layer) and not has_customer_results(sites.names):
                style_towers(layer) if setting == "towers_layer" else style_uncomputed_customers(layer)
            if setting == "customers_layer" and not session.settings.customer_radio:
                with suppress(DiffgeoError):
                    medians = _median_values(sites)
                    changes = {
                        name: each
                        for name, each in medians.items()
                        if getattr(session.settings, name) is None
                    }
        session.update(**{setting: layer_id}, **changes)
        if changes:
            session.say("The empty boxes of the default radio were filled with the customers' median values.")

    def link_of(self, customers: Any) -> tuple[Any, int] | None:
        """Return the layer and the feature id of the selected customer's best link.

        Return None unless exactly one customer is selected and it has a link.
        """
        results, selected = self._session.results, customers.selectedFeatureIds()
        record = results.job_layer(customers.id())
        links = record and record.output == "OUTPUT" and results.layers_of(record.run_id).get("LINKS")
        if not isinstance(links, QgsVectorLayer) or len(selected) != 1:
            return None
        for site in records_of(SiteLayer(customers).features(selected), "rx"):
            layer = LinkLayer(links)
            near = LinkEnds(layer.features(ids_near(layer, [site.site])), self._session.settings.params)
            for fid, row in near.row_of.items():
                if (
                    (position := near.place(row, "rx"))
                    and is_same_position(position, site.site)
                    and near.has_site_name(row, "rx", site)
                ):
                    return links, fid
        return None

    def run(self, algorithm: str, window: Any) -> None:
        """Run a job of the Network tab. The plot of new sites opens over `window`."""
        session = self._session
        towers = session.layer("towers_layer")
        if towers is not None and "frequency_hz" not in tower_columns(session):
            raise InputError(
                f"'{towers.name()}' has no frequency column. Add a column named frequency_mhz. If the column "
                "has another name, click the layer, press Columns… and assign it there."
            )
        plot = (
            QgsProcessingUtils.generateTempFilename("new_sites.png")
            if algorithm == "place" and has_matplotlib()
            else ""
        )

        jobs = (each.job for each in session.results.originals.values() if each.job)
        is_first_mesh = algorithm == "mesh" and not any(each.algorithm == "mesh" for each in jobs)
        nodes_id = session.settings.towers_layer

        def report(layers: dict[str, Any], record: Record) -> None:
            _style_results(layers, record)
            warned = " The Network tab has warnings." if record.warnings else ""
            finding = " ".join(record.findings)
            session.say(f"{finding}{unsaved_note(list(layers.values()))}{warned}", replaces=True)
            if plot:
                self._show_plot(Path(plot), window, layers["OUTPUT"].id())
            if is_first_mesh and (node := session.project.layerTreeRoot().findLayer(nodes_id)):
                # The result has the same points. Their symbols and labels would be drawn twice.
                node.setItemVisibilityChecked(False)

        self._refresher.run_network(algorithm, report, files={"PLOT": plot} if plot else {})

    def _show_plot(self, file: Path, window: Any, layer_id: str) -> None:
        png = file.read_bytes()

        def write(target: Path, _: Progress) -> None:
            with whole_file(target) as draft:
                draft.write_bytes(png)

        def save() -> None:
            with self._session.reporting():
                Exporter(self._session, window).save("Save the Plot", {".png": "PNG"}, write)

        self._close_plot()
        self._plot = show_image(window, _PLOT_TITLE, png, {"Save Plot…": save}, _PLOT_DPI), layer_id

    def _close_plot(self) -> None:
        if self._plot and not sip.isdeleted(self._plot[0]):
            self._plot[0].close()
        self._plot = None

    def _close_stale_plot(self) -> None:
        results = self._session.results
        if self._plot and (self._plot[1] in results.out_of_date or self._plot[1] not in results.records):
            self._close_plot()
