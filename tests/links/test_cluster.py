"""A real Dask cluster of two worker processes, on the loopback address."""

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import diffgeo

from ..cli.running import run
from ..support import SAMPLE_DEM, SAMPLE_LINKS, rows
from .test_layer import PARAMS, random_ends


@pytest.fixture
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster) as connected:
        yield connected


def test_results_are_equal_also_with_a_worker_killed_midway(dem, client):
    links, killed = random_ends(30_000), []
    links.loc[7, "rx_lat"] = 37
    expected = diffgeo.analyze_links(links, dem, PARAMS)

    def kill_one(share):
        if share > 0.2 and not killed:
            killed.append(next(iter(client.cluster.workers.values())).process.process._process)
            killed[0].kill()

    for progress in (lambda _: None, kill_one):
        pd.testing.assert_frame_equal(
            diffgeo.analyze_links(links, dem, PARAMS, client=client, progress=progress), expected
        )
    assert not killed[0].is_alive()


def test_the_command_takes_a_scheduler(client, tmp_path):
    for name, more in (("here", []), ("there", ["--scheduler", client.scheduler.address])):
        run("links", SAMPLE_LINKS, "--dem", SAMPLE_DEM, "-o", tmp_path / f"{name}.csv", *more)
    assert rows(tmp_path / "there.csv") == rows(tmp_path / "here.csv")
    assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > 0
