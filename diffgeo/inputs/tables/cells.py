"""A column's cells as values. Its unit and its decimal mark are decided for the whole of it."""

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
from .headers import PLACES, ColumnHeader
from .measured_columns import MEASURED
from .qualified_values import Terms, form_of, split_terms, terms_in, value_of
from .strict_columns import is_strict_header
from .user_table import UserTable, quoted

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

# Few masts are taller, and most ground is higher.
TALL_MAST_M = 150
_FEET = re.compile(r"(?<![a-z])(ft|feet|imperial)\b", re.IGNORECASE)
_SEA_LEVEL = re.compile(r"(?<![a-z])(m?asl|a?msl|sea level)\b", re.IGNORECASE)
_ABOVE_GROUND = re.compile(r"(?<![a-z])(m?agl|above ground)\b", re.IGNORECASE)
# Up to here, a bare number could be in GHz as well as in MHz.
_MOST_GHZ = MAX_FREQUENCY_HZ / 1e9
# The run's warnings name this many ignored cells of a column. Each row's warning names its own.
_MOST_CELLS_NAMED = 3


def plain_scale(row: Quantity, unit: str) -> float | None:
    """What turns a bare number in this unit into the input's own unit, if a factor does."""
    if not unit:
        return row.per_column_unit
    return (FREQUENCY_UNITS_HZ | LENGTH_UNITS_M).get(unit, 1.0 if unit == row.unit.lower() else None)


@dataclass
class CellReader:
    """A table, what its columns are, and what has been found in them so far."""

    table: UserTable
    layout: Layout
    found: Findings
    # Where the files that its cells name are looked for.
    folder: Path = Path()
    is_for_map: bool = False

    def aside(self) -> "CellReader":
        """One whose errors and warnings are kept apart from these."""
        return replace(self, found=Findings())

    def only(self, rows: BoolArray) -> "CellReader":
        """One to which the other rows are empty."""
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
                # No latitude is in the thousands.
                if column.header.quantity in ("lat", "lon") and any(
                    "," in text and "." not in text for text in self.table.distinct_texts(column.name)
                ):
                    return True
        return decimal_mark(texts) == ","

    def mark(self, column: Column) -> str | None:
        """The column's decimal mark. Points elsewhere settle nothing: coordinates are pasted with them."""
        own = decimal_mark(self.table.distinct_texts(column.name))
        return own or ("," if self.has_decimal_commas else None)

    def plain(self, column: Column) -> FloatArray | None:
        """The column as numbers, if there is no doubt about any cell."""
        cells = self.table.cells(column.name)
        is_text = any(isinstance(cell, str) for cell in cells) if self.has_decimal_commas else False
        return None if is_text else self.table.plain_numbers(column.name)

    def is_strict(self, column: Column) -> bool:
        """Whether a cell that cannot be used fails its row. No row can do without its position."""
        if column.is_chosen or (column.header.quantity in (*PLACES, *MEASURED) and not column.header.part):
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

        Those rows cannot be `served`, unless the cell `is_harmless`.
        """
        self.found.incomplete.update(() if is_harmless else reasons)
        rows_by_text, cells = dict[str, list[int]](), list(self.table.cells(column.name)) if reasons else []
        for row, reason in reasons.items():
            cell = self.table.texts(column.name)[row] or cells[row]
            text = f"The cell '{cell}' in column '{column.name}' was ignored. {reason}"
            rows_by_text.setdefault(text, []).append(row)
        for place, (text, rows) in enumerate(rows_by_text.items()):
            (self.found.doubt if place < _MOST_CELLS_NAMED else self.found.note)(rows, text)
        if len(rows_by_text) > _MOST_CELLS_NAMED:
            self.found.doubts.append(
                f"In all, {len(reasons):,} cells in column '{column.name}' were ignored."
            )

    def parsed(
        self, column: Column, keys: Sequence[Key], parse: Callable[[Key], Value], blank: Value
    ) -> list[Value]:
        """Each distinct key parsed once. A row that cannot be read is rejected, and gets `blank`."""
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
        """A column by a parser of its text and decimal mark, with NaN for blanks."""
        mark = self.mark(column)
        texts = self.table.texts(column.name)
        return np.array(self.parsed(column, texts, lambda text: parse(text, mark), math.nan), dtype=float)

    def stored_numbers(self, name: str) -> FloatArray:
        """A column of earlier results, which a spreadsheet may have saved in its own way."""
        plain = self.table.plain_numbers(name)
        return self.numbers(Column(name, "", ColumnHeader(name)), parse_number) if plain is None else plain

    def filled(self, column: Column) -> Iterable[int]:
        return (row for row, text in enumerate(self.table.texts(column.name)) if text)

    def doubt_notes(self, column: Column, name: str) -> None:
        """Warn of the words in a header's brackets that were not understood."""
        if words := column.header.unknown_notes:
            self.found.doubt(
                self.filled(column),
                f"In the header '{column.name}', '{' '.join(words)}' is not understood, and the column was "
                f"read without it. If that is right, say so with {column_option_hint(name, column)}. If it "
                "is a unit, end the field with one that is known, or convert the column.",
            )


def reader_of(
    table: UserTable, site_end: str = "", folder: Path = Path(), is_paired: bool = False
) -> CellReader:
    """For a table of links or of sites: see `layout_of`."""
    reader = CellReader(table, layout_of(table, site_end, is_paired), Findings(), folder)
    for name in (each for each in table.own_names if each.endswith(SURPLUS_CELLS)):
        reader.found.fail(
            (row for row, text in enumerate(table.texts(name)) if text),
            f"The row has more cells than the header (see '{name}'): put quotes around a value that holds "
            "the separator, or use decimal points.",
        )
    return reader


def column_option_hint(name: str, column: Column, unit: str = "") -> str:
    """The setting of `columns` that says that a column is this input, in this unit if one is given."""
    label = field_label(name)
    if unit:
        label = f"{label.rpartition('_')[0]}_{unit}"
    return f'`columns` {label}="{column.name}"'


@dataclass
class OwnValues:
    """One column's values under the input that each is, with NaN elsewhere; and how they were taken."""

    by_input: dict[str, FloatArray]
    how: str


def read_quantity(reader: CellReader, row: Quantity, column: Column) -> OwnValues:
    """The values of a column of heights, powers or the like. A cell that is ignored gives NaN."""
    stated, beside = Terms.of(column.header), _columns_of_terms(reader, row, column)
    scale, numbers = plain_scale(row, stated.unit), reader.plain(column)
    if numbers is not None and scale and not beside and stated.radiated != "erp":
        by_input = {form_of(row, stated): numbers * scale}
        is_bare, units = ~np.isnan(numbers) & (not stated.unit), set[str]()
    else:
        by_input, is_bare, units = _from_texts(reader, row, column, beside)
        _ignore_failed_lookups(reader, column)
    reader.doubt_notes(column, row.name)
    if row.unit == "Hz" and (is_in_hz := is_bare & row.allows(by_input[row.name] / 1e6)).any():
        # These numbers are too large for MHz.
        by_input[row.name][is_in_hz] /= 1e6
        is_bare &= ~is_in_hz
        units |= {"hz", "mhz"} if is_bare.any() else {"hz"}
    if is_bare.any():
        _warn_bare_numbers(reader, row, column, by_input, is_bare)
    for name, values in by_input.items():
        _check_limits(reader, name, column, values)
    _warn_tall_antennas(reader, row, column, by_input, beside)
    return OwnValues(by_input, _how(row, column, stated, beside, units, bool(reader.table.count)))


def _ignore_failed_lookups(reader: CellReader, column: Column) -> None:
    """`#N/A` never fails a row, since the releases took it as a blank. But a value was meant to be there."""
    cells = enumerate(reader.table.cells(column.name))
    rows = (row for row, cell in cells if isinstance(cell, str) and cell.strip() == "#N/A")
    reader.ignore(column, dict.fromkeys(rows, "It is a spreadsheet's error: fill it in, or empty it."))


def read_choice(reader: CellReader, spec: Choice, column: Column) -> NDArray[Any]:
    """The option that each row's cell names, as an array of objects; None where it names none."""
    texts, options, reasons = reader.table.texts(column.name), {}, {}
    if "none" in spec.options:
        # In any other column this word is a blank.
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
        # Tables hold words such as "dual" for a polarization, which are no mistake.
        by_row = {row: reasons[text] for row, text in enumerate(texts) if text in reasons}
        reader.ignore(column, by_row, is_harmless=spec.can_be_ignored)
    return np.array(list(map(options.get, texts)), dtype=object)


def _how(
    row: Quantity, column: Column, stated: Terms, beside: list[Column], units: set[str], is_filled: bool
) -> str:
    if row.unit == "°":
        return "degrees"
    unit = stated.unit or row.shown_unit
    if not is_filled and any(each.header.part == "unit" for each in beside):
        # QGIS describes a layer by its headers alone.
        return f"the unit that {quoted(each.name for each in beside)} gives"
    names = sorted(map(unit_symbol, units)) or [unit_symbol(unit)]
    datum = "" if stated.radiated else row.unit.partition(" ")[2]
    words = [" or ".join(names), datum, stated.radiated.upper()]
    is_stated = stated.unit or units or f"({unit})" in column.name or column.name.lower() == row.column
    if unit and not is_stated:
        words.append("(the header states no unit)")
    words += [f"(as '{each.name}' says)" for each in beside]
    return " ".join(filter(None, words))


def _columns_of_terms(reader: CellReader, row: Quantity, column: Column) -> list[Column]:
    """Columns such as `Height unit`. One such as `Mast type` is only where it says AGL or the like."""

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
    """The values by input, the rows whose unit nothing states, and the units that were used."""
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
            # Of the two readings of 5,745, only one may be in range.
            possible = [each for each in ".," if _is_possible(row, text, terms, each)]
            own_mark = possible[0] if len(possible) == 1 else None
        if is_bare and row.unit == "Hz" and not unit:
            # Left for the column as a whole to be judged, before any cell is refused.
            return row.name, parse_number(text, own_mark) * row.per_column_unit, "", True
        return (*value_of(row, text, terms, own_mark), unit, is_bare)

    for other in beside:
        pairs = enumerate(zip(table.texts(column.name), table.texts(other.name), strict=True))
        unknown = (at for at, (text, term) in pairs if text and term and not terms_in(term, row.quantity))
        reason = f"It is not a unit or a datum of the {row.label}: write one like m or AGL."
        reader.ignore(other, dict.fromkeys(unknown, reason))
    cells = zip(table.texts(column.name), *(table.texts(each.name) for each in beside), strict=True)
    keys = [each if each[0] else () for each in cells]
    read = reader.parsed(column, keys, parse, (row.name, math.nan, "", False))
    names, values, units, is_bare = (np.array([each[part] for each in read]) for part in range(4))
    is_bare = is_bare.astype(bool)
    for unit in sorted(set(units[is_bare].tolist())) if cell_units else ():
        reader.found.doubt(
            np.flatnonzero(is_bare & (units == unit)),
            f"In '{column.name}' only some cells state a unit, and the others were taken as "
            f"{unit_symbol(unit or row.shown_unit)}: put the unit in the header, or in every cell.",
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


def _warn_bare_numbers(
    reader: CellReader, row: Quantity, column: Column, by_input: dict[str, FloatArray], is_bare: Any
) -> None:
    """Where no unit is stated and another one than ours is as likely."""
    # A Shapefile of ours has no room for the unit.
    if column.name == row.short and reader.table.results:
        return
    values = np.fmax.reduce(list(by_input.values())) / row.per_column_unit
    bare = values[is_bare]
    others = {each.header.unit for each in (*reader.layout.fields.values(), *reader.layout.unread)}
    if row.quantity == "frequency":
        least_mhz = MIN_FREQUENCY_HZ / 1e6
        if bare.max() <= _MOST_GHZ and ((bare > 0) & (bare < least_mhz)).any():
            reason = (
                f"The column '{column.name}' states no unit, and {bare[bare > 0].min():g} MHz is too low: if "
                f"it is in GHz, say so with {column_option_hint(row.name, column, 'ghz')}, or in its header."
            )
            if reader.is_strict(column):
                raise FileError(reason)
            reader.ignore(column, dict.fromkeys(np.flatnonzero(is_bare).tolist(), reason))
            by_input[row.name][is_bare] = np.nan
            return
        is_bare, likely = is_bare & (values >= least_mhz) & (values <= _MOST_GHZ), "GHz"
    elif row.quantity == "power":
        is_bare, likely = is_bare & (bare.min() > 0), "W"
    elif row.quantity == "height" and (
        others & {"ft", "feet", "foot", "mi", "miles"} or _FEET.search(reader.table.remarks)
    ):
        likely = "ft"
    else:
        return
    reader.found.doubt(
        np.flatnonzero(is_bare),
        f"The column '{column.name}' states no unit, and was taken as {row.shown_unit}. If it is in "
        f"{likely}, say so with {column_option_hint(row.name, column, likely.lower())}; or put the "
        "unit in its header.",
    )


def _warn_tall_antennas(
    reader: CellReader, row: Quantity, column: Column, by_input: dict[str, FloatArray], beside: list[Column]
) -> None:
    is_ours = column.name.lower() in (row.column, row.short) or (column.is_cut and reader.table.results)
    if row.quantity != "height" or column.header.datum or beside or is_ours:
        return
    amsl = next(name for name, base in ALTERNATIVES.items() if base == row.name)
    is_titled = _SEA_LEVEL.search(reader.table.remarks) and not _ABOVE_GROUND.search(reader.table.remarks)
    reason = (
        "but the table speaks of sea level" if is_titled else f"but it has heights of over {TALL_MAST_M} m"
    )
    reader.found.doubt(
        np.flatnonzero(by_input[row.name] > (0 if is_titled else TALL_MAST_M)),
        f"The column '{column.name}' was taken as above the ground, {reason}. Say which it is with "
        f"{column_option_hint(amsl, column)}, or {column_option_hint(row.name, column, 'agl')}.",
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
