"""The limits outside which P.1812 gives no result (ITU-R P.1812-8, Table 1)."""

from enum import Enum

import numpy as np

from ...arrays import BoolArray
from ..conditions import Conditions, at_either_end, is_outside
from .link import P1812Link

SHORTEST_M = 250.0
# A tolerance, because the antenna height is computed as the difference of two altitudes.
_ROUNDING_M = 1e-3


class P1812Limit(Enum):
    """Reasons why P.1812 gives no loss. Each value is a short note and a full explanation."""

    FREQUENCY = (
        "above 6 GHz",
        "it is valid only from 30 MHz to 6 GHz. Use itm up to 20 GHz, or the default method.",
    )
    LENGTH = (
        "shorter than 250 m",
        "it is valid only for paths of 250 m or more. Use delta-bullington, the default.",
    )
    ANTENNA_HEIGHT = (
        "antenna height out of range",
        "it is valid only for antenna heights of 1 to 3,000 m. Change the antenna height.",
    )
    TIME = (
        "time outside 1 to 50 %",
        "it is valid only for 1 to 50 % of the time, and does not model fading. Change `time_percent`, or "
        "use itm.",
    )
    LOCATIONS = (
        "locations outside 1 to 99 %",
        "it is valid only for 1 to 99 % of locations. Change `location_percent`.",
    )
    LATITUDE = "latitude above 80°", "it is valid only for latitudes up to 80 degrees. Use itm."


def limits(link: P1812Link, conditions: Conditions) -> dict[Enum, BoolArray]:
    found: dict[Enum, BoolArray] = {
        P1812Limit.FREQUENCY: is_outside(link.ghz, 0.03, 6),
        P1812Limit.LENGTH: link.km < SHORTEST_M / 1000,
        P1812Limit.ANTENNA_HEIGHT: at_either_end(
            is_outside(link.above_ground_m, 1 - _ROUNDING_M, 3000 + _ROUNDING_M)
        ),
        P1812Limit.TIME: is_outside(conditions.time_percent, 1, 50),
        P1812Limit.LOCATIONS: is_outside(conditions.location_percent, 1, 99),
        P1812Limit.LATITUDE: is_outside(conditions.latitude_deg, -80, 80),
    }
    return {limit: np.broadcast_to(holds, link.km.shape) for limit, holds in found.items()}
