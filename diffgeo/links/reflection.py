"""The result fields for a reflection from water."""

import numpy as np

from ..arrays import FloatArray
from ..propagation.methods import Analysis
from ..propagation.reflection import Reflections, reflections_on
from ..propagation.water import water_along


def reflection_columns(analysis: Analysis, has_coordinates: bool) -> dict[str, FloatArray]:
    """Return the reflection fields of each path.

    They are NaN if the path is obstructed, or if its antennas see no reflection point on water.
    """
    wave, rows = analysis.wave, np.flatnonzero(~analysis.obstacle.blocked)
    columns = Reflections.none(len(analysis.clear))._asdict()
    paths = analysis.paths.some(rows)
    is_water = water_along(paths, wave.sea_fraction, has_coordinates)
    if is_water.any():
        found = reflections_on(paths, is_water, analysis.wavelength_m[rows], wave.vertical, wave.sea_fraction)
        for name, values in found._asdict().items():
            columns[name][rows] = values
    return columns
