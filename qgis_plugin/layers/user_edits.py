"""Marks a result layer in which the user has saved edits."""

from typing import Any

from qgis.core import QgsVectorLayer

from diffgeo.inputs import result_columns

from ..signals import Connections
from .edited_layer import EditedLayer

_MARK = "diffgeo/edited"


def has_saved_user_edits(layer: Any) -> bool:
    """Whether the user has saved edits in the layer. Changes that followed from its sites are not edits."""
    return str(layer.customProperty(_MARK, "")) == "yes"


class UserEditMarker:
    """Sets the mark when the user's edits are saved. It is a layer property, so the project stores it."""

    def __init__(self, layer: QgsVectorLayer, connections: Connections) -> None:
        self._layer, self._are_pending = layer, False
        for signal in (
            layer.attributeValueChanged,
            layer.geometryChanged,
            layer.featureAdded,
            layer.featureDeleted,
        ):
            connections.add(signal, self._changed)
        connections.add(layer.afterRollBack, self._discarded)
        connections.add(layer.afterCommitChanges, self._saved)

    def _changed(self, *_: Any) -> None:
        self._are_pending = self._are_pending or self._layer.id() not in EditedLayer.unwatched_ids

    def _discarded(self) -> None:
        self._are_pending = False

    def _saved(self) -> None:
        if self._are_pending and result_columns(self._layer.fields().names()):
            self._layer.setCustomProperty(_MARK, "yes")
        self._are_pending = False
