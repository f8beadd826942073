"""The sites at one end of some pairs: where they are, and what they and their columns are called."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import FileError
from .parameters.link_parameters import PER_LINK, inputs_in
from .resolve.precedence import FROM_TABLES, resolve
from .resolve.provenance import describe
from .resolve.table_values import InputTable
from .tables.cells import reader_of
from .tables.column_overrides import chosen_for, chosen_name
from .tables.columns import has_numbers
from .tables.findings import Findings
from .tables.headers import PLACES, Header, read_header
from .tables.positions import read_positions
from .tables.site_names import name_column_in, names_in
from .tables.user_table import UserTable
from .transmitters import left_out, numbered

# What the site at each end decides for the whole link.
_OF_THE_LINK = {"tx": ("frequency", "k_factor"), "rx": ("sensitivity",)}
_OF_THE_ANTENNA = tuple(row.quantity for row in inputs_in("antenna").values())


def is_place(field: str) -> bool:
    """Whether a field that the user chose a column for is a coordinate."""
    return read_header(field).quantity in PLACES


def _at_end(chosen: Mapping[str, str], end: str) -> dict[str, str]:
    """Each field with this end in its name, and without those that are for the other end to give."""
    of_other_end = _OF_THE_LINK["rx"] if end == "tx" else (*_OF_THE_LINK["tx"], "power", *_OF_THE_ANTENNA)
    return {
        field if is_place(field) or read_header(field).role else f"{end}_{field}": header
        for field, header in chosen.items()
        if read_header(field).role or read_header(field).quantity not in of_other_end
    }


class Sites:
    """A table of points that all stand at `end`. Messages call each of them `noun`.

    With `is_party`, they are known to be what usually stands there: towers that send, or customers.
    """

    def __init__(self, table: UserTable, end: str, noun: str, is_party: bool = False) -> None:
        self.end, self.noun, self.all_chosen = end, noun, table.chosen
        self._is_party = is_party
        chosen = chosen_for(table.chosen, end, table.own_names)
        self._chosen_name = chosen.pop("name", None)
        self.table = replace(table, chosen=_at_end(chosen, end))
        reader = reader_of(self.table, end)
        self.positions, self.found = read_positions(reader, end), reader.found
        # What an export to a Shapefile has left of a field's name would mean nothing behind a prefix.
        self._cut_headers = {each.name: each.header for each in reader.layout.fields.values() if each.is_cut}
        # Those that have a position.
        self.rows = np.flatnonzero(~np.isnan(self.positions[:, 0]))
        if not is_party:
            self._doubt_parties()
        if self.found.errors and not len(self.rows):
            row = min(self.found.errors)
            raise FileError(f"{self.title(row)}: {self.found.errors[row]}")

    def _doubt_parties(self) -> None:
        """Among transmitters, `CPE gain` may be their own, or that of their customers."""
        for header in map(read_header, self.table.own_names):
            is_input = header.is_understood and header.quantity not in (*PLACES, "name")
            is_chosen = bool(self.fields_chosen_as(header.text))
            if is_input and header.party not in ("", self.end) and not header.role and not is_chosen:
                self.found.doubt(
                    self.rows,
                    f"The column '{header.text}' was taken as the {self.noun.lower()}'s own. If it is about "
                    "the other end, move it to that table.",
                )

    def __len__(self) -> int:
        return self.table.count

    @property
    def origin(self) -> str:
        """Where the positions came from."""
        return self.found.inputs.get("sites", "")

    @property
    def columns(self) -> list[Any]:
        """All but the results of an earlier run."""
        return [name for name in self.table.names if name not in self.table.results.values()]

    @cached_property
    def name_column(self) -> str | None:
        own = self.table.own_names
        if self._chosen_name:
            return chosen_name(self._chosen_name, self.end, own)
        return name_column_in(own)

    @cached_property
    def own_names(self) -> list[str]:
        return names_in(self.table, self.name_column)

    @cached_property
    def names(self) -> list[str]:
        """One for each site that no other has: its own, with its number where that is not enough."""
        counts = Counter(self.own_names)
        return [
            name if name and counts[name] == 1 else self.title(row) for row, name in enumerate(self.own_names)
        ]

    def own_inputs(self, folder: Path) -> tuple[list[dict[str, Any]], Findings]:
        """The inputs that each site gives to its links, and what was found in reading them."""
        reader = reader_of(self.table, self.end, folder)
        table = InputTable(reader, np.arange(len(self)))
        candidates = [each for each in table.candidates() if PER_LINK[each.name].end in (self.end, "")]
        with_antenna = resolve(candidates, len(self)).has_antenna
        resolved = resolve([*candidates, *table.aim_candidates(with_antenna)], len(self))
        for name in (each for each in resolved.winners if resolved.rows_from(each, *FROM_TABLES).any()):
            reader.found.inputs[name] = describe(name, resolved).partition(";")[0]
        return [resolved.parameters_at(row).given for row in range(len(self))], reader.found

    def title(self, row: int) -> str:
        """`Tower 3 (Hill)`, for a message."""
        return numbered(self.noun, row + 1, self.own_names[row])

    def left_out(self) -> list[str]:
        """Warnings of the sites that have no position."""
        return left_out([(self.title(row), reason) for row, reason in sorted(self.found.errors.items())])

    def _header(self, name: Any) -> Header:
        return self._cut_headers.get(name) or read_header(str(name))

    def paired_name(self, name: Any) -> str:
        """With the end before it, unless it says that already or is the whole link's.

        A tower's `CPE gain` stays too, since a prefix would make it the tower's own.
        """
        header = self._header(name)
        is_input = header.is_understood and header.quantity not in (*PLACES, "name")
        is_of_other_party = self._is_party and header.party not in ("", self.end)
        is_for_link = header.quantity in _OF_THE_LINK[self.end] or is_of_other_party
        as_is = is_input and (header.role == self.end or (is_for_link and not header.role))
        as_is |= is_of_other_party and not header.role and header.resembles not in ("", *PLACES, "name")
        return name if as_is or str(name).lower().startswith(f"{self.end}_") else f"{self.end}_{name}"

    def input_of_other_end(self, name: Any) -> str | None:
        """What a column could be to the link's other end, as a tower's `sensitivity_dbm` could."""
        header = self._header(name)
        rows = [row for row in PER_LINK.values() if row.quantity == header.resembles and not row.instead_of]
        is_of_one_end = len(rows) == 1 and (header.is_understood or header.resembles == "sensitivity")
        others = [
            row
            for row in rows
            if row.end not in ("", self.end) and (row.end == (header.role or header.party) or is_of_one_end)
        ]
        # A customer's azimuth is that of its own antenna.
        is_in_doubt = others and header.resembles not in _OF_THE_ANTENNA
        return others[0].name if is_in_doubt and has_numbers(self.table, name) else None

    def fields_chosen_as(self, name: Any) -> list[str]:
        """What the user said that this column is, as fields of a link."""
        chosen = self.table.chosen.items()
        return [
            field
            for field, header in chosen
            if not is_place(field) and chosen_name(header, self.end, [str(name)])
        ]
