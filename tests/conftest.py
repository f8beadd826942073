import pytest

import diffgeo

from .support import SAMPLE_DEM


@pytest.fixture(scope="session")
def dem():
    return diffgeo.open_dem(SAMPLE_DEM)


@pytest.fixture(autouse=True)
def _no_live_service(monkeypatch, tmp_path):
    """No test can reach the real Copernicus service or the user's cache, whatever it forgets to set."""
    monkeypatch.setenv("DIFFGEO_COPERNICUS_URL", "file-that-is-no-address")
    monkeypatch.setenv("DIFFGEO_CACHE", str(tmp_path / "cache"))
