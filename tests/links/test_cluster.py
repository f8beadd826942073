"""A real Dask cluster of two worker processes, on the loopback address."""

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, get_task_stream

import diffgeo
from diffgeo.parallel import Task, tasks_on_cluster

from ..cli.running import RADIOS, run
from ..siting.cases import PARAMS as OF_HOMES
from ..siting.cases import scattered
from ..support import (
    SAMPLE_CUSTOMERS,
    SAMPLE_DEM,
    SAMPLE_LINKS,
    SAMPLE_NODES,
    SAMPLE_TOWERS,
    read_raster,
    rows,
)
from .test_layer import PARAMS, random_ends

pytestmark = pytest.mark.slow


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


@pytest.mark.parametrize(
    "command",
    [
        ("links", SAMPLE_LINKS, *RADIOS),
        ("qualify", SAMPLE_TOWERS, "--to", SAMPLE_CUSTOMERS, "--within", "12km"),
    ],
)
def test_the_command_takes_a_scheduler(client, tmp_path, command):
    for name, more in (("here", []), ("there", ["--scheduler", client.scheduler.address])):
        run(*command, "--dem", SAMPLE_DEM, "-o", tmp_path / f"{name}.csv", *more)
    assert rows(tmp_path / "there.csv") == rows(tmp_path / "here.csv")
    assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > 0


def test_values_pass_between_tasks_within_a_group_and_across_groups(client):
    def add(item, taken):
        total = item + sum(taken)
        return total, [total]

    # Three chains, so that a task's source is in its own group or in the one before.
    tasks = [Task(number, [number - 3] if number >= 3 else [], [number]) for number in range(301)]
    totals = tasks_on_cluster(add, tasks, lambda _: None, client)
    assert list(totals) == [sum(range(number % 3, number + 1, 3)) for number in range(301)]


def test_coverage_on_a_cluster_is_the_same_map(client, tmp_path):
    places = ("--tx", "36.30,-84.25", "--tx", "36.33,-84.21", "--tx", "36.27,-84.2", "--radius", "5km")
    for name, more in (("here", []), ("there", ["--scheduler", client.scheduler.address])):
        run(
            "coverage",
            *places,
            "--dem",
            SAMPLE_DEM,
            "-f",
            "900",
            *RADIOS,
            "-o",
            tmp_path / f"{name}.tif",
            *more,
        )
    np.testing.assert_equal(read_raster(tmp_path / "there.tif")[0], read_raster(tmp_path / "here.tif")[0])
    assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > 3


def test_a_cluster_chooses_the_same_sites(dem, client):
    homes, nodes = scattered(80, 1), diffgeo.read_sites(SAMPLE_NODES)
    for job in (
        lambda **how: diffgeo.place_sites(homes, dem, OF_HOMES, 3, 5000, **how).sites,
        lambda **how: diffgeo.mesh(nodes, dem, diffgeo.LinkParameters(None), 10_000, add=2, **how).nodes,
    ):
        with get_task_stream(client) as stream:
            assert job(client=client).equals(job())
        assert stream.data
