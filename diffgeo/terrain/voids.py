"""Missing heights on a path. A short void is bridged, and any other gap is an error."""

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import OutsideDemError, PathError, VoidError
from ..units import format_length
from .geodesic import Routes
from .mosaic import Mosaic
from .site import Site

MAX_VOID_M = 300.0
_FILL_ADVICE = "Add a second DEM that fills it"


def void_runs(missing: BoolArray) -> list[tuple[int, int]]:
    """Return the start and the exclusive end index of each run of missing samples."""
    changes = np.flatnonzero(np.diff(missing, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def bridge(x_m: FloatArray, ground_m: FloatArray) -> None:
    """Fill the missing heights of one path with straight lines, in place."""
    missing = np.isnan(ground_m)
    ground_m[missing] = np.interp(x_m[missing], x_m[~missing], ground_m[~missing])


def end_error(place: Site, name: str, is_covered: bool, unit_hint: str = "") -> PathError:
    """Return the error for a link end at which the DEM has no height."""
    if unit_hint:
        return VoidError(f"The DEM has no usable height under the {name}, at {place}. {unit_hint}")
    if is_covered:
        return VoidError(
            f"The DEM has no data under the {name}, at {place}. {_FILL_ADVICE}, or move the site."
        )
    return OutsideDemError(
        f"The {name}, at {place}, is outside the DEM. Check that the latitude comes first, "
        f"or add the tile that covers it ({place.tile_name})."
    )


def judge_voids(
    mosaic: Mosaic, route: Routes, x_m: FloatArray, missing: BoolArray, max_void_m: float
) -> str | PathError:
    """Return a warning if a path's missing samples can be bridged, and otherwise the error."""
    lon, lat = route.points(x_m[missing] / x_m[-1])
    outside_m = x_m[missing][~mosaic.covers(lon[0], lat[0])]
    if len(outside_m):
        place = route.site_at(0, outside_m[0])
        if outside_m[0] == 0:
            return end_error(place, "transmitter", is_covered=False)
        return OutsideDemError(
            f"The path leaves the DEM {format_length(outside_m[0])} from the transmitter, at {place}. "
            f"Add the tile that covers it ({place.tile_name})."
        )
    for end, name in ((0, "transmitter"), (-1, "receiver")):
        if missing[end]:
            place = route.site_at(0, x_m[end])
            return end_error(place, name, is_covered=True, unit_hint=mosaic.unit_hint(place))
    step_m = np.diff(x_m).max()
    runs = void_runs(missing)
    first, end = max(runs, key=lambda run: run[1] - run[0])
    longest_m = (end - first) * step_m
    where = f"{format_length(x_m[first])} from the transmitter, at {route.site_at(0, x_m[first])}"
    longest, unit_hint = format_length(longest_m), mosaic.unit_hint(route.site_at(0, x_m[first]))
    if longest_m > max_void_m:
        advice = (
            unit_hint
            or f"{_FILL_ADVICE}, or raise `max_void_m` (now {format_length(max_void_m)}) to bridge it."
        )
        return VoidError(f"The DEM has no data for {longest} of the path, starting {where}. {advice}")
    bridged = f"A void of {longest} in the DEM, {where}, was bridged with a straight line."
    if len(runs) > 1:
        bridged = (
            f"{len(runs)} voids in the DEM, {format_length(missing.sum() * step_m)} in total, were bridged "
            f"with straight lines. The longest is {longest} long and starts {where}."
        )
    return f"{bridged} {unit_hint}".rstrip()
