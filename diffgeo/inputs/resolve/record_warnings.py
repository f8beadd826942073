"""Warnings from comparing a run's inputs with the inputs that an earlier run recorded in the table."""

from collections.abc import Mapping

import numpy as np

from ...files.shapefile import SHAPEFILE_LETTERS
from ..parameters.link_parameters import INPUTS, RASTERS
from ..parameters.specs import Quantity
from ..tables.cells import CellReader
from ..tables.column_warnings import HEIGHTS
from ..tables.columns import Column
from ..tables.stored_results import is_cut_result
from ..tables.user_table import listed
from .precedence import Resolved, ValueSource
from .recorded import RECORDS, fully_recorded, has_record, has_result, recorded_numbers

# For each result, the inputs that must have been used to compute it. Any one input of a group is enough.
_SHOWN_BY_RESULT = {
    "loss_db": [["frequency_hz"], ["tx_height_m"], ["rx_height_m"]],
    "received_dbm": [["tx_power_dbm"]],
    "gas_loss_db": [["rain_rate_mm_h", "target_availability_percent"]],
    "terminal_loss_db": [["tx_surroundings", "rx_surroundings"]],
    "pattern_loss_db": [["beamwidth_deg", "pattern"]],
}


def warn_incomplete_record(reader: CellReader, resolved: Resolved) -> None:
    """Warn if earlier results came from inputs that were not recorded.

    The first release and runs with only the headline results record too few inputs.
    """
    table, lost = reader.table, {}
    is_partial = ~fully_recorded(table)
    for result in (each for each in _SHOWN_BY_RESULT if each in table.results and is_partial.any()):
        shown = is_partial & has_result(table, result)
        for names in _SHOWN_BY_RESULT[result]:
            unset = [resolved.rows_from(name, ValueSource.DOCK, ValueSource.DEFAULT) for name in names]
            if (rows := shown & np.all(unset, axis=0)).any():
                lost[" or ".join(f"`{name}`" for name in names)] = rows
    for name in HEIGHTS:
        # A link that failed outside the DEM has not recorded a height that was given above sea level.
        rows = ~is_partial & resolved.rows_from(name, ValueSource.DEFAULT)
        if rows.any() and (rows := rows & ~has_result(table, RECORDS[name])).any():
            lost[f"`{name}`"] = rows | lost.get(f"`{name}`", False)
    if lost:
        reader.found.record_warning = (
            "The layer does not record all the inputs that its links were computed with, so the defaults "
            f"were used for {listed(lost)}. Check these inputs, or set them again."
        )
        reader.found.warn(np.flatnonzero(np.any(list(lost.values()), axis=0)), reader.found.record_warning)


def warn_new_rows(reader: CellReader, resolved: Resolved) -> None:
    """Warn about rows added to a computed layer, which have none of the options that other rows record."""
    is_new = ~has_record(reader.table)
    if is_new.all():
        return
    # A link that failed outside the DEM has not recorded the climate either.
    may_lack_climate = is_new | has_result(reader.table, "error")
    lacking = {}
    for name in resolved.winners:
        may_lack = may_lack_climate if name in RASTERS.values() else is_new
        rows = may_lack & resolved.rows_from(name, ValueSource.DEFAULT)
        if rows.any() and resolved.rows_from(name, ValueSource.RECORD).any():
            lacking[f"`{name}`"] = rows
    if lacking:
        reader.found.warn(
            np.flatnonzero(np.any(list(lacking.values()), axis=0)),
            f"Where a link has no recorded value, the default was used for {listed(lacking)}. Other links "
            "have recorded values. Fill in the missing values, or set these inputs again.",
        )


def warn_changed_units(reader: CellReader, columns: Mapping[str, Column], resolved: Resolved) -> None:
    """Warn if a column differs from the record in every row. An earlier run may have been given its unit."""
    for name, column in columns.items():
        spec, record = INPUTS[name], reader.table.results.get(RECORDS.get(name, ""))
        is_plain = column.is_chosen or column.header.unit or column.name.lower() in (spec.column, spec.short)
        if is_plain or not record or not isinstance(spec, Quantity):
            continue
        now, used = resolved.values(name), recorded_numbers(reader, spec, record)
        both = resolved.rows_from(name, ValueSource.CELL) & ~np.isnan(used + now) & (now != 0)
        if not np.isclose(now[both], used[both], rtol=1e-4).any():
            reader.found.warn(
                np.flatnonzero(both),
                f"'{column.name}' gives other values than the last run used ('{record}'). If it is in "
                "another unit, or above sea level, state that in its header or with `columns`.",
            )
            # A Shapefile may have truncated the name and removed the unit, as in `Tx Height (ft)`.
            is_long = len(column.name) >= SHAPEFILE_LETTERS - 1
            if is_long and is_cut_result(RECORDS[name], reader.table.results):
                reader.found.incomplete.update(np.flatnonzero(both).tolist())
