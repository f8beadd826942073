"""Reverses links. The other end then transmits, and each antenna stays at its position."""

from typing import Any

from qgis.core import QgsField, QgsPointXY

from diffgeo import LinkParameters
from diffgeo.inputs import (
    AIM,
    END_INPUTS,
    TWINS,
    Links,
    ValueSource,
    base_of,
    input_columns,
    layout_of,
    opposite_end_columns,
)

from ..compat import from_qt
from .features import Features
from .link_layer import LinkLayer, given_values

# A link with no return direction keeps its power and its sensitivity when it is reversed.
_DIRECTION_INPUTS = ("tx_power_dbm", "sensitivity_dbm")


def ends_of(feature: Any) -> tuple[QgsPointXY, QgsPointXY] | None:
    """Return a line's first and last vertex."""
    shape = feature.geometry()
    if shape.isEmpty():
        return None
    return QgsPointXY(shape.vertexAt(0)), QgsPointXY(shape.vertexAt(shape.constGet().nCoordinates() - 1))


def is_reversed(before: Any, now: Any) -> bool:
    old, new = ends_of(before), ends_of(now)
    return bool(old and new and old[0] != old[1] and old == new[::-1])


def swap_ends(layer: LinkLayer, ids: list[int], defaults: LinkParameters) -> None:
    """Swap the inputs of the two ends of these links, and every other pair of columns for the two ends."""
    features = layer.features(ids)
    links = features.links(None, defaults)
    readable = {each.id(): row for row, each in enumerate(features.features) if row not in links.found.errors}
    twins, fields = opposite_end_columns(features.table), layer.layer.fields()
    lone = {
        name: twin
        for name, twin in twins.items()
        if twin not in layer.names and len(twin) <= _max_name_length(layer)
    }
    layer.add_fields([_renamed(fields.field(name), twin) for name, twin in lone.items()])
    twins |= {twin: name for name, twin in lone.items()}
    # If a link cannot be read, its cells are swapped unchanged.
    unread = opposite_end_columns(layer.features(()).table, of_inputs=True)
    # All cells are converted before any is written. So if one does not fit its new column, no link changes.
    swapped = {
        feature.id(): {
            twin: layer.fitted(twin, from_qt(feature[name]))
            for name, twin in (twins if feature.id() in readable else twins | unread).items()
            if twin in layer.names
        }
        for feature in layer.with_ids(ids)
    }
    inputs = {fid: _swapped_cells(layer, links, row) for fid, row in readable.items()}
    for feature in layer.with_ids(ids):
        cells, own = swapped[feature.id()], inputs.get(feature.id(), {})
        # An azimuth that is only a note for the installer is not an input, and must not be cleared.
        own = {name: each for name, each in own.items() if each is not None or name not in cells}
        layer.change(feature, cells | own)
    _keep_ignored_cells(layer, features, links, defaults)


def _keep_ignored_cells(layer: LinkLayer, before: Features, links: Links, defaults: LinkParameters) -> None:
    """Keep the warning about a cell that could not be used.

    Such a cell has no value to swap. Without the warning, the link could get a better verdict only because
    the cell is gone.
    """
    rows = {before.features[row].id(): row for row in links.found.incomplete - links.found.errors.keys()}
    if not rows:
        return
    columns, radios = input_columns(layout_of(before.table)), [end.radio for end in END_INPUTS.values()]
    for feature in layer.with_ids(rows):
        typed = {
            name: before.table.texts(columns[name].name)[rows[feature.id()]]
            for name in radios
            if name in columns
        }
        names = {TWINS[name]: text for name, text in typed.items() if text}
        layer.change(feature, layer.input_cells(names)(names))
    after = layer.features(rows)
    for feature, has_warning in zip(
        after.features, after.links(None, defaults).has_ignored_cell, strict=True
    ):
        if not has_warning:
            note = f"Before the link was reversed: {links.found.row_warnings[rows[feature.id()]]}"
            cells = layer.ignored_cell("tx", note)
            layer.change(layer.layer.getFeature(feature.id()), cells)


def one_way_inputs(params: LinkParameters) -> set[str]:
    """Return the inputs, in all their forms, that are not swapped when this link is reversed."""
    lone = [name for name in _DIRECTION_INPUTS if getattr(params, TWINS[name]) is None]
    return {name for name in TWINS if base_of(name) in lone}


def _swapped_cells(layer: LinkLayer, links: Links, row: int) -> dict[str, Any]:
    """Return the cells of the reversed link: its record, and both forms of each input that changes."""
    params = links.one(row)[2]
    staying = one_way_inputs(params)
    turned = LinkParameters.of(
        {name if name in staying else TWINS.get(name, name): value for name, value in params.given.items()}
    )
    had, has = given_values(params), given_values(turned)
    for end in END_INPUTS.values() if params.radios else ():
        # A value that is only recorded may come from a radio. In a cell, it would override any later radio.
        for name in (end.power, end.sensitivity, end.gain, end.feeder_loss):
            if links.resolved.at(name, row).source is ValueSource.RECORD:
                had[name] = has[name if name in staying else TWINS[name]] = None
    differing = {base_of(name) for name in TWINS if had[name] != has[name]}
    # An end that no longer has an antenna must not keep the old antenna's azimuth and tilt.
    emptied = layer.input_cells(())({name: None for name in AIM if had[name] and not has[name]})
    return emptied | layer.cells_for(
        turned, {name: has[name] for name in TWINS if base_of(name) in differing}
    )


def _max_name_length(layer: LinkLayer) -> int:
    return 10 if layer.is_shapefile else 255


def _renamed(field: QgsField, name: str) -> QgsField:
    copy = QgsField(field)
    copy.setName(name)
    copy.setAlias("")
    return copy
