"""Ctrl-C and dying workers, at seeded random moments of real commands and scripts."""

import os
import random
import signal
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import pytest

from diffgeo.parallel import core_count

from .support import ROOT, SAMPLE_DEM, contents
from .test_processes import children_of, command, is_running, wait_until

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="it sends signals to a group of processes"),
]

SCRIPT = f"""
import numpy as np, diffgeo
from diffgeo.parallel import processes
processes._SPAWN_FROM_S = 0
sites = [diffgeo.Site(lat=lat, lon=lon) for lat, lon in np.loadtxt("sites.csv", delimiter=",", skiprows=1)]
diffgeo.coverage(diffgeo.open_dem({str(SAMPLE_DEM)!r}), sites, diffgeo.LinkParameters(9e8), 8000, workers=2)
"""
MAP = command(
    "coverage", "--dem", SAMPLE_DEM, "--sites", "sites.csv", "--radius", "8km", "-f", 900, "-o", "map.tif"
)
needs_two_cores = pytest.mark.skipif(core_count() < 2, reason="one core starts no worker")


@pytest.fixture
def start(tmp_path):
    """Start a job with the given number of sites in its own process group, as a terminal does."""
    started = []
    (tmp_path / "temporary").mkdir()

    def run(job, sites=0):
        positions = np.random.default_rng(0).uniform((36.26, -84.33), (36.38, -84.17), (sites, 2))
        np.savetxt(tmp_path / "sites.csv", positions, delimiter=",", header="lat,lon", comments="")
        started.append(
            subprocess.Popen(
                job,
                cwd=tmp_path,
                env=os.environ | {"TMPDIR": str(tmp_path / "temporary"), "PYTHONPATH": str(ROOT)},
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                text=True,
                start_new_session=True,
                # The tests may themselves run in the background, where Ctrl-C is ignored.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
        )
        return started[-1]

    yield run
    for each in started:
        each.kill()


def first_workers(job):
    """It does not sleep, so that it returns while they are still being started."""
    while not (found := children_of(job.pid)):
        assert job.poll() is None, job.stderr.read()
    return found


def press_ctrl_c(job, chance, times):
    """Most seeds hit the start of the workers."""
    time.sleep(chance.choice([0, chance.uniform(0, 0.02), chance.uniform(0, 1.5)]))
    workers = children_of(job.pid)
    for _ in range(times):
        os.killpg(job.pid, signal.SIGINT)
        time.sleep(chance.uniform(0, 0.15) * chance.random() ** 2)
    return workers


@needs_two_cores
@pytest.mark.parametrize("seed", range(12))
def test_ctrl_c_ends_the_command_and_leaves_only_the_saved_work(start, tmp_path, seed):
    job = start(MAP, 600)
    first_workers(job)
    workers = press_ctrl_c(job, random.Random(seed), 1 + seed % 3)
    assert (job.communicate(timeout=60)[1], job.returncode) == ("", 130)
    assert not any(map(is_running, workers))
    assert set(contents(tmp_path)) <= {"sites.csv", "temporary", "map.tif.resume", "map.tif.resume-journal"}
    assert not contents(tmp_path / "temporary")


@pytest.mark.parametrize("seed", range(4))
def test_ctrl_c_pressed_twice_ends_a_script(start, seed):
    job = start([sys.executable, "-c", SCRIPT], 600)
    first_workers(job)
    workers = press_ctrl_c(job, random.Random(seed), 2)
    assert "KeyboardInterrupt" in job.communicate(timeout=60)[1]
    assert job.returncode == -signal.SIGINT
    wait_until(lambda: not any(map(is_running, workers)))


@pytest.mark.parametrize(
    "swallowing",
    [
        "type('Finalized', (), {'__del__': lambda _: press()})()",
        "with contextlib.suppress(BaseException): press()",
        "try: press()\n    except KeyboardInterrupt: raise ImportError",
    ],
)
def test_ctrl_c_is_not_lost_where_its_exception_is(start, swallowing):
    script = f"""
import contextlib, signal, time, diffgeo.__main__ as program
def press():
    signal.raise_signal(signal.SIGINT)
def main():
    {swallowing}
    for _ in range(500):
        time.sleep(0.01)
    raise SystemExit("It went on.")
program.main = main
program.run()
"""
    job = start([sys.executable, "-c", script])
    assert (job.communicate(timeout=60)[1], job.returncode) == ("", 130)


@needs_two_cores
def test_a_map_is_the_same_whenever_a_worker_is_killed(start, tmp_path):
    assert start(MAP, 24).wait(timeout=120) == 0
    expected = (tmp_path / "map.tif").read_bytes()
    for seed in range(4):
        chance = random.Random(seed)
        (tmp_path / "map.tif").unlink()
        job = start(MAP, 24)
        worker = first_workers(job)[0]
        time.sleep(chance.uniform(0, 0.8))
        with suppress(ProcessLookupError):
            os.kill(worker, signal.SIGKILL)
        assert (job.communicate(timeout=120)[1], job.returncode) == ("", 0)
        assert (tmp_path / "map.tif").read_bytes() == expected
        assert not contents(tmp_path / "temporary")
