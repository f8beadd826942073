"""`python -m tests.released.record COMMIT` keeps what this checkout offers and stores, for later releases."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from ..cli.running import HILL_LINK, run
from ..qgis_plugin.installations import Installation
from ..support import ROOT, SAMPLE_DEM
from .offer import offer

LINKS = """id,name,tx_lat,tx_lon,rx_lat,rx_lon,Frequency (GHz),tx_height_ft,rx_height_m,k_factor,tx_power_w,\
tx_gain_dbi,rx_gain_dbi,tx_feeder_loss_db,rx_feeder_loss_db,sensitivity_dbm
007,Clear,36.246,-84.210,36.362,-84.123,5.8,100,10,1.5,0.5,23,21,1,2,-80
008,Höhe,36.386,-84.345,36.434,-84.347,1.2,150,12,1,5,9,6,1.5,0.5,-100
009,Leaves the DEM,36.4,-84.3,36.6,-84.3,0.9,50,5,1,1,0,0,0,0,-90
"""
RADIO = ("-f", "450", "--tx-power", "30", "--sensitivity", "-95", "--resolution", "250")


def record(folder, scratch):
    (scratch / "links.csv").write_text(LINKS, "utf-8")
    for name in ("links.gpkg", "links.shp"):
        run("links", scratch / "links.csv", "--dem", SAMPLE_DEM, "-o", folder / name)
    sites = ("--tx", "36.30,-84.25", "--tx", "36.32,-84.22", "--tx-height", "30", "--radius", "3km")
    run("coverage", "--dem", SAMPLE_DEM, *sites, *RADIO, "-o", folder / "coverage.tif")
    run("relay", *HILL_LINK, *RADIO, "--radius", "3km", "-o", folder / "relay.tif")
    (folder / "offered.txt").write_text("\n".join(offer()) + "\n", "utf-8")
    finished = Installation("system", scratch).desktop(Path(__file__).parent / "desktop/record_project.py")
    if finished.returncode:
        sys.exit(finished.stdout + finished.stderr)
    for file in (scratch / "out/recorded").iterdir():
        if not file.name.endswith(("-wal", "-shm", ".aux.xml")):
            shutil.copy(file, folder)


if __name__ == "__main__":
    target = ROOT / "tests/data/released" / sys.argv[1]
    target.mkdir(parents=True)
    os.environ["DIFFGEO_COPERNICUS_URL"] = "file-that-is-no-address"
    with tempfile.TemporaryDirectory() as temporary:
        record(target, Path(temporary))
