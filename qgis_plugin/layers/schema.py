"""The core's table of fields, as QGIS fields and values."""

from collections.abc import Iterable, Iterator
from typing import Any

from qgis.core import QgsField

from diffgeo.fields import ALL_FIELDS
from diffgeo.files import SHAPEFILE_TEXT_BYTES, cut_for_shapefile
from diffgeo.inputs import IGNORED_AT, PER_LINK, Quantity
from diffgeo.links import Columns, plain
from diffgeo.naming import MESSAGE_FIELDS

from ..compat import make_field
from ..input_names import for_field


def _field(name: str, kind: type, alias: str, for_shapefile: bool) -> QgsField:
    sizes = {float: (20, 8), int: (9, 0)}.get(kind, (SHAPEFILE_TEXT_BYTES, 0)) if for_shapefile else ()
    field = make_field(name, kind, *sizes)
    field.setAlias(alias)
    return field


def result_field(name: str, for_shapefile: bool = False) -> QgsField:
    """Return the field for one result, with its unit in its alias."""
    each = ALL_FIELDS[name]
    return _field(each.short if for_shapefile else name, each.kind, each.alias, for_shapefile)


def input_field(name: str, for_shapefile: bool = False) -> QgsField:
    """Return the field for one input of a link, such as its frequency or an antenna height."""
    row = PER_LINK[name]
    # The column name `method` is taken by the result.
    column = row.short if for_shapefile or name == "method" else row.column
    alias = "Method for this link" if name == "method" else row.alias
    return _field(column, float if isinstance(row, Quantity) else str, alias, for_shapefile)


def name_field(end: str, for_shapefile: bool = False) -> QgsField:
    """Return the field for the name of the site at one end of a link."""
    return _field(f"{end}_name", str, "From" if end == "tx" else "To", for_shapefile)


def ignored_field(end: str, for_shapefile: bool = False) -> QgsField:
    """Return the field for a note that a cell of the site at one end could not be used."""
    return _field(IGNORED_AT[end], str, f"Ignored at the {end} site", for_shapefile)


def result_rows(table: Columns, names: Iterable[str], for_shapefile: bool = False) -> Iterator[list[Any]]:
    """Return each link's values for these fields. A field that is not in the table gets NULL."""

    def cell(name: str, value: Any) -> Any:
        if not isinstance(value, str):
            return plain(name, value)
        text = for_field(value) if name in MESSAGE_FIELDS else value
        return cut_for_shapefile(text) if for_shapefile else text

    count = len(table["error"])
    columns = [
        [cell(name, value) for value in table[name].tolist()] if name in table else [None] * count
        for name in names
    ]
    return map(list, zip(*columns, strict=True))
