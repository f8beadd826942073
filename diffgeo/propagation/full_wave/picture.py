"""The field over the terrain, to be drawn."""

from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray
from ...errors import LimitError
from ...progress import Progress
from ..diffraction.spherical import Wave
from .course import Course
from .grid import ComplexArray, choose_grid
from .march import free_field
from .solve import fits, marches


class FieldPicture(NamedTuple):
    """Level relative to free space, in rows from `low_m` up to `high_m` and columns along the path."""

    level_db: FloatArray
    low_m: float
    high_m: float


def field_picture(
    course: Course,
    wave: Wave,
    as_edges: bool,
    tx_altitude_m: float,
    span_m: tuple[float, float],
    progress: Progress,
    shape: tuple[int, int] = (320, 640),
) -> FieldPicture:
    """Each pixel has the mean power of its cells; NaN is under the ground, or too steep from the source."""
    rows, columns = shape
    x_m = (np.arange(columns) + 0.5) * course.distance_m / columns
    rims_m = np.linspace(*span_m, rows + 1) - tx_altitude_m
    grid = choose_grid(course, as_edges, 1.0, rims_m[-1] - course.direct_slope * x_m)
    if not fits(grid):
        raise LimitError("The field is too large to draw at this frequency: set a longer `step_m`.")
    _, march = max(marches(course, grid, wave, as_edges), key=lambda each: each[0])
    power = np.zeros((len(grid.stops_m) - 2, rows))

    def watch(stop: int, field: ComplexArray) -> None:
        at_m = grid.stops_m[stop]
        over_floor_m = rims_m - course.direct_slope * at_m - march.base_m(stop) - grid.floor_m
        rims = over_floor_m / grid.cell_m
        each = (field.real**2 + field.imag**2) / free_field(course, at_m) ** 2
        if rims[1] - rims[0] < 1:
            power[stop - 1] = np.interp((rims[1:] + rims[:-1] - 1) / 2, np.arange(grid.count), each)
        else:
            cells = np.rint(rims).clip(0, grid.count - 1).astype(int)
            power[stop - 1] = np.add.reduceat(each, cells)[:-1] / np.diff(cells).clip(1)
        if stop % 16 == 0:
            progress(stop / len(grid.stops_m))

    march.loss_db(watch)
    level_db = 10 * np.log10(np.maximum(power, 1e-30))
    level_db = np.array([np.interp(x_m, grid.stops_m[1:-1], row) for row in level_db.T])
    over_ray_m, start = rims_m[1:, None] - course.direct_slope * x_m, grid.stops_m[:2]
    # Some pixels under the ground are kept, so that no gap shows along it.
    buried = over_ray_m < course.surface_m(x_m) - 6 * (rims_m[1] - rims_m[0])
    first_slope = 0 if as_edges else np.diff(course.surface_m(start)) / start[1]
    level_db[buried | (over_ray_m / x_m - first_slope > 0.75 * grid.stop_slope)] = np.nan
    return FieldPicture(level_db, *span_m)
