"""The interface of a raster back end. Back ends return raw values and do not interpret them as heights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ...arrays import BoolArray, FloatArray, Floats

# GDAL's own block cache would otherwise grow to 5 % of the machine's memory.
GDAL_CACHE_BYTES = 64 << 20
# Listing a folder of thousands of tiles at each opening is slow. GDAL still finds sidecar files.
OPEN_OPTIONS = {"GDAL_DISABLE_READDIR_ON_OPEN": "TRUE"}
# Every raster that diffgeo writes has this tag, whose value is the version of its layout.
FORMAT_TAG = "diffgeo_format"
ONE_CELL_OPTIONS = {"ENDIANNESS": "LITTLE", "BIGTIFF": "NO", "INTERLEAVE": "BAND"}
# The width and height of a map's tiles in cells, in memory and in its file.
TILE = 256


# The outer ring and then the holes, each as points of x and y.
Polygon = list[list[tuple[float, float]]]


class Affine(NamedTuple):
    """x = a·col + b·row + c and y = d·col + e·row + f, from the outer corner of the first cell."""

    a: float
    b: float
    c: float
    d: float
    e: float
    f: float

    def apply(self, col: Floats, row: Floats) -> tuple[FloatArray, FloatArray]:
        return np.asarray(self.a * col + self.b * row + self.c), np.asarray(
            self.d * col + self.e * row + self.f
        )

    def inverse(self) -> "Affine":
        a, b, c, d, e, f = self
        det = a * e - b * d
        return Affine(e / det, -b / det, (b * f - e * c) / det, -d / det, a / det, (d * c - a * f) / det)

    def shifted(self, col: float, row: float) -> "Affine":
        """Return the transform of the same grid, with its origin moved to this column and row."""
        x, y = self.apply(col, row)
        return self._replace(c=float(x), f=float(y))


class Window(NamedTuple):
    """A rectangle of cells."""

    col: int
    row: int
    width: int
    height: int

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.row, self.row + self.height), slice(self.col, self.col + self.width)

    def widened(self, cells: int, width: int, height: int) -> "Window":
        """Return the window enlarged by `cells` on each side, and clipped to a raster of this size."""
        col, row = max(self.col - cells, 0), max(self.row - cells, 0)
        right, bottom = min(self.col + self.width + cells, width), min(self.row + self.height + cells, height)
        return Window(col, row, right - col, bottom - row)

    def within(self, outer: "Window") -> "Window":
        """Return the same window, relative to the corner of an outer window."""
        return self._replace(col=self.col - outer.col, row=self.row - outer.row)


@dataclass(frozen=True)
class RasterInfo:
    """A raster's header, as the file states it."""

    driver: str
    width: int
    height: int
    transform: Affine
    crs_wkt: str
    subdatasets: tuple[str, ...] = ()
    band_count: int = 0
    dtype: str = ""
    is_picture: bool = False
    is_our_map: bool = False
    nodata: float | None = None
    scale: float = 1.0
    offset: float = 0.0
    unit: str = ""
    has_palette: bool = False


@dataclass(frozen=True)
class RasterHeader:
    """The header of a GeoTIFF with float32 bands and NaN for no-data."""

    names: Sequence[str]
    transform: Affine
    crs_wkt: str
    tags: Mapping[str, str]


class RasterReader(Protocol):
    """An open raster. Failures are raised as OSError."""

    info: RasterInfo

    def read(self, window: Window) -> tuple[NDArray[Any], NDArray[Any] | None]:
        """Return the first band's raw values, and the dataset's mask (0 for no-data) if it has one."""

    def close(self) -> None: ...


class Backend(Protocol):
    """A module that reads and writes rasters."""

    def open_raster(self, name: str) -> RasterReader: ...

    def one_cell(self, header: RasterHeader) -> bytes:
        """Return a little-endian GeoTIFF of a single cell, with a plane for each band."""

    def polygons(self, mask: BoolArray, transform: Affine) -> list[Polygon]: ...
