"""Snapshots of layers, which can be read in another thread."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from diffgeo import FileError

from ..compat import make_field
from ..layers.edited_layer import EditedLayer
from ..layers.features import Features
from . import fingerprints
from .record import InputLayer

Selection = list[tuple[int | None, str]]


class Snapshot:
    """A layer with its unsaved edits. It has the methods of Processing's feature source that `Run` uses."""

    def __init__(self, layer: QgsVectorLayer, selection: Selection | None = None) -> None:
        if not layer.isValid():
            raise FileError(f"The file of the layer '{layer.name()}' is missing. Repair its data source.")
        edited = EditedLayer(layer)
        # Do not keep the layer itself, because only the interface thread may delete it.
        self.title, self.selection = f"'{layer.name()}'", selection
        self._source, self._fields = QgsVectorLayerFeatureSource(layer), QgsFields(layer.fields())
        self._wkb_type, self._crs = layer.wkbType(), layer.crs()
        self._places = edited.places if layer.isSpatial() else None
        self._chosen, self._folder = edited.chosen, edited.folder

    def fields(self) -> QgsFields:
        return self._fields

    def wkbType(self) -> Any:
        return self._wkb_type

    def sourceCrs(self) -> Any:
        return self._crs

    def getFeatures(self, *_: Any) -> Iterator[QgsFeature]:
        return iter(self.features().features)

    def _read(self, ids: Collection[int] | None = None) -> Features:
        request = QgsFeatureRequest() if ids is None else QgsFeatureRequest().setFilterFids(list(ids))
        found = list(self._source.getFeatures(request))
        places = self._places if any(each.hasGeometry() for each in found) else None
        return Features(found, self._fields.names(), places, (), self._chosen, folder=self._folder)

    def features(self) -> Features:
        """Return all features, or the selected ones. The selection's ids and fingerprints are updated."""
        if self.selection is None:
            return self._read()
        features = self._read([fid for fid, _ in self.selection if fid is not None])
        if sorted(fingerprints.of_inputs(features)) != sorted(each for _, each in self.selection):
            self.selection = _found_again(self.selection, selection_of(self._read()))
            features = self._read([fid for fid, _ in self.selection if fid is not None])
        return features


def selection_of(features: Features) -> Selection:
    """Return the id and the fingerprint of each feature, by which it can be found again."""
    return list(zip((each.id() for each in features.features), fingerprints.of_inputs(features), strict=True))


def _found_again(selection: Selection, present: Selection) -> Selection:
    """Return the selection with current ids and fingerprints.

    Saving a feature changes its id, and editing it changes its fingerprint.
    """
    by_id, by_contents = dict(present), {contents: fid for fid, contents in present}
    return [
        (by_contents[contents], contents)
        if by_id.get(fid) != contents and contents in by_contents
        else (fid, by_id[fid])
        if fid in by_id
        else (None, contents)
        for fid, contents in selection
    ]


def _layer_of_cells(cells: dict[str, Any]) -> QgsVectorLayer:
    layer = QgsVectorLayer("None", "the location", "memory")
    layer.dataProvider().addAttributes([make_field(name, type(value)) for name, value in cells.items()])
    layer.updateFields()
    feature = QgsFeature(layer.fields())
    feature.setAttributes(list(cells.values()))
    layer.dataProvider().addFeature(feature)
    return layer


def layer_of(project: QgsProject, source: InputLayer) -> QgsVectorLayer:
    """Return the layer of a job's input. Raise FileError if it is no longer in the project."""
    if source.cells:
        return _layer_of_cells(source.cells)
    if source.file:
        return QgsVectorLayer(source.file, Path(source.file).name, "ogr")
    if (layer := project.mapLayer(source.layer_id)) is None:
        raise FileError("An input layer of this result is no longer in the project. Run the job again.")
    return layer
