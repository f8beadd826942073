"""Direct SQLite access to a GeoPackage, for details that pyogrio does not report or would lose."""

import sqlite3
from collections.abc import Hashable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ...errors import FileError
from ..atomic import CUT_SHORT
from ..updates import check_unchanged, update_file
from .frames import Changes, rows_of
from .packed import kind_of

if TYPE_CHECKING:
    from pandas import DataFrame

_TYPES = {"i": "INTEGER", "f": "REAL", "b": "BOOLEAN"}


class DeclaredColumn(NamedTuple):
    """How a table declares a column."""

    type: str
    not_null: bool = False
    default: str | None = None
    is_key: bool = False

    @property
    def sql(self) -> str:
        words = [self.type]
        if self.is_key:
            words.append("PRIMARY KEY AUTOINCREMENT")
        if self.not_null:
            words.append("NOT NULL")
        if self.default is not None:
            words.append(f"DEFAULT ({self.default})" if "(" in self.default else f"DEFAULT {self.default}")
        return " ".join(words)


def _quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


@contextmanager
def _database(file: Path) -> Iterator[sqlite3.Connection]:
    """Open the database with no implicit transactions, and turn any failure into an OSError."""
    try:
        with closing(sqlite3.connect(file, isolation_level=None, timeout=1)) as db:
            yield db
    except sqlite3.Error as error:
        raise OSError(str(error)) from error


def _columns(db: sqlite3.Connection, layer: str) -> dict[str, DeclaredColumn]:
    query = 'SELECT name, type, "notnull", dflt_value, pk FROM pragma_table_info(?)'
    return {name: DeclaredColumn(*rest) for name, *rest in db.execute(query, (layer,))}


def _layers(db: sqlite3.Connection) -> set[str]:
    query = "SELECT lower(table_name) FROM gpkg_contents INTERSECT SELECT lower(name) FROM sqlite_master"
    return {name for (name,) in db.execute(query)}


@contextmanager
def _without_triggers(db: sqlite3.Connection, layer: str) -> Iterator[None]:
    """Remove a layer's triggers for the duration of the block.

    GDAL's triggers call functions that only GDAL has, and the user's triggers might change the user's
    columns.
    """
    query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ? COLLATE NOCASE"
    triggers = db.execute(query, (layer,)).fetchall()
    for name, _ in triggers:
        db.execute(f"DROP TRIGGER {_quoted(name)}")
    yield
    for _, sql in triggers:
        db.execute(sql)


def is_there(file: Path) -> bool:
    """Return whether the file exists and is not empty. `mktemp` leaves an empty file."""
    return file.exists() and file.stat().st_size > 0


def check_free(file: Path) -> None:
    """Raise FileError if the file is not a GeoPackage, or if another program is changing it."""
    in_use = FileError(
        f"'{file.name}' is open in another program, such as QGIS. Close it there, or write a new file."
    )
    try:
        with _database(file) as db:
            db.execute("BEGIN IMMEDIATE")
            _layers(db)
    except OSError as error:
        if "locked" in str(error):
            raise in_use from error
        raise FileError(f"'{file.name}' cannot be updated ({error}). Write a new .gpkg file.") from error
    # The last program to close the file removes this log. The log would corrupt a replaced file.
    if Path(f"{file.resolve()}-wal").exists():
        raise in_use


def copy(file: Path, draft: Path) -> set[str]:
    """Copy the file to a draft, and return the names of its layers in lower case."""
    check_free(file)
    draft.unlink(missing_ok=True)
    with _database(file) as old, _database(draft) as new:
        old.backup(new)
        return _layers(new)


def layer_version(file: Path, layer: str) -> Hashable:
    """Return a value that changes when this layer is edited or replaced, but not when another layer is."""
    query = "SELECT last_change FROM gpkg_contents WHERE table_name = ?"
    with _database(file) as db:
        return db.execute(query, (layer,)).fetchone(), tuple(_columns(db, layer))


def declarations(file: Path, layer: str, table: "DataFrame") -> dict[str, tuple[str, DeclaredColumn]]:
    """Return, for each column that was read, the kind of its values and its SQL declaration."""
    with _database(file) as db:
        columns = _columns(db, layer)
    return {name: (kind_of(table[name]), columns[name]) for name in columns if name in table}


def _wanted(
    values: Any, written: DeclaredColumn, kind: str | None, declared: DeclaredColumn
) -> DeclaredColumn:
    found = kind_of(values)
    if found == kind and declared[0]:
        column = DeclaredColumn(*declared)
        return column._replace(not_null=column.not_null and not values.isna().any(), is_key=False)
    return DeclaredColumn("BLOB") if found == "bytes" else written


def declare(
    draft: Path, layer: str, table: "DataFrame", earlier: Mapping[str, tuple[str, DeclaredColumn]]
) -> None:
    """Give a new layer's columns their earlier `declarations`, and turn hex text back into BLOBs."""
    with _database(draft) as db:
        written = _columns(db, layer)
        wanted = written | {
            name: _wanted(table[name], column, *earlier.get(name, (None, column)))
            for name, column in written.items()
            if name in table and not column.is_key
        }
        if wanted == written:
            return
        is_hex = {name for name in table if kind_of(table[name]) == "bytes"}
        values = (f"from_hex({_quoted(name)})" if name in is_hex else _quoted(name) for name in wanted)
        columns = (f"{_quoted(name)} {column.sql}" for name, column in wanted.items())
        db.create_function("from_hex", 1, lambda text: None if text is None else bytes.fromhex(text))
        db.executescript("PRAGMA temp_store = MEMORY; BEGIN")
        # SQLite cannot change a column, so the table is made again.
        with _without_triggers(db, layer):
            own = f"main.{_quoted(layer)}"
            db.execute(f"CREATE TEMP TABLE held AS SELECT * FROM {own}")
            db.execute(f"DROP TABLE {own}")
            db.execute(f"CREATE TABLE {own} ({', '.join(columns)})")
            db.execute(f"INSERT INTO {own} SELECT {', '.join(values)} FROM temp.held")
            db.execute("DROP TABLE temp.held")
        db.commit()


def check_whole(draft: Path, layer: str, count: int, others: set[str]) -> None:
    """Raise OSError if the draft is incomplete. GDAL cannot report a write that fails as it closes a file."""
    with _database(draft) as db:
        (written,) = db.execute(f"SELECT count(*) FROM {_quoted(layer)}").fetchone()
        # The triggers of the spatial index are the last thing that GDAL writes.
        query = "SELECT 1 FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ? AND name LIKE 'rtree%'"
        if written != count or not db.execute(query, (layer,)).fetchone():
            raise OSError(CUT_SHORT)
        if lost := others - _layers(db):
            raise OSError(f"these layers would be lost: {', '.join(sorted(lost))}")


def _change_columns(db: sqlite3.Connection, layer: str, changes: Changes) -> None:
    alter = f"ALTER TABLE {_quoted(layer)}"
    has_notes = bool(_columns(db, "gpkg_data_columns"))
    note = "WHERE table_name = ? AND column_name = ?"
    for old, new in changes.renamed.items():
        db.execute(f"{alter} RENAME COLUMN {_quoted(old)} TO {_quoted(new)}")
        if has_notes:
            db.execute(f"UPDATE gpkg_data_columns SET column_name = ? {note}", (new, layer, old))
    types = {name: _TYPES.get(dtype.kind, "TEXT") for name, dtype in changes.added.dtypes.items()}
    present = _columns(db, layer)
    for name in changes.dropped:
        # A column that is added again is not dropped, so any view or index that uses it still works.
        if present[name].type != types.get(name):
            db.execute(f"{alter} DROP COLUMN {_quoted(name)}")
            del present[name]
        if has_notes and name not in types:
            db.execute(f"DELETE FROM gpkg_data_columns {note}", (layer, name))
    for name in (name for name in types if name not in present):
        db.execute(f"{alter} ADD COLUMN {_quoted(name)} {types[name]}")


def amend(file: Path, layer: str, changes: Changes) -> None:
    """Change some columns of a layer, matching rows by feature id. Everything else stays unchanged."""
    added = changes.added

    def write(draft: Path) -> None:
        copy(file, draft)
        check_unchanged(file, layer_version(draft, layer), changes.read_as)
        with _database(draft) as db:
            db.execute("BEGIN")
            _change_columns(db, layer, changes)
            settings = ", ".join(f"{_quoted(name)} = ?" for name in added.columns)
            rows = ((*row, fid) for row, fid in zip(rows_of(added), added.index.tolist(), strict=True))
            with _without_triggers(db, layer):
                db.executemany(f"UPDATE {_quoted(layer)} SET {settings} WHERE _rowid_ = ?", rows)
            now = "strftime('%Y-%m-%dT%H:%M:%fZ', 'now')"
            db.execute(f"UPDATE gpkg_contents SET last_change = {now} WHERE table_name = ?", (layer,))
            db.commit()
        check_free(file)

    update_file(file, write)
