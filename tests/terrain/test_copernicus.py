import pytest

import diffgeo

from ..support import HILL, SAMPLE_DEM, site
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
    assert "taken as sea" in profile.warnings[0]


@pytest.mark.parametrize("fault", [503, "cut", "late"])
def test_a_passing_fault_is_retried(server, remote, fault):
    server.faults[TILE] = [fault, fault]
    assert set(diffgeo.open_dem(remote).profile(*HILL).elevation_m) == {300}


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
