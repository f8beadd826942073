"""A line layer of links: its inputs and its results."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from qgis.core import QgsExpression, QgsFeatureRequest, QgsField, QgsGeometry

from diffgeo import DiffgeoError, LinkParameters, Site
from diffgeo.inputs import (
    ALTERNATIVES,
    END_INPUTS,
    IGNORED_AT,
    INPUTS,
    PER_LINK,
    RECORDS,
    cell_for,
    clashing,
    fully_recorded,
    input_columns,
    layout_of,
    radio_of,
    record_of,
    reserved_fields,
    result_columns,
)
from diffgeo.links import LinkRequest, plain
from diffgeo.propagation import METHODS

from ..compat import CAN_RENAME_FIELDS, LINE_GEOMETRY, make_field
from .edited_layer import EditedLayer
from .schema import ignored_field, input_field, name_field, result_field
from .site_layer import ENDS, SiteRecord
from .styles import follow_budget, has_own_style, style_links

PATH_INPUTS = ("frequency_hz", "tx_height_m", "rx_height_m", "k_factor")
# An end with no radio has `OWN` in its column. The names are short enough for a Shapefile.
VALUES_AT, OWN = {"tx": "tx_values", "rx": "rx_values"}, "own"
# What a Shapefile's text holds, with room for letters of several bytes.
_LONGEST_NOTE = 200
# From values by the name of their input, to cells by the name of their column.
InputCells = Callable[[Mapping[str, Any]], dict[str, Any]]
# It is asked for each link that is written.
_result_columns = lru_cache(maxsize=16)(result_columns)


def given_values(params: LinkParameters) -> dict[str, Any]:
    """Each input that can be a column; None for a form that was not given, and for a radio's value."""
    replaced = {base for name, base in ALTERNATIVES.items() if params.is_given(name)} | params.from_radios
    if params.radios:
        # A default of 0 in a cell would come before the value of a radio that is named later.
        of_radios = {name for end in END_INPUTS.values() for name in (end.gain, end.feeder_loss)}
        replaced |= of_radios - params.given.keys()
    return {name: None if name in replaced else getattr(params, name) for name in PER_LINK}


def own_values(params: LinkParameters) -> dict[str, Any]:
    """What a new link gets as its own. The DEM's error is the terrain's, and is only recorded."""
    groups = ["link", "radios"]
    groups += [] if params.tx_power_dbm is None and params.return_power_dbm is None else ["budget"]
    groups += (
        ["surroundings"] if any(params.is_given(end.surroundings) for end in END_INPUTS.values()) else []
    )
    groups += ["weather"] if params.has_weather else []
    groups += ["antenna"] if params.has_antenna else []
    groups += ["rx_antenna"] if params.reversed().has_antenna else []
    used = METHODS[params.method].inputs
    # A pattern's gain goes with the pattern, and not into a cell.
    follows = [
        end.gain
        for end in END_INPUTS.values()
        if getattr(params, end.pattern) and not params.is_given(end.gain)
    ]
    return {
        name: None if name in follows else value
        for name, value in given_values(params).items()
        if INPUTS[name].group in groups or name in used
    }


class LinkLayer(EditedLayer):
    """A vector layer, seen as links."""

    @property
    def results(self) -> dict[str, str]:
        """The column of each result that it has."""
        return dict(_result_columns(tuple(self.names)))

    @property
    def holds_links(self) -> bool:
        """Whether it has results, or columns for both ends. Other lines are none of the plugin's business."""
        return bool(self.results) or {"tx_", "rx_"} <= {name[:3].lower() for name in self.names}

    def input_names(self) -> set[str]:
        """The columns that the results depend on; by the headers alone, since any may get a value."""
        table = self.headers
        try:
            layout = layout_of(table)
            own = [each.name for each in (*input_columns(layout).values(), *layout.parts)]
        except DiffgeoError:
            # Ambiguous columns are reported when a link is next computed.
            own = table.own_names
        own = [*own, *(name for name in table.own_names if name.lower() in IGNORED_AT.values())]
        return {*own, *(table.results[each] for each in RECORDS.values() if each in table.results)}

    def add_inputs(self, inputs: Iterable[str]) -> None:
        """Add the columns for these parameters that the layer lacks."""
        have, taken = input_columns(layout_of(self.features(()).table)), {*map(str.lower, self.names)}
        fields = (input_field(name, self.is_shapefile) for name in inputs if name not in have)
        # The user may have said that such a column is not to be read.
        self.add_fields([each for each in fields if each.name() not in taken])

    def add_results(self, results: Iterable[str], at_most: int | None = None) -> None:
        """Add the result fields that the layer lacks, and the default style once it holds results."""
        have = self.results
        # Results that once were in a Shapefile keep their short names, whatever the format is now.
        short = any(name != column.lower() for name, column in have.items()) if have else self.is_shapefile
        lacking = [name for name in results if name not in have]
        fields = {name: result_field(name, short) for name in (lacking if have else reserved_fields(lacking))}
        fields = {name: field for name, field in fields.items() if not self._has_unused(field)}
        taken = [field.name() for field in fields.values()]
        for old, new in clashing(self.names, taken, 10 if self.is_shapefile else 255).items():
            self._require(CAN_RENAME_FIELDS, f"has a column '{old}' of its own, which is a result's name")
            self._check(self.layer.renameAttribute(self.names.index(old), new), f"rename '{old}'")
            self.notes.append(f"The column '{old}' has the name of a result, so it is now '{new}'.")
        self.add_fields([fields[name] for name in lacking if name in fields][:at_most])
        is_of_lines = self.layer.geometryType() == LINE_GEOMETRY
        if is_of_lines and not have and self.results and not has_own_style(self.layer):
            style_links(self.layer)
        follow_budget(self.layer)

    def _has_unused(self, field: QgsField) -> bool:
        """Whether it is there and empty. Some results are known for such only once all their group is."""
        index = self.layer.fields().indexOf(field.name())
        if index < 0 or self.layer.attributeAlias(index) != field.alias():
            return False
        filled = f"{QgsExpression.quotedColumnRef(field.name())} IS NOT NULL"
        return not list(self.layer.getFeatures(QgsFeatureRequest().setFilterExpression(filled).setLimit(1)))

    def input_cells(self, inputs: Iterable[str]) -> InputCells:
        """Add the columns that these inputs lack, and give what writes any input in its column's terms."""
        self.add_inputs(inputs)
        table = self.features(()).table
        columns = input_columns(layout_of(table))

        @cache
        def cell(name: str, value: Any) -> Any:
            held = cell_for(name, value, columns[name], table)
            if PER_LINK[name].quantity == "pattern" and held and Path(held).is_relative_to(self.folder):
                # So that the project's folder can be moved.
                held = Path(held).relative_to(self.folder).as_posix()
            return self.fitted(columns[name].name, held)

        return lambda values: {
            columns[name].name: cell(name, value) for name, value in values.items() if name in columns
        }

    def cells_for(self, params: LinkParameters, own: Mapping[str, Any]) -> dict[str, Any]:
        """The record of all the parameters, which the next computation reads, and the link's own values."""
        self.add_results(LinkRequest.for_links(params, radio_of(params, 1)).names)
        ends = zip(END_INPUTS.values(), (params, params.reversed()), strict=True)
        idle = {name for end, seen in ends if not seen.has_antenna for name in end.aim}
        own = {name: value for name, value in own.items() if name not in idle}
        cells = self.input_cells(name for name, value in own.items() if value is not None)(own)
        # What a height above sea level comes to is known only once the link is computed.
        unknown = {f"{end}_height_m" for end in ("tx", "rx") if params.is_given(f"{end}_height_amsl_m")}
        return cells | self.record_cells({name: getattr(params, name) for name in INPUTS.keys() - unknown})

    def record_cells(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The cells that record these inputs, as far as the layer has fields for them."""
        if not values:
            return {}
        results, record = self.results, record_of(values)
        return {results[name]: plain(name, record[name]) for name in record.keys() & results.keys()}

    def add_name_columns(self, ends: Iterable[str]) -> None:
        """For the names of the sites at these ends."""
        taken = set(map(str.lower, self.names))
        self.add_fields([name_field(end, self.is_shapefile) for end in ends if f"{end}_name" not in taken])

    def ignored_cell(self, end: str, note: str) -> dict[str, Any]:
        """The cell that notes what could not be used at one end's site. Its column is added when needed."""
        return self._text_cell(ignored_field(end, self.is_shapefile), note[:_LONGEST_NOTE])

    def choice_cells(self, end: str, site: SiteRecord, params: LinkParameters) -> dict[str, Any]:
        """The cells that say which radio an end has, apart from the name of its site."""
        field = make_field(VALUES_AT[end], str, 10)
        field.setAlias(f"{end.capitalize()} values")
        cells = self._text_cell(field, OWN if site.is_tower else "")
        # Even a name that the catalogue lacks, so that the link says so and follows its correction.
        if params.radios and (radio := site.inputs.get(name := END_INPUTS[end].radio)):
            cells |= self.input_cells([name])({name: radio})
        return cells | self.ignored_cell(end, site.note_for_links)

    def _text_cell(self, field: QgsField, text: str) -> dict[str, Any]:
        column = next((name for name in self.names if name.lower() == field.name()), None)
        if text and column is None:
            self.add_fields([field])
            column = field.name()
        return {column: text or None} if column else {}

    def add_link(self, tx: Site, rx: Site, params: LinkParameters, sites: Mapping[str, SiteRecord]) -> int:
        """Add a link with its own parameters, and give its id. The layer's watcher fills in the results."""
        line = QgsGeometry.fromPolylineXY([self.places.point(each.lon, each.lat) for each in (tx, rx)])
        names = {end: sites[end].site.name if end in sites else "" for end in ENDS} if sites else {}
        with self.undo_step("Draw link"):
            self.add_name_columns(names)
            columns = {name.lower(): name for name in self.names}
            cells = {columns[f"{end}_name"]: name or None for end, name in names.items()}
            cells |= self.cells_for(params, own_values(params))
            for end, site in sites.items():
                cells |= self.choice_cells(end, site, params)
            fid = self.add_feature(line, cells)
        self.layer.triggerRepaint()
        return fid

    def set_parameters(self, fid: int, params: LinkParameters, title: str = "Change link") -> None:
        """Give a link other parameters. The layer's watcher fills in the results."""
        with self.undo_step(title):
            cells = self.cells_for(params, self._new_values(fid, params))
            for feature in self.with_ids([fid]):
                self.change(feature, cells)
        self.layer.triggerRepaint()

    def replace_inputs(self, fid: int, params: LinkParameters, names: Collection[str]) -> None:
        """Within an open undo step. The cells of these inputs are emptied where `params` gives no value."""
        own = {name: params.given.get(name) for name in PER_LINK if name in names}
        # `cells_for` leaves the aim of an end that has no antenna now.
        cells = self.input_cells(())(dict.fromkeys(own)) | self.cells_for(params, own)
        self.change(self.layer.getFeature(fid), cells)

    def _new_values(self, fid: int, params: LinkParameters) -> dict[str, Any]:
        """What the link does not have yet. The rest of its cells stay as the user typed them, or empty."""
        features, wanted = self.features([fid]), given_values(params)
        links = features.links(None, params)
        if not len(links) or links.found.errors:
            return wanted | dict.fromkeys(wanted.keys() - own_values(params).keys())
        before = links.one(0)[2]
        had = given_values(before)
        changed = {name: value for name, value in wanted.items() if value != had[name]}
        if fully_recorded(features.table)[0] and (
            before.tx_power_dbm is not None or params.tx_power_dbm is None
        ):
            return changed
        # What was never computed with has nowhere else to come from.
        columns = input_columns(layout_of(features.table))
        filled = {name for name, each in columns.items() if features.table.texts(each.name)[0]}
        return {name: value for name, value in own_values(params).items() if name not in filled} | changed
