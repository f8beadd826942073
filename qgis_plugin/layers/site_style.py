"""Helpers for the styles of towers and customers, and the test of whether the user has changed a style."""

import hashlib
from collections.abc import Mapping
from typing import Any

from qgis.core import QgsMarkerSymbol, QgsPalLayerSettings, QgsRuleBasedLabeling, QgsVectorLayer

from .styles import has_own_style

_GIVEN_STYLE = "diffgeo/site_style"


def marker(shape: str, fill: str, size_mm: float, outline: str, width_mm: float = 0.3) -> QgsMarkerSymbol:
    look = {
        "name": shape,
        "color": fill,
        "size": size_mm,
        "outline_color": outline,
        "outline_width": width_mm,
    }
    return QgsMarkerSymbol.createSimple({name: str(value) for name, value in look.items()})


def give_style(
    layer: QgsVectorLayer, renderer: Any, labels: Mapping[str, QgsPalLayerSettings], map_tip: str
) -> None:
    """Style a layer, and mark the style as the plugin's. `labels` has label settings by rule title."""
    rules = QgsRuleBasedLabeling.Rule(None)
    for title, settings in labels.items():
        rules.appendChild(QgsRuleBasedLabeling.Rule(settings, description=title))
    layer.setRenderer(renderer)
    layer.setLabeling(QgsRuleBasedLabeling(rules))
    layer.setLabelsEnabled(True)
    layer.setMapTipTemplate(map_tip)
    layer.setCustomProperty(_GIVEN_STYLE, _digest(layer))
    layer.triggerRepaint()


def has_default_site_style(layer: QgsVectorLayer) -> bool:
    """Whether the style is QGIS's plain one, or one that the plugin gave and the user has not changed."""
    if layer.renderer() is None:
        return False
    if layer.customProperty(_GIVEN_STYLE) == _digest(layer):
        return True
    if layer.renderer().type() == "categorizedSymbol":
        # Earlier releases gave customers a class for each tower, which would hide those of a new tower.
        return "'tower ' ||" in layer.renderer().classAttribute()
    if layer.renderer().type() != "singleSymbol" or layer.mapTipTemplate():
        return False
    first, *others = (each.properties() for each in layer.renderer().symbol().symbolLayers())
    look = None if others else (first.get("name"), first.get("size"))
    # QGIS picks the colour of its dot at random. The triangle is what earlier releases gave to sites.
    is_released = look == ("triangle", "3.2") and layer.renderer().symbol().color().name() == "#ffffff"
    return is_released or (look == ("circle", "2") and not has_own_style(layer))


def _symbol_parts(symbol: Any) -> list[Any]:
    if symbol is None:
        return []
    parts = [
        (sorted(each.properties().items()), _symbol_parts(each.subSymbol())) for each in symbol.symbolLayers()
    ]
    return [symbol.opacity(), *parts]


def _label_parts(labels: QgsPalLayerSettings) -> list[Any]:
    text = labels.format()
    return [labels.fieldName, text.size(), text.color().name(), text.font().bold(), text.buffer().enabled()]


def _digest(layer: QgsVectorLayer) -> str:
    """Return a hash of the symbols, labels and map tip, without the parts that saving may rewrite."""
    labeling = layer.labeling() if layer.labelsEnabled() else None
    parts = [
        [(each.label(), _symbol_parts(each.symbol())) for each in layer.renderer().legendSymbolItems()],
        [_label_parts(labeling.settings(each)) for each in labeling.subProviders()] if labeling else [],
        layer.mapTipTemplate(),
    ]
    return hashlib.sha256(repr(parts).encode()).hexdigest()
