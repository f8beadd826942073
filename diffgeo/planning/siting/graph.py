"""The islands and the critical nodes of a graph."""

from typing import NamedTuple

import numpy as np

from ...arrays import BoolArray, IntArray


class Connectivity(NamedTuple):
    """For each node: its island (1 is the largest), its number of neighbours, and whether it is critical."""

    island: IntArray
    neighbours: IntArray
    is_critical: BoolArray


def connectivity(count: int, first: IntArray, second: IntArray) -> Connectivity:
    """Analyze a graph of `count` nodes, in which each `first` node is linked to its `second` node.

    A node is critical if its loss would split its island. These are the articulation points of Hopcroft and
    Tarjan (1973). Of two islands of equal size, the one with the earlier node has the lower number.
    """
    linked: list[list[int]] = [[] for _ in range(count)]
    for one, other in zip(first.tolist(), second.tolist(), strict=True):
        linked[one].append(other)
        linked[other].append(one)
    # `lowest` is the least depth that a node's subtree of the search has a link to.
    root_of, depth, lowest, cut_off = [-1] * count, [0] * count, [0] * count, [0] * count
    for root in (each for each in range(count) if root_of[each] < 0):
        root_of[root], path = root, [(root, iter(linked[root]))]
        while path:
            node, others = path[-1]
            if (other := next(others, None)) is None:
                path.pop()
                if path:
                    parent = path[-1][0]
                    lowest[parent] = min(lowest[parent], lowest[node])
                    cut_off[parent] += lowest[node] >= depth[parent]
            elif root_of[other] < 0:
                root_of[other], depth[other], lowest[other] = root, len(path), len(path)
                path.append((other, iter(linked[other])))
            else:
                lowest[node] = min(lowest[node], depth[other])
    roots, island, sizes = np.unique(np.array(root_of, int), return_inverse=True, return_counts=True)
    numbers = np.argsort(np.argsort(-sizes, kind="stable")) + 1
    # The loss of a search's root splits its island only if it cuts off more than one subtree.
    is_critical = np.array(cut_off, int) > np.isin(np.arange(count), roots)
    return Connectivity(numbers[island], np.array(list(map(len, linked)), int), is_critical)
