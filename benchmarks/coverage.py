"""Maps beside pycraf, SPLAT! and gdal_viewshed: `python -m benchmarks.coverage`."""

import json
import os
import subprocess
from dataclasses import replace

import numpy as np

import diffgeo
from diffgeo.propagation.methods import HORIZON_METHODS

from . import peers
from .common import ROOT, diffgeo_process, machine, reference, table, terrain
from .one_map import PARAMS, RADIUS_M, TX, timed

QGIS_PYTHON = os.environ.get("DIFFGEO_QGIS_PYTHON", "/usr/bin/python3")
FOLDER = terrain("white_mountains")
IN_ZION = diffgeo.Site(lat=37.33, lon=-113.05)
COMMAND = (
    "coverage",
    "--dem",
    FOLDER,
    "--tx",
    f"{TX.lat},{TX.lon}",
    "-f",
    "1GHz",
    "--tx-height",
    30,
    "-o",
    "map.tif",
)


def _in_qgis(method: str) -> list:
    command = [QGIS_PYTHON, "-m", "benchmarks.one_map", method]
    return json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout)


def _whole_process_s(*options: object) -> float:
    return min(diffgeo_process(*COMMAND, "--radius", RADIUS_M, *options)[0] for _ in range(9))


def speed() -> str:
    peer_cells, peer_s = peers.pycraf_map(FOLDER, TX.lat, TX.lon)
    (cells, qgis_s, version), of_p1812 = _in_qgis("delta-bullington"), _in_qgis("p1812")
    place = FOLDER / "N44W072.hgt", TX.lat, TX.lon, RADIUS_M / 1000
    runs = {
        "pycraf 2.1": (peer_cells, peer_s),
        f"diffgeo, on QGIS's Python (NumPy {version})": (cells, qgis_s),
        f"diffgeo, from pip (NumPy {np.__version__})": timed(),
        "diffgeo, from pip, one core": timed(workers=1),
        "diffgeo, from pip, `rounded-exact`": timed(params=replace(PARAMS, method="rounded-exact")),
        "diffgeo, on QGIS's Python, `p1812`": of_p1812[:2],
        "diffgeo, from pip, `p1812`": timed(params=replace(PARAMS, method="p1812")),
        "diffgeo, from pip, `itm`": timed(params=replace(PARAMS, method="itm")),
        "`diffgeo coverage`, whole process": (cells, _whole_process_s()),
        "`diffgeo coverage --method itm`, whole process": (cells, _whole_process_s("--method", "itm")),
        "SPLAT!, whole process": (cells, peers.splat_s(*place)),
        "`gdal_viewshed`, whole process": (cells, peers.viewshed_s(*place)),
    }
    rows = [
        (name, f"{count:,}", f"{seconds:.2f}", f"{count / seconds / (peer_cells / peer_s):.1f}")
        for name, (count, seconds) in runs.items()
        if seconds
    ]
    return table(("Program", "Cells", "Seconds", "Cells a second, times pycraf's"), rows)


def accuracy() -> str:
    bare, zion, rows = diffgeo.open_dem(FOLDER), reference("land-cover"), []
    jobs = {method: (bare, TX, replace(PARAMS, method=method), RADIUS_M) for method in HORIZON_METHODS}
    for name, clutter in (
        ("bare", {}),
        ("10 m of clutter", {"clutter": 10}),
        ("NLCD", {"land_cover": zion / "zion_nlcd2011.tif"}),
    ):
        dem = diffgeo.open_dem(zion / "zion_srtm.tif", **clutter)
        jobs[f"Zion, a handset at 1.5 m, {name}"] = dem, IN_ZION, replace(PARAMS, rx_height_m=1.5), 15_000
    for name, (dem, tx, params, radius_m) in jobs.items():
        cover = diffgeo.coverage(dem, tx, params, radius_m)
        cells = np.random.default_rng(1).choice(
            np.flatnonzero(np.isfinite(cover.loss_db)), 500, replace=False
        )
        sites = (diffgeo.Site(lat=lat, lon=lon) for lon, lat in zip(*cover.grid.lon_lat(cells), strict=True))
        links_db = np.array([diffgeo.analyze(dem.profile(tx, rx), params).loss_db for rx in sites], float)
        gaps_db = np.nanpercentile(abs(cover.loss_db.ravel()[cells] - links_db), [50, 95, 100])
        rows.append((name, *(f"{each:.2f}" for each in gaps_db)))
    return table(("Map less link, 500 cells (dB)", "Median", "95th percentile", "Largest"), rows)


def growth() -> str:
    pairs = {
        "Twice the radius, 5 to 10 km": (timed(5_000), timed(10_000)),
        "Twice the radius, 19 to 38 km": (timed(19_000), timed(38_000)),
        "Half the cell and the step, 60 to 30 m": tuple(
            timed(runs=3, resolution_m=m, step_m=m / 2) for m in (60, 30)
        ),
    }
    rows = [(name, f"{b[0] / a[0]:.1f}", f"{b[1] / a[1]:.1f}") for name, (a, b) in pairs.items()]
    return table(("Growth", "Times the cells", "Times as long"), rows)


if __name__ == "__main__":
    print(machine(), speed(), accuracy(), growth(), sep="\n\n")
