"""A link whose line is reversed transmits the other way, and each antenna stays where it stands."""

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
    twin_columns,
)

from ..compat import from_qt
from .features import Features
from .link_layer import LinkLayer, given_values

# A link with no return direction keeps its power and its sensitivity for the direction that it has.
_OF_A_DIRECTION = ("tx_power_dbm", "sensitivity_dbm")


def ends_of(feature: Any) -> tuple[QgsPointXY, QgsPointXY] | None:
    """A line's first and last vertex."""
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
    twins, fields = twin_columns(features.table), layer.layer.fields()
    lone = {
        name: twin for name, twin in twins.items() if twin not in layer.names and len(twin) <= _longest(layer)
    }
    layer.add_fields([_renamed(fields.field(name), twin) for name, twin in lone.items()])
    twins |= {twin: name for name, twin in lone.items()}
    # The cells of a link that cannot be read are swapped as they are.
    unread = twin_columns(layer.features(()).table, of_inputs=True)
    # All of these come first, so that a cell which its twin cannot hold leaves every link as it was.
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
        # An azimuth that is only a note for the installer is no input, and must not be emptied.
        own = {name: each for name, each in own.items() if each is not None or name not in cells}
        layer.change(feature, cells | own)
    _keep_ignored_cells(layer, features, links, defaults)


def _keep_ignored_cells(layer: LinkLayer, before: Features, links: Links, defaults: LinkParameters) -> None:
    """A cell that could not be used has no value to swap. Its link must not pass because the cell is gone."""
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
    for feature, is_told in zip(after.features, after.links(None, defaults).has_ignored_cell, strict=True):
        if not is_told:
            note = f"Before the link was reversed: {links.found.row_warnings[rows[feature.id()]]}"
            cells = layer.ignored_cell("tx", note)
            layer.change(layer.layer.getFeature(feature.id()), cells)


def one_way_inputs(params: LinkParameters) -> set[str]:
    """The inputs, in any form, that stay with the direction when this link is reversed."""
    lone = [name for name in _OF_A_DIRECTION if getattr(params, TWINS[name]) is None]
    return {name for name in TWINS if base_of(name) in lone}


def _swapped_cells(layer: LinkLayer, links: Links, row: int) -> dict[str, Any]:
    """The record of the reversed link, and the inputs that differ: both forms of one, if either does."""
    params = links.one(row)[2]
    staying = one_way_inputs(params)
    turned = LinkParameters.of(
        {name if name in staying else TWINS.get(name, name): value for name, value in params.given.items()}
    )
    had, has = given_values(params), given_values(turned)
    for end in END_INPUTS.values() if params.radios else ():
        # A value that is only recorded may be its radio's. In a cell it would come before every later radio.
        for name in (end.power, end.sensitivity, end.gain, end.feeder_loss):
            if links.resolved.at(name, row).source is ValueSource.RECORD:
                had[name] = has[name if name in staying else TWINS[name]] = None
    differing = {base_of(name) for name in TWINS if had[name] != has[name]}
    # An end that has no antenna now must not keep the aim of the one that left it.
    emptied = layer.input_cells(())({name: None for name in AIM if had[name] and not has[name]})
    return emptied | layer.cells_for(
        turned, {name: has[name] for name in TWINS if base_of(name) in differing}
    )


def _longest(layer: LinkLayer) -> int:
    return 10 if layer.is_shapefile else 255


def _renamed(field: QgsField, name: str) -> QgsField:
    copy = QgsField(field)
    copy.setName(name)
    copy.setAlias("")
    return copy
