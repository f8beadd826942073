"""The limits outside which ITM gives no result, and the ranges for which NTIA gives a warning."""

from enum import Enum

import numpy as np

from ...arrays import BoolArray
from ..conditions import Conditions, at_either_end, is_outside
from .link import ItmLink
from .variability import deviates


class ItmLimit(Enum):
    """Reasons why ITM gives no loss. Each value is a short note and a full explanation."""

    FREQUENCY = "above 20 GHz", "it is valid only from 20 MHz to 20 GHz. Use delta-bullington, the default."
    ANTENNA_HEIGHT = (
        "antenna height out of range",
        "it is valid only for antenna heights of 0.5 to 3,000 m. Change the antenna height.",
    )
    AIR = (
        "refractivity out of range",
        "the refractivity at this path's height is outside 150 to 400. Change `surface_refractivity`.",
    )
    GROUND = (
        "ground out of range",
        "its formulas are not valid for this ground and polarization. Check `ground_permittivity` and "
        "`ground_conductivity`, or use p1812.",
    )


class ItmWarning(Enum):
    """Reasons why ITM's loss is less reliable. Each value is a short note and a full warning."""

    ANTENNA_HEIGHT = (
        "antenna height near its limits",
        "itm is less reliable with an antenna height below 1 m or above 1,000 m.",
    )
    FREQUENCY = "frequency near its limits", "itm is less reliable below 40 MHz and above 10 GHz."
    LONG = "longer than 1,000 km", "itm is less reliable on a path longer than 1,000 km."
    SHORT = "shorter than 1 km", "itm is made for paths of 1 km or more. Compare with the default method."
    STEEP_PATH = (
        "steep path",
        "itm assumes a nearly level path, but the effective antenna heights differ by more than a fifth of "
        "the path length. Compare with the default method.",
    )
    STEEP_HORIZON = (
        "steep horizon",
        "itm assumes small angles, but a horizon is more than 11 degrees from the horizontal. Compare with "
        "the default method.",
    )
    NEAR_HORIZON = (
        "near horizon",
        "itm was fitted to antennas with an open foreground, but one horizon distance is less than a tenth "
        "of its value on a smooth earth.",
    )
    FAR_HORIZON = (
        "far horizon",
        "One horizon distance is more than three times its value on a smooth earth. itm was not fitted to "
        "such paths.",
    )
    TAIL = "extreme percentage", "itm's statistics are not reliable below 0.1 % or above 99.9 %."
    THIN_AIR = (
        "thin air",
        "itm is less reliable in thin air, and the refractivity at this path's height is below 250.",
    )


def limits(link: ItmLink) -> dict[Enum, BoolArray]:
    return {
        ItmLimit.FREQUENCY: is_outside(link.frequency_mhz, 20, 20_000),
        ItmLimit.ANTENNA_HEIGHT: at_either_end(is_outside(link.structural_m, 0.5, 3000)),
        ItmLimit.AIR: is_outside(link.refractivity, 150, 400),
        ItmLimit.GROUND: link.impedance.real <= np.abs(link.impedance.imag),
    }


def warning_flags(link: ItmLink, conditions: Conditions) -> dict[Enum, BoolArray]:
    horizon_ratio = link.horizon_m / link.smooth_horizon_m
    return {
        ItmWarning.ANTENNA_HEIGHT: at_either_end(is_outside(link.structural_m, 1, 1000)),
        ItmWarning.FREQUENCY: is_outside(link.frequency_mhz, 40, 10_000),
        ItmWarning.LONG: link.distance_m > 1000e3,
        ItmWarning.SHORT: link.distance_m < 1000,
        ItmWarning.STEEP_PATH: np.abs(link.effective_m[0] - link.effective_m[1]) > 0.2 * link.distance_m,
        ItmWarning.STEEP_HORIZON: at_either_end(np.abs(link.horizon_rad) > 0.2),
        ItmWarning.NEAR_HORIZON: at_either_end(horizon_ratio < 0.1),
        ItmWarning.FAR_HORIZON: at_either_end(horizon_ratio > 3),
        ItmWarning.TAIL: np.full(len(link.distance_m), max(map(abs, deviates(conditions))) > 3.1),
        ItmWarning.THIN_AIR: link.refractivity < 250,
    }
