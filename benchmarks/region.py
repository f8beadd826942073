"""Memory of far and of large maps, and 500 sectors beside 50: `python -m benchmarks.region`."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import rasterio

from .common import OUT, ROOT, machine, table, terrain, write_table

RADIO = "-f", "1GHz", "--tx-height", 30, "-o", "region.tif"
NETWORK = "--tx-power", 40, "--tx-gain", 15, "--beamwidth", 65, "--sensitivity", -100, "--bandwidth", "10MHz"


def measured(*arguments: object) -> tuple[float, float, float]:
    """Seconds; peak megabytes of all processes together; and the processor's seconds in the first alone."""
    start_s, peak_bytes, own_s = time.perf_counter(), 0, 0.0
    command = [sys.executable, "-m", "diffgeo", "coverage", *map(str, arguments)]
    run = psutil.Popen(command, cwd=OUT, stdout=subprocess.DEVNULL)
    while run.poll() is None:
        with suppress(psutil.Error):
            # A page that several share is counted once.
            peak_bytes = max(peak_bytes, sum(each.memory_full_info().pss for each in (run, *run.children())))
            own_s = sum(run.cpu_times()[:2])
        time.sleep(0.05)
    if run.returncode:
        sys.exit(f"{command} failed.")
    return time.perf_counter() - start_s, peak_bytes / 2**20, own_s


def twelve_tiles() -> Path:
    """The White Mountains mirrored over three degrees by four, so that the seams have no step."""
    (folder := OUT / "mirrored").mkdir(parents=True, exist_ok=True)
    with rasterio.open(terrain("white_mountains") / "N44W072.hgt") as tile:
        heights_m, corner = tile.read(1), tile.transform
    layout = {"height": 1201, "width": 1201, "count": 1, "dtype": "int16", "crs": "EPSG:4326", "tiled": True}
    for row, col in np.ndindex(3, 4):
        place = corner * rasterio.Affine.translation(1200 * col, 1200 * row)
        with rasterio.open(folder / f"{row}_{col}.tif", "w", "GTiff", transform=place, **layout) as tile:
            tile.write(heights_m[:: (-1) ** row, :: (-1) ** col], 1)
    return folder


def sectors(count: int) -> tuple:
    """Three to a mast, on masts 15 km apart."""
    mast, sector = np.divmod(np.arange(count), 3)
    row, col = np.divmod(mast, int(np.ceil(np.sqrt(count / 3))))
    write_table(
        f"{count}.csv", "lat,lon,azimuth_deg", np.c_[44.6 - 0.135 * row, -71.5 + 0.186 * col, 120 * sector]
    )
    return "--sites", f"{count}.csv", "--radius", "20km", *NETWORK


def jobs() -> str:
    tiles, far = ("--dem", twelve_tiles()), ("--dem", terrain("open_pit"), "--dem", terrain("pyrenees"))
    runs = {
        "Two maps of 5 km, 970 km apart": (
            *far,
            "--sites",
            ROOT / "tests/data/cases/sites/far_apart.csv",
            "--radius",
            "5km",
        ),
        "One of 100 km": (*tiles, "--tx", "43.5,-70", "--radius", "100km"),
        "The same at 30 m, 35 million cells": (
            *tiles,
            "--tx",
            "43.5,-70",
            "--radius",
            "100km",
            "--resolution",
            30,
        ),
        "50 sectors of 20 km": (*tiles, *sectors(50)),
        "500 sectors of 20 km": (*tiles, *sectors(500)),
    }
    rows = []
    for name, arguments in runs.items():
        seconds, peak_mb, own_s = measured(*arguments, *RADIO)
        file_mb = (OUT / "region.tif").stat().st_size / 2**20
        rows.append((name, f"{seconds:.1f}", f"{own_s:.1f}", f"{peak_mb:.0f}", f"{file_mb:.1f}"))
    return table(("Whole process", "Seconds", "Of them gathering and writing", "Peak MB", "File (MB)"), rows)


if __name__ == "__main__":
    print(machine(), jobs(), sep="\n\n")
