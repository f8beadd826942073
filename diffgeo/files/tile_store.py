"""Tiles of named planes: those in work in memory, and the rest in a file that a later run can go on from."""

import json
import sqlite3
import threading
import warnings
import weakref
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..errors import DiffgeoWarning, FileError
from ..version import __version__
from .raster.cog import Key
from .raster.interface import TILE

# Each is flat, of TILE² floats.
Planes = dict[str, FloatArray]

_HELD_BYTES = 48 << 20
_APPLICATION_ID = int.from_bytes(b"dfgo", "big")
# A job's name begins with the version that saved it, except in this one.
_UNNAMED_VERSION = "0.1.0"
_TABLES = f"""
PRAGMA page_size = 65536; PRAGMA locking_mode = EXCLUSIVE;
BEGIN EXCLUSIVE;
PRAGMA application_id = {_APPLICATION_ID};
CREATE TABLE IF NOT EXISTS planes (row, col, name, cells, PRIMARY KEY (row, col, name));
CREATE TABLE IF NOT EXISTS job (name, state);
COMMIT;
"""


class _File:
    """SQLite, since a commit is whole or not at all. Without a path it is a temporary file with no name."""

    def __init__(self, path: Path | None) -> None:
        self.path, self._is_spent = path, False
        self._db: sqlite3.Connection | None = None

    @contextmanager
    def opened(self) -> Iterator[sqlite3.Connection]:
        try:
            if self._db is None:
                self._check_ours()
                self._db = sqlite3.connect(self.path or "", timeout=0, check_same_thread=False)
                self._db.executescript(_TABLES)
            yield self._db
        except (sqlite3.Error, OSError) as error:
            where = f"'{self.path}'" if self.path else "the folder for temporary files"
            way_out = (
                "let the other run end" if "locked" in str(error) else "free some space, or delete that file"
            )
            raise FileError(f"The map's tiles cannot be kept in {where} ({error}): {way_out}.") from error

    def _check_ours(self) -> None:
        if self.path and self.path.exists():
            with self.path.open("rb") as file:
                head = file.read(72)
            if head and int.from_bytes(head[68:], "big") != _APPLICATION_ID:
                raise FileError(f"'{self.path}' is not an unfinished map of diffgeo's: move or rename it.")

    def remove(self) -> None:
        """What is open can still be read."""
        if self.path and self._db is not None and not self._is_spent:
            with self.opened() as db:
                db.executescript("DELETE FROM job; PRAGMA journal_mode = OFF;")
            self._is_spent = True
            self._unlink()

    def _unlink(self) -> None:
        # Windows refuses, until the file is closed.
        with suppress(OSError):
            if self.path and self._is_spent:
                Path(f"{self.path}-journal").unlink(missing_ok=True)
                self.path.unlink()
                self.path = None

    def close(self) -> None:
        if self._db is not None:
            self._db.close()
            self._unlink()


def _keep_work_of_another_version(path: Path) -> None:
    """Its cells may differ from this version's, so it is renamed and not continued."""
    with closing(_File(path)) as file, file.opened() as db:
        saved = db.execute("SELECT name FROM job").fetchone()
    if not saved or (version := saved[0].rpartition(" ")[0] or _UNNAMED_VERSION) == __version__:
        return
    kept = path.with_name(f"{path.name}-{version}")
    try:
        path.replace(kept)
    except OSError as error:
        raise FileError(
            f"'{path}' is an unfinished map of diffgeo {version}, and cannot be renamed ({error.strerror}): "
            "move it, or write the map to another file."
        ) from error
    warnings.warn(
        f"'{path}' is an unfinished map of diffgeo {version}, which {__version__} cannot continue, so the "
        f"map starts from the beginning. The file was renamed to '{kept.name}'. Delete it, or restore its "
        f"name to finish it with diffgeo {version}.",
        DiffgeoWarning,
        stacklevel=1,
    )


class TileStore:
    """With a `path`, what `save` kept is found again by a store for the same `job`, and `state` is its."""

    def __init__(self, path: Path | None = None, job: str = "") -> None:
        self.keys: set[Key] = set()
        self.state: Any = None
        if path and path.exists():
            _keep_work_of_another_version(path)
        self._file, self._job, self._lock = _File(path), f"{__version__} {job}", threading.RLock()
        self._held: OrderedDict[Key, Planes] = OrderedDict()
        self._changed: set[Key] = set()
        self.close = weakref.finalize(self, self._file.close)
        if path and path.exists():
            self._load()

    def _load(self) -> None:
        with self._file.opened() as db:
            if saved := db.execute("SELECT state FROM job WHERE name = ?", (self._job,)).fetchone():
                self.state, self.keys = json.loads(saved[0]), set(db.execute("SELECT row, col FROM planes"))
            else:
                db.execute("DELETE FROM planes")
                db.execute("DELETE FROM job")

    def read(self, key: Key) -> Planes:
        """Of one of `keys`."""
        with self._lock:
            return self._held[key] if key in self._held else self._from_file(key)

    def _from_file(self, key: Key) -> Planes:
        with self._file.opened() as db:
            rows = db.execute("SELECT name, cells FROM planes WHERE row = ? AND col = ?", key)
            return {name: np.frombuffer(cells, f"f{len(cells) // TILE**2}").copy() for name, cells in rows}

    def change(self, key: Key) -> Planes:
        """A tile, which may be new and empty, to be changed before the next call."""
        if key not in self._held:
            self._make_room()
            self._held[key] = self._from_file(key) if key in self.keys else {}
        self._held.move_to_end(key)
        self.keys.add(key)
        self._changed.add(key)
        return self._held[key]

    def _make_room(self) -> None:
        while sum(each.nbytes for planes in self._held.values() for each in planes.values()) > _HELD_BYTES:
            oldest = next(iter(self._held))
            self._write(oldest)
            del self._held[oldest]

    def _write(self, key: Key) -> None:
        if key in self._changed:
            rows = ((*key, name, cells.data) for name, cells in self._held[key].items())
            with self._file.opened() as db:
                db.executemany("INSERT OR REPLACE INTO planes VALUES (?, ?, ?, ?)", rows)
            self._changed.remove(key)

    def save(self, state: Any) -> None:
        """Keep all tiles as they are now, with a state that JSON can hold."""
        for key in sorted(self._changed):
            self._write(key)
        with self._file.opened() as db:
            db.execute("DELETE FROM job")
            db.execute("INSERT INTO job VALUES (?, ?)", (self._job, json.dumps(state)))
            db.commit()

    def forget_job(self) -> None:
        """No later run is to go on from this one. The tiles can still be read."""
        self._file.remove()
