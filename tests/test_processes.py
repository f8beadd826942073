"""Real processes: forked by the command, spawned for a script, and killed."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from distributed import LocalCluster

import diffgeo

from .support import ROOT, SAMPLE_DEM, contents, read_raster, rows

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the children are found in /proc")

# With no guard on __name__, and a sign of each time that it is run.
SCRIPT = f"""
import multiprocessing, os, signal, sys, numpy as np, diffgeo
from diffgeo.parallel import processes
print("started")
multiprocessing.set_start_method("spawn")
processes._SPAWN_FROM_S, children = 0, set()

def watch(share):
    children.update(multiprocessing.active_children())
    # A worker that fails would be hidden by the threads that take over.
    assert sys.argv[1] == "kill" or len(multiprocessing.active_children()) == 2 or share == 1
    if sys.argv[1] == "kill" and share and len(children) == 2:
        for each in multiprocessing.active_children():
            os.kill(each.pid, signal.SIGKILL)

sites = [diffgeo.Site(lat=36.25 + 0.01 * step, lon=-84.25) for step in range(9)]
arguments = diffgeo.open_dem({str(SAMPLE_DEM)!r}), sites, diffgeo.LinkParameters(9e8, 30), 4000
spread = diffgeo.coverage(*arguments, workers=2, progress=watch)
alone = diffgeo.coverage(*arguments, workers=1)
np.testing.assert_equal(dict(spread.bands), dict(alone.bands))
print(len(children))
"""


@pytest.mark.parametrize("fate", ["live", "kill"])
def test_a_script_with_no_guard_is_run_once_and_outlives_its_workers(tmp_path, fate):
    (tmp_path / "job.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, tmp_path / "job.py", fate], capture_output=True, text=True, timeout=120
    )
    assert (done.stdout.split(), done.stderr) == (["started", "2"], "")


def command(*arguments):
    return [sys.executable, "-m", "diffgeo", *map(str, arguments)]


def test_links_in_processes_are_those_of_one_thread(tmp_path, dem):
    ends = np.random.default_rng(0).uniform((36.22, -84.38) * 2, (36.42, -84.12) * 2, (8000, 4))
    np.savetxt(tmp_path / "in.csv", ends, delimiter=",", header="tx_lat,tx_lon,rx_lat,rx_lon", comments="")
    options = "--dem", SAMPLE_DEM, "-f", 900, "-o", tmp_path / "out.csv", "--headline-only"
    subprocess.run(command("links", tmp_path / "in.csv", *options), check=True, cwd=ROOT)
    alone = diffgeo.analyze_links(
        diffgeo.read_links(tmp_path / "in.csv"),
        dem,
        diffgeo.LinkParameters(9e8),
        headline_only=True,
        workers=1,
    )
    assert [float(each["loss_db"]) for each in rows(tmp_path / "out.csv")] == pytest.approx(
        alone["loss_db"].tolist()
    )


def children_of(pid):
    return Path(f"/proc/{pid}/task/{pid}/children").read_text().split()


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_until(holds):
    give_up_s = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < give_up_s
        time.sleep(0.02)


@pytest.fixture(params=["here", "on Dask"])
def where(request):
    if request.param == "here":
        yield ()
        return
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        yield "--scheduler", cluster.scheduler_address


def test_a_killed_map_goes_on_and_leaves_nothing_behind(tmp_path, where):
    places = np.random.default_rng(0).uniform((36.26, -84.33), (36.38, -84.17), (100, 2))
    np.savetxt(tmp_path / "sites.csv", places, delimiter=",", header="lat,lon", comments="")
    job = "coverage", "--dem", SAMPLE_DEM, "--sites", tmp_path / "sites.csv", "--radius", "8km", "-f", 900
    job += "--tx-power", 30, "--bandwidth", "1MHz", "--json"
    first = subprocess.Popen(command(*job, "-o", tmp_path / "map.tif", *where), cwd=ROOT)
    saved = tmp_path / "map.tif.resume"
    wait_until(lambda: saved.exists() and b'"with_loss"' in saved.read_bytes())
    # By then the save is over, unless the disk stands still.
    time.sleep(0.5)
    workers = children_of(first.pid)
    first.send_signal(signal.SIGKILL)
    assert first.wait() == -signal.SIGKILL
    assert bool(workers) == (not where and len(os.sched_getaffinity(0)) > 1)
    wait_until(lambda: not any(map(is_running, workers)))

    again, anew = (
        json.loads(subprocess.check_output(command(*job, "-o", tmp_path / name, *more), cwd=ROOT))
        for name, more in (("map.tif", where), ("anew.tif", ()))
    )
    assert again["resumed"] > anew["resumed"] == 0
    assert again["warnings"] == anew["warnings"]
    np.testing.assert_equal(read_raster(tmp_path / "map.tif")[0], read_raster(tmp_path / "anew.tif")[0])
    assert sorted(contents(tmp_path)) == ["anew.qml", "anew.tif", "map.qml", "map.tif", "sites.csv"]
