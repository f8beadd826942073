"""The choice among candidates, and the graph of a mesh, against independent programs."""

import itertools

import networkx as nx
import numpy as np
import pytest

from diffgeo.planning.siting.graph import connectivity
from diffgeo.planning.siting.selection import Problem, best_sites

from .optimum import most_served


def discs(seed, candidates, homes):
    """Each candidate serves some of the homes within a radius of its own."""
    random = np.random.default_rng(seed)
    sites, targets = random.random((candidates, 1, 2)), random.random((homes, 2))
    in_range = np.linalg.norm(sites - targets, axis=2) < random.uniform(0.05, 0.3, (candidates, 1))
    return in_range & (random.random(in_range.shape) < 0.6)


def test_the_largest_site_is_left_out_if_two_others_serve_more():
    serves = np.array([[0, 1, 1, 1, 1, 0], [1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]], bool)
    assert best_sites(Problem(serves, np.ones(6)), 2, []) == [1, 2]
    assert best_sites(Problem(serves, np.ones(6)), 3, []) == [1, 2]


@pytest.mark.slow
@pytest.mark.parametrize("count", [5, 12, 20])
def test_weighted_choices_reach_the_optimum(count):
    serves, weights = discs(count, 120, 300), np.random.default_rng(count).lognormal(size=300)
    chosen = best_sites(Problem(serves, weights), count, [])
    assert len(chosen) <= count
    assert weights[serves[chosen].any(axis=0)].sum() >= 0.99 * most_served(serves, count, weights)


@pytest.mark.parametrize("seed", range(6))
def test_chains_reach_the_best_of_all_connected_sets(seed):
    serves, graph = discs(seed, 16, 60), nx.gnp_random_graph(17, 0.17, seed)
    is_linked = nx.to_numpy_array(graph, dtype=bool)
    problem = Problem(serves, np.ones(60), is_linked[16, :16], is_linked[:16, :16])

    def is_connected(sites):
        return nx.is_connected(graph.subgraph([16, *sites]))

    sets = (list(each) for count in range(5) for each in itertools.combinations(range(16), count))
    most = max(serves[each].any(axis=0).sum() for each in sets if is_connected(each))
    chosen = best_sites(problem, 4, [])
    assert serves[chosen].any(axis=0).sum() == most
    assert all(is_connected(chosen[:count]) for count in range(5))


@pytest.mark.parametrize("seed", range(30))
def test_islands_and_critical_nodes_equal_those_of_networkx(seed):
    graph = nx.gnm_random_graph(60, 3 * seed, seed)
    found = connectivity(60, *np.array(graph.edges, int).reshape(-1, 2).T)
    islands = [set(np.flatnonzero(found.island == each + 1)) for each in range(found.island.max())]
    assert islands == sorted(nx.connected_components(graph), key=lambda each: (-len(each), min(each)))
    assert set(np.flatnonzero(found.is_critical)) == set(nx.articulation_points(graph))
    assert found.neighbours.tolist() == [count for _, count in graph.degree]


def test_a_long_chain_needs_no_recursion():
    found = connectivity(5000, np.arange(4999), np.arange(1, 5000))
    assert found.is_critical.sum() == 4998
