"""The best sites of a relay search, as points."""

from typing import Any

from qgis.core import QgsFeature, QgsField, QgsGeometry, QgsMarkerSymbol, QgsPointXY, QgsVectorLayer

from diffgeo import RelayMap
from diffgeo.naming import with_named_messages
from diffgeo.planning import RELAY_FIELDS

from ..compat import make_field
from ..input_names import dock_name
from .styles import label_with


def relay_fields() -> list[QgsField]:
    """Return the fields, in the order of the attributes in `relay_rows`."""
    return [make_field(name, kind) for name, kind in RELAY_FIELDS.items()]


def relay_rows(found: RelayMap) -> list[tuple[QgsGeometry, list[Any]]]:
    """Return each site's position in WGS 84, and its attributes."""
    rows = [with_named_messages(row, dock_name) for row in found.to_dicts()]
    return [
        (QgsGeometry.fromPointXY(QgsPointXY(row["lon"], row["lat"])), [row[name] for name in RELAY_FIELDS])
        for row in rows
    ]


def relay_layer(found: RelayMap) -> QgsVectorLayer:
    """Return the sites as a scratch layer."""
    layer = QgsVectorLayer("Point?crs=EPSG:4326", "Relay sites", "memory")
    layer.dataProvider().addAttributes(relay_fields())
    layer.updateFields()
    for geometry, attributes in relay_rows(found):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(geometry)
        feature.setAttributes(attributes)
        layer.dataProvider().addFeature(feature)
    return layer


def style_relays(layer: QgsVectorLayer) -> None:
    """Show the sites as triangles, labelled with their rank."""
    layer.renderer().setSymbol(
        QgsMarkerSymbol.createSimple({"name": "triangle", "color": "white", "size": "4"})
    )
    label_with(layer, '"rank"')
