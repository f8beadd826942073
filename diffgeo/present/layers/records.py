"""A layer of results as values that JSON can hold."""

import math
from collections.abc import Iterator
from typing import Any

from ...errors import WARNING_SEPARATOR
from ...files.layers.frames import rows_of
from .attributes import with_bytes_as_hex, with_coordinates


def _plain(cell: Any) -> Any:
    if isinstance(cell, float) and not math.isfinite(cell):
        return str(cell)
    return cell if cell is None or isinstance(cell, str | int | float) else str(cell)


def records_of(frame: Any) -> Iterator[dict[str, Any]]:
    """Each row with its ends, and with its warnings as a list, as one link has them."""
    table = with_coordinates(with_bytes_as_hex(frame))
    names = list(map(str, table.columns))
    for row in rows_of(table):
        record = dict(zip(names, map(_plain, row), strict=True))
        yield record | {"warnings": record["warnings"].split(WARNING_SEPARATOR) if record["warnings"] else []}
