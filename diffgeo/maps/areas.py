"""Polygons of the areas in which a band meets a threshold."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray
from ..files.raster.interface import TILE, Backend, Polygon
from ..files.raster.tiles import Key
from ..terrain.frame import Lattice
from ..terrain.geodesic import WGS84
from .bands import Bands
from .budget_planes import BEST_LINK_BANDS, PLANNING

# A tile's mask, with eight cells per byte.
_Bits = NDArray[np.uint8]
# Without a threshold, these give an area for each server.
BY_SERVER = ("best_server", "served_by")
# For these bands a higher value is better. For all other bands a lower value is better.
_AT_LEAST = (
    "received_dbm",
    "line_of_sight",
    "server_count",
    "margin_db",
    "field_dbuv_m",
    "sinr_db",
    PLANNING,
    *BEST_LINK_BANDS,
)


class Area(NamedTuple):
    """The area of a map in which a band meets a threshold.

    Attributes
    ----------
    band : str
        Name of the band.
    threshold : float
        The threshold, in the unit of the band. The area has the cells with this value or a better one, such
        as a higher signal level or a lower loss. For `served_by`, it has the cells of the transmitter with
        this number.
    area_km2 : float
        Size of the area on the WGS 84 ellipsoid, in square kilometres.
    polygons : list
        The polygons of the area. Each polygon is a list of rings, with the outer ring first. Each ring is a
        list of `(x, y)` points in the CRS of the map.
    """

    band: str
    threshold: float
    area_km2: float
    polygons: list[Polygon]


def _meets(band: str, values: FloatArray, threshold: float) -> BoolArray:
    if band == "served_by":
        return np.asarray(values == threshold)
    if band == "best_server":
        return (values > 0) & (values <= threshold)
    return values >= threshold if band in _AT_LEAST else values <= threshold


def _clusters(keys: Iterable[Key]) -> Iterator[list[Key]]:
    """Yield groups of tiles that touch each other."""
    left = set(keys)
    while left:
        cluster = [min(left)]
        left.remove(cluster[0])
        for row, col in cluster:
            beside = left & set(product(range(row - 1, row + 2), range(col - 1, col + 2)))
            left -= beside
            cluster += beside
        yield cluster


def _polygons(masks: dict[Key, _Bits], lattice: Lattice, backend: Backend) -> Iterator[Polygon]:
    for cluster in _clusters(masks):
        (top, left), (bottom, right) = np.min(cluster, axis=0).tolist(), np.max(cluster, axis=0).tolist()
        whole = np.zeros((bottom - top + 1, TILE, right - left + 1, TILE), bool)
        for row, col in cluster:
            whole[row - top, :, col - left] = np.unpackbits(masks[row, col]).reshape(TILE, TILE)
        mask = whole.reshape((bottom - top + 1) * TILE, -1)
        yield from backend.polygons(mask, lattice.transform.shifted(left * TILE, top * TILE))


def _area_m2(polygon: Polygon, lattice: Lattice) -> float:
    outer_m2, *holes_m2 = (
        abs(WGS84.polygon_area_perimeter(*lattice.frame.to_wgs84(*np.array(ring).T))[0]) for ring in polygon
    )
    return float(outer_m2 - sum(holes_m2))


def areas_of(
    bands: Bands, band: str, shown: str, thresholds: list[float], lattice: Lattice, backend: Backend
) -> list[Area]:
    """Return the area for each threshold of `band`. The cell values are read from the band `shown`."""
    masks: dict[float, dict[Key, _Bits]] = defaultdict(dict)
    for key, values in bands.tiles(shown) if thresholds else ():
        for threshold in (
            set(thresholds) & set(np.unique(values).tolist()) if band == "served_by" else thresholds
        ):
            if (mask := _meets(band, values, threshold)).any():
                masks[threshold][key] = np.packbits(mask)
    found = []
    for threshold in thresholds:
        polygons = list(_polygons(masks[threshold], lattice, backend))
        found.append(Area(band, threshold, sum(_area_m2(each, lattice) for each in polygons) / 1e6, polygons))
    return found
