"""A CSV file as a data frame. This module loads no library itself, so that parsing can start first."""

import importlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ...parallel import in_parallel_with
from ..encoding import read_text
from ..packed_cells import PackedCells
from ..tables import IsHeader, Table, read_delimited

# What one core takes, roughly.
_CHARACTER_S = 2.5e-8


def read_csv(
    file: Path,
    encoding: str | None,
    packed: bool,
    is_place: Callable[[str], bool],
    is_header: IsHeader | None,
) -> Any:
    """Every cell is kept as the text that it was. None if no row is a header.

    `is_place` tells the headers of coordinates, whose numbers are sure to be needed and so are parsed now.
    """
    text = read_text(file, encoding)
    load_libraries = partial(importlib.import_module, ".ogr", __package__)
    # Only packed columns come back from another process in less time than their parsing takes.
    cost_s = len(text) * _CHARACTER_S if packed else 0.0
    parse = partial(_parsed, text, is_header, is_place, file.name, packed)
    table = in_parallel_with(load_libraries, parse, cost_s)

    from .spreadsheets import frame_of_table

    return frame_of_table(table)


def _parsed(
    text: str, is_header: IsHeader | None, is_place: Callable[[str], bool], name: str, packed: bool
) -> Table | None:
    table = read_delimited(
        text, is_header, name, keep_long_rows=True, column_type=PackedCells if packed else list
    )
    for header, cells in table.columns.items() if table else ():
        if isinstance(cells, PackedCells) and is_place(header):
            with suppress(ValueError):
                cells.numbers()
    return table
