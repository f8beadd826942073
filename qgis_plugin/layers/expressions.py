"""The columns that styles read, and QGIS expressions for their values."""

from typing import Any

from qgis.core import QgsExpression, QgsExpressionContextUtils, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer

from diffgeo.fields import ALL_FIELDS
from diffgeo.inputs import UserTable, link_names, result_columns

# A variable of each result layer, for labels and print layouts: "yes" or "no".
OUT_OF_DATE = "diffgeo_out_of_date"
IS_OUT_OF_DATE = f"coalesce(@{OUT_OF_DATE}, '') = 'yes'"
_REDRAW_MS = 50


def cell(column: str | None) -> str:
    """A feature's value, or NULL while the layer has no such column."""
    return f"attribute($currentfeature, {QgsExpression.quotedString(column)})" if column else "NULL"


def name_columns(columns: list[str]) -> tuple[str, str, str]:
    """The columns of a row's own name, its transmitter's and its receiver's. One that is missing is empty."""
    # In a row whose cells are their headers, the names are those of the columns.
    return link_names(UserTable(columns, 1, lambda name: [name]))[0]


def result_cell(layer: QgsVectorLayer, name: str) -> str:
    """A feature's result, even if the layer gets that field later; never a user's column of that name."""
    names = layer.fields().names()
    if column := result_columns(names).get(name):
        return cell(column)
    taken = set(map(str.lower, names))
    free = [each for each in (name, ALL_FIELDS[name].short) if each not in taken]
    return f"coalesce({', '.join([*map(cell, free), 'NULL'])})"


def set_variable(layer: Any, name: str, text: str) -> None:
    """Set a variable of the layer, and draw the layer again if that changes it."""
    scope = QgsExpressionContextUtils.layerScope(layer)
    if not scope.hasVariable(name) or (scope.variable(name) or "") != text:
        QgsExpressionContextUtils.setLayerVariable(layer, name, text)
        layer.triggerRepaint()
        # A drawing that ends just now leaves its labels, with the old text, in the map's cache.
        QTimer.singleShot(_REDRAW_MS, layer.triggerRepaint)
