import pytest

import diffgeo

from ..support import PAPERS, ROOT

TX, RX = diffgeo.Site(lat=36.386, lon=-84.345), diffgeo.Site(lat=36.434, lon=-84.347)
PARAMS = diffgeo.LinkParameters(1.2e9, tx_height_m=30, tx_power_dbm=30, sensitivity_dbm=-120)
# The papers use a flat earth, with the antennas on the ground.
AS_IN_PAPERS = diffgeo.LinkParameters(1.5e9, tx_height_m=0, rx_height_m=0, k_factor=float("inf"))


@pytest.fixture(scope="session")
def hill():
    return diffgeo.read_profile(PAPERS / "single_hill.csv")


@pytest.fixture(scope="session")
def results(dem):
    """One result of each kind."""
    profile = dem.profile(TX, RX)
    drive = diffgeo.read_sites(ROOT / "sample_dem/drive_test.csv").iloc[::10]
    of_drive = diffgeo.LinkParameters(450e6, tx_height_m=24, rx_height_m=2, eirp_dbm=50)
    return {
        "profile": profile,
        "link": diffgeo.analyze(profile, PARAMS),
        "sweep": diffgeo.sweep(profile, PARAMS, "rx-height", [10, 20, 40]),
        "heights": diffgeo.mast_heights(profile, PARAMS),
        "comparison": diffgeo.compare(drive, dem, of_drive, tx=diffgeo.Site(lat=36.3358, lon=-84.24)),
        "coverage": diffgeo.coverage(dem, TX, PARAMS, 1500),
        "relays": diffgeo.find_relays(dem, TX, RX, PARAMS, count=1, resolution_m=300),
    }
