"""The parameters by which ITM describes a path (Hufford, §1.3 and §3)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import FloatArray, Floats, IntArray
from ..diffraction.spherical import Wave
from .ground import EvenGround

# MHz for a wave number of 1 per metre (1.1).
MHZ_PER_WAVE_NUMBER = 47.7


class ItmHorizons(NamedTuple):
    """Horizons, in rows for the transmitter and the receiver. With line of sight, each is the other end."""

    distance_m: FloatArray  # dL
    angle_rad: FloatArray  # θe


class ItmLink(NamedTuple):
    """ITM's path parameters. The last axis is the paths. Heights and horizons have a row for each end."""

    distance_m: FloatArray
    frequency_mhz: FloatArray
    impedance: NDArray[np.complexfloating]  # Zg
    refractivity: FloatArray  # Ns
    radius_m: FloatArray  # 1 / γe
    irregularity_m: FloatArray  # Δh
    structural_m: FloatArray  # hg
    effective_m: FloatArray  # he
    horizon_m: FloatArray  # dL
    horizon_rad: FloatArray  # θe

    def some(self, index: IntArray) -> "ItmLink":
        return ItmLink._make(each.take(index, axis=-1) for each in self)

    @property
    def wave_number(self) -> FloatArray:
        return self.frequency_mhz / MHZ_PER_WAVE_NUMBER

    @property
    def smooth_horizon_m(self) -> FloatArray:
        """The horizon distance dLs of each end over a smooth earth (Hufford, eq. 3.5)."""
        return np.sqrt(2 * self.effective_m * self.radius_m)

    @property
    def smooth_sight_m(self) -> FloatArray:
        """The longest line-of-sight distance dLs over a smooth earth (Hufford, eq. 3.6)."""
        return np.asarray(self.smooth_horizon_m.sum(axis=0))

    @property
    def sight_m(self) -> FloatArray:
        """The sum dL of the two horizon distances (Hufford, eq. 3.7)."""
        return np.asarray(self.horizon_m.sum(axis=0))

    @property
    def scale_m(self) -> FloatArray:
        """The characteristic length of diffraction around the earth."""
        return np.cbrt(self.radius_m * self.radius_m / self.frequency_mhz)

    def angle_rad(self, distance_m: FloatArray) -> FloatArray:
        """Return the angle θ between the horizon rays at this path length (Hufford, eq. 3.8 and 4.12)."""
        both_rad = np.maximum(self.horizon_rad.sum(axis=0), -self.sight_m / self.radius_m)
        return np.asarray(both_rad + distance_m / self.radius_m)


def surface_refractivity(at_sea_level: float, height_m: Floats) -> FloatArray:
    """Return the surface refractivity Ns at a height above sea level (Hufford, eq. 1.2)."""
    return np.asarray(at_sea_level * np.exp(height_m / -9460))


def earth_curvature_per_m(refractivity: FloatArray) -> FloatArray:
    """Return the effective earth curvature γe (Hufford, eq. 1.3)."""
    return np.asarray(157e-9 * (1 - 0.04665 * np.exp(refractivity / 179.3)))


def _impedance(frequency_mhz: FloatArray, wave: Wave) -> NDArray[np.complexfloating]:
    """Return the ground's surface transfer impedance Zg (Hufford, eq. 1.4 and 1.5)."""
    soil = wave.conditions
    permittivity = soil.ground_permittivity + 18000j * soil.ground_conductivity / frequency_mhz
    return np.asarray(np.sqrt(permittivity - 1) / (permittivity if wave.vertical else 1))


def fitted_stretch_m(
    distance_m: FloatArray, structural_m: FloatArray, horizon_m: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the start and end of the section that is fitted. It omits the ground next to each antenna."""
    foreground_m = np.minimum(15 * structural_m, 0.1 * horizon_m)
    return foreground_m[0], distance_m - foreground_m[1]


def link_over(
    ground: EvenGround,
    structural_m: FloatArray,
    horizons: ItmHorizons,
    refractivity: FloatArray,
    irregularity_m: FloatArray,
    wave: Wave,
) -> ItmLink:
    """Return ITM's path parameters, with effective heights above the ground that each antenna sees."""
    distance_m, radius_m = (
        ground.step_m * ground.steps.astype(structural_m.dtype),
        1 / earth_curvature_per_m(refractivity),
    )
    start_m, end_m = fitted_stretch_m(distance_m, structural_m, horizons.distance_m)
    in_sight = horizons.distance_m.sum(axis=0) > 1.5 * distance_m
    tx_fit_m = ground.fitted_ends_m(start_m, np.where(in_sight, end_m, 0.9 * horizons.distance_m[0]))[0]
    rx_start_m = np.where(in_sight, start_m, distance_m - 0.9 * horizons.distance_m[1])
    rx_fit_m = ground.fitted_ends_m(rx_start_m, end_m)[1]
    effective_m = structural_m + np.maximum(ground.ends_m - np.array([tx_fit_m, rx_fit_m]), 0)

    horizon_m, horizon_rad, seen = (
        horizons.distance_m.copy(),
        horizons.angle_rad.copy(),
        np.flatnonzero(in_sight),
    )
    effective_m[:, seen], horizon_m[:, seen], horizon_rad[:, seen] = _typical_horizons(
        distance_m[seen], effective_m[:, seen], radius_m[seen], irregularity_m[seen]
    )
    frequency_mhz = np.asarray(wave.frequency_hz / 1e6, structural_m.dtype).reshape(-1)
    return ItmLink(
        distance_m,
        np.broadcast_to(frequency_mhz, distance_m.shape),
        np.broadcast_to(_impedance(frequency_mhz, wave), distance_m.shape),
        refractivity,
        radius_m,
        irregularity_m,
        structural_m,
        effective_m,
        horizon_m,
        horizon_rad,
    )


def _typical_horizons(
    distance_m: FloatArray, effective_m: FloatArray, radius_m: FloatArray, irregularity_m: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the effective heights and typical horizons of line-of-sight paths (Hufford, eq. 3.3 and 3.4).

    Such a path has no horizons, so they are estimated from the terrain irregularity.
    """

    def horizon_m(height_m: FloatArray) -> FloatArray:
        shortened = np.exp(-0.07 * np.sqrt(irregularity_m / np.maximum(height_m, 5)))
        return np.asarray(np.sqrt(2 * height_m * radius_m) * shortened)

    # The antennas are raised if those horizons would hide them from each other.
    effective_m = effective_m * np.maximum(distance_m / horizon_m(effective_m).sum(axis=0), 1) ** 2
    rough_m, smooth_m = horizon_m(effective_m), np.sqrt(2 * effective_m * radius_m)
    return (
        effective_m,
        rough_m,
        (0.65 * irregularity_m * (smooth_m / rough_m - 1) - 2 * effective_m) / smooth_m,
    )
