"""What the Sites menu does."""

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
from ..layers.site_layer import SiteLayer, is_of_points, marked_layers
from ..session import Session
from .dialogs import ask_existing_file, ask_file

_HINT = (
    "One on each line, latitude first, like\n    Hill, 36.31, -84.30\n    36°18'36\"N 84°18'W\n"
    "Or paste a table with its header, such as name, lat, lon and height_m."
)


class SiteCommands:
    """Each method is one action of the user's; the dock reports what it raises."""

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
                # So that nothing has to be typed again.
                hint = "\n\n".join([textwrap.fill(for_qgis(error), 70), _HINT])
        is_scratch = sites.layer.providerType() == "memory"
        keep = "right-click it and choose Make Permanent" if is_scratch else "save its edits"
        self._tell(sites, f"Sites added to '{sites.layer.name()}': {table.count:,}. To keep them, {keep}.")

    def _target(self) -> SiteLayer | None:
        """The active layer if it holds sites, and else the topmost that does."""
        usable = [each for each in marked_layers(self._session.project) if each.can(CAN_ADD_FEATURES)]
        active = [each for each in usable if each.layer is self._session.iface.activeLayer()]
        return next(iter([*active, *usable]), None)

    def from_file(self) -> None:
        if file := ask_existing_file(self._window, "Sites from a CSV", "CSV (*.csv *.tsv *.txt)"):
            self._copy(sites_in_file(file), file.stem)

    def use_layer(self) -> None:
        layer = self._session.iface.activeLayer()
        if not isinstance(layer, QgsVectorLayer) or (layer.isSpatial() and not is_of_points(layer)):
            raise InputError(
                "Click a layer of points, or a table with lat and lon, in the Layers panel first."
            )
        sites = SiteLayer(layer)
        if layer.isSpatial() and (sites.can(CAN_CHANGE_VALUES) or layer.readOnly()):
            sites.mark(True)
            self._tell(sites, f"Links that are drawn from '{layer.name()}' take its values, and follow it.")
            return
        features = list(layer.getFeatures())
        table = Features(
            features, sites.names, sites.places if layer.isSpatial() else None, (), sites.chosen
        ).table
        if self._copy(table, layer.name(), layer):
            # It stays in the project, but its points would hide that the copy's have moved.
            sites.mark(False)
            self._session.project.layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)

    def _copy(self, table: UserTable, name: str, original: QgsVectorLayer | None = None) -> bool:
        # A table with no places is refused before a file is asked for.
        Sites(table, "tx", "Site")
        file = ask_file(
            self._window, f"Keep an Editable Copy of {name}", {".gpkg": "GeoPackage"}, confirm=False
        )
        if file:
            sites = copy_of_sites(self._session.project, table, file, original)
            sites.layer.setName(name if original is None else f"{name} (sites)")
            self._tell(sites, f"'{sites.layer.name()}' is a copy that can be edited, in {file.name}.")
        return bool(file)

    def _tell(self, sites: SiteLayer, text: str) -> None:
        """With what the columns were taken for, since links will get that without another word."""
        self._session.iface.setActiveLayer(sites.layer)
        table, read = sites.features(()).table, dict[str, str]()
        for end in ("rx", "tx"):
            read |= Sites(table, end, "Site", table, sites.folder).own_inputs()[1].inputs
        columns = list(dict.fromkeys(read.values()))
        self._session.say(
            f"{text} Read: {'; '.join(columns)}." if columns else f"{text} No column gives a mast or a radio."
        )
        if sites.notes:
            self._session.complain(" ".join(sites.notes))

    def release_layer(self) -> None:
        if not is_of_points(layer := self._session.iface.activeLayer()):
            raise InputError("Click the layer of sites in the Layers panel first.")
        SiteLayer(layer).mark(False)
        self._session.say(f"Links no longer follow '{layer.name()}', or take its values.")

    def update_links(self) -> None:
        if not any(marked_layers(self._session.project)):
            raise InputError(
                "There is no layer of sites: click one, and choose Sites > Use the Active Layer."
            )
        update_links(self._session, self._ask_to_replace)

    def _ask_to_replace(self, count: int, inputs: list[str], answer: Callable[[bool], None]) -> None:
        subject = (
            "1 link has other values than its"
            if count == 1
            else f"{count:,} links have other values than their"
        )
        box = QMessageBox(QMessageBox.Icon.Question, "Update Links", "", parent=self._window)
        box.setText(f"{subject} sites: {', '.join(INPUTS[name].label for name in inputs)}.")
        box.setInformativeText(
            "Keep them if you gave them to the links. The links move to their sites either way."
        )
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        keep = box.addButton("Keep the Links' Values", QMessageBox.ButtonRole.NoRole)
        take = box.addButton("Take the Sites' Values", QMessageBox.ButtonRole.YesRole)
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.setDefaultButton(keep)
        keep.clicked.connect(lambda: answer(False))
        take.clicked.connect(lambda: answer(True))
        box.open()
