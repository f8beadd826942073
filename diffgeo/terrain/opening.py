"""From what the user names to an open DEM."""

import glob
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path

from ..errors import DiffgeoWarning, InputError
from ..files.atomic import PathLike
from ..files.raster import default_backend
from ..limits import MAX_CLUTTER_M
from ..units import length_unit_m
from .class_table import scheme_of
from .copernicus import Copernicus
from .dem import Dem
from .frame import crs_text
from .source import Reading
from .spec import CLUTTER_READING, DemPart, DemSpec
from .voids import MAX_VOID_M


def _listed(given: PathLike | Iterable[PathLike]) -> list[PathLike]:
    return [given] if isinstance(given, str | os.PathLike) else list(given)


def _own_readings(given: Iterable[object], shared: Reading) -> tuple[tuple[str, Reading], ...]:
    return tuple((_anchored(each.name), each.reading(shared)) for each in given if isinstance(each, DemPart))


def _anchored(path: PathLike) -> str:
    """A relative path or glob made absolute, since a worker has another current folder."""
    name = os.fspath(path)
    is_found = next(glob.iglob(name, recursive=True), None) or (name and Path(name).exists())  # noqa: PTH207
    return str(Path(name).absolute()) if is_found else name


def open_dem(
    source: PathLike | Copernicus | Iterable[PathLike | Copernicus],
    *,
    crs: object = None,
    z_unit: str | None = None,
    sea_level: bool = False,
    clutter: float | PathLike | Iterable[PathLike] | None = None,
    max_void_m: float = MAX_VOID_M,
    override_crs: bool = False,
    no_data: Sequence[tuple[float, float]] = (),
    backend: str | None = None,
    land_cover: PathLike | Iterable[PathLike] | None = None,
    land_cover_scheme: PathLike | Mapping[int, float] | None = None,
    clutter_crs: object = None,
) -> Dem:
    """Open a file, a folder, a glob, `"copernicus"`, or a list of them, as one surface.

    `crs` and `z_unit` (such as "ft") supply what a file lacks; with `override_crs`, `crs` also replaces
    what a file states. `sea_level` raises all that is below 0 m to 0 m. `clutter` is a height in metres or
    a raster of heights. Voids up to `max_void_m` along a path are bridged, with a warning. `backend` is
    "rasterio" or "gdal". `no_data` lists ranges of values, as (low, high), that are voids too.

    `land_cover` names rasters of classes, in place of `clutter`. `land_cover_scheme` is "worldcover", "nlcd",
    "corine", a CSV file of class and height, or the heights by class; without it, the classes must tell.
    `clutter_crs` is the CRS of the rasters of `clutter` or `land_cover` that state none.
    """
    given = [source] if isinstance(source, str | os.PathLike | Copernicus) else list(source)
    given = [
        Copernicus() if isinstance(each, str) and each.lower() == "copernicus" else each for each in given
    ]
    if not given:
        raise InputError("No DEM was given: name a file, a folder, or 'copernicus'.")
    z_unit_m = length_unit_m(z_unit) if z_unit else None
    if z_unit and not z_unit_m:
        raise InputError(f"'{z_unit}' is not a unit of height: use m, ft, us-ft, cm or km.")
    if not max_void_m >= 0:
        raise InputError(f"The longest void to bridge cannot be {max_void_m:g} m: give 0 or more.")
    cover: float | tuple[str, ...] | None = None
    height_files: list[PathLike] = []
    if isinstance(clutter, Real | float | int):
        cover = float(clutter)
        if not 0 <= cover <= MAX_CLUTTER_M:
            raise InputError(
                f"A clutter height of {cover:g} m is not possible: give 0 to {MAX_CLUTTER_M:g} m."
            )
    elif clutter is not None:
        height_files = _listed(clutter)
        cover = tuple(map(_anchored, height_files))
    class_files = [] if land_cover is None else _listed(land_cover)
    classes = tuple(map(_anchored, class_files))
    if classes and cover:
        raise InputError("`clutter` and `land_cover` both say what stands on the ground: give only one.")
    if land_cover_scheme is not None and not classes:
        raise InputError("`land_cover_scheme` has no raster to go with: give it with `land_cover`.")
    if clutter_crs is not None and not (height_files or class_files):
        text = "`clutter_crs` is ignored, because neither `clutter` nor `land_cover` is a raster."
        warnings.warn(text, DiffgeoWarning, stacklevel=2)
    clutter_reading = replace(CLUTTER_READING, crs=crs_text(clutter_crs))
    reading = Reading(crs_text(crs), override_crs, z_unit_m, sea_level, no_data=tuple(no_data))
    return Dem(
        DemSpec(
            tuple(_anchored(each) for each in given if not isinstance(each, Copernicus)),
            reading,
            cover,
            max_void_m,
            backend or default_backend(),
            next((each for each in given if isinstance(each, Copernicus)), None),
            _own_readings(given, reading),
            classes,
            None if land_cover_scheme is None else scheme_of(land_cover_scheme),
            clutter_reading,
            _own_readings(height_files + class_files, clutter_reading),
        )
    )
