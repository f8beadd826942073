"""ITM's view of whole profiles."""

import numpy as np

from ...arrays import FloatArray, pick
from ..diffraction.spherical import Wave
from ..paths import Paths
from .ground import EvenGround, Rows
from .link import Horizons, Link, earth_curvature_per_m, fitted_stretch_m, link_over, surface_refractivity

# An uneven profile is sampled anew at its shortest step, but not into more steps than this.
_MOST_STEPS = 5000
# Steps that differ by this share are equal: a table's distances are rounded.
_EVEN = 0.02


def even_ground(paths: Paths) -> EvenGround:
    """The ground, with any clutter on its inner samples, at equal steps."""
    z_m, steps, row = paths.ground_m.copy(), paths.inner_count + 1, np.arange(len(paths.x_m))
    if paths.clutter_m is not None:
        z_m[:, 1:-1] += paths.clutter_m[:, 1:-1]
    step_m = paths.distance_m / steps
    place = np.minimum(np.arange(1, z_m.shape[1] - 1), paths.inner_count[:, None])
    if (np.abs(paths.d1_m - place * step_m[:, None]) > _EVEN * step_m[:, None]).any():
        gaps_m = np.diff(paths.x_m)
        shortest_m = np.where(gaps_m > 0, gaps_m, np.inf).min(axis=1)
        steps = np.maximum(np.minimum(np.rint(paths.distance_m / shortest_m), _MOST_STEPS).astype(int), steps)
        step_m, places = paths.distance_m / steps, np.arange(steps.max() + 1)
        z_m = np.array([np.interp(step_m[each] * places, paths.x_m[each], z_m[each]) for each in row])
    z_m[row, steps] = z_m[:, -1]
    return EvenGround(Rows(z_m), row, steps, step_m)


def _horizons(ground: EvenGround, mast_m: FloatArray, curvature_per_m: FloatArray) -> Horizons:
    z_m, steps, step_m = ground.rows.z_m, ground.steps, ground.step_m
    antenna_m = mast_m + ground.ends_m
    distance_m, inner = steps * step_m, np.arange(1, z_m.shape[1] - 1)
    is_past = inner >= steps[:, None]
    from_tx_m = inner * step_m[:, None]
    found = Horizons(np.empty_like(mast_m), np.empty_like(mast_m))
    for end, x_m in enumerate((from_tx_m, distance_m[:, None] - from_tx_m)):
        angle_rad = z_m[:, 1:-1] - antenna_m[end, :, None]
        angle_rad /= x_m
        angle_rad -= x_m * (curvature_per_m[:, None] / 2)
        angle_rad[is_past] = -np.inf
        best = angle_rad.argmax(axis=1)
        direct_rad = (antenna_m[1 - end] - antenna_m[end]) / distance_m - distance_m * curvature_per_m / 2
        found.distance_m[end] = np.where(pick(angle_rad, best) > direct_rad, pick(x_m, best), distance_m)
        found.angle_rad[end] = np.maximum(pick(angle_rad, best), direct_rad)
    return found


def link_of(paths: Paths, wave: Wave) -> Link:
    ground, mast_m = even_ground(paths), np.array([paths.tx_height_m, paths.rx_height_m], dtype=float)
    refractivity = surface_refractivity(wave.conditions.surface_refractivity, ground.mean_height_m())
    horizons = _horizons(ground, mast_m, earth_curvature_per_m(refractivity))
    irregularity_m = ground.irregularity_m(*fitted_stretch_m(paths.distance_m, mast_m, horizons.distance_m))
    return link_over(ground, mast_m, horizons, refractivity, irregularity_m, wave)
