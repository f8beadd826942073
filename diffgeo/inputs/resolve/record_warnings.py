"""Warnings that come from comparing a run's inputs with what an earlier run left in the table."""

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

# For each result, the inputs that it shows were used. Any one input of a group is enough.
_SHOWN_BY_RESULT = {
    "loss_db": [["frequency_hz"], ["tx_height_m"], ["rx_height_m"]],
    "received_dbm": [["tx_power_dbm"]],
    "gas_loss_db": [["rain_rate_mm_h", "target_availability_percent"]],
    "terminal_loss_db": [["tx_surroundings", "rx_surroundings"]],
    "pattern_loss_db": [["beamwidth_deg", "pattern"]],
}


def warn_incomplete_record(reader: CellReader, resolved: Resolved) -> None:
    """Warn where results came from inputs that are lost: the first release and a headline record too few."""
    table, lost = reader.table, {}
    is_partial = ~fully_recorded(table)
    for result in (each for each in _SHOWN_BY_RESULT if each in table.results and is_partial.any()):
        shown = is_partial & has_result(table, result)
        for names in _SHOWN_BY_RESULT[result]:
            unset = [resolved.rows_from(name, ValueSource.DOCK, ValueSource.DEFAULT) for name in names]
            if (rows := shown & np.all(unset, axis=0)).any():
                lost[" or ".join(f"`{name}`" for name in names)] = rows
    for name in HEIGHTS:
        # A link that failed off the terrain has not recorded a height that was given above sea level.
        rows = ~is_partial & resolved.rows_from(name, ValueSource.DEFAULT)
        if rows.any() and (rows := rows & ~has_result(table, RECORDS[name])).any():
            lost[f"`{name}`"] = rows | lost.get(f"`{name}`", False)
    if lost:
        reader.found.record_warning = (
            "The layer does not record all that its links were computed with, so the defaults were used for "
            f"{listed(lost)}. Check them, or set them again."
        )
        reader.found.doubt(np.flatnonzero(np.any(list(lost.values()), axis=0)), reader.found.record_warning)


def warn_new_rows(reader: CellReader, resolved: Resolved) -> None:
    """A row that was added to a stored layer has none of the options that the other rows have recorded."""
    is_new = ~has_record(reader.table)
    if is_new.all():
        return
    # A link that failed off the terrain has not recorded the climate either.
    may_lack_climate = is_new | has_result(reader.table, "error")
    lacking = {}
    for name in resolved.winners:
        may_lack = may_lack_climate if name in RASTERS.values() else is_new
        rows = may_lack & resolved.rows_from(name, ValueSource.DEFAULT)
        if rows.any() and resolved.rows_from(name, ValueSource.RECORD).any():
            lacking[f"`{name}`"] = rows
    if lacking:
        reader.found.doubt(
            np.flatnonzero(np.any(list(lacking.values()), axis=0)),
            f"Where a link has no recorded value, the default was used for {listed(lacking)}. Other links "
            "have recorded values: fill in the missing ones, or set them again.",
        )


def warn_changed_units(reader: CellReader, columns: Mapping[str, Column], resolved: Resolved) -> None:
    """An earlier run may have been told a unit that this one was not, which shows in every row."""
    for name, column in columns.items():
        spec, record = INPUTS[name], reader.table.results.get(RECORDS.get(name, ""))
        is_plain = column.is_chosen or column.header.unit or column.name.lower() in (spec.column, spec.short)
        if is_plain or not record or not isinstance(spec, Quantity):
            continue
        now, used = resolved.values(name), recorded_numbers(reader, spec, record)
        both = resolved.rows_from(name, ValueSource.CELL) & ~np.isnan(used + now) & (now != 0)
        if not np.isclose(now[both], used[both], rtol=1e-4).any():
            reader.found.doubt(
                np.flatnonzero(both),
                f"'{column.name}' gives other values than the last run used ('{record}'). If it is in "
                "another unit, or above sea level, say so in its header or with `columns`.",
            )
            # A Shapefile may have cut the unit off, as from `Tx Height (ft)`.
            is_long = len(column.name) >= SHAPEFILE_LETTERS - 1
            if is_long and is_cut_result(RECORDS[name], reader.table.results):
                reader.found.incomplete.update(np.flatnonzero(both).tolist())
