"""The values that a table of links or sites gives to the rows of a run."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import BoolArray, IntArray
from ..antennas.columns import read_patterns
from ..parameters.link_parameters import AIM, INPUTS, base_of, deciding_end
from ..parameters.specs import Choice, Name, Quantity
from ..tables.cells import CellReader, read_choice, read_quantity
from ..tables.columns import Column, input_columns
from ..tables.findings import Findings
from ..tables.site_names import names_in
from .precedence import Candidate, ValueSource


@dataclass
class InputTable:
    """A table as a source of inputs.

    Either its rows are the rows of the run, or it is a table of sites and `sites` has the site's row for each
    link.
    """

    reader: CellReader
    sites: IntArray | None = None
    # The name for its sites in messages, like `towers`.
    title: str = ""

    @property
    def count(self) -> int:
        """The number of rows in the run."""
        return self.reader.table.count if self.sites is None else len(self.sites)

    def source_of(self, name: str, column: Column) -> ValueSource | None:
        """Return the source that a column represents, or None if the column is not used."""
        site_end, input_end = self.reader.layout.site_end, INPUTS[name].end
        if "drawn" in column.header.marks:
            return ValueSource.DRAWN_HEIGHT
        if self.reader.is_for_map and name == "rx_height_amsl_m" and not column.is_chosen:
            # On a map, the receivers' height is always above the ground.
            return None
        if not site_end:
            return ValueSource.CELL
        if deciding_end(name) == site_end:
            return ValueSource.SITE
        if not input_end or column.header.party == input_end or column.header.is_return or column.is_chosen:
            return ValueSource.OTHER_SITE
        return ValueSource.LONE_SITE if self.sites is None else None

    @cached_property
    def columns(self) -> dict[str, Column]:
        """The column of each input that the table gives."""
        columns = input_columns(self.reader.layout, with_aim=True)
        return {name: column for name, column in columns.items() if self.source_of(name, column)}

    def quoted(self, column: Column) -> str:
        """Return a column's name for a message, with the table's title if there are two tables."""
        return f"'{column.name}' of the {self.title}" if self.title else f"'{column.name}'"

    def table_rows(self, rows: BoolArray) -> BoolArray:
        """Return the table's rows that give values to any of these rows of the run."""
        if self.sites is None:
            return rows
        return np.bincount(self.sites[rows], minlength=self.reader.table.count) > 0

    def report_to(self, found: Findings) -> None:
        """Copy the errors and warnings of a table of sites to the links that use those sites."""
        own, label = self.reader.found, f"In the {self.title}' table: "
        if self.sites is None:
            return
        for link in np.flatnonzero(np.isin(self.sites, [*own.errors, *own.row_warnings])).tolist():
            if (row := int(self.sites[link])) in own.errors:
                found.errors[link] = label + own.errors[row]
            if row in own.row_warnings and label + own.row_warnings[row] not in found.row_warnings.get(
                link, ""
            ):
                found.note([link], label + own.row_warnings[row])
        found.incomplete.update(np.flatnonzero(np.isin(self.sites, list(own.incomplete))).tolist())
        found.warnings += [label + text for text in own.warnings if label + text not in found.warnings]
        found.inputs |= {f"{self.title}' {name}": text for name, text in own.inputs.items()}

    def candidates(self) -> Iterator[Candidate]:
        """Yield the values of every input except for the antennas' aim."""
        for name in self.columns:
            yield from () if name in AIM else self._read(name, self.reader)

    def aim_candidates(self, with_antennas: Mapping[str, BoolArray]) -> Iterator[Candidate]:
        """Yield the azimuths, tilts and other aim inputs, in the rows that have an antenna at that end.

        In other rows, these cells are only notes for an installer.
        """
        for name in (each for each in AIM if each in self.columns and INPUTS[each].end in with_antennas):
            with_antenna = with_antennas[INPUTS[name].end]
            # On a map, an azimuth with no antenna is a mistake that must be reported.
            rows = with_antenna | (self.reader.is_for_map and self.reader.is_strict(self.columns[name]))
            for each in self._read(name, self.reader.only(self.table_rows(rows))) if rows.any() else ():
                yield replace(each, rows=each.rows & rows)
            if self.reader.is_for_map:
                idle = (row for row in self.reader.filled(self.columns[name]) if not rows[row])
                self.reader.ignore(
                    self.columns[name], dict.fromkeys(idle, "The site has no beamwidth or pattern.")
                )

    def failing_cells(self, name: str) -> dict[int, str]:
        """For a table of sites, return the text of each cell of an input that fails a link, by link row."""
        reader = self.reader.with_new_findings()
        list(self._read(name, reader))
        texts, errors = reader.table.texts(self.columns[name].name), reader.found.errors
        sites = self.sites.tolist() if errors and self.sites is not None else []
        return {link: texts[site] for link, site in enumerate(sites) if site in errors}

    def ignored_cells(self, names: Collection[str]) -> dict[int, str]:
        """For a table of sites, return the warning about an ignored cell of these inputs, by link row."""
        reader = self.reader.with_new_findings()
        for name in (each for each in self.columns if base_of(each) in names):
            list(self._read(name, reader))
        ignored, warnings = reader.found.incomplete, reader.found.row_warnings
        sites = self.sites.tolist() if ignored and self.sites is not None else []
        return {link: warnings[site] for link, site in enumerate(sites) if site in ignored}

    def _read(self, name: str, reader: CellReader) -> Iterator[Candidate]:
        spec, column = INPUTS[name], self.columns[name]
        origin, by_form = self.quoted(column), dict[str, Any]()
        if isinstance(spec, Quantity):
            read = read_quantity(reader, spec, column)
            origin, by_form = f"{origin}, in {read.how}" if read.how else origin, read.by_input
        elif isinstance(spec, Choice):
            by_form[name] = read_choice(reader, spec, column)
        elif isinstance(spec, Name):
            by_form[name] = np.array([text or None for text in names_in(reader.table, column.name)], object)
        else:
            by_form[name] = read_patterns(reader, name, column)
        for form, cells in by_form.items():
            values = cells if self.sites is None else cells[self.sites]
            rows = values.astype(bool) if values.dtype == object else ~np.isnan(values)
            yield Candidate(
                form,
                self.source_of(name, column) or ValueSource.CELL,
                values,
                rows,
                origin,
                not reader.is_strict(column),
            )
