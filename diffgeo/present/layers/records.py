"""Converting a layer of results to values that JSON can store."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ...errors import WARNING_SEPARATOR
from ...files.layers.frames import rows_of
from .attributes import long_result_names, with_bytes_as_hex, with_coordinates

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def _json_value(cell: Any) -> Any:
    if isinstance(cell, float) and not math.isfinite(cell):
        return str(cell)
    return cell if cell is None or isinstance(cell, str | int | float) else str(cell)


def records_of(frame: "GeoDataFrame") -> Iterator[dict[str, Any]]:
    """Yield each row with its coordinates. The warnings are a list, as in the result of one link."""
    table = with_coordinates(with_bytes_as_hex(frame))
    names, results = list(map(str, table.columns)), long_result_names(frame)
    for row in rows_of(table):
        record = dict(zip(names, map(_json_value, row), strict=True))
        if "warnings" in results:
            record["warnings"] = record["warnings"].split(WARNING_SEPARATOR) if record["warnings"] else []
        yield record
