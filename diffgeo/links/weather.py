"""The weather's fields and warnings, for the links that have it switched on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray
from ..inputs.parameters.arrays import Radio
from ..inputs.parameters.link_parameters import LinkParameters
from ..propagation.methods import Analysis
from ..propagation.weather.availability import Weather
from ..propagation.weather.gases import gas_loss_db
from ..propagation.weather.multipath import LARGEST_OCCURRENCE, Multipath
from ..propagation.weather.rain import Rain

_OBSTRUCTED = (
    "The methods for rain and multipath are for paths in sight, and this one is obstructed: its fades and "
    "its availability are only a guess."
)
_NO_RAIN = "There is no rain rate, so the availability leaves out rain: set `rain_rate_mm_h`."
_LONG_RAIN = "The method for rain is made for paths of up to 60 km."
_OFTEN_RAIN = "Rain takes the link down for over 1 % of the year, where its method is stretched: add margin."
_FAR_TARGET = "The method for rain is made for 99 to 99.999 % of the year, and is stretched for this target."
_MUCH_MULTIPATH = "Multipath is so frequent on this path that its method does not hold: shorten the hop."


def weather_on(analysis: Analysis, radio: Radio, params: LinkParameters) -> Weather:
    """`radio` has its climate. The gases are NaN for a link without weather."""
    obstacle, ghz = analysis.obstacle, radio["frequency_hz"] / 1e9
    km, altitudes_m = obstacle.distance_m / 1000, (obstacle.tx_altitude_m, obstacle.rx_altitude_m)
    is_on = ~np.isnan(radio["target_availability_percent"])
    return Weather(
        np.where(is_on, gas_loss_db(radio["frequency_hz"], obstacle.distance_m, params.air), np.nan),
        Rain.on(
            ghz,
            km,
            radio["rain_rate_mm_h"],
            np.degrees(np.arctan(obstacle.direct_slope)),
            analysis.wave.vertical,
        ),
        Multipath.on(
            ghz, km, altitudes_m, radio["log_geoclimatic_factor"], analysis.wave.conditions.latitude_deg
        ),
    )


def weather_columns(weather: Weather, radio: Radio, margin_db: FloatArray) -> dict[str, NDArray[Any]]:
    """`margin_db` is after the gases."""
    allowed_percent, closes = 100 - radio["target_availability_percent"], margin_db >= 0
    columns = {
        "gas_loss_db": weather.gas_db,
        "rain_fade_db": weather.rain.fade_db(allowed_percent),
        "multipath_fade_db": weather.multipath_fade_db(allowed_percent),
        "required_margin_db": weather.required_margin_db(allowed_percent),
        "availability_percent": 100 - weather.outage_percent(margin_db),
        "rain_outage_percent": np.where(closes, weather.rain.percent(margin_db), np.nan),
        "multipath_outage_percent": np.where(closes, weather.multipath.percent(margin_db), np.nan),
    }
    return {name: np.where(np.isnan(weather.gas_db), np.nan, values) for name, values in columns.items()}


def weather_doubts(
    analysis: Analysis, weather: Weather, radio: Radio, columns: dict[str, NDArray[Any]]
) -> list[tuple[BoolArray, str]]:
    is_on, target = ~np.isnan(weather.gas_db), radio["target_availability_percent"]
    rain_counts = columns["rain_fade_db"] > 1
    return [
        (is_on & analysis.obstacle.blocked, _OBSTRUCTED),
        (is_on & np.isnan(radio["rain_rate_mm_h"]) & (radio["frequency_hz"] >= 1e9), _NO_RAIN),
        (rain_counts & (analysis.obstacle.distance_m > 60e3), _LONG_RAIN),
        (rain_counts & (columns["rain_outage_percent"] > 1), _OFTEN_RAIN),
        (rain_counts & ((target < 99) | (target > 99.999)), _FAR_TARGET),
        (is_on & (weather.multipath.occurrence > LARGEST_OCCURRENCE), _MUCH_MULTIPATH),
    ]
