"""Handles a layer that gets another source while it has unsaved edits, for example by Make Permanent.

QGIS writes the edits to the new file, but also applies them again, with the old ids and column numbers.
"""

from typing import Any

from qgis.core import QgsFeature, QgsFeatureRequest, QgsFields, QgsMemoryProviderUtils, QgsVectorLayer

from ..compat import without_placeholder
from ..session import Session


def _outline(feature: Any) -> tuple[float, ...]:
    """Return a rounded bounding box. It identifies a feature even if a format rounds the coordinates."""
    box = feature.geometry().boundingBox()
    return tuple(round(each, 6) for each in (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()))


class SourceGuard:
    """Remembers a layer's source and fields. QGIS signals a new source only after the old one is gone."""

    def __init__(self, session: Session, layer: QgsVectorLayer) -> None:
        self._session, self._layer = session, layer
        self._note_source()

    def _note_source(self) -> None:
        layer = self._layer
        self._is_scratch, self._shapes = layer.providerType() == "memory", (layer.wkbType(), layer.crs())
        self._source = self._present_source()
        self.note_fields()

    def _present_source(self) -> str:
        # A filter is part of the source's text, but a new filter is not a new source.
        return str(self._layer.source()).partition("|subset=")[0]

    def _stored_names(self) -> list[str]:
        provider = self._layer.dataProvider()
        return list(provider.fields().names()) if provider else []

    def note_fields(self) -> None:
        if self._present_source() == self._source:
            self._fields, self._stored = QgsFields(self._layer.fields()), self._stored_names()

    def settle(self, is_watched: bool) -> None:
        """Drop the edits that no longer apply. Copy new features that would be lost to a scratch layer."""
        layer = self._layer
        try:
            if is_watched and layer.isModified() and layer.isValid():
                self._drop_edits()
            if is_watched and layer.isValid() and not layer.isSpatial():
                self._session.complain(
                    f"'{layer.name()}' was saved without its geometry, so it is now only a table. Use a "
                    "GeoPackage to keep the geometry."
                )
        finally:
            self._note_source()

    def _drop_edits(self) -> None:
        layer, name = self._layer, self._layer.name()
        added = list(layer.editBuffer().addedFeatures().values())
        stored = set(map(_outline, layer.dataProvider().getFeatures(QgsFeatureRequest().setNoAttributes())))
        missing = [each for each in added if _outline(each) not in stored]
        if not self._is_scratch and self._stored == self._stored_names() and len(missing) == len(added):
            # This is the same table in another location, so the edits still apply.
            return
        # Clear the stack first. Otherwise the rollback would undo each step with the old column numbers.
        layer.undoStack().clear()
        layer.rollBack()
        layer.startEditing()
        layer.triggerRepaint()
        if missing:
            kept = self._copy_to_scratch_layer(missing)
            self._session.complain(
                f"The new source of '{name}' does not contain its unsaved features. They are in '{kept}'."
            )
        if not self._is_scratch:
            self._session.complain(f"'{name}' has a new source, so its unsaved edits no longer apply to it.")

    def _copy_to_scratch_layer(self, features: list[QgsFeature]) -> str:
        name = f"{self._layer.name()} (unsaved)"
        scratch = QgsMemoryProviderUtils.createMemoryLayer(name, self._fields, *self._shapes)
        for feature in features:
            for index, field in enumerate(self._fields):
                feature[index] = without_placeholder(field, feature[index])
        scratch.dataProvider().addFeatures(features)
        self._session.project.addMapLayer(scratch)
        return name
