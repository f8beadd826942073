"""A line layer of links. Every change goes through its edit buffer, and nothing here commits."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsField,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)

from diffgeo import FIELDS, FileError, LinkParameters, Site
from diffgeo.inputs import (
    ALTERNATIVES,
    INPUTS,
    QUANTITIES,
    UserTable,
    cell_for,
    clashing,
    input_columns,
    layout_of,
    parse_chosen,
    result_columns,
    split_chosen,
)
from diffgeo.links import Columns, Request

from ..compat import CAN_ADD_FEATURES, CAN_ADD_FIELDS, CAN_CHANGE_VALUES, CAN_RENAME_FIELDS, from_qt
from .features import Features
from .places import Places
from .schema import input_field, result_field, result_rows
from .styles import follow_budget, has_own_style, show_fields, style_links

PATH_INPUTS = ("frequency_hz", "tx_height_m", "rx_height_m", "k_factor")
_CHOSEN_PROPERTY = "diffgeo/columns"
# Enough of a layer to show a column's unit and decimal mark, and few enough to read at every edit.
_SAMPLED = 200


def _kept_with_a_link(params: LinkParameters) -> list[str]:
    """The path's inputs, and with a power the budget's; each in the form in which it was given."""
    given = {base: name for name, base in ALTERNATIVES.items() if params.is_given(name)}
    names = (name for name in QUANTITIES if not INPUTS[name].instead_of)
    return [given.get(name, name) for name in names if name in PATH_INPUTS or params.tx_power_dbm is not None]


class LinkLayer:
    """A vector layer, seen as links."""

    # So that a watcher does not take the `method` of a result for an edit of the user's.
    is_writing_results = False

    def __init__(self, layer: QgsVectorLayer) -> None:
        self.layer = layer
        # What the user should hear of: columns that had to be renamed.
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

    def features(self, ids: Iterable[int] | None = None) -> Features:
        """These features, or all, with any edits that are still pending."""
        request = QgsFeatureRequest() if ids is None else QgsFeatureRequest().setFilterFids(list(ids))
        others = () if ids is None else list(self.layer.getFeatures(QgsFeatureRequest().setLimit(_SAMPLED)))
        return Features(list(self.layer.getFeatures(request)), self.names, self.places, others, self.chosen)

    @property
    def chosen_text(self) -> str:
        """The user's word on what the layer's columns are, which is kept in the project."""
        return str(self.layer.customProperty(_CHOSEN_PROPERTY, ""))

    @property
    def chosen(self) -> dict[str, str]:
        return parse_chosen(split_chosen(self.chosen_text))

    def choose_columns(self, text: str) -> None:
        """Keep it, unless it names a field or a column that there is not."""
        layout_of(UserTable(self.names, 0, lambda _: (), chosen=parse_chosen(split_chosen(text))))
        self.layer.setCustomProperty(_CHOSEN_PROPERTY, text)
        QgsProject.instance().setDirty(True)

    def _require(self, capability: Any, lack: str) -> None:
        if (
            self.layer.readOnly()
            or not self.layer.isValid()
            or not self.layer.dataProvider().capabilities() & capability
        ):
            raise FileError(
                f"The layer '{self.layer.name()}' {lack}: choose another link layer, or export this one "
                "to a GeoPackage."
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
        self.layer.triggerRepaint()

    def _add_fields(self, fields: Sequence[QgsField]) -> None:
        for field in fields:
            self._require(CAN_ADD_FIELDS, "cannot take new fields")
            self._check(self.layer.addAttribute(field), f"add the field {field.name()}")
        if fields:
            show_fields(self.layer, fields)

    def add_inputs(self, quantities: Iterable[str]) -> None:
        """Add the columns for these parameters that the layer lacks."""
        have = input_columns(layout_of(self.features(()).table))
        self._add_fields([input_field(name, self.is_shapefile) for name in quantities if name not in have])

    def add_results(self, results: Iterable[str]) -> None:
        """Add the result fields that the layer lacks, and the default style with the first of them."""
        have = result_columns(self.names)
        if not have:
            taken = [each.short if self.is_shapefile else each.name for each in FIELDS.values()]
            for old, new in clashing(self.names, taken, 10 if self.is_shapefile else 255).items():
                self._require(CAN_RENAME_FIELDS, f"has a column '{old}' of its own, which is a result's name")
                self._check(self.layer.renameAttribute(self.names.index(old), new), f"rename '{old}'")
                self.notes.append(f"The column '{old}' has the name of a result, so it is now '{new}'.")
        # Results that once were in a Shapefile keep their short names, whatever the format is now.
        short = have["free_space_loss_db"].lower() != "free_space_loss_db" if have else self.is_shapefile
        self._add_fields([result_field(name, short) for name in results if name not in have])
        if not have and not has_own_style(self.layer):
            style_links(self.layer)
        follow_budget(self.layer)

    def _own_values(self, params: LinkParameters, stored: Mapping[str, Any] | None = None) -> dict[int, Any]:
        """The parameters as attributes by index, in the units and types of the layer's columns.

        A value that is `stored` already keeps its cell as the user typed it.
        """
        wanted = _kept_with_a_link(params)
        self.add_inputs(wanted)
        self.add_results(Request(params).names)
        fields, table = self.layer.fields(), self.features(()).table
        values: dict[int, Any] = {fields.indexOf(table.results["method"]): params.method}
        for name, column in input_columns(layout_of(table)).items():
            value = getattr(params, name) if name in wanted or name not in QUANTITIES else None
            if stored and value is not None and stored.get(name) == value:
                continue
            index = fields.indexOf(column.name)
            values[index] = (
                None
                if value is None
                else fields[index].convertCompatible(cell_for(name, value, column, table))
            )
        return values

    def add_link(self, tx: Site, rx: Site, params: LinkParameters) -> int:
        """Add a link with its own parameters, and give its id. The layer's watcher fills in the results."""
        self.check_writable()
        self._require(CAN_ADD_FEATURES, "cannot take new features")
        line = QgsGeometry.fromPolylineXY([self.places.point(each.lon, each.lat) for each in (tx, rx)])
        with self.undo_step("Draw link"):
            values, shape = self._own_values(params), line.coerceToType(self.layer.wkbType())[0]
            feature = QgsVectorLayerUtils.createFeature(self.layer, shape, values)
            self._check(self.layer.addFeature(feature), "add the link")
        return int(feature.id())

    def set_parameters(self, fid: int, params: LinkParameters, title: str = "Change link") -> None:
        """Give a link other parameters. The layer's watcher fills in the results."""
        with self.undo_step(title):
            self._change(fid, self._own_values(params, self._stored(fid, params)))

    def _stored(self, fid: int, params: LinkParameters) -> dict[str, Any]:
        """The values that a feature's own cells hold."""
        features = self.features([fid])
        links = features.links(params)
        if not len(links) or links.found.errors:
            return {}
        own = links.radio | links.settings
        columns = input_columns(layout_of(features.table))
        return {name: own[name][0] for name, each in columns.items() if features.table.texts(each.name)[0]}

    def _change(self, fid: int, values: dict[int, Any]) -> None:
        before = self.layer.getFeature(fid).attributes()
        # A feature that is gone has no attributes.
        for index, value in values.items() if before else ():
            if from_qt(before[index]) != value:
                self._check(
                    self.layer.changeAttributeValue(fid, index, value, before[index]), "change a value"
                )

    def write_results(self, ids: Sequence[int], table: Columns) -> None:
        """Replace all results of these features, within an undo step that the caller has opened."""
        self.add_results(table)
        columns = result_columns(self.names)
        indexes = [self.layer.fields().indexOf(name) for name in columns.values()]
        LinkLayer.is_writing_results = True
        try:
            for fid, row in zip(ids, result_rows(table, columns, self.is_shapefile), strict=True):
                self._change(fid, dict(zip(indexes, row, strict=True)))
        finally:
            LinkLayer.is_writing_results = False
