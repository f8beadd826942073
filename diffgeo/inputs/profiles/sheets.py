"""Detection of the table in a profile's text, with or without a header and a row of units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ...errors import FileError, InputError
from ...files.tables import TITLE_ROWS, Row, Table, read_delimited, split_rows, table_of
from ...terrain.geodesic import Routes
from ...units import LENGTH_UNITS_M
from ..parameters.quantities import decimal_mark, parse_number
from ..tables.column_overrides import find_column
from ..tables.user_table import UserTable, quoted
from .headings import ColumnChoice, read_heading
from .roles import Roles, named_columns, roles_of

_DELIMITERS = ";\t|,"
_SUMMARY = re.compile(r"((grand|sub) ?)?(totals?|sum|summe|gesamt|mean|average):?", re.IGNORECASE)
_ADVICE = (
    "Name the columns distance_m and elevation_m, or lat, lon and elevation_m. You can also choose them by "
    "header or by number, like `columns` distance_km=1 `columns` elevation_m=2."
)


@dataclass
class ProfileTable:
    """A profile's table, the roles of its columns, and the inputs and warnings collected so far."""

    label: str
    table: UserTable
    lines: list[int]
    chosen: Mapping[str, ColumnChoice]
    roles: Roles
    # The text above the header.
    title: str
    inputs: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def error_at(self, row: int, reason: object) -> FileError:
        return FileError(f"Line {self.lines[row]} of '{self.label}': {reason}")


def sheet_in(text: str, label: str, chosen: Mapping[str, ColumnChoice], crs: str | None) -> ProfileTable:
    def is_header(names: list[str]) -> bool:
        found = {
            quantity: ColumnChoice(each.field, name)
            for quantity, each in chosen.items()
            if (name := find_column(each.wanted, "", names) if each.wanted else None)
        }
        return not _is_sample(names) and roles_of(names, found, bool(crs)).is_complete

    def is_partial_header(names: list[str]) -> bool:
        return len(names) > 1 and any(read_heading(name).quantity for name in names)

    # Spaces also separate the words of a header, so a space is a delimiter only if it separates the numbers.
    has_spaced_rows = re.search(r"\d[ \t]+[^\s,;|]", "".join(text.strip().splitlines()[-1:]))
    delimiters = f"{_DELIMITERS} " if has_spaced_rows else _DELIMITERS
    table = (
        read_delimited(text, is_header, label, delimiters)
        or _table_from_first_numbers(text, label)
        or read_delimited(text, is_partial_header, label, delimiters)
    )
    if table is None:
        raise FileError(f"The columns of '{label}' cannot be identified. {_ADVICE}")
    if not table.lines:
        raise FileError(f"'{label}' has no samples under its header. Give at least the two ends.")
    title = "\n".join(text.splitlines()[: table.lines[0] - 1][:-1])
    table = _with_units_in_header(_without_comment_mark(table))
    names = list(table.columns)
    cells = UserTable(names, len(table.lines), table.columns.__getitem__, crs=crs)
    named, warnings = named_columns(chosen, names), list[str]()
    if not roles_of(names, named, bool(crs)).is_complete:
        guessed, warnings = _by_order(cells) if named.keys() <= {"clutter"} else ({}, [])
        named = guessed | named
    roles = roles_of(names, named, bool(crs))
    if not roles.is_complete:
        raise FileError(_unidentified_columns_message(names, roles, label))
    sheet = ProfileTable(label, cells, list(table.lines), named, roles, title, warnings=warnings)
    _refuse_a_summary(sheet)
    return sheet


def _refuse_a_summary(sheet: ProfileTable) -> None:
    """Refuse a last row of totals, which would be read as a distant and high sample."""
    for name in sheet.table.own_names:
        for text in filter(_SUMMARY.fullmatch, sheet.table.texts(name)[-1:]):
            raise sheet.error_at(-1, f"'{text}' marks a summary row, which is not a sample. Remove the line.")


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+−]?[.,]?\d([\d.,\s']*\d)?\.?([eE][-+]?\d+)?", cell.strip()))


def _is_sample(cells: list[str]) -> bool:
    return len(cells) > 1 and all(map(is_number, cells))


def _is_a_unit(text: str) -> bool:
    """Return whether a text is only a unit, such as `[km]` or `m a.s.l.`."""
    heading = read_heading(text)
    return bool(heading.unit) and not (heading.measures or heading.things or heading.unknown)


def _table_from_first_numbers(text: str, label: str) -> Table | None:
    """Return the table that starts at the first row of numbers. The row above, if any, names its columns."""

    def split(delimiter: str) -> list[Row]:
        rows = split_rows(text, delimiter, label)
        return [(line, cells if cells[-1].strip() else cells[:-1]) for line, cells in rows]

    rows = max(
        map(split, ";\t| ,"), key=lambda rows: sum(_is_sample(cells) for _, cells in rows[:TITLE_ROWS])
    )
    first = next((index for index, (_, cells) in enumerate(rows[:TITLE_ROWS]) if _is_sample(cells)), None)
    if first is None:
        return None
    width, above = len(rows[first][1]), rows[first - 1][1] if first else []
    if len(above) <= width and any(map(is_number, above)):
        first, above = first - 1, []  # a first sample with a bad cell
    elif len(above) != width or not all(map(str.strip, above)):
        above = []  # a title
    elif first > 1 and len(rows[first - 2][1]) == width and any(map(_is_a_unit, above)):
        first, above = first - 1, rows[first - 2][1]  # names over a row of units
    return table_of([name.strip() for name in above] or [""] * width, rows[first:], label)


def _without_comment_mark(table: Table) -> Table:
    """Remove the comment character from a space-separated header like `# distance elevation`."""
    names, columns = list(table.columns), list(table.columns.values())
    if names[0] in ("#", "%") and not any(columns[-1]):
        return Table(dict(zip(names[1:], columns, strict=False)), table.lines)
    return table


def _with_units_in_header(table: Table) -> Table:
    """Merge a row of units below the header into the header."""
    first = [(cells[0] or "").strip() for cells in table.columns.values()]
    if not any(first[1:]):
        # With spaces as the delimiter, text in brackets stays in the preceding cell.
        parts = re.findall(r"[(\[][^)\]]*[)\]]", first[0])
        first = parts if len(parts) == len(first) else first
    if not any(map(_is_a_unit, first)) or any(re.match(r"\W*\d", each) for each in first):
        return table
    units = (each.strip("()[]-") for each in first)
    columns = {
        f"{name} ({unit})" if unit else name: cells[1:]
        for (name, cells), unit in zip(table.columns.items(), units, strict=True)
    }
    return Table(columns, table.lines[1:])


def is_unnamed(name: str) -> bool:
    return bool(re.fullmatch(r"column_\d+", name))


def _by_order(table: UserTable) -> tuple[dict[str, ColumnChoice], list[str]]:
    """Guess the columns from their order when no header identifies them. Also return any warnings."""
    names = table.own_names
    headings = [read_heading(name) for name in names]
    has_no_header = all(map(is_unnamed, names))
    if len(names) == 2 and (has_no_header or all(each.unit for each in headings)):
        if headings[1].names_clutter or headings[1].datum == "ground":
            return {}, []
        warning = (
            f"The headers {quoted(names)} are not understood, and were read as the distance and the "
            f'elevation. If that is right, confirm it with `columns` distance_m="{names[0]}" '
            f'`columns` elevation_m="{names[1]}".'
        )
        is_plain = has_no_header or all(map(_is_a_unit, names))
        return _in_order(names, "distance", "elevation"), [] if is_plain else [warning]
    if has_no_header and len(names) == 3:
        first = _numbers(table, names[0])
        warning = (
            "The file has no header, and its columns were read as latitude, longitude and elevation. If "
            "the first is a distance, give `columns` distance_km=1 `columns` elevation_m=2."
        )
        starts_like_a_distance = first[0] == 0 and (np.diff(first) > 0).all()
        return _in_order(names, "lat", "lon", "elevation"), [warning] if starts_like_a_distance else []
    if has_no_header and len(names) == 4 and (distance := _distance_between_positions(table)):
        # The two middle columns are coordinates, so there is no clutter.
        return _in_order([names[0], names[3], ""], distance, "elevation", "clutter"), []
    return {}, []


def _in_order(names: list[str], *fields: str) -> dict[str, ColumnChoice]:
    return {
        each.partition("_")[0]: ColumnChoice(each, name) for each, name in zip(fields, names, strict=True)
    }


def _numbers(table: UserTable, name: str) -> np.ndarray:
    """Return a column's numbers, or all NaN if any cell is not a number."""
    mark = decimal_mark(table.distinct_texts(name))
    try:
        return np.array([parse_number(text, mark) for text in table.texts(name)])
    except InputError:
        return np.full(table.count, np.nan)


def _distance_between_positions(table: UserTable) -> str:
    """Return the first column's distance field, if it is the distance along the next two columns."""
    distance, x, y = (_numbers(table, name) for name in table.own_names[:3])
    length = distance[-1] - distance[0]

    def is_near(other: float) -> bool:
        return bool(abs(other - length) < 0.02 * length)

    if max(np.abs(x).max(), np.abs(y).max()) > 360:
        return "distance" if is_near(np.hypot(np.diff(x), np.diff(y)).sum()) else ""
    for lat, lon in ((y, x), (x, y)):
        if np.abs(lat).max() <= 90:
            length_m = Routes.between(lat[:-1], lon[:-1], lat[1:], lon[1:]).distance_m.sum()
            for unit in ("km", "mi", "ft", "m"):
                if is_near(length_m / LENGTH_UNITS_M[unit]):
                    return f"distance_{unit}"
    return ""


def _unidentified_columns_message(names: list[str], roles: Roles, label: str) -> str:
    headings = [read_heading(name) for name in names]
    if roles.elevation and {"x", "y"} <= {each.quantity for each in headings}:
        return (
            f"'{label}' has x and y but no distance. Add distance_m, or give their CRS with `layer_crs`, "
            "like EPSG:32616."
        )
    unknown_words = "".join(
        f" In '{each.text}', '{' '.join(each.unknown)}' is not understood."
        for each in headings
        if each.quantity and each.unknown
    )
    missing = "distance" if roles.elevation else "elevation of the ground"
    found = "" if all(map(is_unnamed, names)) else f", because none of {quoted(names)} is the {missing}"
    return f"The columns of '{label}' cannot be identified{found}. {_ADVICE}{unknown_words}"
