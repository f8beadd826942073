"""Warnings that apply to the whole map of a transmitter."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from ..arrays import BoolArray
from ..inputs.parameters.link_parameters import inputs_in
from ..inputs.parameters.unused import ignored_inputs
from ..inputs.transmitters import Transmitter
from ..propagation.cautions import ONE_OBSTACLE_METHODS, ROUNDED
from ..propagation.methods import HORIZON_METHODS
from ..terrain.clutter import CANOPY_WARNING
from ..terrain.dem import Dem, over_canopy, source_notes
from ..terrain.geodesic import Routes
from .fan_plan import sample_radials_of


def _unit_hints(dem: Dem, radials: Routes, missing: BoolArray) -> list[str]:
    """Return at most one hint that the DEM has the wrong unit, from the first void on each radial."""
    first_void_m = radials.distance_m * missing.argmax(axis=1) / (missing.shape[1] - 1)
    places = (radials.site_at(row, first_void_m[row]) for row in np.flatnonzero(missing.any(axis=1)).tolist())
    return list(islice(filter(None, map(dem.ground.unit_hint, places)), 1))


def site_warnings(sectors: Sequence[Transmitter], dem: Dem) -> list[str]:
    """Return the warnings that apply to all cells of a site."""
    tx = sectors[0]
    radials = sample_radials_of(tx)
    crossings = dem.ground.crossings(radials)
    heights_m = dem.ground.heights_along(
        radials, np.tile(np.linspace(0, 1, 50), (len(radials), 1)), crossings
    )
    lowest_m = np.fmin.reduce(heights_m, axis=1)
    # Only the radial with the lowest ground gives a warning about the sea bed.
    lowest_m[np.arange(len(radials)) != np.nan_to_num(lowest_m).argmin()] = 0
    notes = list(dict.fromkeys(note for _, note in source_notes(crossings, lowest_m)))
    notes += _unit_hints(dem, radials, np.isnan(heights_m))
    if tx.params.method in ONE_OBSTACLE_METHODS:
        outcome = (
            " Behind separate hills, the error can be hundreds of dB." if tx.params.method in ROUNDED else ""
        )
        notes.append(
            f"{tx.params.method} is made for one obstacle, but most paths on a map cross several.{outcome}"
        )
    if tx.params.method in ROUNDED and tx.params.method in HORIZON_METHODS:
        notes.append(
            "The obstacle radius changes abruptly where the horizon moves from one ridge to another. A few "
            "cells therefore differ by 10 dB or more from a single link to the same position. Compute the "
            "link before you rely on a cell."
        )
    notes += [text for each in sectors for text in ignored_inputs(each.params)]
    if tx.params.has_weather:
        notes.append(
            "The map's signal levels and fade margins include the loss from atmospheric gases, but not "
            "rain and multipath fading."
        )
    if any(getattr(each.params, name) for each in sectors for name in inputs_in("rx_antenna")):
        notes.append(
            "A map assumes that each receiving antenna points at the transmitter. Its pattern, azimuth and "
            "tilt are ignored."
        )
    if tx.params.dem_error_m:
        notes.append("A map has no ranges for the DEM error. They are computed only for links.")
    if dem.clutter and not dem.clutter.has_open_ends:
        notes.append("Where an antenna is lower than the clutter next to it, the loss depends on the step.")
    if dem.clutter and over_canopy(crossings, len(radials)).any():
        notes.append(CANOPY_WARNING)
    return notes
