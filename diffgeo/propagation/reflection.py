"""Reflection from water, by a two-ray model. The formulas are in docs/background/methods.md."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, IntArray, run_argmax, run_starts
from .diffraction.spherical import SEA, closest_approach_m
from .fresnel import CLEAR_NU
from .paths import HEIGHT_TOLERANCE_M, Paths, curvature_per_m, earth_bulge_m
from .water import Stretches, surface_m

# Relative permittivity and conductivity in S/m, as for SEA.
FRESH_WATER = (80.0, 0.01)
_HIGHEST_SEA_M = 2.0
# The worst loss is searched for from this k-factor up to a flat earth, in equal steps of curvature.
LOWEST_K_FACTOR = 2 / 3
_K_STEPS = 64


class Surface(NamedTuple):
    """Paths over a water surface. The antenna heights are above the water."""

    distance_m: FloatArray
    tx_height_m: FloatArray
    rx_height_m: FloatArray
    wavelength_m: FloatArray
    # The water's complex relative permittivity, n².
    permittivity: NDArray[Any]
    is_vertical: bool

    def some(self, rows: IntArray) -> "Surface":
        values: list[Any] = [*(each[rows] for each in self[:-1]), self.is_vertical]
        return Surface(*values)


class Ray(NamedTuple):
    """A reflected ray. Its amplitude is D·|Γ|, and its lag is its phase behind the direct ray, in cycles."""

    x_m: FloatArray
    # h1', the transmitter's height above the tangent plane at the reflection point.
    tx_over_plane_m: FloatArray
    # The clearance of the direct ray above the reflection point, in Fresnel radii.
    clearance_f1: FloatArray
    amplitude: FloatArray
    lag_turns: FloatArray

    @property
    def loss_db(self) -> FloatArray:
        """The loss of both rays together, relative to the direct ray alone. A gain is negative."""
        return _loss_db(np.abs(1 + self.amplitude * np.exp(-2j * np.pi * self.lag_turns)))


class Reflections(NamedTuple):
    """The result fields of a reflection. All are NaN for a path without a reflection."""

    reflection_distance_m: FloatArray
    reflection_loss_db: FloatArray
    reflection_worst_db: FloatArray
    diversity_spacing_m: FloatArray

    @classmethod
    def none(cls, count: int) -> "Reflections":
        return cls(*np.full((len(cls._fields), count), np.nan))


def _loss_db(field: FloatArray) -> FloatArray:
    return np.asarray(-20 * np.log10(np.maximum(field, 1e-6)))


def reflected_ray(surface: Surface, curvature: FloatArray) -> Ray:
    """Return the reflected ray on an earth of this curvature (1/m).

    Its amplitude is 0 where the earth's bulge hides the antennas from each other.
    """
    d_m, h1_m, h2_m, wavelength_m, permittivity, is_vertical = surface
    x_m = np.clip(
        closest_approach_m(d_m, h1_m, h2_m, curvature), HEIGHT_TOLERANCE_M, d_m - HEIGHT_TOLERANCE_M
    )
    over1_m, over2_m = h1_m - x_m**2 * curvature / 2, h2_m - (d_m - x_m) ** 2 * curvature / 2
    is_seen = (over1_m > 0) & (over2_m > 0)
    grazing_rad = np.arctan(np.where(is_seen, over1_m / x_m, 1.0))
    divergence = (1 + 2 * x_m * (d_m - x_m) * curvature / (d_m * grazing_rad)) ** -0.5
    root = np.sqrt(permittivity - np.cos(grazing_rad) ** 2)
    near = np.sin(grazing_rad) * (permittivity if is_vertical else 1)
    coefficient = (near - root) / (near + root)
    # This is 2·h1'·h2'/d, in a form that is also valid for a short, steep path.
    extra_m = 4 * over1_m * over2_m / (np.hypot(d_m, over1_m + over2_m) + np.hypot(d_m, over1_m - over2_m))
    # At a grazing angle the coefficient is near -1, where its phase would jump by a cycle.
    lag_turns = np.where(is_seen, extra_m / wavelength_m - np.angle(-coefficient) / (2 * np.pi), 0) + 0.5
    clearance_f1 = np.sqrt(np.where(is_seen, 2 * extra_m / wavelength_m, 0))
    return Ray(x_m, over1_m, clearance_f1, np.where(is_seen, divergence * np.abs(coefficient), 0), lag_turns)


def worst_loss_db(surface: Surface) -> FloatArray:
    """Return the largest reflection loss at any k-factor from LOWEST_K_FACTOR to infinity."""
    ray = reflected_ray(surface, np.linspace(0, curvature_per_m(LOWEST_K_FACTOR), _K_STEPS + 1)[:, None])
    # A null can be far narrower than a step. It is where the lag passes half a cycle.
    turns = ray.lag_turns - 0.5
    before, after = turns[:-1], turns[1:]
    null = np.where(before > after, np.floor(before), np.ceil(before))
    with np.errstate(divide="ignore", invalid="ignore"):
        along = (null - before) / (after - before)
    has_null = (along >= 0) & (along <= 1) & (ray.amplitude[1:] > 0)
    amplitude = np.where(
        has_null, ray.amplitude[:-1] + np.where(has_null, along, 0) * np.diff(ray.amplitude, axis=0), 0
    )
    return np.asarray(np.maximum(ray.loss_db.max(axis=0), _loss_db(1 - amplitude.max(axis=0))))


def reflections_on(
    paths: Paths, is_water: BoolArray, wavelength_m: FloatArray, is_vertical: bool, sea_fraction: float
) -> Reflections:
    """Return each line-of-sight path's worst reflection, from a point on water that both antennas see."""
    found, stretches = Reflections.none(len(paths.x_m)), Stretches.of(is_water)
    row, level_m = stretches.row, surface_m(paths, stretches)
    is_sea = (level_m <= _HIGHEST_SEA_M) | (sea_fraction > 0)
    permittivity, conductivity = np.where(is_sea[:, None], SEA, FRESH_WATER).T
    surface = Surface(
        paths.distance_m[row],
        paths.tx_altitude_m[row] - level_m,
        paths.rx_altitude_m[row] - level_m,
        wavelength_m[row],
        permittivity - 60j * conductivity * wavelength_m[row],
        is_vertical,
    )
    ray = reflected_ray(surface, paths.curvature_per_m[row])
    is_on_it = (ray.x_m >= paths.x_m[row, stretches.first]) & (ray.x_m <= paths.x_m[row, stretches.last])
    # Water that is closer to the ray is an obstacle, and its effect is in the diffraction loss.
    some = np.flatnonzero(is_on_it & (ray.clearance_f1 * np.sqrt(2) >= -CLEAR_NU))
    some = some[_is_seen(paths.some(row[some]), is_water[row[some]], ray.x_m[some], level_m[some])]
    if not len(some):
        return found
    loss_db = ray.loss_db[some]
    worst_db = np.maximum(worst_loss_db(surface.some(some)), loss_db)
    # A second antenna helps most where the extra path differs by half a wavelength.
    spacing_m = (surface.wavelength_m * surface.distance_m)[some] / (4 * ray.tx_over_plane_m[some])
    worst = run_argmax(worst_db, run_starts(row[some]))[0]
    for column, values in zip(found, (ray.x_m[some], loss_db, worst_db, spacing_m), strict=True):
        column[row[some][worst]] = values[worst]
    return found


def _is_seen(paths: Paths, is_water: BoolArray, x_m: FloatArray, level_m: FloatArray) -> BoolArray:
    """Return whether both legs of each path's reflected ray are clear of land and of clutter on land."""
    d_m = paths.distance_m
    direct_m = paths.tx_altitude_m + (paths.rx_altitude_m - paths.tx_altitude_m) * x_m / d_m
    over_ray_m = level_m + earth_bulge_m(x_m, d_m - x_m, paths.curvature_per_m) - direct_m
    legs_m = over_ray_m[:, None] * np.minimum(paths.d1_m / x_m[:, None], paths.d2_m / (d_m - x_m)[:, None])
    return np.asarray(((paths.over_ray_m <= legs_m) | is_water[:, 1:-1]).all(axis=1))
