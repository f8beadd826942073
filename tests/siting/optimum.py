"""The exact answer to a choice of sites, from SciPy's integer programming."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import diffgeo


def served_matrix(candidates, homes, dem, params, within_m):
    """Whether each candidate serves each home, from a layer of all their links."""
    numbered = (each.assign(row=[f"r{row}" for row in range(len(each))]) for each in (candidates, homes))
    links = diffgeo.analyze_links(diffgeo.pair_links(*numbered, within_m), dem, params, headline_only=True)
    served = links[links["verdict"] == "served"]
    matrix = np.zeros((len(candidates), len(homes)), bool)
    matrix[tuple([int(each[1:]) for each in served[end]] for end in ("tx_row", "rx_row"))] = True
    return matrix


def most_served(matrix, count, weights=None):
    """The largest weight that `count` candidates can serve."""
    candidates, homes = matrix.shape
    is_site = np.r_[np.ones(candidates), np.zeros(homes)]
    needs_a_site = LinearConstraint(
        sparse.hstack([-sparse.csr_matrix(matrix.T * 1.0), sparse.eye(homes)]), ub=0
    )
    gains = np.r_[np.zeros(candidates), np.ones(homes) if weights is None else weights]
    found = milp(
        -gains,
        constraints=[needs_a_site, LinearConstraint(is_site, ub=count)],
        integrality=is_site,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    assert found.success
    return round(-found.fun, 6)
