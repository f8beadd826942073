"""A large layer in little memory: no Python object is kept for each of its cells and lines."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import geopandas
import numpy as np
import shapely
from pandas.api.extensions import ExtensionArray, ExtensionDtype
from pandas.api.types import infer_dtype

from ...arrays import BoolArray, FloatArray
from ..packed_cells import PACKED_TEXT, PackedCells, numbers_in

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
        """Raises ValueError unless each cell is a number or is empty."""
        is_whole = len(self) == len(self._cells)
        return self._cells.numbers() if is_whole else numbers_in(self._blocks(), len(self))

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[str | None]:
        return chain.from_iterable(self._blocks())

    def __getitem__(self, index: Any) -> Any:
        """One cell, or a run of rows."""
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
    """Whether a column of a data frame is packed text."""
    return isinstance(column.dtype, _PackedDtype)


def kind_of(column: Any) -> str:
    """What a column holds, as pandas names it: such as `string`, `bytes` or `date`."""
    return "string" if is_packed(column) else str(infer_dtype(column))


def lines_between(ends: FloatArray) -> Any:
    """A Shapely line for each row of tx_lat, tx_lon, rx_lat and rx_lon; None for a row of NaN."""
    shapes, known = np.empty(len(ends), dtype=object), ~np.isnan(ends[:, 0])
    shapes[known] = shapely.linestrings(ends[known].reshape(-1, 2, 2)[..., ::-1])
    return shapes


@dataclass(frozen=True)
class PackedLayer:
    """A layer with all its rows. Any GeoDataFrame can be one as it is."""

    # Its columns may be packed.
    frame: Any
    # If given, the frame's geometry is empty, and the shapes are the `lines_between` these.
    ends: FloatArray | None = None
    # More columns, which follow the frame's. Each part has them for the next rows: an array of numbers
    # and where it is null; or one of text with None for null, whose mask need not say so.
    added_names: Sequence[str] = ()
    added: Iterable[Mapping[str, tuple[Any, BoolArray]]] = ()

    def unpacked(self) -> Any:
        """The frame as an ordinary one, with its shapes."""
        packed = {name: object for name, cells in self.frame.items() if is_packed(cells)}
        frame = self.frame.astype(packed) if packed else self.frame.copy(deep=False)
        if self.ends is not None:
            frame[frame.active_geometry_name] = geopandas.array.from_shapely(
                lines_between(self.ends), frame.crs
            )
        return frame

    def wkb(self, rows: slice) -> Any:
        """The shapes of some rows, as an array of bytes, with None for no shape."""
        if self.ends is None:
            return shapely.to_wkb(self.frame.geometry.array[rows].to_numpy())
        ends = self.ends[rows]
        lines = np.empty(len(ends), _LINE_WKB)
        lines["start"], lines["lon_lat"] = _LINE_START, ends[:, [1, 0, 3, 2]]
        wkb = lines.view(f"V{_LINE_WKB.itemsize}").astype(object)
        wkb[np.isnan(ends[:, 0])] = None
        return wkb
