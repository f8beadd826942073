"""The record: the result fields that store the inputs with which each link was last computed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import BoolArray, FloatArray
from ...errors import FileError
from ...fields import FIELDS
from ...propagation.methods import METHODS
from ..antennas.columns import recorded_file, recorded_patterns
from ..parameters.climate import FALLBACK_VALUES
from ..parameters.end_inputs import END_INPUTS
from ..parameters.link_parameters import INPUTS, base_of
from ..parameters.specs import CatalogueFile, Choice, FileInput, Name, Quantity
from ..radios.catalogue import Catalogue
from ..tables.cells import CellReader, read_choice
from ..tables.columns import Column
from ..tables.headers import read_header
from ..tables.site_names import names_in
from ..tables.user_table import UserTable, rows_by_value
from .precedence import Candidate, Resolved, ValueSource, pattern_gains

# The result field that records each input. A height above sea level is recorded as a height above the ground.
RECORDS = {
    name: field
    for name, row in INPUTS.items()
    if (field := "method" if name == "method" else f"used_{row.column}") in FIELDS
}

# The user did not choose this value, so a later run still warns if the result depends on it.
_DEFAULTS = {name: FALLBACK_VALUES[name] for name in ["log_geoclimatic_factor"]}


def record_of(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """Return the result fields that record these inputs, each a value or an array.

    The infinite k-factor of a flat earth is recorded as null.
    """
    record = {}
    for name in RECORDS.keys() & inputs.keys():
        row, value = INPUTS[name], inputs[name]
        if isinstance(row, Quantity):
            value = np.asarray(value, dtype=float) / row.per_column_unit
            value = np.where(np.isinf(value), np.nan, value)[()]
        elif isinstance(row, FileInput):
            value = np.frompyfunc(lambda file, row=row: file and row.as_text(file), 1, 1)(value)
        record[RECORDS[name]] = value
    return record


def recorded_numbers(reader: CellReader, spec: Quantity, column: str) -> FloatArray:
    """Return the values in a column of the record, with NaN for a cell that has no valid value."""
    values = reader.stored_numbers(column) * spec.per_column_unit
    return np.where(spec.allows(values), values, np.nan)


def has_result(table: UserTable, field: str) -> BoolArray:
    """Return the rows in which this result of an earlier run is filled in."""
    column = table.results.get(field)
    if column is None:
        return np.zeros(table.count, dtype=bool)
    numbers = table.plain_numbers(column)
    return np.array(table.texts(column), dtype=object).astype(bool) if numbers is None else ~np.isnan(numbers)


def has_record(table: UserTable) -> BoolArray:
    """Return the rows that record at least the inputs of their path."""
    # A link that failed may have had no frequency.
    return has_result(table, RECORDS["frequency_hz"]) | fully_recorded(table)


def fully_recorded(table: UserTable) -> BoolArray:
    """Return the rows that record every input. The first release recorded only a few inputs."""
    return has_result(table, RECORDS["polarization"])


def recorded_candidates(reader: CellReader) -> Iterator[Candidate]:
    """Yield the table's recorded inputs, except for those that the user declined."""
    table, declined = reader.table, reader.layout.declined_records
    if not table.results:
        return
    for name, field in RECORDS.items():
        if field in table.results and not {name, base_of(name)} & declined:
            values = _read(reader, name, table.results[field])
            rows = values.astype(bool) if values.dtype == object else ~np.isnan(values)
            is_default = rows & (values == _DEFAULTS.get(name, INPUTS[name].default))
            yield Candidate(name, ValueSource.RECORD, values, rows & ~is_default)
            yield Candidate(name, ValueSource.RECORDED_DEFAULT, values, is_default)
    # The first release had no extra loss.
    yield Candidate("extra_loss_db", ValueSource.RECORDED_DEFAULT, 0.0, has_record(table))


def _read(reader: CellReader, name: str, column: str) -> NDArray[Any]:
    table, spec = reader.table, INPUTS[name]
    if isinstance(spec, Choice):
        return read_choice(reader, spec, Column(column, "", read_header(column)))
    if isinstance(spec, Name):
        return np.array([text or None for text in names_in(table, column)], dtype=object)
    if isinstance(spec, CatalogueFile):
        return _recorded_catalogues(reader, spec, column)
    if not isinstance(spec, Quantity):
        return recorded_patterns(reader, name)
    values = recorded_numbers(reader, spec, column)
    if name == "k_factor":
        return np.where(has_record(table) & ~has_result(table, RECORDS[name]), np.inf, values)
    return values


def _recorded_catalogues(reader: CellReader, spec: CatalogueFile, column: str) -> NDArray[Any]:
    """Read each row's recorded catalogue. A file that has moved is also looked for in the table's folder."""
    catalogues = np.full(reader.table.count, None, dtype=object)
    for path, rows in rows_by_value(reader.table.texts(column)).items():
        try:
            catalogues[rows] = spec.check(recorded_file(reader.folder, "", path)) if path else None
        except FileError as error:
            catalogues[rows] = Catalogue((), PureWindowsPath(path).name, path, str(error))
    return catalogues


def still_valid(recorded: list[Candidate], resolved: Resolved) -> Iterator[Candidate]:
    """Yield the record without the values that belong to a pattern or method that has been replaced."""
    methods, same_method = resolved.values("method"), np.zeros(resolved.count, dtype=bool)
    for each in (each for each in recorded if each.name == "method"):
        same_method |= each.values == methods
    for each in recorded:
        if INPUTS[each.name].quantity == "gain":
            end = END_INPUTS[INPUTS[each.name].end]
            old_patterns = (other.values for other in recorded if other.name == end.pattern)
            old_gains_dbi = next((pattern_gains(old, end).values for old in old_patterns), 0.0)
            states_gain = pattern_gains(resolved.values(end.pattern), end).rows
            # A gain that came from the pattern changes with the pattern. The user gave any other gain, even 0
            # dBi.
            is_own = ~np.isclose(each.values, old_gains_dbi)
            yield replace(each, source=ValueSource.RECORD, rows=each.rows & states_gain & is_own)
            yield replace(each, rows=each.rows & ~states_gain)
        elif INPUTS[each.name].group == "model" and each.source is ValueSource.RECORD:
            users = [name for name, method in METHODS.items() if each.name in method.inputs]
            yield replace(each, rows=each.rows & (same_method | np.isin(methods, users)))
        else:
            yield each
