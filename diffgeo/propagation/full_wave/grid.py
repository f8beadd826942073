"""The solver's choice of angles, heights and steps. Angles are stored as slopes."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...arrays import FloatArray
from .solver_path import SolverPath

ComplexArray = NDArray[np.complex128]

# The angle filter is exp(-30 (angle / stop)^32). It is within 1e-5 of 1 up to this fraction of `stop`.
_PASS_FRACTION = 0.62
# The attenuation of the steepest wave in the absorbing layer, and its minimum number of steps there.
_ABSORBED_NEPERS, _STEPS_IN_LAYER = 13.0, 4
# Counts of cells are multiples of this, and have only small prime factors.
BLOCK = 64


@dataclass(frozen=True)
class SolverGrid:
    """Cells from `floor_m` upward, and the distances at which the field is computed.

    Over reflecting ground, heights are measured from the ground. With absorbing edges, they are measured from
    the direct ray.
    """

    nodes_m: FloatArray
    longest_step_m: float
    floor_m: float
    cell_m: float
    count: int
    layer_m: float
    stop_slope: float

    @cached_property
    def _parts(self) -> FloatArray:
        return np.asarray(np.ceil(np.diff(self.nodes_m) / self.longest_step_m - 1e-9).clip(1))

    @property
    def work(self) -> float:
        return self.count * float(self._parts.sum())

    @cached_property
    def stops_m(self) -> FloatArray:
        """The distances of the nodes, with enough stops between them that no step exceeds the longest."""
        return np.interp(np.arange(self._parts.sum() + 1), np.append(0, np.cumsum(self._parts)), self.nodes_m)

    @property
    def z_m(self) -> FloatArray:
        return self.floor_m + self.cell_m * (np.arange(self.count) + 0.5)

    def absorption_per_m(self, below_too: bool) -> FloatArray:
        """Return each cell's absorption. It grows as a fourth power, to avoid scattering into the shadow."""
        from_boundary_m = self.cell_m * (np.arange(self.count, 0, -1) - 0.5)
        if below_too:
            from_boundary_m = np.minimum(from_boundary_m, from_boundary_m[::-1])
        depth = np.maximum(1 - from_boundary_m / self.layer_m, 0)
        return np.asarray(5 * _ABSORBED_NEPERS * self.stop_slope / self.layer_m * depth**4)

    def log_filter(self, slope: FloatArray | ComplexArray) -> ComplexArray:
        """Return the logarithm of the angle filter, which removes steep waves before they cause aliasing."""
        return np.asarray(-30 * (slope / self.stop_slope) ** 32, dtype=complex)


def _fast_fft_size(minimum: float) -> int:
    sizes = (
        odd * 2 ** max(math.ceil(math.log2(minimum / (odd * BLOCK))), 0)
        for odd in (1, 3, 5, 9, 15, 25, 27, 45)
    )
    return int(BLOCK * min(sizes))


def choose_grid(
    path: SolverPath, as_edges: bool, fineness: float, view_m: FloatArray | None = None
) -> SolverGrid:
    """Return a grid that contains every ray of the stretched string, with its Fresnel zones.

    A larger `fineness` widens the grid's range of angles and heights. `view_m` gives heights above the direct
    ray at equal distances. If it is given, the grid also covers everything below those heights.
    """
    distance_m, x_m = path.distance_m, path.x_m if as_edges else path.kinks_m
    hops_m, spacing_m = np.diff(path.string_x_m), float(np.median(np.diff(x_m)))
    # A wave spreads this much from one kink or edge to the next.
    spread = math.sqrt(path.wavelength_m / (min(spacing_m, hops_m.min()) if as_edges else spacing_m))
    top_m, kink = path.string_m(path.x_m), 0.0
    if view_m is not None:
        top_m = np.maximum(top_m, np.interp(path.x_m, np.linspace(0, distance_m, len(view_m)), view_m))
    if as_edges:
        steepest = 2 * np.abs(path.string_slopes).max() + 2 * spread
    else:
        slopes = np.diff(path.surface_m(path.x_m)) / np.diff(path.x_m)
        bounces = path.antenna_heights_m / hops_m[[0, -1]]
        steepest = np.abs(slopes - np.diff(path.string_m(path.x_m)) / np.diff(path.x_m)).max()
        steepest += (bounces.sum() if len(hops_m) == 1 else bounces.max()) + spread
        top_m, kink = top_m - path.surface_m(path.x_m), np.abs(np.diff(slopes)).max()
    zone_m = math.sqrt(path.wavelength_m * distance_m)
    steepest += 6 * zone_m / distance_m
    if view_m is not None:
        steepest += 8 * top_m.max() / distance_m

    stop_slope, margin_m = float(fineness * steepest / _PASS_FRACTION), 2 * fineness * zone_m
    clear_m = float(top_m.max()) + margin_m
    layer_m = max(1.5 * margin_m, min(_STEPS_IN_LAYER * stop_slope * spacing_m * 1.01, clear_m))
    floor_m = min(path.surface_m(path.x_m).min(), 0) if view_m is not None else 0
    floor_m = floor_m - margin_m - layer_m if as_edges else 0.0
    # A kink turns every wave. Waves that it turns beyond the grid's steepest angle must reach the filter.
    cell_m = path.wavelength_m / (2 * stop_slope + kink)
    longest_m = min(
        layer_m / (_STEPS_IN_LAYER * stop_slope),
        distance_m / (40 * fineness if view_m is None else len(view_m)),
    )
    count = _fast_fft_size((clear_m + layer_m - floor_m) / cell_m)
    return SolverGrid(x_m, longest_m, float(floor_m), float(cell_m), count, layer_m, stop_slope)
