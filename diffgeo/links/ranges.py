"""How far a link's numbers move when the DEM's heights are wrong: a seeded Monte Carlo."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ..arrays import FloatArray
from ..fields import PERCENTILES, RANGES
from ..inputs.parameters.link_parameters import LinkParameters
from ..propagation.methods import Analysis
from ..terrain.noise import height_errors

_SAMPLES_AT_ONCE = 200_000
# A radius is ranged over the trials that have one, if there are this many.
_LEAST_RADII = 20

Measure = Callable[[Analysis], Mapping[str, FloatArray]]


def _shaken(analysis: Analysis, row: int, errors_m: FloatArray) -> Analysis:
    """One path, with each row of errors added to its ground. The masts stand on that ground too."""
    paths, wave, rows = analysis.actual.paths, analysis.wave, np.full(len(errors_m), row)
    trials = replace(paths.some(rows), ground_m=paths.ground_m[row] + errors_m)
    frequency_hz, latitude_deg = (
        np.broadcast_to(each, len(paths.x_m))[rows]
        for each in (wave.frequency_hz, wave.conditions.latitude_deg)
    )
    conditions = replace(wave.conditions, latitude_deg=latitude_deg)
    return Analysis(
        trials, replace(wave, frequency_hz=frequency_hz, conditions=conditions), analysis.edges_as_listed
    ).within(analysis.surroundings)


def _trials(analysis: Analysis, row: int, params: LinkParameters, measure: Measure) -> dict[str, FloatArray]:
    # Each link starts from the seed, so that its ranges do not depend on its company or its place in a layer.
    random, x_m = np.random.default_rng(params.seed), analysis.paths.x_m[row]
    at_once = max(int(_SAMPLES_AT_ONCE // max(len(x_m), x_m[-1] / params.dem_error_length_m)), 1)
    parts = defaultdict(list)
    for done in range(0, params.trials, at_once):
        errors = height_errors(x_m, params.dem_error_length_m, min(at_once, params.trials - done), random)
        shaken = _shaken(analysis, row, params.dem_error_m * errors)
        chances = {
            "clear_probability": shaken.actual.clear,
            "line_of_sight_probability": shaken.actual.in_sight,
        }
        for name, values in {**measure(shaken), **chances}.items():
            parts[name].append(values)
        analysis.progress((row + done / params.trials) / len(analysis.nu))
    return {name: np.concatenate(values) for name, values in parts.items()}


def _range(name: str, values: FloatArray) -> FloatArray:
    known = values[~np.isnan(values)]
    # A loss that is missing is a large one, so a range without those trials would flatter the link.
    least = _LEAST_RADII if name.startswith("radius") else len(values) * PERCENTILES[1] / 100
    return np.percentile(known, PERCENTILES) if len(known) >= least else np.full(2, np.nan)


def range_columns(analysis: Analysis, params: LinkParameters, measure: Measure) -> dict[str, FloatArray]:
    """The chances of a clear path and of sight, and the range of each field that `measure` gives."""
    columns = defaultdict(list)
    for row in range(len(analysis.nu)):
        for name, values in _trials(analysis, row, params, measure).items():
            if name in RANGES:
                for bound, value in zip(RANGES[name], _range(name, values), strict=True):
                    columns[bound.name].append(value)
            else:
                columns[name].append(values.mean())
    return {name: np.array(values) for name, values in columns.items()}
