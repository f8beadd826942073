"""The files of a record. `record.py` runs this in the tree of the release."""

import os
import shlex
import shutil
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from ..cli.running import run
from ..qgis_plugin.installations import Installation
from ..support import CASES, ROOT, SAMPLE_DEM
from .offer import offer

TABLES = {
    "given_links.csv": """\
id,name,tx_lat,tx_lon,rx_lat,rx_lon,Frequency (GHz),tx_height_ft,rx_height_m,k_factor,tx_power_w,\
tx_gain_dbi,rx_gain_dbi,tx_feeder_loss_db,rx_feeder_loss_db,sensitivity_dbm,\
own_method,eirp_dbm,rx_height_amsl_m,azimuth_deg,beamwidth_deg,pattern,rain_rate_mm_h
007,Clear,36.246,-84.210,36.362,-84.123,5.8,100,10,1.5,0.5,23,21,1,2,-80,,,,,,,
008,Höhe,36.386,-84.345,36.434,-84.347,1.2,150,12,1,5,9,6,1.5,0.5,-100,deygout,,,,,,
009,Leaves the DEM,36.4,-84.3,36.6,-84.3,0.9,50,5,1,1,0,0,0,0,-90,,,,,,,
010,Sector in rain,36.246,-84.210,36.362,-84.123,11,100,,,,17,34,1,1,-85,,45,560,10,65,,42
011,Pattern,36.255,-84.192,36.218,-84.094,0.9,,,,2,,3,,,,itm,,,60,,panel.msi,
""",
    "given_towers.csv": """\
name,lat,lon,Height (ft),frequency_mhz,power_dbm,gain_dbi,azimuth_deg,beamwidth_deg,tilt_deg
Gap east,36.3358,-84.2400,80,5785,19,17,90,90,2
Gap west,36.3358,-84.2400,80,5785,21,16,270,120,1
North Ridge,36.3650,-84.1633,100,5745,19,12,,,
""",
    "given_customers.csv": """\
name,lat,lon,height_m,gain_dbi,sensitivity_dbm
Farm,36.3300,-84.2000,8,25,-78
School,36.3500,-84.1400,12,23,-80
Mill,36.3400,-84.2700,6,19,-75
Quarry,36.3800,-84.1900,4,25,-78
Far away,36.2000,-84.3800,6,23,-78
""",
    "given_repeaters.csv": """\
name,lat,lon,height_m,power_w,sensitivity_dbm,pattern,azimuth_deg
Hill,36.30,-84.25,30,1,-70,panel.msi,40
Knob,36.32,-84.22,20,0.5,-95,,
""",
}
_HILL = "--tx 36.386,-84.345 --rx 36.434,-84.347 --tx-height 30"
_RADIO = "-f 450 --tx-power 30 --sensitivity -95"
_GRID = "--radius 3km --resolution 250"
_RAIN = "--rain-rate 42 --log-geoclimatic-factor -4.2"
_SITES = "given_towers.csv --to given_customers.csv --within 9km"
# Options that only the written layer can tell a later run about.
LINK_OPTIONS = (
    "--tx-height 18 --polarization vertical --extra-loss 3 --time-percent 90 --log-geoclimatic-factor -4.2"
)
COMMANDS = [
    *(
        f"links given_links.csv {LINK_OPTIONS} -o links.{suffix}"
        for suffix in ("gpkg", "shp", "geojson", "kml", "kmz", "gpx", "csv", "xlsx")
    ),
    f"links {_SITES} --rx-feeder-loss 2 -o links_paired.csv",
    f"qualify {_SITES} {_RAIN} -o customers.gpkg --links links_best.csv",
    *(f"qualify {_SITES} {_RAIN} -o customers.{suffix}" for suffix in ("shp", "csv")),
    "compare given_drive_test.csv --tx 36.3358,-84.24 --tx-height 24 -f 450 --tx-power 30 -o residuals.csv",
    f"coverage --tx 36.30,-84.25 --tx 36.32,-84.22 --tx-height 30 {_RADIO} {_GRID} -o coverage.tif",
    f"coverage --tx 36.30,-84.25 -f 145 --method itm --time-percent 90 {_GRID} -o coverage_loss.tif",
    f"coverage --sites given_towers.csv --sensitivity -90 --rx-gain 20 --bandwidth 20MHz {_GRID} "
    "--band best_server --polygons areas.geojson -o coverage_sectors.tif",
    f"coverage --sites given_repeaters.csv -f 900 {_GRID} -o coverage_by_margin.tif",
    f"relay {_HILL} {_RADIO} {_GRID} --count 3 --sites relay_sites.csv -o relay.tif",
]


def write_inputs(folder):
    for name, text in TABLES.items():
        (folder / name).write_text(text, "utf-8")
    shutil.copy(CASES / "patterns/panel.msi", folder)
    header, *points = (ROOT / "sample_dem/drive_test.csv").read_text("utf-8").splitlines()
    write_lines(folder / "given_drive_test.csv", [header, *points[::25]])


def write_lines(file, lines):
    file.write_text("\n".join(lines) + "\n", "utf-8")


def record_commands(folder):
    os.chdir(folder)
    dem = Path(shutil.copy(SAMPLE_DEM, folder))
    commands = [f"{each} --dem {dem.name}" for each in COMMANDS]
    for each in commands:
        run(*shlex.split(each))
    write_lines(folder / "commands.txt", commands)
    dem.unlink()


def record_qgis(folder, scratch):
    shutil.copytree(folder, scratch / "out/recorded")
    finished = Installation("system", scratch).desktop(Path(__file__).parent / "desktop/record_project.py")
    if finished.returncode:
        sys.exit(finished.stdout + finished.stderr)
    # QGIS may end with a GeoPackage's last edits still in its log.
    for log in list((scratch / "out/recorded").glob("*-wal")):
        with closing(sqlite3.connect(str(log).removesuffix("-wal"))) as database:
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    left_out = shutil.ignore_patterns("*.aux.xml", "*~", SAMPLE_DEM.name)
    shutil.copytree(scratch / "out/recorded", folder, ignore=left_out, dirs_exist_ok=True)


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.mkdir()
    write_lines(target / "offered.txt", offer())
    write_inputs(target)
    record_commands(target)
    with tempfile.TemporaryDirectory() as temporary:
        record_qgis(target, Path(temporary))
