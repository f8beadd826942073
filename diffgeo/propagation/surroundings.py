"""The loss at an antenna that is lower than its surroundings (ITU-R P.2108-1 §3.1).

The path is computed with the antenna at the height of the surroundings, and a terminal loss is added.
"""

from dataclasses import replace
from itertools import product, starmap
from typing import NamedTuple

import numpy as np

from ..arrays import FloatArray, Floats
from .fresnel import knife_edge_loss_db
from .paths import Paths

NO_SURROUNDINGS = "none"
# Table 3: the representative height R of each kind.
HEIGHTS_M = {
    NO_SURROUNDINGS: 0.0,
    "water": 10.0,
    "rural": 10.0,
    "suburban": 10.0,
    "urban": 15.0,
    "forest": 15.0,
    "dense-urban": 20.0,
}
_OPEN_KINDS = ("water", "rural")
STREET_WIDTH_M = 27.0
HIGHEST_FREQUENCY_HZ = 3e9
# The loss over open ground is infinite at a height of 0.
_LOWEST_M = 0.1
# The terminal loss replaces the clutter within this distance of its antenna, unless the clutter loss is
# larger.
REPLACED_CLUTTER_M = 500.0


def height_gain_loss_db(
    kind: str,
    height_m: Floats,
    frequency_hz: Floats,
    surroundings_m: float | None = None,
    street_width_m: float = STREET_WIDTH_M,
) -> FloatArray:
    """Return the terminal loss A_h of ITU-R P.2108-1 §3.1, eq. 2a and 2b.

    It is 0 for an antenna that is not lower than its surroundings. `kind` is a key of HEIGHTS_M.
    `surroundings_m`, if given, replaces the representative height of that kind.
    """
    top_m, ghz = HEIGHTS_M[kind] if surroundings_m is None else surroundings_m, frequency_hz / 1e9
    depth_m = np.maximum(top_m - height_m, 0)
    if kind in _OPEN_KINDS:
        loss_db = -(21.8 + 6.2 * np.log10(ghz)) * np.log10(np.maximum(height_m, _LOWEST_M) / top_m)
    else:
        angle_deg = np.degrees(np.arctan(depth_m / street_width_m))
        loss_db = knife_edge_loss_db(0.342 * np.sqrt(ghz * depth_m * angle_deg)) - 6.03
    return np.where(depth_m > 0, loss_db, 0.0)


class Surroundings(NamedTuple):
    """The kind of surroundings at each end."""

    tx: str = NO_SURROUNDINGS
    rx: str = NO_SURROUNDINGS

    @property
    def are_given(self) -> bool:
        return self != (NO_SURROUNDINGS, NO_SURROUNDINGS)

    @property
    def suffixes(self) -> list[str]:
        """The text to show after each antenna's height, such as ` (urban)`, or an empty string."""
        return ["" if kind == NO_SURROUNDINGS else f" ({kind})" for kind in self]

    def raised_m(self, heights_m: tuple[Floats, Floats]) -> tuple[FloatArray, FloatArray]:
        """Return the antenna heights with which the path is computed."""
        tx_m, rx_m = (
            np.maximum(each_m, HEIGHTS_M[kind]) for kind, each_m in zip(self, heights_m, strict=True)
        )
        return tx_m, rx_m

    def replaced_m(self, heights_m: tuple[Floats, Floats]) -> tuple[FloatArray, FloatArray]:
        """Return the distance from each end within which the terminal loss replaces the clutter."""
        tx_m, rx_m = (
            np.where(np.less(each_m, HEIGHTS_M[kind]), REPLACED_CLUTTER_M, 0.0)
            for kind, each_m in zip(self, heights_m, strict=True)
        )
        return tx_m, rx_m

    def loss_db(self, heights_m: tuple[Floats, Floats], frequency_hz: Floats) -> FloatArray:
        """Return the sum of the terminal losses at both ends."""
        ends = zip(self, heights_m, strict=True)
        return np.asarray(sum(height_gain_loss_db(kind, each_m, frequency_hz) for kind, each_m in ends))

    def subsets(self) -> list["Surroundings"]:
        """Return the variants with no surroundings at one or both ends, where clutter is used instead."""
        ways = dict.fromkeys(starmap(Surroundings, product(*((kind, NO_SURROUNDINGS) for kind in self))))
        return list(ways)[1:]

    def raised(self, paths: Paths, replacing: "Surroundings") -> Paths:
        """Return the paths with the antennas raised to the top of the surroundings.

        The clutter is removed near each end at which `replacing` gives a terminal loss.
        """
        heights_m, clutter_m = (paths.tx_height_m, paths.rx_height_m), paths.clutter_m
        if clutter_m is not None:
            tx_m, rx_m = (each[:, None] for each in replacing.replaced_m(heights_m))
            is_replaced = (paths.x_m < tx_m) | (paths.distance_m[:, None] - paths.x_m < rx_m)
            clutter_m = np.where(is_replaced, 0.0, clutter_m)
        tx_m, rx_m = self.raised_m(heights_m)
        return replace(paths, tx_height_m=tx_m, rx_height_m=rx_m, clutter_m=clutter_m)
