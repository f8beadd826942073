"""How new sites, their backhaul and a mesh look on the map."""

from collections.abc import Mapping

from qgis.core import QgsRuleBasedRenderer, QgsVectorLayer

from diffgeo.fields import SITE_FIELDS
from diffgeo.planning import KIND_COLUMN
from diffgeo.present import INK, ISLAND_COLOURS, MESH_LINK_STYLES

from .expressions import cell
from .map_tips import map_tip
from .site_labels import site_columns
from .site_style import give_style, marker
from .styles import label_settings, style_lines_by


def _result(name: str) -> str:
    """Return an expression for a result of a site, also in a Shapefile."""
    return f"coalesce({cell(name)}, {cell(SITE_FIELDS[name].short)})"


def _proposed() -> object:
    return marker("star", "white", 6, INK, 0.4)


def _ring() -> object:
    """Return a black ring with a white edge, which shows on any background."""
    symbol, line = (marker("circle", "0,0,0,0", 7, *look) for look in (("white", 1.0), (INK, 0.4)))
    symbol.appendSymbolLayer(line.symbolLayer(0).clone())
    return symbol


def _renderer(looks: Mapping[str, tuple[object, str]], is_left_out: str) -> QgsRuleBasedRenderer:
    """Return a renderer with a symbol and a condition for each title. Rows left out get a cross."""
    rules, left_out = QgsRuleBasedRenderer.Rule(None), marker("cross_fill", INK, 3.4, "white")
    for title, (symbol, condition) in {**looks, "Left out": (left_out, is_left_out)}.items():
        rules.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=condition, label=title))
    return QgsRuleBasedRenderer(rules)


def style_new_sites(layer: QgsVectorLayer) -> None:
    """Show each new site as a white star, labelled with its name and with what it adds."""
    name, added = cell(site_columns(layer, "tx").get("name")), f"round({_result('newly_served')}, 1)"
    labels = label_settings(f"{name} || ' (+' || {added} || ')'", size_pt=9, is_bold=True)
    labels.dist, labels.priority = 3, 9
    lines = [
        f"'Rank: ' || {_result('rank')}",
        f"'Newly served: ' || {added}",
        f"'Backhaul from ' || {_result('backhaul_site')}",
        _result("left_out"),
    ]
    renderer = _renderer({"Proposed site": (_proposed(), f"{added} IS NOT NULL")}, f"{added} IS NULL")
    give_style(layer, renderer, {"Names": labels}, map_tip(name, lines))


def style_nodes(layer: QgsVectorLayer) -> None:
    """Colour the nodes by island, ring the critical ones, and show proposed repeaters as stars."""
    island, is_given = _result("island"), f"{_result('rank')} IS NULL"
    is_critical = f"lower(to_string({_result('is_critical')})) IN ('1', 'true')"
    looks = {
        title: (
            marker("circle", colour, 3.4, INK),
            f"{is_given} AND min({island}, {len(ISLAND_COLOURS)}) = {number} AND {island} > 0",
        )
        for number, (title, colour) in enumerate(ISLAND_COLOURS.items(), start=1)
    }
    looks["Proposed repeater"] = _proposed(), f"NOT {is_given}"
    looks["Critical node"] = _ring(), is_critical
    name = cell(site_columns(layer, "tx").get("name"))
    labels = label_settings(name, size_pt=8)
    labels.dist = 3
    lines = [
        f"'Island: ' || {island}",
        f"'Neighbours: ' || {_result('neighbours')}",
        f"if({is_critical}, 'Its loss would split the island.', NULL)",
        _result("left_out"),
    ]
    give_style(layer, _renderer(looks, f"{island} IS NULL"), {"Names": labels}, map_tip(name, lines))


def style_mesh_links(layer: QgsVectorLayer) -> None:
    """Draw two-way links as solid lines, marginal links dashed, and one-way links dotted."""
    looks = {kind: (kind.capitalize(), *look) for kind, look in MESH_LINK_STYLES.items()}
    style_lines_by(layer, KIND_COLUMN, looks, 0.45)


def style_backhaul(layer: QgsVectorLayer) -> None:
    """Draw the backhaul thicker than the links to customers."""
    style_lines_by(layer, "'backhaul'", {"backhaul": ("Backhaul", INK, "solid")}, 0.6)
