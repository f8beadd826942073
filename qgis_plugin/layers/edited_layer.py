"""A vector layer that the plugin changes. Changes go to its edit buffer, and are never committed here."""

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
from diffgeo.inputs import UserTable, layout_of, parse_overrides, split_overrides

from ..compat import CAN_ADD_FEATURES, CAN_ADD_FIELDS, CAN_CHANGE_VALUES, from_qt
from .attribute_table import show_fields
from .features import Features
from .point_converter import PointConverter

_CHOSEN_PROPERTY = "diffgeo/columns"
# Enough rows to detect a column's unit and decimal mark, and few enough to read at every edit.
_SAMPLE_ROWS = 200


def chosen_text(chosen: Mapping[str, str]) -> str:
    """Return headers by field as the text that `choose_columns` takes."""
    return "\n".join(f"{field}={header}" for field, header in chosen.items())


class EditedLayer:
    """Base class of link layers and site layers."""

    # The ids of the layers that the plugin is changing at this moment. These changes are not user edits.
    unwatched_ids: ClassVar[list[str]] = []
    # For a layer of sites, the end of the link at which its rows are read.
    site_end = ""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self.layer = layer
        # Messages for the user, such as about columns that had to be renamed.
        self.notes: list[str] = []

    @property
    def names(self) -> list[str]:
        return list(self.layer.fields().names())

    @property
    def is_shapefile(self) -> bool:
        return bool(self.layer.storageType() == "ESRI Shapefile")

    @property
    def places(self) -> PointConverter:
        context = QgsProject.instance().transformContext()
        return PointConverter(self.layer.crs(), context, f"The layer '{self.layer.name()}'")

    @property
    def folder(self) -> Path:
        """The folder for relative file paths in the layer's cells."""
        return Path(QgsProject.instance().homePath())

    @property
    def headers(self) -> UserTable:
        """The layer as a table without rows."""
        return UserTable(self.names, 0, lambda _: (), chosen=self.chosen)

    def reader(self, ids: Iterable[int] | None = None) -> Callable[[], Features]:
        """Return a function that reads these features, or all features, as they are now.

        The function may be called later, and in any thread.
        """
        request = QgsFeatureRequest() if ids is None else QgsFeatureRequest().setFilterFids(list(ids))
        source, others = QgsVectorLayerFeatureSource(self.layer), () if ids is None else self.sample()
        names, places, chosen, folder = self.names, self.places, self.chosen, self.folder
        return lambda: Features(
            list(source.getFeatures(request)), names, places, others, chosen, folder=folder
        )

    def features(self, ids: Iterable[int] | None = None) -> Features:
        """Return these features, or all features, including unsaved edits."""
        return self.reader(ids)()

    def sample(self) -> list[Any]:
        return list(self.layer.getFeatures(QgsFeatureRequest().setLimit(_SAMPLE_ROWS)))

    def with_ids(self, ids: Iterable[int]) -> list[Any]:
        return list(self.layer.getFeatures(QgsFeatureRequest().setFilterFids(list(ids))))

    @property
    def chosen_text(self) -> str:
        """The columns that the user has chosen for this layer, as stored in the project."""
        return str(self.layer.customProperty(_CHOSEN_PROPERTY, ""))

    @property
    def chosen(self) -> dict[str, str]:
        return parse_overrides(split_overrides(self.chosen_text))

    def choose_columns(self, text: str) -> None:
        """Store the user's choice of columns. Raise an error if it names an unknown field or column."""
        layout_of(replace(self.headers, chosen=parse_overrides(split_overrides(text))), self.site_end)
        self.layer.setCustomProperty(_CHOSEN_PROPERTY, text)
        QgsProject.instance().setDirty(True)

    def take_columns(self, chosen: Mapping[str, str]) -> None:
        """Store a job's choice of columns with its output, so that the dock reads it as the job did."""
        own = {field: header for field, header in chosen.items() if not header or header in self.names}
        if own != self.chosen:
            self.choose_columns(chosen_text(own))

    def can(self, capability: Any) -> bool:
        layer = self.layer
        return bool(
            not layer.readOnly() and layer.isValid() and layer.dataProvider().capabilities() & capability
        )

    def _require(self, capability: Any, problem: str) -> None:
        if not self.can(capability):
            raise FileError(
                f"The layer '{self.layer.name()}' {problem}. Choose another layer, or export this layer "
                "to a GeoPackage."
            )

    def check_writable(self) -> None:
        self._require(CAN_CHANGE_VALUES, "is read-only")

    def _check(self, succeeded: bool, action: str) -> None:
        if not succeeded:
            raise FileError(
                f"QGIS could not {action} in the layer '{self.layer.name()}'. Export the layer to a "
                "GeoPackage."
            )

    @contextmanager
    def undo_step(self, title: str) -> Iterator[None]:
        """Make the block's changes one undo step. If the block raises, they are all discarded."""
        self.check_writable()
        self._check(self.layer.isEditable() or self.layer.startEditing(), "start editing")
        self.layer.beginEditCommand(title)
        try:
            yield
        except BaseException:
            self.layer.destroyEditCommand()
            raise
        self.layer.endEditCommand()

    @contextmanager
    def unwatched(self) -> Iterator[None]:
        """Make the layer's watcher ignore the block's changes."""
        self.unwatched_ids.append(self.layer.id())
        try:
            yield
        finally:
            self.unwatched_ids.pop()

    def add_fields(self, fields: Sequence[QgsField]) -> None:
        for field in fields:
            self._require(CAN_ADD_FIELDS, "does not allow new fields")
            self._check(self.layer.addAttribute(field), f"add the field {field.name()}")
        if fields:
            show_fields(self.layer, fields)

    def delete_field(self, name: str) -> None:
        self._check(self.layer.deleteAttribute(self.names.index(name)), f"delete the field {name}")

    def fitted(self, column: str, value: Any) -> Any:
        """Convert a value to the type of its column. Raise `FileError` if that would change the value."""
        field = self.layer.fields().field(column)
        with suppress(ValueError):
            cell = None if value is None else from_qt(field.convertCompatible(value))
            if not (isinstance(cell, int) and isinstance(value, float)) or abs(cell - value) < 1e-6:
                return cell
        shown = f"{value:g}" if isinstance(value, float) else f"'{value}'"
        raise FileError(
            f"The column '{column}' of '{self.layer.name()}' is of the type {field.typeName() or 'number'}, "
            f"which cannot store {shown}. Choose another value, or change the type with Refactor Fields."
        )

    def add_feature(self, shape: QgsGeometry, cells: Mapping[str, Any]) -> int:
        """Add a feature, and return its id."""
        self._require(CAN_ADD_FEATURES, "does not allow new features")
        values = {self.layer.fields().indexOf(name): value for name, value in cells.items()}
        shape = shape.coerceToType(self.layer.wkbType())[0]
        feature = QgsVectorLayerUtils.createFeature(self.layer, shape, values)
        self._check(self.layer.addFeature(feature), "add the feature")
        return int(feature.id())

    def add_again(self, feature: Any) -> int:
        """Replace an unsaved feature by a copy, and return the copy's id."""
        # This uses the buffer directly, so that the features of joined layers are not changed.
        buffer = self.layer.editBuffer()
        self._check(
            buffer.deleteFeature(feature.id()) and buffer.addFeature(feature), "update an unsaved feature"
        )
        return int(feature.id())

    def change(self, feature: Any, cells: Mapping[str, Any]) -> None:
        """Set some cells of a feature that has just been read."""
        layer, fid, fields = self.layer, feature.id(), feature.fields()
        for name, value in cells.items():
            index = fields.indexOf(name)
            before = feature.attribute(index)
            if from_qt(before) != value:
                # A new field contains None. With None as the old value, an undo would read each cell from the
                # file.
                old = NULL if before is None else before
                self._check(layer.changeAttributeValue(fid, index, value, old), "change a value")

    def move(self, feature: Any, places: Mapping[int, Site]) -> None:
        """Move vertices of a feature. The key 0 in `places` is the first vertex, and -1 is the last."""
        shape, convert = QgsGeometry(feature.geometry()), self.places.point
        for vertex, site in places.items():
            point = convert(site.lon, site.lat)
            shape.moveVertex(point.x(), point.y(), vertex % shape.constGet().nCoordinates())
        self._check(self.layer.changeGeometry(feature.id(), shape), "move a feature")
