"""How link layers look on the map and in the attribute table."""

from collections.abc import Iterable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsEditorWidgetSetup,
    QgsField,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QFont, QFontMetrics

from diffgeo import FIELDS
from diffgeo.inputs import result_columns
from diffgeo.present import FAILED_COLOUR, PATH_COLOURS

from ..compat import LABEL_ALONG_LINE


def has_own_style(layer: QgsVectorLayer) -> bool:
    """Whether the user has made more of the layer than one plain symbol."""
    return bool(layer.labelsEnabled() or layer.renderer().type() != "singleSymbol")


def show_fields(layer: QgsVectorLayer, fields: Iterable[QgsField]) -> None:
    """Give fields their aliases, and show results to two decimals; the stored values keep all theirs."""
    numeric_results = {
        name for each in FIELDS.values() if each.kind is float for name in (each.name, each.short)
    }
    widths = {}
    for field in fields:
        widths[field.name()] = max(QFontMetrics(QFont()).horizontalAdvance(field.alias()) + 24, 100)
        index = layer.fields().indexOf(field.name())
        layer.setFieldAlias(index, field.alias())
        if field.name() in numeric_results:
            shown = {"Precision": 2, "AllowNull": True, "Min": -1e300, "Max": 1e300, "Style": "SpinBox"}
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Range", shown))
    # Or the table would cut the aliases off at both ends.
    table = layer.attributeTableConfig()
    table.update(layer.fields())
    for index, column in enumerate(table.columns()):
        if column.name in widths:
            table.setColumnWidth(index, widths[column.name])
    layer.setAttributeTableConfig(table)


def _symbol(colour: str, line_style: str = "solid") -> QgsLineSymbol:
    symbol = QgsLineSymbol.createSimple({"color": colour, "width": "0.7", "line_style": line_style})
    # A dot marks the transmitter.
    start = QgsMarkerLineSymbolLayer.create({"placement": "firstvertex"})
    start.subSymbol().setColor(symbol.color())
    symbol.appendSymbolLayer(start)
    return symbol


def label_with(layer: QgsVectorLayer, expression: str, along_line: bool = False) -> None:
    """Label features in text with a white halo."""
    halo, text, labels = QgsTextBufferSettings(), QgsTextFormat(), QgsPalLayerSettings()
    halo.setEnabled(True)
    text.setBuffer(halo)
    labels.setFormat(text)
    labels.fieldName, labels.isExpression, labels.dist = expression, True, 1.0
    if along_line:
        labels.placement = LABEL_ALONG_LINE
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def style_links(layer: QgsVectorLayer) -> None:
    """Colour by path type, and label the loss."""
    columns = result_columns(layer.fields().names())
    categories = [
        QgsRendererCategory(kind, _symbol(colour), kind.capitalize()) for kind, colour in PATH_COLOURS.items()
    ]
    categories.append(QgsRendererCategory("", _symbol(FAILED_COLOUR, "dash"), "No result"))
    layer.setRenderer(QgsCategorizedSymbolRenderer(columns["path_type"], categories))
    label_with(layer, f"format_number(\"{columns['loss_db']}\", 1) || ' dB'", along_line=True)
    layer.triggerRepaint()
