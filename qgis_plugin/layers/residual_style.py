"""How residuals look on the map: blue where the signal is stronger than predicted, red where weaker."""

from qgis.core import QgsGraduatedSymbolRenderer, QgsRendererRange, QgsSymbol, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from diffgeo.inputs import result_columns
from diffgeo.present import BLUE, ORANGE, SKY, VERMILION

from ..compat import LINE_GEOMETRY

_BEYOND_ANY_DB = 1e4
_CLASSES = (
    (10, _BEYOND_ANY_DB, BLUE, "More than 10 dB stronger than predicted"),
    (3, 10, SKY, "3 to 10 dB stronger"),
    (-3, 3, "#bbbbbb", "Within 3 dB"),
    (-10, -3, ORANGE, "3 to 10 dB weaker"),
    (-_BEYOND_ANY_DB, -10, VERMILION, "More than 10 dB weaker than predicted"),
)


def style_residuals(layer: QgsVectorLayer) -> None:
    """Colour points or lines by their residual."""
    ranges = []
    for low_db, high_db, colour, label in _CLASSES:
        symbol = QgsSymbol.defaultSymbol(layer.geometryType())
        symbol.setColor(QColor(colour))
        if layer.geometryType() == LINE_GEOMETRY:
            symbol.setWidth(0.8)
        else:
            # Along a road, black outlines would cover the colours.
            symbol.symbolLayer(0).setStrokeColor(QColor(colour))
        ranges.append(QgsRendererRange(low_db, high_db, symbol, label))
    column = result_columns(layer.fields().names())["residual_db"]
    layer.setRenderer(QgsGraduatedSymbolRenderer(column, ranges))
    layer.triggerRepaint()
