"""A catalogue of radios from a CSV file."""

import math
import os
import re
import warnings
from collections.abc import Iterable, Mapping

from ...argument_types import explains_wrong_types
from ...errors import DiffgeoWarning, FileError, InputError
from ...files.atomic import PathLike
from ...files.encoding import existing_file, read_text
from ...files.tables import read_delimited
from ..parameters.link_parameters import QUANTITIES
from ..parameters.quantities import parse_number
from ..tables.cells import CellReader, read_quantity
from ..tables.columns import Column, Layout, has_numbers
from ..tables.findings import Findings
from ..tables.headers import read_header
from ..tables.user_table import UserTable, quoted, rows_by_value
from .catalogue import Catalogue, Modulation, RadioModel, name_key

# For each numeric column, the link input whose units and limits apply to it.
_READ_AS = {
    "power": "tx_power_dbm",
    "sensitivity": "sensitivity_dbm",
    "gain": "tx_gain_dbi",
    "feeder_loss": "tx_feeder_loss_db",
}
_NAME = re.compile(r"\W*(radio[\W_]*(name|model|type)?|model|name)\W*", re.IGNORECASE)
_RATE = re.compile(
    r"\W*((data|bit|phy)?[\W_]*rate|throughput|capacity|(?=[kmg]b))[\W_]*(([kmg])b(ps|it/s|/s))?\W*",
    re.IGNORECASE,
)
_MBPS_BY_PREFIX = {"k": 1e-3, "m": 1.0, "g": 1e3}
_LAYOUT = "radio, power_dbm, gain_dbi, sensitivity_dbm and rate_mbps"

Values = Mapping[str, list[float]]


@explains_wrong_types
def read_radios(path: PathLike) -> Catalogue:
    """Read a catalogue of radios.

    Parameters
    ----------
    path : str or os.PathLike
        A CSV file with the columns `radio`, `power_dbm`, `gain_dbi`, `sensitivity_dbm` and `rate_mbps`, and a
        row for each modulation. It may also have `feeder_loss_db`. A header may state another unit.

    Returns
    -------
    Catalogue
        The radios, for the `radios` argument of `LinkParameters`. Its attribute `radios` has one item for
        each radio.

    Raises
    ------
    FileError
        If the file or a cell cannot be read, or the rows of one radio contradict each other.
    """
    file = existing_file(path)
    found = read_delimited(read_text(file), _is_header, file.name)
    if found is None or not found.lines:
        raise FileError(f"'{file.name}' has no radios. Give a CSV file with the columns {_LAYOUT}.")
    table = UserTable(list(found.columns), len(found.lines), found.columns.__getitem__)
    reader, columns = CellReader(table, Layout(), Findings()), _columns_in(table, file.name)
    reader.layout.fields = {_READ_AS[kind]: each for kind, each in columns.items() if kind in _READ_AS}
    names = table.texts(columns["radio"].name)
    values = {kind: _numbers(reader, kind, columns.get(kind)) for kind in (*_READ_AS, "rate")}
    reader.found.fail(
        (row for row, name in enumerate(names) if not name), "The radio has no name. Fill it in."
    )
    groups = rows_by_value(map(name_key, names)).values()
    read = (_radio(" ".join(names[rows[0]].split()), rows, values, reader.found) for rows in groups)
    # A row with only a name is a heading. A link that names it must get the "no such radio" message.
    radios = tuple(each for each in read if each != RadioModel(each.name))
    if errors := reader.found.errors:
        raise FileError(f"Line {found.lines[min(errors)]} of '{file.name}': {errors[min(errors)]}")
    _warn_ignored_columns(table, columns, file.name)
    return Catalogue(radios, file.name, os.path.abspath(file))  # noqa: PTH100


def _kind_of(name: str) -> str:
    """Return the kind of a column: `radio`, `rate`, a key of _READ_AS, or an empty string."""
    header = read_header(name)
    if header.is_understood and header.quantity in _READ_AS and not header.unknown_notes:
        return "" if header.radiated or header.is_received_power else header.quantity
    return "radio" if _NAME.fullmatch(name) else "rate" if _RATE.fullmatch(name) else ""


def _is_header(names: list[str]) -> bool:
    kinds = set(map(_kind_of, names))
    return "radio" in kinds and bool(kinds & _READ_AS.keys())


def _columns_in(table: UserTable, label: str) -> dict[str, Column]:
    columns = {}
    for kind, indices in rows_by_value(map(_kind_of, table.names)).items():
        names = [table.names[index] for index in indices]
        names = [name for name in names if name.lower() == "radio"] or names
        if kind and len(names) > 1:
            what = kind.replace("_", " ")
            raise FileError(f"In '{label}', {quoted(names)} could each be the {what}. Rename all except one.")
        if kind:
            columns[kind] = Column(names[0], "", read_header(names[0]), is_chosen=True)
    return columns


def _numbers(reader: CellReader, kind: str, column: Column | None) -> list[float]:
    """Return a column's numbers, with NaN for an empty cell."""
    if column is None:
        return [math.nan] * reader.table.count
    if kind == "rate":
        prefix = (_RATE.findall(column.name)[0][3] or "m").lower()
        return list((reader.numbers(column, _parse_rate) * _MBPS_BY_PREFIX[prefix]).tolist())
    by_input = read_quantity(reader, QUANTITIES[_READ_AS[kind]], column).by_input
    for radiated in (each for name, each in by_input.items() if name != _READ_AS[kind]):
        rows = (row for row, value in enumerate(radiated) if not math.isnan(value))
        reader.found.fail(rows, "The power is an EIRP. Give the power that goes into the antenna.")
    return list(by_input[_READ_AS[kind]].tolist())


def _parse_rate(text: str, mark: str | None) -> float:
    if not 0 < (rate := parse_number(text, mark)) < math.inf:
        raise InputError(f"A data rate of {text} is not possible. Give a number above 0.")
    return rate


def _known(values: Iterable[float]) -> list[float]:
    return [each for each in values if not math.isnan(each)]


def _radio(name: str, rows: list[int], values: Values, found: Findings) -> RadioModel:
    """Return the radio that these rows describe. Contradictions are added to `found` as errors."""
    shared = {kind: set(_known(values[kind][row] for row in rows)) for kind in ("gain", "feeder_loss")}
    for kind in (each for each, stated in shared.items() if len(stated) > 1):
        what = kind.replace("_", " ")
        found.fail(rows[-1:], f"The rows of '{name}' differ in their {what}. Give each variant its own name.")
    rates, sensitivities, powers = values["rate"], values["sensitivity"], values["power"]
    with_rate = sorted((row for row in rows if not math.isnan(rates[row])), key=rates.__getitem__)
    found.fail(
        (row for row in with_rate if math.isnan(sensitivities[row])),
        "The row has a data rate but no sensitivity. Fill in the sensitivity.",
    )
    if len(rows) > 1:
        found.fail(set(rows) - set(with_rate), f"'{name}' has several rows, so each needs a data rate.")
    # A blank power is that of the next slower modulation.
    modulations, power_dbm = [], next(iter(_known(powers[row] for row in (*with_rate, *rows))), None)
    for row in with_rate:
        power_dbm = power_dbm if math.isnan(powers[row]) else powers[row]
        modulations.append(Modulation(rates[row], sensitivities[row], power_dbm))
    sensitivity_dbm = min(_known(sensitivities[row] for row in rows), default=None)
    robust = (each.power_dbm for each in modulations if each.sensitivity_dbm == sensitivity_dbm)
    gain_dbi, feeder_db = (min(each, default=None) for each in shared.values())
    return RadioModel(name, next(robust, power_dbm), sensitivity_dbm, gain_dbi, feeder_db, tuple(modulations))


def _warn_ignored_columns(table: UserTable, columns: Mapping[str, Column], label: str) -> None:
    """Warn about ignored numeric columns, if they could be a value that the catalogue does not have."""
    read = {each.name for each in columns.values()}
    unread = [name for name in table.names if name not in read and has_numbers(table, name)]
    missing = [kind for kind in ("power", "gain", "sensitivity", "rate") if kind not in columns]
    if unread and missing:
        text = (
            f"The catalogue '{label}' has no {' or '.join(missing)} column, and {quoted(unread)} was ignored."
        )
        warnings.warn(f"{text} The expected columns are {_LAYOUT}.", DiffgeoWarning, stacklevel=2)
