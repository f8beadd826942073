"""Maps in tiles: their memory and their files. These also run on QGIS's packages."""

import pickle
import struct
import tempfile
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import diffgeo
from diffgeo.files import tile_store
from diffgeo.files.raster import cog
from diffgeo.maps import pieces, steps

from ..support import HAS_RASTERIO, north_up, read_raster, site, write_raster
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
    """Return the first band as GDAL reads it (from an overview if reduced), and the file's layout."""
    if HAS_RASTERIO:
        import rasterio

        with rasterio.open(path) as data:
            area = rasterio.windows.Window(col, row, size, size)
            return data.read(1, window=area, out_shape=(size // shrunk,) * 2), data.tags(ns="IMAGE_STRUCTURE")
    from osgeo import gdal

    data = gdal.Open(str(path))
    values = data.GetRasterBand(1).ReadAsArray(col, row, size, size, size // shrunk, size // shrunk)
    return values, data.GetMetadata("IMAGE_STRUCTURE")


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 3])
def test_workers_write_the_same_file_as_the_calling_process(dem, expected, tmp_path, monkeypatch, workers):
    """A small map is compressed when it is written, and one with a file to resume from by its workers."""
    monkeypatch.setattr(pieces, "_PIECE_S", 0.05)
    monkeypatch.setattr(steps, "_MOST_WAITING_S", 0.1)
    cover = network(dem, resume=tmp_path / "job", workers=workers)
    counts = cover.summary()
    cover.write(tmp_path / "workers.tif")
    expected.write(tmp_path / "caller.tif")
    assert (tmp_path / "workers.tif").read_bytes() == (tmp_path / "caller.tif").read_bytes()
    bands = read_raster(tmp_path / "workers.tif")[0]
    assert [counts[f"cells_{key}"] for key in ("mapped", "in_sight", "served", "planned")] == [
        np.isfinite(bands["line_of_sight"]).sum(),
        (bands["line_of_sight"] == 1).sum(),
        (bands["server_count"] > 0).sum(),
        (bands["planning_margin_db"] >= 0).sum(),
    ]
    cover.line_of_sight[:] = 0
    cover.write(tmp_path / "changed.tif")
    assert (
        cover.summary()["cells_in_sight"]
        == read_raster(tmp_path / "changed.tif")[0]["line_of_sight"].max()
        == 0
    )


@pytest.mark.slow
def test_each_overview_has_every_other_cell_of_the_one_before(dem, tmp_path):
    cover = diffgeo.coverage(dem, TX, PARAMS, 3000, resolution_m=5, resume=tmp_path / "job")
    cover.write(tmp_path / "map.tif")
    assert read_raster(tmp_path / "map.tif")[3] == 3
    for level in range(3):
        if HAS_RASTERIO:
            import rasterio

            with rasterio.open(tmp_path / "map.tif", overview_level=level) as data:
                found = data.read(1)
        else:
            from osgeo import gdal

            data = gdal.Open(str(tmp_path / "map.tif"))
            found = data.GetRasterBand(1).GetOverview(level).ReadAsArray()
        np.testing.assert_array_equal(found, cover.loss_db[:: 2 << level, :: 2 << level])


@pytest.mark.slow
def test_cells_wait_in_memory_if_the_temporary_folder_is_gone(dem, expected, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    np.testing.assert_equal(dict(network(dem, resume=tmp_path / "job").bands), dict(expected.bands))
