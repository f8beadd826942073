"""The project's layers whose files an algorithm replaces. QGIS would go on reading the old ones."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from diffgeo import FileError
from diffgeo.files import is_same_file

from ..layers.own_edits import has_own_edits
from ..layers.stored_at import load_style, reopen, stored_at


def _has_edits(layer: Any) -> bool:
    return isinstance(layer, QgsVectorLayer) and layer.isModified()


def _is_among(layer: Any, outputs: Sequence[tuple[Path, str | None]]) -> bool:
    place = stored_at(layer)
    return place is not None and any(
        is_same_file(place[0], file) and name in (None, place[1]) for file, name in outputs
    )


class _Reopener(QObject):
    """Takes ids from any thread to the interface's."""

    asked = pyqtSignal(list)

    def __init__(self) -> None:
        super().__init__()
        self.asked.connect(self._reopen_all)

    @pyqtSlot(list)  # type: ignore[untyped-decorator]
    def _reopen_all(self, ids: list[str]) -> None:
        for layer in filter(None, map(QgsProject.instance().mapLayer, ids)):
            # Edits that were made during the run belong to the old rows.
            if not _has_edits(layer) and not reopen(layer):
                load_style(layer)


_reopener = _Reopener()


class Replaced:
    """The layers that these files, or layers of files, replace. It is made on the interface thread."""

    def __init__(self, outputs: Sequence[tuple[Path, str | None]]) -> None:
        layers = [each for each in QgsProject.instance().mapLayers().values() if _is_among(each, outputs)]
        self._ids = [each.id() for each in layers]
        self._edited = [each.name() for each in layers if _has_edits(each)]
        self._worked_on = [each.name() for each in layers if has_own_edits(each)]

    @contextmanager
    def reopened(self) -> Iterator[None]:
        """Around the writing, which is refused if it would cost the user's edits."""
        if self._edited:
            raise FileError(
                f"An output would replace the layer '{self._edited[0]}', whose unsaved edits would be lost: "
                "save or discard them first, or write to another file."
            )
        if self._worked_on:
            raise FileError(
                f"An output would replace the layer '{self._worked_on[0]}', and what you have drawn or "
                "changed in it would be lost: write to another file, or press Refresh in the dock. To "
                "replace it anyway, remove the layer from the project first."
            )
        try:
            yield
        finally:
            # One output may be in place, although the next has failed.
            _reopener.asked.emit(self._ids)
