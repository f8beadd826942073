"""Delimited text as people save it, and as spreadsheets can safely open it."""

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

# How far down a header is looked for.
TITLE_ROWS = 50
# The column for what a row has past the end of the header.
SURPLUS_CELLS = "xtra_cells"
_NUMBER = re.compile(r"\s*[-+][\d.,]*([eE][-+]?\d+)?\s*")
_STARTS_A_NUMBER = re.compile(r"[-+−NSEW]? ?\d")
_BLOCK_CHARACTERS = 1 << 20
_END = "\uffff"
_NEVER_CLOSED = "a quotation mark is never closed"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

Row = tuple[int, list[Any]]
IsHeader = Callable[[list[str]], bool]
# Makes a column of some cells: `list`, or `PackedCells`.
ColumnType = Callable[[Iterable[Any]], Any]


@dataclass
class Table:
    """Cells under unique column names, and the line of the file that each row came from."""

    columns: dict[str, list[Any]]
    lines: Sequence[int]
    # What stood above the header.
    title: str = ""


def _blocks_of(text: str, start: int = 0) -> Iterator[str]:
    """The text in blocks of whole lines, since a long text that is split at once needs ten times its size."""
    while start < len(text):
        stop = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        yield text[start:stop]
        start = stop


def split_rows(text: str, delimiter: str, label: str) -> Iterator[Row]:
    """Each row that is not empty, with its line number. A space stands for any run of white space."""
    if delimiter == " ":
        joined = (re.sub(r"\s+(?=[(\[])", "", line) for line in text.splitlines())
        yield from ((number, line.split()) for number, line in enumerate(joined, start=1) if line.strip())
        return
    # A quote that is never closed would swallow the rows after it in silence, and with them this last one.
    unread = (line for block in _blocks_of(f"{text}\n{_END}") for line in io.StringIO(block, newline=""))
    # The lines of the row that is being read, and those that are to be read again, last first.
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
        # Over many lines, it is the quote that has made the cell too long.
        cause = _NEVER_CLOSED if len(taken) > 1 else error
        raise FileError(f"Line {start} of '{label}' cannot be read ({cause}): fix that line.") from error


def _row_with_stray_quote(lines: list[str], delimiter: str, width: int) -> list[str] | None:
    """The first line's cells, if it is a whole row whose open quote only runs into a later row's quote."""
    try:
        next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        *before, rest = next(
            csv.reader([lines[0].rstrip("\r\n")], delimiter=delimiter, skipinitialspace=True)
        )
        cells = [*before, *f'"{rest}'.split(delimiter)]
        # In the last column, it may as well be the start of a note of several lines.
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
    """The table below the first row that is a header, skipping any title; None if there is no header.

    Without `is_header`, the table starts at the first row with two numbers, and its columns are numbered.
    """
    remaining = iter(rows)
    above: list[list[str]] = []
    for line, cells in itertools.islice(remaining, TITLE_ROWS):
        names = _names(cells)
        if is_header is None and sum(bool(_STARTS_A_NUMBER.match(each)) for each in names) > 1:
            numbered = [numbered_column(place + 1) for place in range(len(cells))]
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
    """The name of a column that has no header. Numbers start at 1."""
    return f"column_{number}"


def _names(cells: Iterable[Any]) -> list[str]:
    return ["" if cell is None else unguard(str(cell).strip()) for cell in cells]


def _under_groups(names: list[str], above: list[str]) -> list[str]:
    """A name that stands twice takes the heading over it: `Site A`, over `Lat` and `Lon`."""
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
    """Rows as columns. A column with no name is kept only if it holds something.

    A row with more cells than names is an error; or with `keep_long_rows`, has the rest in SURPLUS_CELLS.
    """
    width = len(names)
    lines, by_place = array("q"), [column_type(()) for _ in names]
    # Row after row in one list: a list kept for each row would keep the garbage collector busy.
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
            _add_rows(by_place, all_cells)
            all_cells = []
    _add_rows(by_place, all_cells)
    if surplus and (not keep_long_rows or len(surplus) == len(lines)):
        line = next(iter(surplus))
        raise FileError(
            f"Line {line} of '{label}' has {cell_counts[line]} cells under {width} column names: put quotes "
            "around a value that holds the separator, or use decimal points."
        )
    columns = _columns_of(names, by_place)
    if surplus:
        columns[unique_name(SURPLUS_CELLS, columns)] = column_type(map(surplus.get, lines))
    return Table(columns, lines)


def _add_rows(by_place: list[Any], all_cells: list[Any]) -> None:
    for index, column in enumerate(by_place):
        column.extend(all_cells[index :: len(by_place)])


def _columns_of(names: list[str], by_place: list[Any]) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {}
    for index, (name, cells) in enumerate(zip(names, by_place, strict=True)):
        if name or any(cell not in (None, "") for cell in cells):
            columns[unique_name(name or numbered_column(index + 1), columns)] = cells
    return columns


def _plain_table(text: str, delimiter: str, is_header: IsHeader, column_type: ColumnType) -> Table | None:
    """Four times as fast, if the text is only a header and full rows, with no quotes and no padding."""
    start, marks = text.find("\n") + 1, ('"', "\r", f"{delimiter} ")
    first = text[:start].removesuffix("\n").removesuffix("\r")
    names = _names(first.split(delimiter))
    if not 0 < start < len(text) or any(mark in first for mark in marks):
        return None
    by_place, count = [column_type(()) for _ in names], 0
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
        # Or a row may be blank.
        if flat[:1] == " " or not all(map(str.strip, cells[:: len(names)])):
            return None
        _add_rows(by_place, cells)
        count += len(rows)
    return Table(_columns_of(names, by_place), range(2, count + 2))


def unique_name(name: str, taken: Iterable[Any], longest: int = 255) -> str:
    """The name, with a number added if it is taken in any letter case, and cut to `longest` bytes."""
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
    """The table in a text, with whichever separator gives `table_under_header` one."""
    # A comma among numbers may be a decimal one, so it is tried after the other marks.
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
    """Text that a spreadsheet would run as a formula, with the apostrophe that keeps it text."""
    runs = text.lstrip("' ").startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(text.lstrip("'"))
    return f"'{text}" if runs else text


def unguard(text: str) -> str:
    """The reverse of `guard`."""
    return text[1:] if text.startswith("'") and guard(text[1:]) == text else text


def write_csv(path: PathLike, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Commas, decimal points and UTF-8, marked as such for Excel if it is not plain ASCII. None is empty."""
    text = io.StringIO()
    guarded = ([guard(c) if isinstance(c, str) else c for c in row] for row in itertools.chain([names], rows))
    csv.writer(text).writerows(guarded)
    with whole_file(path) as draft:
        draft.write_bytes(text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"))
