"""Rasters of clutter whose values are not all heights, and rasters that have no CRS or come in a zip."""

import pickle
import warnings
import zipfile

import numpy as np
import pytest

import diffgeo
from diffgeo import LinkParameters, open_dem
from diffgeo.terrain import DemPart

from ..support import CASES, SAMPLE_DEM, north_up, read_raster, reference, site, write_raster

FOLDER = CASES / "clutter"
ENDS = site(36.3358, -84.24), site(36.345, -84.23)
CASE_GRID = north_up(-84.26, 36.37, 0.0005)
DEGREE_M = 111_320


def link(tx_height_m, rx_height_m, **terrain):
    profile = open_dem(SAMPLE_DEM, **terrain).profile(*ENDS)
    return diffgeo.analyze(profile, LinkParameters(900e6, tx_height_m, rx_height_m))


def cells_of(file):
    return next(iter(read_raster(file)[0].values()))


def along_the_equator(folder, heights, cell_m, row):
    """Return the profile along the middle of one row of a raster of clutter, over level ground."""
    cell_deg = cell_m / DEGREE_M
    ground = write_raster(folder / "ground.tif", np.full((40, 40), 5, "int16"), north_up(9.9, 0.5, 0.025))
    clutter = write_raster(folder / "heights.tif", heights, north_up(10, (row + 0.5) * cell_deg, cell_deg))
    ends = (site(0, 10 + col * cell_deg) for col in (2, heights.shape[1] - 2))
    return open_dem(ground, clutter=clutter).profile(*ends)


def warnings_on_opening(clutter):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        open_dem(SAMPLE_DEM, clutter=clutter)
    return [str(each.message) for each in caught if each.category is diffgeo.DiffgeoWarning]


@pytest.mark.slow
@pytest.mark.parametrize("dtype", ["uint8", "int16", "float32"])
@pytest.mark.parametrize("code", [99, 101, 102, 103, 120, 200, 254, 255])
def test_a_coded_lake_is_no_obstacle(tmp_path, code, dtype):
    heights = cells_of(FOLDER / "canopy_water_101.tif")
    file = write_raster(tmp_path / "a.tif", np.where(heights == 101, code, heights).astype(dtype), CASE_GRID)
    result = link(40, 30, clutter=file)
    assert result.loss_db == 0
    assert sum(f"The raster contains {code} there" in text for text in result.warnings) == 1


@pytest.mark.slow
def test_a_map_over_a_coded_lake_is_the_map_over_open_ground():
    params = LinkParameters(900e6, 40, 30)
    coded, clean = (
        diffgeo.coverage(open_dem(SAMPLE_DEM, clutter=FOLDER / name), ENDS[0], params, 1500)
        for name in ("canopy_water_101.tif", "canopy_clean.tif")
    )
    assert np.array_equal(coded.loss_db == 0, clean.loss_db == 0)
    assert ["A code" in " ".join(each.warnings) for each in (coded, clean)] == [True, False]


@pytest.mark.parametrize(("row", "col"), [(3, 5), (255, 256), (256, 511), (590, 1100)])
def test_one_coded_cell_is_found_anywhere(tmp_path, row, col):
    heights = np.full((600, 1200), 20, "uint8")
    heights[row, col] = 102
    profile = along_the_equator(tmp_path, heights, 30, row)
    assert (profile.clutter_m.min(), profile.clutter_m.max()) == pytest.approx((0, 20))


@pytest.mark.parametrize(("code", "cols"), [(101, slice(254, 600)), (255, slice(300, 302))])
def test_codes_in_fine_cells(tmp_path, code, cols):
    heights = np.full((400, 700), 20, "uint8")
    heights[:, cols] = code
    assert along_the_equator(tmp_path, heights, 1, 200).clutter_m.max() == pytest.approx(20)


def test_a_raster_that_is_mostly_sea_is_not_refused(tmp_path):
    heights = np.full((100, 100), 101, "uint8")
    heights[:, :20] = 12
    assert along_the_equator(tmp_path, heights, 30, 50).clutter_m.max() == pytest.approx(12)


def test_the_blended_shore_of_a_resampled_lake_is_no_obstacle(tmp_path):
    heights = np.full((100, 100), 12, "float32")
    heights[:, 40:46] = [83.2, 101, 101, 101, 101, 97.5]
    assert along_the_equator(tmp_path, heights, 30, 50).clutter_m.max() == pytest.approx(12)


@pytest.mark.parametrize("height_m", [101, 165, 200])
def test_a_tower_among_real_buildings_counts(tmp_path, height_m):
    heights = cells_of(reference("lidar/bilbao/BDSM.tif")).astype("int16")
    heights[600:624, 700:724] = height_m
    profile = along_the_equator(tmp_path, heights, 2.5, 610)
    assert (profile.clutter_m.max(), profile.warnings) == (pytest.approx(height_m), ())


def test_a_usual_code_in_a_skyline_is_a_height(tmp_path):
    heights = np.zeros((100, 100), "int16")
    heights[20:40, 20:40] = np.random.default_rng(0).integers(20, 180, (20, 20))
    heights[49:52, 49:52] = 101
    profile = along_the_equator(tmp_path, heights, 30, 50)
    assert (profile.clutter_m.max(), profile.warnings) == (pytest.approx(101), ())


def test_high_classes_of_an_unknown_scheme_are_refused():
    with pytest.raises(diffgeo.DemError, match=r"land cover classes.*`land_cover`"):
        open_dem(SAMPLE_DEM, clutter=FOLDER / "classes_as_heights.tif")


@pytest.mark.parametrize(
    ("values", "unit", "is_warned"),
    [
        (range(1, 22), None, True),
        ([1, 2, 5, 7, 8, 11], None, True),
        (range(1, 22), "m", False),
        ([5, 10, 15, 20], None, False),
        ([0, 4, 8, 10, 15, 20, 25], None, False),
    ],
)
def test_low_classes_of_an_unknown_scheme_get_a_warning(tmp_path, values, unit, is_warned):
    patches = np.random.default_rng(0).choice(values, (30, 30)).repeat(4, 0).repeat(4, 1).astype("uint8")
    found = warnings_on_opening(write_raster(tmp_path / "a.tif", patches, CASE_GRID, unit=unit))
    assert ["`land_cover`" in text for text in found] == [True] * is_warned


@pytest.mark.slow
def test_heights_in_whole_metres_get_no_warning(tmp_path):
    closed_forest = np.tile(20 + 9 * np.sin(np.arange(120) / 25), (120, 1)).astype("uint8")
    files = [
        FOLDER / "canopy_clean.tif",
        FOLDER / "canopy_water_101.tif",
        write_raster(tmp_path / "forest.tif", closed_forest, CASE_GRID),
        *(reference("lidar/bilbao", name) for name in ("BDSM.tif", "CDSM.tif")),
    ]
    assert [text for file in files for text in warnings_on_opening(file)] == []


def test_raw_cells_in_a_zip_or_a_folder(tmp_path):
    with zipfile.ZipFile(FOLDER / "cover_tile.zip") as archive:
        archive.extractall(tmp_path)
    for cover in (FOLDER / "cover_clean.tif", FOLDER / "cover_tile.zip", tmp_path):
        assert link(3, 3, land_cover=cover).loss_db == pytest.approx(21.7, abs=0.05)


def test_a_zip_with_no_raster(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("notes.dat", "There is no header for this file.")
    with pytest.raises(diffgeo.DemError, match="contains no raster"):
        open_dem(SAMPLE_DEM, land_cover=tmp_path / "a.zip")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("option", "name"), [("land_cover", "cover_clean.tif"), ("clutter", "canopy_clean.tif")]
)
def test_a_zipped_tile_without_a_crs(tmp_path, option, name):
    tile = tmp_path / "tile.zip"
    with zipfile.ZipFile(tile, "w") as archive:
        archive.write(write_raster(tmp_path / name, cells_of(FOLDER / name), CASE_GRID, None), name)
    with pytest.raises(diffgeo.DemError, match="`clutter_crs`"):
        open_dem(SAMPLE_DEM, **{option: tile})
    expected_m = open_dem(SAMPLE_DEM, **{option: FOLDER / name}).profile(*ENDS).clutter_m
    for given in ({option: tile, "clutter_crs": "EPSG:4326"}, {option: DemPart(str(tile), "EPSG:4326")}):
        dem = pickle.loads(pickle.dumps(open_dem(SAMPLE_DEM, **given)))
        assert dem.profile(*ENDS).clutter_m == pytest.approx(expected_m)


@pytest.mark.parametrize("clutter", [10, FOLDER / "canopy_clean.tif"])
def test_a_crs_that_is_not_used_gets_a_warning(clutter):
    with pytest.warns(diffgeo.DiffgeoWarning, match="`clutter_crs` (is ignored|does not apply)"):
        open_dem(SAMPLE_DEM, clutter=clutter, clutter_crs="EPSG:3857")
