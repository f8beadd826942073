"""The tangent points of a swept cell, refined with the samples of the cell's link.

The obstacle radius changes abruptly when a tangent point moves by one sample, so the ground of a nearby
radial is not accurate enough.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..inputs.parameters.arrays import parameter_arrays
from ..inputs.transmitters import Transmitter
from ..links.start import start_analysis
from ..propagation.fresnel import wavelength_m
from ..propagation.likely import lowness
from ..propagation.methods import Analysis
from ..terrain.dem import Dem
from ..terrain.geodesic import Routes
from ..terrain.open_ends import with_edges
from .radials import AntennaView

# The samples to try around each tangent point of a radial.
_AROUND = np.arange(-1, 2)


def analyze_at_tangents(
    tx: Transmitter,
    dem: Dem,
    step_m: float | None,
    fan: Routes,
    views: Sequence[AntennaView],
    place: FloatArray,
    distance_m: FloatArray,
) -> tuple[BoolArray, Analysis]:
    """Return which cells have ground at the samples near their tangent points, and their analysis.

    The analysis uses only those samples. `place` is a fractional index into the fan: 2.5 is midway between
    radials 2 and 3.
    """
    params, before = tx.params, place.astype(np.intp)
    wave_m = float(wavelength_m(params.required_frequency_hz()))
    guesses_m = []
    actual = views[0]
    if actual.near and lowness(min(params.tx_height_m, params.rx_height_m)):
        # The likely range of a low antenna starts from the loss over bare ground.
        bare = actual.radials.changed(actual.radials.curvature_per_m, is_bare=True)
        views = [*views, AntennaView(bare, actual.rx_height_m, None)]
    for (radials, rx_height_m, near), radial in product(views, (before, before + 1)):
        obstacle = radials.obstacle(radials.receivers(radial, distance_m, near), rx_height_m, wave_m)
        guesses_m += [obstacle.tx_tangent.x_m, obstacle.rx_tangent.x_m]

    links = replace(fan.between_radials(place), distance_m=distance_m.astype(float))
    counts = dem.step_counts(links, step_m)[:, None]
    own_step_m = links.distance_m[:, None] / counts
    nearest = np.rint(np.stack(guesses_m, axis=1) / own_step_m)
    inner = np.clip(nearest[:, :, None] + _AROUND, 1, counts[:, :, None] - 1).reshape(len(links), -1)
    x_m: FloatArray = np.hstack([0 * counts, np.sort(inner), counts]) * own_step_m
    inner_count = np.full(len(links), inner.shape[1])
    if dem.clutter and dem.clutter.has_open_ends:
        x_m, inner_count = with_edges(x_m, inner_count)
    ground_m, clutter_m = dem.sample_between(fan, place, x_m)

    known = ~np.isnan(ground_m.sum(axis=1))
    count = int(known.sum())
    return known, start_analysis(
        x_m[known],
        ground_m[known],
        None if clutter_m is None else clutter_m[known],
        inner_count[known],
        parameter_arrays(params, count),
        params,
        tx.site.lat,
    )
