"""The dock's dialogs, which ask for a file or show a figure or a table."""

from pathlib import Path
from typing import Any

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QLabel, QTextBrowser, QVBoxLayout

from diffgeo.files import check_output, escape
from diffgeo.present import TextTable

from ..message_bar import Buttons

PLOT_FORMATS = {".png": "PNG", ".svg": "SVG", ".pdf": "PDF"}
_LAST_FOLDER = "diffgeo/last_folder"


def ask_file(window: Any, title: str, formats: dict[str, str], confirm: bool = True) -> Path | None:
    """Ask for a file to write. `formats` maps each file extension to the name of its format."""
    extensions = {f"{name} (*{ending})": ending for ending, name in formats.items()}
    dialog = QFileDialog(window, title, QgsSettings().value(_LAST_FOLDER, ""), ";;".join(extensions))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, not confirm)
    # Let the dialog add the extension, so that its overwrite question is about the final name.
    dialog.setDefaultSuffix(next(iter(formats)))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(extensions[chosen]))
    file = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    if file:
        QgsSettings().setValue(_LAST_FOLDER, str(file.parent))
    # Check the name before any work is done. This also keeps a new GeoPackage layer out of a file of another
    # format.
    return file and check_output(file, formats)


def ask_existing_file(window: Any, title: str, kinds: str) -> Path | None:
    dialog = QFileDialog(window, title, QgsSettings().value(_LAST_FOLDER, ""), kinds)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    file = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return file


def image_dpi(window: Any) -> float:
    """Return a resolution at which a figure fits a small screen and is sharp on a high-DPI screen."""
    return float(85 * window.devicePixelRatioF())


def show_image(window: Any, title: str, png: bytes, buttons: Buttons, dpi: float | None = None) -> QDialog:
    """Show an image in a window that stays open beside the map. By default it was drawn at `image_dpi`."""
    pixmap, label = QPixmap(), QLabel()
    pixmap.loadFromData(png)
    if dpi:
        width = round(pixmap.width() * image_dpi(window) / dpi)
        pixmap = pixmap.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
    pixmap.setDevicePixelRatio(window.devicePixelRatioF())
    label.setPixmap(pixmap)
    return _show(window, title, label, buttons)


def show_table(window: Any, title: str, table: TextTable, note: str, buttons: Buttons) -> None:
    """Show the numbers of a figure that cannot be drawn. `note` gives the reason."""
    rows = [
        "".join(f"<{tag} align=right>{escape(cell)}</{tag}>" for cell in row)
        for tag, row in (("th", table.header), *(("td", row) for row in table.rows))
    ]
    page = QTextBrowser()
    line = page.fontMetrics().height()
    page.setMinimumSize(40 * line, 24 * line)
    page.setHtml(
        f"<p><small>{escape(note)}</small></p><b>{escape(table.title)}</b>"
        f"<table cellspacing=6>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"
    )
    _show(window, title, page, buttons)


def _show(window: Any, title: str, content: Any, buttons: Buttons) -> QDialog:
    dialog = QDialog(window, windowTitle=title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    row = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    row.rejected.connect(dialog.close)
    for text, run in buttons.items():
        row.addButton(text, QDialogButtonBox.ButtonRole.ActionRole).clicked.connect(lambda _, run=run: run())
    column = QVBoxLayout(dialog)
    column.addWidget(content)
    column.addWidget(row)
    dialog.show()
    return dialog
