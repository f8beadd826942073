"""What was found in reading a table: errors by row, warnings, and where each input came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ...errors import WARNING_SEPARATOR


@dataclass
class Findings:
    """What a table's reader has to say. Rows count from 0."""

    # By input, where its values came from.
    inputs: dict[str, str] = field(default_factory=dict)
    errors: dict[int, str] = field(default_factory=dict)
    row_warnings: dict[int, str] = field(default_factory=dict)
    # Each doubt about the reading once, for the user who does not look into the rows.
    doubts: list[str] = field(default_factory=list)
    # The one of them, if any, that says that earlier results came from inputs which the table has lost.
    record_warning: str = ""
    # The rows that were computed without a value that their table gives, but that could not be used.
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

    def doubt(self, rows: Iterable[int], text: str) -> None:
        """Warn of something in the rows that it bears on, and for the whole run."""
        affected = list(rows)
        if affected and text not in self.doubts:
            self.note(affected, text)
            self.doubts.append(text)
