"""The measured loss of each row in a table of measurements."""

import re

import numpy as np

from ...arrays import BoolArray, FloatArray
from ...errors import FileError, InputError
from ...propagation.budget import received_dbm
from ...propagation.reception import level_to_field_strength_db, signal_dbm
from ...units import unit_symbol
from ..links import Links
from ..tables.cells import CellReader, column_option_hint
from ..tables.columns import Column, has_numbers
from ..tables.measured_columns import MEASURED
from ..tables.qualified_values import Terms, value_of
from ..tables.user_table import quoted
from ..tables.vocabulary import FIELD, LEVEL, LOSS, SNR

# A loss and a signal level that differ by more than this rounding error cannot both be right.
_ROUNDING_DB = 1.0
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")


def measured_columns(reader: CellReader) -> dict[str, Column]:
    """Return the columns of loss, signal level and field strength, in order of precedence.

    If the user has chosen any of these columns, only the chosen ones are returned.
    """
    fields = reader.layout.fields
    present = [name for name in (LOSS, LEVEL, FIELD) if name in fields]
    names = [name for name in present if fields[name].is_chosen] or present
    if len(names) > 1 and FIELD in reader.layout.rivals:
        # Two field strength columns are not an error if another column takes precedence.
        names = [name for name in names if name != FIELD]
    if names:
        return {name: column for name in names if (column := reader.layout.column(name))}
    _check_line_breaks(reader)
    numeric = [each.name for each in reader.layout.unread if has_numbers(reader.table, each.name)]
    # A signal level is negative, so columns with negative numbers are listed first.
    numeric.sort(key=lambda name: not _has_negatives(reader, name))
    others = f" Other columns of numbers: {quoted(numeric, 8)}." if numeric else ""
    if SNR in fields:
        others += " An SNR alone does not give the signal level."
    if any("rsrp" in name.lower() for name in numeric):
        others += " For an RSRP, give the power of one subcarrier."
    raise FileError(
        f"The table has no column {LOSS}, {LEVEL} or {FIELD}. Add one, or choose an existing column with "
        f'`columns` {LEVEL}="HEADER".{others}'
    )


def _has_negatives(reader: CellReader, name: str) -> bool:
    return any(map(_NEGATIVE_NUMBER.fullmatch, reader.table.distinct_texts(name)))


def _check_line_breaks(reader: CellReader) -> None:
    """Refuse a table whose lines break before the last cell, as some Meshtastic range test logs do."""
    table, names = reader.table, reader.table.own_names
    last = next((each for each in reader.layout.unread if each.name == names[-1]), None)
    firsts = table.texts(names[0])[1:]
    if last and last.header.quantity == LEVEL and firsts and all(map(_NEGATIVE_NUMBER.fullmatch, firsts)):
        raise FileError(
            f"Each RSSI in '{last.name}' is at the start of the next line, so the other cells are "
            "in the wrong columns. Move each RSSI back to the end of the line before it."
        )


def measured_losses_db(
    reader: CellReader, columns: dict[str, Column], links: Links
) -> tuple[FloatArray, BoolArray]:
    """Return each row's total loss (NaN if it has none), and which losses come from the link budget."""
    own_db = _values(reader, LOSS, columns[LOSS]) if LOSS in columns else np.full(reader.table.count, np.nan)
    loss_db = own_db
    for name in (each for each in columns if each != LOSS):
        # A field strength is read only where a row has no loss and no signal level.
        source = reader.only(np.isnan(loss_db)) if name == FIELD else reader
        levels_dbm = _levels_dbm(source, name, columns[name], links)
        of_level_db = _loss_from_levels(reader, name, columns[name], links, levels_dbm, loss_db)
        loss_db = np.where(np.isnan(loss_db), of_level_db, loss_db)
    return loss_db, np.isnan(own_db) & ~np.isnan(loss_db)


def _values(reader: CellReader, name: str, column: Column) -> FloatArray:
    """Return a column's values. An impossible value, like a logger's 0 or -999, fails only its row."""
    row, unit = MEASURED[name], column.header.unit
    # A signal level with the unit "dB" is always in dBm.
    terms = Terms(unit="" if unit == "db" else unit)
    values = reader.numbers(column, lambda text, mark: value_of(row, text, terms, mark)[1])
    for index in np.flatnonzero(~np.isnan(values) & ~row.allows(values)).tolist():
        reader.found.fail(
            [index],
            f"Column '{column.name}': a {row.label} of {values[index]:g} {row.unit} is not possible. "
            f"{row.help} Leave the cell empty where no signal was received.",
        )
    reader.warn_unknown_notes(column, name)
    how = unit_symbol(terms.unit) if terms.unit else row.unit
    reader.found.inputs[row.label] = f"'{column.name}', in {how}"
    return np.where(row.allows(values), values, np.nan)


def _levels_dbm(reader: CellReader, name: str, column: Column, links: Links) -> FloatArray:
    """Return the signal level at the receiver's input."""
    values, radio = _values(reader, name, column), links.radio
    if name == FIELD:
        net_gain_dbi = radio["rx_gain_dbi"] - radio["rx_feeder_loss_db"]
        return values - level_to_field_strength_db(radio["frequency_hz"], net_gain_dbi)
    snr = reader.layout.fields.get(SNR)
    # Only an RSSI includes the noise.
    if not snr or SNR in reader.layout.rivals or not (snr.is_chosen or "rssi" in column.name.lower()):
        _warn_unused_snr(reader, column)
        return values
    apart = reader.with_new_findings()
    snr_db = _values(apart, SNR, snr)
    reader.found.inputs[MEASURED[SNR].label] = f"'{snr.name}', which removes the noise from '{column.name}'"
    reader.found.warn(
        (row for row in apart.found.errors if not np.isnan(values[row])),
        f"Some cells in '{snr.name}' are not an SNR in dB, so their RSSI still includes the noise.",
    )
    return np.where(np.isnan(snr_db), values, signal_dbm(values, snr_db))


def _warn_unused_snr(reader: CellReader, level: Column) -> None:
    """Warn about an unused SNR column. Below the noise, an RSSI overstates the signal by the negative SNR."""
    if SNR in reader.layout.declined or level.name.lower() == LEVEL:
        return
    for name in (each for each in reader.table.own_names if "snr" in each.lower()):
        if _has_negatives(reader, name):
            reader.found.warnings.append(
                f"Column '{name}' has negative values, and was not used. If '{level.name}' is an RSSI, it "
                "includes the noise, so the measured loss is too low. To correct it, give `columns` "
                f'{SNR}="{name}".'
            )
            return


def _loss_from_levels(
    reader: CellReader, name: str, column: Column, links: Links, levels_dbm: FloatArray, loss_db: FloatArray
) -> FloatArray:
    """Return the loss that each signal level implies. `loss_db` has the losses from other columns."""
    of_level_db = received_dbm(links.radio, 0.0) - levels_dbm
    has_no_power = np.isnan(loss_db) & ~np.isnan(levels_dbm) & np.isnan(of_level_db)
    reason = (
        f"The transmitter power is needed to convert the signal levels in '{column.name}' to losses. Set "
        "`tx_power_dbm` or `eirp_dbm` and the gains, or add a column tx_power_dbm."
    )
    if has_no_power.any() and np.isnan(np.fmax(loss_db, of_level_db)).all():
        raise InputError(" ".join([reason, *reader.found.warnings]))
    reader.found.fail(np.flatnonzero(has_no_power), reason)
    # A pattern, whose loss is not known yet, can only lower the level.
    with_antenna = links.resolved.has_antenna
    excess_db = of_level_db - loss_db
    reader.found.warn(
        np.flatnonzero(np.where(with_antenna, -excess_db, np.abs(excess_db)) > _ROUNDING_DB),
        f"The measured loss differs from the loss that the link budget gives for '{column.name}'. The "
        f"measured loss was used. To use the signal level, give {column_option_hint(name, column)}.",
    )
    return of_level_db
