"""The dock's windows: asking for a file, and showing a figure."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QLabel, QVBoxLayout

PLOT_FORMATS = {".png": "PNG", ".svg": "SVG", ".pdf": "PDF"}
_LAST_FOLDER = "diffgeo/last_folder"


def ask_file(window: Any, title: str, formats: dict[str, str], confirm: bool = True) -> Path | None:
    """A file to write; `formats` maps each ending to its name."""
    endings = {f"{name} (*{ending})": ending for ending, name in formats.items()}
    dialog = QFileDialog(window, title, QgsSettings().value(_LAST_FOLDER, ""), ";;".join(endings))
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


def show_figure(window: Any, title: str, figure: Any, buttons: Mapping[str, Callable[[], None]]) -> None:
    """A Matplotlib figure in a window that stays open beside the map."""
    from diffgeo.present.plots import png_bytes

    dialog, picture, label = QDialog(window, windowTitle=title), QPixmap(), QLabel()
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    picture.loadFromData(png_bytes(figure, 85 * dialog.devicePixelRatioF()))
    picture.setDevicePixelRatio(dialog.devicePixelRatioF())
    label.setPixmap(picture)
    row = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    row.rejected.connect(dialog.close)
    for text, run in buttons.items():
        row.addButton(text, QDialogButtonBox.ButtonRole.ActionRole).clicked.connect(lambda _, run=run: run())
    column = QVBoxLayout(dialog)
    column.addWidget(label)
    column.addWidget(row)
    dialog.show()
