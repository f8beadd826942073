from dataclasses import replace

import numpy as np
import pytest

import diffgeo

from ..support import HILL, SAMPLE_DEM, centres, layer_of, north_up, site, write_raster
from .tile_server import TILE, serve


@pytest.fixture
def server(tmp_path):
    with serve(tmp_path) as running:
        yield running


@pytest.fixture
def remote(server, tmp_path):
    return diffgeo.Copernicus(tmp_path / "cache", server.url, timeout_s=0.3, retry_waits_s=(0, 0))


def cached(remote):
    return sorted(each.name for each in remote.cache.rglob("*") if each.is_file())


def test_tiles_are_fetched_when_needed_and_only_once(server, remote):
    dem = diffgeo.open_dem(remote)
    assert server.requests == []
    for each in (dem, diffgeo.open_dem(remote)):
        profile = each.profile(*HILL)
        assert (set(profile.elevation_m), profile.warnings) == ({300}, ())
    assert server.requests == ["/tileList.txt", TILE]
    assert "DLR" in dem.attribution


def test_the_word_copernicus_takes_the_address_from_the_environment(server, monkeypatch):
    monkeypatch.setenv("DIFFGEO_COPERNICUS_URL", server.url)
    diffgeo.open_dem(SAMPLE_DEM).profile(*HILL)
    assert server.requests == []
    profile = diffgeo.open_dem([SAMPLE_DEM, "copernicus"]).profile(HILL[0], site(36.6, -84.3))
    assert profile.elevation_m[0] > 400
    assert profile.elevation_m[-1] == 300


@pytest.mark.parametrize("rx", [(36.5, -83.9), (35.9, -84.1), (37.1, -84.1)])
def test_an_unlisted_tile_is_sea_with_a_warning(remote, rx):
    profile = diffgeo.open_dem(remote).profile(site(36.5, -84.1), site(*rx))
    assert profile.elevation_m[[0, -1]].tolist() == [300, 0]
    assert len(profile.warnings) == 1
    assert "treated as sea" in profile.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize("fault", [503, "cut", "late"])
def test_a_temporary_fault_is_retried(server, remote, fault):
    server.faults[TILE] = [fault, fault]
    assert set(diffgeo.open_dem(remote).profile(*HILL).elevation_m) == {300}


@pytest.mark.slow
@pytest.mark.parametrize("fault", [404, 503, "cut", "short", "late", "portal"])
def test_a_failed_download_is_never_sea_and_leaves_no_file(server, remote, fault):
    server.faults[TILE] = [fault] * 3
    dem = diffgeo.open_dem(remote)
    with pytest.raises(diffgeo.DownloadError, match="3 tries"):
        dem.profile(*HILL)
    assert cached(remote) == ["tileList.txt"]
    assert set(dem.profile(*HILL).elevation_m) == {300}


@pytest.mark.parametrize("fault", [404, "portal"])
def test_without_the_list_nothing_is_sea(server, remote, fault):
    server.faults["/tileList.txt"] = [fault] * 3
    with pytest.raises(diffgeo.DownloadError, match="tileList"):
        diffgeo.open_dem(remote).profile(*HILL)
    assert cached(remote) == []


ARAGATS = site(40.45, 44.2), site(40.6, 44.2)
PARAMS = diffgeo.LinkParameters(1e9)


def peak_m(lon, lat):
    return np.maximum(4090 - 4e4 * np.hypot(lon - 44.2, lat - 40.525), 2000)


def slope_m(lon, lat):
    return 1000 + 500 * (lon - 44) + 300 * (lat - 39)


@pytest.fixture
def publish(server, tmp_path):
    """Adds a tile laid out as the real ones: the first cell's centre is on the north-west corner."""

    def add(product, south, west, heights_m, bucket=""):
        cells = {30: 1200, 90: 400}[product]
        name = f"Copernicus_DSM_COG_{product // 3}_N{south}_00_E0{west}_00_DEM"
        transform = north_up(west - 0.5 / cells, south + 1 + 0.5 / cells, 1 / cells)
        values = heights_m(*centres(transform, cells, cells)).astype("float32")
        path = f"{bucket}/{name}/{name}.tif"
        server.files[path] = write_raster(tmp_path / "new.tif", values, transform).read_bytes()
        if product == 30:
            server.files["/tileList.txt"] += f"{name}\r\n".encode()
        return path

    return add


@pytest.mark.slow
def test_mount_aragats_comes_from_glo_90_and_every_result_says_so(remote, publish):
    publish(90, 40, 44, peak_m)
    dem = diffgeo.open_dem(remote)
    assert "WorldDEM-90" not in dem.attribution
    link = diffgeo.analyze(dem.profile(*ARAGATS), PARAMS)
    assert link.path_type == "obstructed"
    assert link.profile.elevation_m.max() == pytest.approx(4090, abs=25)
    assert "WorldDEM-90" in dem.attribution
    for warnings in (
        link.warnings,
        diffgeo.coverage(dem, ARAGATS[0], PARAMS, 3000).warnings,
        diffgeo.find_relays(dem, *ARAGATS, PARAMS, radius_m=2000).warnings,
        diffgeo.mast_heights(link.profile, PARAMS).warnings,
    ):
        assert "GLO-90 is used there" in " ".join(warnings)
        assert "treated as sea" not in " ".join(warnings)


def test_only_the_rows_over_glo_90_are_warned_of(remote, publish):
    publish(90, 40, 44, peak_m)
    table = diffgeo.analyze_links(layer_of(ARAGATS, HILL), diffgeo.open_dem(remote), PARAMS)
    assert ["GLO-90 is used there" in str(text) for text in table.warnings] == [True, False]


# As in the list of missing tiles, country by country.
ARMENIA = "38,46 39,44 39,45 39,46 40,43 40,44 40,45 41,43 41,44 41,45"
AZERBAIJAN = "38,45 38,48 38,49 39,47 39,48 39,49 40,46 40,47 40,48 40,49 40,50 41,46 41,47 41,48 41,49"


def test_no_withheld_tile_is_sea_when_glo_90_fails(remote):
    dem = diffgeo.open_dem(remote)
    for south, west in (map(int, tile.split(",")) for tile in f"{ARMENIA} {AZERBAIJAN}".split()):
        with pytest.raises(diffgeo.DownloadError, match=f"not cover the land in N{south}E0{west}.*COG_30"):
            dem.profile(site(south + 0.4, west + 0.5), site(south + 0.5, west + 0.5))
    assert cached(remote) == ["tileList.txt"]
    assert "treated as sea" in dem.profile(site(41.4, 50.5), site(41.5, 50.5)).warnings[0]


def test_a_withheld_tile_that_the_service_lists_after_all_is_glo_30(server, remote, publish):
    path = publish(30, 40, 44, peak_m)
    assert diffgeo.open_dem(remote).profile(*ARAGATS).warnings == ()
    assert server.requests == ["/tileList.txt", path]


def test_glo_90_comes_from_the_bucket_beside_that_of_glo_30(server, remote, publish):
    server.files["/copernicus-dem-30m/tileList.txt"] = server.files["/tileList.txt"]
    path = publish(90, 40, 44, peak_m, "/copernicus-dem-90m")
    diffgeo.open_dem(replace(remote, base_url=f"{server.url}/copernicus-dem-30m")).profile(*ARAGATS)
    assert server.requests[-1] == path


@pytest.mark.slow
@pytest.mark.parametrize(
    "ends",
    [
        ((38.5, 46.99), (38.5, 47.01)),
        ((38.5, 47.99), (38.5, 48.01)),
        ((39.01, 47.5), (38.99, 47.5)),
        ((39.01, 46.99), (38.99, 47.01)),
        ((39.01, 48.01), (38.99, 47.99)),
    ],
)
def test_no_gap_lies_between_the_two_products(remote, publish, ends):
    publish(30, 38, 47, slope_m)
    for tile in ((38, 46), (38, 48), (39, 46), (39, 47), (39, 48)):
        publish(90, *tile, slope_m)
    dem = diffgeo.open_dem(remote)
    profile = dem.profile(*(site(*each) for each in ends), step_m=5)
    # The slope rises by 1.25 m across a coarse cell.
    assert profile.elevation_m == pytest.approx(slope_m(*profile.lon_lat()), abs=1.25)
    assert len(profile.warnings) == 1
    among_coarse = dem.profile(site(39.5, 46.99), site(39.5, 47.01), step_m=5)
    assert among_coarse.elevation_m == pytest.approx(slope_m(*among_coarse.lon_lat()), abs=0.01)
