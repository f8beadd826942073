"""Opening a DEM from the names and options that the user gives."""

import glob
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path

from ..argument_types import explains_wrong_types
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
    return tuple((_absolute(each.name), each.reading(shared)) for each in given if isinstance(each, DemPart))


def _absolute(path: PathLike) -> str:
    """Make a relative path or glob pattern absolute, because a worker has another working directory."""
    name = os.fspath(path)
    is_found = next(glob.iglob(name, recursive=True), None) or (name and Path(name).exists())  # noqa: PTH207
    return str(Path(name).absolute()) if is_found else name


@explains_wrong_types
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
    """Open one or more elevation rasters as a single DEM.

    The rasters can differ in CRS and cell size. Where they overlap, the finest one is used, and the others
    fill its voids.

    Parameters
    ----------
    source : str, path-like, Copernicus, or an iterable of these
        A raster file, folder, glob pattern or zip archive. `"copernicus"` or a `Copernicus` object downloads
        tiles when they are needed.
    crs : str or CRS object, optional
        CRS of the elevation files that do not state one, such as `"EPSG:4326"`.
    z_unit : str, optional
        Height unit of the elevation files that do not state one, such as `"ft"`. The default is metres.
    sea_level : bool, default False
        Whether to raise all elevations below 0 m to 0 m. Use it for a DEM that includes the sea bed.
    clutter : float, str, path-like, or an iterable of paths, optional
        A uniform clutter height, or rasters of clutter heights, in metres above the ground. By default there
        is no clutter.
    max_void_m : float, default 300.0
        Length of the longest void on a path that is bridged with a straight line, in metres. A bridged void
        gives a warning, and a longer void gives an error.
    override_crs : bool, default False
        Whether `crs` also replaces the CRS that a file states.
    no_data : sequence of tuple of float, default ()
        Ranges `(low, high)` of values that are also treated as voids, in the height unit of the file.
    backend : {"rasterio", "gdal"}, optional
        The library that reads the rasters. By default it is chosen automatically.
    land_cover : str, path-like, or an iterable of paths, optional
        Rasters of land cover classes, which are converted to clutter heights. It cannot be combined with
        `clutter`.
    land_cover_scheme : str, path-like or mapping, optional
        `"worldcover"`, `"nlcd"`, `"corine"`, a CSV file of class and height, or a mapping from class to
        height in metres. By default the scheme is detected from the classes.
    clutter_crs : str or CRS object, optional
        CRS of the `clutter` or `land_cover` rasters that do not state one.

    Returns
    -------
    Dem
        The opened terrain.

    Raises
    ------
    InputError
        If an argument is not valid, or two arguments conflict.
    DemError
        If a raster is missing, cannot be read, has no CRS, or does not contain the expected kind of data.
    FileError
        If the CSV file of `land_cover_scheme` cannot be read.

    Notes
    -----
    A uniform clutter height and land cover start 50 m from each antenna, as in ITU-R P.452-18. A raster of
    clutter heights is used along the whole path. The built-in schemes use the representative clutter heights
    of ITU-R P.1812, which diffgeo assigns to the classes by their names.
    """
    given = [source] if isinstance(source, str | os.PathLike | Copernicus) else list(source)
    given = [
        Copernicus() if isinstance(each, str) and each.lower() == "copernicus" else each for each in given
    ]
    if not given:
        raise InputError("No DEM was given. Name a file, a folder, or 'copernicus'.")
    z_unit_m = length_unit_m(z_unit) if z_unit else None
    if z_unit and not z_unit_m:
        raise InputError(f"'{z_unit}' is not a unit of height. Use m, ft, us-ft, cm or km.")
    if not max_void_m >= 0:
        raise InputError(f"The longest void to bridge cannot be {max_void_m:g} m. Give 0 or more.")
    cover: float | tuple[str, ...] | None = None
    height_files: list[PathLike] = []
    if isinstance(clutter, Real | float | int):
        cover = float(clutter)
        if not 0 <= cover <= MAX_CLUTTER_M:
            raise InputError(
                f"A clutter height of {cover:g} m is not possible. Give 0 to {MAX_CLUTTER_M:g} m."
            )
    elif clutter is not None:
        height_files = _listed(clutter)
        cover = tuple(map(_absolute, height_files))
    class_files = [] if land_cover is None else _listed(land_cover)
    classes = tuple(map(_absolute, class_files))
    if classes and cover:
        raise InputError("`clutter` and `land_cover` both set the clutter heights. Give only one of them.")
    if land_cover_scheme is not None and not classes:
        raise InputError("`land_cover_scheme` needs a land cover raster. Give one with `land_cover`.")
    if clutter_crs is not None and not (height_files or class_files):
        text = "`clutter_crs` is ignored, because neither `clutter` nor `land_cover` is a raster."
        warnings.warn(text, DiffgeoWarning, stacklevel=2)
    clutter_reading = replace(CLUTTER_READING, crs=crs_text(clutter_crs))
    reading = Reading(crs_text(crs), override_crs, z_unit_m, sea_level, no_data=tuple(no_data))
    return Dem(
        DemSpec(
            tuple(_absolute(each) for each in given if not isinstance(each, Copernicus)),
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
