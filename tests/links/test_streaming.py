"""A layer that is read, computed and written in tiny parts equals one that is processed all at once."""

import sqlite3
import subprocess
import sys
import warnings
from contextlib import closing
from pathlib import Path

import pytest
import typer.main
from typer.testing import CliRunner

import diffgeo
from diffgeo.cli import app
from diffgeo.cli.flags import flag_names
from diffgeo.files import tables
from diffgeo.links import batch, chunks
from diffgeo.naming import using_names

from ..cli.running import run
from ..support import CASES, SAMPLE_DEM, SAMPLE_LINKS, contents

pytestmark = pytest.mark.slow

ENDS = "tx_lat,tx_lon,rx_lat,rx_lon"
LINES = [f"36.386,-84.345,36.4{number}4,-84.34{number}" for number in range(9)]
OPTIONS = "--dem", SAMPLE_DEM, "-f", "1GHz"


def table(header, usual, *last):
    """Nine links. Only the last ones have the values that determine how a whole column is read."""
    cells = [usual] * (len(LINES) - len(last)) + list(last)
    return "\n".join([f"{ENDS},{header}", *map(",".join, zip(LINES, cells, strict=True))])


AWKWARD = {
    "a late unit": table("Tx Height", "30", "100 ft"),
    "a late decimal comma": table("tx_height_m,rx_height_m", "1.500,3", '20,"2,5"').replace(
        "1.500", "12.500"
    ),
    "a late word among numbers": table("tx_height_m", "30", "tall"),
    "late feet in a note": table("Tx Height,note", "30,", "30,heights in feet"),
    "a late power": table("tx_power_dbm,sensitivity_dbm", ",", "30,-90"),
    "a late return direction": table("tx_power_dbm,sensitivity_dbm,return_power_dbm", "30,-90,", "30,-90,20"),
    "late methods": table("method", "", "itm", "knife-edge", "itm"),
    "a late DEM error": table("dem_error_m", "", "3"),
    "a late flat earth": table("k_factor", "1", "inf"),
    "a late nameless column": table("id,", "007,", "008,note"),
    "a late long row": table("id", "1", "2,3"),
    "a late formula": table("id", "a", "'=1+1"),
    "a late line break": table("name", "Mühle", '"two\nlines"').replace("\n", "\r\n"),
    "names of results": table("loss_db,fid,geom,ID,id", "ask,1,x,a,b"),
    "a row of units": table("Tx Height", "30").replace("\n", "\ndeg,deg,deg,deg,ft\n", 1),
    "a repeated header and empty rows": f"{table('id', '1')}\n\n,,,,\n{table('id', '2')}\n\n",
    "failures first": "\n".join([ENDS, *[",,,", "95,0,1,1", "1,1,1,1", "10,10,10.1,10"] * 2, *LINES]),
    "only failures": "\n".join([ENDS, *["95,0,1,1"] * 5]),
    "lines as text": "id,WKT\n" + '1,"LINESTRING (-84.345 36.386, -84.347 36.434)"\n' * 5 + "2,POINT (1 1)",
}


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def use_tiny_parts(monkeypatch):
    monkeypatch.setattr(tables, "_BLOCK_CHARACTERS", 50)
    monkeypatch.setattr(tables, "BLOCK_ROWS", 2)
    monkeypatch.setattr(chunks, "_SMALLEST_WINDOW", 1)
    monkeypatch.setattr(chunks, "_LARGEST_WINDOW", 3)
    monkeypatch.setattr(batch, "_LINKS_PER_PART", 2)


def stored(file, layer="out"):
    """A layer's column types, its shape type and extent, its spatial index, and last its cells."""
    queries = (
        f"SELECT * FROM pragma_table_info('{layer}')",
        f"SELECT * FROM gpkg_geometry_columns WHERE table_name = '{layer}'",
        f"SELECT min_x, min_y, max_x, max_y FROM gpkg_contents WHERE table_name = '{layer}'",
    )
    with closing(sqlite3.connect(file)) as db:
        found = [db.execute(each).fetchall() for each in queries]
        index = db.execute(f"SELECT * FROM rtree_{layer}_{found[1][0][1]} ORDER BY id").fetchall()
        return *found, index, [cell for row in db.execute(f"SELECT * FROM {layer}") for cell in row]


def assert_same_layer(one, other):
    assert one[:-1] == other[:-1]
    # A sum along a path is rounded differently beside longer paths.
    assert one[-1] == [
        pytest.approx(each, rel=1e-12) if isinstance(each, float) else each for each in other[-1]
    ]


def command(*arguments):
    result = CliRunner().invoke(app, ["links", *map(str, arguments)], catch_exceptions=False)
    return result.exit_code, result.stdout, result.stderr


def check_streamed(source, monkeypatch):
    Path("library").mkdir()
    flags = flag_names(typer.main.get_command(app).commands["links"].params)
    with warnings.catch_warnings(), using_names(flags):
        warnings.simplefilter("ignore", diffgeo.DiffgeoWarning)
        dem, params = diffgeo.open_dem(SAMPLE_DEM), diffgeo.LinkParameters(1e9)
        diffgeo.write_links(
            diffgeo.analyze_links(diffgeo.read_links(source), dem, params), "library/out.gpkg"
        )
    said = command(source, *OPTIONS, "-o", "out.gpkg")
    Path("out.gpkg").unlink()
    use_tiny_parts(monkeypatch)
    assert command(source, *OPTIONS, "-o", "out.gpkg") == said
    assert_same_layer(stored("out.gpkg"), stored("library/out.gpkg"))


@pytest.mark.parametrize("case", AWKWARD)
def test_an_awkward_table_gives_the_layer_of_the_library(case, monkeypatch):
    Path("in.csv").write_bytes(AWKWARD[case].encode())
    check_streamed("in.csv", monkeypatch)


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".xlsx", ".csv"])
def test_earlier_results_and_late_types_give_the_layer_of_the_library(suffix, monkeypatch):
    import pandas as pd

    links = diffgeo.analyze_links(diffgeo.read_links(SAMPLE_LINKS), diffgeo.open_dem(SAMPLE_DEM))
    late = {"day": pd.Timestamp("1969-07-20").date(), "photo": b"\0\1", "count": 7, "is_built": True}
    late |= {"seen": pd.Timestamp("2020-01-01T12:00+02:00")} if suffix == ".geojson" else {}
    for name, value in late.items():
        links.insert(0, name, pd.Series([None] * (len(links) - 1) + [value], dtype=object))
    diffgeo.write_links(links, f"in{suffix}")
    check_streamed(f"in{suffix}", monkeypatch)


@pytest.mark.parametrize("case", ["a late word among numbers", "a row of units", "a late line break"])
def test_a_table_that_another_process_parses_gives_the_same_layer(case):
    Path("in.csv").write_bytes(AWKWARD[case].encode())
    run("links", "in.csv", *OPTIONS, "-o", "here.gpkg", "--output-layer", "out")
    as_if_large = "import diffgeo.files.layers.delimited as d, diffgeo.cli as c; d._CHARACTER_S = 1; c.main()"
    arguments = "links", "in.csv", *map(str, OPTIONS), "-o", "out.gpkg"
    subprocess.run([sys.executable, "-c", as_if_large, *arguments], check=True, capture_output=True)
    assert_same_layer(stored("out.gpkg"), stored("here.gpkg"))


def test_times_with_zones_give_the_layer_of_the_library(monkeypatch):
    import pandas as pd

    links = diffgeo.read_links(SAMPLE_LINKS)
    links["seen"] = pd.Series(
        [None] * (len(links) - 1) + [pd.Timestamp("2020-01-01T12:00+02:00")], dtype=object
    )
    diffgeo.write_links(links, "in.gpkg")
    check_streamed("in.gpkg", monkeypatch)


@pytest.mark.parametrize("case", ["utm.csv", "thousands_point.csv", "masts_as_lines.kml"])
def test_a_known_case_gives_the_same_json(case, monkeypatch):
    said = command(CASES / "links" / case, *OPTIONS, "--json")
    use_tiny_parts(monkeypatch)
    assert command(CASES / "links" / case, *OPTIONS, "--json") == said


def test_the_first_links_are_written_before_the_last_are_computed(monkeypatch):
    from diffgeo.files.layers import arrow

    events, compute, write = [], batch._analyze_chunk, arrow.batch_of
    monkeypatch.setattr(batch, "on_cores", lambda work, items, *_: (work(each) for each in items))
    monkeypatch.setattr(batch, "_analyze_chunk", lambda *given: events.append("computed") or compute(*given))
    monkeypatch.setattr(arrow, "batch_of", lambda *given: events.append("written") or write(*given))
    use_tiny_parts(monkeypatch)
    Path("in.csv").write_text(table("id", "1"))
    run("links", "in.csv", *OPTIONS, "-o", "out.gpkg")
    assert "computed" in events[events.index("written") :]


@pytest.mark.parametrize(
    ("error", "status"), [(diffgeo.DemError("The disk is gone."), 1), (KeyboardInterrupt(), 130)]
)
def test_a_failure_in_the_last_part_leaves_the_old_file(error, status, monkeypatch, tmp_path):
    Path("in.csv").write_text(table("id", "1"))
    run("links", "in.csv", *OPTIONS, "-o", "out.gpkg")
    before, add_findings = contents(tmp_path), batch._add_findings

    def fail_at_the_end(results, window, *more):
        if window.stop == len(LINES):
            raise error
        add_findings(results, window, *more)

    use_tiny_parts(monkeypatch)
    monkeypatch.setattr(batch, "_add_findings", fail_at_the_end)
    assert str(error) in run("links", "in.csv", *OPTIONS, "-o", "out.gpkg", status=status).stderr
    assert contents(tmp_path) == before


@pytest.mark.parametrize("case", ["a late power", "failures first", "names of results"])
def test_a_layer_that_is_added_during_the_work_is_kept(case, monkeypatch):
    Path("in.csv").write_text(AWKWARD[case])
    run("links", "in.csv", *OPTIONS, "-o", "alone.gpkg", "--output-layer", "out")
    diffgeo.write_links(diffgeo.read_links(SAMPLE_LINKS), "theirs.gpkg")
    theirs, add_findings = stored("theirs.gpkg", "theirs"), batch._add_findings

    def replace_at_the_end(results, window, errors, links, *more):
        if window.stop == len(links):
            Path("theirs.gpkg").replace("out.gpkg")
        add_findings(results, window, errors, links, *more)

    use_tiny_parts(monkeypatch)
    monkeypatch.setattr(batch, "_add_findings", replace_at_the_end)
    run("links", "in.csv", *OPTIONS, "-o", "out.gpkg")
    assert stored("out.gpkg", "theirs") == theirs
    assert_same_layer(stored("out.gpkg"), stored("alone.gpkg"))
