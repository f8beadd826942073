"""The tasks of a map: sweep each piece, merge the cells in squares of 2 by 2 tiles, and make overviews.

The cells pass from worker to worker. The calling process receives only finished tiles, and occasionally the
planes of an unfinished square to save. A square has the key of its tile in the first overview.
"""

from collections import ChainMap, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays import IntArray
from ..files.raster.interface import TILE
from ..files.raster.tiles import Key, by_parent, parent_of
from ..parallel import Task
from ..terrain.dem import Dem
from .best_server import Planes, empty_plane, merge
from .cells import Manner, Tally
from .derived import Recipe
from .layout import MapGrid
from .pieces import Piece, compute_piece
from .stored_tiles import (
    UNFINISHED,
    Entries,
    finished_entries,
    overview_entries,
    plane_in,
    unfinished_entries,
)

# A square is merged, and can then be saved, when its waiting pieces reach this fraction of the map's work,
# within these time limits. This limits the work that a stopped run loses.
_MERGE_EVERY_FRACTION, _MERGE_EVERY_S, _MERGE_AT_LEAST_EVERY_S = 0.2, 1.0, 20.0
# A square is also merged when its part of the waiting pieces reaches this much work. This limits the memory
# use.
_MOST_WAITING_S = 2.0

# The cells of one square. Each item has a tile, cell indexes in that tile, and their values.
_Cells = list[tuple[Key, IntArray, Planes]]


class RadialSweep(NamedTuple):
    """A task that computes one piece and leaves its cells for each of `squares`. It returns tallies."""

    number: int
    piece: Piece
    squares: list[Key]


class MergeOutput(NamedTuple):
    """How the merged cells are output. `is_saved` is whether the work can be resumed."""

    recipes: Mapping[str, Recipe]
    is_compressed: bool
    is_saved: bool


class Merge(NamedTuple):
    """A task that merges the first `pieces` pieces into a square. It returns entries for the store.

    It starts from the planes that an earlier merge left, or otherwise from those that an earlier run `saved`.
    """

    square: Key
    pieces: int
    is_first: bool
    is_last: bool
    saved: Entries
    output: MergeOutput


class Overview(NamedTuple):
    """A task that makes an overview tile from the tiles below it. It returns entries for the store.

    Those tiles come from other tasks, or an earlier run `saved` them.
    """

    saved: Entries


def squares_left(number: int, piece: Piece, merged: Mapping[Key, int]) -> list[Key]:
    """Return the squares that still need the piece. `merged` has the number of pieces done by square."""
    return [square for square in piece.squares if merged.get(square, 0) <= number]


def tasks_of(
    pieces: Sequence[Piece],
    merged: Mapping[Key, int],
    saved: Callable[[int, Key], Entries],
    output: MergeOutput,
    levels: int,
) -> list[Task]:
    """Return the remaining tasks. Each square merges its pieces in order, so the sums are reproducible.

    `saved` returns a square's stored entries of one kind. `levels` is the number of levels in the GeoTIFF.
    """
    last = {square: number for number, piece in enumerate(pieces) for square in piece.squares}
    waiting: dict[Key, list[Any]] = defaultdict(list)
    waiting_s: dict[Key, float] = defaultdict(float)
    own_waiting_s: dict[Key, float] = defaultdict(float)
    total_s = sum(each.cost_s for each in pieces)
    every_s = min(max(_MERGE_EVERY_FRACTION * total_s, _MERGE_EVERY_S), _MERGE_AT_LEAST_EVERY_S)
    tasks, begun = [], set()
    for number, piece in enumerate(pieces):
        squares = squares_left(number, piece, merged)
        if squares:
            tasks.append(
                Task(RadialSweep(number, piece, squares), leaves=[(number, each) for each in squares])
            )
        for square in squares:
            waiting[square].append((number, square))
            waiting_s[square] += piece.cost_s
            own_waiting_s[square] += piece.cost_s / len(piece.squares)
            is_first, is_last = square not in begun, number == last[square]
            if is_last or waiting_s[square] >= every_s or own_waiting_s[square] >= _MOST_WAITING_S:
                start = saved(UNFINISHED, square) if is_first else {}
                name = ("tile", 1, square) if is_last else ("planes", number, square)
                step = Merge(square, number + 1, is_first, is_last, start, output)
                tasks.append(Task(step, takes=waiting[square], leaves=[name]))
                waiting[square], waiting_s[square], own_waiting_s[square] = [name], 0.0, 0.0
                begun.add(square)
    keys = list(last)
    for level in range(1, levels - 1) if output.is_compressed else ():
        children = by_parent(keys)
        for key, below in children.items():
            earlier = [each for each in below if level == 1 and each not in begun]
            start = {entry: data for each in earlier for entry, data in saved(1, each).items()}
            takes = [("tile", level, each) for each in below if each not in earlier]
            tasks.append(Task(Overview(start), takes, [("tile", level + 1, key)]))
        keys = list(children)
    return tasks


def run_step(
    step: RadialSweep | Merge | Overview, taken: Iterator[Any], *, grid: MapGrid, dem: Dem, manner: Manner
) -> tuple[Any, Sequence[Any]]:
    """Run one task, and return its result and the values that it leaves for later tasks."""
    if isinstance(step, RadialSweep):
        return _sweep(step, grid, dem, manner)
    if isinstance(step, Merge):
        return _merge(step, taken, manner.compete)
    entries = overview_entries(ChainMap(step.saved, *taken))
    return entries, [entries]


def _sweep(step: RadialSweep, grid: MapGrid, dem: Dem, manner: Manner) -> tuple[list[Tally], list[_Cells]]:
    results = compute_piece(step.piece, grid, dem, manner)
    cells: dict[Key, _Cells] = {square: [] for square in step.piece.squares}
    for result in results:
        for key, (places, planes) in result.tiles.items():
            cells[parent_of(key)].append((key, places, planes))
    return [each.tally for each in results], [cells[square] for square in step.squares]


def _merge(step: Merge, taken: Iterator[Any], compete: bool) -> tuple[Entries, list[Any]]:
    tiles: dict[Key, Planes] = defaultdict(dict)
    for entry, data in step.saved.items():
        tiles[entry.key][entry.name] = plane_in(data)
    if not step.is_first:
        tiles |= next(taken)
    for cells in taken:
        for key, places, own in cells:
            _add(tiles[key], own, places.astype(np.intp), compete)
    if not step.is_last:
        return unfinished_entries(tiles) if step.output.is_saved else {}, [dict(tiles)]
    entries = _finished(tiles, step.output)
    return entries, [{entry: data for entry, data in entries.items() if entry.kind == 1}]


def _add(planes: Planes, own: Planes, at: IntArray, compete: bool) -> None:
    planes |= {name: empty_plane(name, like, TILE**2) for name, like in own.items() if name not in planes}
    if compete:
        merge(planes, own, at)
    else:
        for name, values in own.items():
            planes[name][at] = values


def _finished(tiles: Mapping[Key, Planes], output: MergeOutput) -> Entries:
    bands = {
        key: np.array([recipe(planes) for recipe in output.recipes.values()], np.float32).reshape(
            -1, TILE, TILE
        )
        for key, planes in tiles.items()
    }
    return finished_entries(bands, list(output.recipes), output.is_compressed)
