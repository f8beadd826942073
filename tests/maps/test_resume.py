"""A map that is stopped and resumed. These also run on QGIS's packages."""

import os
import random
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import diffgeo
from diffgeo.files import tile_store
from diffgeo.maps import pieces, region, steps

from ..support import SAMPLE_DEM, contents, north_up, write_raster
from .test_coverage import TX
from .test_region import RADIO, SITES, network

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def expected(dem):
    return network(dem)


def stop_at(fraction):
    def stop(done):
        if done >= fraction:
            raise diffgeo.CancelledError("Cancelled.")

    return stop


def stopped_halfway(dem, file, monkeypatch, **options):
    """Stop after three of the six sites. The fourth is swept, but not yet merged."""
    monkeypatch.setattr(region, "_SAVE_EVERY_S", 0)
    monkeypatch.setattr(region, "_SAVE_EVERY_FRACTION", 0)
    monkeypatch.setattr(steps, "_MOST_WAITING_S", 0)
    with pytest.raises(diffgeo.CancelledError):
        network(dem, resume=file, progress=stop_at(0.6), workers=1, **options)


@pytest.mark.parametrize("held_bytes", [1, 1 << 30])
def test_a_job_continues_where_it_stopped(dem, expected, tmp_path, monkeypatch, held_bytes):
    monkeypatch.setattr(tile_store, "_HELD_BYTES", held_bytes)
    stopped_halfway(dem, tmp_path / "job", monkeypatch)
    swept, compute_piece = [], steps.compute_piece
    monkeypatch.setattr(steps, "compute_piece", lambda *given: swept.append(1) or compute_piece(*given))
    done = []
    cover = network(diffgeo.open_dem(SAMPLE_DEM), resume=tmp_path / "job", progress=done.append, workers=1)
    assert (cover.resumed, done[0], done[-1], len(swept)) == (0.5, 0.5, 1, 3)
    cover.write(tmp_path / "map.tif")
    assert sorted(contents(tmp_path)) == ["map.qml", "map.tif"]
    np.testing.assert_equal(dict(cover.bands), dict(expected.bands))
    assert cover.warnings == expected.warnings


@pytest.mark.parametrize("sites", [[TX], SITES[:3]], ids=["one site", "three sites"])
def test_a_job_that_is_stopped_many_times_gives_the_same_file(dem, tmp_path, monkeypatch, sites):
    """Its squares are merged at different moments, so some pieces are swept twice and must count once."""
    monkeypatch.setattr(region, "_SAVE_EVERY_S", 0)
    monkeypatch.setattr(region, "_SAVE_EVERY_FRACTION", 0)
    monkeypatch.setattr(pieces, "_PIECE_S", 0.04)
    monkeypatch.setattr(steps, "_MOST_WAITING_S", 0.03)

    def run(**options):
        # At this frequency a warning counts cells.
        params = replace(RADIO, frequency_hz=4e10)
        return diffgeo.coverage(dem, sites, params, 3000, resolution_m=6, bandwidth_hz=1e6, **options)

    for fraction in (0.3, 0.55, 0.9):
        with pytest.raises(diffgeo.CancelledError):
            run(resume=tmp_path / "job", progress=stop_at(fraction), workers=2)
    resumed, whole = run(resume=tmp_path / "job", workers=2), run(workers=2)
    assert 0.5 < resumed.resumed < 0.9
    assert any(" cells: " in text for text in whole.warnings)
    resumed.write(tmp_path / "resumed.tif")
    whole.write(tmp_path / "whole.tif")
    assert (tmp_path / "resumed.tif").read_bytes() == (tmp_path / "whole.tif").read_bytes()


@pytest.mark.parametrize("changed", ["power", "terrain", "clutter"])
def test_another_job_starts_from_the_beginning(tmp_path, monkeypatch, changed):
    (copy := tmp_path / "dem.tif").write_bytes(SAMPLE_DEM.read_bytes())
    stopped_halfway(diffgeo.open_dem(copy), tmp_path / "job", monkeypatch)
    if changed == "terrain":
        os.utime(copy, (0, 0))
    dem = diffgeo.open_dem(copy, clutter=5 if changed == "clutter" else None)
    params = replace(RADIO, tx_power_dbm=20) if changed == "power" else RADIO
    cover = network(dem, params=params, resume=tmp_path / "job", workers=1)
    assert cover.resumed == 0
    np.testing.assert_equal(dict(cover.bands), dict(network(dem, params=params).bands))


@pytest.mark.parametrize(("version", "job_name"), [("0.1.0", "9f2c"), ("0.0.7", "0.0.7 9f2c")])
def test_the_work_of_another_version_is_kept_and_not_used(dem, tmp_path, monkeypatch, version, job_name):
    stopped_halfway(dem, tmp_path / "job", monkeypatch)
    with closing(sqlite3.connect(tmp_path / "job")) as db, db:
        db.execute("UPDATE job SET name = ?", (job_name,))
        saved = list(db.iterdump())
    with pytest.warns(diffgeo.DiffgeoWarning, match=f"diffgeo {version}.*renamed to 'job-{version}'"):
        cover = network(dem, resume=tmp_path / "job", workers=1)
    assert cover.resumed == 0
    with closing(sqlite3.connect(tmp_path / f"job-{version}")) as db:
        assert list(db.iterdump()) == saved


def test_a_file_of_the_user_s_or_of_a_running_job_is_left_alone(dem, tmp_path, monkeypatch):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(diffgeo.FileError, match="not an unfinished diffgeo map"):
        network(dem, resume=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"
    stopped_halfway(dem, tmp_path / "job", monkeypatch)
    running = network(dem, resume=tmp_path / "job", workers=1)
    with pytest.raises(diffgeo.FileError, match="Wait for the other run to end"):
        network(dem, resume=tmp_path / "job", workers=1)
    assert running.resumed == 0.5


SCALED = '<PAMDataset><PAMRasterBand band="1"><Scale>{}</Scale></PAMRasterBand></PAMDataset>'


@pytest.mark.parametrize("earlier", [None, SCALED.format(0.7)], ids=["new", "changed"])
@pytest.mark.parametrize("name", ["dem.tif", "*.tif", "."])
def test_a_side_car_of_the_dem_is_part_of_the_job(tmp_path, monkeypatch, name, earlier):
    (folder := tmp_path / "dem").mkdir()
    shutil.copy(SAMPLE_DEM, folder / "dem.tif")
    if earlier:
        (folder / "dem.tif.aux.xml").write_text(earlier)
    stopped_halfway(diffgeo.open_dem(folder / name), tmp_path / "job", monkeypatch)
    (folder / "dem.tif.aux.xml").write_text(SCALED.format(0.5))
    dem = diffgeo.open_dem(folder / name)
    cover = network(dem, resume=tmp_path / "job", workers=1)
    assert cover.resumed == 0
    np.testing.assert_equal(dict(cover.bands), dict(network(dem).bands))


def test_the_statistics_that_qgis_saves_beside_a_dem_cost_no_work(tmp_path, monkeypatch):
    shutil.copy(SAMPLE_DEM, tmp_path / "dem.tif")
    stopped_halfway(diffgeo.open_dem(tmp_path / "dem.tif"), tmp_path / "job", monkeypatch)
    (tmp_path / "dem.tif.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><Metadata><MDI key="STATISTICS_MAXIMUM">1076</MDI></Metadata>'
        "</PAMRasterBand></PAMDataset>"
    )
    assert network(diffgeo.open_dem(tmp_path / "dem.tif"), resume=tmp_path / "job", workers=1).resumed == 0.5


def test_the_world_file_of_the_clutter_is_part_of_the_job(tmp_path, monkeypatch):
    """It moves the trees, but not the map's grid."""
    np.random.default_rng(0).uniform(0, 20, (60, 60)).astype("<f4").tofile(tmp_path / "trees.bil")
    (tmp_path / "trees.hdr").write_text("NROWS 60\nNCOLS 60\nNBITS 32\nPIXELTYPE FLOAT\nBYTEORDER I\n")

    def terrain(west):
        (tmp_path / "trees.blw").write_text(f"0.01\n0\n0\n-0.01\n{west}\n36.6\n")
        return diffgeo.open_dem(SAMPLE_DEM, clutter=tmp_path / "trees.bil", clutter_crs="EPSG:4326")

    stopped_halfway(terrain(-84.55), tmp_path / "job", monkeypatch)
    assert network(terrain(-84.56), resume=tmp_path / "job", workers=1).resumed == 0


def test_a_raster_of_the_climate_is_part_of_the_job(dem, tmp_path, monkeypatch):
    def params(rain_mm_h):
        write_raster(tmp_path / "rain.tif", np.full((4, 4), rain_mm_h, "float32"), north_up(-86, 38, 1))
        os.utime(tmp_path / "rain.tif", (rain_mm_h, rain_mm_h))
        return replace(RADIO, rain_rate_raster=str(tmp_path / "rain.tif"))

    stopped_halfway(dem, tmp_path / "job", monkeypatch, params=params(30))
    assert network(dem, params=params(90), resume=tmp_path / "job", workers=1).resumed == 0


def _overwritten(seed):
    def damage(file):
        chance, data = random.Random(seed), bytearray(file.read_bytes())
        # Damage each page after the header, because many of the file's bytes are free space.
        for start in range(100, len(data) - 65536, 65536 * chance.choice([1, 3, 7])):
            data[start + chance.randrange(65536)] ^= 1 << chance.randrange(8)
        file.write_bytes(data)

    return damage


def _edited(statement):
    def damage(file):
        with closing(sqlite3.connect(file)) as db, db:
            assert db.execute(statement).rowcount

    return damage


DAMAGE = {
    "cut short": lambda file: os.truncate(file, file.stat().st_size // 2),
    "a tile of zeros": _edited(
        "UPDATE tiles SET data = zeroblob(length(data)) WHERE rowid = (SELECT max(rowid) FROM tiles)"
    ),
    "a tile lost": _edited("DELETE FROM tiles WHERE rowid = (SELECT max(rowid) FROM tiles)"),
    "tiles moved": _edited("UPDATE tiles SET col = col + 10"),
    "another count": _edited("UPDATE job SET state = '[5' || substr(state, 3)"),
    **{f"bits {seed}": _overwritten(seed) for seed in range(3)},
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_work_is_not_used(dem, expected, tmp_path, monkeypatch, damage):
    stopped_halfway(dem, tmp_path / "job", monkeypatch)
    DAMAGE[damage](tmp_path / "job")
    with pytest.warns(diffgeo.DiffgeoWarning, match="is damaged, so the map starts from the beginning"):
        cover = network(dem, resume=tmp_path / "job", workers=1)
    assert cover.resumed == 0
    np.testing.assert_equal(dict(cover.bands), dict(expected.bands))


@pytest.mark.parametrize("has_saved_work", [False, True])
def test_without_file_locks_a_map_goes_on_and_is_not_saved(
    dem, expected, tmp_path, monkeypatch, has_saved_work
):
    stopped_halfway(dem, tmp_path / "job", monkeypatch)
    if not has_saved_work:
        (tmp_path / "job").unlink()
        (tmp_path / "job-journal").unlink(missing_ok=True)
    before, connect, holders = contents(tmp_path), sqlite3.connect, []

    def always_locked(file, **options):
        """To SQLite, a lock that the drive refuses is one that another connection holds."""
        if file:
            holders.append(connect(file, isolation_level=None))
            holders[-1].execute("BEGIN IMMEDIATE")
        return connect(file, **options)

    monkeypatch.setattr(sqlite3, "connect", always_locked)
    with pytest.warns(diffgeo.DiffgeoWarning, match="File locks may not work.*cannot be resumed") as caught:
        cover = network(dem, resume=tmp_path / "job", workers=1)
    for each in holders:
        each.close()
    assert len(caught) == 1
    np.testing.assert_equal(dict(cover.bands), dict(expected.bands))
    assert (contents(tmp_path).get("job") or None) == before.get("job")


def test_a_job_that_is_started_by_mistake_and_stopped_keeps_the_saved_work(dem, tmp_path, monkeypatch):
    stopped_halfway(dem, tmp_path / "job", monkeypatch)
    with pytest.raises(diffgeo.CancelledError):
        network(dem, params=replace(RADIO, tx_power_dbm=33), resume=tmp_path / "job", progress=stop_at(0))
    assert network(dem, resume=tmp_path / "job", workers=1).resumed == 0.5


def test_sites_that_all_overlap_are_saved_on_the_way(dem, tmp_path, monkeypatch):
    monkeypatch.setattr(region, "_SAVE_EVERY_S", 0)
    monkeypatch.setattr(region, "_SAVE_EVERY_FRACTION", 0)
    sites = [replace(TX, lat=TX.lat + 0.001 * step) for step in range(15)]
    job = partial(diffgeo.coverage, dem, sites, RADIO, 6000, resolution_m=13, resume=tmp_path / "job")
    with pytest.raises(diffgeo.CancelledError):
        job(progress=stop_at(0.7))
    assert job().resumed >= 0.4
