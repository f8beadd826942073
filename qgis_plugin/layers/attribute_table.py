"""How the plugin's fields look in the attribute table. Their stored names and order do not change."""

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsEditorWidgetSetup, QgsField, QgsValueMapFieldFormatter, QgsVectorLayer
from qgis.PyQt.QtGui import QFont, QFontMetrics

from diffgeo.fields import ALL_FIELDS
from diffgeo.inputs import PER_LINK, Choice

from .expressions import name_columns

_RESULTS = {name: each for each in ALL_FIELDS.values() for name in (each.name, each.short)}
# The options of each input that is a choice, by column name. The column `method` is a result, not an input.
_OPTIONS = {
    name: row.options
    for row in PER_LINK.values()
    if isinstance(row, Choice)
    for name in (row.column, row.short)
    if name not in _RESULTS
}
# The results that come first in the table, directly after the names.
_FIRST_RESULTS = (
    "residual_db",
    "best_site",
    "verdict",
    "margin_db",
    "return_margin_db",
    "planning_margin_db",
    "loss_db",
    "total_loss_db",
    "limited_by",
    "rate_mbps",
    "return_rate_mbps",
    "path_type",
    "distance_m",
    "error",
)
_RANKS = {
    name: _FIRST_RESULTS.index(each.name) for name, each in _RESULTS.items() if each.name in _FIRST_RESULTS
}


def show_fields(layer: QgsVectorLayer, fields: Iterable[QgsField]) -> None:
    """Set the aliases, the editor widgets and the table positions of new fields."""
    aliases = {each.name(): each.alias() for each in fields}
    for name, alias in aliases.items():
        index = layer.fields().indexOf(name)
        layer.setFieldAlias(index, alias)
        if editor := _editor(name):
            layer.setEditorWidgetSetup(index, editor)
    table = layer.attributeTableConfig()
    table.update(layer.fields())
    columns, metrics = table.columns(), QFontMetrics(QFont())
    # A column that has a width was arranged before, and the user may have moved it since.
    new = [each for each in columns if each.name in aliases and each.width < 0]
    for column in new:
        # Otherwise the table would cut off both ends of the aliases.
        column.width = max(metrics.horizontalAdvance(aliases[column.name]) + 24, 120)
        column.hidden |= column.name in _RESULTS and _RESULTS[column.name].name.startswith("used_")
    table.setColumns(_in_order(columns, [each.name for each in new], layer.fields().names()))
    layer.setAttributeTableConfig(table)


def _editor(name: str) -> QgsEditorWidgetSetup | None:
    """Return a drop-down list for a choice, or a rounded display for a result. Stored values stay exact."""
    if name in _OPTIONS:
        items = [{"": QgsValueMapFieldFormatter.NULL_VALUE}, *({each: each} for each in _OPTIONS[name])]
        return QgsEditorWidgetSetup("ValueMap", {"map": items})
    if name not in _RESULTS or _RESULTS[name].kind is not float:
        return None
    # With two decimals, an availability of 99.996 % would be shown as 100 %.
    decimals = {"%": 5, "S/m": 4}.get(_RESULTS[name].unit, 2)
    shown = {"Precision": decimals, "AllowNull": True, "Min": -1e300, "Max": 1e300, "Style": "SpinBox"}
    return QgsEditorWidgetSetup("Range", shown)


def _in_order(columns: list[Any], new: list[str], stored: list[str]) -> list[Any]:
    """Move the names and the main results among the new columns to the front. The others keep their order."""
    moved = {name for name in new if name in _RANKS or name in ("tx_name", "rx_name")}
    if not moved:
        return columns
    names = name_columns([name for name in stored if name not in _RESULTS])
    ranks = _RANKS | {name: place - len(names) for place, name in enumerate(names) if name}
    # The user's name columns move too, unless the columns of the table have already been rearranged.
    if [each.name for each in columns if each.name] == stored:
        moved |= set(filter(None, names))
    moved &= ranks.keys()
    ordered = [each for each in columns if each.name not in moved]
    for column in sorted((each for each in columns if each.name in moved), key=lambda each: ranks[each.name]):
        before = (
            at for at, each in enumerate(ordered) if ranks.get(each.name, len(ranks)) < ranks[column.name]
        )
        ordered.insert(max(before, default=-1) + 1, column)
    return ordered
