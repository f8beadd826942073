"""Pieces of work. A piece has some radials of one site, and a core or a worker computes one at a time."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ..arrays import IntArray
from ..files.raster.interface import TILE, Window
from ..files.raster.tiles import Key
from ..inputs.transmitters import Transmitter
from ..propagation.methods import HORIZON_METHODS
from ..terrain.dem import Dem
from .best_server import Planes
from .cells import Cells, Manner, Tally
from .fan_plan import FanPlan, split
from .layout import MapGrid
from .link_fill import fill_by_links
from .offsets import Offsets
from .radial_fill import RadialFill
from .site_warnings import site_warnings

# A piece is short enough for progress and cancelling, and much longer than its start-up time.
_PIECE_S = 0.6
# Sites are processed in strips of this many tiles, so that few tiles are unfinished at a time.
_STRIP_TILES = 2
_SQUARE_CELLS = 2 * TILE


class Piece(NamedTuple):
    """Some radials of one site.

    Each item of `channels` has the site's transmitters that share their losses, by number. `squares` has the
    squares of tiles that can contain the piece's cells.
    """

    channels: list[dict[int, Transmitter]]
    window: Window
    plan: FanPlan
    radials: range
    cost_s: float
    squares: list[Key]


class PieceResult(NamedTuple):
    """A piece's result for one channel. For each tile, it has the cells' indexes and their values."""

    tiles: dict[Key, tuple[IntArray, Planes]]
    tally: Tally


def pieces_of(
    transmitters: Mapping[int, Transmitter], grid: MapGrid, dem: Dem, step_m: float | None, at_least: int
) -> list[Piece]:
    """Return the pieces site by site, in an order that stays in one part of the map at a time."""
    sites: dict[Hashable, dict[Hashable, dict[int, Transmitter]]] = defaultdict(dict)
    for number, tx in transmitters.items():
        sites[tx.terrain_key].setdefault(tx.path_key, {})[number] = tx
    pieces = []
    for site_group in sites.values():
        channels = list(site_group.values())
        tx = next(iter(channels[0].values()))
        dem.fetch_around(tx.site, tx.radius_m)
        window = grid.window_around(tx.site, tx.radius_m)
        plan = FanPlan.of(tx, grid.part(window), dem, step_m)
        cost_s = plan.cost_s(tx.params.method, len(channels))
        parts = split(range(plan.count), math.ceil(max(cost_s / _PIECE_S, at_least / len(sites))))
        squares = _squares_of(parts, plan, tx, grid, window)
        pieces += [
            Piece(channels, window, plan, radials, cost_s / len(parts), own)
            for radials, own in zip(parts, squares, strict=True)
        ]
    return sorted(pieces, key=lambda each: (each.window.row // (_STRIP_TILES * TILE), each.window.col))


def _squares_of(
    parts: list[range], plan: FanPlan, tx: Transmitter, grid: MapGrid, window: Window
) -> list[list[Key]]:
    """Return the squares that each part of a site's radials can reach."""
    if len(parts) == 1:
        spans = (range(each.start // _SQUARE_CELLS, -(-each.stop // _SQUARE_CELLS)) for each in window.slices)
        return [[(row, col) for row, col in product(*spans)]]
    part = grid.part(window)
    offsets, found = Offsets(part.lattice, part.shape, tx.site), []
    for radials in parts:
        row, col = offsets.outline(radials, plan.count, tx.radius_m)
        flat = (row + window.row) // _SQUARE_CELLS * grid.width + (col + window.col) // _SQUARE_CELLS
        found.append([divmod(each, grid.width) for each in sorted(set(flat.tolist()))])
    return found


def fill_piece(piece: Piece, grid: MapGrid, dem: Dem, manner: Manner) -> list[Cells]:
    """Compute, for each channel, the cells whose nearest radial belongs to the piece."""
    part = grid.part(piece.window)
    channels = [Cells(part, sectors, manner) for sectors in piece.channels]
    tx, radials = channels[0].tx, RadialFill(channels, dem, piece.plan, manner.step_m)
    dem.fetch_around(tx.site, tx.radius_m)
    offsets, apart, count = Offsets(part.lattice, part.shape, tx.site), [], 0
    for some in piece.plan.wedges(piece.radials):
        wedge = offsets.wedge(some, piece.plan.count, tx.radius_m)
        count += len(wedge.cells)
        apart.append(
            radials.fill(wedge) if tx.params.method in HORIZON_METHODS else [wedge.cells] * len(channels)
        )
    for cells, *own in zip(channels, *apart, strict=True):
        fill_by_links(cells, np.concatenate(own), dem, manner.step_m)
        cells.tally.cells = count
    return channels


def compute_piece(piece: Piece, grid: MapGrid, dem: Dem, manner: Manner) -> list[PieceResult]:
    """Return the cells of `fill_piece` by tile. A site's first piece also has the site's warnings."""
    channels = fill_piece(piece, grid, dem, manner)
    for cells, sectors in zip(channels, piece.channels, strict=True):
        if piece.radials.start == 0:
            cells.tally.notes = site_warnings(list(sectors.values()), dem)
    return [PieceResult(_by_tile(each.found, piece.window), each.tally) for each in channels]


def _by_tile(found: list[tuple[IntArray, Planes]], window: Window) -> dict[Key, tuple[IntArray, Planes]]:
    if not found:
        return {}
    row, col = np.divmod(np.concatenate([cells for cells, _ in found]).astype(np.int32), window.width)
    row += window.row % TILE
    col += window.col % TILE
    across = window.width // TILE + 2
    tile = row // TILE * across + col // TILE
    order = np.argsort(tile.astype(np.min_scalar_type(tile.max(initial=0))), kind="stable")
    places = ((row & (TILE - 1)) * TILE + (col & (TILE - 1))).astype(np.uint16)[order]
    planes = {name: np.concatenate([each[name] for _, each in found])[order] for name in found[0][1]}
    first_row, first_col = window.row // TILE, window.col // TILE
    return {
        (first_row + index // across, first_col + index % across): (
            places[start:end],
            {name: values[start:end] for name, values in planes.items()},
        )
        for index, (start, end) in enumerate(pairwise([0, *np.cumsum(np.bincount(tile)).tolist()]))
        if start < end
    }
