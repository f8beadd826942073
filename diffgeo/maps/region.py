"""Running a map's tasks on cores or on a cluster, and resuming a stopped run."""

import hashlib
import tempfile
import time
from collections import ChainMap, Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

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

if TYPE_CHECKING:
    from distributed import Client

# The work is saved at this interval, or at this fraction of the elapsed time if that is longer.
_SAVE_EVERY_S, _SAVE_EVERY_FRACTION = 1.5, 0.02
# A map that takes less than this time on one core stays in memory, uncompressed.
_SMALL_MAP_S = 2.0
# The work is cut into pieces for at most this many cores, whatever the caller asks for.
_MAX_CORES = 256


class RunOptions(NamedTuple):
    """The progress callback, the cores or cluster to use, and the file in which the work is saved."""

    progress: Progress
    workers: int | None = None
    client: "Client | None" = None
    resume: Path | None = None


class Region(NamedTuple):
    """A computed map.

    `tallies` has one item for each channel of a site, by its sector numbers. `resumed` is the fraction of the
    work that an earlier run did.
    """

    bands: Bands
    tallies: dict[tuple[int, ...], Tally]
    resumed: float


def _job_hash(pieces: Sequence[Piece], grid: MapGrid, dem: Dem, manner: Manner) -> str:
    """Return a hash that changes whenever the work would change."""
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


class _TaskResults:
    """The results of the tasks so far, from this run and from an earlier one."""

    def __init__(self, store: TileStore, pieces: Sequence[Piece]) -> None:
        self._store, self._pieces = store, pieces
        # The pieces before `_tallied` are in the tallies, though some may have to be swept again.
        tallied, tallies, merged = store.state or (0, [], [])
        self._tallied = int(tallied)
        self.tallies = {
            tuple(site_group): Tally(**own | {"counts": Counter(own["counts"])})
            for site_group, own in tallies
        }
        self.merged: dict[Key, int] = {(row, col): count for row, col, count in merged}
        # The stored entries that later tasks start from, by kind and square.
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
        """Save the work if it is time to, and if a later run would then have less to do."""
        now_s = time.monotonic()
        if now_s - self._saved_s < max(_SAVE_EVERY_S, _SAVE_EVERY_FRACTION * (now_s - self._started_s)):
            return
        if (left := self._pieces_left()) < self._left_when_saved:
            tallies = [(site_group, vars(each)) for site_group, each in self.tallies.items()]
            self._store.save((self._tallied, tallies, [(*key, count) for key, count in self.merged.items()]))
            self._left_when_saved, self._saved_s = left, time.monotonic()


@contextmanager
def _results_of(
    work: Any, tasks: Sequence[Task], cost_s: float, run_options: RunOptions, is_small: bool
) -> Iterator[Iterator[Any]]:
    with ExitStack() as stack:
        if run_options.client:
            results = tasks_on_cluster(work, tasks, quiet, run_options.client)
        else:
            folder = None
            # Without a folder, the cells wait in memory.
            with suppress(OSError):
                if not is_small:
                    folder = stack.enter_context(draft_folder(Path(tempfile.gettempdir())))
                    folder.chmod(0o700)
            results = tasks_on_cores(work, tasks, quiet, run_options.workers, cost_s, folder)
        yield stack.enter_context(closing(results))


def map_region(
    transmitters: Mapping[int, Transmitter],
    recipes: Mapping[str, Recipe],
    grid: MapGrid,
    dem: Dem,
    manner: Manner,
    run_options: RunOptions,
) -> Region:
    """Compute the bands in `recipes`. The transmitters are keyed by number, and must be on the DEM."""
    progress, workers, client, resume = run_options
    cores = 1 if client else min(workers or core_count(), _MAX_CORES)
    pieces = pieces_of(transmitters, grid, dem, manner.step_m, 1 if cores == 1 else 2 * cores)
    # A map with a resume file is going to be written, so it must be compressed anyway.
    is_small = not (resume or client) and sum(each.cost_s for each in pieces) < _SMALL_MAP_S
    store = TileStore(resume, _job_hash(pieces, grid, dem, manner) if resume else "")
    try:
        gathered = _TaskResults(store, pieces)
        output = MergeOutput(recipes, not is_small, store.can_resume)
        tasks = tasks_of(pieces, gathered.merged, gathered.saved, output, len(level_shapes(grid.shape)))
        left = [each.item.piece for each in tasks if isinstance(each.item, RadialSweep)]
        resumed = done = len(pieces) - len(left)
        work = partial(run_step, grid=grid, dem=dem, manner=manner)
        with _results_of(work, tasks, sum(each.cost_s for each in left), run_options, is_small) as results:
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
        # Otherwise the lock would last as long as the traceback, and block the next attempt.
        store.close()
        raise
    return Region(Bands(grid.shape, store, dict.fromkeys(recipes)), gathered.tallies, resumed / len(pieces))
