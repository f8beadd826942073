"""Each way in which a grid can lie on the earth. Bilinear interpolation gives a plane back exactly."""

import math

import numpy as np
import pytest
from pyproj import Geod, Transformer

import diffgeo
from diffgeo import open_dem
from diffgeo.terrain.cell_window import Box, CellWindow, compact

from ..support import HILL, SAMPLE_DEM, centres, gdal_heights, north_up, site, write_raster


def true_points(profile):
    """Return the positions of the samples, computed with pyproj only."""
    geod, tx, rx, count = Geod(ellps="WGS84"), profile.tx, profile.rx, len(profile)
    azimuth = geod.inv(tx.lon, tx.lat, rx.lon, rx.lat)[0]
    return geod.fwd(*(np.full(count, each) for each in (tx.lon, tx.lat, azimuth)), profile.distance_m)[:2]


def plane_raster(path, plane, transform, size, crs="EPSG:4326", **options):
    return write_raster(path, plane(*centres(transform, *size)), transform, crs, **options)


def assert_on_plane(profile, plane, crs="EPSG:4326", atol=0.005):
    x, y = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(*true_points(profile))
    np.testing.assert_allclose(profile.elevation_m, plane(x, y), atol=atol)


def in_degrees(lon0, lat0):
    """A plane that rises 1 m per 0.001° east and 2 m per 0.001° north, to reveal a half-cell shift."""
    return lambda lon, lat: 1000 + 1000 * ((lon - lon0 + 180) % 360 - 180) + 2000 * (lat - lat0)


@pytest.mark.parametrize("odd_m", [7.0, 7.25, -32_000.0, 40_000.0, np.nan])
def test_a_compact_sheet_has_the_heights_of_its_cells(odd_m):
    cells = np.array([odd_m, 15_000, 3, -400], np.float32)
    sheet = CellWindow(Box(0, 0, 2, 2), compact(cells), is_nearest=False)
    np.testing.assert_array_equal(sheet.heights_at(np.array([0.5]), np.array([0.5])), [cells.mean()])


def test_the_sample_terrain_has_cross_mountain_in_its_place(dem):
    assert dem.profile(site(36.198333, -84.230833), HILL[0]).elevation_m[0] == pytest.approx(1076, abs=0.05)


@pytest.mark.slow
def test_real_terrain_agrees_with_gdal(dem):
    profile = dem.profile(*HILL)
    np.testing.assert_allclose(
        profile.elevation_m, gdal_heights(SAMPLE_DEM, *true_points(profile)), atol=0.001
    )


def test_the_default_step_is_half_the_shorter_side_of_a_cell(dem):
    half_m = 111_320 / 1200 * math.cos(math.radians(36.41)) / 2
    assert np.diff(dem.profile(*HILL).distance_m) == pytest.approx(half_m, rel=0.01)
    assert np.diff(dem.profile(*HILL, step_m=10).distance_m) == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize(
    ("transform", "options"),
    [
        (north_up(10, 50.1, 0.001), {}),
        (north_up(10, 50.1, 0.002, 0.001), {}),
        ((0.001, 0, 10, 0, 0.001, 50), {}),
        ((-0.001, 0, 10.1, 0, -0.001, 50.1), {}),
        (north_up(10, 50.1, 0.001), {"point": True}),
    ],
    ids=["plain", "non-square", "south-up", "mirrored", "pixel-is-point"],
)
def test_grids_in_degrees(tmp_path, transform, options):
    plane = in_degrees(10, 50)
    dem = open_dem(plane_raster(tmp_path / "a.tif", plane, transform, (100, 100), **options))
    assert_on_plane(dem.profile(site(50.01, 10.01), site(50.09, 10.08)), plane)


@pytest.mark.parametrize(
    ("crs", "middle", "cell", "turn_deg", "ends"),
    [
        ("EPSG:32632", (50, 10), 30, 0, [(49.98, 9.97), (50.02, 10.03)]),
        ("EPSG:32632", (50, 10), 30, 35, [(49.98, 9.97), (50.02, 10.03)]),
        ("EPSG:2229", (34, -118), 100, 0, [(33.98, -118.02), (34.02, -117.98)]),
        ("EPSG:3031", (-90, 0), 100, 0, [(-89.9, 10), (-89.9, -171)]),
        ("EPSG:3413", (89, 180), 500, 0, [(88.8, 170), (89.1, -160)]),
    ],
    ids=["utm", "rotated", "feet", "south-pole", "north-date-line"],
)
def test_projected_grids(tmp_path, crs, middle, cell, turn_deg, ends):
    x0, y0 = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(*middle[::-1])
    a, b = cell * math.cos(math.radians(turn_deg)), cell * math.sin(math.radians(turn_deg))
    transform = (a, b, x0 - 150 * (a + b), b, -a, y0 - 150 * (b - a))

    def plane(x, y):
        return 1000 + (x - x0 + 2 * (y - y0)) / cell

    dem = open_dem(plane_raster(tmp_path / "a.tif", plane, transform, (300, 300), crs), z_unit="m")
    profile = dem.profile(*(site(*end) for end in ends))
    assert_on_plane(profile, plane, crs)
    assert profile.distance_m[1] == pytest.approx(cell / 2 * (0.3048 if crs == "EPSG:2229" else 1), rel=0.05)


@pytest.mark.parametrize(
    ("wests", "seam"),
    [((-0.1, 0), 0), ((179.9, -180), 180), ((359.9, 0), 0), ((199.9, -160), -160), ((-180.1, 180), 180)],
)
def test_abutting_tiles_at_greenwich_the_date_line_and_past_180(tmp_path, wests, seam):
    plane = in_degrees(seam, 50)
    for index, west in enumerate(wests):
        plane_raster(tmp_path / f"{index}.tif", plane, north_up(west, 50.1, 0.001), (100, 100))
    ends = site(50.02, (seam + 179.95) % 360 - 180), site(50.08, (seam + 180.05) % 360 - 180)
    for tx, rx in (ends, ends[::-1]):
        assert_on_plane(open_dem(tmp_path).profile(tx, rx, step_m=5), plane)


@pytest.mark.parametrize(("west", "seam"), [(-180, 180), (0, 0)])
def test_a_grid_around_the_globe_has_no_seam(tmp_path, west, seam):
    plane = in_degrees(seam, 50)
    transform = north_up(west, 50.5, 0.1)
    write_raster(tmp_path / "a.tif", plane(*centres(transform, 3600, 10)).clip(0, 5000), transform)
    assert_on_plane(
        open_dem(tmp_path).profile(site(50.1, seam - 0.4), site(50.2, seam + 0.4), step_m=500), plane
    )


def test_a_path_over_the_pole_on_a_grid_in_degrees(tmp_path):
    def cone(_, lat):
        return 1000 * (90 - lat)

    dem = open_dem(plane_raster(tmp_path / "a.tif", cone, north_up(-180, 90, 1, 0.01), (360, 100)))
    assert_on_plane(dem.profile(site(89.5, 20), site(89.5, -165)), cone)


def test_interpolation_runs_across_tiles_of_other_cell_size_and_crs(tmp_path):
    plane, to_degrees = in_degrees(9, 50), Transformer.from_crs("EPSG:32632", "EPSG:4326", always_xy=True)
    plane_raster(tmp_path / "west.tif", plane, north_up(8.9, 50.1, 0.001), (100, 100))
    # The zone's central meridian is 9° E, so this tile abuts the other.
    utm = north_up(500_000, 5_550_000, 30)
    plane_raster(
        tmp_path / "east.tif", lambda x, y: plane(*to_degrees.transform(x, y)), utm, (300, 400), "EPSG:32632"
    )
    assert_on_plane(
        open_dem(tmp_path).profile(site(50.02, 8.95), site(50.08, 9.05), step_m=3), plane, atol=0.02
    )


@pytest.mark.parametrize("order", [1, -1])
def test_the_finest_source_wins_and_others_fill_its_holes(tmp_path, order):
    fine = np.full((100, 100), 200.0)
    fine[:, 40:60] = np.nan
    files = [
        write_raster(tmp_path / "coarse.tif", np.full((50, 50), 100.0), north_up(9.8, 50.3, 0.01)),
        write_raster(tmp_path / "fine.tif", fine, north_up(10, 50.1, 0.001)),
    ]
    dem = open_dem(files[::order])
    profile = dem.profile(site(50.05, 9.9), site(50.05, 10.2))
    heights_m = np.interp([9.95, 10.02, 10.05, 10.08, 10.15], profile.lon_lat()[0], profile.elevation_m)
    assert (heights_m.tolist(), profile.warnings) == ([100, 200, 100, 200, 100], ())
    # Each path takes its step from the sources that it crosses.
    assert profile.distance_m[1] < 36
    assert dem.profile(site(50.2, 9.9), site(50.08, 10.25)).distance_m[1] > 300


def test_positions_between_anchors_stay_within_a_hundredth_of_a_cell(tmp_path):
    def plane(lon, lat):
        return 100 * (lon - 10) + 100 * (lat - 70)  # a metre for each cell

    dem = open_dem(plane_raster(tmp_path / "a.tif", plane, north_up(10, 75, 0.01), (2000, 500)))
    for far_lon in (11, 14, 29):
        assert_on_plane(dem.profile(site(70.2, 10.1), site(72, far_lon)), plane, atol=0.01)


def test_the_outer_half_cell_has_the_edge_height(tmp_path):
    write_raster(tmp_path / "a.tif", np.tile([10.0, 20, 30], (3, 1)), north_up(10, 0.015, 0.01))
    assert open_dem(tmp_path).profile(site(0, 10), site(0, 10.03)).elevation_m[[0, -1]] == pytest.approx(
        [10, 30]
    )


def test_leaving_the_dem_says_where_and_which_tile(dem):
    with pytest.raises(
        diffgeo.OutsideDemError, match=r"leaves the DEM 5\.[12] km .* 36\.446\d N 84\.2210 W.*N36W085"
    ):
        dem.profile(site(36.4, -84.221), site(36.5, -84.221))
    with pytest.raises(diffgeo.OutsideDemError, match="latitude comes first"):
        dem.profile(site(-84.3, 36.3), site(-84.2, 36.3))


def test_a_gap_between_tiles_is_never_bridged(tmp_path):
    for name, west in (("a", 10), ("b", 10.101)):
        write_raster(tmp_path / f"{name}.tif", np.zeros((100, 100)), north_up(west, 50.1, 0.001))
    with pytest.raises(diffgeo.OutsideDemError):
        open_dem(tmp_path).profile(site(50.05, 10.05), site(50.05, 10.15))


def test_limits(dem):
    with pytest.raises(diffgeo.LimitError, match="2 000"):
        dem.profile(HILL[0], site(36.3, 84.3))
    with pytest.raises(diffgeo.LimitError, match="`step_m`"):
        dem.profile(*HILL, step_m=1e-4)
    with pytest.raises(diffgeo.InputError, match="step"):
        dem.profile(*HILL, step_m=0)
