"""Classes as clutter, and the 50 m around each antenna. These also run on the packages that QGIS has."""

import math
import pickle

import numpy as np
import pytest
from pyproj import Geod, Transformer

import diffgeo
from diffgeo import LinkParameters, open_dem

from ..maps.test_coverage import errors_db
from ..support import (
    HILL,
    SAMPLE_DEM,
    centres,
    layer_of,
    north_up,
    read_raster,
    reference,
    site,
    write_raster,
)

HANDSET = LinkParameters(900e6, 30, 1.5)
CELL = 0.001


def level(folder, west=10, north=0.05, name="level.tif"):
    return write_raster(folder / name, np.full((100, 100), 200, "int16"), north_up(west, north, CELL))


def stripes(path, classes, west=10, north=0.05, dtype="uint8", **more):
    """Write a raster with ten columns of each class, from west to east."""
    row = np.resize(np.repeat(classes, 10), 100).astype(dtype)
    return write_raster(path, np.tile(row, (100, 1)), north_up(west, north, CELL), **more)


def across(dem, west=10, north=0.05, step_m=None):
    return dem.profile(site(north - 0.05, west + 0.002), site(north - 0.05, west + 0.09771), step_m)


def by_stripe(profile, count, west=10):
    stripe = ((profile.lon_lat()[0] - west) // (10 * CELL)).astype(int)
    inner = (profile.distance_m >= 50) & (profile.distance_m <= profile.length_m - 50)
    return [set(profile.clutter_m[inner & (stripe == each)]) for each in range(count)]


@pytest.mark.parametrize(
    ("scheme", "classes", "heights_m", "place"),
    [
        ("nlcd", [11, 21, 22, 23, 24, 41, 42, 43, 90, 95], [0, 0, 10, 15, 20, 15, 15, 15, 15, 0], (-100, 40)),
        ("worldcover", [10, 20, 30, 50, 80, 90, 95], [15, 0, 0, 15, 0, 0, 15], (10, 50)),
        ("corine", [111, 112, 211, 311, 312, 313, 324, 512], [20, 10, 0, 15, 15, 15, 0, 0], (10, 50)),
        ("corine", [1, 2, 12, 23, 24, 25, 29, 41], [20, 10, 0, 15, 15, 15, 0, 0], (10, 50)),
        ("corine", [12, 23, 24, 41], [0, 15, 15, 0], (10, 50)),
    ],
)
def test_a_scheme_is_recognised_and_its_classes_never_blend(tmp_path, scheme, classes, heights_m, place):
    name = "U2018_CLC2018_V2020_20u1.tif" if max(classes) <= 44 else "c.tif"
    dem = open_dem(level(tmp_path, *place), land_cover=stripes(tmp_path / name, classes, *place, "int16"))
    assert dem.settings["land_cover_scheme"] == scheme
    for each in (dem, pickle.loads(pickle.dumps(dem))):
        assert by_stripe(across(each, *place, 7), len(classes), place[0]) == [{h} for h in heights_m]


@pytest.mark.parametrize(
    ("name", "classes", "place"),
    [
        ("gblcm25m.tif", [1, 2, 3, 4, 10, 14, 20, 21], (-2, 53)),
        ("gblcm25m.tif", [11, 12], (-2, 53)),
        ("CLCD_v01_2020_albert.tif", [1, 2, 4, 5, 8], (110, 30)),
        ("CLMS_CLCplus_RASTER_2018_010m_eu.tif", [1, 2, 3, 6, 7, 10], (10, 50)),
        ("CLC+_2021.tif", [1, 2, 3, 6, 7, 10], (10, 50)),
        ("corine_backbone.tif", [1, 2, 3, 6, 7, 10], (10, 50)),
        ("clipped.tif", [1, 2, 12, 23, 24, 25, 29, 41], (10, 50)),
    ],
)
def test_classes_that_count_from_1_need_a_scheme(tmp_path, name, classes, place):
    ground, cover = level(tmp_path, *place), stripes(tmp_path / name, classes, *place)
    with pytest.raises(diffgeo.DemError, match=r"Set `land_cover_scheme` .*corine, or to a CSV file"):
        open_dem(ground, land_cover=cover)
    assert open_dem(ground, land_cover=cover, land_cover_scheme="corine").clutter.scheme == "corine"


@pytest.mark.parametrize(
    ("name", "cell_m", "highest", "is_corine"),
    [
        ("clipped.tif", 100, 41, True),
        ("clipped.tif", 100, 21, False),
        ("clipped.tif", 30, 41, False),
        ("g250_06.tif", 250, 12, True),
        ("my_corine.tif", 30, 12, True),
        ("clc2018.tif", 10, 11, False),
    ],
)
def test_corine_is_known_by_its_name_or_its_grid(tmp_path, name, cell_m, highest, is_corine):
    classes = np.resize(np.array([1, 2, highest], "uint8"), (30, 30))
    cover = write_raster(tmp_path / name, classes, north_up(4_321_000, 3_000_000, cell_m), 3035)
    if is_corine:
        assert open_dem(level(tmp_path), land_cover=cover).clutter.scheme == "corine"
    else:
        with pytest.raises(diffgeo.DemError, match="`land_cover_scheme`"):
            open_dem(level(tmp_path), land_cover=cover)


def test_the_real_pair_has_the_class_of_each_sample_s_cell():
    file = reference("land-cover/zion_nlcd2011.tif")
    dem = open_dem(reference("land-cover/zion_srtm.tif"), land_cover=file)
    profile = dem.profile(site(37.45, -113.2), site(37.2, -112.9))
    bands, (a, _, west, _, e, north), _, _ = read_raster(file)
    x, y = Transformer.from_crs(4326, 26912, always_xy=True).transform(*profile.lon_lat())
    classes = next(iter(bands.values()))[((y - north) // e).astype(int), ((x - west) // a).astype(int)]
    heights_m = {22: 10, 23: 15, 24: 20, 41: 15, 42: 15, 43: 15, 90: 15}
    expected_m = np.array([heights_m.get(each, 0) for each in classes])
    # The file has its own datum shift to WGS 84, which differs from EPSG's by about a metre.
    assert np.mean(profile.clutter_m == expected_m) > 0.98
    assert 0.2 < np.mean(expected_m > 0) < 0.9
    assert ["counted twice" in text for text in profile.warnings] == [True]


def test_tiles_in_two_systems_and_a_gap_between_them(tmp_path):
    (tmp_path / "tiles").mkdir()
    write_raster(tmp_path / "tiles/a.tif", np.full((100, 40), 10, "uint8"), north_up(10, 0.05, CELL))
    west_m = Transformer.from_crs(4326, 3857, always_xy=True).transform(10.05, 0)[0]
    write_raster(tmp_path / "tiles/b.tif", np.full((99, 99), 80, "uint8"), north_up(west_m, 3000, 60), 3857)
    profile = across(open_dem(level(tmp_path), land_cover=tmp_path / "tiles"))
    assert by_stripe(profile, 10) == [{15}] * 4 + [{0}] * 6
    assert profile.warnings == ("The land cover has no known class for 1.1 km of the path, so 0 m was used.",)


@pytest.mark.parametrize(
    "text",
    [
        "class,height_m\n1,0\n2,7.62\n",
        "1,0\n2,7.62",
        "1;0\n2;7,62",
        "My classes\r\nName;Code;Clutter height (m)\r\nField;1;0\r\nWood;2;7,62\r\n",
        "Height (ft)\tValue\tRed\n0\t1\t255\n25\t2\t0\n",
        "class height\n1 0\n2 25ft\n",
        "class,height\n1,0E+00\n2,7.62E+00\n",
    ],
)
def test_a_table_from_the_user(tmp_path, text):
    (tmp_path / "own.csv").write_text(text)
    cover = stripes(tmp_path / "c.tif", [1, 2])
    dem = open_dem(level(tmp_path), land_cover=cover, land_cover_scheme=tmp_path / "own.csv")
    assert [max(each) for each in by_stripe(across(dem), 2)] == pytest.approx([0, 7.62])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("class,name\n1,field\n", "no column of heights"),
        ("class,height\n1,0\n2,\n", "Line 3.*not a valid height"),
        ("class,height\n1,0\n1,5\n", "Line 3.*a different height"),
        ("class,height\n1,0\nwood,5\n", "Line 3.*not a class number"),
        ("class,height (storeys)\n1,2\n", "'storeys' is not a unit"),
        ("class,height\n1,-5\n", "not a valid height"),
        ("id,code,height\n1,10,5\n", "both 'id' and 'code'"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(tmp_path, text, cause):
    (tmp_path / "own.csv").write_text(text)
    with pytest.raises(diffgeo.FileError, match=cause):
        open_dem(level(tmp_path), land_cover=tmp_path / "level.tif", land_cover_scheme=tmp_path / "own.csv")


def test_a_class_missing_from_the_table_is_named(tmp_path):
    cover = stripes(tmp_path / "c.tif", [1, 2, 7])
    with pytest.warns(diffgeo.DiffgeoWarning, match=r"not in the given heights \(7\)"):
        dem = open_dem(level(tmp_path), land_cover=cover, land_cover_scheme={1: 0, 2: 12})
    assert "no known class" in across(dem).warnings[0]


@pytest.mark.parametrize(
    ("classes", "options", "cause"),
    [
        ([1, 2, 5, 7, 11], {}, "fit no known scheme"),
        ([90, 95], {}, "worldcover or nlcd"),
        ([11, 42, 52], {"land_cover_scheme": "worldcover"}, "fit nlcd"),
        ([10, 20], {"land_cover_scheme": "modis"}, "not a land cover scheme"),
        ([10, 20], {"clutter": 5}, "only one"),
    ],
)
def test_a_scheme_is_never_guessed(tmp_path, classes, options, cause):
    with pytest.raises(diffgeo.DiffgeoError, match=cause):
        open_dem(level(tmp_path, 10, 50), land_cover=stripes(tmp_path / "c.tif", classes, 10, 50), **options)


@pytest.mark.parametrize(
    ("classes", "dtype", "name"),
    [
        ([10, 30, 50], "uint8", "c.tif"),
        ([11, 21, 41, 42, 52], "float32", "c.tif"),
        ([112, 211, 231, 312, 512], "int16", "c.tif"),
        ([2, 12, 24], "int16", "U2018_CLC2018.tif"),
    ],
)
def test_classes_are_not_taken_for_heights(tmp_path, classes, dtype, name):
    cover = stripes(tmp_path / name, classes, dtype=dtype)
    for given in ({"source": cover}, {"source": level(tmp_path), "clutter": cover}):
        with pytest.raises(diffgeo.DemError, match=r"land cover classes.*`land_cover`"):
            open_dem(**given)


def test_the_real_classes_are_not_taken_for_heights():
    with pytest.raises(diffgeo.DemError, match=r"land cover classes \(nlcd\)"):
        open_dem(SAMPLE_DEM, clutter=reference("land-cover/zion_nlcd2011.tif"))


@pytest.mark.parametrize("heights_m", [[0, 10, 20, 30], [0, 10, 15, 20], [0, 3, 11, 12, 23, 24, 31, 41]])
def test_round_heights_are_still_heights_and_count_up_to_the_antenna(tmp_path, heights_m):
    trees = stripes(tmp_path / "c.tif", heights_m[::-1], 10, 50)
    profile = across(open_dem(level(tmp_path, 10, 50), clutter=trees), 10, 50, 5)
    assert profile.clutter_m[1] == heights_m[-1]


@pytest.mark.parametrize(
    ("name", "is_warned"), [("srtm_38_03.tif", True), ("Copernicus_DSM_10.tif", True), ("dtm.tif", False)]
)
def test_clutter_on_a_surface_model_is_warned_of(tmp_path, name, is_warned):
    ground = level(tmp_path, name=name)
    wooded = open_dem(ground, clutter=10)
    for warnings in (
        across(wooded).warnings,
        diffgeo.coverage(wooded, site(0, 10.05), HANDSET, 999).warnings,
    ):
        assert sum("counted twice" in text for text in warnings) == is_warned
    assert not across(open_dem(ground)).warnings


def knife_edge_db(height_m, d1_m, d2_m):
    nu = height_m * math.sqrt(2 * 900e6 / 299_792_458 * (1 / d1_m + 1 / d2_m))
    return 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1)


@pytest.mark.parametrize("step_m", [200, 30, 15, 5, 1])
def test_a_handset_among_trees_is_behind_an_edge_50_m_away(tmp_path, step_m):
    lon = Geod(ellps="WGS84").fwd(10.01, 0, 90, 3000)[0]
    profile = open_dem(level(tmp_path), clutter=10).profile(site(0, 10.01), site(0, lon), step_m)
    result = diffgeo.analyze(profile, LinkParameters(900e6, 30, 1.5, math.inf, method="knife-edge"))
    assert result.loss_db == pytest.approx(knife_edge_db(8.5 - 28.5 * 50 / 3000, 2950, 50), abs=0.001)
    assert not any("step" in text for text in result.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["delta-bullington", "p1812", "itm"])
def test_on_real_ground_the_step_moves_the_loss_by_under_1_db(method):
    wooded, params = open_dem(SAMPLE_DEM, clutter=10), LinkParameters(900e6, 30, 1.5, method=method)
    for rx in (HILL[1], site(36.37, -84.33), site(36.40, -84.36)):
        losses_db = [diffgeo.analyze(wooded.profile(HILL[0], rx, m), params).loss_db for m in (30, 15, 5, 1)]
        assert np.ptp(losses_db) < 1


def test_a_path_under_100_m_has_no_clutter(tmp_path):
    assert not open_dem(level(tmp_path), clutter=10).profile(site(0, 10.01), site(0, 10.0108)).clutter_m.any()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["delta-bullington", "p1812", "rounded-exact"])
@pytest.mark.parametrize("has_classes", [False, True])
def test_a_map_among_trees_agrees_with_its_links_as_a_bare_one_must(method, has_classes):
    cover = {"land_cover": reference("land-cover/zion_nlcd2011.tif")} if has_classes else {"clutter": 10}
    dem = open_dem(reference("land-cover/zion_srtm.tif"), **cover)
    made = diffgeo.coverage(dem, site(37.33, -113.05), LinkParameters(900e6, 30, 1.5, method=method), 8000)
    median_db, p95_db = np.percentile(errors_db(made, 200), [50, 95])
    assert median_db <= 0.1
    assert p95_db <= 0.75


@pytest.mark.slow
def test_a_map_over_measured_heights_agrees_with_its_links(tmp_path):
    heights_m = np.random.default_rng(0).choice([0, 4, 18], (300, 300)).astype("float32")
    trees = write_raster(tmp_path / "trees.tif", heights_m, north_up(-84.33, 36.37, 0.0005))
    made = diffgeo.coverage(open_dem(SAMPLE_DEM, clutter=trees), site(36.30, -84.25), HANDSET, 5000)
    assert np.percentile(errors_db(made, 200), 95) <= 0.75


def test_a_surface_given_as_clutter_is_noticed(tmp_path):
    slope_m, place = np.tile(np.linspace(20, 60, 100, dtype="float32"), (100, 1)), north_up(10, 0.05, CELL)
    trees_m = 15 * (np.arange(100) > 40).astype("float32") + 0 * slope_m
    ground, trees, surface = (
        write_raster(tmp_path / f"{name}.tif", heights_m, place)
        for name, heights_m in {"ground": slope_m, "trees": trees_m, "surface": slope_m + trees_m}.items()
    )
    with pytest.raises(diffgeo.DemError, match="metres above the ground"):
        open_dem(ground, clutter=SAMPLE_DEM)
    with pytest.warns(diffgeo.DiffgeoWarning, match="above sea level") as caught:
        open_dem(ground, clutter=surface)
        open_dem(ground, clutter=trees)
    assert [each.category for each in caught].count(diffgeo.DiffgeoWarning) == 1


@pytest.mark.parametrize(("code", "is_water"), [(80, True), (30, False)])
def test_land_cover_says_where_a_signal_reflects(tmp_path, code, is_water):
    """The ground slopes a little, so nothing in the DEM looks like water."""
    transform = north_up(9.9, 45.1, 0.001)
    lon, _ = centres(transform, 200, 200)
    dem = diffgeo.open_dem(
        write_raster(tmp_path / "dem.tif", 100 + lon, transform),
        land_cover=write_raster(
            tmp_path / "cover.tif", np.where(abs(lon - 10) < 0.01, code, 30).astype("uint8"), transform
        ),
        land_cover_scheme="worldcover",
    )
    ends, params = (site(45, 9.96), site(45, 10.04)), diffgeo.LinkParameters(5.8e9, 30, 30)
    result = diffgeo.analyze(dem.profile(*ends), params)
    assert result.reflection_distance_m == (
        pytest.approx(result.distance_m / 2, abs=10) if is_water else None
    )
    in_layer = diffgeo.analyze_links(layer_of(ends), dem, params).reflection_loss_db[0]
    assert in_layer == pytest.approx(result.reflection_loss_db if is_water else np.nan, nan_ok=True)
