"""The loss from the antenna patterns, in the directions in which each link's signal leaves and arrives."""

from collections.abc import Iterator

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..inputs.antennas.antenna import HALF_POWER_DB, Pattern, Sector, other_band, other_tilt, unused_gain
from ..inputs.parameters.arrays import ParameterArrays, has_antenna, sector_in
from ..inputs.parameters.end_inputs import RX, TX, EndInputs
from ..inputs.parameters.link_parameters import LinkParameters
from ..propagation.methods import Analysis
from ..propagation.paths import curvature_per_m
from ..terrain.geodesic import Routes

# An antenna with a narrower beam than this is a dish, not a sector, and must be aimed precisely.
_DISH_DEG = 10
# The words that a message uses for each end's antenna and for the opposite end.
_WORDS = {TX: ("antenna", "receiver"), RX: ("receiver's antenna", "transmitter")}

Flagged = list[tuple[BoolArray, str]]


def pattern_loss_db(
    analysis: Analysis, radio: ParameterArrays, params: LinkParameters, routes: Routes | None
) -> tuple[FloatArray, Flagged]:
    """Return the sum of both antennas' pattern losses, and the warnings.

    The loss is NaN for a link that has neither a pattern nor a beamwidth.
    """
    total_db, flagged = np.full(len(analysis.obstacle.distance_m), np.nan), Flagged()
    for end in (TX, RX):
        if has_antenna(radio, getattr(params, end.pattern), end).any():
            loss_db = _loss_at_db(end, analysis, radio, params, routes)
            total_db = np.where(np.isnan(total_db), loss_db, total_db + np.nan_to_num(loss_db))
            flagged += _antenna_warnings(end, loss_db, radio, params, routes is not None)
        else:
            flagged += _unused_aim_warnings(end, radio)
    return total_db, flagged


def _pattern_at(end: EndInputs, radio: ParameterArrays, params: LinkParameters) -> Pattern | Sector:
    return getattr(params, end.pattern) or sector_in(radio, end)


def _loss_at_db(
    end: EndInputs, analysis: Analysis, radio: ParameterArrays, params: LinkParameters, routes: Routes | None
) -> FloatArray:
    pattern, tilt_deg = _pattern_at(end, radio, params), radio[end.tilt]
    pattern_deg = pattern.azimuth_deg if isinstance(pattern, Pattern) else None
    turn_deg: FloatArray = np.zeros(len(tilt_deg))
    if routes is not None:
        bearing_deg = routes.azimuth_deg if end is TX else routes.bearings_deg()[1]
        # An antenna that needs no azimuth faces north, as it does on a coverage map.
        otherwise_deg = np.where(pattern.needs_azimuth(tilt_deg), bearing_deg, pattern_deg or 0.0)
        turn_deg = bearing_deg - np.where(np.isnan(radio[end.azimuth]), otherwise_deg, radio[end.azimuth])
    elevation_rad = analysis.obstacle.departure_rad if end is TX else analysis.obstacle.arrival_rad
    toward_rad = elevation_rad(curvature_per_m(radio["k_factor"]))
    return pattern.loss_db(turn_deg, toward_rad, tilt_deg, radio[end.electrical_tilt])


def _antenna_warnings(
    end: EndInputs, loss_db: FloatArray, radio: ParameterArrays, params: LinkParameters, has_coordinates: bool
) -> Iterator[tuple[BoolArray, str]]:
    pattern, with_antenna = _pattern_at(end, radio, params), ~np.isnan(loss_db)
    needs_azimuth, (antenna, other_end) = pattern.needs_azimuth(radio[end.tilt]), _WORDS[end]
    facing = f"so the {antenna} is assumed to face the {other_end}, with its tilt unchanged"
    if has_coordinates:
        text = f"There is no azimuth, {facing}. Set `{end.azimuth}`."
        yield needs_azimuth & np.isnan(radio[end.azimuth]), text
    else:
        is_mounted = isinstance(pattern, Pattern) and pattern.azimuth_deg is not None
        yield needs_azimuth | is_mounted, f"The profile has no coordinates, {facing}."
    if isinstance(pattern, Sector):
        yield (
            (radio[end.beamwidth] < _DISH_DEG) & (loss_db > HALF_POWER_DB),
            f"The narrow beam misses the {other_end}. If the antenna is a dish that is aimed at the "
            f"{other_end}, leave out its beamwidth, or set its true azimuth and tilt.",
        )
        return
    yield from ((with_antenna, text) for text in pattern.doubts)
    yield pattern.is_for_another_tilt(radio[end.electrical_tilt]), other_tilt(pattern, end.electrical_tilt)
    if pattern.band_hz:
        yield pattern.is_for_another_band(radio["frequency_hz"]), other_band(pattern)
    if pattern.gain_dbi:
        yield (radio[end.gain] == 0) & np.isnan(radio[end.eirp]), unused_gain(pattern.gain_dbi, end.gain)


def _unused_aim_warnings(end: EndInputs, radio: ParameterArrays) -> Iterator[tuple[BoolArray, str]]:
    """Yield warnings about an azimuth or tilt at an end where no link has a pattern or a beamwidth."""
    for name in end.aim:
        text = (
            f"`{name}` has no effect without a beamwidth or a pattern. Set `{end.beamwidth}` or "
            f"`{end.pattern}`."
        )
        yield np.abs(radio[name]) > 0, text
