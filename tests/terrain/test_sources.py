"""The contents of files: units, voids, depths, archives, and rasters that are not DEMs."""

import pickle
import zipfile

import numpy as np
import pytest

import diffgeo
from diffgeo import DemError, open_dem
from diffgeo.files import archives
from diffgeo.terrain import blocks, source

from ..support import CASES, north_up, site, write_raster
from .named_parts import NAMED_PARTS, two_bands_and_a_world_file

GRID = north_up(10, 0.05, 0.001)
ENDS = site(0.0005, 10.01), site(0.0005, 10.09)


def level(tmp_path, value=100, dtype="float32", name="a.tif", **options):
    return write_raster(
        tmp_path / name, np.full((100, 100), value, dtype), options.pop("transform", GRID), **options
    )


def striped(tmp_path, value, columns, dtype="float32", **options):
    cells = np.full((100, 100), 100, dtype)
    cells[:, columns] = value
    return write_raster(tmp_path / "a.tif", cells, GRID, **options)


@pytest.mark.parametrize(
    ("file", "given", "expected_m"),
    [
        ({"scale": 0.1, "offset": 5}, {}, 15),
        ({"unit": "ft"}, {}, 30.48),
        ({"unit": "US survey foot"}, {}, 100 * 1200 / 3937),
        ({"unit": "meters above sea level"}, {}, 100),
        ({"crs": "EPSG:4326+8228"}, {}, 30.48),
        ({}, {"z_unit": "ft"}, 30.48),
        ({"crs": None}, {"crs": "EPSG:4326"}, 100),
    ],
)
def test_scale_offset_and_units(tmp_path, file, given, expected_m):
    assert open_dem(level(tmp_path, **file), **given).profile(*ENDS).elevation_m == pytest.approx(expected_m)


def test_options_do_not_override_the_file_in_silence(tmp_path):
    with pytest.warns(diffgeo.DiffgeoWarning, match="`z_unit` does not apply"):
        assert open_dem(level(tmp_path, unit="m"), z_unit="ft").profile(*ENDS).elevation_m[0] == 100
    with pytest.warns(diffgeo.DiffgeoWarning, match="`dem_crs` does not apply"):
        assert open_dem(level(tmp_path), crs="EPSG:3857").profile(*ENDS).elevation_m[0] == 100


def test_a_map_in_feet_with_no_height_unit_warns(tmp_path):
    file = level(tmp_path, crs="EPSG:2229", transform=north_up(6_550_000, 1_840_000, 300))
    ends = site(34.0, -118.0), site(34.01, -117.99)
    assert "`z_unit`" in open_dem(file).profile(*ends).warnings[0]
    assert open_dem(file, z_unit="ft").profile(*ends).warnings == ()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"crs": None}, "`dem_crs`"),
        ({"crs": "EPSG:32632"}, "look like degrees"),
        ({"transform": north_up(500_000, 5_000_000, 30)}, "are not degrees"),
        ({"unit": "degC"}, "not a unit of height"),
    ],
)
def test_files_that_cannot_be_trusted_are_refused(tmp_path, options, message):
    with pytest.raises(DemError, match=message):
        open_dem(level(tmp_path, **options))


def test_images_are_refused_as_terrain(tmp_path):
    with pytest.raises(DemError, match=r"photo\.tif' is a colour image"):
        open_dem(write_raster(tmp_path / "photo.tif", np.ones((3, 9, 9), "uint8"), GRID))
    assert "hillshade" in open_dem(level(tmp_path, dtype="uint8")).profile(*ENDS).warnings[0]


VOIDS = [
    (-32768, "int16", -32768), (32767, "int16", 32767), (0, "int16", 0), (np.nan, "float32", None),
    (-999, "float32", None), (-9999, "int16", -32768), (-32768, "int16", None),
    (-3.402823e38, "float32", None), (65535, "uint16", None),
]  # fmt: skip


@pytest.mark.parametrize(("value", "dtype", "nodata"), VOIDS)
def test_a_short_void_is_bridged_with_its_length(tmp_path, value, dtype, nodata):
    profile = open_dem(striped(tmp_path, value, slice(50, 52), dtype, nodata=nodata)).profile(
        *ENDS, step_m=10
    )
    assert profile.elevation_m == pytest.approx(100)
    assert len(profile.warnings) == 1
    assert "void of 220 m" in profile.warnings[0] or "void of 230 m" in profile.warnings[0]


@pytest.mark.parametrize(("value", "dtype", "nodata"), VOIDS)
def test_a_long_void_is_an_error_with_its_location(tmp_path, value, dtype, nodata):
    file = striped(tmp_path, value, slice(50, 60), dtype, nodata=nodata)
    with pytest.raises(diffgeo.VoidError, match=r"1\.1 km of the path.* 0\.0005 N 10\.050\d E"):
        open_dem(file).profile(*ENDS)
    assert open_dem(file, max_void_m=2000).profile(*ENDS).elevation_m == pytest.approx(100)


def test_a_site_in_a_void_is_an_error(tmp_path):
    with pytest.raises(diffgeo.VoidError, match="under the receiver"):
        open_dem(striped(tmp_path, np.nan, slice(89, 91))).profile(*ENDS)


def test_a_pit_is_ground(tmp_path):
    assert open_dem(striped(tmp_path, -220, slice(40, 60))).profile(*ENDS).elevation_m.min() == -220


def test_sea_bed_warns_and_can_be_levelled(tmp_path):
    depths = np.tile(-949.0 - np.arange(100), (100, 1))  # passes through -999, here a real depth
    file = write_raster(tmp_path / "a.tif", depths, GRID)
    profile = open_dem(file, max_void_m=0).profile(*ENDS)
    assert "`sea_level`" in profile.warnings[0]
    levelled = open_dem(file, sea_level=True, max_void_m=0).profile(*ENDS)
    assert (set(levelled.elevation_m), levelled.warnings) == ({0}, ())


def test_clutter_as_a_height_or_a_raster(tmp_path):
    ground = level(tmp_path)
    assert set(open_dem(ground, clutter=12).profile(*ENDS).clutter_m[1:-1]) == {12}
    trees = level(tmp_path, 20, "uint8", "trees.tif", transform=north_up(10, 0.02, 0.0005))
    profile = open_dem(ground, clutter=trees).profile(*ENDS)
    assert (profile.clutter_m[1], profile.clutter_m[-2], set(profile.elevation_m)) == (20, 0, {100})
    assert "no value for 4.5 km" in profile.warnings[0]


def hgt_bytes():
    return np.tile(np.arange(1201, dtype=">i2"), (1201, 1)).tobytes()


@pytest.mark.parametrize(
    ("archive", "member"),
    [
        ("N00E010.hgt.zip", "N00E010.hgt"),
        ("N00E010.SRTMGL3.hgt.zip", "n00e010.hgt"),
        ("download.zip", "srtm/N00E010.hgt"),
        ("N00E010.hgt.zip", "tile.hgt"),
    ],
)
def test_zipped_hgt_whatever_the_member_is_called(tmp_path, archive, member):
    with zipfile.ZipFile(tmp_path / archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(member, hgt_bytes())
    assert open_dem(tmp_path).profile(*ENDS).elevation_m[[0, -1]] == pytest.approx([12, 108])


def test_an_archive_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 1000)
    with zipfile.ZipFile(tmp_path / "N00E010.hgt.zip", "w") as file:
        file.writestr("N00E010.hgt", hgt_bytes())
    with pytest.raises(diffgeo.LimitError, match="Unpack it"):
        open_dem(tmp_path)


def test_ascii_grid(tmp_path):
    header = "ncols 3\nnrows 2\nxllcenter 10\nyllcenter 0\ncellsize 0.05\n"
    (tmp_path / "a.asc").write_text(header + "0 50 100\n0 50 100\n")
    assert open_dem(tmp_path, crs=4326).profile(*ENDS).elevation_m[[0, -1]] == pytest.approx([10, 90])


def test_folders_and_globs_ignore_sidecars(tmp_path):
    folder = tmp_path / "tiles [2024]" / "deep"
    folder.mkdir(parents=True)
    level(folder, name="B.TIF")
    level(folder, 1, name="A_WBM.tif")
    for name in ("B.tfw.txt", "readme.txt", "._B.TIF", "other.prj", "other.tif.aux.xml"):
        (folder / name).write_text("not a raster")
    for given in (folder.parent, str(tmp_path / "**/*.*"), [folder / "B.TIF"]):
        assert set(open_dem(given).profile(*ENDS).elevation_m) == {100}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.tif", None, "does not exist"),
        ("a.tif", b"hello", "cannot be read"),
        ("N00E010.hgt", b"12", "must be complete"),
        ("a.zip", b"PK", "damaged"),
    ],
)
def test_missing_and_broken_files(tmp_path, name, content, message):
    if content:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(diffgeo.FileError, match=message):
        open_dem(tmp_path / name)


def write_vrt(path, size, cell_deg, tile):
    path.write_text(
        f'<VRTDataset rasterXSize="{size}" rasterYSize="{size}"><SRS>EPSG:4326</SRS>'
        f"<GeoTransform>10, {cell_deg}, 0, 1, 0, -{cell_deg}</GeoTransform>"
        f'<VRTRasterBand dataType="Float32" band="1"><SimpleSource><SourceFilename>{tile}</SourceFilename>'
        '<SourceProperties RasterXSize="100" RasterYSize="100" DataType="Float32" BlockXSize="100" '
        'BlockYSize="20"/>'
        '<SrcRect xOff="0" yOff="0" xSize="100" ySize="100"/><DstRect xOff="0" yOff="0" '
        f'xSize="{size}" ySize="{size}"/>'
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )
    return path


@pytest.mark.slow
def test_a_diagonal_over_a_huge_vrt_reads_only_its_blocks(tmp_path, monkeypatch):
    cells, read = [], source.Readers.read
    monkeypatch.setattr(
        source.Readers, "read", lambda *given: cells.append(given[2].width * given[2].height) or read(*given)
    )
    dem = open_dem(write_vrt(tmp_path / "big.vrt", 100_000, 1e-5, level(tmp_path)))
    profile = dem.profile(site(0.001, 10.001), site(0.999, 10.999))
    assert set(profile.elevation_m) == {100}
    # A diagonal crosses at most two blocks for each of the 391 along a side.
    assert sum(cells) <= 2 * 391 * 259**2


def test_a_vrt_whose_tile_is_gone_is_not_read_as_zero(tmp_path):
    with pytest.raises(DemError, match=r"gone\.tif"):
        open_dem(write_vrt(tmp_path / "a.vrt", 100, 0.01, tmp_path / "gone.tif")).profile(
            site(0.1, 10.1), site(0.9, 10.9)
        )


def test_the_cache_drops_the_block_used_longest_ago():
    cache, built = blocks.BlockCache(limit_bytes=2 * blocks.SIDE**2 * 4), []
    for key in "abacab":
        cache.get(key, lambda key=key: built.append(key))
    assert built == list("abcb")


def test_a_dem_survives_pickling_with_its_options(tmp_path):
    copy = pickle.loads(pickle.dumps(open_dem(level(tmp_path), z_unit="ft", clutter=5)))
    assert (copy.profile(*ENDS).elevation_m[0], copy.profile(*ENDS).clutter_m[1]) == pytest.approx((30.48, 5))


@pytest.mark.parametrize(("name", "expected_m"), NAMED_PARTS)
def test_a_name_of_gdals_or_with_options_is_read_and_its_file_protected(tmp_path, name, expected_m):
    file = two_bands_and_a_world_file(tmp_path, GRID)
    dem, before = open_dem(name.format(file)), file.read_bytes()
    shifted = "WORLDFILE" in name
    ends = [site(each.lat, each.lon + shifted) for each in ENDS]
    assert dem.profile(*ends).elevation_m == pytest.approx(expected_m)
    with pytest.raises(diffgeo.FileError):
        diffgeo.coverage(dem, ends[0], diffgeo.LinkParameters(1e9), 500).write(file)
    assert file.read_bytes() == before


def test_centimetres_are_said_to_be_too_high_for_metres():
    file, ends = CASES / "dem/centimetres.tif", (site(41.6887, -93.8874), site(41.6873, -93.8920))
    dem, params = open_dem(file), diffgeo.LinkParameters(1.2e9)
    for job in (
        lambda: dem.profile(*ends),
        lambda: diffgeo.coverage(dem, ends[0], params, 300),
        lambda: diffgeo.find_relays(dem, *ends, params),
    ):
        with pytest.raises(
            diffgeo.VoidError, match=r"too high for metres.*`z_unit` cm makes it 300 m"
        ) as caught:
            job()
        assert "move the site" not in str(caught.value)
    assert open_dem(file, z_unit="cm").profile(*ends).elevation_m == pytest.approx(300)


def test_peaks_in_feet_are_said_to_be_too_high_for_metres(tmp_path):
    said = "`z_unit` ft makes it 3,048 m"
    file = striped(tmp_path, 10_000, slice(40, 50))
    with pytest.raises(diffgeo.VoidError, match=said):
        open_dem(file).profile(*ENDS)
    assert said in open_dem(file, max_void_m=2000).profile(*ENDS).warnings[0]
    cover = diffgeo.coverage(open_dem(file), ENDS[0], diffgeo.LinkParameters(1e9), 5000)
    assert sum(said in text for text in cover.warnings) == 1


@pytest.mark.parametrize(
    ("value", "nodata"), [(20_000, 20_000), (32767, None), (9999, None), (3e38, None), (np.nan, None)]
)
def test_no_data_is_not_blamed_on_the_unit(tmp_path, value, nodata):
    with pytest.raises(diffgeo.VoidError, match="Add a second DEM"):
        open_dem(striped(tmp_path, value, slice(40, 50), nodata=nodata)).profile(*ENDS)
