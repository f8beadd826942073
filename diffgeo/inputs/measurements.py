"""A user's measurements: the links that they were made on, and the loss that each stands for."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import FileError, InputError
from ..propagation.budget import received_dbm
from ..terrain.site import Site
from ..units import unit_symbol
from .links import Links, links_read_by
from .parameters.link_parameters import INPUTS, LinkParameters
from .resolve.precedence import DEFAULTS
from .resolve.rows import resolve_rows
from .resolve.table_values import InputTable
from .tables.cells import Reader, column_option_hint, reader_of
from .tables.column_warnings import HEIGHTS
from .tables.columns import Column, has_ends, has_numbers, layout_of
from .tables.ends import ENDS
from .tables.measured_columns import MEASURED
from .tables.positions import read_positions
from .tables.qualified_values import Terms, value_of
from .tables.user_table import UserTable, listed, quoted
from .tables.vocabulary import LEVEL, LOSS

# A loss and a level that differ by more than their rounding cannot both be right.
_ROUNDING_DB = 1.0


@dataclass
class Measurements:
    """`loss_db` is each link's total loss as measured; NaN where its row has none."""

    links: Links
    loss_db: FloatArray
    # The rows that were levels, and so hang on the budget. Theirs still holds any pattern's loss.
    is_level: BoolArray
    # Whether some rows have their own, and so would not follow the option.
    has_own_extra_loss: bool


def measurements_in(
    table: UserTable, params: LinkParameters, tx: Site | None, folder: Path = Path()
) -> Measurements:
    """From a table of links; or with `tx`, from one of the points where it was received."""
    _check_kind(table, tx)
    reader = reader_of(table, "rx" if tx else "", folder)
    columns = _measured_columns(reader)
    links = _links_from(tx, reader, params) if tx else links_read_by(reader, params)
    loss_db = _values(reader, LOSS, columns[LOSS]) if LOSS in columns else np.full(table.count, np.nan)
    is_level = np.zeros(table.count, dtype=bool)
    if LEVEL in columns:
        of_level_db = _loss_from_levels(reader, columns[LEVEL], links, loss_db)
        is_level = np.isnan(loss_db) & ~np.isnan(of_level_db)
        loss_db = np.where(np.isnan(loss_db), of_level_db, loss_db)
    loss_db[list(reader.found.errors)] = np.nan
    _warn_default_heights(links)
    extra = reader.layout.column("extra_loss_db")
    return Measurements(links, loss_db, is_level, bool(extra and table.distinct_texts(extra.name)))


def _check_kind(table: UserTable, tx: Site | None) -> None:
    if not table.count:
        raise FileError("The table of measurements is empty: add some.")
    if not isinstance(tx, Site | None):
        raise InputError(f"{tx!r} is not a transmitter: give a Site, like Site(lat=36.31, lon=-84.30).")
    has_lines = bool(table.shapes and table.shapes.is_line.any())
    has_points = bool(table.shapes and (table.shapes.vertex_counts == 1).any())
    by_headers = replace(table, chosen={})
    if tx and (has_lines or has_ends(layout_of(by_headers), ENDS)):
        raise InputError("The table holds links, each with its own transmitter: leave out `tx`.")
    is_of_sites = has_points or has_ends(layout_of(by_headers, "rx"), ["rx"])
    if not tx and not has_lines and is_of_sites and not has_ends(layout_of(table), ENDS):
        raise InputError(
            "The table holds points: give the transmitter that they were measured from with `tx`, or add the "
            "columns tx_lat and tx_lon beside rx_lat and rx_lon."
        )


def _links_from(tx: Site, reader: Reader, params: LinkParameters) -> Links:
    reader.found.inputs["transmitter"] = f"{tx.lat:.6f}, {tx.lon:.6f} from `tx`"
    positions = read_positions(reader, "rx")
    resolved = resolve_rows([InputTable(reader)], reader.found, params)
    ends = np.column_stack([np.tile([tx.lat, tx.lon], (len(positions), 1)), positions])
    return Links.of(ends, resolved, reader.found)


def _measured_columns(reader: Reader) -> dict[str, Column]:
    """The loss, the level or both. One that the user has named stands alone."""
    fields = reader.layout.fields
    present = [name for name in MEASURED if name in fields]
    names = [name for name in present if fields[name].is_chosen] or present
    if names:
        return {name: column for name in names if (column := reader.layout.column(name))}
    numeric = [each.name for each in reader.layout.unread if has_numbers(reader.table, each.name)]
    others = f" Other columns of numbers: {quoted(numeric, 8)}." if numeric else ""
    raise FileError(
        f"The table has no column {LOSS} or {LEVEL}: add one, or name it like "
        f'`columns` {LEVEL}="HEADER".{others}'
    )


def _values(reader: Reader, name: str, column: Column) -> FloatArray:
    """Loggers write 0 or -999 for no reading, so what is not possible is that row's error."""
    row, unit = MEASURED[name], column.header.unit
    # A level under "dB" is in dBm: nobody gives one relative to anything else.
    terms = Terms(unit="" if unit == "db" else unit)
    values = reader.numbers(column, lambda text, mark: value_of(row, text, terms, mark)[1])
    for index in np.flatnonzero(~np.isnan(values) & ~row.allows(values)).tolist():
        reader.found.fail(
            [index],
            f"Column '{column.name}': a {row.label} of {values[index]:g} {row.unit} is not possible. "
            f"{row.help} Leave the cell empty where nothing was heard.",
        )
    reader.doubt_notes(column, name)
    how = unit_symbol(terms.unit) if terms.unit else row.unit
    reader.found.inputs[row.label] = f"'{column.name}', in {how}"
    return np.where(row.allows(values), values, np.nan)


def _loss_from_levels(reader: Reader, column: Column, links: Links, loss_db: FloatArray) -> FloatArray:
    """`loss_db` has the losses that the rows give themselves."""
    levels_dbm = _values(reader, LEVEL, column)
    of_level_db = received_dbm(links.radio, 0.0) - levels_dbm
    lacks_power = np.isnan(loss_db) & ~np.isnan(levels_dbm) & np.isnan(of_level_db)
    reason = (
        f"A level in '{column.name}' tells the loss only with the power that was sent: set `tx_power_dbm` or "
        "`eirp_dbm`, with the gains, or add a column tx_power_dbm."
    )
    if lacks_power.any() and np.isnan(np.fmax(loss_db, of_level_db)).all():
        raise InputError(" ".join([reason, *reader.found.doubts]))
    reader.found.fail(np.flatnonzero(lacks_power), reason)
    # A pattern, whose loss is not known yet, can only lower the level.
    with_antenna = links.resolved.has_antenna
    excess_db = of_level_db - loss_db
    reader.found.doubt(
        np.flatnonzero(np.where(with_antenna, -excess_db, np.abs(excess_db)) > _ROUNDING_DB),
        f"The measured loss is not what the budget makes of '{column.name}', and the loss was used. To use "
        f"the level, give {column_option_hint(LEVEL, column)}.",
    )
    return of_level_db


def _warn_default_heights(links: Links) -> None:
    """A plan can try any antenna height, but a measurement was made at one."""
    if unset := [name for name in HEIGHTS if links.resolved.rows_from(name, *DEFAULTS).all()]:
        taken = listed(f"the {INPUTS[name].label} is {links.found.inputs[name]}" for name in unset)
        links.found.doubts.append(
            f"A wrong mast shows as a bias, and {taken}: set {listed(f'`{name}`' for name in unset)}."
        )
