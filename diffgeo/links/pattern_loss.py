"""What the antennas' patterns cost each link, in the directions in which its signal leaves and arrives."""

from collections.abc import Iterator

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..inputs.antennas.antenna import HALF_POWER_DB, Pattern, Sector, other_band, other_tilt, unused_gain
from ..inputs.parameters.arrays import Radio, has_antenna, sector_in
from ..inputs.parameters.end_inputs import RX, TX, EndInputs
from ..inputs.parameters.link_parameters import LinkParameters
from ..propagation.methods import Analysis
from ..propagation.paths import curvature_per_m
from ..terrain.geodesic import Routes

# Narrower than any sector: a dish, which is aimed to a fraction of this.
_DISH_DEG = 10
# What a message calls each end's antenna, and the other end.
_WORDS = {TX: ("antenna", "receiver"), RX: ("receiver's antenna", "transmitter")}

Flagged = list[tuple[BoolArray, str]]


def pattern_loss_db(
    analysis: Analysis, radio: Radio, params: LinkParameters, routes: Routes | None
) -> tuple[FloatArray, Flagged]:
    """The loss of both antennas together, which is NaN for a link with no antenna; and the warnings."""
    total_db, flagged = np.full(len(analysis.obstacle.distance_m), np.nan), Flagged()
    for end in (TX, RX):
        if has_antenna(radio, getattr(params, end.pattern), end).any():
            loss_db = _loss_at_db(end, analysis, radio, params, routes)
            total_db = np.where(np.isnan(total_db), loss_db, total_db + np.nan_to_num(loss_db))
            flagged += _doubts(end, loss_db, radio, params, routes is not None)
        else:
            flagged += _idle_aim(end, radio)
    return total_db, flagged


def _pattern_at(end: EndInputs, radio: Radio, params: LinkParameters) -> Pattern | Sector:
    return getattr(params, end.pattern) or sector_in(radio, end)


def _loss_at_db(
    end: EndInputs, analysis: Analysis, radio: Radio, params: LinkParameters, routes: Routes | None
) -> FloatArray:
    pattern, tilt_deg = _pattern_at(end, radio, params), radio[end.tilt]
    own_deg = pattern.azimuth_deg if isinstance(pattern, Pattern) else None
    turn_deg: FloatArray = np.zeros(len(tilt_deg))
    if routes is not None:
        bearing_deg = routes.azimuth_deg if end is TX else routes.bearings_deg()[1]
        # One that needs no azimuth faces north, as on a map.
        otherwise_deg = np.where(pattern.needs_azimuth(tilt_deg), bearing_deg, own_deg or 0.0)
        turn_deg = bearing_deg - np.where(np.isnan(radio[end.azimuth]), otherwise_deg, radio[end.azimuth])
    elevation_rad = analysis.obstacle.departure_rad if end is TX else analysis.obstacle.arrival_rad
    toward_rad = elevation_rad(curvature_per_m(radio["k_factor"]))
    return pattern.loss_db(turn_deg, toward_rad, tilt_deg, radio[end.electrical_tilt])


def _doubts(
    end: EndInputs, loss_db: FloatArray, radio: Radio, params: LinkParameters, has_place: bool
) -> Iterator[tuple[BoolArray, str]]:
    pattern, with_antenna = _pattern_at(end, radio, params), ~np.isnan(loss_db)
    needs_azimuth, (antenna, other_end) = pattern.needs_azimuth(radio[end.tilt]), _WORDS[end]
    facing = f"so the {antenna} was taken as turned toward the {other_end}, with the tilt that it has"
    if has_place:
        text = f"There is no azimuth, {facing}: set `{end.azimuth}`."
        yield needs_azimuth & np.isnan(radio[end.azimuth]), text
    else:
        is_mounted = isinstance(pattern, Pattern) and pattern.azimuth_deg is not None
        yield needs_azimuth | is_mounted, f"The profile has no place, {facing}."
    if isinstance(pattern, Sector):
        yield (
            (radio[end.beamwidth] < _DISH_DEG) & (loss_db > HALF_POWER_DB),
            f"The narrow beam misses the {other_end}. If it is a dish that is aimed, leave out its "
            "beamwidth, or give its true azimuth and its tilt.",
        )
        return
    yield from ((with_antenna, text) for text in pattern.doubts)
    yield pattern.is_for_another_tilt(radio[end.electrical_tilt]), other_tilt(pattern, end.electrical_tilt)
    if pattern.band_hz:
        yield pattern.is_for_another_band(radio["frequency_hz"]), other_band(pattern)
    if pattern.gain_dbi:
        yield (radio[end.gain] == 0) & np.isnan(radio[end.eirp]), unused_gain(pattern.gain_dbi, end.gain)


def _idle_aim(end: EndInputs, radio: Radio) -> Iterator[tuple[BoolArray, str]]:
    """For links of which none has an antenna at this end."""
    for name in end.aim:
        text = f"`{name}` counts only with an antenna: add `{end.beamwidth}` or `{end.pattern}`."
        yield np.abs(radio[name]) > 0, text
