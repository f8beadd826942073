"""An image of the field above the terrain, for plots."""

from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray
from ...errors import LimitError
from ...progress import Progress
from ..diffraction.spherical import Wave
from .grid import ComplexArray, choose_grid
from .march import free_field
from .solve import fits, marches
from .solver_path import SolverPath


class FieldPicture(NamedTuple):
    """Signal level relative to free space, in rows from `low_m` to `high_m` and columns along the path."""

    level_db: FloatArray
    low_m: float
    high_m: float


def field_picture(
    path: SolverPath,
    wave: Wave,
    as_edges: bool,
    tx_altitude_m: float,
    span_m: tuple[float, float],
    progress: Progress,
    shape: tuple[int, int] = (320, 640),
) -> FieldPicture:
    """Return an image of the field, in which each pixel has the mean power of its cells.

    A pixel is NaN if it is below the ground, or at too steep an angle from the source.
    """
    rows, columns = shape
    x_m = (np.arange(columns) + 0.5) * path.distance_m / columns
    row_edges_m = np.linspace(*span_m, rows + 1) - tx_altitude_m
    grid = choose_grid(path, as_edges, 1.0, row_edges_m[-1] - path.direct_slope * x_m)
    if not fits(grid):
        raise LimitError("The full-wave field is too large to draw at this frequency. Set a longer `step_m`.")
    _, march = max(marches(path, grid, wave, as_edges), key=lambda each: each[0])
    power = np.zeros((len(grid.stops_m) - 2, rows))

    def watch(stop: int, field: ComplexArray) -> None:
        at_m = grid.stops_m[stop]
        over_floor_m = row_edges_m - path.direct_slope * at_m - march.base_m(stop) - grid.floor_m
        row_edges = over_floor_m / grid.cell_m
        each = (field.real**2 + field.imag**2) / free_field(path, at_m) ** 2
        if row_edges[1] - row_edges[0] < 1:
            power[stop - 1] = np.interp((row_edges[1:] + row_edges[:-1] - 1) / 2, np.arange(grid.count), each)
        else:
            cells = np.rint(row_edges).clip(0, grid.count - 1).astype(int)
            power[stop - 1] = np.add.reduceat(each, cells)[:-1] / np.diff(cells).clip(1)
        if stop % 16 == 0:
            progress(stop / len(grid.stops_m))

    march.loss_db(watch)
    level_db = 10 * np.log10(np.maximum(power, 1e-30))
    level_db = np.array([np.interp(x_m, grid.stops_m[1:-1], row) for row in level_db.T])
    over_ray_m, start = row_edges_m[1:, None] - path.direct_slope * x_m, grid.stops_m[:2]
    # Some pixels under the ground are kept, so that no gap shows along it.
    buried = over_ray_m < path.surface_m(x_m) - 6 * (row_edges_m[1] - row_edges_m[0])
    first_slope = 0 if as_edges else np.diff(path.surface_m(start)) / start[1]
    level_db[buried | (over_ray_m / x_m - first_slope > 0.75 * grid.stop_slope)] = np.nan
    return FieldPicture(level_db, *span_m)
