"""Conversion of a column's cells to values. The unit and the decimal mark are decided per column."""

import math
import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...arrays import BoolArray, FloatArray
from ...errors import FileError, InputError
from ...files.tables import SURPLUS_CELLS
from ...limits import MAX_FREQUENCY_HZ, MIN_FREQUENCY_HZ
from ...units import FREQUENCY_UNITS_HZ, LENGTH_UNITS_M, unit_symbol
from ..parameters.link_parameters import ALTERNATIVES, PER_LINK
from ..parameters.quantities import decimal_mark, parse_number
from ..parameters.specs import Choice, Quantity
from .columns import Column, Layout, field_label, has_only_words, layout_of
from .findings import Findings
from .headers import COORDINATES, ColumnHeader
from .measured_columns import MEASURED
from .qualified_values import Terms, form_of, split_terms, terms_in, value_of
from .strict_columns import is_strict_header
from .user_table import UserTable, quoted

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

# Few antennas are higher than this above the ground, and most ground is higher than this above sea level.
TALL_ANTENNA_M = 150
_FEET = re.compile(r"(?<![a-z])(ft|feet|imperial)\b", re.IGNORECASE)
_SEA_LEVEL = re.compile(r"(?<![a-z])(m?asl|a?msl|sea level)\b", re.IGNORECASE)
_ABOVE_GROUND = re.compile(r"(?<![a-z])(m?agl|above ground)\b", re.IGNORECASE)
# A frequency without a unit could be in GHz or in MHz if it is no larger than this.
_MAX_GHZ = MAX_FREQUENCY_HZ / 1e9
# The run's warnings name at most this many ignored cells per column. Each row's warning always names its
# cell.
_MAX_CELLS_NAMED = 3


def plain_scale(row: Quantity, unit: str) -> float | None:
    """Return the factor that converts a number in `unit` to the input's unit, or None if no factor does."""
    if not unit:
        return row.per_column_unit
    return (FREQUENCY_UNITS_HZ | LENGTH_UNITS_M).get(unit, 1.0 if unit == row.unit.lower() else None)


@dataclass
class CellReader:
    """A table, the meaning of its columns, and the errors and warnings found in it so far."""

    table: UserTable
    layout: Layout
    found: Findings
    # The folder in which to look for the files that the cells name.
    folder: Path = Path()
    is_for_map: bool = False

    def with_new_findings(self) -> "CellReader":
        """Return a copy of the reader that collects its errors and warnings separately."""
        return replace(self, found=Findings())

    def only(self, rows: BoolArray) -> "CellReader":
        """Return a reader that sees only these rows. The cells of all other rows are empty."""
        if rows.all():
            return self
        whole, wanted = self.table, rows.tolist()

        def cells(name: str) -> list[Any]:
            return [
                cell if is_wanted else None for cell, is_wanted in zip(whole.cells(name), wanted, strict=True)
            ]

        return replace(self, table=UserTable(whole.names, whole.count, cells))

    @cached_property
    def has_decimal_commas(self) -> bool:
        texts: set[str] = set()
        for name, column in self.layout.fields.items():
            is_one_number = column.header.quantity in ("lat", "lon", "x", "y") or name in PER_LINK
            if is_one_number and self.table.plain_numbers(column.name) is None:
                texts |= {text for text in self.table.distinct_texts(column.name) if "," in text}
                # No latitude or longitude is in the thousands, so the comma must be a decimal mark.
                if column.header.quantity in ("lat", "lon") and any(
                    "," in text and "." not in text for text in self.table.distinct_texts(column.name)
                ):
                    return True
        return decimal_mark(texts) == ","

    def mark(self, column: Column) -> str | None:
        """Return the column's decimal mark, or None if it is unknown.

        Decimal points in other columns are no evidence, because coordinates are often pasted with points.
        """
        own = decimal_mark(self.table.distinct_texts(column.name))
        return own or ("," if self.has_decimal_commas else None)

    def plain(self, column: Column) -> FloatArray | None:
        """Return the column as numbers, or None if any cell needs to be parsed as text."""
        cells = self.table.cells(column.name)
        is_text = any(isinstance(cell, str) for cell in cells) if self.has_decimal_commas else False
        return None if is_text else self.table.plain_numbers(column.name)

    def is_strict(self, column: Column) -> bool:
        """Return whether an unusable cell in this column fails its row. An unusable position always does."""
        if column.is_chosen or (
            column.header.quantity in (*COORDINATES, *MEASURED) and not column.header.part
        ):
            return True
        if has_only_words(self.table, column):
            return False
        return is_strict_header(column.header, column.end, self.layout.site_end, self.is_for_map)

    def reject(self, column: Column, reasons: Mapping[int, str]) -> None:
        """Report the cells that cannot be used, given the reason for each row."""
        if not self.is_strict(column):
            self.ignore(column, reasons)
            return
        for row, reason in reasons.items():
            self.found.fail([row], f"Column '{column.name}': {reason}")

    def ignore(self, column: Column, reasons: Mapping[int, str], is_harmless: bool = False) -> None:
        """Warn that cells were ignored, given the reason for each row.

        Those rows cannot get the verdict `served`, unless `is_harmless` is set.
        """
        self.found.incomplete.update(() if is_harmless else reasons)
        rows_by_text, cells = dict[str, list[int]](), list(self.table.cells(column.name)) if reasons else []
        for row, reason in reasons.items():
            cell = self.table.texts(column.name)[row] or cells[row]
            text = f"The cell '{cell}' in column '{column.name}' was ignored. {reason}"
            rows_by_text.setdefault(text, []).append(row)
        for place, (text, rows) in enumerate(rows_by_text.items()):
            (self.found.warn if place < _MAX_CELLS_NAMED else self.found.note)(rows, text)
        if len(rows_by_text) > _MAX_CELLS_NAMED:
            self.found.warnings.append(
                f"In all, {len(reasons):,} cells in column '{column.name}' were ignored."
            )

    def parsed(
        self, column: Column, keys: Sequence[Key], parse: Callable[[Key], Value], blank: Value
    ) -> list[Value]:
        """Parse each distinct key once. A row whose key cannot be parsed is rejected, and gets `blank`."""
        values: dict[Key, Value] = {}
        reasons = {}
        for key in set(keys):
            try:
                values[key] = parse(key) if key else blank
            except InputError as error:
                values[key], reasons[key] = blank, str(error)
        if reasons:
            self.reject(column, {row: reasons[key] for row, key in enumerate(keys) if key in reasons})
        return [values[key] for key in keys]

    def numbers(self, column: Column, parse: Callable[[str, str | None], float]) -> FloatArray:
        """Return the column's values, with NaN for blanks. `parse` takes a text and the decimal mark."""
        mark = self.mark(column)
        texts = self.table.texts(column.name)
        return np.array(self.parsed(column, texts, lambda text: parse(text, mark), math.nan), dtype=float)

    def stored_numbers(self, name: str) -> FloatArray:
        """Return a column of earlier results as numbers. A spreadsheet may have changed their format."""
        plain = self.table.plain_numbers(name)
        return self.numbers(Column(name, "", ColumnHeader(name)), parse_number) if plain is None else plain

    def filled(self, column: Column) -> Iterable[int]:
        return (row for row, text in enumerate(self.table.texts(column.name)) if text)

    def warn_unknown_notes(self, column: Column, name: str) -> None:
        """Warn about words in a header's brackets that were not understood."""
        if words := column.header.unknown_notes:
            self.found.warn(
                self.filled(column),
                f"In the header '{column.name}', '{' '.join(words)}' is not understood and was ignored. If "
                f"that is right, confirm it with {column_option_hint(name, column)}. If it is a unit, end "
                "the field's name with a known unit, or convert the column.",
            )


def reader_of(
    table: UserTable, site_end: str = "", folder: Path = Path(), is_paired: bool = False
) -> CellReader:
    """Return a reader for a table of links or of sites. See `layout_of` for the arguments."""
    reader = CellReader(table, layout_of(table, site_end, is_paired), Findings(), folder)
    for name in (each for each in table.own_names if each.endswith(SURPLUS_CELLS)):
        reader.found.fail(
            (row for row, text in enumerate(table.texts(name)) if text),
            f"The row has more cells than the header (see '{name}'). Put quotes around any value that "
            "contains the separator, or use decimal points.",
        )
    return reader


def column_option_hint(name: str, column: Column, unit: str = "") -> str:
    """Return the `columns` setting that reads this column as the input `name`, optionally in `unit`."""
    label = field_label(name)
    if unit:
        label = f"{label.rpartition('_')[0]}_{unit}"
    return f'`columns` {label}="{column.name}"'


@dataclass
class ColumnValues:
    """The values of one column, and a description of the unit in which they were read.

    `by_input` has an array for each input that the cells give, with NaN in the other rows.
    """

    by_input: dict[str, FloatArray]
    how: str


def read_quantity(reader: CellReader, row: Quantity, column: Column) -> ColumnValues:
    """Read a column of numbers such as heights or powers. An ignored cell gives NaN."""
    stated, beside = Terms.of(column.header), _term_columns(reader, row, column)
    scale, numbers = plain_scale(row, stated.unit), reader.plain(column)
    if numbers is not None and scale and not beside and stated.radiated != "erp":
        by_input = {form_of(row, stated): numbers * scale}
        is_bare, units = ~np.isnan(numbers) & (not stated.unit), set[str]()
    else:
        by_input, is_bare, units = _from_texts(reader, row, column, beside)
        _ignore_failed_lookups(reader, column)
    reader.warn_unknown_notes(column, row.name)
    if row.unit == "Hz" and (is_in_hz := is_bare & row.allows(by_input[row.name] / 1e6)).any():
        # These numbers are too large for MHz.
        by_input[row.name][is_in_hz] /= 1e6
        is_bare &= ~is_in_hz
        units |= {"hz", "mhz"} if is_bare.any() else {"hz"}
    if is_bare.any():
        _warn_no_unit(reader, row, column, by_input, is_bare)
    for name, values in by_input.items():
        _check_limits(reader, name, column, values)
    _warn_tall_antennas(reader, row, column, by_input, beside)
    return ColumnValues(
        by_input, _unit_description(row, column, stated, beside, units, bool(reader.table.count))
    )


def _ignore_failed_lookups(reader: CellReader, column: Column) -> None:
    """Warn about `#N/A` cells, which show that a value is missing.

    They never fail a row, because earlier releases read them as blank.
    """
    cells = enumerate(reader.table.cells(column.name))
    rows = (row for row, cell in cells if isinstance(cell, str) and cell.strip() == "#N/A")
    reader.ignore(column, dict.fromkeys(rows, "It is a spreadsheet error. Enter a value, or clear the cell."))


def read_choice(reader: CellReader, spec: Choice, column: Column) -> NDArray[Any]:
    """Return the option that each row's cell names, as an array of objects with None for no option."""
    texts, options, reasons = reader.table.texts(column.name), {}, {}
    if "none" in spec.options:
        # In any other column, the word "none" means a blank cell.
        cells = zip(texts, reader.table.cells(column.name), strict=True)
        texts = [
            "none" if isinstance(cell, str) and cell.strip().lower() == "none" else text
            for text, cell in cells
        ]
    for text in set(texts) - {""}:
        try:
            options[text] = spec.check(text)
        except InputError as error:
            reasons[text] = str(error)
    if reasons:
        # Tables contain words such as "dual" for a polarization, which are not mistakes.
        by_row = {row: reasons[text] for row, text in enumerate(texts) if text in reasons}
        reader.ignore(column, by_row, is_harmless=spec.can_be_ignored)
    return np.array(list(map(options.get, texts)), dtype=object)


def _unit_description(
    row: Quantity, column: Column, stated: Terms, beside: list[Column], units: set[str], is_filled: bool
) -> str:
    if row.unit == "°":
        return "degrees"
    unit = stated.unit or row.shown_unit
    if not is_filled and any(each.header.part == "unit" for each in beside):
        # QGIS describes a layer from its headers only, without any rows.
        return f"the unit given by {quoted(each.name for each in beside)}"
    names = sorted(map(unit_symbol, units)) or [unit_symbol(unit)]
    datum = "" if stated.radiated else row.unit.partition(" ")[2]
    words = [" or ".join(names), datum, stated.radiated.upper()]
    is_stated = stated.unit or units or f"({unit})" in column.name or column.name.lower() == row.column
    if unit and not is_stated:
        words.append("(the header states no unit)")
    words += [f"(according to '{each.name}')" for each in beside]
    return " ".join(filter(None, words))


def _term_columns(reader: CellReader, row: Quantity, column: Column) -> list[Column]:
    """Return the columns that give this column's unit or datum, such as `Height unit`.

    A column such as `Mast type` is included only if a cell has a term such as AGL.
    """

    def has_terms(other: Column) -> bool:
        if other.header.part == "unit" and (other.header.quantity or other.header.owner):
            return True
        said = [terms_in(text, row.quantity) for text in reader.table.distinct_texts(other.name)]
        if other.header.part == "unit":
            return not column.header.unit and any(said)
        return any(each.datum or each.radiated for each in said if each)

    return list(filter(has_terms, reader.layout.parts_of(column, "unit", "reference")))


def _from_texts(
    reader: CellReader, row: Quantity, column: Column, beside: list[Column]
) -> tuple[dict[str, FloatArray], Any, set[str]]:
    """Return the values by input, the rows that have no stated unit, and the units that were used."""
    table, stated, mark = reader.table, Terms.of(column.header), reader.mark(column)
    in_cells = [split_terms(text, row.quantity)[1] for text in table.distinct_texts(column.name)]
    cell_units = {each.unit for each in in_cells if each and each.unit}
    column_unit = next(iter(cell_units)) if len(cell_units) == 1 else ""

    def parse(key: tuple[str, ...]) -> tuple[str, float, str, bool]:
        text, *words = key
        terms = stated
        for each in filter(None, words):
            terms = (terms_in(each, row.quantity) or Terms()).otherwise(terms)
        own = split_terms(text, row.quantity)[1]
        is_bare = own is not None and not own.unit and not terms.unit
        if is_bare and column_unit and _is_possible(row, text, terms._replace(unit=column_unit), mark):
            terms = terms._replace(unit=column_unit)
        unit = (own or Terms()).otherwise(terms).unit
        own_mark = mark
        if mark is None and "," in text and (unit or row.unit == "Hz"):
            # 5,745 can be read in two ways, but perhaps only one of them is in range.
            possible = [each for each in ".," if _is_possible(row, text, terms, each)]
            own_mark = possible[0] if len(possible) == 1 else None
        if is_bare and row.unit == "Hz" and not unit:
            # The unit is decided later for the whole column, before any cell is rejected.
            return row.name, parse_number(text, own_mark) * row.per_column_unit, "", True
        return (*value_of(row, text, terms, own_mark), unit, is_bare)

    for other in beside:
        pairs = enumerate(zip(table.texts(column.name), table.texts(other.name), strict=True))
        unknown = (at for at, (text, term) in pairs if text and term and not terms_in(term, row.quantity))
        reason = f"It is not a unit or a datum of the {row.label}. Use one such as m or AGL."
        reader.ignore(other, dict.fromkeys(unknown, reason))
    cells = zip(table.texts(column.name), *(table.texts(each.name) for each in beside), strict=True)
    keys = [each if each[0] else () for each in cells]
    read = reader.parsed(column, keys, parse, (row.name, math.nan, "", False))
    names, values, units, is_bare = (np.array([each[part] for each in read]) for part in range(4))
    is_bare = is_bare.astype(bool)
    for unit in sorted(set(units[is_bare].tolist())) if cell_units else ():
        reader.found.warn(
            np.flatnonzero(is_bare & (units == unit)),
            f"In column '{column.name}', only some cells state a unit. The others were read as "
            f"{unit_symbol(unit or row.shown_unit)}. Put the unit in the header, or in every cell.",
        )
    by_input = {name: np.where(names == name, values, np.nan) for name in {row.name, *names.tolist()}}
    return by_input, is_bare & (not cell_units), set(units.tolist()) - {""}


def _is_possible(row: Quantity, text: str, terms: Terms, mark: str | None) -> bool:
    try:
        name, value = value_of(row, text, terms, mark)
        PER_LINK[name].check(value)
    except InputError:
        return False
    return True


def _warn_no_unit(
    reader: CellReader, row: Quantity, column: Column, by_input: dict[str, FloatArray], is_bare: Any
) -> None:
    """Warn if the column states no unit, and another unit is as likely as the default one."""
    # In a Shapefile that diffgeo wrote, the name has no room for the unit.
    if column.name == row.short and reader.table.results:
        return
    values = np.fmax.reduce(list(by_input.values())) / row.per_column_unit
    bare = values[is_bare]
    others = {each.header.unit for each in (*reader.layout.fields.values(), *reader.layout.unread)}
    if row.quantity == "frequency":
        min_mhz = MIN_FREQUENCY_HZ / 1e6
        if bare.max() <= _MAX_GHZ and ((bare > 0) & (bare < min_mhz)).any():
            reason = (
                f"The column '{column.name}' states no unit, and {bare[bare > 0].min():g} MHz is too low. "
                f"If it is in GHz, use {column_option_hint(row.name, column, 'ghz')}, or put the unit in "
                "its header."
            )
            if reader.is_strict(column):
                raise FileError(reason)
            reader.ignore(column, dict.fromkeys(np.flatnonzero(is_bare).tolist(), reason))
            by_input[row.name][is_bare] = np.nan
            return
        is_bare, likely = is_bare & (values >= min_mhz) & (values <= _MAX_GHZ), "GHz"
    elif row.quantity == "power":
        is_bare, likely = is_bare & (bare.min() > 0), "W"
    elif row.quantity == "height" and (
        others & {"ft", "feet", "foot", "mi", "miles"} or _FEET.search(reader.table.remarks)
    ):
        likely = "ft"
    else:
        return
    reader.found.warn(
        np.flatnonzero(is_bare),
        f"The column '{column.name}' states no unit, and was read as {row.shown_unit}. If it is in "
        f"{likely}, use {column_option_hint(row.name, column, likely.lower())}, or put the unit in its "
        "header.",
    )


def _warn_tall_antennas(
    reader: CellReader, row: Quantity, column: Column, by_input: dict[str, FloatArray], beside: list[Column]
) -> None:
    is_ours = column.name.lower() in (row.column, row.short) or (column.is_cut and reader.table.results)
    if row.quantity != "height" or column.header.datum or beside or is_ours:
        return
    amsl = next(name for name, base in ALTERNATIVES.items() if base == row.name)
    mentions_sea_level = _SEA_LEVEL.search(reader.table.remarks) and not _ABOVE_GROUND.search(
        reader.table.remarks
    )
    reason = (
        "but the table mentions sea level"
        if mentions_sea_level
        else f"but it has heights of more than {TALL_ANTENNA_M} m"
    )
    reader.found.warn(
        np.flatnonzero(by_input[row.name] > (0 if mentions_sea_level else TALL_ANTENNA_M)),
        f"The column '{column.name}' was read as heights above the ground, {reason}. Use "
        f"{column_option_hint(amsl, column)} for heights above sea level, or "
        f"{column_option_hint(row.name, column, 'agl')} for heights above the ground.",
    )


def _check_limits(reader: CellReader, name: str, column: Column, values: FloatArray) -> None:
    row = PER_LINK[name]
    if not isinstance(row, Quantity):
        return
    reasons = {}
    for index in np.flatnonzero(~np.isnan(values) & ~row.allows(values)).tolist():
        try:
            row.check(values[index])
        except InputError as error:
            reasons[index] = str(error)
    reader.reject(column, reasons)
    values[list(reasons)] = np.nan
