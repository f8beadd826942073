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
    clash_warning,
    fully_recorded,
    input_columns,
    layout_of,
    names_for_clashes,
    parameter_arrays,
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
# An end with no radio has the value `OWN` in its column. The column names are short enough for a Shapefile.
VALUES_AT, OWN = {"tx": "tx_values", "rx": "rx_values"}, "own"
# This many characters fit a Shapefile's text field, with room for multi-byte letters.
_LONGEST_NOTE = 200
# A function that takes values by input name, and returns cells by column name.
InputCells = Callable[[Mapping[str, Any]], dict[str, Any]]
# Cached, because it is called for each link that is written.
_result_columns = lru_cache(maxsize=16)(result_columns)


def given_values(params: LinkParameters) -> dict[str, Any]:
    """Return the value of each input that can be a column.

    The value is None for a form of an input that was not given, and for a value that comes from a radio.
    """
    replaced = {base for name, base in ALTERNATIVES.items() if params.is_given(name)} | params.from_radios
    if params.radios:
        # A default of 0 in a cell would override the value of a radio that is named later.
        of_radios = {name for end in END_INPUTS.values() for name in (end.gain, end.feeder_loss)}
        replaced |= of_radios - params.given.keys()
    return {name: None if name in replaced else getattr(params, name) for name in PER_LINK}


def own_values(params: LinkParameters) -> dict[str, Any]:
    """Return the values for a new link's input columns. The DEM error is only recorded, and has no column."""
    groups = ["link", "radios"]
    groups += [] if params.tx_power_dbm is None and params.return_power_dbm is None else ["budget"]
    groups += (
        ["surroundings"] if any(params.is_given(end.surroundings) for end in END_INPUTS.values()) else []
    )
    groups += ["weather"] if params.has_weather else []
    groups += ["antenna"] if params.has_antenna else []
    groups += ["rx_antenna"] if params.reversed().has_antenna else []
    used = METHODS[params.method].inputs
    # A gain that comes from a pattern is not written to a cell, so that it changes with the pattern.
    pattern_gains = [
        end.gain
        for end in END_INPUTS.values()
        if getattr(params, end.pattern) and not params.is_given(end.gain)
    ]
    return {
        name: None if name in pattern_gains else value
        for name, value in given_values(params).items()
        if INPUTS[name].group in groups or name in used
    }


class LinkLayer(EditedLayer):
    """A vector layer whose features are links."""

    @property
    def results(self) -> dict[str, str]:
        """The column of each result that the layer has, by the result's name."""
        return dict(_result_columns(tuple(self.names)))

    @property
    def contains_links(self) -> bool:
        """Whether the layer has results, or columns for both ends. The plugin ignores other line layers."""
        return bool(self.results) or {"tx_", "rx_"} <= {name[:3].lower() for name in self.names}

    def input_names(self) -> set[str]:
        """Return the columns that the results depend on. Columns that are still empty are included."""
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
        """Add a column for each of these inputs that has none."""
        have, taken = input_columns(layout_of(self.features(()).table)), {*map(str.lower, self.names)}
        fields = (input_field(name, self.is_shapefile) for name in inputs if name not in have)
        # A column of that name may exist already, if the user has chosen not to read it.
        self.add_fields([each for each in fields if each.name() not in taken])

    def add_results(self, results: Iterable[str], at_most: int | None = None) -> None:
        """Add the missing result fields. A layer that gets its first results also gets the default style."""
        have = self.results
        # Results that once were in a Shapefile keep their short names, whatever the format is now.
        short = any(name != column.lower() for name, column in have.items()) if have else self.is_shapefile
        missing = [name for name in results if name not in have]
        fields = {name: result_field(name, short) for name in (missing if have else reserved_fields(missing))}
        fields = {name: field for name, field in fields.items() if not self._has_unused(field)}
        taken = [field.name() for field in fields.values()]
        for old, new in names_for_clashes(self.names, taken, 10 if self.is_shapefile else 255).items():
            self._require(
                CAN_RENAME_FIELDS, f"cannot rename its column '{old}', which has the name of a result"
            )
            self._check(self.layer.renameAttribute(self.names.index(old), new), f"rename '{old}'")
            self.notes.append(clash_warning(old, new))
        self.add_fields([fields[name] for name in missing if name in fields][:at_most])
        is_of_lines = self.layer.geometryType() == LINE_GEOMETRY
        if is_of_lines and not have and self.results and not has_own_style(self.layer):
            style_links(self.layer)
        follow_budget(self.layer)

    def _has_unused(self, field: QgsField) -> bool:
        """Whether the layer has this field, and it is empty.

        Some result fields are recognized as results only when their whole group is present.
        """
        index = self.layer.fields().indexOf(field.name())
        if index < 0 or self.layer.attributeAlias(index) != field.alias():
            return False
        filled = f"{QgsExpression.quotedColumnRef(field.name())} IS NOT NULL"
        return not list(self.layer.getFeatures(QgsFeatureRequest().setFilterExpression(filled).setLimit(1)))

    def input_cells(self, inputs: Iterable[str]) -> InputCells:
        """Add any missing columns for these inputs, and return a function that converts values to cells.

        The function takes any input, and uses the unit and type of its column.
        """
        self.add_inputs(inputs)
        table = self.features(()).table
        columns = input_columns(layout_of(table))

        @cache
        def cell(name: str, value: Any) -> Any:
            held = cell_for(name, value, columns[name], table)
            if PER_LINK[name].quantity == "pattern" and held and Path(held).is_relative_to(self.folder):
                # A relative path lets the user move the project's folder.
                held = Path(held).relative_to(self.folder).as_posix()
            return self.fitted(columns[name].name, held)

        return lambda values: {
            columns[name].name: cell(name, value) for name, value in values.items() if name in columns
        }

    def cells_for(self, params: LinkParameters, own: Mapping[str, Any]) -> dict[str, Any]:
        """Return the cells for the link's own values and for the record of all its parameters.

        The next computation reads the record.
        """
        self.add_results(LinkRequest.for_links(params, parameter_arrays(params, 1)).names)
        ends = zip(END_INPUTS.values(), (params, params.reversed()), strict=True)
        idle = {name for end, seen in ends if not seen.has_antenna for name in end.aim}
        own = {name: value for name, value in own.items() if name not in idle}
        cells = self.input_cells(name for name, value in own.items() if value is not None)(own)
        # For an antenna given above sea level, the height above ground is known only after the computation.
        unknown = {f"{end}_height_m" for end in ("tx", "rx") if params.is_given(f"{end}_height_amsl_m")}
        return cells | self.record_cells({name: getattr(params, name) for name in INPUTS.keys() - unknown})

    def record_cells(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return the cells that record these inputs, for those that have a field in the layer."""
        if not values:
            return {}
        results, record = self.results, record_of(values)
        return {results[name]: plain(name, record[name]) for name in record.keys() & results.keys()}

    def add_name_columns(self, ends: Iterable[str]) -> None:
        """Add the columns for the names of the sites at these ends."""
        taken = set(map(str.lower, self.names))
        self.add_fields([name_field(end, self.is_shapefile) for end in ends if f"{end}_name" not in taken])

    def ignored_cell(self, end: str, note: str) -> dict[str, Any]:
        """Return the cell that notes what could not be used at an end's site. Add its column if needed."""
        return self._text_cell(ignored_field(end, self.is_shapefile), note[:_LONGEST_NOTE])

    def choice_cells(self, end: str, site: SiteRecord, params: LinkParameters) -> dict[str, Any]:
        """Return the cells that say which radio an end has, except the name of its site."""
        field = make_field(VALUES_AT[end], str, 10)
        field.setAlias(f"{end.capitalize()} values")
        cells = self._text_cell(field, OWN if site.is_tower else "")
        # A name that is not in the catalogue is written too. The link then reports it, and is updated when it
        # is corrected.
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
        """Add a link with these parameters, and return its id. The layer's watcher fills in the results."""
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
        """Change the parameters of a link. The layer's watcher fills in the results."""
        with self.undo_step(title):
            cells = self.cells_for(params, self._new_values(fid, params))
            for feature in self.with_ids([fid]):
                self.change(feature, cells)
        self.layer.triggerRepaint()

    def replace_inputs(self, fid: int, params: LinkParameters, names: Collection[str]) -> None:
        """Replace these inputs of a link, within an open undo step.

        The cell of an input is cleared if `params` does not give it.
        """
        own = {name: params.given.get(name) for name in PER_LINK if name in names}
        # `cells_for` does not clear the azimuth and tilt of an end that no longer has an antenna.
        cells = self.input_cells(())(dict.fromkeys(own)) | self.cells_for(params, own)
        self.change(self.layer.getFeature(fid), cells)

    def _new_values(self, fid: int, params: LinkParameters) -> dict[str, Any]:
        """Return the values that the link does not have yet. Its other cells stay as the user left them."""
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
        # The link has no record of these values, so they must be written to its cells.
        columns = input_columns(layout_of(features.table))
        filled = {name for name, each in columns.items() if features.table.texts(each.name)[0]}
        return {name: value for name, value in own_values(params).items() if name not in filled} | changed
