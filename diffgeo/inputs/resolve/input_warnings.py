"""Warnings that follow from each value's source: columns that were ignored, and defaults that were used."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ...arrays import BoolArray, FloatArray
from ...terrain.geodesic import Routes
from ..antennas.columns import warn_ignored_antenna_columns
from ..parameters.end_inputs import END_INPUTS, RX, TX, EndInputs
from ..parameters.link_parameters import ANTENNA_GROUPS, INPUTS, PER_LINK, base_of
from ..tables.cells import column_option_hint
from ..tables.column_warnings import HEIGHTS, warn_columns_for, warn_unread_columns
from ..tables.findings import Findings
from .precedence import DEFAULTS, FROM_TABLES, Candidate, Resolved, ValueSource
from .provenance import describe, inputs_in_use
from .radio_values import warn_of_unread_radios
from .table_values import InputTable

# An EIRP and a power that differ by more than their rounding cannot both be right.
_ROUNDING_DB = 1.0
# An installer's bearing may be magnetic, and so differ from the true bearing by up to this angle.
_AIMED_DEG = 30


def warn_of_inputs(tables: Sequence[InputTable], resolved: Resolved, found: Findings) -> None:
    """Add warnings about each table to its reader, and warnings about the run's rows to `found`."""
    for table in tables:
        _warn_ignored_columns(table, resolved)
        _warn_ambiguous_end(table, resolved)
        _warn_only_return(table, resolved)
        warn_of_unread_radios(table, resolved)
        table.report_to(found)
    _warn_sites_differ(resolved.candidates, found)
    _warn_default_heights(resolved, found)
    _warn_some_one_way(resolved, found)
    for end in END_INPUTS.values():
        _warn_eirp_and_power(resolved, found, end)


def _warn_ignored_columns(table: InputTable, resolved: Resolved) -> None:
    reader, in_use = table.reader, inputs_in_use(resolved)
    has_power, everywhere = in_use["tx_power_dbm"], np.ones(resolved.count, dtype=bool)
    # A column matters where its input is in use, and also where it would bring that input into use.
    matters = {
        name: rows
        for name, rows in in_use.items()
        if name in PER_LINK and INPUTS[name].quantity not in ("pattern", "radio")
    }
    matters |= {name: everywhere for name in matters if INPUTS[name].group in ("weather", "ranges")}
    matters |= dict.fromkeys(TX.aim, resolved.has_antenna | reader.is_for_map)
    matters |= {"tx_power_dbm": everywhere, "beamwidth_deg": has_power & ~resolved.has_antenna}
    without_cell, missing = dict[str, BoolArray](), dict[str, BoolArray]()
    for name, rows in matters.items():
        if rows.any():
            without_cell[name] = table.table_rows(rows & ~resolved.rows_from(name, *FROM_TABLES))
            missing[name] = table.table_rows(rows & resolved.rows_from(name, *DEFAULTS))
    warn_columns_for(reader, without_cell, missing, lambda name: describe(name, resolved, with_columns=False))
    warn_unread_columns(reader, missing)
    has_pattern = resolved.values("pattern").astype(bool)
    warn_ignored_antenna_columns(
        reader, table.table_rows(resolved.has_antenna), table.table_rows(has_pattern)
    )


def _warn_ambiguous_end(table: InputTable, resolved: Resolved) -> None:
    """Warn about ignored columns that could describe either end.

    A tower's `rx_gain_dbi` may be the tower's gain or its customers' gain, so it is used only if the user
    says which.
    """
    reader, layout = table.reader, table.reader.layout
    columns = {
        name: each for name, each in layout.fields.items() if name in PER_LINK and name not in table.columns
    }
    if layout.site_end == "rx" and table.sites is None:
        powers = (
            each for each in layout.unread if each.header.is_understood and each.header.quantity == "power"
        )
        columns |= {"eirp_dbm" if each.header.radiated else "tx_power_dbm": each for each in powers}
    for name, column in columns.items():
        base = base_of(name)
        rows = (
            resolved.rows_from(name, *DEFAULTS)
            if layout.site_end == "rx" and table.sites is not None
            else ~resolved.rows_from(name, *FROM_TABLES)
        )
        if INPUTS[name].group not in ANTENNA_GROUPS and base not in layout.declined:
            lacking, used = table.table_rows(rows), describe(base, resolved, with_columns=False)
            reader.found.warn(
                (row for row in reader.filled(column) if lacking[row]),
                f"Column '{column.name}' was ignored, and the {INPUTS[base].label} is {used or 'not set'}. "
                f"To use the column for this input, set {column_option_hint(name, column)}.",
            )


def _warn_only_return(table: InputTable, resolved: Resolved) -> None:
    """Warn about a column that was used for the return direction, but may be meant for the forward one.

    A tower's sensitivity may be meant for its customers, if they have none or if the column has no effect.
    """
    reader, radio = table.reader, resolved.radio
    is_one_way = np.isnan(radio[RX.power] + radio[TX.sensitivity])
    for name, column in table.columns.items():
        forward = INPUTS[name].twin_of
        is_named = column.header.is_return or column.header.party or column.header.side or column.is_chosen
        if not forward or INPUTS[name].group != "budget" or is_named:
            continue
        rows = resolved.rows_from(forward, *DEFAULTS)
        # A customer's power always belongs to the customer, whatever the options say.
        if name == TX.sensitivity:
            rows = rows | (is_one_way & resolved.rows_from(forward, ValueSource.OPTION))
        lacking, used = table.table_rows(rows), describe(base_of(forward), resolved, with_columns=False)
        reader.found.warn(
            (
                row
                for row in reader.filled(column)
                if lacking[row] and base_of(forward) not in reader.layout.declined
            ),
            f"Column '{column.name}' was used for the return direction, and the "
            f"{INPUTS[base_of(forward)].label} is {used or 'not set'}. To use the column for the forward "
            f"direction, set {column_option_hint(forward, column)}.",
        )


def _warn_some_one_way(resolved: Resolved, found: Findings) -> None:
    """Warn about one-way links among two-way links, since they would look better than the others."""
    radio = resolved.radio
    has_forward, has_return = (
        ~np.isnan(radio[transmitter.power] + radio[receiver.sensitivity])
        for transmitter, receiver in ((TX, RX), (RX, TX))
    )
    for direction, rows, other in (
        ("forward", has_forward & ~has_return, (RX.power, TX.sensitivity)),
        ("return", has_return & ~has_forward, (TX.power, RX.sensitivity)),
    ):
        found.warn(
            np.flatnonzero(rows & (has_forward & has_return).any()),
            "Where a link has no power or no sensitivity for one direction, its verdict is for the "
            f"{direction} direction only. Fill in the missing values, or set `{other[0]}` and `{other[1]}`.",
        )


def _warn_sites_differ(candidates: Sequence[Candidate], found: Findings) -> None:
    """Warn if both sites give an input that a link has only once, such as the frequency or the extra loss."""
    first, second = (
        [each for each in candidates if each.source is source]
        for source in (ValueSource.SITE, ValueSource.OTHER_SITE)
    )
    for used, other in product(first, second):
        if used.name == other.name and not INPUTS[used.name].end:
            # Two losses should be added, so equal values do not mean that the sites agree.
            differ = (used.values != other.values) | (used.name == "extra_loss_db")
            found.warn(
                np.flatnonzero(used.rows & other.rows & differ),
                f"Both sites give the {INPUTS[used.name].label}. The transmitter's value was used "
                f"({used.origin}), and the receiver's was ignored ({other.origin}). Put the value for the "
                "whole link in one of the two columns.",
            )


def warn_unaimed(table: InputTable, ends: FloatArray, resolved: Resolved, found: Findings) -> None:
    """Warn about links with no beamwidth or pattern whose azimuth points away from the receiver."""
    column = table.columns.get("azimuth_deg")
    rows = ~resolved.has_antenna & ~np.isnan(resolved.radio["tx_power_dbm"])
    if column is None or not rows.any() or {"beamwidth_deg", "pattern"} & table.reader.layout.declined:
        return
    # An unreadable cell is not an error here, since no antenna is aimed by it.
    for azimuth in replace(table, reader=table.reader.with_new_findings()).aim_candidates({"tx": rows}):
        if azimuth.name == "azimuth_deg":
            turn_deg = azimuth.values - Routes.between(*ends.T).azimuth_deg
            faces_away = np.cos(np.radians(turn_deg)) < np.cos(np.radians(_AIMED_DEG))
            found.warn(
                np.flatnonzero(rows & faces_away),
                f"According to {table.quoted(column)}, the transmitter faces away from the receiver. It has "
                "no beamwidth or pattern, so its full gain was used. Add a beamwidth or a pattern, or set "
                "`beamwidth_deg`.",
            )


def _warn_default_heights(resolved: Resolved, found: Findings) -> None:
    """Warn about a default antenna height if other rows give one, since it is probably not intended."""
    for name in HEIGHTS:
        spec = INPUTS[name]
        rows = resolved.rows_from(name, *DEFAULTS) & resolved.rows_from(name, *FROM_TABLES).any()
        found.warn(
            (each for each in np.flatnonzero(rows).tolist() if each not in found.errors),
            f"Where a row has no value for the {spec.label}, it is {spec.as_text(spec.default)} above "
            f"ground by default. Fill it in, or set `{name}`.",
        )


def _warn_eirp_and_power(resolved: Resolved, found: Findings, end: EndInputs) -> None:
    has_gain = ~resolved.rows_from(end.gain, *DEFAULTS)
    for each in resolved.candidates:
        if each.name == end.power and each.source in FROM_TABLES:
            excess_db = resolved.radio[end.power] - each.values
            differs = (np.abs(excess_db) > _ROUNDING_DB) & ~np.isnan(resolved.radio[end.eirp])
            advice = f"The EIRP was used. To use the power instead, set `columns` {end.eirp}= with no header."
            text = "The EIRP is not the power plus the gain, minus the feeder loss."
            found.warn(np.flatnonzero(differs & has_gain), f"{text} {advice}")
            if (gains_dbi := excess_db[differs & ~has_gain]).size:
                gain = " to ".join(
                    dict.fromkeys(f"{each:.0f}" for each in (gains_dbi.min(), gains_dbi.max()))
                )
                text = f"The EIRP and the power imply an antenna gain of {gain} dBi."
                found.warn(np.flatnonzero(differs & ~has_gain), f"{text} {advice}")
