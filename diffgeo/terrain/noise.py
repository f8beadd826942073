"""Random height errors that are correlated along a path."""

import numpy as np

from ..arrays import FloatArray

# The number of Gaussian bumps per correlation length, and the number used on each side of a position.
_BUMPS_PER_LENGTH, _REACH = 3, 7


def height_errors(x_m: FloatArray, length_m: float, count: int, random: np.random.Generator) -> FloatArray:
    """Return `count` rows of errors with unit variance and correlation exp(-(r / length)²) at distance r.

    Each row is a smooth sum of Gaussian bumps at fixed positions, so it does not depend on the sampling step.
    """
    place = x_m * (_BUMPS_PER_LENGTH / length_m) + _REACH
    bumps = random.standard_normal((count, int(place[-1]) + _REACH + 2))
    near = np.rint(place).astype(int) + np.arange(-_REACH, _REACH + 1)[:, None]
    weights = np.exp(-2 * ((place - near) / _BUMPS_PER_LENGTH) ** 2)
    weights /= np.linalg.norm(weights, axis=0)
    errors = np.zeros((count, len(x_m)))
    for index, weight in zip(near, weights, strict=True):
        errors += bumps[:, index] * weight
    return errors
