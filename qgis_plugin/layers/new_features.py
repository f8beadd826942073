"""Keeps the values of unsaved features when the layer's fields have changed since they were added.

A new feature in QGIS's edit buffer keeps the list of fields that it was added with, and Save Layer Edits
finds its values by that list. So a value in a renamed field is lost (QGIS 3.22 and 3.40). In QGIS 3.22 a
value in an added field is lost too, and deleting a field moves the later values into the wrong columns.
"""

from qgis.core import QgsVectorLayer

from .edited_layer import EditedLayer
from .undo_chain import continued


def refresh_unsaved_features(vector: QgsVectorLayer) -> None:
    """Add the unsaved features again with the current fields, if any of them has an old list.

    Call it just before the layer is saved. It then covers every change of fields, whoever made it, and also
    undo and redo. The features get new temporary ids, which the save replaces anyway.
    """
    layer, buffer = EditedLayer(vector), vector.editBuffer()
    # In a database transaction, a new feature is written at once and has its final id.
    added = {fid: each for fid, each in buffer.addedFeatures().items() if fid < 0} if buffer else {}
    names = layer.names
    if all(each.fields().names() == names for each in added.values()):
        return
    selected, new_ids = set(vector.selectedFeatureIds()), {}
    # If the save fails, this step is undone together with the user's last one.
    with layer.undo_step(continued("Save")), layer.unwatched():
        # All are added again, oldest first, so that they are stored in their original order.
        for fid in sorted(added, reverse=True):
            new_ids[fid] = layer.add_again(vector.getFeature(fid))
    if selected & new_ids.keys():
        vector.selectByIds([new_ids.get(fid, fid) for fid in selected])
