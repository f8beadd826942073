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
    """Return an expression for a feature's value. It gives NULL while the layer has no such column."""
    return f"attribute($currentfeature, {QgsExpression.quotedString(column)})" if column else "NULL"


def name_columns(columns: list[str]) -> tuple[str, str, str]:
    """Return the columns with the name of a row, of its transmitter and of its receiver.

    The entry for a missing column is empty.
    """
    # In this table each cell contains its header, so the names that are read are the column names.
    return link_names(UserTable(columns, 1, lambda name: [name]))[0]


def result_cell(layer: QgsVectorLayer, name: str) -> str:
    """Return an expression for a result of a feature.

    It also works if the layer gets that field later. It never reads a user's column of the same name.
    """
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
        # A rendering that finishes at this moment leaves labels with the old text in the map's cache.
        QTimer.singleShot(_REDRAW_MS, layer.triggerRepaint)
