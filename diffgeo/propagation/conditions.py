"""What the models of the whole loss take besides the path, and what they give."""

from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, Floats
from .zones import Zones


@dataclass(frozen=True)
class Conditions:
    """The air, the soil, and the shares of time, places and situations for which a loss is not exceeded."""

    time_percent: float = 50.0
    location_percent: float = 50.0
    situation_percent: float = 50.0
    location_spread_db: float = 5.5
    climate: str = "continental-temperate"
    # In N-units, at sea level; and their fall over the lowest kilometre.
    surface_refractivity: float = 301.0
    refractivity_gradient: float = 45.0
    ground_permittivity: float = 15.0
    # In S/m.
    ground_conductivity: float = 0.005
    mdvar: int = 3
    # Of the middle of each path.
    latitude_deg: Floats = 45.0
    # Of all the paths, which then lie along one profile.
    zones: Zones | None = None


class Prediction(NamedTuple):
    """A model's answer for each path."""

    # Between isotropic antennas; NaN outside the model's range.
    total_db: FloatArray
    # An index into MECHANISMS.
    mechanism: NDArray[Any]
    # The paths for which each of the model's limits and cautions holds.
    flags: dict[Enum, BoolArray]
    # Values on the way, each under a label with its unit.
    steps: dict[str, FloatArray]


MECHANISMS = ("line of sight", "diffraction", "troposcatter", "ducting")
LINE_OF_SIGHT, DIFFRACTION, TROPOSCATTER, DUCTING = range(4)


def is_outside(values: Floats, low: float, high: float) -> BoolArray:
    return np.asarray((values < low) | (values > high))


def at_either_end(holds: BoolArray) -> BoolArray:
    """From a row for each end."""
    return np.asarray(holds[0] | holds[1])


def normal_deviate(percent: Floats) -> FloatArray:
    """What a standard normal variable exceeds so often.

    Both models prescribe this approximation (Abramowitz and Stegun, 26.2.23), which is good to 0.00045.
    """
    share = np.asarray(percent) / 100
    t = np.sqrt(-2 * np.log(np.minimum(share, 1 - share)))
    top = 2.515517 + t * (0.802853 + t * 0.010328)
    bottom = 1 + t * (1.432788 + t * (0.189269 + t * 0.001308))
    return np.asarray(np.where(share > 0.5, top / bottom - t, t - top / bottom))
