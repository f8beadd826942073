"""The dialog for choosing several DEM layers, or a folder of tiles."""

from typing import Any

from qgis.core import QgsRasterLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QLabel, QListWidget, QListWidgetItem, QVBoxLayout

from diffgeo.terrain import is_our_map

from ..session import Session
from .dem_finder import as_settings, has_other_role

_TICKS = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}
_ID = Qt.ItemDataRole.UserRole


def _could_be_tile(session: Session, layer: Any) -> bool:
    is_file = isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"
    return is_file and not has_other_role(session, layer) and not is_our_map(layer.source())


class TilesDialog(QDialog):
    """The ticked layers and the files in the folder together form the terrain."""

    def __init__(self, session: Session, window: Any) -> None:
        super().__init__(window, windowTitle="DEM Tiles")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session, self.layers, self.folder = session, QListWidget(), QgsFileWidget()
        chosen = session.dem_layers
        for layer in dict.fromkeys([*chosen, *session.project.mapLayers().values()]):
            if _could_be_tile(session, layer):
                item = QListWidgetItem(layer.name(), self.layers)
                item.setData(_ID, layer.id())
                item.setCheckState(_TICKS[layer in chosen])
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.folder.setFilePath(session.settings.dem_folder)

        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel, accepted=self.accept, rejected=self.reject)
        buttons.addButton("Tick All", QDialogButtonBox.ButtonRole.ActionRole).clicked.connect(self._tick_all)
        column = QVBoxLayout(self)
        for part in (
            QLabel("Use these layers. Where they overlap, the finest one is used."),
            self.layers,
            QLabel("Also use every elevation file in this folder:"),
            self.folder,
            buttons,
        ):
            column.addWidget(part)
        self.accepted.connect(self._keep)

    def _items(self) -> list[QListWidgetItem]:
        return [self.layers.item(row) for row in range(self.layers.count())]

    def _tick_all(self) -> None:
        for item in self._items():
            item.setCheckState(_TICKS[True])

    def _keep(self) -> None:
        ticked = [each.data(_ID) for each in self._items() if each.checkState() == _TICKS[True]]
        self._session.update(**as_settings(ticked), dem_folder=self.folder.filePath())
