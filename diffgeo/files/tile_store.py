"""Storage of a map's tiles: the latest in memory, and the rest in a file that a later run can resume."""

import json
import re
import sqlite3
import sys
import threading
import warnings
import weakref
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import DiffgeoWarning, FileError
from ..version import __version__
from .drafts import draft_folder

_HELD_BYTES = 48 << 20
_APPLICATION_ID = int.from_bytes(b"dfgo", "big")
# A job's name begins with the version that saved it. Only this version saved names without it.
_UNNAMED_VERSION = "0.1.0"
_JOB_NAME = re.compile(r"(?:(\d[\w.+]*) )?[0-9a-f]*", re.ASCII)
_OPENING = f"""
PRAGMA page_size = 65536; PRAGMA locking_mode = EXCLUSIVE;
BEGIN EXCLUSIVE;
PRAGMA application_id = {_APPLICATION_ID};
CREATE TABLE IF NOT EXISTS job (name, state, checksum);
COMMIT;
"""
# The table is created at the first write, so that another version's file stays unchanged.
_TILES = "CREATE TABLE IF NOT EXISTS tiles (kind, row, col, name, data, PRIMARY KEY (kind, row, col, name))"
_SELECT = "SELECT CAST(data AS BLOB) FROM tiles WHERE kind = ? AND row = ? AND col = ? AND name = ?"
_DELETE = "DELETE FROM tiles WHERE kind = ? AND row = ? AND col = ? AND name = ?"


class TileKey(NamedTuple):
    """The key of one band or plane of one tile. The user of the store defines the values of `kind`."""

    kind: int
    row: int
    col: int
    name: str

    @property
    def key(self) -> tuple[int, int]:
        return self.row, self.col


def _checksum(label: object, data: bytes) -> int:
    return zlib.crc32(data, zlib.crc32(json.dumps(label).encode()))


def _warn(text: str) -> None:
    warnings.warn(text, DiffgeoWarning, stacklevel=1)


def _locked(path: Path | None) -> sqlite3.Connection:
    """Open a connection that locks out other runs until it is closed."""
    db = sqlite3.connect(path or "", timeout=0, check_same_thread=False)
    try:
        db.executescript(_OPENING)
    except BaseException:
        db.close()
        raise
    return db


def _can_lock_in(folder: Path) -> bool:
    """Return whether locks work in a folder. SQLite has one error for broken locks and for a file in use."""
    try:
        with draft_folder(folder) as private:
            _locked(private / "probe").close()
    except (sqlite3.Error, OSError):
        return False
    return True


class _File:
    """An SQLite file, chosen for its atomic commits. Without a path, it is an unnamed temporary file."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self._db: sqlite3.Connection | None = None

    def connected(self) -> sqlite3.Connection:
        if self._db is None:
            self._check_ours()
            try:
                self._db = _locked(self.path)
            except sqlite3.OperationalError as error:
                if not self.path or _can_lock_in(self.path.parent):
                    raise
                self._disable_resume(self.path, error)
                self._db = _locked(None)
        return self._db

    def _disable_resume(self, path: Path, cause: Exception) -> None:
        self.path = None
        with suppress(OSError):
            if not path.stat().st_size:
                _delete(path)
        _warn(
            f"Progress cannot be saved in '{path}' ({cause}). File locks may not work on this drive. The "
            "map is still computed, but it cannot be resumed if it is interrupted. To be able to resume, "
            "write to a local disk."
        )

    @contextmanager
    def opened(self) -> Iterator[sqlite3.Connection]:
        """Yield the connection, and turn any failure into a FileError."""
        try:
            yield self.connected()
        except (sqlite3.Error, OSError) as error:
            raise self.failure(error) from error

    def failure(self, cause: object) -> FileError:
        where = f"'{self.path}'" if self.path else "the folder for temporary files"
        advice = (
            "Wait for the other run to end"
            if "locked" in str(cause)
            else "Free some space, or delete that file"
        )
        return FileError(f"The map's tiles cannot be stored in {where} ({cause}). {advice}.")

    def _check_ours(self) -> None:
        if self.path and self.path.exists():
            with self.path.open("rb") as file:
                head = file.read(72)
            if head and int.from_bytes(head[68:], "big") != _APPLICATION_ID:
                raise FileError(f"'{self.path}' is not an unfinished diffgeo map. Move or rename it.")

    def remove(self) -> None:
        """Delete the file. Its tiles can still be read through the open connection."""
        if self.path and self._db is not None:
            with self.opened() as db:
                db.executescript("DELETE FROM job; PRAGMA journal_mode = OFF;")
            with suppress(OSError, sqlite3.Error):
                if sys.platform == "win32":
                    # Windows cannot delete a file that is open.
                    db.backup(nameless := _locked(None))
                    self._db = nameless
                    db.close()
                _delete(self.path)
            self.path = None

    def close(self) -> None:
        if self._db is not None:
            self._db.close()


def _delete(path: Path) -> None:
    Path(f"{path}-journal").unlink(missing_ok=True)
    path.unlink()


def _keep_work_of(version: str, path: Path) -> None:
    """Rename another version's file. It is not resumed, because that version's results may differ."""
    kept = path.with_name(f"{path.name}-{version}")
    try:
        path.replace(kept)
    except OSError as error:
        raise FileError(
            f"'{path}' is an unfinished map of diffgeo {version}, and cannot be renamed ({error.strerror}). "
            "Move it, or write the map to another file."
        ) from error
    _warn(
        f"'{path}' is an unfinished map of diffgeo {version}, which {__version__} cannot continue, so the "
        f"map starts from the beginning. The file was renamed to '{kept.name}'. Delete it, or restore its "
        f"name to finish it with diffgeo {version}."
    )


def _version_of(job_name: str) -> str:
    """Return the version in a job's name. Raise ValueError for a name that diffgeo did not write."""
    if not (parts := _JOB_NAME.fullmatch(job_name)):
        raise ValueError(job_name)
    return parts[1] or _UNNAMED_VERSION


def _checked_work(
    db: sqlite3.Connection, job_name: str
) -> tuple[Any, dict[TileKey, int], dict[TileKey, int]]:
    """Return the saved state, and each entry's checksum and size. Raise ValueError if they are damaged."""
    state, expected = db.execute("SELECT state, checksum FROM job").fetchone()
    checksums, sizes_bytes = {}, {}
    for entry in map(TileKey._make, db.execute("SELECT kind, row, col, name FROM tiles").fetchall()):
        data = _read(db, entry)
        checksums[entry], sizes_bytes[entry] = _checksum(entry, data), len(data)
    if _checksum(job_name, state.encode()) + sum(checksums.values()) != expected:
        raise ValueError("wrong checksum")
    return json.loads(state), checksums, sizes_bytes


def _read(db: sqlite3.Connection, entry: TileKey) -> bytes:
    found = db.execute(_SELECT, entry).fetchone()
    return (found and found[0]) or b""


class TileStore:
    """A store of tiles. With a `path`, a later store for the same `job` loads the saved tiles and `state`."""

    def __init__(self, path: Path | None = None, job: str = "") -> None:
        self.state: Any = None
        self._job, self._lock = f"{__version__} {job}", threading.RLock()
        # The sizes of all entries. Each entry is either held in memory, or in the file with a checksum.
        self.sizes_bytes: dict[TileKey, int] = {}
        self._checksums: dict[TileKey, int] = {}
        self._held: dict[TileKey, bytes] = {}
        self._held_bytes = 0
        self._discarded: list[TileKey] = []
        self._file = _File(path)
        if path and path.exists():
            self._load(path)
        self.close = weakref.finalize(self, self._file.close)

    @property
    def can_resume(self) -> bool:
        return self._file.path is not None

    def _load(self, path: Path) -> None:
        """Load this job's saved work. Another version's file is renamed, and a damaged file is deleted."""
        version = __version__
        with ExitStack() as until_loaded:
            file = until_loaded.enter_context(closing(self._file))
            try:
                for (name,) in file.connected().execute("SELECT name FROM job").fetchall():
                    version = _version_of(name)
                    if name == self._job:
                        self.state, self._checksums, self.sizes_bytes = _checked_work(file.connected(), name)
                    elif version == __version__:
                        # Not committed, so another job's work is kept until this one has saved some.
                        file.connected().execute("DELETE FROM job")
                        file.connected().execute("DELETE FROM tiles")
                    if version == __version__:
                        until_loaded.pop_all()
                        return
            except (sqlite3.Error, OSError, ValueError, TypeError, AttributeError) as error:
                if isinstance(error, OSError) or "locked" in str(error):
                    raise file.failure(error) from error
                _warn(f"The work saved in '{path}' is damaged, so the map starts from the beginning.")
        self._file = _File(file.path)
        if version != __version__:
            _keep_work_of(version, path)
        elif file.path:
            try:
                _delete(path)
            except OSError as error:
                raise file.failure(error) from error

    def read(self, entry: TileKey) -> bytes:
        with self._lock:
            if entry in self._held:
                return self._held[entry]
            with self._file.opened() as db:
                data = _read(db, entry)
        if _checksum(entry, data) != self._checksums[entry]:
            raise self._file.failure("a tile was damaged after it was saved")
        return data

    def add(self, entries: Mapping[TileKey, bytes]) -> None:
        with self._lock:
            self._held |= entries
            self.sizes_bytes |= {entry: len(data) for entry, data in entries.items()}
            self._held_bytes += sum(map(len, entries.values()))
            if self._held_bytes > _HELD_BYTES:
                self._write_held()

    def discard(self, entries: Iterable[TileKey]) -> None:
        for entry in entries:
            del self.sizes_bytes[entry]
            self._held_bytes -= len(self._held.pop(entry, b""))
            if self._checksums.pop(entry, None) is not None:
                self._discarded.append(entry)

    def _write_held(self) -> None:
        with self._file.opened() as db:
            db.execute(_TILES)
            db.executemany(_DELETE, self._discarded)
            rows = ((*entry, data) for entry, data in self._held.items())
            db.executemany("INSERT OR REPLACE INTO tiles VALUES (?, ?, ?, ?, ?)", rows)
        self._checksums |= {entry: _checksum(entry, data) for entry, data in self._held.items()}
        self._held, self._held_bytes, self._discarded = {}, 0, []

    def save(self, state: Any) -> None:
        """Commit all entries to the file, together with a `state` that can be serialized as JSON."""
        self._write_held()
        text = json.dumps(state)
        checksum = _checksum(self._job, text.encode()) + sum(self._checksums.values())
        with self._file.opened() as db:
            db.execute("DELETE FROM job")
            db.execute("INSERT INTO job VALUES (?, ?, ?)", (self._job, text, checksum))
            db.commit()

    def forget_job(self) -> None:
        """Delete the saved job, so that no later run resumes it. The tiles can still be read."""
        self._file.remove()
