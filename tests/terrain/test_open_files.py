"""Windows cannot replace an open file, so only the rasters of a terrain that is in use stay open."""

import os
import pickle
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import diffgeo
from diffgeo import DemError, open_dem

from ..support import HILL, SAMPLE_DEM, north_up, read_raster, write_raster

GRID = north_up(-84.5, 36.5, 0.005)


def is_open(file):
    if sys.platform == "win32":
        try:
            file.rename(file.with_name("moved")).rename(file)
        except PermissionError:
            return True
        return False
    if sys.platform != "linux":
        pytest.skip("open files are found only on Linux and Windows")
    return str(file.resolve()) in {os.path.realpath(each) for each in Path("/proc/self/fd").iterdir()}


def write_map(dem, file, frequency_hz=9e8):
    diffgeo.coverage(dem, HILL[0], diffgeo.LinkParameters(frequency_hz, 30), radius_m=1000).write(file)
    return file


@pytest.fixture
def folder(tmp_path, dem):
    """A folder with a DEM and a map."""
    (tmp_path / "terrain").mkdir()
    shutil.copy(SAMPLE_DEM, tmp_path / "terrain/dem.tif")
    return write_map(dem, tmp_path / "terrain/map.tif").parent


def test_a_map_in_the_folder_of_the_dem_can_be_written_again(folder):
    earlier_db = read_raster(folder / "map.tif")[0]["loss_db"]
    with open_dem(folder) as dem:
        assert (is_open(folder / "dem.tif"), is_open(folder / "map.tif")) == (True, False)
        write_map(dem, folder / "map.tif", 5e9)
    assert np.nanmean(read_raster(folder / "map.tif")[0]["loss_db"]) > np.nanmean(earlier_db)
    assert not is_open(folder / "dem.tif")


def test_the_copy_that_a_worker_keeps_does_not_hold_the_map(folder):
    with open_dem(folder) as dem:
        pickled = pickle.dumps(dem)
    with pickle.loads(pickled) as copy:
        copy.profile(*HILL)
        assert not is_open(folder / "map.tif")


@pytest.mark.parametrize(
    ("role", "options"), [("clutter", {}), ("land_cover", {"land_cover_scheme": "worldcover"})]
)
def test_a_map_in_the_folder_of_the_clutter_is_not_held(folder, role, options):
    (folder / "dem.tif").unlink()
    write_raster(folder / "trees.tif", np.full((60, 60), 10, "uint8"), GRID)
    with open_dem(SAMPLE_DEM, **{role: folder}, **options):
        assert not is_open(folder / "map.tif")


@pytest.mark.parametrize("refused", ["map.tif", "no_crs.tif"])
def test_a_terrain_that_is_refused_holds_no_file(folder, refused):
    write_raster(folder / "no_crs.tif", np.zeros((60, 60), "float32"), GRID, crs=None)
    # The error is kept, as a notebook or the console of QGIS keeps it.
    with pytest.raises(DemError) as error:
        open_dem([folder / "dem.tif", folder / refused])
    assert refused in str(error.value)
    assert [each.name for each in sorted(folder.glob("*.tif")) if is_open(each)] == []
