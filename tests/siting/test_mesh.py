"""A mesh against single links and NetworkX, and its repeaters."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import diffgeo
from diffgeo.inputs import WITHDRAWN

from ..support import site
from .cases import on_equator, ridges, scattered

pytestmark = pytest.mark.slow
LORA = diffgeo.LinkParameters(915e6, 8, tx_power_dbm=14, tx_gain_dbi=2, sensitivity_dbm=-118)
DISHES = diffgeo.LinkParameters(5.8e9, 15, tx_power_dbm=25, tx_gain_dbi=25, sensitivity_dbm=-80)


def nodes_of(seed, count=25):
    random = np.random.default_rng(seed)
    return scattered(count, seed).assign(
        name=[f"N{row}" for row in range(count)],
        height_m=random.choice([6, 10, 25], count),
        power_dbm=random.choice([5, 14, 27], count),
    )


def kinds_by_single_links(nodes, dem, within_m):
    kinds = {}
    for first, second in itertools.combinations(nodes.itertuples(), 2):
        params = LORA.with_values(
            tx_height_m=first.height_m,
            rx_height_m=second.height_m,
            tx_power_dbm=first.power_dbm,
            return_power_dbm=second.power_dbm,
            rx_gain_dbi=2,
            return_sensitivity_dbm=-118,
        )
        link = diffgeo.analyze(dem.profile(site(first.lat, first.lon), site(second.lat, second.lon)), params)
        heard = (link.margin_db >= 0) + (link.return_margin_db >= 0)
        if heard and link.distance_m <= within_m:
            kind = "two-way" if link.verdict == "served" else "marginal" if heard == 2 else "one-way"
            kinds[first.name, second.name] = kind
    return kinds


@pytest.mark.parametrize("seed", range(4))
def test_a_mesh_equals_single_links_and_networkx(dem, seed):
    nodes = nodes_of(seed)
    found, kinds = diffgeo.mesh(nodes, dem, LORA, 8000), kinds_by_single_links(nodes, dem, 8000)
    assert found.links.set_index(["tx_name", "rx_name"])["mesh_link"].to_dict() == kinds
    assert set(kinds.values()) == {"two-way", "marginal", "one-way"}
    graph = nx.Graph([pair for pair, kind in kinds.items() if kind == "two-way"])
    graph.add_nodes_from(nodes["name"])
    islands = {frozenset(each) for _, each in found.nodes.groupby("island")["name"]}
    assert islands == set(map(frozenset, nx.connected_components(graph)))
    assert set(found.nodes["name"][found.nodes["is_critical"]]) == set(nx.articulation_points(graph))


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".csv"])
def test_the_stored_repeaters_join_what_was_promised(dem, tmp_path, suffix):
    found = diffgeo.mesh(nodes_of(1), dem, LORA, 5000, add=2, repeater_height_m=12, resolution_m=200)
    diffgeo.write_links(found.nodes, tmp_path / f"nodes{suffix}")
    again = diffgeo.mesh(diffgeo.read_sites(tmp_path / f"nodes{suffix}"), dem, LORA, 5000)
    assert again.island_sizes == found.island_sizes
    assert found.island_sizes[0] == found.island_sizes_before[0] + sum(found.newly_joined) + 2
    assert found.nodes["height_m"].tolist() == [*nodes_of(1)["height_m"], 12, 12]
    assert list(again.nodes).count("island") == 1
    assert not again.warnings or again.warnings == found.warnings


def test_two_ridges_need_a_chain_of_two(tmp_path):
    dem, nodes = ridges(tmp_path, 10, 20), on_equator(2, 3, 4, 26, 27)
    one = diffgeo.mesh(nodes, dem, DISHES, 12_000, add=1)
    assert (one.island_sizes, one.newly_joined) == ([3, 2], [])
    assert "no chain of up to 1" in one.warnings[0]
    found = diffgeo.mesh(nodes, dem, DISHES, 12_000, add=5)
    assert (found.island_sizes, found.newly_joined) == ([7], [0, 2])
    assert found.nodes["is_critical"].tolist() == [False] * 5 + [True] * 2


def test_a_long_gap_needs_as_many_repeaters_as_its_length_does(tmp_path):
    found = diffgeo.mesh(
        on_equator(1, 2, 28), ridges(tmp_path), DISHES.with_values(tx_height_m=30), 6000, add=8
    )
    assert found.newly_joined == [0, 0, 0, 1]


def test_an_island_passes_the_connection_on(tmp_path):
    nodes, hills = (
        on_equator(1, 2, 3, 14, 16, 27),
        on_equator(10, 20, 29).assign(name=["West", "East", "Far"]),
    )
    found = diffgeo.mesh(nodes, ridges(tmp_path, 10, 20), DISHES, 8500, add=3, candidates=hills)
    assert (found.newly_joined, found.nodes["name"].tolist()[-2:]) == ([2, 1], ["West", "East"])


def test_nodes_that_cannot_be_used_are_kept_and_explained(tmp_path):
    nodes = on_equator(1, 2, 3, 4, 90).assign(
        frequency_mhz=[5800, 5745, 2400, 5800, 5800], power_dbm=[20, 20, 20, None, 20]
    )
    options = diffgeo.LinkParameters(None, 15, tx_gain_dbi=25, sensitivity_dbm=-80)
    found = diffgeo.mesh(nodes, ridges(tmp_path), options, 6000)
    assert found.nodes["island"].tolist() == [1, 1, 2, pd.NA, pd.NA]
    assert "no power" in found.nodes["left_out"][3]
    assert "outside" in found.nodes["left_out"][4]
    assert any("differ by more than 5 %" in each for each in found.warnings)


def test_a_repeater_that_is_no_longer_proposed_joins_nothing(tmp_path):
    dem, nodes = ridges(tmp_path, 10), on_equator(3, 4, 15)
    marked = diffgeo.mesh(nodes, dem, DISHES, 12_000, add=1).nodes.assign(left_out=[None] * 3 + [WITHDRAWN])
    for _ in range(2):
        found = diffgeo.mesh(marked, dem, DISHES, 12_000)
        assert (found.island_sizes, found.nodes["left_out"][3]) == ([2, 1], WITHDRAWN)
        marked = found.nodes
    assert diffgeo.mesh(marked.assign(left_out=None), dem, DISHES, 12_000).island_sizes == [4]
    assert diffgeo.mesh(marked, dem, DISHES, 12_000, add=1).island_sizes == [4]


def test_different_options_for_the_two_ends_are_refused(dem):
    with pytest.raises(diffgeo.InputError, match="each node both transmits and receives"):
        diffgeo.mesh(scattered(3, 0), dem, LORA.with_values(rx_height_m=2), 5000)
