"""Offsets of a grid's cells from a site. They are exact at anchor points, and interpolated between them."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import FloatArray, IntArray
from ..terrain.frame import Lattice
from ..terrain.geodesic import Routes
from ..terrain.site import Site

# With this spacing of the anchors, the error of linear interpolation is about 0.1 m.
_ANCHOR_SPACING_M = 2000.0
_MOST_STRIDE = 64


class Wedge(NamedTuple):
    """The cells whose nearest radial is in `radials`, as flat indexes sorted by radial."""

    radials: range
    cells: IntArray
    radial: IntArray
    distance_m: FloatArray
    azimuth_rad: FloatArray


class Offsets:
    """East and north components of the geodesic from a site to each cell, in single precision."""

    def __init__(self, lattice: Lattice, shape: tuple[int, int], site: Site) -> None:
        self._height, self._width = shape
        spacing_m = _ANCHOR_SPACING_M * math.cos(math.radians(site.lat))
        cell_m = lattice.cell_sides_m(self._width / 2, self._height / 2).max()
        self._stride = stride = int(np.clip(spacing_m / cell_m, 1, _MOST_STRIDE))
        rows, cols = (stride * np.arange(-(-size // stride) + 1.0) for size in shape)
        lon, lat = lattice.to_wgs84(*np.meshgrid(cols, rows))
        routes = Routes.between(site.lat, site.lon, np.clip(lat, -90, 90).ravel(), lon.ravel())
        azimuth_rad, self._across = np.radians(routes.azimuth_deg), len(cols) - 1
        anchors_m = routes.distance_m * np.array([np.sin(azimuth_rad), np.cos(azimuth_rad)])
        anchors_m = anchors_m.reshape(2, *lon.shape).astype(np.float32)
        # By corner (top left, top right, bottom left, bottom right), then east or north, then block.
        sides = slice(None, -1), slice(1, None)
        self._corners_m = np.array(
            [anchors_m[:, down, across].reshape(2, -1) for down in sides for across in sides]
        )

    def _in_blocks_m(self, blocks: IntArray | slice) -> FloatArray:
        """Return the offsets in some blocks, indexed by east or north, block, row and column."""
        fraction = np.arange(self._stride, dtype=np.float32) / self._stride
        top_left, top_right, bottom_left, bottom_right = self._corners_m[:, :, blocks, None, None]
        top_m = top_left + (top_right - top_left) * fraction
        found_m = (bottom_left + (bottom_right - bottom_left) * fraction - top_m) * fraction[:, None]
        found_m += top_m
        return np.asarray(found_m)

    def whole_m(self) -> tuple[FloatArray, FloatArray]:
        """Return the east and north offsets of the whole grid."""
        stride = self._stride
        blocks_m = self._in_blocks_m(slice(None)).reshape(2, -1, self._across, stride, stride)
        east_m, north_m = blocks_m.swapaxes(2, 3).reshape(2, -1, self._across * stride)[
            :, : self._height, : self._width
        ]
        return east_m, north_m

    def _blocks_near(self, radials: range, count: int, radius_m: float) -> IntArray:
        turn_rad = 2 * math.pi / count
        middle_rad, half_rad = (
            turn_rad * (radials.start + radials.stop - 1) / 2,
            turn_rad * (len(radials) + 1) / 2,
        )
        centre_m = self._corners_m.mean(axis=0)
        reach_m = 1.01 * np.hypot(*(self._corners_m - centre_m).swapaxes(0, 1)).max(axis=0)
        distance_m = np.hypot(*centre_m)
        off_rad = np.abs((np.arctan2(*centre_m) - middle_rad + math.pi) % (2 * math.pi) - math.pi)
        spans_rad = np.where(
            distance_m > reach_m, np.arcsin(reach_m / np.maximum(distance_m, reach_m)), math.pi
        )
        return np.flatnonzero((distance_m - reach_m <= radius_m) & (off_rad <= half_rad + spans_rad))

    def outline(self, radials: range, count: int, radius_m: float) -> tuple[IntArray, IntArray]:
        """Return the corner rows and columns of small blocks that contain all cells of the `wedge`."""
        # Add one radial on each side, in case another machine rounds differently.
        blocks = self._blocks_near(range(radials.start - 1, radials.stop + 1), count, radius_m)
        row, col = (self._stride * each for each in np.divmod(blocks, self._across))
        last_row = np.minimum(row + self._stride, self._height) - 1
        last_col = np.minimum(col + self._stride, self._width) - 1
        return np.concatenate([row, row, last_row, last_row]), np.concatenate([col, last_col, col, last_col])

    def wedge(self, radials: range, count: int, radius_m: float) -> Wedge:
        """Return the cells of some of the `count` radials. Each cell in the radius is in just one wedge."""
        turn_rad = 2 * math.pi / count
        blocks = self._blocks_near(radials, count, radius_m)
        east_m, north_m = self._in_blocks_m(blocks).reshape(2, -1)
        distance_m, azimuth_rad = np.sqrt(east_m * east_m + north_m * north_m), np.arctan2(east_m, north_m)
        radial = np.rint(azimuth_rad / turn_rad).astype(np.int32)
        radial += np.int32(count) * (radial < 0)
        row, col = (
            self._stride * each[:, None] + np.arange(self._stride) for each in np.divmod(blocks, self._across)
        )
        on_grid = (row < self._height)[:, :, None] & (col < self._width)[:, None]
        own = np.flatnonzero(
            on_grid.ravel() & (distance_m <= radius_m) & (radial >= radials.start) & (radial < radials.stop)
        )
        # Sort by radial, so that neighbours in the list read the same ground. NumPy sorts 16-bit integers in
        # linear time.
        own = own[
            np.argsort((radial[own] - radials.start).astype(np.min_scalar_type(len(radials))), kind="stable")
        ]
        cells = (row * self._width)[:, :, None] + col[:, None]
        return Wedge(radials, cells.take(own), radial[own], distance_m[own], azimuth_rad[own])
