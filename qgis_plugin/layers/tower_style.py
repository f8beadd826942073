"""How towers look on the map: one symbol and one label for each, and a wedge for each sector."""

from qgis.core import (
    QgsFillSymbol,
    QgsGeometryGeneratorSymbolLayer,
    QgsMarkerSymbol,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)

from diffgeo.present import INK

from .expressions import cell
from .map_tips import map_tip
from .site_labels import TOWER_NAMES, refresh_label, site_columns
from .site_style import give_style, marker
from .styles import label_settings

_WEDGE_RADIUS_MM = 7
_CLEAR = "0,0,0,0"
_EARTH_RADIUS_M = 6_378_137


def style_towers(layer: QgsVectorLayer) -> None:
    """Style a layer of towers. The wedges and the labels follow later edits of the layer."""
    columns = site_columns(layer, "tx")
    name = cell(columns.get("name"))
    azimuth, beamwidth = (_number(columns.get(each, each)) for each in ("azimuth_deg", "beamwidth_deg"))
    rules = QgsRuleBasedRenderer.Rule(None)
    tower = marker("star", "black", 5.4, "white")
    # Otherwise the next sector's wedge would cover the tower.
    tower.symbolLayer(0).setRenderingPass(1)
    rules.appendChild(QgsRuleBasedRenderer.Rule(tower, label="Tower"))
    is_sector = f"{beamwidth} > 0 AND {beamwidth} < 360 AND {azimuth} IS NOT NULL"
    # The legend would draw the wedge as a square, so it shows this marker in its place.
    wedge = QgsMarkerSymbol.createSimple(
        {"name": "quarter_circle", "size": "5", "outline_style": "no"} | _colour("color", _CLEAR, "gray")
    )
    wedge.appendSymbolLayer(_wedge(layer, azimuth, beamwidth))
    rules.appendChild(QgsRuleBasedRenderer.Rule(wedge, filterExp=is_sector, label="Sector"))
    refresh_label(layer, TOWER_NAMES)
    shared_name = f"map_get(from_json(@{TOWER_NAMES}), to_string($id))"
    labels = label_settings(f"coalesce({shared_name}, {name})", size_pt=9, is_bold=True)
    labels.dist, labels.priority = 2.6, 8
    sector = f"'Sector: ' || {beamwidth} || '° wide, azimuth ' || {azimuth} || '°'"
    give_style(layer, QgsRuleBasedRenderer(rules), {"Names": labels}, map_tip(name, [sector]))


def _colour(key: str, on_map: str, in_legend: str = _CLEAR) -> dict[str, str]:
    """Return symbol properties for a colour that differs between the map and the legend.

    The legend is recognized by having no geometry.
    """
    return {key: in_legend, f"{key}_expression": f"if($geometry IS NULL, NULL, '{on_map}')"}


def _number(column: str) -> str:
    """Return an expression for the number in a cell such as `120`, `120°` or `22,5`. `omni` gives NULL."""
    digits = f"regexp_substr(to_string({cell(column)}), '(-?[0-9]*[.,]?[0-9]+)')"
    return f"to_real(replace(nullif({digits}, ''), ',', '.'))"


def _wedge(layer: QgsVectorLayer, azimuth: str, beamwidth: str) -> QgsGeometryGeneratorSymbolLayer:
    """Return the symbol layer for a sector's wedge.

    The wedge is built in Mercator, which preserves angles and true north. So it is correct in any CRS and at
    any map rotation.
    """
    crs = "'EPSG:4326'" if layer.crs().isGeographic() else "@layer_crs"
    north = f"y(@tower) / {_EARTH_RADIUS_M}"
    stretch = f"if(@map_crs = 'EPSG:3857', 1, (exp({north}) + exp(-{north})) / 2)"
    wedge = (
        f"wedge_buffer(@tower, {azimuth}, {beamwidth}, {_WEDGE_RADIUS_MM / 1000} * @map_scale * {stretch})"
    )
    # The buffer turns the arc into vertices, which can be transformed one by one.
    shape = f"transform(buffer({wedge}, 0.001), 'EPSG:3857', {crs})"
    placed = f"with_variable('tower', transform(centroid($geometry), {crs}, 'EPSG:3857'), {shape})"
    generator = QgsGeometryGeneratorSymbolLayer.create({"SymbolType": "Fill", "geometryModifier": placed})
    look = _colour("color", "255,255,255,70") | _colour("outline_color", INK) | {"outline_width": "0.3"}
    generator.setSubSymbol(QgsFillSymbol.createSimple(look))
    return generator
