"""The details that QGIS shows when the cursor rests on a tower, a customer or a best link."""

from collections.abc import Iterable
from functools import partial

from qgis.core import QgsExpression, QgsVectorLayer

from .expressions import IS_OUT_OF_DATE, cell, name_columns, result_cell

# The title of each verdict of a customer. Without a link budget, the verdict is the path type.
VERDICT_TITLES = {
    "served": "Served",
    "marginal": "Marginal",
    "unserved": "Unserved",
    "out of reach": "Out of reach",
    "clear": "Clear path, no budget",
    "partial": "Partly clear, no budget",
    "obstructed": "Obstructed, no budget",
    "failed": "Failed",
    "": "Not computed",
}
# A higher antenna is not practical at a customer, so it is not suggested.
_MAX_SUGGESTED_HEIGHT_M = 30


def map_tip(title: str, lines: Iterable[str] = ()) -> str:
    """Return a map tip template from expressions that give plain text. A line that is NULL is left out."""

    def html(before: str, text: str, after: str) -> str:
        escaped = f"replace(to_string({text}), array('&', '<', '>'), array('&amp;', '&lt;', '&gt;'))"
        return f"[% '{before}' || {escaped} || '{after}' %]"

    return html("<div><b>", title, "</b></div>") + "".join(html("<div>", each, "</div>") for each in lines)


def customer_tip(layer: QgsVectorLayer, name: str) -> str:
    """Return the map tip for a customer that has results. `name` is an expression."""
    result = partial(result_cell, layer)
    height_m, path = result("min_rx_height_m"), result("path_type")
    advice = (
        f"CASE WHEN {result('verdict')} = 'served' OR {path} = 'clear' OR {path} IS NULL THEN NULL"
        f" WHEN {height_m} <= {_MAX_SUGGESTED_HEIGHT_M}"
        f" THEN 'An antenna height of ' || ceil({height_m}) || ' m gives a clear path.'"
        f" WHEN {path} = 'partial' THEN 'The terrain partly blocks the path.'"
        " ELSE 'The terrain blocks the path.' END"
    )
    tower = f"'Best tower: ' || {result('best_site')}"
    return map_tip(name, [_verdict(layer), tower, *_figures(layer), advice, result("error")])


def link_tip(layer: QgsVectorLayer) -> str:
    """Return the map tip for a link between two sites."""
    _, tx, rx = map(cell, name_columns(layer.fields().names()))
    title = f"concat(coalesce({tx}, 'A tower'), ' to ', coalesce({rx}, 'a home'))"
    return map_tip(title, [_verdict(layer), *_figures(layer), result_cell(layer, "error")])


def _verdict(layer: QgsVectorLayer) -> str:
    titles = ", ".join(QgsExpression.quotedString(text) for pair in VERDICT_TITLES.items() for text in pair)
    verdict = f"coalesce({result_cell(layer, 'verdict')}, {result_cell(layer, 'path_type')}, '')"
    return f"map_get(map({titles}), {verdict}) || if({IS_OUT_OF_DATE}, ' (out of date)', '')"


def _figures(layer: QgsVectorLayer) -> list[str]:
    result = partial(result_cell, layer)
    return [
        f"'Distance: ' || format_number({result('distance_m')} / 1000, 1) || ' km'",
        f"'Fade margin: ' || format_number({result('margin_db')}, 1) || ' dB'",
        f"'Return fade margin: ' || format_number({result('return_margin_db')}, 1) || ' dB'",
        f"'Data rate: ' || nullif({result('rate_mbps')}, 0) || ' Mbit/s'",
        f"if({result('verdict')} = 'served', NULL, 'Limited by: ' || {result('limited_by')})",
    ]
