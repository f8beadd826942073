"""Maps in tiles: their memory, their files, and a job that stops. These also run on QGIS's packages."""

import os
import pickle
import sqlite3
import struct
import tracemalloc
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import diffgeo
from diffgeo.files import tile_store
from diffgeo.files.raster import cog
from diffgeo.maps import region

from ..support import HAS_RASTERIO, SAMPLE_DEM, contents, north_up, read_raster, site, write_raster
from .test_coverage import PARAMS, TX, hills

RADIO = replace(PARAMS, tx_power_dbm=30, sensitivity_dbm=-90)
SITES = [site(36.26 + 0.02 * step, -84.30 + 0.02 * step) for step in range(6)]


def network(dem, **options):
    return diffgeo.coverage(
        dem, SITES, options.pop("params", RADIO), 3000, resolution_m=25, bandwidth_hz=1e6, **options
    )


@pytest.fixture(scope="module")
def expected(dem):
    return network(dem)


def window(path, col, row, size, shrunk=1):
    """Of the first band by GDAL, from an overview if it is shrunk; and the layout that GDAL sees."""
    if HAS_RASTERIO:
        import rasterio

        with rasterio.open(path) as data:
            area = rasterio.windows.Window(col, row, size, size)
            return data.read(1, window=area, out_shape=(size // shrunk,) * 2), data.tags(ns="IMAGE_STRUCTURE")
    from osgeo import gdal

    data = gdal.Open(str(path))
    values = data.GetRasterBand(1).ReadAsArray(col, row, size, size, size // shrunk, size // shrunk)
    return values, data.GetMetadata("IMAGE_STRUCTURE")


def test_two_maps_far_apart_cost_only_their_own_cells(tmp_path):
    ends = site(50.5, 6.5), site(42.5, 1.5)
    for index, each in enumerate(ends):
        lon, lat = np.meshgrid(*[np.arange(240) / 1200] * 2)
        write_raster(
            tmp_path / f"{index}.tif", hills(lon, lat), north_up(each.lon - 0.1, each.lat + 0.1, 1 / 1200)
        )
    dem = diffgeo.open_dem(tmp_path)
    tracemalloc.start()
    cover = diffgeo.coverage(dem, ends, PARAMS, 5000, workers=1)
    cover.write(tmp_path / "map.tif")
    areas = cover.areas([1000])
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < cover.grid.width * cover.grid.height
    assert areas[0].area_km2 == pytest.approx(2 * np.pi * 5**2, rel=0.005)
    assert (tmp_path / "map.tif").stat().st_size < 1e6
    for each in ends:
        alone = diffgeo.coverage(dem, each, PARAMS, 5000)
        col, row = map(
            round, cover.transform.inverse().apply(alone.transform.c, alone.transform.f)[0:2] * np.ones(2)
        )
        stored = window(tmp_path / "map.tif", col, row, 100)[0]
        np.testing.assert_allclose(stored, alone.loss_db[:100, :100], atol=0.01)


@pytest.mark.parametrize("most_bytes", [cog._MOST_TIFF_BYTES, 0], ids=["TIFF", "BigTIFF"])
def test_gdal_reads_the_file_as_cloud_optimized(expected, tmp_path, monkeypatch, most_bytes):
    monkeypatch.setattr(cog, "_MOST_TIFF_BYTES", most_bytes)
    expected.write(file := tmp_path / "map.tif")
    assert struct.unpack("<H", file.read_bytes()[2:4]) == ((42,) if most_bytes else (43,))
    bands, transform, _, overviews = read_raster(file)
    np.testing.assert_equal(bands, dict(expected.bands))
    assert (transform, overviews) == (pytest.approx(expected.transform), 2)
    shrunk, structure = window(file, 0, 0, 500, 2)
    assert structure["LAYOUT"] == "COG"
    # GDAL's nearest cell of the overview is within one of ours.
    assert np.nanmedian(np.abs(shrunk - expected.loss_db[:500:2, :500:2])) < 0.01
    if not HAS_RASTERIO:
        validator = pytest.importorskip("osgeo_utils.samples.validate_cloud_optimized_geotiff")
        assert validator.validate(str(file), full_check=True)[:2] == ([], [])


def test_tiles_that_do_not_fit_in_memory_come_back_from_the_disk(dem, expected, monkeypatch):
    monkeypatch.setattr(tile_store, "_HELD_BYTES", 1)
    np.testing.assert_equal(dict(network(dem).bands), dict(expected.bands))


def test_bands_are_arrays_that_can_be_changed_replaced_and_pickled(dem, tmp_path):
    cover = diffgeo.coverage(dem, TX, PARAMS, 3000)
    cover.loss_db[cover.line_of_sight == 0] = -1
    masked = np.where(cover.line_of_sight == 0, -1, diffgeo.coverage(dem, TX, PARAMS, 3000).loss_db)
    for each in (cover, pickle.loads(pickle.dumps(cover)), replace(cover, bands={"loss_db": masked})):
        each.write(tmp_path / "map.tif")
        np.testing.assert_array_equal(read_raster(tmp_path / "map.tif")[0]["loss_db"], masked)


def stopped_halfway(dem, file, monkeypatch):
    def stop(share):
        if share >= 0.5:
            raise diffgeo.CancelledError("Cancelled.")

    monkeypatch.setattr(region, "_SAVE_EVERY_S", 0)
    monkeypatch.setattr(region, "_WORK_PER_SAVE", 0)
    with pytest.raises(diffgeo.CancelledError):
        network(dem, resume=file, progress=stop, workers=1)


@pytest.mark.parametrize("held_bytes", [1, 1 << 30])
def test_a_job_goes_on_where_it_stopped(dem, expected, tmp_path, monkeypatch, held_bytes):
    monkeypatch.setattr(tile_store, "_HELD_BYTES", held_bytes)
    stopped_halfway(dem, tmp_path / "job", monkeypatch)
    shares = []
    cover = network(diffgeo.open_dem(SAMPLE_DEM), resume=tmp_path / "job", progress=shares.append, workers=1)
    assert (cover.resumed, shares[0], len(shares)) == (0.5, 0.5, 4)
    cover.write(tmp_path / "map.tif")
    assert sorted(contents(tmp_path)) == ["map.qml", "map.tif"]
    np.testing.assert_equal(dict(cover.bands), dict(expected.bands))
    assert cover.warnings == expected.warnings


@pytest.mark.parametrize("changed", ["power", "terrain", "clutter"])
def test_another_job_starts_anew(tmp_path, monkeypatch, changed):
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
    with pytest.raises(diffgeo.FileError, match="not an unfinished map"):
        network(dem, resume=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"
    stopped_halfway(dem, tmp_path / "job", monkeypatch)
    running = network(dem, resume=tmp_path / "job", workers=1)
    with pytest.raises(diffgeo.FileError, match="let the other run end"):
        network(dem, resume=tmp_path / "job", workers=1)
    assert running.resumed == 0.5
