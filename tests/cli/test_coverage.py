import json
import shutil
import tracemalloc

import geopandas
import numpy as np
import pytest
import rasterio
import rasterio.shutil

import diffgeo

from ..maps.test_outputs import sector_text
from ..support import CASES, SAMPLE_DEM, read_raster, reference, site
from .running import run, run_json

ONE = ("coverage", "--dem", SAMPLE_DEM, "--tx", "36.30,-84.25", "--radius", "6km", "-f", "900")


@pytest.mark.slow
def test_the_map_is_the_librarys_with_all_that_was_asked_beside_it(dem, tmp_path):
    more = ("--plot", tmp_path / "a.png", "--kmz", tmp_path / "a.kmz", "--polygons", tmp_path / "a.gpkg")
    said = run(*ONE, "-o", tmp_path / "a.tif", *more, "--threshold", "6", "--threshold", "20dB").stdout
    cover = diffgeo.coverage(dem, site(36.30, -84.25), diffgeo.LinkParameters(900e6), 6000)
    with rasterio.open(tmp_path / "a.tif") as written:
        np.testing.assert_array_equal(written.read(1), cover.loss_db)
        assert (written.profile["tiled"], written.profile["compress"]) == (True, "deflate")
    areas = geopandas.read_file(tmp_path / "a.gpkg")
    assert areas["area_km2"].tolist() == pytest.approx(areas.to_crs(6933).area / 1e6, rel=1e-3)
    assert f"{areas['area_km2'][1]:.1f} km²" in said
    assert {file.suffix for file in tmp_path.iterdir()} == {".tif", ".qml", ".png", ".kmz", ".gpkg"}


@pytest.mark.slow
def test_each_transmitter_of_a_table_has_its_own_parameters(tmp_path):
    (tmp_path / "sector.msi").write_text(sector_text())
    (tmp_path / "sites.csv").write_text(
        "Name;Lat;Lon;Height (ft);Power;Radius (km);Pattern;Azimuth\n"
        "North;36,33;-84,21;100;5W;4;sector.msi;120\nSouth;36,30;-84,25;;;;;\nFar;37;-84;;;;;\n"
    )
    options = ("--radius", "3km", "-f", "900", "--tx-power", "20", "-o", tmp_path / "a.tif")
    said = run("coverage", "--dem", SAMPLE_DEM, "--sites", tmp_path / "sites.csv", *options).stdout
    bands, _, tags, _ = read_raster(tmp_path / "a.tif")
    north, south, _ = json.loads(tags["transmitters"])
    names = ("tx_height_m", "tx_power_dbm", "radius_m", "tx_gain_dbi")
    assert [north[name] for name in names] == pytest.approx([30.48, 36.99, 4000, 17.15], abs=0.01)
    assert [south[name] for name in names] == [10, 20, 3000, 0]
    assert list(bands)[4:6] == ["best_server", "server_count"]
    assert "Transmitter 3 (Far) is left out" in said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (("--resolution", "0.5"), 1, "Set --resolution to"),
        (("--crs", "nowhere"), 2, "like EPSG"),
        (("--azimuth", "90"), 2, "--pattern"),
        (("--threshold", "-80dBm"), 2, "--band"),
        (("--threshold", "-80"), 2, "--tx-power"),
        (("--band", "received_dbm"), 2, "choose one of loss_db"),
    ],
)
def test_bad_options_leave_no_file(tmp_path, options, status, message):
    assert message in run(*ONE, "-o", tmp_path / "a.tif", *options, status=status).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize("named", ["dem.tif", ".", "all.vrt"])
def test_the_dem_is_never_overwritten(named, tmp_path):
    dem = shutil.copy(SAMPLE_DEM, tmp_path / "dem.tif")
    if named == "all.vrt":
        rasterio.shutil.copy(dem, tmp_path / named, driver="VRT")
    given = ("--dem", tmp_path / named, "--tx", "36.27,-84.24", "--radius", "2km", "-f", "900", "-o", dem)
    assert "part of the terrain" in run("coverage", *given, status=1).stderr
    assert "part of the terrain" in run("relay", *given, "--rx", "36.28,-84.24", status=1).stderr
    assert dem.read_bytes() == SAMPLE_DEM.read_bytes()


def test_the_columns_that_are_used_are_named(tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text("lat,lon,Tower height (ft),Polarisation,colour\n36.27,-84.24,100,V,red\n")
    given = (
        "--dem",
        SAMPLE_DEM,
        "--sites",
        sites,
        "--radius",
        "1km",
        "-f",
        "900",
        "-o",
        tmp_path / "map.tif",
    )
    said = run("coverage", *given).stdout
    assert "transmitter's antenna height: 'Tower height (ft)', in ft above ground" in said
    assert "polarization: 'Polarisation'" in said
    assert "colour" not in said
    with rasterio.open(tmp_path / "map.tif") as written:
        assert (float(written.tags()["tx_height_m"]), written.tags()["polarization"]) == (30.48, "vertical")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "is_left_out"),
    [((), True), (("--band", "total_loss_db"), False), (("--tx-power", 30), False)],
)
def test_a_band_that_lacks_the_extra_loss_says_so(tmp_path, options, is_left_out):
    said = run(*ONE, "-o", tmp_path / "a.tif", "--extra-loss", 7, *options).stdout
    assert ("To include the extra loss" in " ".join(said.split())) == is_left_out


@pytest.mark.slow
def test_json_describes_the_file(tmp_path):
    (tmp_path / "sites.csv").write_text("name,lat,lon\nHill,36.30,-84.25\nFarm,36.33,-84.21\n")
    radio = (
        "-f",
        "900",
        "--tx-power",
        "1W",
        "--sensitivity",
        "-90",
        "--bandwidth",
        "200kHz",
        "--noise-figure",
        "5",
    )
    outputs = "-o", tmp_path / "a.tif", "--band", "best_server", "--polygons", tmp_path / "a.gpkg"
    (told,) = run_json(
        "coverage",
        "--dem",
        SAMPLE_DEM,
        "--sites",
        tmp_path / "sites.csv",
        "--radius",
        "4km",
        *radio,
        *outputs,
    )
    bands, _, tags, _ = read_raster(tmp_path / "a.tif")
    assert (told["bands"], (told["height"], told["width"])) == (list(bands), bands["sinr_db"].shape)
    assert told["cells_served"] == (bands["received_dbm"] >= -90).sum() < told["cells_mapped"]
    assert (float(tags["bandwidth_hz"]), float(tags["noise_figure_db"])) == (200e3, 5)
    areas = geopandas.read_file(tmp_path / "a.gpkg")
    assert areas["name"].tolist() == [each["name"] for each in told["areas"]] == ["Hill", "Farm"]
    cells = [(bands["served_by"] == number).sum() for number in (1, 2)]
    assert (areas.to_crs(6933).area / (74.8 * 92.5)).tolist() == pytest.approx(cells, rel=0.005)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("band", "threshold", "status"),
    [
        ("field_dbuv_m", "54dBµV/m", 0),
        ("margin_db", "10dB", 0),
        ("field_dbuv_m", "-80dBm", 2),
        ("sinr_db", "1W", 2),
    ],
)
def test_a_threshold_is_in_the_unit_of_its_band(tmp_path, band, threshold, status):
    radio = "-f", "900", "--tx-power", "30", "--sensitivity", "-90", "--bandwidth", "1"
    job = "coverage", "--dem", SAMPLE_DEM, "--tx", "36.30,-84.25", "--radius", "2km", "-o", tmp_path / "a.tif"
    said = run(*job, *radio, "--band", band, "--threshold", threshold, status=status).output
    assert ("not in the unit" if status else f"{band} of {threshold[:2]} or better") in said


@pytest.mark.slow
def test_the_case_of_two_sites_far_apart(tmp_path):
    terrain = "--dem", reference("dem/open_pit"), "--dem", reference("dem/pyrenees")
    job = "--sites", CASES / "sites/far_apart.csv", "--radius", "5km", "-f", "1200", "-o", tmp_path / "a.tif"
    tracemalloc.start()
    (told,) = run_json("coverage", *terrain, *job)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    (in_voids,) = (int(each.split()[0]) for each in told["warnings"] if "No data" in each)
    assert told["cells_mapped"] + in_voids == 26_694
    assert peak_bytes < 4 * told["width"] * told["height"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("sensitivity_dbm", ()),
        ("Sens", ()),
        ("Rx Sens", ()),
        ("Seuil", ("--column", "sensitivity_dbm=Seuil")),
    ],
)
def test_a_site_s_own_sensitivity_and_name(tmp_path, header, options):
    (tmp_path / "sites.csv").write_text(f"Site,lat,lon,{header}\nHill,36.30,-84.25,-70\n")
    job = "coverage", "--dem", SAMPLE_DEM, "--sites", tmp_path / "sites.csv", "-o", tmp_path / "a.tif"
    run(*job, "--radius", "1km", "-f", "900", "--tx-power", "30", "--sensitivity", "-120", *options)
    bands, _, tags, _ = read_raster(tmp_path / "a.tif")
    np.testing.assert_allclose(bands["margin_db"], bands["received_dbm"] + 70, atol=1e-4)
    assert tags["name"] == "Hill"


@pytest.mark.slow
def test_a_level_that_may_lack_its_sign(tmp_path):
    job = *ONE, "-o", tmp_path / "a.tif", "--tx-power", "30"
    assert "Did you mean -95?" in run(*job, "--threshold", "95").stderr
    assert not run(*job, "--threshold", "-95").stderr
