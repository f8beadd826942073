"""The columns that styles read, and QGIS expressions for their values."""

from qgis.core import QgsExpression, QgsVectorLayer

from diffgeo.fields import ALL_FIELDS
from diffgeo.inputs import UserTable, link_names, result_columns

# A variable of each result layer, for labels and print layouts: "yes" or "no".
OUT_OF_DATE = "diffgeo_out_of_date"
IS_OUT_OF_DATE = f"coalesce(@{OUT_OF_DATE}, '') = 'yes'"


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
