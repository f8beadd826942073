"""Derivation of the bands of a coverage map from the planes of a tile."""

from collections.abc import Callable, Mapping
from functools import partial
from operator import itemgetter

import numpy as np

from ..arrays import FloatArray
from ..inputs.parameters.link_parameters import LinkParameters
from ..inputs.transmitters import Transmitter
from ..propagation.reception import level_to_field_strength_db, sinr_db
from .best_server import (
    BEST_MARGIN,
    BEST_MARGIN_SERVER,
    LINK_SERVER,
    Planes,
    channel_plane,
    milliwatts,
    net_rx_gain_dbi,
    rx_gain_ratio,
)
from .budget_planes import LINK_SCORE
from .cells import Manner

# A function that computes one band. It is pickled for the workers, so it must not be a local function.
Recipe = Callable[[Planes], FloatArray]


def basic_bands(tx: Transmitter) -> dict[str, Recipe]:
    """Return the bands that are direct copies of planes."""
    level = [] if tx.params.tx_power_dbm is None else ["received_dbm"]
    return {name: itemgetter(name) for name in ("loss_db", "total_loss_db", "line_of_sight", *level)}


def _of_best(
    transmitters: Mapping[int, Transmitter], value: Callable[[LinkParameters], float | None]
) -> Recipe:
    """Return a function that gives a parameter of each cell's best server, or NaN if it has none."""
    by_number = np.full(max(transmitters) + 1, np.nan)
    by_number[list(transmitters)] = np.array([value(each.params) for each in transmitters.values()], float)
    return partial(_look_up, by_number)


def _look_up(by_number: FloatArray, planes: Planes) -> FloatArray:
    return np.asarray(by_number[np.fmax(planes.get("best_server", np.ones(1)), 0).astype(int)])


def _level_plus(sign: int, term_db: Recipe, planes: Planes) -> FloatArray:
    return planes["received_dbm"] + sign * term_db(planes)


def _sinr_db(
    frequency_hz: Recipe, gain: Recipe, channels_hz: set[float], noise_dbm: float, planes: Planes
) -> FloatArray:
    interference_mw = _interference_mw(planes, frequency_hz(planes), gain(planes), channels_hz)
    return sinr_db(planes["received_dbm"], interference_mw, noise_dbm)


def _interference_mw(
    planes: Planes, frequency_hz: FloatArray, gain: FloatArray, channels_hz: set[float]
) -> FloatArray:
    own_mw, found_mw = milliwatts(planes["received_dbm"]), np.zeros(len(planes["received_dbm"]))
    for channel_hz in channels_hz:
        if (all_mw := planes.get(channel_plane(channel_hz))) is not None:
            np.copyto(found_mw, all_mw * gain - own_mw, where=frequency_hz == channel_hz)
    return np.maximum(found_mw, 0)


def _any_server(planes: Planes) -> FloatArray:
    return np.asarray(planes["best_server"] * (planes["server_count"] > 0))


def _server_by_margin(planes: Planes) -> FloatArray:
    return np.where(planes[BEST_MARGIN] >= 0, planes[BEST_MARGIN_SERVER], _any_server(planes))


def _server_count(planes: Planes) -> FloatArray:
    return np.where(np.isnan(planes["best_server"]), np.nan, planes["server_count"])


def bands_for(transmitters: Mapping[int, Transmitter], manner: Manner) -> dict[str, Recipe]:
    """Return the bands in the order of the raster. A new band must be added at the end."""
    bands = _forward_bands(transmitters, manner) | {name: itemgetter(name) for name in manner.of_budget}
    if manner.compete and "return_margin_db" in bands:
        bands["served_by"] = _two_way_server
    return bands


def _two_way_server(planes: Planes) -> FloatArray:
    """Return the site with the best link, where neither direction has a negative fade margin."""
    return np.where(planes[LINK_SCORE] >= 0, planes[LINK_SERVER], 0 * planes["best_server"])


def _forward_bands(transmitters: Mapping[int, Transmitter], manner: Manner) -> dict[str, Recipe]:
    bands = basic_bands(next(iter(transmitters.values())))
    sensitivity_dbm = _of_best(transmitters, lambda each: each.sensitivity_dbm)
    frequency_hz = _of_best(transmitters, lambda each: each.frequency_hz)
    to_field_db = _of_best(
        transmitters,
        lambda each: float(level_to_field_strength_db(each.required_frequency_hz(), net_rx_gain_dbi(each))),
    )
    gain = _of_best(transmitters, rx_gain_ratio)
    channels_hz = {each.params.required_frequency_hz() for each in transmitters.values()}
    if manner.compete:
        bands["best_server"] = itemgetter("best_server")
        bands["server_count"] = _server_count
        bands["served_by"] = _any_server
    if "received_dbm" not in bands:
        return bands
    if manner.by_margin:
        bands["served_by"] = _server_by_margin
        bands["margin_db"] = itemgetter(BEST_MARGIN)
    elif any(each.params.sensitivity_dbm is not None for each in transmitters.values()):
        bands["margin_db"] = partial(_level_plus, -1, sensitivity_dbm)
    bands["field_dbuv_m"] = partial(_level_plus, 1, to_field_db)
    if (noise_dbm := manner.noise_dbm) is not None:
        bands["sinr_db"] = partial(_sinr_db, frequency_hz, gain, channels_hz, noise_dbm)
    return bands
