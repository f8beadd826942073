"""The sea, coastal and inland parts of a path: the radio-climatic zones of ITU-R P.1812 §3.3."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, Floats


class Zones(NamedTuple):
    """The zone parameters of a path.

    A distance to the coast is measured along the path, toward the other end. It is 0 for an end at sea.
    """

    sea_fraction: float  # ω
    longest_land_m: Floats  # dtm
    longest_inland_m: Floats  # dlm
    tx_to_coast_m: float
    rx_to_coast_m: float

    @classmethod
    def along(cls, x_m: FloatArray, zone: NDArray[Any]) -> "Zones":
        """Compute the parameters from the zone (`sea`, `coastal` or `inland`) of each sample.

        A zone ends halfway to the next sample.
        """
        borders_m = np.concatenate([x_m[:1], (x_m[1:] + x_m[:-1]) / 2, x_m[-1:]])

        def stretches_m(is_in: BoolArray) -> FloatArray:
            """Return a row with the start and end distance of each run of true values."""
            return borders_m[np.flatnonzero(np.diff(is_in, prepend=False, append=False))].reshape(-1, 2)

        sea_m, land_m, inland_m = map(stretches_m, (zone == "sea", zone != "sea", zone == "inland"))
        return cls(
            float(np.diff(sea_m).sum() / x_m[-1]),
            float(np.diff(land_m).max(initial=0)),
            float(np.diff(inland_m).max(initial=0)),
            float(sea_m.min(initial=math.inf)),
            float(x_m[-1] - sea_m.max(initial=-math.inf)),
        )

    @classmethod
    def from_sea_fraction(cls, sea_fraction: float, distance_m: FloatArray) -> "Zones":
        """Estimate the parameters from the sea fraction alone.

        The land is taken as one inland section, with neither end near the coast.
        """
        land_m, to_coast_m = (1 - sea_fraction) * distance_m, 0.0 if sea_fraction == 1 else math.inf
        return cls(sea_fraction, land_m, land_m, to_coast_m, to_coast_m)
