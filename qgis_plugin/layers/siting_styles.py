"""How new sites, their backhaul and a mesh look on the map."""

from qgis.core import QgsRuleBasedRenderer, QgsSingleSymbolRenderer, QgsVectorLayer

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


def style_new_sites(layer: QgsVectorLayer) -> None:
    """Show each new site as a white star, labelled with its name and with what it adds."""
    name, added = cell(site_columns(layer, "tx").get("name")), f"round({_result('newly_served')}, 1)"
    labels = label_settings(f"concat({name}, ' (+', {added}, ')')", size_pt=9, is_bold=True)
    labels.dist, labels.priority = 3, 9
    lines = [
        f"'Rank: ' || {_result('rank')}",
        f"'Newly served: ' || {added}",
        f"'Backhaul from ' || {_result('backhaul_site')}",
    ]
    give_style(layer, QgsSingleSymbolRenderer(_proposed()), {"Names": labels}, map_tip(name, lines))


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
    looks["Critical node"] = marker("circle", "0,0,0,0", 7, INK, 0.4), is_critical
    looks["Left out"] = marker("cross_fill", INK, 3.4, "white"), f"{island} IS NULL"
    rules = QgsRuleBasedRenderer.Rule(None)
    for title, (symbol, condition) in looks.items():
        rules.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=condition, label=title))
    name = cell(site_columns(layer, "tx").get("name"))
    labels = label_settings(name, size_pt=8)
    labels.dist = 3
    lines = [
        f"'Island: ' || {island}",
        f"'Neighbours: ' || {_result('neighbours')}",
        f"if({is_critical}, 'Its loss would split the island.', NULL)",
        _result("left_out"),
    ]
    give_style(layer, QgsRuleBasedRenderer(rules), {"Names": labels}, map_tip(name, lines))


def style_mesh_links(layer: QgsVectorLayer) -> None:
    """Draw two-way links as solid lines, marginal links dashed, and one-way links dotted."""
    looks = {kind: (kind.capitalize(), *look) for kind, look in MESH_LINK_STYLES.items()}
    style_lines_by(layer, KIND_COLUMN, looks, 0.45)


def style_backhaul(layer: QgsVectorLayer) -> None:
    """Draw the backhaul thicker than the links to customers."""
    style_lines_by(layer, "'backhaul'", {"backhaul": ("Backhaul", INK, "solid")}, 0.6)
