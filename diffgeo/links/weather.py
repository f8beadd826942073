"""Result fields and warnings for gases, rain and multipath fading, on the links that request them."""

from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..inputs.parameters.arrays import ParameterArrays
from ..inputs.parameters.climate import FALLBACK_VALUES
from ..inputs.parameters.link_parameters import LinkParameters
from ..propagation.budget import NO_RAIN_RATE_TEXT, rain_matters
from ..propagation.methods import HorizonAnalysis
from ..propagation.verdict import USUAL_FADE_MARGIN_DB
from ..propagation.weather.availability import Weather
from ..propagation.weather.gases import gas_loss_db
from ..propagation.weather.multipath import HIGHEST_GHZ, LARGEST_OCCURRENCE, LOWEST_GHZ_KM, Multipath
from ..propagation.weather.rain import Rain

_LOG_K = "log_geoclimatic_factor"
# The ITU's maps differ from the default by up to 11 dB at most locations.
_LOG_K_ERROR = 1.1
# The rain rate of the wettest zone of ITU-R P.837-1.
_HEAVIEST_RAIN_MM_H = 145.0
_LOWEST_RAIN_HZ = 1e9

_OBSTRUCTED = (
    "The methods for rain and multipath fading are made for line-of-sight paths, but this path is "
    "obstructed. Its fade depths and availability are only rough estimates."
)
_NO_RAIN = "There is no rain rate, so the availability leaves out rain. Set `rain_rate_mm_h`."
_LONG_RAIN = "The method for rain is made for paths of up to 60 km."
_FREQUENT_RAIN = (
    "The rain outage is more than 1 % of the year, where the method for rain is extrapolated. Increase the "
    "fade margin."
)
_TARGET_OUT_OF_RANGE = (
    "The method for rain is made for 99 to 99.999 % of the year, and is extrapolated for this target."
)
_FREQUENT_MULTIPATH = (
    "Multipath fading is so frequent on this path that its method is not valid. Shorten the path."
)
_NO_METHOD = (
    f"No availability was computed. The method for multipath fading is valid from {LOWEST_GHZ_KM:g} / "
    f"(length in km) to {HIGHEST_GHZ:g} GHz. The method for rain needs a rain rate and a frequency of 1 GHz "
    "or more. The required margin is only an allowance."
)
_DEFAULT_LOG_K = (
    "Whether the link meets its availability target depends on the geoclimatic factor. Its default of "
    f"{FALLBACK_VALUES[_LOG_K]:g} is wrong by 5 to 11 dB at most locations. Set `{_LOG_K}`, or install the "
    "package itur to use the ITU's maps."
)
_MISSES = "The link misses its availability target, mostly because of {}. Add antenna gain or power, or {}."

Flagged = list[tuple[BoolArray, str]]


class Fading(NamedTuple):
    """The fading fields, the links that cannot be served without a rain rate, and the warnings."""

    columns: dict[str, FloatArray]
    lacks_rain: BoolArray
    # The links for which an availability can be computed if they have a fade margin.
    has_availability: BoolArray
    flagged: Flagged


def weather_on(analysis: HorizonAnalysis, radio: ParameterArrays, params: LinkParameters) -> Weather:
    """Return the gas loss and the fading distributions of each link.

    `radio` must have its climate inputs filled in. The gas loss is NaN for a link that does not request
    fading.
    """
    obstacle, is_on = analysis.obstacle, ~np.isnan(radio["target_availability_percent"])
    return Weather(
        np.where(is_on, gas_loss_db(radio["frequency_hz"], obstacle.distance_m, params.air), np.nan),
        _rain_on(analysis, radio, radio["rain_rate_mm_h"]),
        _multipath_on(analysis, radio, radio[_LOG_K]),
    )


def _rain_on(analysis: HorizonAnalysis, radio: ParameterArrays, rate_mm_h: FloatArray) -> Rain:
    obstacle = analysis.obstacle
    ghz, km = radio["frequency_hz"] / 1e9, obstacle.distance_m / 1000
    return Rain.on(ghz, km, rate_mm_h, np.degrees(np.arctan(obstacle.direct_slope)), analysis.wave.vertical)


def _multipath_on(analysis: HorizonAnalysis, radio: ParameterArrays, log_factor: FloatArray) -> Multipath:
    obstacle = analysis.obstacle
    ghz, km = radio["frequency_hz"] / 1e9, obstacle.distance_m / 1000
    altitudes_m = obstacle.tx_altitude_m, obstacle.rx_altitude_m
    return Multipath.on(ghz, km, altitudes_m, log_factor, analysis.wave.conditions.latitude_deg)


def _meets_target(weather: Weather, radio: ParameterArrays, margin_db: FloatArray) -> BoolArray:
    return weather.outage_percent(margin_db) <= 100 - radio["target_availability_percent"]


def _has_availability(weather: Weather, radio: ParameterArrays) -> BoolArray:
    has_rain = ~np.isnan(radio["rain_rate_mm_h"]) & (radio["frequency_hz"] >= _LOWEST_RAIN_HZ)
    return ~np.isnan(weather.gas_db) & (weather.multipath.holds | has_rain)


def required_margin_db(weather: Weather, radio: ParameterArrays) -> FloatArray:
    """Return the fade margin that each link needs for its availability target.

    Where no fading method is valid, it is at least USUAL_FADE_MARGIN_DB.
    """
    required_db = weather.required_margin_db(100 - radio["target_availability_percent"])
    return np.where(
        _has_availability(weather, radio), required_db, np.fmax(required_db, USUAL_FADE_MARGIN_DB)
    )


def lacks_rain(
    analysis: HorizonAnalysis, weather: Weather | None, radio: ParameterArrays, margin_db: FloatArray
) -> BoolArray:
    """Return a mask of the links without a rain rate, where rain matters or could cause a missed target."""
    has_no_rate = np.isnan(radio["rain_rate_mm_h"])
    matters = rain_matters(radio["frequency_hz"], analysis.obstacle.distance_m)
    if weather and has_no_rate.any():
        wettest = weather._replace(rain=_rain_on(analysis, radio, np.array(_HEAVIEST_RAIN_MM_H)))
        matters = matters | (
            _meets_target(weather, radio, margin_db) & ~_meets_target(wettest, radio, margin_db)
        )
    return np.asarray(has_no_rate & matters)


def fading_of(
    analysis: HorizonAnalysis,
    weather: Weather,
    radio: ParameterArrays,
    params: LinkParameters,
    margin_db: FloatArray,
) -> Fading:
    """Return the fading results. `margin_db` is the weaker direction's fade margin, after the gas loss."""
    allowed_percent, has_margin = 100 - radio["target_availability_percent"], margin_db >= 0
    is_on, no_rain = ~np.isnan(weather.gas_db), lacks_rain(analysis, weather, radio, margin_db)
    has_availability, has_multipath = _has_availability(weather, radio) & ~no_rain, weather.multipath.holds
    values_and_rows = {
        "gas_loss_db": (weather.gas_db, True),
        "rain_fade_db": (weather.rain.fade_db(allowed_percent), True),
        "multipath_fade_db": (weather.multipath_fade_db(allowed_percent), has_multipath),
        "required_margin_db": (required_margin_db(weather, radio), ~no_rain),
        "availability_percent": (weather.availability_percent(margin_db), has_availability),
        "rain_outage_percent": (weather.rain.percent(margin_db), has_margin),
        "multipath_outage_percent": (weather.multipath.percent(margin_db), has_margin & has_multipath),
    }
    columns = {name: np.where(is_on & rows, each, np.nan) for name, (each, rows) in values_and_rows.items()}
    flagged = [
        (is_on & no_rain, NO_RAIN_RATE_TEXT),
        (is_on & ~no_rain & ~has_availability, _NO_METHOD),
        *((has_availability & rows, text) for rows, text in _limits(analysis, weather, radio, columns)),
        *_advice(columns, radio, has_margin, analysis.wave.vertical),
        (
            has_availability & _depends_on_default_factor(analysis, weather, radio, params, margin_db),
            _DEFAULT_LOG_K,
        ),
    ]
    return Fading(columns, no_rain, has_availability, flagged)


def _limits(
    analysis: HorizonAnalysis, weather: Weather, radio: ParameterArrays, columns: dict[str, FloatArray]
) -> Flagged:
    target, rain_counts = radio["target_availability_percent"], columns["rain_fade_db"] > 1
    return [
        (analysis.obstacle.blocked, _OBSTRUCTED),
        (np.isnan(radio["rain_rate_mm_h"]) & (radio["frequency_hz"] >= _LOWEST_RAIN_HZ), _NO_RAIN),
        (rain_counts & (analysis.obstacle.distance_m > 60e3), _LONG_RAIN),
        (rain_counts & (columns["rain_outage_percent"] > 1), _FREQUENT_RAIN),
        (rain_counts & ((target < 99) | (target > 99.999)), _TARGET_OUT_OF_RANGE),
        (weather.multipath.holds & (weather.multipath.occurrence > LARGEST_OCCURRENCE), _FREQUENT_MULTIPATH),
    ]


def _advice(
    columns: dict[str, FloatArray], radio: ParameterArrays, has_margin: BoolArray, is_vertical: bool
) -> Flagged:
    """Return advice for the links that miss their target. Higher antennas hardly help, so are not advised."""
    misses = has_margin & (columns["availability_percent"] < radio["target_availability_percent"])
    in_rain = columns["rain_outage_percent"] > np.nan_to_num(columns["multipath_outage_percent"])
    against_rain = (
        "use a lower frequency" if is_vertical else "use vertical polarization or a lower frequency"
    )
    return [
        (misses & in_rain, _MISSES.format("rain", against_rain)),
        (misses & ~in_rain, _MISSES.format("multipath", "use space or frequency diversity")),
    ]


def _depends_on_default_factor(
    analysis: HorizonAnalysis,
    weather: Weather,
    radio: ParameterArrays,
    params: LinkParameters,
    margin_db: FloatArray,
) -> BoolArray:
    """Return a mask of the links whose result against the target depends on the true geoclimatic factor."""
    is_default = (radio[_LOG_K] == FALLBACK_VALUES[_LOG_K]) & weather.multipath.holds
    if params.is_given(_LOG_K) or not is_default.any():
        return np.zeros(len(margin_db), dtype=bool)
    at_best, at_worst = (
        _meets_target(weather._replace(multipath=_multipath_on(analysis, radio, each)), radio, margin_db)
        for each in (radio[_LOG_K] - _LOG_K_ERROR, radio[_LOG_K] + _LOG_K_ERROR)
    )
    return np.asarray(is_default & at_best & ~at_worst)
