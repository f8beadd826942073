"""Reading of a CSV file as a data frame. Libraries are imported late, so that parsing can start first."""

import importlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ...parallel import in_parallel_with
from ..encoding import read_text
from ..packed_cells import PackedCells
from ..tables import IsHeader, Table, read_delimited

if TYPE_CHECKING:
    from pandas import DataFrame

# The approximate time that one core needs to parse one character.
_CHARACTER_S = 2.5e-8


def read_csv(
    file: Path,
    encoding: str | None,
    packed: bool,
    is_coordinate: Callable[[str], bool],
    is_header: IsHeader | None,
) -> "DataFrame | None":
    """Return a data frame with every cell as text, or None if no row is a header.

    `is_coordinate` identifies the headers of coordinates. Their numbers are always needed, so they are parsed
    now.
    """
    text = read_text(file, encoding)
    load_libraries = partial(importlib.import_module, ".ogr", __package__)
    # Only packed columns can be sent back from another process faster than they are parsed.
    cost_s = len(text) * _CHARACTER_S if packed else 0.0
    parse = partial(_parsed, text, is_header, is_coordinate, file.name, packed)
    table = in_parallel_with(load_libraries, parse, cost_s)

    from .spreadsheets import frame_of_table

    return frame_of_table(table)


def _parsed(
    text: str, is_header: IsHeader | None, is_coordinate: Callable[[str], bool], name: str, packed: bool
) -> Table | None:
    table = read_delimited(
        text, is_header, name, keep_long_rows=True, column_type=PackedCells if packed else list
    )
    for header, cells in table.columns.items() if table else ():
        if isinstance(cells, PackedCells) and is_coordinate(header):
            with suppress(ValueError):
                cells.numbers()
    return table
