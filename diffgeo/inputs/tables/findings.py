"""The outcome of reading a table: errors by row, warnings, and the source of each input."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ...errors import WARNING_SEPARATOR


@dataclass
class Findings:
    """The errors, warnings and sources of inputs found while reading a table. Rows are numbered from 0."""

    # For each input, where its values came from.
    inputs: dict[str, str] = field(default_factory=dict)
    errors: dict[int, str] = field(default_factory=dict)
    row_warnings: dict[int, str] = field(default_factory=dict)
    # Each warning once, for the run as a whole, since the user may not look at the rows.
    warnings: list[str] = field(default_factory=list)
    # The warning, if any, that earlier results came from inputs that the table no longer has.
    record_warning: str = ""
    # The rows that were computed without one of their cells, because that cell could not be used.
    incomplete: set[int] = field(default_factory=set)
    # The unread columns that a warning has named, so that no other warning repeats them.
    named_columns: set[str] = field(default_factory=set)

    def fail(self, rows: Iterable[int], reason: str) -> None:
        for row in rows:
            self.errors.setdefault(int(row), reason)

    def note(self, rows: Iterable[int], text: str) -> None:
        for row in map(int, rows):
            before = self.row_warnings.get(row)
            self.row_warnings[row] = f"{before}{WARNING_SEPARATOR}{text}" if before else text

    def warn(self, rows: Iterable[int], text: str) -> None:
        """Add a warning to the affected rows, and once to the whole run."""
        affected = list(rows)
        if affected and text not in self.warnings:
            self.note(affected, text)
            self.warnings.append(text)
