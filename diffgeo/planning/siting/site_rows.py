"""A layer of sites that a job has made, in a form that every front end can write."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...arrays import FloatArray, IntArray
from ...fields import SITE_FIELDS
from ...files.shapefile import SHAPEFILE_LETTERS
from ...inputs.tables.stored_results import clash_warning, names_for_clashes
from ...inputs.tables.user_table import UserTable, text_of
from ...inputs.tables.withdrawn_sites import LEFT_OUT, withdrawn_rows

# A layer has the results of an earlier run if it has all the fields of one of these groups.
_GROUPS = (("rank", "newly_served"), ("island", "neighbours", "is_critical"))


def earlier_site_results(names: Sequence[Any]) -> list[str]:
    """Return the columns that an earlier search or mesh wrote, also under their Shapefile names."""
    by_start = {name[:SHAPEFILE_LETTERS].lower(): name for name in names if isinstance(name, str)}
    found = {name: by_start[start] for name in SITE_FIELDS if (start := name[:SHAPEFILE_LETTERS]) in by_start}
    of_search, of_mesh = (all(name in found for name in group) for group in _GROUPS)
    groups = {"placement"} if of_search else set()
    groups |= {"mesh"} if of_mesh else set()
    return [column for name, column in found.items() if SITE_FIELDS[name].group in groups]


def without_site_results(table: UserTable) -> UserTable:
    """Return a table without the results of an earlier search or mesh. Withdrawn sites stay marked."""
    earlier = set(earlier_site_results(table.names)) - ({LEFT_OUT} if withdrawn_rows(table) else set())
    return replace(table, names=[each for each in table.names if each not in earlier])


def _typed(cells: list[Any]) -> tuple[type, list[Any]]:
    """Return a column as numbers if all its cells are, and otherwise as text. Null is None."""
    texts = list(map(text_of, cells))
    if all(isinstance(cell, int | float) for cell, text in zip(cells, texts, strict=True) if text):
        return float, [float(cell) if text else None for cell, text in zip(cells, texts, strict=True)]
    as_text = (f"{cell:.12g}" if isinstance(cell, float) else str(cell) for cell in cells)
    return str, [
        cell if isinstance(cell, str) else own if text else None
        for cell, own, text in zip(cells, as_text, texts, strict=True)
    ]


@dataclass
class SiteRows:
    """The rows of a layer of sites. Some may be copies of rows of the job's input layer."""

    # For each row, the row of the input layer, or -1 for a new site.
    source_rows: IntArray
    positions: FloatArray
    # In the layer's order: the input column to copy, or the type and the values of a column that was set.
    columns: dict[str, str | tuple[type, list[Any]]]
    # The user's column overrides, by field.
    chosen: Mapping[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.source_rows)

    def values(self, name: str) -> list[Any]:
        """Return the values of a column that the job has set."""
        return list(self.columns[name][1])

    @classmethod
    def of(
        cls,
        source: UserTable | None,
        table: UserTable,
        rows: Sequence[int],
        positions: FloatArray,
        results: Mapping[str, list[Any]],
    ) -> "SiteRows":
        """Return some rows of `table`, which is `source` with more cells or rows, followed by the results."""
        count, columns = source.count if source else 0, dict[str, str | tuple[type, list[Any]]]()
        names = [name for name in table.own_names if name != LEFT_OUT or not withdrawn_rows(table)]
        renamed = names_for_clashes(names, results)
        for name in names:
            cells = list(table.cells(name))
            before = list(source.cells(name)) if source and name in source.names else None
            is_copy = before is not None and all(
                text_of(cells[row]) == (text_of(before[row]) if row < count else "") for row in rows
            )
            columns[renamed.get(name, name)] = name if is_copy else _typed([cells[row] for row in rows])
        columns |= {name: (SITE_FIELDS[name].kind, values) for name, values in results.items()}
        chosen = {name: renamed.get(header, header) for name, header in table.chosen.items()}
        source_rows = np.array([row if row < count else -1 for row in rows], int)
        return cls(
            source_rows, positions, columns, chosen, [clash_warning(*each) for each in renamed.items()]
        )
