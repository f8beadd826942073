"""The range of a link's results under random DEM height errors, by a seeded Monte Carlo simulation."""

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
# A radius gets a range only if at least this many trials have a radius.
_MIN_RADII = 20

Measure = Callable[[Analysis], Mapping[str, FloatArray]]


def _with_height_errors(analysis: Analysis, row: int, errors_m: FloatArray) -> Analysis:
    """Return one path with each row of errors added to its ground. The antennas move with the ground."""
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
    # Each link starts from the seed, so its ranges do not depend on the other links or on its row number.
    random, x_m = np.random.default_rng(params.seed), analysis.paths.x_m[row]
    at_once = max(int(_SAMPLES_AT_ONCE // max(len(x_m), x_m[-1] / params.dem_error_length_m)), 1)
    parts = defaultdict(list)
    for done in range(0, params.trials, at_once):
        errors = height_errors(x_m, params.dem_error_length_m, min(at_once, params.trials - done), random)
        perturbed = _with_height_errors(analysis, row, params.dem_error_m * errors)
        probabilities = {
            "clear_probability": perturbed.actual.clear,
            "line_of_sight_probability": perturbed.actual.in_sight,
        }
        for name, values in {**measure(perturbed), **probabilities}.items():
            parts[name].append(values)
        analysis.progress((row + done / params.trials) / len(analysis.nu))
    return {name: np.concatenate(values) for name, values in parts.items()}


def _range(name: str, values: FloatArray) -> FloatArray:
    known = values[~np.isnan(values)]
    # A missing loss is a large loss, so a range without those trials would be too optimistic.
    minimum = _MIN_RADII if name.startswith("radius") else len(values) * PERCENTILES[1] / 100
    return np.percentile(known, PERCENTILES) if len(known) >= minimum else np.full(2, np.nan)


def range_columns(analysis: Analysis, params: LinkParameters, measure: Measure) -> dict[str, FloatArray]:
    """Return the probabilities of a clear path and of line of sight, and the range of each measured field."""
    columns = defaultdict(list)
    for row in range(len(analysis.nu)):
        for name, values in _trials(analysis, row, params, measure).items():
            if name in RANGES:
                for bound, value in zip(RANGES[name], _range(name, values), strict=True):
                    columns[bound.name].append(value)
            else:
                columns[name].append(values.mean())
    return {name: np.array(values) for name, values in columns.items()}
