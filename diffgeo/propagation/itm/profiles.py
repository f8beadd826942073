"""Computation of ITM's path parameters from whole profiles."""

import numpy as np

from ...arrays import FloatArray, IntArray, pick
from ..diffraction.spherical import Wave
from ..paths import Paths
from .ground import EvenGround, Rows
from .link import (
    ItmHorizons,
    ItmLink,
    earth_curvature_per_m,
    fitted_stretch_m,
    link_over,
    surface_refractivity,
)

# An unevenly spaced profile is resampled at its shortest step, but into at most this many steps.
_MAX_STEPS = 5000
# Steps that differ by up to this fraction count as equal, because a table's distances are rounded.
_EVEN = 0.02


def _new_steps(paths: Paths) -> IntArray:
    gaps_m = np.diff(paths.x_m)
    if paths.clutter_m is None:
        shortest_m = np.where(gaps_m > 0, gaps_m, np.inf).min(axis=1)
        steps = np.minimum(np.rint(paths.distance_m / shortest_m), _MAX_STEPS)
        return np.asarray(np.maximum(steps, paths.inner_count + 1), int)
    # The two samples at the clutter's ends can be very close to others, so the median step is used.
    usual_m = pick(np.sort(gaps_m), gaps_m.shape[1] - 1 - paths.inner_count // 2)
    return np.clip(
        np.rint(paths.distance_m / usual_m), 2, np.maximum(paths.inner_count + 1, _MAX_STEPS)
    ).astype(int)


def even_ground(paths: Paths) -> EvenGround:
    """Return the bare ground at equal steps."""
    z_m, steps, row = paths.ground_m.copy(), paths.inner_count + 1, np.arange(len(paths.x_m))
    step_m = paths.distance_m / steps
    position = np.minimum(np.arange(1, z_m.shape[1] - 1), paths.inner_count[:, None])
    if (np.abs(paths.d1_m - position * step_m[:, None]) > _EVEN * step_m[:, None]).any():
        steps = _new_steps(paths)
        step_m, indices = paths.distance_m / steps, np.arange(steps.max() + 1)
        z_m = np.array([np.interp(step_m[each] * indices, paths.x_m[each], z_m[each]) for each in row])
    z_m[row, steps] = z_m[:, -1]
    return EvenGround(Rows(z_m), row, steps, step_m)


def _horizons(
    paths: Paths, ground: EvenGround, structural_m: FloatArray, curvature_per_m: FloatArray
) -> ItmHorizons:
    """Return the horizons, including clutter. ITM's fitted lines and irregularity use the bare ground."""
    antenna_m, distance_m = structural_m + ground.ends_m, ground.steps * ground.step_m
    if paths.clutter_m is None:
        top_m, inner = ground.rows.z_m[:, 1:-1], np.arange(1, ground.rows.z_m.shape[1] - 1)
        is_past, from_tx_m = inner >= ground.steps[:, None], inner * ground.step_m[:, None]
    else:
        top_m, from_tx_m = (paths.ground_m + paths.clutter_m)[:, 1:-1], paths.d1_m
        is_past = np.zeros(top_m.shape, bool)
    found = ItmHorizons(np.empty_like(structural_m), np.empty_like(structural_m))
    for end, x_m in enumerate((from_tx_m, distance_m[:, None] - from_tx_m)):
        angle_rad = top_m - antenna_m[end, :, None]
        angle_rad /= x_m
        angle_rad -= x_m * (curvature_per_m[:, None] / 2)
        angle_rad[is_past] = -np.inf
        best = angle_rad.argmax(axis=1)
        direct_rad = (antenna_m[1 - end] - antenna_m[end]) / distance_m - distance_m * curvature_per_m / 2
        found.distance_m[end] = np.where(pick(angle_rad, best) > direct_rad, pick(x_m, best), distance_m)
        found.angle_rad[end] = np.maximum(pick(angle_rad, best), direct_rad)
    return found


def link_of(paths: Paths, wave: Wave) -> ItmLink:
    ground, structural_m = even_ground(paths), np.array([paths.tx_height_m, paths.rx_height_m], dtype=float)
    refractivity = surface_refractivity(wave.conditions.surface_refractivity, ground.mean_height_m())
    horizons = _horizons(paths, ground, structural_m, earth_curvature_per_m(refractivity))
    irregularity_m = ground.irregularity_m(
        *fitted_stretch_m(paths.distance_m, structural_m, horizons.distance_m)
    )
    return link_over(ground, structural_m, horizons, refractivity, irregularity_m, wave)
