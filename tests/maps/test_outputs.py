"""A map's files and its antenna. These also run on the packages that QGIS has."""

import math
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import diffgeo

from ..support import HILL, SAMPLE_DEM, contents, north_up, read_raster, room_for, site, write_raster
from .test_coverage import PARAMS, TX, places

BUDGET = replace(PARAMS, tx_power_dbm=30, tx_gain_dbi=12, rx_gain_dbi=3, tx_feeder_loss_db=2)


@pytest.mark.slow
def test_few_cells_of_the_manual_s_map_are_warned_of():
    params = diffgeo.LinkParameters(450e6, 30)
    cover = diffgeo.coverage(diffgeo.open_dem(SAMPLE_DEM), site(36.30, -84.25), params, 12_000)
    warned = sum(int(text.split()[0].replace(",", "")) for text in cover.warnings)
    assert warned < 0.05 * np.isfinite(cover.loss_db).sum()


def test_a_map_counts_the_cells_where_its_method_is_far_from_the_default(dem):
    default, rounded = (
        diffgeo.coverage(dem, TX, replace(PARAMS, method=each), 3000)
        for each in ("delta-bullington", "rounded-exact")
    )
    (warning,) = [text for text in rounded.warnings if "20 dB above that of the default" in text]
    count = np.count_nonzero(rounded.loss_db - default.loss_db > 20)
    assert int(warning.split()[0].replace(",", "")) == pytest.approx(count, rel=0.03)


def sector_text():
    """The 3GPP parabolas: 65 degrees wide and 10 high, with floors of 25 and 20 dB."""
    off = [min(angle, 360 - angle) for angle in range(360)]
    cuts = (
        f"{name} 360\n" + "".join(f"{i} {min(12 * (a / wide) ** 2, floor):.3f}\n" for i, a in enumerate(off))
        for name, wide, floor in (("HORIZONTAL", 65, 25), ("VERTICAL", 10, 20))
    )
    return "NAME Sector\nFREQUENCY 1000\nGAIN 15 dBd\n" + "".join(cuts)


@pytest.fixture(scope="module")
def cover(dem):
    return diffgeo.coverage(dem, replace(TX, name="<b>Mast & $x^$"), BUDGET, 12e3)


@pytest.fixture
def plain(tmp_path):
    flat = write_raster(tmp_path / "flat.tif", np.zeros((200, 200), "float32"), north_up(9.9, 0.1, 0.001))
    return diffgeo.open_dem(flat)


def test_the_geotiff_has_named_bands_tags_overviews_and_a_style(cover, tmp_path):
    cover.write(tmp_path / "map.tif")
    bands, transform, tags, overviews = read_raster(tmp_path / "map.tif")
    assert list(bands) == ["loss_db", "total_loss_db", "line_of_sight", "received_dbm", "field_dbuv_m"]
    assert bands["loss_db"].dtype == np.float32
    np.testing.assert_array_equal(bands["loss_db"], cover.loss_db)
    np.testing.assert_allclose(bands["received_dbm"], 30 + 12 + 3 - 2 - bands["total_loss_db"], atol=1e-4)
    assert transform == pytest.approx(cover.transform)
    assert (float(tags["frequency_hz"]), float(tags["tx_height_m"]), tags["method"]) == (
        1e9,
        30,
        PARAMS.method,
    )
    assert overviews >= 1
    assert (tmp_path / "map.tif").stat().st_size < 0.6 * sum(each.nbytes for each in bands.values())
    assert ElementTree.parse(tmp_path / "map.qml").find(".//rasterrenderer").get("band") == "4"
    assert sorted(file.name for file in tmp_path.iterdir()) == ["map.qml", "map.tif"]
    with pytest.raises(diffgeo.DemError, match="diffgeo"):
        diffgeo.open_dem(tmp_path / "map.tif")


@pytest.mark.slow
@pytest.mark.parametrize("share", [0.01, 0.3, 0.6, 0.9, 0.999])
def test_a_full_disk_leaves_the_old_map_whole(cover, tmp_path, share):
    cover.write(tmp_path / "map.tif")
    (tmp_path / "map.tif.aux.xml").write_text("<PAMDataset/>")
    before = contents(tmp_path)
    with room_for(int(share * len(before["map.tif"]))), pytest.raises(diffgeo.FileError, match="no space"):
        cover.write(tmp_path / "map.tif", "loss_db")
    assert contents(tmp_path) == before


@pytest.mark.slow
@pytest.mark.parametrize("pattern", ["", "*.tif"])
def test_a_map_in_the_folder_of_the_dem_is_ignored(cover, tmp_path, pattern):
    cover.write(tmp_path / "a_map.tif")
    with pytest.raises(diffgeo.DemError, match="contains no elevation file"):
        diffgeo.open_dem(tmp_path / pattern)
    write_raster(tmp_path / "flat.tif", np.full((99, 99), 7, "float32"), north_up(-84.5, 36.5, 0.005))
    with diffgeo.open_dem(tmp_path / pattern) as dem:
        assert dem.profile(*HILL).elevation_m == pytest.approx(7)
        again = diffgeo.coverage(dem, HILL[0], PARAMS, 2000)
        again.write(tmp_path / "a_map.tif")
        with pytest.raises(diffgeo.FileError, match="part of the terrain"):
            again.write(tmp_path / "flat.tif")


def test_the_area_served_in_free_space_is_a_disc(plain):
    free = replace(PARAMS, tx_height_m=500, rx_height_m=500)
    (area,) = diffgeo.coverage(plain, site(0, 10), free, 9000).areas(
        [32.4478 + 20 * math.log10(6000)], "total_loss_db"
    )
    assert area.area_km2 == pytest.approx(math.pi * 6**2, rel=0.005)
    assert [len(polygon) for polygon in area.polygons] == [1]


def test_holes_are_not_served(cover):
    (area,) = cover.areas([-80])
    assert any(len(polygon) > 1 for polygon in area.polygons)
    assert area.area_km2 == pytest.approx((cover.received_dbm >= -80).sum() * 0.0748 * 0.0925, rel=0.005)


@pytest.mark.slow
def test_the_overlay_and_the_plot_keep_names_as_text(cover, tmp_path):
    cover.write_kmz(tmp_path / "map.kmz")
    cover.plot(tmp_path / "map.svg")
    with zipfile.ZipFile(tmp_path / "map.kmz") as archive:
        document = ElementTree.fromstring(archive.read("doc.kml"))
        assert {each.text for each in document.iterfind(".//{*}href")} < set(archive.namelist())
    assert document.find(".//{*}Placemark/{*}name").text == "<b>Mast & $x^$"
    assert float(document.find(".//{*}west").text) == pytest.approx(cover.transform.c)
    assert "Received signal level" in (tmp_path / "map.svg").read_text("utf-8")


def test_a_pattern_is_turned_and_tilted(plain, tmp_path):
    (tmp_path / "sector.msi").write_text(sector_text())
    antenna = diffgeo.Antenna(diffgeo.read_pattern(tmp_path / "sector.msi"), azimuth_deg=90, tilt_deg=5)
    level = replace(PARAMS, tx_power_dbm=0, rx_height_m=30, k_factor=math.inf)
    cover = diffgeo.coverage(plain, site(0.0005, 10.0005), level, 9000, antenna=antenna)
    lon, lat = 10.0005 + np.array([0.05, -0.05, 0.04]), 0.0005 + np.array([0, 0, 0.04])
    gain_dbi = cover.values_at(lon, lat) + cover.values_at(lon, lat, "total_loss_db")
    # Ahead, the horizon is 5 degrees above the beam. At 45° to the side, a tilted beam has risen to 3.5.
    assert gain_dbi == pytest.approx([17.15 - 3, 17.15 - 25, 17.15 - 12 * (45 / 65) ** 2 - 1.5], abs=0.1)
    assert np.isfinite(cover.received_dbm[places(cover)[2] < 8999]).all()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[: text.index("VERTICAL")], "no VERTICAL cut"),
        (lambda text: text[:-200].rpartition("\n")[0], "declares 360"),
        (lambda text: text.replace("\n90 ", "\n90 -"), "negative"),
        (lambda text: text.replace("\n90 ", "\n90 x"), "Line 95"),
    ],
)
def test_a_damaged_pattern_is_refused(tmp_path, change, cause):
    (tmp_path / "bad.msi").write_text(change(sector_text()))
    with pytest.raises(diffgeo.FileError, match=cause):
        diffgeo.read_pattern(tmp_path / "bad.msi")
