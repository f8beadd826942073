"""A limit on file size simulates a full disk, because the system refuses the write in the same way."""

import contextlib
import sqlite3
import sys

import geopandas
import pytest
import shapely
from typer.testing import CliRunner

from diffgeo import FileError, write_links
from diffgeo.cli import app

from ..cli.running import HILL_LINK, run
from ..support import SAMPLE_DEM, SAMPLE_LINKS, contents, room_for

LINKS = ("links", SAMPLE_LINKS, "--dem", SAMPLE_DEM)
LINK = ("link", *HILL_LINK, "-f", "900")
MAP = ("coverage", "--dem", SAMPLE_DEM, "--tx", "36.3,-84.25", "-f", "900", "--radius", "5km")

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot limit the size of files")


def largest(folder):
    return max(map(len, contents(folder).values()))


def assert_fails_and_harms_nothing(folder, limit_bytes, *arguments):
    before = contents(folder)
    with room_for(limit_bytes):
        result = run(*arguments, status=1)
    assert "no space" in result.stderr
    assert "written to" not in result.stdout
    assert contents(folder) == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "name"),
    [
        *(
            ((*LINKS, "-o"), f"a.{each}")
            for each in ("gpkg", "geojson", "shp", "csv", "xlsx", "kml", "kmz", "gpx")
        ),
        *(((*LINK, "--plot"), f"a.{each}") for each in ("png", "svg", "pdf")),
        ((*LINK, "--report"), "a.html"),
        ((*LINK, "--save-profile"), "a.csv"),
        (("sweep", *HILL_LINK, "--over", "frequency", "-o"), "a.csv"),
        ((*MAP, "-o"), "a.tif"),
    ],
    ids=lambda each: each if isinstance(each, str) else each[0],
)
def test_the_old_file_stays_intact(tmp_path, command, name):
    run(*command, tmp_path / name)
    for fraction in (0.05, 0.9):
        assert_fails_and_harms_nothing(tmp_path, int(fraction * largest(tmp_path)), *command, tmp_path / name)


def test_a_layer_too_large_for_sqlites_cache_that_does_not_fit(tmp_path):
    lines = [shapely.LineString([(0, 0), (1, 1)])] * 4000
    frame = geopandas.GeoDataFrame({"note": ["x" * 3000] * len(lines)}, geometry=lines, crs=4326)
    with room_for(5_000_000), pytest.raises(FileError, match="no space"):
        write_links(frame, tmp_path / "a.gpkg")
    assert not contents(tmp_path)


@pytest.mark.slow
def test_an_overlay_that_does_not_fit(tmp_path):
    arguments = (*MAP, "--radius", "200m", "-o", tmp_path / "a.tif", "--kmz", tmp_path / "a.kmz")
    run(*arguments)
    assert (tmp_path / "a.kmz").stat().st_size == largest(tmp_path)
    assert_fails_and_harms_nothing(tmp_path, largest(tmp_path) - 100, *arguments)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "xlsx", "shp", "csv"])
def test_an_input_that_is_written_back(tmp_path, suffix):
    file = tmp_path / f"a.{suffix}"
    run(*LINKS, "-o", file, "--headline-only")
    assert_fails_and_harms_nothing(
        tmp_path, largest(tmp_path) - 1, "links", file, "--dem", SAMPLE_DEM, "-o", file
    )


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "step_bytes"), [("gpkg", 4096), ("shp", 499)])
def test_wherever_gdal_is_cut_short_there_is_no_file(tmp_path, suffix, step_bytes):
    file = tmp_path / f"a.{suffix}"
    for limit_bytes in range(0, 200_000, step_bytes):
        with room_for(limit_bytes):
            result = CliRunner().invoke(app, list(map(str, (*LINKS, "--headline-only", "-o", file))))
        if result.exit_code == 0:
            break
        assert "no space" in result.stderr
        assert not contents(tmp_path)
    assert limit_bytes > 0
    found = geopandas.read_file(file, bbox=(-85, 36, -84, 37))
    assert found.loss_db.notna().sum() == 8
    if suffix == "gpkg":
        with contextlib.closing(sqlite3.connect(file)) as db:
            assert db.execute("SELECT count(*) FROM rtree_a_geom").fetchall() == [(8,)]
