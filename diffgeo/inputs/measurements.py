"""A user's measurements: the links on which they were made, and the loss that each one implies."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import FileError, InputError
from ..terrain.site import Site
from .links import Links, links_read_by
from .measured.readings import measured_columns, measured_losses_db
from .measured.row_matching import chosen_rows, site_rows, warn_mixed_rows
from .parameters.link_parameters import INPUTS, LinkParameters
from .resolve.input_warnings import warn_unaimed
from .resolve.precedence import DEFAULTS, FROM_TABLES
from .resolve.rows import resolve_rows
from .resolve.table_values import InputTable
from .sites import Sites
from .tables.cells import CellReader, reader_of
from .tables.column_warnings import HEIGHTS
from .tables.columns import has_ends, layout_of
from .tables.ends import ENDS
from .tables.positions import read_positions
from .tables.user_table import UserTable, listed

# A test may be repeated at this many antenna heights.
_MAX_HEIGHTS = 3


@dataclass
class Measurements:
    """Measured links. `loss_db` is each link's measured total loss, or NaN if its row has none."""

    links: Links
    loss_db: FloatArray
    # The rows measured as signal levels. Their loss depends on the budget, and includes any pattern loss.
    is_level: BoolArray
    # Whether some rows have an extra loss in the table, so that the option would not apply to them.
    has_own_extra_loss: bool


def measurements_in(
    table: UserTable,
    params: LinkParameters,
    tx: Site | Sites | None,
    folder: Path = Path(),
    only: Mapping[str, object] | None = None,
) -> Measurements:
    """Read measurements from a table of links or, with `tx`, from a table of reception points.

    `only` maps columns to the values that a row must have. Other rows are treated as not measured.
    """
    _check_kind(table, tx)
    reader, wanted = reader_of(table, "" if tx is None else "rx", folder), chosen_rows(table, only or {})
    columns = measured_columns(reader)
    if isinstance(tx, Sites):
        links = _links_from_sites(tx, reader, params, wanted)
    else:
        links = _links_from(tx, reader, params) if tx else links_read_by(reader, params)
    loss_db, is_level = measured_losses_db(reader.only(wanted), columns, links)
    loss_db[list(reader.found.errors)] = np.nan
    _warn_default_heights(links)
    warn_mixed_rows(reader, links.ends, wanted, isinstance(tx, Site))
    if tx is not None:
        _warn_logged_heights(reader, links)
    if only:
        links.found.inputs["rows"] = f"{wanted.sum():,} of {table.count:,}, chosen by `only`"
    return Measurements(
        links, loss_db, is_level, bool(links.resolved.rows_from("extra_loss_db", *FROM_TABLES).any())
    )


def _check_kind(table: UserTable, tx: Site | Sites | None) -> None:
    if not table.count:
        raise FileError("The table of measurements is empty. Add some measurements.")
    if not isinstance(tx, Site | Sites | None):
        raise InputError(f"{tx!r} is not a transmitter. Give a Site, like Site(lat=36.31, lon=-84.30).")
    if isinstance(tx, Sites) and not len(tx):
        raise FileError("The table of `sites` is empty. Add the transmitters.")
    has_lines = bool(table.shapes and table.shapes.is_line.any())
    has_points = bool(table.shapes and (table.shapes.vertex_counts == 1).any())
    by_headers = replace(table, chosen={})
    if tx and (has_lines or has_ends(layout_of(by_headers), ENDS)):
        given = "`tx`" if isinstance(tx, Site) else "`sites`"
        raise InputError(
            f"The table contains links, which already have their transmitters. Leave out {given}."
        )
    is_of_sites = has_points or has_ends(layout_of(by_headers, "rx"), ["rx"])
    if not tx and not has_lines and is_of_sites and not has_ends(layout_of(table), ENDS):
        raise InputError(
            "The table contains points, but no transmitter. Give one transmitter with `tx`, or several with "
            "`sites`. Alternatively, add the columns tx_lat and tx_lon next to rx_lat and rx_lon."
        )


def _links_from(tx: Site, reader: CellReader, params: LinkParameters) -> Links:
    reader.found.inputs["transmitter"] = f"{tx.lat:.6f}, {tx.lon:.6f} from `tx`"
    positions = read_positions(reader, "rx")
    resolved = resolve_rows([InputTable(reader)], reader.found, params)
    ends = np.column_stack([np.tile([tx.lat, tx.lon], (len(positions), 1)), positions])
    return Links.of(ends, resolved, reader.found)


def _links_from_sites(sites: Sites, reader: CellReader, params: LinkParameters, wanted: BoolArray) -> Links:
    positions, rows = read_positions(reader, "rx"), site_rows(reader, sites, wanted)
    towers = sites.as_input_table(rows)
    resolved = resolve_rows([InputTable(reader), towers], reader.found, params)
    ends = np.column_stack([sites.positions[rows], positions])
    warn_unaimed(towers, ends, resolved, reader.found)
    reader.found.warnings += sites.found.warnings
    return Links.of(ends, resolved, reader.found)


def _warn_logged_heights(reader: CellReader, links: Links) -> None:
    """Warn if a `Height` column looks like a GPS height, which varies from row to row."""
    column = reader.layout.fields.get("rx_height_m")
    if not column or column.is_chosen or column.header.datum or column.header.marks:
        return
    heights_m = np.unique(links.radio["rx_height_m"][list(reader.filled(column))])
    heights_m = heights_m[~np.isnan(heights_m)]
    if len(heights_m) > _MAX_HEIGHTS and not column.header.role and column.name.lower() != "height_m":
        links.found.warnings.append(
            f"Column '{column.name}' was used as the receiver's antenna height, but it varies from "
            f"{heights_m[0]:g} to {heights_m[-1]:g} m. If it is a GPS height, ignore it with `columns` "
            "rx_height_m= and set `rx_height_m`."
        )


def _warn_default_heights(links: Links) -> None:
    """Warn about default antenna heights, since a comparison needs the heights of the measurement."""
    if unset := [name for name in HEIGHTS if links.resolved.rows_from(name, *DEFAULTS).all()]:
        taken = listed(f"the {INPUTS[name].label} is {links.found.inputs[name]}" for name in unset)
        links.found.warnings.append(
            f"A wrong antenna height biases the comparison, and {taken}. "
            f"Set {listed(f'`{name}`' for name in unset)}."
        )
