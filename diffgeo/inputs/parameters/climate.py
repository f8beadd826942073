"""Each link's climate values: from the link or the options, then from a raster, then from the ITU's maps."""

import threading
import warnings
from importlib.util import find_spec
from typing import Any

import numpy as np

from ...arrays import BoolArray, FloatArray
from ...terrain.geodesic import Routes
from ...terrain.values import values_at
from .arrays import ParameterArrays
from .link_parameters import QUANTITIES, RASTERS, LinkParameters

# The defaults where no other source has a value. The rain rate has no default.
FALLBACK_VALUES = {"target_availability_percent": 99.99, "log_geoclimatic_factor": -4.0}
# itur loads its maps at their first use, and is not thread-safe.
_itur_lock = threading.Lock()


def has_itu_maps() -> bool:
    """Return whether itur, the package of the extra `climate`, is installed."""
    try:
        return find_spec("itur") is not None
    except ValueError:
        return False


def has_weather(radio: ParameterArrays, rain_rate_raster: Any) -> BoolArray:
    """Return which links have fading turned on. `rain_rate_raster` is one file path or one per link."""
    is_off = np.isnan(radio["rain_rate_mm_h"]) & np.isnan(radio["target_availability_percent"])
    return np.asarray(~is_off | np.asarray(rain_rate_raster, dtype=object).astype(bool))


def _from_itur(name: str, lon: FloatArray, lat: FloatArray) -> Any:
    with _itur_lock, warnings.catch_warnings(), np.errstate():
        warnings.simplefilter("ignore")
        from itur.models import itu530, itu837

        if name == "rain_rate_mm_h":
            return np.maximum(itu837.rainfall_rate(lat, lon, 0.01).value, 0)
        # On a level path of 1 km at sea level and 1 GHz, the probability of a fade above 0 dB equals K.
        return np.log10(itu530.multipath_loss_for_A(lat, lon, 0, 0, 1, 1, 0).value)


def with_climate(
    radio: ParameterArrays, params: LinkParameters, routes: Routes | None
) -> tuple[ParameterArrays, list[tuple[BoolArray, str]]]:
    """Fill in the missing climate values of the links that have fading turned on.

    The values are read at the middle of each path. Also return each warning, with the links that it applies
    to.
    """
    is_on, filled, flagged = has_weather(radio, params.rain_rate_raster), dict(radio), []
    for raster, name in RASTERS.items():
        values, row, file = radio[name].copy(), QUANTITIES[name], getattr(params, raster)
        missing = is_on & np.isnan(values)
        if routes is not None and missing.any() and (file or has_itu_maps()):
            lon, lat = (each[:, 0] for each in routes[missing].points(np.array([0.5])))
            found = np.ravel(values_at(file, lon, lat) if file else _from_itur(name, lon, lat))
            values[missing] = np.where(row.allows(found), found, np.nan)
        if file:
            flagged.append(
                (
                    is_on & np.isnan(values),
                    f"The raster has no valid {row.label} ({row.low:g} to {row.high:g}) "
                    "at the middle of the path.",
                )
            )
        filled[name] = values
    for name, value in FALLBACK_VALUES.items():
        filled[name] = np.where(is_on & np.isnan(filled[name]), value, filled[name])
    return filled, flagged
