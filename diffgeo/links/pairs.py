"""Links between two layers of points."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import FloatArray, IntArray
from ..errors import DiffgeoWarning, FileError, InputError, LimitError
from ..files.tables import unique_name
from ..inputs.cells import reader_of
from ..inputs.chosen import chosen_for, chosen_name
from ..inputs.data_frames import CHOSEN, has_shapes, table_in
from ..inputs.headers import PLACES, read_header
from ..inputs.places import read_positions
from ..inputs.transmitters import left_out, numbered
from ..limits import MAX_PAIRS, MIN_PATH_M
from ..terrain.geodesic import Routes, unit_vectors

# The least radius of curvature of WGS 84, so that no pair within range is lost before it is measured.
_LEAST_RADIUS_M = 6_335_000.0


def pairs_within(tx: FloatArray, rx: FloatArray, max_distance_m: float) -> tuple[IntArray, IntArray]:
    """Rows of `tx` and of `rx` that are within range of each other, and not in one place."""
    if not max_distance_m > 0:
        raise InputError(f"A range of {max_distance_m:g} m holds no pair: give one like 20km.")
    reach_rad = min(max_distance_m / _LEAST_RADIUS_M, np.pi)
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
                f"The layers make more than {MAX_PAIRS:,} pairs: shorten the range, or split a layer."
            )
    tx_rows, rx_rows = np.repeat(np.arange(len(tx)), [len(each) for each in near[1:]]), np.concatenate(near)
    distance_m = Routes.between(*tx[tx_rows].T, *rx[rx_rows].T).distance_m
    keep = (distance_m >= MIN_PATH_M) & (distance_m <= max_distance_m)
    return tx_rows[keep], rx_rows[keep]


def pair_links(
    tx_points: Any, rx_points: Any, max_distance_m: float, *, columns: Mapping[str, str] | None = None
) -> Any:
    """A GeoDataFrame of lines from each transmitter to each receiver within range, in the first one's CRS.

    Columns get the prefix `tx_` or `rx_`, so a site's `height_m` becomes its link's mast. The
    transmitter's frequency and k-factor become the link's. A site with no position is left out, with a
    warning. `columns` overrules what the headers say, as in `{"rx_height_m": "Roof"}`.
    """
    import geopandas
    import shapely

    tx, rx = (_Side(end, points, columns or {}) for end, points in (("tx", tx_points), ("rx", rx_points)))
    tx_pairs, rx_pairs = pairs_within(tx.positions[tx.rows], rx.positions[rx.rows], max_distance_m)
    tx_rows, rx_rows = tx.rows[tx_pairs], rx.rows[rx_pairs]
    cells: dict[str, Any] = {}
    chosen = {name: header for name, header in (columns or {}).items() if not _is_place(name)}
    for side, rows in ((tx, tx_rows), (rx, rx_rows)):
        for name in side.table.names:
            paired = unique_name(side.paired_name(name), cells)
            cells[paired] = side.points[name].iloc[rows].reset_index(drop=True)
            chosen |= dict.fromkeys(side.fields_chosen_as(name), paired)
    # A field with no end now has that of the table that had its column.
    chosen = {
        name: header for name, header in chosen.items() if not {f"tx_{name}", f"rx_{name}"} & chosen.keys()
    }
    ends = np.stack([tx.positions[tx_rows, ::-1], rx.positions[rx_rows, ::-1]], axis=1)
    links = geopandas.GeoDataFrame(cells, geometry=shapely.linestrings(ends), crs="EPSG:4326")
    links = links.to_crs(tx_points.crs) if has_shapes(tx_points) else links
    links.attrs = {CHOSEN: chosen, "inputs": {"transmitters": tx.origin, "receivers": rx.origin}}
    return links


def _is_place(field: str) -> bool:
    return read_header(field).quantity in PLACES


class _Side:
    """The sites at one end of the pairs."""

    def __init__(self, end: str, points: Any, columns: Mapping[str, str]) -> None:
        self.end, self.points, self.table = end, points, table_in(points, columns)
        self.table.chosen = chosen_for(self.table.chosen, end, self.table.own_names)
        self._reader = reader_of(self.table, end)
        self.positions, found = read_positions(self._reader, end), self._reader.found
        self.rows, self.origin = (
            np.flatnonzero(~np.isnan(self.positions[:, 0])),
            found.inputs.get("sites", ""),
        )
        named = self._reader.layout.fields.get("name")
        names = self.table.texts(named.name) if named else [""] * self.table.count
        noun = "Transmitter" if end == "tx" else "Receiver"
        failures = [
            (numbered(noun, row + 1, names[row]), reason) for row, reason in sorted(found.errors.items())
        ]
        if failures and not len(self.rows):
            raise FileError(": ".join(failures[0]))
        for text in (*found.doubts, *left_out(failures)):
            warnings.warn(text, DiffgeoWarning, stacklevel=4)

    def paired_name(self, name: Any) -> str:
        """With the end before it, unless it says that already or is the whole link's."""
        shared = ("frequency", "k_factor") if self.end == "tx" else ("sensitivity",)
        header = read_header(str(name))
        is_input = header.is_understood and header.quantity not in (*PLACES, "name")
        as_is = is_input and (header.role == self.end or (header.quantity in shared and not header.role))
        return name if as_is or str(name).lower().startswith(f"{self.end}_") else f"{self.end}_{name}"

    def fields_chosen_as(self, name: Any) -> list[str]:
        """What the user said that this column is, as fields of a link."""
        fields = (
            field for field, header in self.table.chosen.items() if chosen_name(header, self.end, [str(name)])
        )
        return [
            field if read_header(field).role else f"{self.end}_{field}"
            for field in fields
            if not _is_place(field)
        ]
