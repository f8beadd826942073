"""Inputs, other than the path, and results of the total-loss models (ITM and ITU-R P.1812)."""

from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, Floats
from .zones import Zones


@dataclass(frozen=True)
class Conditions:
    """Atmosphere, ground, and percentages of time, locations and situations for a total-loss model.

    The model gives the loss that is not exceeded for these percentages.
    """

    time_percent: float = 50.0
    location_percent: float = 50.0
    situation_percent: float = 50.0
    location_spread_db: float = 5.5
    climate: str = "continental-temperate"
    # In N-units: the refractivity at sea level, and its decrease through the lowest kilometre.
    surface_refractivity: float = 301.0
    refractivity_gradient: float = 45.0
    ground_permittivity: float = 15.0
    # In S/m.
    ground_conductivity: float = 0.005
    mdvar: int = 3
    # The latitude of the middle of each path.
    latitude_deg: Floats = 45.0
    # The zones apply to all paths, so they are given only if all paths lie along one profile.
    zones: Zones | None = None


class Prediction(NamedTuple):
    """A model's result for each path."""

    # The loss between isotropic antennas. It is NaN outside the model's range of validity.
    total_db: FloatArray
    # An index into MECHANISMS.
    mechanism: NDArray[Any]
    # For each of the model's limits and warnings, a mask of the affected paths.
    flags: dict[Enum, BoolArray]
    # Intermediate values. Each key is a label with a unit, and is also a key in the JSON output.
    steps: dict[str, FloatArray]


MECHANISMS = ("line of sight", "diffraction", "troposcatter", "ducting")
LINE_OF_SIGHT, DIFFRACTION, TROPOSCATTER, DUCTING = range(4)


def is_outside(values: Floats, low: float, high: float) -> BoolArray:
    return np.asarray((values < low) | (values > high))


def at_either_end(holds: BoolArray) -> BoolArray:
    """Return a mask of the paths for which either end's row of the given mask is true."""
    return np.asarray(holds[0] | holds[1])


def normal_deviate(percent: Floats) -> FloatArray:
    """Return the value that a standard normal variable exceeds with this probability.

    ITM and ITU-R P.1812 both prescribe this approximation (Abramowitz and Stegun, 26.2.23). Its error is at
    most 0.00045.
    """
    fraction = np.asarray(percent) / 100
    t = np.sqrt(-2 * np.log(np.minimum(fraction, 1 - fraction)))
    top = 2.515517 + t * (0.802853 + t * 0.010328)
    bottom = 1 + t * (1.432788 + t * (0.189269 + t * 0.001308))
    return np.asarray(np.where(fraction > 0.5, top / bottom - t, t - top / bottom))
