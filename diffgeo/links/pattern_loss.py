"""What the transmitter's pattern costs each link, in the direction in which its signal leaves."""

from collections.abc import Iterator

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..inputs.antennas.antenna import Pattern, Sector, other_band, unused_gain
from ..inputs.parameters.arrays import Radio, has_antenna, sector_in
from ..inputs.parameters.link_parameters import AIM, LinkParameters
from ..propagation.methods import Analysis
from ..propagation.paths import curvature_per_m
from ..terrain.geodesic import Routes

# Narrower than any sector: a dish, which is aimed to a fraction of this.
_DISH_DEG = 10
_HALF_POWER_DB = 3
_FACING = "so the antenna was taken as turned toward the receiver, with the tilt that it has"
_NO_AZIMUTH = f"There is no azimuth, {_FACING}: set `azimuth_deg`."
_NO_PLACE = f"The profile has no place, {_FACING}."
_MISSES = (
    "The narrow beam misses the receiver. If it is a dish that is aimed, leave out its beamwidth, or give "
    "its true azimuth and its tilt."
)


def pattern_loss_db(
    analysis: Analysis, radio: Radio, params: LinkParameters, routes: Routes | None
) -> FloatArray:
    """NaN for a link with no antenna."""
    if not has_antenna(radio, params.pattern).any():
        return np.full(len(analysis.obstacle.distance_m), np.nan)
    pattern, tilt_deg = params.pattern or sector_in(radio), radio["tilt_deg"]
    own_deg = pattern.azimuth_deg if isinstance(pattern, Pattern) else None
    turn_deg: FloatArray = np.zeros(len(tilt_deg))
    if routes is not None:
        # One that needs no azimuth faces north, as on a map.
        otherwise_deg = np.where(pattern.needs_azimuth(tilt_deg), routes.azimuth_deg, own_deg or 0.0)
        azimuth_deg = np.where(np.isnan(radio["azimuth_deg"]), otherwise_deg, radio["azimuth_deg"])
        turn_deg = routes.azimuth_deg - azimuth_deg
    departure_rad = analysis.obstacle.departure_rad(curvature_per_m(radio["k_factor"]))
    return pattern.loss_db(turn_deg, departure_rad, tilt_deg)


def pattern_doubts(
    loss_db: FloatArray, radio: Radio, params: LinkParameters, has_place: bool
) -> Iterator[tuple[BoolArray, str]]:
    """Each warning, after the links that it concerns."""
    pattern, with_antenna = params.pattern or sector_in(radio), ~np.isnan(loss_db)
    needs_azimuth = pattern.needs_azimuth(radio["tilt_deg"])
    if has_place:
        yield needs_azimuth & np.isnan(radio["azimuth_deg"]), _NO_AZIMUTH
    else:
        is_mounted = isinstance(pattern, Pattern) and pattern.azimuth_deg is not None
        yield needs_azimuth | is_mounted, _NO_PLACE
    if isinstance(pattern, Sector):
        yield (radio["beamwidth_deg"] < _DISH_DEG) & (loss_db > _HALF_POWER_DB), _MISSES
        return
    yield from ((with_antenna, text) for text in pattern.doubts)
    if pattern.band_hz:
        yield pattern.is_for_another_band(radio["frequency_hz"]), other_band(pattern)
    if pattern.gain_dbi:
        yield (radio["tx_gain_dbi"] == 0) & np.isnan(radio["eirp_dbm"]), unused_gain(pattern.gain_dbi)


def idle_aim(radio: Radio) -> Iterator[tuple[BoolArray, str]]:
    """For a run in which no link has an antenna."""
    for name in AIM:
        text = f"`{name}` counts only with an antenna: add `beamwidth_deg` or `pattern`."
        yield np.nan_to_num(radio[name]) != 0, text
