"""The split-step march of the standard parabolic equation, from a point source to the receiver."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache

import numpy as np

from ...arrays import FloatArray
from .grid import BLOCK, ComplexArray, SolverGrid
from .solver_path import SolverPath

# Called at each stop, with the stop's index and the field in the cells.
Watcher = Callable[[int, ComplexArray], None]


class March(ABC):
    """A split-step solver. Each step applies free space in the vertical spectrum, and then a screen."""

    def __init__(self, path: SolverPath, grid: SolverGrid, vertical_per_m: FloatArray | ComplexArray) -> None:
        self.path, self.grid = path, grid
        self._vertical_per_m = vertical_per_m
        self._log_filter = grid.log_filter(vertical_per_m / path.wavenumber_per_m)

    @abstractmethod
    def _point(self, height_m: float) -> ComplexArray:
        """Return the weight of each wave in the field at one height."""

    @abstractmethod
    def _source(self) -> ComplexArray:
        """Return the waves of a unit source at the transmitter."""

    @abstractmethod
    def _to_field(self, waves: ComplexArray) -> ComplexArray: ...

    @abstractmethod
    def _to_waves(self, field: ComplexArray) -> ComplexArray: ...

    @abstractmethod
    def _screen(self, stop: int, field: ComplexArray) -> None:
        """Apply the screen of this stop to the field, in place."""

    def _run(self, rx_height_m: float, absorption_per_m: FloatArray, watch: Watcher) -> float:
        steps_m, k = np.diff(self.grid.stops_m), self.path.wavenumber_per_m
        waves, step_m, span_m = self._source(), 0.0, 0.0
        for stop, next_m in enumerate(steps_m.tolist(), start=1):
            # Steps are mostly equal, and an exponential costs as much as a transform.
            if abs(next_m - step_m) > 1e-9 * next_m:
                step_m = next_m
                free = np.exp(self._log_filter - 0.5j * step_m / k * self._vertical_per_m**2)
            waves *= free
            if stop == len(steps_m):
                break
            if abs((step_m + steps_m[stop]) / 2 - span_m) > 1e-9 * step_m:
                span_m = (step_m + steps_m[stop]) / 2
                kept = np.exp(-span_m * absorption_per_m)
            field = self._to_field(waves)
            self._screen(stop, field)
            watch(stop, field)
            field *= kept
            waves = self._to_waves(field)
        received = abs((waves * self._point(rx_height_m)).sum())
        return float(-20 * np.log10(max(received / free_field(self.path, self.path.distance_m), 1e-30)))

    @abstractmethod
    def loss_db(self, watch: Watcher) -> float:
        """Return the loss at the receiver in excess of free space."""

    @abstractmethod
    def base_m(self, stop: int) -> float:
        """Return the height above the direct ray from which the cells' heights are measured."""


def free_field(path: SolverPath, distance_m: float) -> float:
    """Return the magnitude of a unit source's field in free space."""
    return float((path.wavelength_m * distance_m) ** -0.5)


@cache
def _smooth_step() -> tuple[FloatArray, FloatArray]:
    """Return a step that is band-limited to the cell size, so that an edge can lie between two cells."""
    cells = np.linspace(-24, 24, 48 * 256 + 1)
    pulse = np.sinc(0.85 * cells) * np.kaiser(len(cells), 12)
    return cells, (np.cumsum(pulse) - pulse / 2) / pulse.sum()


class OverEdges(March):
    """The solver for thin, perfectly absorbing screens with no ground between them."""

    def __init__(self, path: SolverPath, grid: SolverGrid) -> None:
        super().__init__(path, grid, 2 * np.pi * np.fft.fftfreq(grid.count, grid.cell_m))
        self._cells = grid.z_m / grid.cell_m
        is_edge = np.isin(grid.stops_m, path.x_m)
        self._tops = np.where(is_edge, path.surface_m(grid.stops_m), -np.inf) / grid.cell_m

    def loss_db(self, watch: Watcher) -> float:
        return self._run(0.0, self.grid.absorption_per_m(below_too=True), watch)

    def base_m(self, stop: int) -> float:
        return 0.0

    def _point(self, height_m: float) -> ComplexArray:
        return np.asarray(np.exp(1j * self._vertical_per_m * (height_m - self.grid.z_m[0])) / self.grid.count)

    def _source(self) -> ComplexArray:
        return self._point(0.0).conj() * (self.grid.count / self.grid.cell_m)

    def _to_field(self, waves: ComplexArray) -> ComplexArray:
        return np.fft.ifft(waves)

    def _to_waves(self, field: ComplexArray) -> ComplexArray:
        return np.fft.fft(field)

    def _screen(self, stop: int, field: ComplexArray) -> None:
        if np.isfinite(self._tops[stop]):
            field *= np.interp(self._cells - self._tops[stop], *_smooth_step())


class OverGround(March):
    """The solver for reflecting ground.

    The cells follow the ground, so a change of slope turns every wave (Beilis and Tappert). Each downward
    wave has an upward image. `impedance` is Δ in ∂u/∂z + ikΔu = 0. None means that the field is zero on the
    ground. With a Δ there is also a surface wave, which is stored last. This is the discrete mixed Fourier
    transform of Dockery and Kuttler, on cell centres.
    """

    def __init__(self, path: SolverPath, grid: SolverGrid, impedance: complex | None) -> None:
        cell_m, count = grid.cell_m, grid.count
        per_m = 2 * np.pi * np.fft.fftfreq(2 * count, cell_m)
        reflection, surface_per_m = np.full(2 * count, -1 + 0j), 0j
        self._bound: ComplexArray | None = None
        if impedance is not None:
            brewster = path.wavenumber_per_m * impedance * cell_m / 2
            grazing = np.tan(per_m * cell_m / 2)
            reflection, surface_per_m = (
                (grazing - brewster) / (grazing + brewster),
                -2 / cell_m * np.arctan(brewster),
            )
            self._bound = np.exp(1j * surface_per_m * grid.z_m)
            self._bound_norm = (self._bound * self._bound).sum()
        super().__init__(path, grid, np.append(per_m, surface_per_m))
        self._image = reflection * np.exp(1j * per_m * cell_m)
        self._ground_m = path.surface_m(grid.stops_m)
        self._turns_per_m = path.wavenumber_per_m * np.diff(np.diff(self._ground_m) / np.diff(grid.stops_m))
        self._coarse_m, self._fine_m = grid.z_m[::BLOCK, None], cell_m * np.arange(BLOCK)

    def loss_db(self, watch: Watcher) -> float:
        return self._run(self.path.antenna_heights_m[1], self.grid.absorption_per_m(below_too=False), watch)

    def base_m(self, stop: int) -> float:
        return float(self._ground_m[stop])

    def _point(self, height_m: float) -> ComplexArray:
        weights = np.asarray(
            np.exp(1j * self._vertical_per_m * (height_m - self.grid.cell_m / 2)), complex
        ) / (2 * self.grid.count)
        weights[-1] = np.exp(1j * self._vertical_per_m[-1] * height_m)
        return np.asarray(weights)

    def _source(self) -> ComplexArray:
        weights = self._point(self.path.antenna_heights_m[0]) / self.grid.cell_m
        return self._with_images(2 * self.grid.count * weights[:-1].conj(), weights[-1])

    def _with_images(self, direct: ComplexArray, bound: complex) -> ComplexArray:
        waves = np.zeros(len(direct) + 1, complex)
        np.multiply(self._image[1:], direct[:0:-1], out=waves[1:-1])
        waves[1:-1] += direct[1:]
        if self._bound is not None:
            waves[-1] = bound / self._bound_norm
        return waves

    def _to_field(self, waves: ComplexArray) -> ComplexArray:
        field = np.fft.ifft(waves[:-1])[: self.grid.count]
        if self._bound is not None:
            field += waves[-1] * self._bound
        return field

    def _to_waves(self, field: ComplexArray) -> ComplexArray:
        bound = 0j if self._bound is None else np.einsum("i,i", field, self._bound)
        return self._with_images(np.fft.fft(field, 2 * self.grid.count), bound)

    def _screen(self, stop: int, field: ComplexArray) -> None:
        # The phase ramp as the product of two short ones, which is many times quicker.
        blocks, turn = field.reshape(-1, BLOCK), -1j * self._turns_per_m[stop - 1]
        blocks *= np.exp(turn * self._coarse_m)
        blocks *= np.exp(turn * self._fine_m)
