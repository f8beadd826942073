"""A large layer in little memory: no Python object is kept for each of its cells and lines."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

import geopandas
import numpy as np
import shapely
from pandas.api.extensions import ExtensionArray, ExtensionDtype
from pandas.api.types import infer_dtype

from ...arrays import BoolArray, FloatArray
from ..packed_cells import PACKED_TEXT, PackedCells, numbers_in

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

# A line of two vertices as WKB: little-endian, of type 2, and with 2 vertices.
_LINE_WKB = np.dtype([("start", "V9"), ("lon_lat", "<f8", 4)])
_LINE_START = bytes([1, 2, 0, 0, 0, 2, 0, 0, 0])


class _PackedDtype(ExtensionDtype):  # type: ignore[misc]
    name, type, na_value = PACKED_TEXT, str, None

    @classmethod
    def construct_array_type(cls) -> Any:
        return PackedColumn


class PackedColumn(ExtensionArray):  # type: ignore[misc]
    """Some rows of `PackedCells`, as a column of a data frame. It cannot be changed."""

    dtype = _PackedDtype()

    def __init__(self, cells: PackedCells, rows: range | None = None) -> None:
        self._cells, self._rows = cells, range(len(cells)) if rows is None else rows

    def _blocks(self) -> Iterator[list[str | None]]:
        return self._cells.blocks(self._rows.start, self._rows.stop)

    @cached_property
    def numbers(self) -> FloatArray:
        """The cells as floats. Raises ValueError if a cell is neither a number nor empty."""
        is_whole = len(self) == len(self._cells)
        return self._cells.numbers() if is_whole else numbers_in(self._blocks(), len(self))

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[str | None]:
        return chain.from_iterable(self._blocks())

    def __getitem__(self, index: Any) -> Any:
        """Return one cell, or a slice of consecutive rows."""
        rows = self._rows[index]
        if isinstance(rows, int):
            return next(self._cells.blocks(rows, rows + 1))[0]
        if rows.step != 1:
            raise IndexError("Unpack the layer before its rows are reordered.")
        return self if rows == self._rows else PackedColumn(self._cells, rows)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.fromiter(self, object, len(self)).astype(dtype or object, copy=False)

    def isna(self) -> Any:
        return np.fromiter((cell is None for cell in self), bool, len(self))

    def copy(self) -> "PackedColumn":
        return self

    def view(self, dtype: Any = None) -> "PackedColumn":
        return self


def is_packed(column: Any) -> bool:
    """Return whether a column of a data frame is packed text."""
    return isinstance(column.dtype, _PackedDtype)


def kind_of(column: Any) -> str:
    """Return pandas' name for the kind of values in a column, such as `string`, `bytes` or `date`."""
    return "string" if is_packed(column) else str(infer_dtype(column))


def lines_between(ends: FloatArray) -> Any:
    """Return a Shapely line for each row of tx_lat, tx_lon, rx_lat and rx_lon, or None for a row of NaN."""
    shapes, known = np.empty(len(ends), dtype=object), ~np.isnan(ends[:, 0])
    shapes[known] = shapely.linestrings(ends[known].reshape(-1, 2, 2)[..., ::-1])
    return shapes


@dataclass(frozen=True)
class PackedLayer:
    """A layer whose columns and geometry may be packed. It can also wrap an ordinary GeoDataFrame."""

    # Its columns may be packed.
    frame: "GeoDataFrame"
    # If given, the frame's geometry is empty, and `lines_between` makes the lines from these ends.
    ends: FloatArray | None = None
    # Columns that follow those of the frame. Each item of `added` has their values and null masks for the
    # next rows. A text column has None for null, and its mask does not have to mark those rows.
    added_names: Sequence[str] = ()
    added: Iterable[Mapping[str, tuple[Any, BoolArray]]] = ()

    def unpacked(self) -> "GeoDataFrame":
        """Return the layer as an ordinary GeoDataFrame, with its geometry."""
        packed = {name: object for name, cells in self.frame.items() if is_packed(cells)}
        frame = self.frame.astype(packed) if packed else self.frame.copy(deep=False)
        if self.ends is not None:
            frame[frame.active_geometry_name] = geopandas.array.from_shapely(
                lines_between(self.ends), frame.crs
            )
        return frame

    def wkb(self, rows: slice) -> Any:
        """Return the geometries of some rows as an array of WKB, with None where there is no geometry."""
        if self.ends is None:
            return shapely.to_wkb(self.frame.geometry.array[rows].to_numpy())
        ends = self.ends[rows]
        lines = np.empty(len(ends), _LINE_WKB)
        lines["start"], lines["lon_lat"] = _LINE_START, ends[:, [1, 0, 3, 2]]
        wkb = lines.view(f"V{_LINE_WKB.itemsize}").astype(object)
        wkb[np.isnan(ends[:, 0])] = None
        return wkb
