"""Reading one raster as heights in metres, with its location, its unit and its no-data values."""

import atexit
import re
import threading
import warnings
import weakref
from collections import OrderedDict
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import DemError, DiffgeoWarning
from ..files.raster.interface import Affine, Backend, RasterInfo, RasterReader, Window
from ..limits import FILL_VALUES, HIGH_FILL_VALUES, HIGHEST_GROUND_M, LOWEST_GROUND_M
from ..units import LENGTH_UNITS_M, length_unit_m
from .frame import Frame, Lattice, frame_of

_SMALL_UNITS = ("cm", "ft", "dm", "mm")
_HEIGHT_VARIABLES = ("elevation", "elev", "z", "height", "altitude", "topo", "dem", "band1", "nasadem_hgt")
_MAX_OPEN_FILES = 16
# Names of radar and stereo products, which measure the tree tops, and of products with the trees removed.
_SURFACE_MODEL_NAME = re.compile(
    r"srtm|nasadem|astgtm|aw3d|alpsmlc|copernicus|(?<![a-z])(dsm|(cop|glo)\W?[39]0)", re.I
)
_BARE_EARTH_NAME = re.compile(r"fabdem|merit|bare|(?<![a-z])dtm", re.I)


class Readers:
    """A small pool of open files, shared by threads. GDAL allows only one thread at a time to use a file."""

    def __init__(self, backend: Backend) -> None:
        self._backend, self._lock = backend, threading.Lock()
        self._open: OrderedDict[str, RasterReader] = OrderedDict()
        _all_readers.add(self)

    def _reader(self, name: str) -> RasterReader:
        if name not in self._open:
            self._open[name] = self._backend.open_raster(name)
            if len(self._open) > _MAX_OPEN_FILES:
                self._open.popitem(last=False)[1].close()
        self._open.move_to_end(name)
        return self._open[name]

    def info(self, name: str) -> RasterInfo:
        try:
            with self._lock:
                return self._reader(name).info
        except OSError as error:
            hint = (
                "An .hgt tile must be complete and named like N36W085.hgt"
                if name.lower().endswith(".hgt")
                else ""
            )
            raise DemError(
                f"'{name}' cannot be read as a raster ({str(error).rstrip('.')}). "
                f"{hint or 'Check that it is a complete elevation file'}."
            ) from error

    def read(self, name: str, window: Window) -> FloatArray:
        """Return raw values, with NaN where the file's mask hides them."""
        try:
            with self._lock:
                raw, mask = self._reader(name).read(window)
        except OSError as error:
            raise DemError(
                f"Part of '{name}' cannot be read ({str(error).rstrip('.')}). Restore the file or download "
                "it again."
            ) from error
        values = raw.astype(np.float64)
        return values if mask is None else np.where(mask == 0, np.nan, values)

    def close(self, keep: Container[str] = ()) -> None:
        """Close every file whose name is not in `keep`."""
        with self._lock:
            for name in [each for each in self._open if each not in keep]:
                self._open.pop(name).close()


_all_readers: weakref.WeakSet[Readers] = weakref.WeakSet()


def close_all_files() -> None:
    """Close all open rasters.

    This is needed before a fork, because processes that share an open file also share the read position. It
    is also needed at exit, because rasterio 1.5 prints an error for a raster that is closed while Python
    shuts down.
    """
    for readers in list(_all_readers):
        readers.close()


atexit.register(close_all_files)


@dataclass(frozen=True)
class Reading:
    """The user's options for reading a set of files."""

    crs: str | None = None
    crs_overrides: bool = False
    z_unit_m: float | None = None
    sea_level: bool = False
    is_ground: bool = True
    no_data: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, eq=False)
class HeightSource:
    """A rectangle of heights on a lattice. This base class is sea at 0 m."""

    name: str
    lattice: Lattice
    width: int
    height: int
    notes: tuple[str, ...] = ()
    may_include_sea_bed: bool = False
    # Sea is assumed and not measured, so it is used only outside all files.
    is_sea: bool = False
    includes_canopy: bool = False

    def read(self, window: Window) -> FloatArray:
        """Return heights in metres, with NaN for no-data."""
        return np.zeros((window.height, window.width))

    def unit_hint(self, col: int, row: int) -> str:
        """Return a hint if a cell is a void only because it is too high, and is valid in a smaller unit."""
        return ""


@dataclass(frozen=True, eq=False, kw_only=True)
class FileSource(HeightSource):
    """A raster file."""

    readers: Readers
    info: RasterInfo
    unit_m: float
    reading: Reading

    def read(self, window: Window) -> FloatArray:
        # Read one more cell on each side, to compare each value with its neighbours.
        wider = window.widened(1, self.width, self.height)
        raw = self.readers.read(self.name, wider)
        with np.errstate(over="ignore", invalid="ignore"):
            scaled = raw * self.info.scale + self.info.offset
            heights_m = scaled * self.unit_m
            void = ~((heights_m >= LOWEST_GROUND_M) & (heights_m <= HIGHEST_GROUND_M))
            void |= self._declared_voids(raw, scaled)
        heights_m[void] = np.nan
        heights_m[_undeclared_voids(raw, heights_m)] = np.nan
        if self.reading.sea_level:
            np.maximum(heights_m, 0, out=heights_m)
        return heights_m[window.within(wider).slices]

    def _declared_voids(self, raw: FloatArray, scaled: FloatArray) -> BoolArray:
        void = np.zeros(raw.shape, bool)
        if self.info.nodata is not None:
            void |= (raw == self.info.nodata) | (raw == float(np.float32(self.info.nodata)))
        for low, high in self.reading.no_data:
            void |= (scaled >= min(low, float(np.float32(low)))) & (
                scaled <= max(high, float(np.float32(high)))
            )
        return void

    def unit_hint(self, col: int, row: int) -> str:
        raw = self.readers.read(self.name, Window(col, row, 1, 1))
        with np.errstate(over="ignore", invalid="ignore"):
            scaled = raw * self.info.scale + self.info.offset
            is_no_data = self._declared_voids(raw, scaled).item() or raw.item() in HIGH_FILL_VALUES
        value = scaled.item()
        fitting = [unit for unit in _SMALL_UNITS if value * LENGTH_UNITS_M[unit] <= HIGHEST_GROUND_M]
        if is_no_data or value * self.unit_m <= HIGHEST_GROUND_M or not fitting:
            return ""
        choices = ", ".join(
            f"`z_unit` {unit} makes it {value * LENGTH_UNITS_M[unit]:,.0f} m" for unit in fitting
        )
        read_as = "metres" if self.unit_m == 1 else f"a unit of {self.unit_m:g} m"
        return (
            f"'{Path(self.name).name}' has values that are too high for {read_as}, such as {value:,.0f}. "
            f"Give its unit: {choices}."
        )


def _undeclared_voids(raw: FloatArray, heights_m: FloatArray) -> BoolArray:
    """Return the cells that have a common fill value, unless their neighbours show it is a real depth."""
    suspect: BoolArray = (raw < -990) & (heights_m < 0)
    if suspect.any():
        suspect &= np.isin(raw.astype(np.float32), np.array(FILL_VALUES, np.float32))
        deep = np.pad((heights_m < -10) & ~suspect, 1, mode="reflect" if min(raw.shape) > 1 else "edge")
        rows, cols = raw.shape
        around = sum(deep[i : i + rows, j : j + cols].astype(np.int8) for i in range(3) for j in range(3))
        suspect &= np.asarray(around) < 4
    return suspect


def open_source(name: str, readers: Readers, reading: Reading) -> FileSource:
    """Read a raster's header, and raise an error if the raster is not a reliable source of heights."""
    name = height_variable(name, readers)
    info, label = readers.info(name), Path(name).name
    if info.is_picture or (info.band_count >= 3 and info.dtype == "uint8"):
        of_classes = " If it contains classes, give it as `land_cover`." if info.has_palette else ""
        raise DemError(
            f"'{label}' is a colour image, not elevations. Choose a DEM with heights in one band.{of_classes}"
        )
    if info.is_our_map:
        raise DemError(f"'{label}' is a loss map that diffgeo made, not elevations. Choose a DEM instead.")
    lattice = lattice_of(label, info, reading)
    frame = lattice.frame
    unit_m = _unit_m(label, info, frame, reading)
    notes = []
    if unit_m is None and frame.in_feet:
        notes.append(
            f"'{label}' has coordinates in feet but states no height unit, so its heights were read as "
            "metres. Set `z_unit` to ft or m."
        )
    if reading.is_ground and info.dtype == "uint8" and info.scale == 1:
        notes.append(
            f"'{label}' contains only values from 0 to 255. Check that it is a DEM and not a hillshade."
        )
    # These products give the surface of the sea, so anything below 0 m in them is dry land.
    land_only = info.driver in ("SRTMHGT", "DTED") or label.startswith("Copernicus_DSM")
    return FileSource(
        name,
        lattice,
        info.width,
        info.height,
        tuple(notes),
        may_include_sea_bed=not land_only,
        includes_canopy=_includes_canopy(label, info),
        readers=readers,
        info=info,
        unit_m=unit_m or 1.0,
        reading=reading,
    )


def lattice_of(label: str, info: RasterInfo, reading: Reading) -> Lattice:
    """Return the lattice of a raster's cells."""
    if (
        info.transform == Affine(1, 0, 0, 0, 1, 0)
        or info.transform.a * info.transform.e == info.transform.b * info.transform.d
    ):
        raise DemError(
            f"'{label}' is not georeferenced. Georeference it, or put its world file in the same folder."
        )
    crs = (reading.crs or info.crs_wkt) if reading.crs_overrides else (info.crs_wkt or reading.crs)
    option = "`dem_crs`" if reading.is_ground else "`clutter_crs`"
    if not crs:
        advice = f"Give it with {option}" + (" (crs= in Python)" if reading.is_ground else "")
        raise DemError(f"'{label}' does not state its CRS. {advice}, like EPSG:4326 for degrees.")
    frame = frame_of(crs)
    if reading.crs and not frame.crs.equals(frame_of(reading.crs).crs, ignore_axis_order=True):
        message = f"'{label}' states its own CRS, {frame.crs.name}, so {option} does not apply to it."
        warnings.warn(message, DiffgeoWarning, stacklevel=2)
    return Lattice(frame, info.transform, _check_coordinates(label, info, frame))


def _includes_canopy(label: str, info: RasterInfo) -> bool:
    """Return whether the format or the file name indicates a surface model."""
    return (
        info.driver == "SRTMHGT" or bool(_SURFACE_MODEL_NAME.search(label))
    ) and not _BARE_EARTH_NAME.search(label)


def height_variable(name: str, readers: Readers) -> str:
    """Return the raster's name or, for a file with several variables, the name of the height variable."""
    info = readers.info(name)
    if info.band_count:
        return name
    heights = [each for each in info.subdatasets if re.split("[:/]", each)[-1].lower() in _HEIGHT_VARIABLES]
    if len(heights) != 1:
        choices = " or ".join(info.subdatasets) or "a file with heights"
        raise DemError(
            f"It is not clear which variable in '{name}' is the elevation. Give the DEM as {choices}."
        )
    return heights[0]


def _check_coordinates(label: str, info: RasterInfo, frame: Frame) -> float:
    """Check that degrees and metres are not confused, and return the x coordinate of the raster's centre."""
    x, y = info.transform.apply(np.array([0.5, info.width - 0.5]), np.array([0.5, info.height - 0.5]))
    could_be_degrees = np.abs(x).max() <= 541 and np.abs(y).max() <= 90.001
    if frame.in_degrees and not could_be_degrees:
        raise DemError(
            f"The coordinates of '{label}' ({x[0]:.0f}, {y[0]:.0f}) are not degrees, but {frame.crs.name} "
            "uses degrees. Give the correct projected CRS."
        )
    if frame.crs.is_projected and could_be_degrees and np.hypot(info.transform.a, info.transform.d) < 0.1:
        raise DemError(
            f"The coordinates of '{label}' ({x[0]:.3f}, {y[0]:.3f}) look like degrees, but {frame.crs.name} "
            "is projected. Give the correct CRS, which is probably EPSG:4326."
        )
    return float(x.mean())


def _unit_m(label: str, info: RasterInfo, frame: Frame, reading: Reading) -> float | None:
    """Return the file's height unit in metres, or None if neither the file nor the user states it."""
    unit = info.unit.strip()
    stated_m = frame.z_unit_m
    if unit.lower() not in ("", "unknown", "none", "1"):
        stated_m = length_unit_m(unit) or length_unit_m(re.split(r"[\s_(.]", unit)[0]) or stated_m
        if not stated_m and not reading.z_unit_m:
            raise DemError(
                f"The unit of '{label}' is '{unit}', which is not a unit of height. If the file is a DEM, "
                "set `z_unit` to m or ft."
            )
    if stated_m and reading.z_unit_m and abs(stated_m / reading.z_unit_m - 1) > 1e-3:
        message = f"'{label}' states its own height unit ({stated_m:g} m), so `z_unit` does not apply to it."
        warnings.warn(message, DiffgeoWarning, stacklevel=2)
    return stated_m or reading.z_unit_m
