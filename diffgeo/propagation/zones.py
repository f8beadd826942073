"""How much of a path is sea, coast and inland: the radio-climatic zones of ITU-R P.1812 §3.3."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, Floats


class Zones(NamedTuple):
    """A distance to the coast is along the path, toward the other end; 0 for an end at sea."""

    sea_fraction: float  # ω
    longest_land_m: Floats  # dtm
    longest_inland_m: Floats  # dlm
    tx_to_coast_m: float
    rx_to_coast_m: float

    @classmethod
    def along(cls, x_m: FloatArray, zone: NDArray[Any]) -> "Zones":
        """From `sea`, `coastal` or `inland` at each sample. A zone ends halfway to the next sample."""
        borders_m = np.concatenate([x_m[:1], (x_m[1:] + x_m[:-1]) / 2, x_m[-1:]])

        def stretches_m(is_in: BoolArray) -> FloatArray:
            """A row of start and end for each."""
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
    def of_share(cls, sea_fraction: float, distance_m: FloatArray) -> "Zones":
        """Where only the share is known: the land is one inland stretch, and no end is near the coast."""
        land_m, to_coast_m = (1 - sea_fraction) * distance_m, 0.0 if sea_fraction == 1 else math.inf
        return cls(sea_fraction, land_m, land_m, to_coast_m, to_coast_m)
