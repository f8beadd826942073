"""Writing to a user's GeoPackage, checked directly with SQLite."""

import contextlib
import sqlite3

import geopandas
import pytest
import shapely

from diffgeo import read_links, write_links

from ..cli.running import run
from ..support import SAMPLE_DEM, SAMPLE_LINKS, rows, symlink

HILL = ("--dem", SAMPLE_DEM, "--tx-height", "30", "--rx-height", "20")
# Of cases/links/clean.csv.
CLEAN_DB = pytest.approx(17.66, abs=0.005)
PHOTO = bytes(range(256))
OWN = "fid, photo, code, built, masts"
DECLARED = [
    ("photo", "BLOB", 0, None),
    ("code", "TEXT(12)", 1, "'none'"),
    ("built", "DATE", 0, None),
    ("masts", "SMALLINT", 1, "2"),
]
VALUES = [(4, PHOTO, "A-1", None, 3), (9, None, "none", None, 2)]

pytestmark = pytest.mark.filterwarnings("ignore::diffgeo.DiffgeoWarning")


def query(file, sql):
    with contextlib.closing(sqlite3.connect(file)) as db:
        return db.execute(sql).fetchall()


def script(file, sql):
    with contextlib.closing(sqlite3.connect(file)) as db:
        for name in ("IsEmpty", "MinX", "MaxX", "MinY", "MaxY"):
            # The triggers of the spatial index name these, though they do not call them here.
            db.create_function(f"ST_{name}", 1, lambda _: 0)
        db.executescript(sql)


def declared(file, layer):
    columns = query(file, f"""SELECT name, type, "notnull", dflt_value FROM pragma_table_info('{layer}')""")
    return [each for each in columns if each[0] in OWN.split(", ")[1:]]


@pytest.fixture
def file(tmp_path):
    line, file = shapely.LineString([(-84.228, 36.297), (-84.155, 36.23)]), tmp_path / "b.gpkg"
    own = {"fid": [4, 9], "freq": ["1200", "1200"], "loss_db": ["ask", None]}
    geopandas.GeoDataFrame(own, geometry=[line] * 2, crs=4326).to_file(file, layer="hops")
    script(
        file,
        f"""
        ALTER TABLE hops ADD COLUMN photo BLOB;
        ALTER TABLE hops ADD COLUMN code TEXT(12) NOT NULL DEFAULT 'none';
        ALTER TABLE hops ADD COLUMN built DATE;
        ALTER TABLE hops ADD COLUMN masts SMALLINT NOT NULL DEFAULT 2 CHECK (masts > 0);
        UPDATE hops SET photo = x'{PHOTO.hex()}', code = 'A-1', masts = 3 WHERE fid = 4;
        CREATE UNIQUE INDEX by_code ON hops (code);
        CREATE TABLE edits (hop INTEGER);
        CREATE TRIGGER log AFTER UPDATE ON hops BEGIN INSERT INTO edits VALUES (new.fid); END;
        """,
    )
    return file


@pytest.mark.slow
def test_written_back_it_gains_the_results_and_nothing_else_changes(file):
    others = "SELECT name, sql FROM sqlite_master WHERE name != 'hops' ORDER BY name"
    before = query(file, others), query(file, "SELECT geom, freq FROM hops")
    for more in ((), ("--headline-only",), ()):
        run("links", file, *HILL, "-o", file, *more)
        assert ("loss_knife_edge_db" in read_links(file)) == (not more)
    assert (query(file, others), query(file, "SELECT geom, freq FROM hops")) == before
    assert (declared(file, "hops"), query(file, f"SELECT {OWN} FROM hops")) == (DECLARED, VALUES)
    assert "CHECK (masts > 0)" in query(file, "SELECT sql FROM sqlite_master WHERE name = 'hops'")[0][0]
    assert query(file, "SELECT * FROM edits") == []
    assert query(file, "SELECT loss_db_input, loss_db FROM hops") == [("ask", CLEAN_DB), (None, CLEAN_DB)]


@pytest.mark.slow
def test_a_view_of_the_results_follows_the_next_run(file):
    run("links", file, *HILL, "-o", file, "--tx-height", "1")
    script(file, "CREATE VIEW losses AS SELECT loss_db FROM hops")
    run("links", file, *HILL, "-o", file)
    assert query(file, "SELECT * FROM losses") == [(CLEAN_DB,)] * 2


@pytest.mark.slow
def test_a_copy_has_the_same_columns(file, tmp_path):
    copy = tmp_path / "c.gpkg"
    run("links", file, *HILL, "-o", copy)
    assert (declared(copy, "c"), query(copy, f"SELECT {OWN} FROM c")) == (DECLARED, VALUES)
    assert query(copy, "PRAGMA integrity_check") == [("ok",)]
    found = geopandas.read_file(copy, bbox=(-85, 36, -84, 37))
    assert found.loss_db.tolist() == [CLEAN_DB] * 2
    found[:1].to_file(copy, layer="c", mode="a")
    assert query(copy, "SELECT id FROM rtree_c_geom ORDER BY id") == [(4,), (9,), (10,)]


def test_a_column_that_a_script_changed_is_declared_to_fit(file):
    write_links(read_links(file).assign(code=["B", None], masts=[1.5, 2]), file, layer="hops")
    assert declared(file, "hops")[1::2] == [("code", "TEXT(12)", 0, "'none'"), ("masts", "REAL", 0, None)]
    assert query(file, "SELECT photo, masts FROM hops") == [(PHOTO, 1.5), (None, 2)]


def test_an_empty_file_is_replaced_and_a_renamed_blob_stays_one(file, tmp_path):
    (tmp_path / "c.gpkg").touch()
    write_links(read_links(file).assign(Photo=b"\0"), tmp_path / "c.gpkg")
    assert query(tmp_path / "c.gpkg", "SELECT photo, Photo_2 FROM c") == [(PHOTO, b"\0"), (None, b"\0")]


def test_a_format_without_blobs_gets_hex(file, tmp_path):
    run("links", file, *HILL, "-o", tmp_path / "c.csv")
    assert [row["photo"] for row in rows(tmp_path / "c.csv")] == [PHOTO.hex(), ""]


@pytest.mark.slow
@pytest.mark.parametrize("sql", ["BEGIN; DELETE FROM edits", "PRAGMA journal_mode=WAL; DELETE FROM edits"])
def test_one_that_another_program_is_changing_is_refused_through_a_link_too(file, tmp_path, sql):
    symlink(file, tmp_path / "alias.gpkg")
    with contextlib.closing(sqlite3.connect(file)) as db:
        db.executescript(sql)
        refusal = run("links", SAMPLE_LINKS, *HILL, "-o", tmp_path / "alias.gpkg", status=1)
    assert "open in another program" in refusal.stderr
