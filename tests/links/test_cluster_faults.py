"""A scheduler and workers as separate processes on the loopback address, each with a different fault."""

import contextlib
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest
from distributed import Client

import diffgeo

from ..cli.running import run
from ..support import HILL, ROOT, SAMPLE_DEM, SAMPLE_LINKS, north_up, write_raster
from .test_layer import PARAMS, random_ends

NO_DIFFGEO = "sys.modules['diffgeo'] = None"
JOBS = {
    "links": lambda dem, **where: diffgeo.analyze_links(random_ends(5), dem, PARAMS, **where).loss_db.sum(),
    "map": lambda dem, **where: diffgeo.coverage(dem, HILL, PARAMS, 500, **where).line_of_sight.tobytes(),
}


@contextlib.contextmanager
def dask(role, *arguments, first="pass"):
    code = f"import sys; {first}; from distributed.cli.dask_{role} import main; main()"
    command = [sys.executable, "-c", code, "--host", "127.0.0.1", "--no-dashboard", *map(str, arguments)]
    with subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0"], cwd=ROOT) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def scheduler(folder):
    """A worker that cannot import diffgeo, and so cannot open a DEM."""
    file = folder / "scheduler.json"
    with (
        dask("scheduler", "--port", 0, "--scheduler-file", file, first=NO_DIFFGEO) as process,
        Client(scheduler_file=str(file), set_as_default=False) as connected,
    ):
        yield connected, process


@pytest.fixture
def client(tmp_path):
    with scheduler(tmp_path) as (connected, _):
        yield connected


@contextlib.contextmanager
def worker(client, first="pass"):
    with dask("worker", client.scheduler.address, "--no-nanny", "--nthreads", 1, first=first) as process:
        client.wait_for_workers(1, timeout=60)
        yield
        assert process.poll() is None
        assert client.submit(abs, -1).result() == 1


@pytest.mark.slow
@pytest.mark.parametrize(("name", "cause"), [("a.tif", "does not exist"), ("*.tif", "'a.tif' is missing")])
def test_a_file_that_a_worker_cannot_see(client, tmp_path, monkeypatch, name, cause):
    for each in ("a.tif", "b.tif"):
        shutil.copy(SAMPLE_DEM, tmp_path / each)
    monkeypatch.chdir(tmp_path)
    dem = diffgeo.open_dem(name)
    expected = [job(dem) for job in JOBS.values()]
    dem.close()  # Windows cannot rename an open file.
    with worker(client):
        (tmp_path / "a.tif").rename("hidden")
        for job in JOBS.values():
            with pytest.raises(diffgeo.DemError, match=f"{cause}.*Each Dask worker needs"):
                job(dem, client=client)
        (tmp_path / "hidden").rename("a.tif")
        assert [job(dem, client=client) for job in JOBS.values()] == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "cause"),
    [(NO_DIFFGEO, "import of diffgeo"), ("import diffgeo; diffgeo.__version__ = '0.0.1'", "version 0.0.1")],
)
def test_a_worker_without_this_diffgeo(client, dem, first, cause):
    with worker(client, first):
        for job in JOBS.values():
            with pytest.raises(diffgeo.DiffgeoError, match=f"cannot load diffgeo.*{cause}.*Install it"):
                job(dem, client=client)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        ("links", SAMPLE_LINKS, "-o", "out.csv"),
        ("coverage", "--tx", "36.3,-84.25", "--radius", "1km", "-f", "900", "-o", "out.tif"),
    ],
    ids=JOBS,
)
def test_a_cluster_with_no_worker(client, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    address = client.scheduler.address
    assert (
        f"dask worker {address}"
        in run(*command, "--dem", SAMPLE_DEM, "--scheduler", address, status=1).output
    )
    assert list(tmp_path.glob("out.*")) == []


@pytest.mark.slow
def test_a_scheduler_that_dies(dem, tmp_path):
    with scheduler(tmp_path) as (client, process), pytest.raises(diffgeo.DiffgeoError, match="was lost"):
        JOBS["links"](dem, client=client, progress=lambda _: process.kill())


def test_a_worker_with_other_heights_under_the_same_name(tmp_path):
    write_raster(tmp_path / "a.tif", np.full((99, 99), 400, "int16"), north_up(10, 1, 0.001))
    sent = pickle.dumps(diffgeo.open_dem(tmp_path / "a.tif"))
    write_raster(tmp_path / "a.tif", np.full((99, 99), 200, "int16"), north_up(10, 1, 0.001))
    with pytest.raises(diffgeo.DemError, match=r"'a\.tif' differs"):
        pickle.loads(sent).check_site(diffgeo.Site(lat=0.95, lon=10.05))


def test_a_worker_with_another_side_car_beside_the_same_file(tmp_path):
    write_raster(tmp_path / "a.tif", np.full((99, 99), 400, "int16"), north_up(10, 1, 0.001))
    sent = pickle.dumps(diffgeo.open_dem(tmp_path / "a.tif"))
    (tmp_path / "a.tif.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><Scale>0.5</Scale></PAMRasterBand></PAMDataset>'
    )
    with pytest.raises(diffgeo.DemError, match=r"'a\.tif' differs"):
        pickle.loads(sent).check_site(diffgeo.Site(lat=0.95, lon=10.05))
