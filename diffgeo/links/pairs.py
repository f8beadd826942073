"""Links between two layers of points."""

from typing import Any

import numpy as np

from ..arrays import FloatArray, IntArray
from ..errors import InputError, LimitError
from ..files.tables import unique_name
from ..inputs.columns import radio_columns
from ..inputs.data_frames import geometry_of, positions_of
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


def pair_links(tx_points: Any, rx_points: Any, max_distance_m: float) -> Any:
    """A GeoDataFrame of lines from each transmitter to each receiver within range, in the first one's CRS.

    Columns get the prefix `tx_` or `rx_`, so a site's `height_m` becomes its link's mast. The
    transmitter's frequency and k-factor become the link's.
    """
    import geopandas
    import shapely

    tx, rx = positions_of(tx_points), positions_of(rx_points)
    tx_rows, rx_rows = pairs_within(tx, rx, max_distance_m)
    columns: dict[str, Any] = {}
    for end, points, rows in (("tx", tx_points, tx_rows), ("rx", rx_points, rx_rows)):
        own = radio_columns(points.columns)
        shared = ("frequency_hz", "k_factor") if end == "tx" else ("sensitivity_dbm",)
        as_is = {each.name for name, each in own.items() if name in shared or name.startswith(end)}
        for name in points.columns.drop(getattr(points, "active_geometry_name", None), errors="ignore"):
            prefixed = name if name in as_is or str(name).lower().startswith(f"{end}_") else f"{end}_{name}"
            columns[unique_name(prefixed, columns)] = points[name].iloc[rows].reset_index(drop=True)
    lines = shapely.linestrings(np.stack([tx[tx_rows, ::-1], rx[rx_rows, ::-1]], axis=1))
    links = geopandas.GeoDataFrame(columns, geometry=lines, crs="EPSG:4326")
    return links.to_crs(tx_points.crs) if geometry_of(tx_points) else links
