"""Where ITM gives no answer, and where NTIA says to take its answer with care."""

from enum import Enum

import numpy as np

from ...arrays import BoolArray
from ..conditions import Conditions, at_either_end, is_outside
from .link import ItmLink
from .variability import deviates


class ItmLimit(Enum):
    """In a few words, and as the reason."""

    FREQUENCY = "over 20 GHz", "it is made for 20 MHz to 20 GHz. Use delta-bullington, the default."
    MAST = "mast out of range", "it is made for masts of 0.5 to 3,000 m. Change the mast."
    AIR = (
        "refractivity out of range",
        "the refractivity at this path's height is outside 150 to 400. Change `surface_refractivity`.",
    )
    GROUND = (
        "ground out of range",
        "its formulas break down for this ground and polarization. Check `ground_permittivity` and "
        "`ground_conductivity`, or use p1812.",
    )


class ItmWarning(Enum):
    """In a few words, and in full."""

    MAST = "mast near its limits", "itm is less sure with a mast under 1 m or over 1,000 m."
    FREQUENCY = "frequency near its limits", "itm is less sure under 40 MHz and over 10 GHz."
    LONG = "over 1,000 km", "itm is less sure on a path of over 1,000 km."
    SHORT = "under 1 km", "itm is made for paths of 1 km or more: compare with the default method."
    STEEP_PATH = (
        "steep path",
        "itm assumes a nearly level path, but its effective heights differ by over a fifth of the length: "
        "compare with the default method.",
    )
    STEEP_HORIZON = (
        "steep horizon",
        "itm assumes small angles, but a horizon is over 11 degrees from the level: compare with the default "
        "method.",
    )
    NEAR_HORIZON = (
        "near horizon",
        "itm was fitted to antennas with an open foreground, but one horizon is under a tenth as far as on a "
        "smooth earth.",
    )
    FAR_HORIZON = (
        "far horizon",
        "One horizon is over three times as far as on a smooth earth, which itm was not fitted to.",
    )
    TAIL = "extreme percentage", "itm's statistics do not reach under 0.1 % or over 99.9 %."
    THIN_AIR = (
        "thin air",
        "itm is less sure in air this thin: the refractivity at the path's height is under 250.",
    )


def limits(link: ItmLink) -> dict[Enum, BoolArray]:
    return {
        ItmLimit.FREQUENCY: is_outside(link.frequency_mhz, 20, 20_000),
        ItmLimit.MAST: at_either_end(is_outside(link.mast_m, 0.5, 3000)),
        ItmLimit.AIR: is_outside(link.refractivity, 150, 400),
        ItmLimit.GROUND: link.impedance.real <= np.abs(link.impedance.imag),
    }


def doubts(link: ItmLink, conditions: Conditions) -> dict[Enum, BoolArray]:
    horizon_share = link.horizon_m / link.smooth_horizon_m
    return {
        ItmWarning.MAST: at_either_end(is_outside(link.mast_m, 1, 1000)),
        ItmWarning.FREQUENCY: is_outside(link.frequency_mhz, 40, 10_000),
        ItmWarning.LONG: link.distance_m > 1000e3,
        ItmWarning.SHORT: link.distance_m < 1000,
        ItmWarning.STEEP_PATH: np.abs(link.effective_m[0] - link.effective_m[1]) > 0.2 * link.distance_m,
        ItmWarning.STEEP_HORIZON: at_either_end(np.abs(link.horizon_rad) > 0.2),
        ItmWarning.NEAR_HORIZON: at_either_end(horizon_share < 0.1),
        ItmWarning.FAR_HORIZON: at_either_end(horizon_share > 3),
        ItmWarning.TAIL: np.full(len(link.distance_m), max(map(abs, deviates(conditions))) > 3.1),
        ItmWarning.THIN_AIR: link.refractivity < 250,
    }
