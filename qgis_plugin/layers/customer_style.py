"""How customers look on the map. No style depends on the values that the layer has when it is styled."""

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProject,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsTextBackgroundSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor

from diffgeo.inputs import result_columns
from diffgeo.present import BLUE, INK, ORANGE, VERMILION

from ..compat import POINT_GEOMETRY
from .expressions import IS_OUT_OF_DATE, cell
from .map_tips import VERDICT_TITLES, customer_tip, map_tip
from .site_labels import HEADING, refresh_label, site_columns
from .site_style import give_style, marker
from .styles import label_settings

# The shape, fill, size in mm and outline of each verdict. Only verdicts from a link budget have a colour.
_MARKERS = {
    "served": ("circle", BLUE, 3.0, "white"),
    "marginal": ("equilateral_triangle", ORANGE, 4.0, INK),
    "unserved": ("cross_fill", VERMILION, 3.8, "white"),
    "out of reach": ("square", "white", 2.2, INK),
    "clear": ("diamond", "white", 3.2, INK),
    "partial": ("semi_circle", "white", 3.2, INK),
    "obstructed": ("diamond", INK, 3.2, "white"),
    "failed": ("cross_fill", INK, 3.4, "white"),
    "": ("pentagon", "#c8c8c8", 2.8, INK),
}
# More markers than this would hide each other and the map at their full size.
_MAX_FULL_SIZE_MARKERS = 500
_COUNT_WAIT_MS = 300


def style_uncomputed_customers(layer: QgsVectorLayer) -> None:
    """Style customers that have no results yet."""
    name = _name(layer)
    give_style(layer, QgsSingleSymbolRenderer(_marker(layer, "")), {"Names": _names(name)}, map_tip(name))


def style_customers(layer: QgsVectorLayer) -> None:
    """Give each verdict a shape and a colour. Show the number served in the legend and on the map."""
    name = _name(layer)
    verdict = QgsExpression.quotedColumnRef(result_columns(layer.fields().names())["verdict"])
    refresh_label(layer, HEADING)
    categories = [
        QgsRendererCategory(each, _marker(layer, each), title) for each, title in VERDICT_TITLES.items()
    ]
    labels = {"Names": _names(name), "Heading": _heading()}
    # QGIS 3.22 would leave a NULL out of the legend's counts.
    renderer = QgsCategorizedSymbolRenderer(f"coalesce({verdict}, '')", categories)
    give_style(layer, renderer, labels, customer_tip(layer, name))
    if node := QgsProject.instance().layerTreeRoot().findLayer(layer):
        node.setCustomProperty("showFeatureCount", 1)
        # Another thread opens the file to count. An edit that starts meanwhile can fail to read it.
        if counter := layer.countSymbolFeatures():
            counter.waitForFinished(_COUNT_WAIT_MS)


def _marker(layer: QgsVectorLayer, verdict: str) -> QgsMarkerSymbol:
    shape, fill, size_mm, outline = _MARKERS[verdict]
    scale = 0.5 if layer.featureCount() > _MAX_FULL_SIZE_MARKERS else 1
    symbol = marker(shape, fill, scale * size_mm, outline, scale * 0.25)
    symbol.setAngle(45 if verdict == "unserved" else 0)
    return symbol


def _name(layer: QgsVectorLayer) -> str:
    return cell(site_columns(layer, "rx").get("name"))


def _names(name: str) -> QgsPalLayerSettings:
    labels = label_settings(name, size_pt=7)
    labels.dist, labels.priority = 1.5, 4
    return labels


def _top_of_map() -> str:
    """Return an expression for the middle of the map's upper edge, in the layer's CRS."""
    angle = "radians(-@map_rotation)"
    # A layout gives the size of its map. The canvas gives the size of a north-up box around the rotated map.
    # The map's height follows from that box, except at 45°. At 45°, assume a map four times as wide as it is
    # high.
    height = (
        "CASE WHEN @map_id IS NOT 'canvas' THEN @map_extent_height"
        f" WHEN abs(cos(2 * {angle})) < 1e-4 THEN 0.28 * @map_extent_height"
        f" ELSE (@map_extent_height * abs(cos({angle})) - @map_extent_width * abs(sin({angle})))"
        f" / cos(2 * {angle}) END"
    )
    return f"transform(project(@map_extent_center, 0.49 * ({height}), {angle}), @map_crs, @layer_crs)"


def _heading() -> QgsPalLayerSettings:
    """Return a heading at the top of the map. It is a label, so that exports and print layouts show it."""
    heading = f"nullif(@{HEADING}, '') || if({IS_OUT_OF_DATE}, ' (out of date)', '')"
    labels = label_settings(heading, size_pt=12, is_bold=True)
    box, text = QgsTextBackgroundSettings(), labels.format()
    box.setEnabled(True)
    box.setSize(QSizeF(2.5, 0.8))
    box.setStrokeColor(QColor(INK))
    box.setStrokeWidth(0.2)
    text.setBackground(box)
    labels.setFormat(text)
    labels.geometryGenerator = _top_of_map()
    labels.geometryGeneratorEnabled, labels.geometryGeneratorType = True, POINT_GEOMETRY
    labels.placement, labels.yOffset = QgsPalLayerSettings.Placement.OverPoint, 4.5
    labels.priority, labels.zIndex = 10, 10
    labels.obstacleSettings().setIsObstacle(False)
    # Every customer in view has the same heading, so only one is drawn.
    labels.thinningSettings().setMaximumNumberLabels(1)
    return labels
