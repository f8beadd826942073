"""The actions of the Sites menu."""

import textwrap
from collections.abc import Callable
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QInputDialog, QMessageBox

from diffgeo import DiffgeoError, InputError
from diffgeo.inputs import INPUTS, Sites, UserTable, sites_in_file, sites_in_text

from ..compat import CAN_ADD_FEATURES, CAN_CHANGE_VALUES
from ..input_names import for_qgis
from ..layers.features import Features
from ..layers.link_updates import update_links
from ..layers.new_sites import add_sites, copy_of_sites
from ..layers.site_layer import SiteLayer, is_point_layer, marked_layers
from ..session import Session
from .dialogs import ask_existing_file, ask_file

_HINT = (
    "Type one site on each line, with the latitude first. For example:\n"
    "    Hill, 36.31, -84.30\n    36°18'36\"N 84°18'W\n"
    "Or paste a table with a header row, such as name, lat, lon and height_m."
)


class SiteCommands:
    """Each method is one user action. The dock shows any error that it raises."""

    def __init__(self, session: Session, window: Any) -> None:
        self._session, self._window = session, window

    def type_in(self) -> None:
        session, text, hint = self._session, "", _HINT
        while True:
            text, is_accepted = QInputDialog.getMultiLineText(self._window, "Add Sites", hint, text)
            if not is_accepted:
                return
            try:
                table = sites_in_text(text)
                sites = add_sites(session.project, table, self._target())
                break
            except DiffgeoError as error:
                # Show the dialog again with the same text, so that nothing has to be retyped.
                hint = "\n\n".join([textwrap.fill(for_qgis(error), 70), _HINT])
        is_scratch = sites.layer.providerType() == "memory"
        keep = "right-click the layer and choose Make Permanent" if is_scratch else "save the layer's edits"
        self._report(sites, f"Sites added to '{sites.layer.name()}': {table.count:,}. To keep them, {keep}.")

    def _target(self) -> SiteLayer | None:
        """Return the active layer if it is a site layer, and otherwise the topmost site layer."""
        usable = [each for each in marked_layers(self._session.project) if each.can(CAN_ADD_FEATURES)]
        active = [each for each in usable if each.layer is self._session.iface.activeLayer()]
        return next(iter([*active, *usable]), None)

    def from_file(self) -> None:
        if file := ask_existing_file(self._window, "Sites from a CSV", "CSV (*.csv *.tsv *.txt)"):
            self._copy(sites_in_file(file), file.stem)

    def use_layer(self) -> None:
        layer = self._session.iface.activeLayer()
        if not isinstance(layer, QgsVectorLayer) or (layer.isSpatial() and not is_point_layer(layer)):
            raise InputError(
                "First click a point layer, or a table with lat and lon columns, in the Layers panel."
            )
        sites = SiteLayer(layer)
        if layer.isSpatial() and (sites.can(CAN_CHANGE_VALUES) or layer.readOnly()):
            sites.mark(True)
            self._report(
                sites, f"Links drawn from '{layer.name()}' use its sites' values, and follow changes to them."
            )
            return
        features = list(layer.getFeatures())
        table = Features(
            features, sites.names, sites.places if layer.isSpatial() else None, (), sites.chosen
        ).table
        if self._copy(table, layer.name(), layer):
            # The original stays in the project. Hide it, so that its points are not confused with moved
            # points of the copy.
            sites.mark(False)
            self._session.project.layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)

    def _copy(self, table: UserTable, name: str, original: QgsVectorLayer | None = None) -> bool:
        # Reject a table without coordinates before asking for a file.
        Sites(table, "tx", "Site")
        file = ask_file(
            self._window, f"Save an Editable Copy of {name}", {".gpkg": "GeoPackage"}, confirm=False
        )
        if file:
            sites = copy_of_sites(self._session.project, table, file, original)
            sites.layer.setName(name if original is None else f"{name} (sites)")
            self._report(sites, f"'{sites.layer.name()}' is an editable copy, stored in {file.name}.")
        return bool(file)

    def _report(self, sites: SiteLayer, text: str) -> None:
        """Show a message that also lists the columns read, because links will use them without notice."""
        self._session.iface.setActiveLayer(sites.layer)
        table, read = sites.features(()).table, dict[str, str]()
        for end in ("rx", "tx"):
            read |= Sites(table, end, "Site", table, sites.folder).own_inputs()[1].inputs
        columns = list(dict.fromkeys(read.values()))
        self._session.say(
            f"{text} Links will use these columns where they have a value: {'; '.join(columns)}."
            if columns
            else f"{text} No column with an antenna height or a radio's values was found."
        )
        if sites.notes:
            self._session.complain(" ".join(sites.notes))

    def release_layer(self) -> None:
        if not is_point_layer(layer := self._session.iface.activeLayer()):
            raise InputError("First click the site layer in the Layers panel.")
        SiteLayer(layer).mark(False)
        self._session.say(f"Links no longer follow '{layer.name()}' or use its values.")

    def update_links(self) -> None:
        if not any(marked_layers(self._session.project)):
            raise InputError(
                "There is no site layer. Click a point layer, and choose Sites > Use the Active Layer."
            )
        update_links(self._session, self._ask_to_replace)

    def _ask_to_replace(self, count: int, inputs: list[str], answer: Callable[[bool], None]) -> None:
        subject = (
            "1 link has values that differ from its"
            if count == 1
            else f"{count:,} links have values that differ from their"
        )
        box = QMessageBox(QMessageBox.Icon.Question, "Update Links", "", parent=self._window)
        box.setText(f"{subject} sites: {', '.join(INPUTS[name].label for name in inputs)}.")
        box.setInformativeText(
            "Keep the links' values if you set them on purpose. In both cases, the links move to their sites."
        )
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        keep = box.addButton("Keep the Links' Values", QMessageBox.ButtonRole.NoRole)
        take = box.addButton("Use the Sites' Values", QMessageBox.ButtonRole.YesRole)
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.setDefaultButton(keep)
        keep.clicked.connect(lambda: answer(False))
        take.clicked.connect(lambda: answer(True))
        box.open()
