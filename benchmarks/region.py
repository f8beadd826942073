"""Time, memory and serial fraction of large maps: `python -m benchmarks.region`."""

import subprocess
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
import rasterio
from distributed import LocalCluster

from .common import OUT, ROOT, machine, table, terrain, write_table

RADIO = "-f", "1GHz", "--tx-height", 30, "-o", "region.tif"
NETWORK = "--tx-power", 40, "--tx-gain", 15, "--beamwidth", 65, "--sensitivity", -100, "--bandwidth", "10MHz"
# France has so many times the ground of 500 sectors.
COUNTRY, CORES = 15, (2, 16, 100)


class Measured(NamedTuple):
    """The peak is that of all processes together, and `own_s` is the first one's processor time."""

    seconds: float
    peak_mb: float
    own_s: float
    all_s: float


def _processor_s(processes: Iterable[psutil.Process]) -> float:
    return sum(sum(each.cpu_times()[:4]) for each in processes)


def measured(*arguments: object, cluster: Sequence[psutil.Process] = ()) -> Measured:
    start_s, peak_bytes, cluster_s = time.perf_counter(), 0, _processor_s(cluster)
    command = [sys.executable, "-m", "diffgeo", "coverage", *map(str, arguments)]
    run = psutil.Popen(command, cwd=OUT, stdout=subprocess.DEVNULL)
    # It is not collected yet, so that its times can still be read.
    while run.status() != psutil.STATUS_ZOMBIE:
        with suppress(psutil.Error):
            # A page that several share is counted once.
            processes = (run, *run.children(), *cluster)
            peak_bytes = max(peak_bytes, sum(each.memory_full_info().pss for each in processes))
        time.sleep(0.05)
    seconds, own_s = time.perf_counter() - start_s, sum(run.cpu_times()[:2])
    all_s = _processor_s([run, *cluster]) - cluster_s
    if run.wait():
        sys.exit(f"{command} failed.")
    return Measured(seconds, peak_bytes / 2**20, own_s, all_s)


@contextmanager
def dask_cluster() -> Iterator[tuple[str, list[psutil.Process]]]:
    """The address of a scheduler with two workers, and their processes. The scheduler runs in this one."""
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        yield cluster.scheduler_address, [psutil.Process(each.pid) for each in cluster.workers.values()]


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
    found, files_mb = {}, {}
    for name, arguments in runs.items():
        found[name] = measured(*arguments, *RADIO)
        files_mb[name] = (OUT / "region.tif").stat().st_size / 2**20
    with dask_cluster() as (address, workers):
        name = "The same on Dask"
        found[name] = measured(*tiles, *sectors(500), *RADIO, "--scheduler", address, cluster=workers)
        files_mb[name] = (OUT / "region.tif").stat().st_size / 2**20
    rows = [
        (
            name,
            f"{seconds:.1f}",
            f"{all_s:.1f}",
            f"{100 * own_s / all_s:.1f}",
            f"{peak_mb:.0f}",
            f"{files_mb[name]:.1f}",
        )
        for name, (seconds, peak_mb, own_s, all_s) in found.items()
    ]
    header = (
        "Whole process",
        "Seconds",
        "Processor time (s)",
        "In the first process (%)",
        "Peak MB",
        "File (MB)",
    )
    return "\n".join([table(header, rows), country(found["500 sectors of 20 km"], found[name])])


def country(*runs: Measured) -> str:
    """By Amdahl's law, with all of the first process's work as serial."""
    rows = [
        (name, *(f"{COUNTRY * (run.own_s + (run.all_s - run.own_s) / cores) / 60:.1f}" for cores in CORES))
        for name, run in zip(("Processes", "Dask"), runs, strict=True)
    ]
    return table((f"{500 * COUNTRY:,} sectors (minutes)", *(f"{each} cores" for each in CORES)), rows)


if __name__ == "__main__":
    print(machine(), jobs(), sep="\n\n")
