"""Links between two tables of points, or within one, on plain arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, IntArray
from ..errors import InputError, LimitError
from ..files.tables import unique_name
from ..inputs.links import Links
from ..inputs.parameters.end_inputs import RX, TX
from ..inputs.parameters.link_parameters import PER_LINK, TWINS, LinkParameters, base_of
from ..inputs.resolve.precedence import FROM_TABLES, ValueSource
from ..inputs.sites import Sites, links_between, resolve_cells
from ..inputs.tables.column_overrides import end_of_field
from ..inputs.tables.columns import layout_of
from ..inputs.tables.headers import read_header
from ..inputs.tables.ignored_at_sites import IGNORED_AT
from ..inputs.tables.stored_inputs import column_of
from ..inputs.tables.user_table import Shapes, UserTable
from ..limits import MAX_PAIRS, MIN_PATH_M
from ..terrain.geodesic import Routes, unit_vectors

# The smallest radius of curvature of WGS 84, so that the quick first filter drops no pair that is in range.
_MIN_RADIUS_M = 6_335_000.0


def check_range(max_distance_m: float) -> None:
    if not max_distance_m > 0:
        raise InputError(
            f"The maximum distance must be greater than 0, but it is {max_distance_m:g} m. Give a distance "
            "such as 20km."
        )


def _rows_within(
    tx: FloatArray, rx: FloatArray, max_distance_m: float
) -> tuple[IntArray, IntArray, FloatArray]:
    """Return the rows of `tx` and of `rx` that are within range of each other, and their distances."""
    check_range(max_distance_m)
    reach_rad = min(max_distance_m / _MIN_RADIUS_M, np.pi)
    by_lat = np.argsort(rx[:, 0], kind="stable")
    rx_directions = unit_vectors(rx[by_lat, 1], rx[by_lat, 0])
    bands = np.searchsorted(rx[by_lat, 0], tx[:, :1] + np.degrees([-reach_rad, reach_rad]))
    near, total = [np.empty(0, dtype=int)], 0
    for direction, (start, end) in zip(unit_vectors(tx[:, 1], tx[:, 0]), bands.tolist(), strict=True):
        near.append(
            np.sort(by_lat[start:end][rx_directions[start:end] @ direction >= np.cos(reach_rad) - 1e-14])
        )
        total += len(near[-1])
        if total > MAX_PAIRS:
            raise LimitError(
                f"The layers make more than {MAX_PAIRS:,} pairs. Reduce the maximum distance, or split a "
                "layer."
            )
    tx_rows, rx_rows = np.repeat(np.arange(len(tx)), [len(each) for each in near[1:]]), np.concatenate(near)
    distance_m = Routes.between(*tx[tx_rows].T, *rx[rx_rows].T).distance_m
    keep = distance_m <= max_distance_m
    return tx_rows[keep], rx_rows[keep], distance_m[keep]


@dataclass(frozen=True)
class Pairs:
    """Pairs of sites. Each pair has a row in the transmitters' table and a row in the receivers' table."""

    tx: Sites
    rx: Sites
    tx_rows: IntArray
    rx_rows: IntArray
    distance_m: FloatArray

    @classmethod
    def within(
        cls,
        tx: Sites,
        rx: Sites,
        max_distance_m: float,
        tx_rows: IntArray | None = None,
        rx_rows: IntArray | None = None,
    ) -> "Pairs":
        """Return all pairs of these rows that are in range, including sites at the same position."""
        tx_rows, rx_rows = tx.rows if tx_rows is None else tx_rows, rx.rows if rx_rows is None else rx_rows
        tx_at, rx_at, distance_m = _rows_within(tx.positions[tx_rows], rx.positions[rx_rows], max_distance_m)
        return cls(tx, rx, tx_rows[tx_at], rx_rows[rx_at], distance_m)

    @classmethod
    def joined(cls, parts: Sequence["Pairs"]) -> "Pairs":
        """Return the pairs of several parts, which have the same sites."""
        arrays = zip(*((each.tx_rows, each.rx_rows, each.distance_m) for each in parts), strict=True)
        return cls(parts[0].tx, parts[0].rx, *map(np.concatenate, arrays))

    def __len__(self) -> int:
        return len(self.distance_m)

    def __getitem__(self, some: IntArray | BoolArray) -> "Pairs":
        return replace(
            self, tx_rows=self.tx_rows[some], rx_rows=self.rx_rows[some], distance_m=self.distance_m[some]
        )

    def rows_of(self, sites: Sites) -> IntArray:
        return self.tx_rows if sites is self.tx else self.rx_rows

    @property
    def ends(self) -> FloatArray:
        """Rows of tx_lat, tx_lon, rx_lat and rx_lon."""
        return np.column_stack([self.tx.positions[self.tx_rows], self.rx.positions[self.rx_rows]])

    @cached_property
    def columns(self) -> dict[str, tuple[Sites, Any]]:
        """For each column of the links, the site table that it comes from and its name in that table."""
        columns: dict[str, tuple[Sites, Any]] = {}
        for sites in (self.tx, self.rx):
            for name in sites.columns:
                columns[unique_name(sites.paired_name(name), columns)] = sites, name
        return columns

    @property
    def chosen(self) -> dict[str, str]:
        """The user's column overrides for the sites, converted to the column names of the links."""
        said = {**self.tx.all_overrides, **self.rx.all_overrides}
        declined = {
            field: "" for field, name in said.items() if not name and end_of_field(read_header(field))
        }
        return declined | self.rx.paired_overrides | self.tx.paired_overrides

    def links(self, options: LinkParameters) -> Links:
        """Return the pairs as links. `options` supplies the inputs that the sites do not give."""
        return links_between({self.tx: self.tx_rows, self.rx: self.rx_rows}, options)

    def merged_columns(self) -> dict[str, NDArray[Any]]:
        """Return a column with the value that is used, for each input that both sites can give.

        A table of links has one column for each input, so the input would otherwise be read from only one
        end. A site's cell that makes its links fail is kept as text, so that they fail again until it is
        corrected. A cell that is ignored leaves a note.
        """
        tables = [sites.as_input_table(self.rows_of(sites)) for sites in (self.tx, self.rx)]
        given = [set(map(base_of, each.columns)) for each in tables]
        shared, hidden = set.intersection(*given), set.union(*given) & {RX.power, TX.sensitivity}
        # A customer's `power_dbm` becomes `rx_power_dbm`, which in a table of links is a received level.
        hidden -= set(map(base_of, layout_of(self.table()).fields)) if hidden else set()
        if not shared and not hidden:
            return {}
        resolved = resolve_cells(tables)
        # For an input of the whole link, the transmitter's column is sufficient unless it has empty cells.
        needed = hidden | {
            name
            for name in shared
            if PER_LINK[name].end or resolved.rows_from(name, ValueSource.OTHER_SITE).any()
        }
        winners = (each for name in PER_LINK if name in needed for each in resolved.winners[name])
        merged = dict(
            column_of(each.name, resolved.values(each.name), resolved.rows_from(each.name, *FROM_TABLES))
            for each in winners
            if each.source in FROM_TABLES
        )
        for sites, table in zip((self.tx, self.rx), tables, strict=True):
            if table.reader.found.incomplete and (notes := table.ignored_cells(needed)):
                merged[IGNORED_AT[sites.end]] = _with_texts(np.full(len(self), np.nan), notes)
            if not table.reader.found.errors:
                continue
            for name, column in table.columns.items():
                if base_of(name) in needed and (cells := table.failing_cells(name)):
                    header = PER_LINK[base_of(name)].column
                    # Under another header, the cell alone might be a valid value in that header's unit.
                    note = "" if sites.paired_name(column.name) == header else f" in '{column.name}'"
                    numbers = merged.get(header, np.full(len(self), np.nan))
                    merged[header] = _with_texts(numbers, {row: text + note for row, text in cells.items()})
        return merged

    def table(self) -> UserTable:
        """Return the pairs as a table, which can be read like any other table of links."""

        def whole_column(paired: str) -> Any:
            sites, name = self.columns[paired]
            return sites.table.cells(name)

        @cache
        def cells(paired: str) -> Any:
            column, rows = whole_column(paired), self.rows_of(self.columns[paired][0])
            return column[rows] if isinstance(column, np.ndarray) else [column[row] for row in rows.tolist()]

        lines = Shapes(self.ends, np.full(len(self), 2), np.ones(len(self), dtype=bool), "WGS 84")
        return UserTable(list(self.columns), len(self), cells, lines, self.chosen, other_cells=whole_column)

    @property
    def inputs(self) -> dict[str, str]:
        """The sources of the transmitters and the receivers."""
        return {f"{sites.noun.lower()}s": sites.origin for sites in (self.tx, self.rx)}

    @property
    def warnings(self) -> list[str]:
        """Warnings about the sites' positions, and about sites without a position."""
        texts = (text for sites in (self.tx, self.rx) for text in (*sites.found.warnings, *sites.left_out()))
        return list(dict.fromkeys(texts))


def _with_texts(values: NDArray[Any], texts: dict[int, str]) -> NDArray[Any]:
    """Convert a numeric column to text, and put these texts in their rows."""
    if values.dtype.kind == "f":
        values = np.where(np.isnan(values), np.array(None), np.char.mod("%.12g", values).astype(object))
    values[list(texts)] = list(texts.values())
    return values


def _as_backhaul(rx: UserTable, tx: UserTable) -> UserTable:
    """Return the receivers' table, adjusted for a backhaul.

    If both tables have a column such as `AP height`, that column describes each site's own antenna.
    """
    fields, own = layout_of(replace(rx, chosen={}), "rx", is_paired=True).fields, {}
    for name, column in fields.items():
        twin = TWINS.get(name, "")
        is_in_both = column.header.party == "tx" and column.name in tx.own_names
        if is_in_both and twin and twin not in fields:
            own[twin] = f"rx_{column.name}"
    return replace(rx, chosen={**own, **rx.chosen})


def pairs_in(tx: UserTable, rx: UserTable | None, max_distance_m: float, folder: Path = Path()) -> Pairs:
    """Pair each transmitter with each receiver in range. Without receivers, pair the sites with each other.

    Each pair appears once. Paths of pattern files are relative to `folder`.
    """
    nouns, other = (("Site", "Site"), tx) if rx is None else (("Transmitter", "Receiver"), rx)
    ends = (
        Sites(tx, "tx", nouns[0], other, folder),
        Sites(_as_backhaul(other, tx), "rx", nouns[1], tx, folder),
    )
    pairs = Pairs.within(*ends, max_distance_m)
    return pairs[(pairs.distance_m >= MIN_PATH_M) & ((rx is not None) | (pairs.tx_rows < pairs.rx_rows))]
