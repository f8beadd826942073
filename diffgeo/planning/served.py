"""How many customers, or how much of their weight, is served: in total and by tower."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..arrays import IntArray
from ..inputs.demand import Demand


@dataclass(frozen=True)
class Served:
    """The customers whose verdict is `served`. Each counts once, for its best tower.

    Attributes
    ----------
    served : float
        The number of customers that are served, or the sum of their weights.
    total : float
        The same figure for all customers.
    by_tower : dict of str to float
        The part of `served` for which each tower is the best, in the order of the towers.
    weight : str
        The column of weights, or an empty text if each customer counts as 1.
    """

    served: float
    total: float
    by_tower: dict[str, float]
    weight: str = ""

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as a dictionary that can be written as JSON.

        Returns
        -------
        dict
            `served`, `total`, `by_tower` and `weight`.
        """
        return asdict(self)


def served_among(demand: Demand, names: Sequence[str], towers: IntArray, customers: IntArray) -> Served:
    """Add up the served `customers`, whose best `towers` are given as indexes in `names`."""
    sums = np.bincount(towers, demand.weights[customers], len(names))
    number = float if demand.weight_column else int
    by_tower = dict(zip(names, map(number, sums), strict=True))
    return Served(number(sums.sum()), number(demand.weights.sum()), by_tower, demand.weight_column)
