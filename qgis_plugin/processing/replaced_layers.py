"""Reloads the project's layers whose files an algorithm replaces. QGIS would keep reading the old files."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from diffgeo import FileError
from diffgeo.files import is_same_file

from ..layers.layer_files import load_style, reopen, stored_at
from ..layers.user_edits import has_saved_user_edits


def _has_edits(layer: Any) -> bool:
    return isinstance(layer, QgsVectorLayer) and layer.isModified()


def _is_among(layer: Any, outputs: Sequence[tuple[Path, str | None]]) -> bool:
    place = stored_at(layer)
    return place is not None and any(
        is_same_file(place[0], file) and name in (None, place[1]) for file, name in outputs
    )


class _Reopener(QObject):
    """Reopens layers on the main thread, at the request of any thread."""

    asked = pyqtSignal(list)

    def __init__(self) -> None:
        super().__init__()
        self.asked.connect(self._reopen_all)

    @pyqtSlot(list)  # type: ignore[untyped-decorator]
    def _reopen_all(self, ids: list[str]) -> None:
        for layer in filter(None, map(QgsProject.instance().mapLayer, ids)):
            # A layer that was edited during the run is not reopened, because its edits refer to the old rows.
            if not _has_edits(layer) and not reopen(layer):
                load_style(layer)


_reopener = _Reopener()


class ReplacedLayers:
    """The project's layers that a run's outputs will replace. Create it on the main thread."""

    def __init__(self, outputs: Sequence[tuple[Path, str | None]]) -> None:
        layers = [each for each in QgsProject.instance().mapLayers().values() if _is_among(each, outputs)]
        self._ids = [each.id() for each in layers]
        self._with_unsaved_edits = [each.name() for each in layers if _has_edits(each)]
        self._with_saved_edits = [each.name() for each in layers if has_saved_user_edits(each)]

    @contextmanager
    def reopened(self) -> Iterator[None]:
        """Reopen the layers after the block has written the outputs. Raise first if edits would be lost."""
        if self._with_unsaved_edits:
            raise FileError(
                f"An output would replace the layer '{self._with_unsaved_edits[0]}', which has unsaved "
                "edits. Save or discard the edits first, or write to another file."
            )
        if self._with_saved_edits:
            raise FileError(
                f"An output would replace the layer '{self._with_saved_edits[0]}', and your saved edits "
                "in that layer would be lost. Write to another file, or press Refresh in the dock. To "
                "replace the layer anyway, remove it from the project first."
            )
        try:
            yield
        finally:
            # Also after an error, because an earlier output may already have replaced its file.
            _reopener.asked.emit(self._ids)
