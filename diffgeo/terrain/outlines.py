"""Polygons on the ground, and the test of which positions are inside them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, FloatArray
from .frame import frame_of

# Edges are compared with points in groups of at most this many pairs.
_PAIRS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Outlines:
    """Polygons in one CRS. Each polygon is a list of closed rings, and each ring has rows of x and y."""

    crs: str
    polygons: Sequence[Sequence[FloatArray]]

    def corners(self) -> tuple[FloatArray, FloatArray]:
        """Return the longitudes and latitudes of a mesh of points over the polygons' bounding box."""
        vertices = np.concatenate([rings[0] for rings in self.polygons])
        x, y = np.meshgrid(*np.linspace(vertices.min(axis=0), vertices.max(axis=0), 9).T)
        return frame_of(self.crs).to_wgs84(x.ravel(), y.ravel())

    def contain(self, lon: FloatArray, lat: FloatArray) -> BoolArray:
        """Return whether each position is inside any polygon. The edges are straight in their own CRS."""
        frame = frame_of(self.crs)
        x, y = frame.from_wgs84(lon, lat)
        order = np.argsort(y, kind="stable")
        x, y, inside = x[order], y[order], np.zeros(len(order), bool)
        for rings in self.polygons:
            (west, south), (east, north) = rings[0].min(axis=0), rings[0].max(axis=0)
            band = slice(*np.searchsorted(y, [south, north]))
            own_x = west + (x[band] - west) % 360 if frame.in_degrees else x[band]
            near = np.flatnonzero((own_x >= west) & (own_x <= east))
            if len(near):
                inside[order[band][near]] |= _crossings(rings, own_x[near], y[band][near]) % 2 == 1
        return inside


def _crossings(rings: Sequence[FloatArray], x: FloatArray, y: FloatArray) -> FloatArray:
    """Count the edges to the east of each point. The points are sorted by `y`."""
    x1, y1, x2, y2 = np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in rings]).T
    first, past = y.searchsorted(np.sort([y1, y2], axis=0))
    counts, crossings = past - first, np.zeros(len(x))
    groups = np.flatnonzero(np.diff(np.cumsum(counts) // _PAIRS_AT_ONCE)) + 1
    for edges in np.split(np.arange(len(counts)), groups):
        edge = np.repeat(edges, counts[edges])
        point = np.arange(len(edge)) - np.repeat(np.cumsum(counts[edges]) - past[edges], counts[edges])
        edge_x = x1[edge] + (y[point] - y1[edge]) * (x2 - x1)[edge] / (y2 - y1)[edge]
        crossings += np.bincount(point[edge_x > x[point]], minlength=len(x))
    return crossings
