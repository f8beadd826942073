"""Where P.1812 gives no answer (Table 1)."""

from enum import Enum

import numpy as np

from ...arrays import BoolArray
from ..conditions import Conditions, at_either_end, is_outside
from .link import P1812Link

SHORTEST_M = 250.0
# A mast here is the difference of two altitudes.
_ROUNDING_M = 1e-3


class P1812Limit(Enum):
    """In a few words, and as the reason."""

    FREQUENCY = "over 6 GHz", "it is made for 30 MHz to 6 GHz. Use itm up to 20 GHz, or the default method."
    LENGTH = "under 250 m", "it is made for paths of 250 m or more. Use delta-bullington, the default."
    MAST = "mast out of range", "it is made for masts of 1 to 3,000 m. Change the mast."
    TIME = (
        "time outside 1 to 50 %",
        "it is made for 1 to 50 % of the time, and knows no fading. Change `time_percent`, or use itm.",
    )
    PLACES = "places outside 1 to 99 %", "it is made for 1 to 99 % of places. Change `location_percent`."
    LATITUDE = "past 80° of latitude", "it is made for latitudes up to 80 degrees. Use itm."


def limits(link: P1812Link, conditions: Conditions) -> dict[Enum, BoolArray]:
    found: dict[Enum, BoolArray] = {
        P1812Limit.FREQUENCY: is_outside(link.ghz, 0.03, 6),
        P1812Limit.LENGTH: link.km < SHORTEST_M / 1000,
        P1812Limit.MAST: at_either_end(is_outside(link.mast_m, 1 - _ROUNDING_M, 3000 + _ROUNDING_M)),
        P1812Limit.TIME: is_outside(conditions.time_percent, 1, 50),
        P1812Limit.PLACES: is_outside(conditions.location_percent, 1, 99),
        P1812Limit.LATITUDE: is_outside(conditions.latitude_deg, -80, 80),
    }
    return {limit: np.broadcast_to(holds, link.km.shape) for limit, holds in found.items()}
