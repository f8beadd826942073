"""A vector layer that the plugin changes. Every change goes through its edit buffer, and nothing commits."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    NULL,
    QgsFeatureRequest,
    QgsField,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsVectorLayerUtils,
)

from diffgeo import FileError, Site
from diffgeo.inputs import UserTable, layout_of, parse_chosen, split_chosen

from ..compat import CAN_ADD_FEATURES, CAN_ADD_FIELDS, CAN_CHANGE_VALUES, from_qt
from .attribute_table import show_fields
from .features import Features
from .places import Places

_CHOSEN_PROPERTY = "diffgeo/columns"
# Enough of a layer to show a column's unit and decimal mark, and few enough to read at every edit.
_SAMPLED = 200


def chosen_text(chosen: Mapping[str, str]) -> str:
    """Headers by field, as `choose_columns` takes them."""
    return "\n".join(f"{field}={header}" for field, header in chosen.items())


class EditedLayer:
    """What layers of links and of sites share."""

    # The ids of the layers whose changes at this moment are consequences, and no edits of the user's.
    unwatched_ids: ClassVar[list[str]] = []
    # The end that its rows stand at, if they are sites.
    site_end = ""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self.layer = layer
        # What the user should hear of, such as columns that had to be renamed.
        self.notes: list[str] = []

    @property
    def names(self) -> list[str]:
        return list(self.layer.fields().names())

    @property
    def is_shapefile(self) -> bool:
        return bool(self.layer.storageType() == "ESRI Shapefile")

    @property
    def places(self) -> Places:
        context = QgsProject.instance().transformContext()
        return Places(self.layer.crs(), context, f"The layer '{self.layer.name()}'")

    @property
    def folder(self) -> Path:
        """Where the files that its cells name are looked for."""
        return Path(QgsProject.instance().homePath())

    @property
    def headers(self) -> UserTable:
        """The layer without its rows."""
        return UserTable(self.names, 0, lambda _: (), chosen=self.chosen)

    def reader(self, ids: Iterable[int] | None = None) -> Callable[[], Features]:
        """Reads these features, or all, as they are now; it may be called later, and in any thread."""
        request = QgsFeatureRequest() if ids is None else QgsFeatureRequest().setFilterFids(list(ids))
        source, others = QgsVectorLayerFeatureSource(self.layer), () if ids is None else self.sample()
        names, places, chosen, folder = self.names, self.places, self.chosen, self.folder
        return lambda: Features(
            list(source.getFeatures(request)), names, places, others, chosen, folder=folder
        )

    def features(self, ids: Iterable[int] | None = None) -> Features:
        """These features, or all, with any edits that are still pending."""
        return self.reader(ids)()

    def sample(self) -> list[Any]:
        return list(self.layer.getFeatures(QgsFeatureRequest().setLimit(_SAMPLED)))

    def with_ids(self, ids: Iterable[int]) -> list[Any]:
        return list(self.layer.getFeatures(QgsFeatureRequest().setFilterFids(list(ids))))

    @property
    def chosen_text(self) -> str:
        """The user's word on what the layer's columns are, which is kept in the project."""
        return str(self.layer.customProperty(_CHOSEN_PROPERTY, ""))

    @property
    def chosen(self) -> dict[str, str]:
        return parse_chosen(split_chosen(self.chosen_text))

    def choose_columns(self, text: str) -> None:
        """Keep it, unless it names a field or a column that there is not."""
        layout_of(replace(self.headers, chosen=parse_chosen(split_chosen(text))), self.site_end)
        self.layer.setCustomProperty(_CHOSEN_PROPERTY, text)
        QgsProject.instance().setDirty(True)

    def take_columns(self, chosen: Mapping[str, str]) -> None:
        """For a job's output, so that the dock reads it as the job did."""
        own = {field: header for field, header in chosen.items() if not header or header in self.names}
        if own != self.chosen:
            self.choose_columns(chosen_text(own))

    def can(self, capability: Any) -> bool:
        layer = self.layer
        return bool(
            not layer.readOnly() and layer.isValid() and layer.dataProvider().capabilities() & capability
        )

    def _require(self, capability: Any, lack: str) -> None:
        if not self.can(capability):
            raise FileError(
                f"The layer '{self.layer.name()}' {lack}: choose another, or export this one to a GeoPackage."
            )

    def check_writable(self) -> None:
        self._require(CAN_CHANGE_VALUES, "is read-only")

    def _check(self, succeeded: bool, what: str) -> None:
        if not succeeded:
            raise FileError(f"The layer '{self.layer.name()}' refused to {what}: export it to a GeoPackage.")

    @contextmanager
    def undo_step(self, title: str) -> Iterator[None]:
        """One action of the user's, done whole or not at all."""
        self.check_writable()
        self._check(self.layer.isEditable() or self.layer.startEditing(), "be edited")
        self.layer.beginEditCommand(title)
        try:
            yield
        except BaseException:
            self.layer.destroyEditCommand()
            raise
        self.layer.endEditCommand()

    @contextmanager
    def unwatched(self) -> Iterator[None]:
        """Around changes that need no reaction from the layer's watcher."""
        self.unwatched_ids.append(self.layer.id())
        try:
            yield
        finally:
            self.unwatched_ids.pop()

    def add_fields(self, fields: Sequence[QgsField]) -> None:
        for field in fields:
            self._require(CAN_ADD_FIELDS, "cannot take new fields")
            self._check(self.layer.addAttribute(field), f"add the field {field.name()}")
        if fields:
            show_fields(self.layer, fields)

    def fitted(self, column: str, value: Any) -> Any:
        """A value in the type of its column, which must not change it."""
        field = self.layer.fields().field(column)
        with suppress(ValueError):
            cell = None if value is None else from_qt(field.convertCompatible(value))
            if not (isinstance(cell, int) and isinstance(value, float)) or abs(cell - value) < 1e-6:
                return cell
        shown = f"{value:g}" if isinstance(value, float) else f"'{value}'"
        raise FileError(
            f"The column '{column}' of '{self.layer.name()}' is of the type {field.typeName() or 'number'}, "
            f"which cannot hold {shown}: choose another value, or change the type with Refactor Fields."
        )

    def add_feature(self, shape: QgsGeometry, cells: Mapping[str, Any]) -> int:
        """Give the new feature's id."""
        self._require(CAN_ADD_FEATURES, "cannot take new features")
        values = {self.layer.fields().indexOf(name): value for name, value in cells.items()}
        shape = shape.coerceToType(self.layer.wkbType())[0]
        feature = QgsVectorLayerUtils.createFeature(self.layer, shape, values)
        self._check(self.layer.addFeature(feature), "add the feature")
        return int(feature.id())

    def add_again(self, feature: Any) -> int:
        """Replace an unsaved feature by a copy, and give the copy's id."""
        # Directly in the buffer, so that the features of joined layers are left alone.
        buffer = self.layer.editBuffer()
        self._check(buffer.deleteFeature(feature.id()) and buffer.addFeature(feature), "renew a new feature")
        return int(feature.id())

    def change(self, feature: Any, cells: Mapping[str, Any]) -> None:
        """Set some cells of a feature that has just been read."""
        layer, fid, fields = self.layer, feature.id(), feature.fields()
        for name, value in cells.items():
            index = fields.indexOf(name)
            before = feature.attribute(index)
            if from_qt(before) != value:
                # For None, which a new field holds, an undo would ask the file for each cell's old value.
                old = NULL if before is None else before
                self._check(layer.changeAttributeValue(fid, index, value, old), "change a value")

    def move(self, feature: Any, places: Mapping[int, Site]) -> None:
        """Move a feature's first vertex, 0, or its last, -1."""
        shape, convert = QgsGeometry(feature.geometry()), self.places.point
        for vertex, site in places.items():
            point = convert(site.lon, site.lat)
            shape.moveVertex(point.x(), point.y(), vertex % shape.constGet().nCoordinates())
        self._check(self.layer.changeGeometry(feature.id(), shape), "move a feature")
