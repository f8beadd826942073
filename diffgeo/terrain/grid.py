"""Sources that share one lattice, joined into one raster without seams."""

import math
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray, distinct, ratio, run_lengths, run_starts
from ..files.raster.interface import Window
from .blocks import BLOCK, BLOCK_BITS, SIDE, BlockCache
from .cell_window import Box, CellWindow, bilinear, compact
from .geodesic import cubic_span, unit_vectors
from .source import HeightSource

_ALIGNED_CELLS = 0.01
_ROUNDING_CELLS = 1e-6
_BLOCKS_AT_ONCE = 128
# The blocks of the previous call are kept up to this total, because the next call may need them again.
_SPARE_BLOCKS = 48
# Building a `CellWindow` saves time if it has at most this many cells per sample. The second limit is for
# converting it to 16-bit integers.
_WINDOW_CELLS_PER_SAMPLE, _COMPACT_CELLS_PER_SAMPLE = 8, 2
_CORNER_COL, _CORNER_ROW = np.array([[0], [1], [0], [1]]), np.array([[0], [0], [1], [1]])


class Grid:
    """Sources on one lattice. Where they overlap, the first source that has a height is used."""

    def __init__(self, first: HeightSource, cache: BlockCache) -> None:
        self.lattice, self.sources, self._cache = first.lattice, [first], cache
        self.is_sea, self._places = first.is_sea, [(0, 0)]
        self.cell_sides_m = self.lattice.cell_sides_m((first.width - 1) / 2, (first.height - 1) / 2)
        a, b, _, d, e, _ = self.lattice.transform
        self._lat_lon = self.lattice.frame.in_degrees and b == d == 0
        turn_cols = 360 / abs(a) if self._lat_lon else 0.5
        self._turn_cols = round(turn_cols) if abs(turn_cols - round(turn_cols)) < _ALIGNED_CELLS else 0
        self._cell_deg = abs(a), abs(e)

    def adopt(self, source: HeightSource) -> bool:
        """Add a source if its cells are aligned with this lattice, and return whether it was added."""
        ours, theirs = self.lattice, source.lattice
        if source.is_sea != self.is_sea or not _same_cells(ours.transform, theirs.transform):
            return False
        if ours.frame is not theirs.frame and not ours.frame.crs.equals(
            theirs.frame.crs, ignore_axis_order=True
        ):
            return False
        cols, rows = np.array([0, source.width, 0]), np.array([0, 0, source.height])
        x, y = theirs.transform.apply(cols, rows)
        if ours.frame.in_degrees:
            x = x - 360 * round((theirs.centre_x - ours.centre_x) / 360)
        col, row = ours.transform.inverse().apply(x, y)
        place = round(float(col[0])), round(float(row[0]))
        if max(np.abs(col - cols - place[0]).max(), np.abs(row - rows - place[1]).max()) > _ALIGNED_CELLS:
            return False
        self.sources.append(source)
        self._places.append(place)
        return True

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """The warnings about this grid. If several tiles have warnings, those of the first tile are used."""
        return next((source.notes for source in self.sources if source.notes), ())

    @cached_property
    def may_include_sea_bed(self) -> bool:
        return any(source.may_include_sea_bed for source in self.sources)

    @cached_property
    def includes_canopy(self) -> bool:
        return any(source.includes_canopy for source in self.sources)

    @cached_property
    def _tiles(self) -> tuple[list[HeightSource], IntArray]:
        """The sources and their boxes of cells. A source where the longitude wraps is listed twice."""
        middle_col = float(self.lattice.from_xy(self.lattice.centre_x, self.lattice.transform.f)[0])
        sources, boxes = [], []
        for source, (col, row) in zip(self.sources, self._places, strict=True):
            for shift in dict.fromkeys((0, -self._turn_cols, self._turn_cols)):
                if (
                    not shift
                    or abs(col + shift + source.width / 2 - middle_col) < (abs(shift) + source.width) / 2 + 2
                ):
                    sources.append(source)
                    boxes.append((col + shift, row, col + shift + source.width, row + source.height))
        return sources, np.array(boxes)

    @cached_property
    def box(self) -> tuple[int, int, int, int]:
        """The left, top, right and bottom of all sources, in cells. The last two are exclusive."""
        boxes = self._tiles[1]
        return int(boxes[:, 0].min()), int(boxes[:, 1].min()), int(boxes[:, 2].max()), int(boxes[:, 3].max())

    def outline(self) -> tuple[FloatArray, FloatArray]:
        """Return longitudes and latitudes of a mesh of points over the grid, including its edges."""
        left, top, right, bottom = self.box
        return self.lattice.to_wgs84(
            *np.meshgrid(np.linspace(left, right, 9) - 0.5, np.linspace(top, bottom, 9) - 0.5)
        )

    @cached_property
    def cap(self) -> tuple[FloatArray, float]:
        """A circle on the globe around the grid: its centre as a unit vector, its radius in radians."""
        points = unit_vectors(*self.outline())
        radius_rad = 1.2 * float(np.arccos(np.clip(points @ points[4, 4], -1, 1)).max()) + 1e-4
        return (points[4, 4], radius_rad) if radius_rad < 1.5 else (np.array([0.0, 0.0, 1.0]), 4.0)

    def cell_m(self, lat: FloatArray) -> FloatArray:
        """Return the shorter side of a cell on the ground."""
        if not self._lat_lon:
            return np.full(lat.shape, self.cell_sides_m.min())
        # Near a pole the cell width approaches zero, but the terrain has no more detail.
        width_deg = self._cell_deg[0] * np.maximum(np.cos(np.radians(lat)), 0.1)
        return np.asarray(111_195 * np.minimum(width_deg, self._cell_deg[1]))

    def _boxes_near(self, col: FloatArray, row: FloatArray) -> Iterator[FloatArray]:
        """Yield the outer edges of each source that overlaps the bounding box of the points."""
        edges = self._tiles[1] - 0.5 + np.array([-1, -1, 1, 1]) * _ROUNDING_CELLS
        if np.isfinite(col).any():
            near = (edges[:, 0] <= np.nanmax(col)) & (edges[:, 2] >= np.nanmin(col))
            yield from edges[near & (edges[:, 1] <= np.nanmax(row)) & (edges[:, 3] >= np.nanmin(row))]

    def covers(self, col: FloatArray, row: FloatArray) -> BoolArray:
        """Return whether each point is inside a source, even if it is in a void."""
        inside = np.zeros(col.shape, dtype=bool)
        for left, top, right, bottom in self._boxes_near(col, row):
            inside |= (col >= left) & (col <= right) & (row >= top) & (row <= bottom)
        return inside

    def unit_hint(self, col: float, row: float) -> str:
        """Return the source's hint about a wrong height unit at a point, or an empty string."""
        sources, boxes = self._tiles
        cell = np.rint([col, row])
        for index in np.flatnonzero(((boxes[:, :2] <= cell) & (cell < boxes[:, 2:])).all(axis=1)):
            if hint := sources[index].unit_hint(*map(int, cell - boxes[index, :2])):
                return hint
        return ""

    def crosses(self, col: FloatArray, row: FloatArray) -> BoolArray:
        """Return whether the line through each row of points crosses a source."""
        crossed = self.covers(col[:, 0], row[:, 0])
        if crossed.all():
            return crossed
        spans = [reduce.reduce(values, axis=1) for reduce in (np.fmin, np.fmax) for values in (col, row)]
        for left, top, right, bottom in self._boxes_near(col, row):
            near = (
                ~crossed & (spans[0] <= right) & (spans[2] >= left) & (spans[1] <= bottom) & (spans[3] >= top)
            )
            enter, leave = np.asarray(0.0), np.asarray(1.0)
            for values, low, high in ((col[near], left, right), (row[near], top, bottom)):
                moves = np.diff(values) + 1e-12
                at_low, at_high = (low - values[:, :-1]) / moves, (high - values[:, :-1]) / moves
                enter = np.maximum(enter, np.minimum(at_low, at_high))
                leave = np.minimum(leave, np.maximum(at_low, at_high))
            crossed[near] = (enter <= leave).any(axis=1)
        return crossed

    def _build_block(self, left: int, top: int) -> FloatArray:
        block = np.full((SIDE, SIDE), np.nan, dtype=np.float32)
        sources, boxes = self._tiles
        parts = np.clip(boxes - (left, top, left, top), 0, SIDE)
        for index in np.flatnonzero((parts[:, 0] < parts[:, 2]) & (parts[:, 1] < parts[:, 3])):
            col0, row0, col1, row1 = parts[index].tolist()
            part = block[row0:row1, col0:col1]
            missing = np.isnan(part)
            if missing.any():
                col, row = left + col0 - int(boxes[index, 0]), top + row0 - int(boxes[index, 1])
                np.copyto(
                    part, sources[index].read(Window(col, row, col1 - col0, row1 - row0)), where=missing
                )
        return block

    def _block(self, left: int, top: int) -> FloatArray:
        return self._cache.get((self, left, top), partial(self._build_block, left, top))

    def cell_window(self, col_cubics: FloatArray, row_cubics: FloatArray, samples: int) -> CellWindow | None:
        """Return a window of cells that contains these paths, or None if it would not save time."""
        (left, right), (top, bottom) = cubic_span(col_cubics), cubic_span(row_cubics)
        firsts = (BLOCK * math.floor((each - 1) / BLOCK) for each in (left, top))
        box = Box(*firsts, *(BLOCK * math.ceil((each + 2) / BLOCK) for each in (right, bottom)))
        most_cells = min(_WINDOW_CELLS_PER_SAMPLE * samples, _BLOCKS_AT_ONCE * BLOCK**2)
        owner, last = self._cache.recent_window
        if owner is self and last:
            if (both := box.joined(last.box)) == last.box:
                return last
            box = both if both.size <= min(most_cells, _SPARE_BLOCKS * BLOCK**2) else box
        if box.size > most_cells:
            return None
        cols, rows = range(box.left, box.right, BLOCK), range(box.top, box.bottom, BLOCK)
        cells = np.block([[self._block(col, row)[:BLOCK, :BLOCK] for col in cols] for row in rows])
        if box.size <= _COMPACT_CELLS_PER_SAMPLE * samples:
            cells = compact(cells)
        window = CellWindow(box, cells.ravel(), isinstance(self, ClassGrid))
        self._cache.recent_window = self, window
        return window

    def _stack(self, keys: IntArray) -> tuple[IntArray, FloatArray]:
        """Return sorted block keys and the concatenated blocks. There may be more blocks than requested."""
        owner, held, cells = self._cache.recent
        wanted = distinct(np.concatenate([held, keys])) if owner is self else keys
        if owner is self and len(wanted) == len(held):
            return held, cells
        held = wanted if len(wanted) <= _SPARE_BLOCKS else keys
        blocks = []
        for key in held.tolist():
            block_row, block_col = divmod(key + (1 << 23), 1 << 24)
            blocks.append(self._block((block_col - (1 << 23)) * BLOCK, block_row * BLOCK).ravel())
        cells = np.concatenate(blocks)
        if len(held) <= _SPARE_BLOCKS:
            self._cache.recent = self, held, cells
        return held, cells

    def _corners(self, col: IntArray, row: IntArray, count: int = 4) -> list[FloatArray]:
        """Return the heights of each cell and of its right, lower and lower right neighbours."""
        keys = row >> BLOCK_BITS
        keys <<= 24
        keys += col >> BLOCK_BITS
        # The points follow paths, so the block rarely changes.
        starts = run_starts(keys)
        needed = distinct(keys[starts])
        if len(needed) > _BLOCKS_AT_ONCE:
            corners = [np.empty(len(col), np.float32) for _ in range(count)]
            for half in (keys < needed[len(needed) // 2], keys >= needed[len(needed) // 2]):
                for whole, part in zip(corners, self._corners(col[half], row[half], count), strict=True):
                    whole[half] = part
            return corners
        held, cells = self._stack(needed)
        first_cell = (row[starts] & -BLOCK) * SIDE + (col[starts] & -BLOCK)
        index = np.repeat(
            np.searchsorted(held, keys[starts]) * SIDE**2 - first_cell, run_lengths(starts, len(col))
        )
        index += col
        index += np.multiply(row, SIDE, out=keys)
        return [cells[offset:].take(index) for offset in (0, 1, SIDE, SIDE + 1)[:count]]

    def _split(self, values: FloatArray, low: int, high: int) -> tuple[IntArray, FloatArray]:
        """Return whole and fractional parts. Values far outside the range are moved to just outside it."""
        values = values.ravel()
        if not (values.min() >= low - 2 and values.max() <= high + 1):
            values = np.fmin(np.fmax(values, low - 2), high + 1)
        whole = np.floor(values)
        index = whole.astype(np.int64)
        return index, np.subtract(values, whole, out=whole)

    def heights_at(self, col: FloatArray, row: FloatArray) -> FloatArray:
        """Return interpolated heights, with NaN unless all four cells around a point have a height."""
        if not col.size:
            return np.empty(col.shape)
        left, top, right, bottom = self.box
        (cols, across), (rows, down) = self._split(col, left, right), self._split(row, top, bottom)
        return bilinear(self._corners(cols, rows), across, down).reshape(col.shape)

    def touches_ground(self, col: FloatArray, row: FloatArray, asked: BoolArray) -> BoolArray:
        """Return which of the `asked` points have a height in any of the four cells around them."""
        left, top, right, bottom = self.box
        near: BoolArray = asked & (col > left - 1) & (col < right) & (row > top - 1) & (row < bottom)
        if near.any():
            corners = self._corners(
                np.floor(col[near]).astype(np.int64), np.floor(row[near]).astype(np.int64)
            )
            near[near.copy()] = ~np.isnan(np.fmax.reduce(corners))
        return near

    def around(self, col: FloatArray, row: FloatArray) -> "Neighbourhood":
        """Return the four cells around each point."""
        left, top, right, bottom = self.box
        (cols, across), (rows, down) = self._split(col, left, right), self._split(row, top, bottom)
        return Neighbourhood(
            np.array(self._corners(cols, rows), dtype=float),
            cols + _CORNER_COL,
            rows + _CORNER_ROW,
            np.abs(across - _CORNER_COL),
            np.abs(down - _CORNER_ROW),
        )


class ClassGrid(Grid):
    """A grid of land cover. Each point has the height of its cell, since classes cannot be interpolated."""

    def _split(self, values: FloatArray, low: int, high: int) -> tuple[IntArray, FloatArray]:
        return super()._split(np.floor(values + 0.5), low, high)

    def heights_at(self, col: FloatArray, row: FloatArray) -> FloatArray:
        if not col.size:
            return np.empty(col.shape)
        left, top, right, bottom = self.box
        cells = self._split(col, left, right)[0], self._split(row, top, bottom)[0]
        return self._corners(*cells, count=1)[0].reshape(col.shape)

    def touches_ground(self, col: FloatArray, row: FloatArray, asked: BoolArray) -> BoolArray:
        return np.zeros(asked.shape, bool)


class Neighbourhood:
    """The four cells around each point, with one row per corner. Some cells may have no height."""

    def __init__(
        self, heights_m: FloatArray, col: IntArray, row: IntArray, off_col: FloatArray, off_row: FloatArray
    ) -> None:
        self.heights_m, self.col, self.row = heights_m, col, row
        self._weights = (1 - off_col) * (1 - off_row)
        own_cell = np.maximum(off_col, off_row) <= 0.5 + _ROUNDING_CELLS
        self.on_known_cell: BoolArray = np.asarray((own_cell & ~np.isnan(heights_m)).any(axis=0))

    def blend(self) -> FloatArray:
        """Interpolate bilinearly from the cells that have a height. A point in a void cell gets NaN."""
        weights = np.where(np.isnan(self.heights_m) | ~self.on_known_cell, 0, self._weights)
        return ratio((np.nan_to_num(self.heights_m) * weights).sum(axis=0), weights.sum(axis=0), np.nan)


def _same_cells(ours: tuple[float, ...], theirs: tuple[float, ...]) -> bool:
    tolerance = 1e-4 * (abs(ours[0]) + abs(ours[1]))
    return all(abs(ours[index] - theirs[index]) <= tolerance for index in (0, 1, 3, 4))
