"""The reader of tables of sites, shared by pairs, customers, maps and the dock."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import IntArray
from ..errors import FileError
from ..terrain.site import Site
from .links import Links
from .parameters.link_parameters import LinkParameters, base_of
from .resolve.input_warnings import warn_unaimed
from .resolve.precedence import Resolved, resolve
from .resolve.rows import resolve_rows
from .resolve.table_values import InputTable
from .tables.cells import CellReader, reader_of
from .tables.column_overrides import end_of_field, overrides_at
from .tables.columns import input_columns
from .tables.ends import ENDS
from .tables.findings import Findings
from .tables.headers import COORDINATES, read_header
from .tables.positions import read_positions
from .tables.site_names import name_column_in, names_in
from .tables.user_table import UserTable
from .transmitters import left_out, numbered

# The quantities whose columns get no prefix in a table of pairs, by the end of the site.
_UNPREFIXED = {"tx": ("frequency", "k_factor"), "rx": ("sensitivity",)}


class Sites:
    """A table of points that are all at the same end of their links.

    Parameters
    ----------
    table, end
        The points, and `tx` or `rx`.
    noun
        The word for one site in messages, like `Tower`.
    other
        The table of the sites at the other end, which may be the same table. None for a map.
    folder
        The folder in which to look for the pattern files that the cells name.
    """

    def __init__(
        self, table: UserTable, end: str, noun: str, other: UserTable | None = None, folder: Path = Path()
    ) -> None:
        self.end, self.noun, self.folder, self.all_overrides = end, noun, folder, table.chosen
        overrides = overrides_at(table, end, other)
        name = overrides.pop("name", None)
        self.name_column = name_column_in(table.own_names) if name is None else name or None
        self.table = replace(table, chosen=overrides)
        self._reader = reader_of(self.table, end, folder, is_paired=other is not None)
        self.positions, self.found = read_positions(self._reader, end), self._reader.found
        # The rows that have a position.
        self.rows = np.flatnonzero(~np.isnan(self.positions[:, 0]))
        if self.found.errors and not len(self.rows):
            row = min(self.found.errors)
            raise FileError(" ".join([f"{self.title(row)}: {self.found.errors[row]}", *self.found.warnings]))

    def __len__(self) -> int:
        return self.table.count

    def site(self, row: int) -> Site:
        """Return the position of one row."""
        lat, lon = self.positions[row].tolist()
        return Site(lat=lat, lon=lon)

    def reader(self) -> CellReader:
        """Return a reader of the table with no errors or warnings yet."""
        return self._reader.with_new_findings()

    def as_input_table(self, rows: IntArray) -> InputTable:
        """Return the table as a source of inputs for some links, given the site's row for each link."""
        return InputTable(self.reader(), rows, f"{self.noun.lower()}s")

    @property
    def origin(self) -> str:
        """Where the positions came from."""
        return self.found.inputs.get("sites", "")

    @property
    def columns(self) -> list[Any]:
        """All columns except for the results of an earlier run."""
        return [name for name in self.table.names if name not in self.table.results.values()]

    @cached_property
    def own_names(self) -> list[str]:
        return names_in(self.table, self.name_column)

    @cached_property
    def names(self) -> list[str]:
        """A unique name for each site. A missing or repeated name is completed with the site's number."""
        counts = Counter(self.own_names)
        return [
            name if name and counts[name] == 1 else self.title(row) for row, name in enumerate(self.own_names)
        ]

    def own_inputs(self) -> tuple[list[dict[str, Any]], Findings]:
        """Return the inputs that each site gives to its links, and the findings from reading them."""
        table = InputTable(self.reader(), np.arange(len(self)))
        resolved, found = resolve_cells([table]), table.reader.found
        found.inputs |= {each.name: each.origin for each in resolved.candidates}
        return [LinkParameters.of(resolved.given_at(row)).given for row in range(len(self))], found

    def filled_inputs(self, row: int) -> set[str]:
        """Return the inputs for which a site has a filled cell, even if the cell cannot be read."""
        columns = input_columns(self._reader.layout)
        return {base_of(name) for name, each in columns.items() if self.table.texts(each.name)[row]}

    def title(self, row: int) -> str:
        """Return a site's title for a message, such as `Tower 3 (Hill)`."""
        return numbered(self.noun, row + 1, self.own_names[row])

    def left_out(self) -> list[str]:
        """Return warnings about the sites that have no position."""
        return left_out([(self.title(row), reason) for row, reason in sorted(self.found.errors.items())])

    def paired_name(self, name: Any) -> str:
        """Return a column's name in a table of pairs, prefixed with its end unless the end is already clear.

        A tower's `CPE gain` also keeps its name, since a prefix would make it the gain of the tower.
        """
        # A field's name that a Shapefile has truncated would not be recognized after a prefix.
        cut = (
            each.header for each in self._reader.layout.fields.values() if each.is_cut and each.name == name
        )
        header = next(cut, None) or read_header(str(name))
        is_input = header.is_understood and header.quantity not in (*COORDINATES, "name")
        is_for_link = not header.role and header.quantity in _UNPREFIXED[self.end]
        is_of_other_end = header.party not in ("", self.end) and header.resembles not in (
            "",
            *COORDINATES,
            "name",
        )
        is_of_other_end &= name not in (
            each for field, each in self.overrides.items() if field[:2] == self.end
        )
        as_is = is_of_other_end or (is_input and (header.role == self.end or is_for_link))
        return name if as_is or str(name).lower().startswith(f"{self.end}_") else f"{self.end}_{name}"

    @property
    def overrides(self) -> dict[str, str]:
        """The columns of this table that the user chose, by field. Each input's field includes its end."""
        overrides = {}
        for field, name in self.table.chosen.items():
            header = read_header(field)
            if name:
                overrides[
                    field if end_of_field(header) or header.quantity in COORDINATES else f"{self.end}_{field}"
                ] = name
        return overrides

    @property
    def paired_overrides(self) -> dict[str, str]:
        """The overrides of inputs, with the column names that a table of pairs has."""
        of_inputs = (
            each for each in self.overrides.items() if read_header(each[0]).quantity not in COORDINATES
        )
        return {field: self.paired_name(name) for field, name in of_inputs}


def resolve_cells(tables: Sequence[InputTable]) -> Resolved:
    """Return the values that the sites alone give to some links, with no options."""
    candidates, count = [each for table in tables for each in table.candidates()], tables[0].count
    with_antennas = resolve(candidates, count).has_antennas
    return resolve(
        [*candidates, *(each for table in tables for each in table.aim_candidates(with_antennas))], count
    )


def links_between(ends: Mapping[Sites, IntArray], options: LinkParameters) -> Links:
    """Return links with the inputs of their sites, and otherwise the inputs in `options`.

    `ends` maps the sites at one or both ends to the site's row for each link. A missing end is NaN.
    """
    tables, found = [sites.as_input_table(rows) for sites, rows in ends.items()], Findings()
    resolved = resolve_rows(tables, found, options)
    positions = np.full((resolved.count, 2, 2), np.nan)
    for sites, rows in ends.items():
        positions[:, ENDS.index(sites.end)] = sites.positions[rows]
    warn_unaimed(tables[0], positions.reshape(-1, 4), resolved, found)
    return Links.of(positions.reshape(-1, 4), resolved, found)
