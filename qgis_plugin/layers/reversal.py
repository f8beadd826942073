"""A link whose line is reversed transmits the other way, and each antenna stays where it stands."""

from contextlib import suppress
from typing import Any

from qgis.core import QgsField, QgsPointXY

from diffgeo import DiffgeoError, LinkParameters
from diffgeo.inputs import (
    PER_LINK,
    RECORDS,
    base_of,
    input_columns,
    inputs_in,
    layout_of,
    twin_columns,
)

from ..compat import from_qt
from .link_layer import LinkLayer, given_values

_OTHER_END = {"tx_": "rx_", "rx_": "tx_"}
# The power and the sensitivity have no twin, and stay with the direction.
TWIN_INPUTS = {
    name: twin for name in PER_LINK if (twin := _OTHER_END.get(name[:3], "-") + name[3:]) in PER_LINK
}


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
    """Swap the masts, gains and feeders of these links, and every other pair of columns for the two ends."""
    features = layer.features(ids)
    links = features.links(None, defaults)
    swapped = {
        feature.id(): _swapped_inputs(links.one(row)[2])
        for row, feature in enumerate(features.features)
        if row not in links.found.errors
    }
    wanted = {name for values in swapped.values() for name, value in values.items() if value is not None}
    cells_for = layer.input_cells(name for name in PER_LINK if name in wanted)
    twins, fields = twin_columns(features.table), layer.layer.fields()
    lone = {
        name: twin for name, twin in twins.items() if twin not in layer.names and len(twin) <= _longest(layer)
    }
    layer.add_fields([_renamed(fields.field(name), twin) for name, twin in lone.items()])
    twins |= {twin: name for name, twin in lone.items()}
    # The cells of a link that cannot be read are swapped as they are.
    unread = twin_columns(layer.features(()).table, of_inputs=True)
    of_antenna = dict.fromkeys(_antenna_columns(layer))
    for feature in layer.with_ids(ids):
        pairs = twins if feature.id() in swapped else twins | unread
        cells = {
            twin: layer.fitted(twin, from_qt(feature[name]))
            for name, twin in pairs.items()
            if twin in layer.names
        }
        layer.change(feature, of_antenna | cells | cells_for(swapped.get(feature.id(), {})))


def _antenna_columns(layer: LinkLayer) -> list[str]:
    """A sector stays on its mast, so the new transmitter has none, unless a twin column gives it one."""
    names, results = inputs_in("antenna"), layer.results
    columns = [results[RECORDS[name]] for name in names if RECORDS[name] in results]
    with suppress(DiffgeoError):
        own = input_columns(layout_of(layer.features(()).table))
        # Without a record, no link was worked out with these, and they may be notes for the installer.
        columns += [each.name for name, each in own.items() if name in names and columns]
    return columns


def _longest(layer: LinkLayer) -> int:
    return 10 if layer.is_shapefile else 255


def _renamed(field: QgsField, name: str) -> QgsField:
    copy = QgsField(field)
    copy.setName(name)
    copy.setAlias("")
    return copy


def _swapped_inputs(params: LinkParameters) -> dict[str, Any]:
    """Only those that differ between the ends; both forms of a height, if either does."""
    had = given_values(params)
    differing = {base_of(name) for name, twin in TWIN_INPUTS.items() if had[name] != had[twin]}
    return {name: had[twin] for name, twin in TWIN_INPUTS.items() if base_of(name) in differing}
