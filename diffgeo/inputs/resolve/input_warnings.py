"""Warnings that follow from where each value came from: columns that did not count, and defaults that did."""

from collections.abc import Sequence

import numpy as np

from ...arrays import BoolArray
from ..antennas.columns import doubt_antennas
from ..parameters.link_parameters import AIM, INPUTS, PER_LINK
from ..tables.column_warnings import HEIGHTS, warn_columns_for, warn_unread_columns
from ..tables.findings import Findings
from .precedence import DEFAULTS, FROM_TABLES, Candidate, Resolved
from .provenance import describe, inputs_in_use
from .table_values import InputTable

# An EIRP and a power that differ by more than their rounding cannot both be right.
_ROUNDING_DB = 1.0


def warn_of_inputs(
    tables: Sequence[InputTable], candidates: Sequence[Candidate], resolved: Resolved, found: Findings
) -> None:
    """Warnings about a table go to its reader, and those about the run's rows to `found`."""
    for table in tables:
        _warn_ignored_columns(table, resolved)
    _warn_default_heights(resolved, found)
    _warn_eirp_and_power(candidates, resolved, found)


def _warn_ignored_columns(table: InputTable, resolved: Resolved) -> None:
    reader, in_use = table.reader, inputs_in_use(resolved)
    has_power, everywhere = in_use["tx_power_dbm"], np.ones(resolved.count, dtype=bool)
    # A column matters where its input is in use, and also where it would bring that input into use.
    matters = {name: rows for name, rows in in_use.items() if name in PER_LINK and name != "pattern"}
    matters |= {name: everywhere for name in matters if INPUTS[name].group in ("weather", "ranges")}
    matters |= dict.fromkeys(AIM, resolved.has_antenna | reader.is_for_map)
    matters |= {"tx_power_dbm": everywhere, "beamwidth_deg": has_power & ~resolved.has_antenna}
    without_cell, missing = dict[str, BoolArray](), dict[str, BoolArray]()
    for name, rows in matters.items():
        if rows.any():
            without_cell[name] = table.own_rows(rows & ~resolved.rows_from(name, *FROM_TABLES))
            missing[name] = table.own_rows(rows & resolved.rows_from(name, *DEFAULTS))
    warn_columns_for(reader, without_cell, missing, lambda name: describe(name, resolved, with_columns=False))
    warn_unread_columns(reader, missing)
    has_pattern = resolved.values("pattern").astype(bool)
    doubt_antennas(reader, table.own_rows(resolved.has_antenna), table.own_rows(has_pattern))


def _warn_default_heights(resolved: Resolved, found: Findings) -> None:
    """Where other rows have an antenna height, the default is hardly what was meant."""
    for name in HEIGHTS:
        spec, rows = INPUTS[name], resolved.rows_from(name, *DEFAULTS)
        if resolved.rows_from(name, *FROM_TABLES).any():
            found.doubt(
                (each for each in np.flatnonzero(rows).tolist() if each not in found.errors),
                f"Where a row has no value for the {spec.label}, it is {spec.as_text(spec.default)} above "
                f"ground by default: fill it in, or set `{name}`.",
            )


def _warn_eirp_and_power(candidates: Sequence[Candidate], resolved: Resolved, found: Findings) -> None:
    has_gain = resolved.rows_from("tx_gain_dbi", *FROM_TABLES)
    for each in candidates:
        if each.name == "tx_power_dbm" and each.source in FROM_TABLES:
            differs = np.abs(resolved.radio["tx_power_dbm"] - each.values) > _ROUNDING_DB
            found.doubt(
                np.flatnonzero(differs & has_gain & ~np.isnan(resolved.radio["eirp_dbm"])),
                "The EIRP is not the power plus the gain, minus the feeder loss, and the EIRP was used. To "
                "use the power, give `columns` eirp_dbm= with no header.",
            )
