"""Real processes: forked by the command, spawned for a script, and killed."""

import json
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from distributed import LocalCluster

import diffgeo
from diffgeo.parallel import core_count

from .support import ROOT, SAMPLE_DEM, contents, read_raster, rows

pytestmark = pytest.mark.slow

# With no guard on __name__, and a line of output each time that it is run.
SCRIPT = f"""
import multiprocessing, sys, numpy as np, diffgeo
from diffgeo.maps import region
from diffgeo.parallel import processes
print("started")
multiprocessing.set_start_method("spawn")
processes._SPAWN_FROM_S, region._SMALL_MAP_S, children = 0, 0, set()

def watch(share):
    children.update(multiprocessing.active_children())
    # A worker that fails would be hidden by the threads that take over.
    assert sys.argv[1] == "kill" or len(multiprocessing.active_children()) == 2 or share in (0, 1)
    if sys.argv[1] == "kill" and share and len(children) == 2:
        for each in multiprocessing.active_children():
            each.kill()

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
        [sys.executable, tmp_path / "job.py", fate], input="", capture_output=True, text=True, timeout=120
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
    return [each.pid for each in psutil.Process(pid).children(recursive=True)]


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until(condition):
    give_up_s = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < give_up_s
        time.sleep(0.02)


@pytest.fixture(params=["here", "on Dask"])
def where(request):
    if request.param == "here":
        yield ()
        return
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        yield "--scheduler", cluster.scheduler_address


STANDS_STILL_WHEN_SAVED = """
import os, time
from diffgeo.__main__ import run
from diffgeo.files.tile_store import TileStore
save = TileStore.save
TileStore.save = lambda *given: (save(*given), print(os.getpid(), flush=True), time.sleep(600))
run()
"""


def test_a_killed_map_goes_on_and_leaves_nothing_behind(tmp_path, tmp_path_factory, monkeypatch, where):
    monkeypatch.setenv("TMPDIR", str(temporary := tmp_path_factory.mktemp("temporary")))
    positions = np.random.default_rng(0).uniform((36.26, -84.33), (36.38, -84.17), (100, 2))
    np.savetxt(tmp_path / "sites.csv", positions, delimiter=",", header="lat,lon", comments="")
    job = "coverage", "--dem", SAMPLE_DEM, "--sites", tmp_path / "sites.csv", "--radius", "8km", "-f", 900
    job += "--tx-power", 30, "--bandwidth", "1MHz", "--json"
    script = [
        sys.executable,
        "-c",
        STANDS_STILL_WHEN_SAVED,
        *map(str, (*job, "-o", tmp_path / "map.tif", *where)),
    ]
    with subprocess.Popen(script, cwd=ROOT, stdout=subprocess.PIPE, text=True) as first:
        # On Windows, the Python of a virtual environment starts the real one as its child.
        pid = int(first.stdout.readline())
        workers = children_of(pid)
        psutil.Process(pid).kill()
    assert bool(workers) == (not where and core_count() > 1)
    wait_until(lambda: not any(map(is_running, workers)))

    again, anew = (
        json.loads(subprocess.check_output(command(*job, "-o", tmp_path / name, *more), cwd=ROOT))
        for name, more in (("map.tif", where), ("anew.tif", ()))
    )
    assert again["resumed"] > anew["resumed"] == 0
    assert again["warnings"] == anew["warnings"]
    np.testing.assert_equal(read_raster(tmp_path / "map.tif")[0], read_raster(tmp_path / "anew.tif")[0])
    assert sorted(contents(tmp_path)) == ["anew.qml", "anew.tif", "map.qml", "map.tif", "sites.csv"]
    assert not contents(temporary)


def test_a_script_that_leaves_its_dem_open_ends_in_silence():
    """What `sys` holds lives until Python shuts down, when closing it makes rasterio 1.5 print an error."""
    script = f"import sys, diffgeo; sys.kept = diffgeo.open_dem({str(SAMPLE_DEM)!r})"
    done = subprocess.run([sys.executable, "-c", script], input="", capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stderr) == (0, "")
