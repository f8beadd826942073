"""Tolerant reading of delimited text, and writing of CSV that spreadsheets can open safely."""

import csv
import io
import itertools
import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import FileError
from .atomic import PathLike, whole_file
from .packed_cells import BLOCK_ROWS

# The number of rows that are searched for a header.
TITLE_ROWS = 50
# The column for a row's cells beyond the last column of the header.
SURPLUS_CELLS = "xtra_cells"
_NUMBER = re.compile(r"\s*[-+][\d.,]*([eE][-+]?\d+)?\s*")
_STARTS_A_NUMBER = re.compile(r"[-+−NSEW]? ?\d")
_BLOCK_CHARACTERS = 1 << 20
_END = "\uffff"
_NEVER_CLOSED = "a quotation mark is never closed"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

Row = tuple[int, list[Any]]
IsHeader = Callable[[list[str]], bool]
# The constructor of a column: `list` or `PackedCells`.
ColumnType = Callable[[Iterable[Any]], Any]


@dataclass
class Table:
    """Cells under unique column names, and the line of the file that each row came from."""

    columns: dict[str, list[Any]]
    lines: Sequence[int]
    # The text above the header.
    title: str = ""


def _blocks_of(text: str, start: int = 0) -> Iterator[str]:
    """Yield the text in blocks of whole lines. Splitting it at once needs ten times its size in memory."""
    while start < len(text):
        stop = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        yield text[start:stop]
        start = stop


def split_rows(text: str, delimiter: str, label: str) -> Iterator[Row]:
    """Yield each non-empty row with its line number. A space as `delimiter` means any run of white space."""
    if delimiter == " ":
        joined = (re.sub(r"\s+(?=[(\[])", "", line) for line in text.splitlines())
        yield from ((number, line.split()) for number, line in enumerate(joined, start=1) if line.strip())
        return
    # An unclosed quote would silently absorb all later rows. The _END row is added to detect that.
    unread = (line for block in _blocks_of(f"{text}\n{_END}") for line in io.StringIO(block, newline=""))
    # The lines of the current row, and a stack of lines that must be read again.
    taken: list[str] = []
    given_back: list[str] = []

    def next_line() -> str:
        taken.append(given_back.pop() if given_back else next(unread))
        return taken[-1]

    start, width = 1, 0
    try:
        for cells in csv.reader(iter(next_line, None), delimiter=delimiter, skipinitialspace=True):
            if cells and cells[-1].endswith(_END):
                if cells == [_END]:
                    return
                raise csv.Error(_NEVER_CLOSED)
            if len(taken) > 1 and (own := _row_with_stray_quote(taken, delimiter, width)):
                cells = own
                given_back += reversed(taken[1:])
                del taken[1:]
            if any(map(str.strip, cells)):
                yield start, cells
                width = len(cells)
            start += len(taken)
            taken.clear()
    except csv.Error as error:
        # If the cell spans several lines, an unclosed quote has made it too long.
        cause = _NEVER_CLOSED if len(taken) > 1 else error
        raise FileError(f"Line {start} of '{label}' cannot be read ({cause}). Fix that line.") from error


def _row_with_stray_quote(lines: list[str], delimiter: str, width: int) -> list[str] | None:
    """Return the first line's cells if it is a complete row with a stray opening quote, or otherwise None."""
    try:
        next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        *before, rest = next(
            csv.reader([lines[0].rstrip("\r\n")], delimiter=delimiter, skipinitialspace=True)
        )
        cells = [*before, *f'"{rest}'.split(delimiter)]
        # In the last column, the quote may also start a note of several lines.
        is_whole = len(cells) == width and (delimiter in rest or lines[1].count(delimiter) >= width - 1)
        return cells if is_whole else None
    return None


def table_under_header(
    rows: Iterable[Row],
    is_header: IsHeader | None,
    label: str,
    keep_long_rows: bool = False,
    column_type: ColumnType = list,
) -> Table | None:
    """Return the table below the first header row, skipping any title. Return None if there is no header.

    Without `is_header`, the table starts at the first row with two numbers, and its columns are numbered.
    """
    remaining = iter(rows)
    above: list[list[str]] = []
    for line, cells in itertools.islice(remaining, TITLE_ROWS):
        names = _names(cells)
        if is_header is None and sum(bool(_STARTS_A_NUMBER.match(each)) for each in names) > 1:
            numbered = [numbered_column(index + 1) for index in range(len(cells))]
            body = itertools.chain([(line, cells)], remaining)
            return table_of(numbered, body, label, keep_long_rows, column_type)
        if is_header and is_header(names):
            names = _under_groups(names, above[-1]) if above else names
            below = (row for row in remaining if row[1] != cells)
            table = table_of(names, below, label, keep_long_rows, column_type)
            table.title = " ".join(filter(None, itertools.chain(*above)))
            return table
        above.append(names)
    return None


def numbered_column(number: int | str) -> str:
    """Return the name for a column that has no header. Numbers start at 1."""
    return f"column_{number}"


def _names(cells: Iterable[Any]) -> list[str]:
    return ["" if cell is None else unguard(str(cell).strip()) for cell in cells]


def _under_groups(names: list[str], above: list[str]) -> list[str]:
    """Prefix each repeated name with the group heading above it, such as `Site A` above `Lat` and `Lon`."""
    if sum(map(bool, above)) < 2:
        return names
    headings = [next(filter(None, reversed(above[: index + 1])), "") for index in range(len(names))]
    return [
        f"{heading} {name}".strip() if name and names.count(name) > 1 else name
        for name, heading in zip(names, headings, strict=True)
    ]


def table_of(
    names: list[str],
    rows: Iterable[Row],
    label: str,
    keep_long_rows: bool = False,
    column_type: ColumnType = list,
) -> Table:
    """Convert rows to a table of columns. A column with no name is kept only if it is not empty.

    A row with more cells than names is an error. With `keep_long_rows`, its extra cells go into
    SURPLUS_CELLS.
    """
    width = len(names)
    lines, by_index = array("q"), [column_type(()) for _ in names]
    # All rows go into one flat list, because a list for each row would slow the garbage collector.
    all_cells: list[Any] = []
    surplus, cell_counts = {}, {}
    for line, cells in rows:
        if len(cells) != width:
            if rest := " ".join(str(cell or "") for cell in cells[width:]).strip():
                surplus[line], cell_counts[line] = rest, len(cells)
            cells = (cells + [None] * width)[:width]
        lines.append(line)
        all_cells += cells
        if len(lines) % BLOCK_ROWS == 0:
            _add_rows(by_index, all_cells)
            all_cells = []
    _add_rows(by_index, all_cells)
    if surplus and (not keep_long_rows or len(surplus) == len(lines)):
        line = next(iter(surplus))
        raise FileError(
            f"Line {line} of '{label}' has {cell_counts[line]} cells, but the table has {width} columns. "
            "Put quotes around any value that contains the separator, or use decimal points."
        )
    columns = _columns_of(names, by_index)
    if surplus:
        columns[unique_name(SURPLUS_CELLS, columns)] = column_type(map(surplus.get, lines))
    return Table(columns, lines)


def _add_rows(by_index: list[Any], all_cells: list[Any]) -> None:
    for index, column in enumerate(by_index):
        column.extend(all_cells[index :: len(by_index)])


def _columns_of(names: list[str], by_index: list[Any]) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {}
    for index, (name, cells) in enumerate(zip(names, by_index, strict=True)):
        if name or any(cell not in (None, "") for cell in cells):
            columns[unique_name(name or numbered_column(index + 1), columns)] = cells
    return columns


def _plain_table(text: str, delimiter: str, is_header: IsHeader, column_type: ColumnType) -> Table | None:
    """Parse a text that has only a header and full rows, with no quotes or padding. Otherwise return None.

    This is four times as fast as the general parser.
    """
    start, marks = text.find("\n") + 1, ('"', "\r", f"{delimiter} ")
    first = text[:start].removesuffix("\n").removesuffix("\r")
    names = _names(first.split(delimiter))
    if not 0 < start < len(text) or any(mark in first for mark in marks):
        return None
    by_index, count = [column_type(()) for _ in names], 0
    for block in _blocks_of(text, start):
        start += len(block)
        block = block.replace("\r\n", "\n")
        rows = (block.rstrip("\n") if start == len(text) else block[:-1]).split("\n")
        flat = delimiter.join(rows)
        if any(mark in flat for mark in marks) or first in rows:
            return None
        separators = set(map(str.count, rows, itertools.repeat(delimiter)))
        if separators != {len(names) - 1} or not (count or is_header(names)):
            return None
        cells = flat.split(delimiter)
        # An empty first cell may belong to a blank row, which only the general parser skips.
        if flat[:1] == " " or not all(map(str.strip, cells[:: len(names)])):
            return None
        _add_rows(by_index, cells)
        count += len(rows)
    return Table(_columns_of(names, by_index), range(2, count + 2))


def unique_name(name: str, taken: Iterable[Any], longest: int = 255) -> str:
    """Return the name truncated to `longest` bytes, with a number added if it is taken in any letter case."""
    used = {str(each).lower() for each in taken}
    endings = ("", *(f"_{number}" for number in range(2, len(used) + 2)))
    candidates = (name.encode()[: longest - len(end)].decode(errors="ignore") + end for end in endings)
    return next(each for each in candidates if each.lower() not in used)


def read_delimited(
    text: str,
    is_header: IsHeader | None,
    label: str,
    delimiters: str = ",;\t|",
    keep_long_rows: bool = False,
    column_type: ColumnType = list,
) -> Table | None:
    """Return the table in a text, using the first separator for which `table_under_header` finds a table."""
    # A comma among numbers may be a decimal comma, so it is tried after the other separators.
    for delimiter in delimiters if is_header else ";\t|, ":
        table = (
            _plain_table(text, delimiter, is_header, column_type) if is_header and delimiter != " " else None
        )
        table = table or table_under_header(
            split_rows(text, delimiter, label), is_header, label, keep_long_rows, column_type
        )
        if table:
            if "'" in text:
                table.columns = {
                    name: column_type(c and unguard(c) for c in cells)
                    for name, cells in table.columns.items()
                }
            return table
    return None


def guard(text: str) -> str:
    """Prefix an apostrophe to text that a spreadsheet would run as a formula."""
    runs = text.lstrip("' ").startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(text.lstrip("'"))
    return f"'{text}" if runs else text


def unguard(text: str) -> str:
    """Remove the apostrophe that `guard` added."""
    return text[1:] if text.startswith("'") and guard(text[1:]) == text else text


def write_csv(path: PathLike, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write a CSV file with commas and decimal points. None becomes an empty cell.

    Text that is not plain ASCII is written as UTF-8 with a byte-order mark, which Excel needs.
    """
    text = io.StringIO()
    guarded = ([guard(c) if isinstance(c, str) else c for c in row] for row in itertools.chain([names], rows))
    csv.writer(text).writerows(guarded)
    with whole_file(path) as draft:
        draft.write_bytes(text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"))
