"""Tables of text, for the terminal, the dock and the reports."""

from collections.abc import Sequence
from typing import NamedTuple

from ..files.markup import escape

NONE = "-"
DOES_NOT_APPLY = "does not apply"
RANGE = "5-95 %"
_TEXT_HEADINGS = (
    "Note",
    "Unit",
    "Path",
    "Limiting obstacle",
    "Criterion",
    "Verdict",
    "Link",
    "Reason",
    "Site",
    "Position",
    "Radio",
    "Backhaul from",
)


class TextTable(NamedTuple):
    """A formatted table. The first `text_columns` columns and those in `_TEXT_HEADINGS` are text."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1

    def is_numeric(self, column: int) -> bool:
        return column >= self.text_columns and self.header[column] not in _TEXT_HEADINGS

    def as_html(self) -> str:
        """Return the table without its title. Cells of numbers have the class `number`."""

        def row(cells: Sequence[str], tag: str) -> str:
            kinds = ("number" if self.is_numeric(column) else "" for column in range(len(cells)))
            pairs = zip(kinds, cells, strict=True)
            inner = "".join(f'<{tag} class="{kind}">{escape(cell)}</{tag}>' for kind, cell in pairs)
            return f"<tr>{inner}</tr>\n"

        rows = "".join(row(each, "td") for each in self.rows)
        return f"<table><thead>{row(self.header, 'th')}</thead>{rows}</table>"


def number(value: float | None, decimals: int = 1, unit: str = "") -> str:
    """Format a value with spaces between thousands. None becomes a dash."""
    return NONE if value is None else f"{value:,.{decimals}f} {unit}".replace(",", " ").strip()


def amount(value: float) -> str:
    """Format a number of customers or a sum of weights. Only a small sum keeps its decimals."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 2):g}"


def span(ends: tuple[float, float] | None, decimals: int = 1) -> str:
    """Format a range. None becomes a dash. Adding 0.0 turns -0.0 into 0.0."""
    return NONE if ends is None else " to ".join(number(round(end, decimals) + 0.0, decimals) for end in ends)


def without_empty_columns(title: str, header: list[str], rows: list[list[str]], always: int) -> TextTable:
    """Return a table with the first `always` columns, and any other column that has a value."""
    shown = [i for i in range(len(header)) if i < always or any(row[i] != NONE for row in rows)]
    return TextTable(title, [header[i] for i in shown], [[row[i] for i in shown] for row in rows])
