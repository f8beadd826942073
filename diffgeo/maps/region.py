"""A map's tasks, run on cores or a cluster; and resuming from where a run stopped."""

import hashlib
import tempfile
import time
from collections import ChainMap, Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..files.drafts import draft_folder
from ..files.raster.tiles import Key, level_shapes, parent_of
from ..files.tile_store import TileKey, TileStore
from ..inputs.antennas.antenna import Pattern
from ..inputs.transmitters import Transmitter
from ..parallel import Task, core_count, tasks_on_cluster, tasks_on_cores
from ..progress import Progress, quiet
from ..terrain.dem import Dem
from ..terrain.fingerprints import stamps_of
from .bands import Bands
from .cells import Manner, Tally
from .derived import Recipe
from .layout import MapGrid
from .pieces import Piece, pieces_of
from .steps import Merge, MergeOutput, Overview, RadialSweep, run_step, squares_left, tasks_of
from .stored_tiles import UNFINISHED, Entries

# The work is saved this often; in a long job, after each such fraction of the time that it has run.
_SAVE_EVERY_S, _SAVE_EVERY_FRACTION = 1.5, 0.02
# A map that takes one core less than this is small enough to stay in memory, uncompressed.
_SMALL_MAP_S = 2.0


class Running(NamedTuple):
    """Where the work is done, who hears of it, and the file in which it is saved on the way."""

    progress: Progress
    workers: int | None = None
    client: Any = None
    resume: Path | None = None


class Region(NamedTuple):
    """`tallies` has one for each channel of a mast, under its sectors' numbers. `resumed` is a fraction."""

    bands: Bands
    tallies: dict[tuple[int, ...], Tally]
    resumed: float


def _name_of_job(pieces: Sequence[Piece], grid: MapGrid, dem: Dem, manner: Manner) -> str:
    """It differs whenever the work would."""
    place = grid.lattice.transform, grid.lattice.frame.crs.to_wkt(), grid.shape
    name = hashlib.sha256(repr((place, dem.fingerprint(), manner)).encode())
    rasters = set()
    for piece in pieces:
        name.update(repr((piece.radials, piece.plan)).encode())
        for number, tx in ChainMap(*piece.channels).items() if piece.radials.start == 0 else ():
            name.update(repr((number, tx.described(), tx.params.radios and tx.params.radios.radios)).encode())
            rasters |= set(tx.params.rasters.values())
            if tx.antenna and isinstance(pattern := tx.antenna.pattern, Pattern):
                name.update(np.concatenate([pattern.horizontal, pattern.vertical]).tobytes())
    name.update(
        repr([stamps_of(each) for each in sorted(rasters) if Path(each).expanduser().is_file()]).encode()
    )
    return name.hexdigest()


class _Gathering:
    """What the tasks have given so far, in this run and in an earlier one."""

    def __init__(self, store: TileStore, pieces: Sequence[Piece]) -> None:
        self._store, self._pieces = store, pieces
        # The pieces before `_tallied` are in the tallies, though some may have to be swept again.
        tallied, tallies, merged = store.state or (0, [], [])
        self._tallied = int(tallied)
        self.tallies = {
            tuple(mast): Tally(**own | {"counts": Counter(own["counts"])}) for mast, own in tallies
        }
        self.merged: dict[Key, int] = {(row, col): count for row, col, count in merged}
        # By kind and square, those that later tasks start from.
        self._entries: dict[tuple[int, Key], list[TileKey]] = defaultdict(list)
        for entry in store.sizes_bytes:
            self._entries[entry.kind, parent_of(entry.key) if entry.kind < 1 else entry.key].append(entry)
        self._left_when_saved = self._pieces_left()
        self._started_s = self._saved_s = time.monotonic()

    def _pieces_left(self) -> int:
        return sum(bool(squares_left(*each, self.merged)) for each in enumerate(self._pieces))

    def saved(self, kind: int, square: Key) -> Entries:
        return {entry: self._store.read(entry) for entry in self._entries[kind, square]}

    def add_tallies(self, sweep: RadialSweep, tallies: list[Tally]) -> None:
        if sweep.number >= self._tallied:
            for sectors, tally in zip(sweep.piece.channels, tallies, strict=True):
                self.tallies[tuple(sectors)] = self.tallies.get(tuple(sectors), Tally()) + tally
            self._tallied = sweep.number + 1

    def add_square(self, merge: Merge, entries: Mapping[TileKey, bytes]) -> None:
        self._store.discard(self._entries[UNFINISHED, merge.square])
        self._store.add(entries)
        self._entries[UNFINISHED, merge.square] = [each for each in entries if each.kind == UNFINISHED]
        self.merged[merge.square] = merge.pieces

    def save_if_due(self) -> None:
        """Only if a later run would then have less to do."""
        now_s = time.monotonic()
        if now_s - self._saved_s < max(_SAVE_EVERY_S, _SAVE_EVERY_FRACTION * (now_s - self._started_s)):
            return
        if (left := self._pieces_left()) < self._left_when_saved:
            tallies = [(mast, vars(each)) for mast, each in self.tallies.items()]
            self._store.save((self._tallied, tallies, [(*key, count) for key, count in self.merged.items()]))
            self._left_when_saved, self._saved_s = left, time.monotonic()


@contextmanager
def _results_of(
    work: Any, tasks: Sequence[Task], cost_s: float, running: Running, is_small: bool
) -> Iterator[Iterator[Any]]:
    with ExitStack() as stack:
        if running.client:
            results = tasks_on_cluster(work, tasks, quiet, running.client)
        else:
            folder = None
            # Without a folder, the cells wait in memory.
            with suppress(OSError):
                if not is_small:
                    folder = stack.enter_context(draft_folder(Path(tempfile.gettempdir())))
                    folder.chmod(0o700)
            results = tasks_on_cores(work, tasks, quiet, running.workers, cost_s, folder)
        yield stack.enter_context(closing(results))


def map_region(
    transmitters: Mapping[int, Transmitter],
    recipes: Mapping[str, Recipe],
    grid: MapGrid,
    dem: Dem,
    manner: Manner,
    running: Running,
) -> Region:
    """The bands that `recipes` name. The transmitters are by their numbers, and all stand on the terrain."""
    progress, workers, client, resume = running
    cores = 1 if client else workers or core_count()
    pieces = pieces_of(transmitters, grid, dem, manner.step_m, 1 if cores == 1 else 2 * cores)
    # A map with a file to resume from is going to be written, so it has to be compressed anyway.
    is_small = not (resume or client) and sum(each.cost_s for each in pieces) < _SMALL_MAP_S
    store = TileStore(resume, _name_of_job(pieces, grid, dem, manner) if resume else "")
    try:
        gathered = _Gathering(store, pieces)
        output = MergeOutput(recipes, not is_small, store.can_resume)
        tasks = tasks_of(pieces, gathered.merged, gathered.saved, output, len(level_shapes(grid.shape)))
        left = [each.item.piece for each in tasks if isinstance(each.item, RadialSweep)]
        resumed = done = len(pieces) - len(left)
        work = partial(run_step, grid=grid, dem=dem, manner=manner)
        with _results_of(work, tasks, sum(each.cost_s for each in left), running, is_small) as results:
            for step, _, _ in tasks:
                progress(done / len(pieces))
                if isinstance(step, RadialSweep):
                    gathered.add_tallies(step, next(results))
                    done += 1
                elif isinstance(step, Overview):
                    store.add(next(results))
                else:
                    gathered.add_square(step, next(results))
                    if store.can_resume and done < len(pieces):
                        gathered.save_if_due()
        progress(1.0)
    except BaseException:
        # Or its lock would last as long as the traceback, and keep the next try out.
        store.close()
        raise
    return Region(Bands(grid.shape, store, dict.fromkeys(recipes)), gathered.tallies, resumed / len(pieces))
